"""From a plan's files back to the engine's plan."""

from planning.files.reading.plan import read_plan

__all__ = ["read_plan"]
