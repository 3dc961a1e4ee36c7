"""The default method from end to end."""

import math

from planning.engine.delivery.routes import Routes
from planning.engine.delivery.search.annealing import Annealer, load_kernels
from planning.engine.delivery.search.budget import Budget
from planning.engine.delivery.search.cutting import Brief
from planning.engine.delivery.search.greedy import complete, first_plan, hasten, insert_missing
from planning.engine.delivery.search.precedence import pass_up
from planning.engine.delivery.search.problem import Problem
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.delivery.search.tuning import Tuning
from planning.engine.options import OnProgress, Options, Progress, ShouldStop, Stage
from planning.engine.scenario import Ints

TUNING = Tuning()


def plan_by_search(
    problem: Problem, options: Options, on_progress: OnProgress, should_stop: ShouldStop, tuning: Tuning = TUNING
) -> Routes:
    return improve(first_plan(problem), options, on_progress, should_stop, tuning).routes()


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
