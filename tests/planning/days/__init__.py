"""Whole days of a small plant, lived through the API. docs/developing/whole-days.md describes the model."""

FOUND_FAULTS = 3  # the exit status
