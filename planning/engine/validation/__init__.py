"""Holds a plan to the rules of delivery and production. It shares no code with the planners or the terrain."""

from planning.engine.validation.validator import InvalidPlan, find_faults, validate

__all__ = ["InvalidPlan", "find_faults", "validate"]
