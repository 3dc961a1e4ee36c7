from planning.engine.routing import explain
from planning.engine.routing.unassigned import prospects, within_reach

__all__ = ["explain", "prospects", "within_reach"]
