"""Making an existing plan hold under today's master data, changing as few routes as can be."""

from dataclasses import replace

import numpy as np

from planning.engine.columns import Flags
from planning.engine.options import OnProgress, Options, ShouldStop
from planning.engine.plan import Plan
from planning.engine.records import NONE
from planning.engine.routing.routes import Routes
from planning.engine.routing.search.cargo_first import with_cargo_placed
from planning.engine.routing.search.greedy import complete, insert_missing
from planning.engine.routing.search.mending import mended
from planning.engine.routing.search.method import improve
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.reallocation import reallocate
from planning.engine.routing.search.solution import Solution
from planning.engine.routing.search.warm_start import WarmStart
from planning.engine.rules.tolerances import EPSILON_QTY, ROUNDING_S
from planning.engine.scenario import Scenario
from planning.engine.wording import worded


def resume(problem: Problem, plan: Plan, planned_for: Scenario, done: Flags) -> tuple[Solution, Flags, Flags]:
    """What holds of the tasks that are not `done`, with the flags of `mended`."""
    solution, retimed, stuck = mended(*WarmStart(problem, plan, planned_for, done).solution())
    if stuck.any():
        return solution, retimed, stuck
    solution, moved = with_cargo_placed(solution)
    _allow_for_rounding(solution)
    return solution, retimed | moved, stuck


def _allow_for_rounding(solution: Solution) -> None:
    """A delivery that a plan's rounding puts a hair after its due time would fail every insertion that retimes it."""
    rows = np.flatnonzero(~solution.parcels["late"] & (solution.parcels["loader"] != NONE))
    demand, deadline_s = solution.parcels["demand"][rows], solution.problem.demands["deadline_s"]
    allowed_s = np.minimum(solution.unloading_times(rows)[1] + ROUNDING_S / 2, deadline_s[demand] + 2 * ROUNDING_S)
    np.maximum.at(deadline_s, demand, allowed_s)


def repair(
    problem: Problem,
    plan: Plan,
    planned_for: Scenario,
    options: Options,
    on_progress: OnProgress,
    should_stop: ShouldStop,
) -> Routes:
    """Retime the routes that no longer hold. What then fits no more is planned again, with them and idle loaders."""
    warm, changed = WarmStart(problem, plan, planned_for).solution()
    solution, broken, _ = mended(warm, changed)
    if (solution.placed < problem.entitled - EPSILON_QTY).any():
        free = np.flatnonzero(broken | (np.diff(solution.first_line) == 0))
        solution = insert_missing(solution, problem.entitled, loaders=free)
        lost = (solution.on_time < warm.on_time - EPSILON_QTY).any()
        # Other routes take on only what these cannot bring on time.
        solution = insert_missing(solution, problem.entitled) if lost else solution
        if broken.any() or lost:
            solution = improve(solution, options, on_progress, should_stop, loaders=free)
        solution = complete(solution)
    note = worded(
        "{broken} of {routes} routes no longer held and were retimed.",
        broken=broken.sum(),
        routes=np.count_nonzero(np.diff(warm.first_line)),
    )
    return replace(reallocate(solution).routes(), notes=(note,))
