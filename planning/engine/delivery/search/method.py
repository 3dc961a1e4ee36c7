"""The default method from end to end."""

import math

import numpy as np

from planning.engine.delivery.routes import Routes
from planning.engine.delivery.search.annealing import Annealer, load_kernels
from planning.engine.delivery.search.budget import Allowance, Budget
from planning.engine.delivery.search.cutting import Brief
from planning.engine.delivery.search.greedy import complete, first_plan, hasten, insert_missing
from planning.engine.delivery.search.margin import SHARES, at_pace_of, insert_with_margin, serves_better
from planning.engine.delivery.search.precedence import pass_up
from planning.engine.delivery.search.problem import Problem
from planning.engine.delivery.search.regions import FEW_BEHIND, neighbours
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.delivery.search.tuning import Tuning
from planning.engine.options import OnProgress, Options, Progress, ShouldStop, Stage
from planning.engine.scenario import Ints

TUNING = Tuning()


def plan_by_search(
    problem: Problem, options: Options, on_progress: OnProgress, should_stop: ShouldStop, tuning: Tuning = TUNING
) -> Routes:
    if problem.scenario.settings.safety_margin:
        return _plan_with_margin(problem, Allowance(options), on_progress, should_stop).routes()
    return improve(first_plan(problem), options, on_progress, should_stop, tuning).routes()


def _plan_with_margin(problem: Problem, time: Allowance, on_progress: OnProgress, should_stop: ShouldStop) -> Schedule:
    """Search at the slow pace. Then give up the margin where that serves more: first nearby, and at last anywhere."""

    def at_true_pace(slow: Schedule) -> Schedule:
        schedule = at_pace_of(problem, slow) or Schedule.empty(problem)
        return pass_up(complete(insert_with_margin(schedule, SHARES[1:])))

    slow = first_plan(problem.slowed(problem.scenario.settings.safety_margin))
    best = at_true_pace(slow)
    if not time.is_spent:
        share = 0.4 if len(best.behind(problem.entitled)) else 0.9
        found = at_true_pace(improve(slow, time.take(share), on_progress, should_stop))
        best = best if serves_better(best, found, 1.0) else found
    wanting = np.union1d(best.behind(problem.entitled), best.parcels["demand"][best.parcels["late"]])
    if 0 < len(wanting) <= FEW_BEHIND:
        found = improve(best, time.take(0.3), on_progress, should_stop, loaders=neighbours(best, wanting))
        best = found if serves_better(found, best) else best
    if len(best.behind(problem.entitled)):
        plain = pass_up(complete(first_plan(problem)))
        found = improve(plain if serves_better(plain, best) else best, time.take(1.0), on_progress, should_stop)
        best = found if serves_better(found, best, 1.0) else best
    return best


def improve(
    schedule: Schedule,
    options: Options,
    on_progress: OnProgress,
    should_stop: ShouldStop,
    tuning: Tuning = TUNING,
    loaders: Ints | None = None,
) -> Schedule:
    """Search until the options' limit, moving only the given loaders' work if there are any given."""
    problem, wanted = schedule.problem, schedule.problem.entitled
    limits = (options.seconds, math.inf) if options.iterations is None else (math.inf, options.iterations)
    if all(limits):
        load_kernels(problem)
    budget = Budget(*limits)

    def report(best: Schedule) -> None:
        on_progress(Progress(Stage.SEARCH, budget.used, budget.elapsed_s, budget.steps_done, best.work / 1e6, best.met))

    report(schedule)
    annealer = Annealer(options, tuning, budget, report, should_stop, loaders)
    if problem.scenario.settings.late_deliveries:
        # Late deliveries would only be in the way while more can still be got there on time.
        schedule = annealer.improve(schedule, Brief(wanted), tuning.on_time_share, until_served=True)
        schedule = insert_missing(schedule, wanted, late=True, loaders=loaders)
    schedule = annealer.improve(schedule, Brief(wanted, problem.scenario.settings.late_deliveries))
    schedule = pass_up(hasten(complete(schedule, loaders), loaders))
    report(schedule)
    return schedule
