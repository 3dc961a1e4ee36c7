from planning.engine.routing.unassigned import explain, prospects, within_reach

__all__ = ["explain", "prospects", "within_reach"]
