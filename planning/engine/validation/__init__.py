"""Holds a plan to the rules of delivery. It shares no code with the methods or the terrain that it checks."""

from planning.engine.validation.validator import InvalidPlan, find_faults, validate

__all__ = ["InvalidPlan", "find_faults", "validate"]
