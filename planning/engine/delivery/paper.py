from planning.engine.routing.baseline import plan_by_paper

__all__ = ["plan_by_paper"]
