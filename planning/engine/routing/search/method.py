"""The default method from end to end."""

import math

import numpy as np

from planning.engine.budget import Allowance, Budget
from planning.engine.columns import Ints
from planning.engine.options import OnProgress, Options, Progress, ShouldStop, Stage
from planning.engine.routing.routes import Routes
from planning.engine.routing.search.annealing import Annealer
from planning.engine.routing.search.decomposition.regions import FEW_BEHIND, neighbours
from planning.engine.routing.search.decomposition.subproblem import Scope
from planning.engine.routing.search.greedy import complete, first_plan, hasten, insert_missing
from planning.engine.routing.search.margin import SHARES, at_pace_of, insert_with_margin, serves_better
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.reallocation import reallocate
from planning.engine.routing.search.solution import Solution
from planning.engine.routing.search.tuning import Tuning

TUNING = Tuning()


def plan_by_search(
    problem: Problem, options: Options, on_progress: OnProgress, should_stop: ShouldStop, tuning: Tuning = TUNING
) -> Routes:
    if problem.scenario.settings.safety_margin:
        return _plan_with_margin(problem, Allowance(options), on_progress, should_stop).routes()
    return improve(first_plan(problem), options, on_progress, should_stop, tuning).routes()


def _plan_with_margin(problem: Problem, time: Allowance, on_progress: OnProgress, should_stop: ShouldStop) -> Solution:
    """Search at the slow pace. Then give up the margin where that serves more: first nearby, and at last anywhere."""

    def at_true_pace(slow: Solution) -> Solution:
        solution = at_pace_of(problem, slow) or Solution.empty(problem)
        return reallocate(complete(insert_with_margin(solution, SHARES[1:])))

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
        plain = reallocate(complete(first_plan(problem)))
        found = improve(plain if serves_better(plain, best) else best, time.take(1.0), on_progress, should_stop)
        best = found if serves_better(found, best, 1.0) else best
    return best


def improve(
    solution: Solution,
    options: Options,
    on_progress: OnProgress,
    should_stop: ShouldStop,
    tuning: Tuning = TUNING,
    loaders: Ints | None = None,
) -> Solution:
    """Search until the options' limit, moving only the given loaders' work if there are any given."""
    problem, wanted = solution.problem, solution.problem.entitled
    limits = (options.seconds, math.inf) if options.iterations is None else (math.inf, options.iterations)
    budget = Budget(*limits)

    def report(best: Solution) -> None:
        on_progress(Progress(Stage.SEARCH, budget.used, budget.elapsed_s, budget.steps_done, best.work / 1e6, best.met))

    report(solution)
    annealer = Annealer(options, tuning, budget, report, should_stop, loaders)
    if problem.scenario.settings.late_deliveries:
        # Late deliveries would only be in the way while more can still be got there on time.
        solution = annealer.improve(solution, Scope(wanted), tuning.on_time_share, until_served=True)
        solution = insert_missing(solution, wanted, late=True, loaders=loaders)
    solution = annealer.improve(solution, Scope(wanted, problem.scenario.settings.late_deliveries))
    solution = reallocate(hasten(complete(solution, loaders), loaders))
    report(solution)
    return solution
