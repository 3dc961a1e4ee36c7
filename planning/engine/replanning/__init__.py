"""Planning anew from the middle of a plan. `planning.engine.solver.replan` is the way in."""
