"""R. A. Avkhadiev's method, the baseline. docs/developing/paper-method.md lists its steps and how they were read."""

from planning.engine.routing.baseline.planner import plan_by_paper

__all__ = ["plan_by_paper"]
