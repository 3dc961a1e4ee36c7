"""R. A. Avkhadiev's method, the baseline. docs/paper-method.md lists its steps and where the text was interpreted."""

from planning.engine.delivery.paper.planner import plan_by_paper

__all__ = ["plan_by_paper"]
