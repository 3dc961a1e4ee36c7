"""The engine's entry points. Every plan that they return has passed the validator."""

from planning.engine.delivery.reasons import explain
from planning.engine.delivery.routes import Routes, lay_out
from planning.engine.delivery.search.method import plan_by_search
from planning.engine.delivery.search.problem import Problem
from planning.engine.delivery.search.repair import repair
from planning.engine.options import Method, OnProgress, Options, Progress, ShouldStop, Stage
from planning.engine.plan import Plan
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain
from planning.engine.validation import validate

DEFAULTS = Options()


def solve(
    scenario: Scenario,
    options: Options = DEFAULTS,
    *,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Plan:
    """Plan a scenario. Once `should_stop` returns true, the search ends and the best plan so far is returned.

    Both callbacks are called on the caller's thread.
    """
    report, stop = on_progress or _ignore, should_stop or _never
    terrain = _survey(scenario, report)
    if options.method == Method.BEST:
        routes = plan_by_search(Problem(scenario, terrain), options, report, stop)
    else:
        from planning.engine.delivery.paper import plan_by_paper  # its kernels would slow every other start

        routes = plan_by_paper(scenario, terrain, exhaustive=options.method == Method.EXHAUSTIVE, should_stop=stop)
    return _finish(scenario, terrain, routes, report)


def resolve_queues(
    scenario: Scenario,
    plan: Plan,
    planned_for: Scenario,
    options: Options = DEFAULTS,
    *,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Plan:
    """Make `plan`, which was made for `planned_for`, hold in `scenario`. Rows of the two are matched by code.

    Routes that still hold stay as they are, unless they alone can take on what the others have lost.
    """
    report, stop = on_progress or _ignore, should_stop or _never
    terrain = _survey(scenario, report)
    routes = repair(Problem(scenario, terrain), plan, planned_for, options, report, stop)
    return _finish(scenario, terrain, routes, report)


def warm_up(on_progress: OnProgress | None = None) -> None:
    """Compile the kernels, or load them from the cache, so that no run has to."""
    from planning.engine.rehearsal import rehearse

    rehearse(on_progress or _ignore)


def _survey(scenario: Scenario, report: OnProgress) -> Terrain:
    report(Progress(Stage.DISTANCES))
    terrain = Terrain(scenario)
    terrain.ways()
    report(Progress(Stage.FIRST_PLAN))
    return terrain


def _finish(scenario: Scenario, terrain: Terrain, routes: Routes, report: OnProgress) -> Plan:
    tasks, summary = lay_out(scenario, terrain, routes)
    report(Progress(Stage.CHECKING, tonne_km=summary.tonne_km, met=summary.met))
    plan = Plan(tasks, routes.on_site, explain(scenario, terrain, routes), summary, routes.notes)
    validate(scenario, plan)
    return plan


def _ignore(progress: Progress) -> None:
    pass


def _never() -> bool:
    return False
