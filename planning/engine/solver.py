"""The engine's entry points. Every plan that they return has passed the validator."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import ParamSpec, cast

from planning.engine.actuals import NO_ACTUALS, Actuals
from planning.engine.options import Method, OnProgress, Options, Progress, ShouldStop, Stage, Unsupported
from planning.engine.plan import Plan, Production
from planning.engine.production.keeping import same_production, with_production_first
from planning.engine.replanning.deliveries import NO_PLAN, Replanner
from planning.engine.replanning.first_cargo import loaded, with_first_cargo
from planning.engine.replanning.inventory import with_cancellations_by
from planning.engine.routing import Problem, Routes, detailed, explain, lay_out, repair, route
from planning.engine.scenario import Scenario
from planning.engine.stopping import CUT_SHORT, must_stop, was_cut_short, watching
from planning.engine.terrain import Terrain, terrain_of
from planning.engine.validation import InvalidPlan, find_faults
from planning.engine.wording import worded

DEFAULTS = Options()

Arguments = ParamSpec("Arguments")


def _watched(entry: Callable[Arguments, Plan]) -> Callable[Arguments, Plan]:
    @wraps(entry)
    def run(*arguments: Arguments.args, **named: Arguments.kwargs) -> Plan:
        with watching(cast(ShouldStop | None, named.get("should_stop")) or _never):
            plan = entry(*arguments, **named)
            is_new = was_cut_short() and bool(plan.unmet) and CUT_SHORT not in plan.notes
            return replace(plan, notes=(worded(CUT_SHORT), *plan.notes)) if is_new else plan

    return run


@_watched
def solve(
    scenario: Scenario,
    options: Options = DEFAULTS,
    *,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Plan:
    """Plan a scenario. Once `should_stop` returns true, the search ends and the best plan so far is returned.

    A first plan that needs more than half a second longer is cut short, unless it has orders. Both callbacks are called
    on the caller's thread, and an exception from either ends the planning.
    """
    report, stop = on_progress or _ignore, should_stop or _never
    if options.method == Method.BEST and len(loaded(scenario)):
        return _with_cargo_aboard(scenario, options, report, stop)
    if scenario.has_dated_rows:
        return replan(scenario, NO_PLAN, scenario, None, options, on_progress=report, should_stop=stop)
    terrain = _survey(scenario, report)
    if len(scenario.orders):
        from planning.engine.production.planner import (
            ProductionPlanner,
        )  # its kernels would slow a start without orders

        production, routes = ProductionPlanner(scenario, terrain, options, report, stop).plan()
        return _checked(scenario, _laid_out(scenario, terrain, routes, report, production))
    routes = route(scenario, terrain, options, report, stop)
    return _checked(scenario, _laid_out(scenario, terrain, routes, report))


@_watched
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

    Routes that still hold stay as they are, unless they alone can take on what the others have lost. If operations
    would have to move, or the data of production has changed, the scenario is planned anew, and a note says so.
    """
    report, stop = on_progress or _ignore, should_stop or _never
    if plan.past or scenario.has_dated_rows:
        return replan(scenario, plan, planned_for, None, options, on_progress=report, should_stop=stop)
    plan, terrain = detailed(planned_for, plan), _survey(scenario, report)
    if not plan.production and not len(scenario.orders):
        routes = repair(Problem(scenario, terrain), plan, planned_for, options, report, stop)
        return _checked(scenario, _laid_out(scenario, terrain, routes, report))
    if plan.production and same_production(scenario, planned_for):
        problem = Problem(with_production_first(scenario, plan.production), terrain, len(plan.production.demands))
        routes = repair(problem, plan, plan.delivers_for(planned_for), options, report, stop)
        mended = _laid_out(scenario, terrain, routes, report, plan.production)
        if not find_faults(scenario, mended):
            return mended
    anew = solve(scenario, replace(options, method=Method.BEST), on_progress=report, should_stop=stop)
    return replace(
        anew, notes=(worded("The operations could not stay as they were, so all was planned anew."), *anew.notes)
    )


@_watched
def replan(
    scenario: Scenario,
    plan: Plan,
    planned_for: Scenario,
    at_s: float | None,
    options: Options = DEFAULTS,
    *,
    actuals: Actuals = NO_ACTUALS,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Plan:
    """Take `plan`, which was made for `planned_for`, as carried out until `at_s`, and plan the rest of `scenario`.

    The result is a whole plan, its past included. With None for a time, no more is frozen than was before.
    """
    report, stop = on_progress or _ignore, should_stop or _never
    if options.method != Method.BEST:
        raise Unsupported(
            worded(
                "The method '{method}' knows no replans and no dated rows. Use the default method.",
                method=options.method,
            )
        )
    if scenario.settings.start != planned_for.settings.start:
        raise Unsupported(worded("A replan needs the `start` of the plan that it continues."))
    before_s = plan.past.at_s if plan.past else 0.0
    if at_s is not None and at_s < before_s:
        when = scenario.settings.moment(before_s).isoformat()
        raise Unsupported(
            worded("A replan cannot begin before {when}, the start of the plan or of its last replan.", when=when)
        )
    report(Progress(Stage.DISTANCES))
    plan, given = detailed(planned_for, plan), scenario
    scenario = with_cancellations_by(given, before_s if at_s is None else at_s)
    if len(scenario.orders):
        from planning.engine.production.replanning.replanner import ProductionReplanner  # for its kernels, as above

        return _checked(
            given, ProductionReplanner(scenario, plan, planned_for, at_s, actuals).replan(options, report, stop)
        )
    replanner = Replanner(scenario, plan, plan.delivers_for(planned_for), at_s, actuals)
    return _checked(given, replanner.replan(options, report, stop))


def _with_cargo_aboard(scenario: Scenario, options: Options, report: OnProgress, stop: ShouldStop) -> Plan:
    """With orders, it takes a plan to know what the cargo is for, and that plan gets the time for the search."""
    first = NO_PLAN
    if len(scenario.orders):
        first = replan(scenario, NO_PLAN, scenario, None, options, on_progress=report, should_stop=stop)
        options = replace(options, seconds=0.0, iterations=None)
    unbound = replace(scenario, settings=replace(scenario.settings, replan_gain=0.0))  # nothing is published yet
    plan = replan(
        unbound, with_first_cargo(scenario, first), scenario, None, options, on_progress=report, should_stop=stop
    )
    return replace(plan, notes=first.notes)


def _survey(scenario: Scenario, report: OnProgress) -> Terrain:
    report(Progress(Stage.DISTANCES))
    terrain = terrain_of(scenario)
    terrain.ways()
    report(Progress(Stage.FIRST_PLAN))
    return terrain


def _laid_out(
    scenario: Scenario, terrain: Terrain, routes: Routes, report: OnProgress, production: Production | None = None
) -> Plan:
    scenario = production.extend(scenario) if production else scenario
    tasks, summary = lay_out(scenario, terrain, routes)
    report(Progress(Stage.CHECKING, tonne_km=summary.tonne_km, met=summary.met))
    return Plan(tasks, routes.on_site, explain(scenario, terrain, routes), summary, routes.notes, production)


def _checked(scenario: Scenario, plan: Plan) -> Plan:
    must_stop()
    if faults := find_faults(scenario, plan, details=True):
        raise InvalidPlan(faults)
    return plan


def _ignore(progress: Progress) -> None:
    pass


def _never() -> bool:
    return False
