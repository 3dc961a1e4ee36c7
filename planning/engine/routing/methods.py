"""From a scenario to routes, by the method that the options name."""

from planning.engine.options import Method, OnProgress, Options, ShouldStop
from planning.engine.routing.routes import Routes
from planning.engine.routing.search.method import plan_by_search
from planning.engine.routing.search.problem import Problem
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain


def route(
    scenario: Scenario, terrain: Terrain, options: Options, on_progress: OnProgress, should_stop: ShouldStop
) -> Routes:
    if options.method == Method.BEST:
        return plan_by_search(Problem(scenario, terrain), options, on_progress, should_stop)
    from planning.engine.routing.baseline import plan_by_paper  # its kernels would slow every other start

    return plan_by_paper(scenario, terrain, exhaustive=options.method == Method.EXHAUSTIVE, should_stop=should_stop)
