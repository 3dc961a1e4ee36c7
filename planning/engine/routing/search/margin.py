"""The safety margin: plan for a slower plant, and keep the lists at the true pace."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planning.engine.columns import Ints
from planning.engine.routing.search.decomposition.regions import whole_routes
from planning.engine.routing.search.decomposition.subproblem import Scope, cut
from planning.engine.routing.search.greedy import hasten, insert_missing
from planning.engine.routing.search.mending import impossible, mended
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.records import TIE
from planning.engine.routing.search.solution import Solution
from planning.engine.rules.tolerances import EPSILON_QTY

SHARES = (1.0, 0.5)  # of the margin: a demand for which there is no room with all of it may still get a part


def serves_better(found: Solution, best: Solution, gain: float = 0.0) -> bool:
    """Whether more is on time, or more is brought at all, or lateness falls by more than the share `gain`."""
    new, old = found.score, best.score
    if abs(new.shortfall - old.shortfall) > TIE or abs(new.never - old.never) > TIE:
        return new.beats(old)
    return new.beats(old) and new.lateness < (1 - gain) * old.lateness


def at_pace_of(problem: Problem, solution: Solution) -> Solution | None:
    """The same lists at another pace, less the parcels that then do not fit. None if cargo aboard would be one."""
    moved = replace(hasten(replace(solution, problem=problem)), work=0.0)
    retimed, _, stuck = mended(moved, np.zeros(len(problem.routes), np.bool_))
    return None if stuck.any() else retimed


def insert_with_margin(solution: Solution, shares: tuple[float, ...] = SHARES) -> Solution:
    """Bring what is missing where the whole route keeps a margin. The rest stays missing."""
    problem = solution.problem
    for share in shares if problem.scenario.settings.safety_margin else ():
        if (problem.demands["in_reach"] & (solution.placed < problem.entitled - EPSILON_QTY)).any():
            solution = on_sound_routes(
                solution, share, lambda slow, sound: insert_missing(slow, problem.entitled, loaders=sound)
            )
    return solution


def on_sound_routes(solution: Solution, share: float, change: Callable[[Solution, Ints], Solution]) -> Solution:
    """Let `change` work at the slow pace, on the loaders whose routes hold at that pace."""
    problem = solution.problem
    slow = hasten(replace(solution, problem=problem.slowed(share * problem.scenario.settings.safety_margin)))
    (subproblem,) = cut(slow, [whole_routes(slow)], Scope(slow.placed, growth=0.0))
    subproblem.open(problem.terrain.ways(), seed=0)
    changed = at_pace_of(problem, change(slow, np.flatnonzero(~impossible(subproblem))))
    return changed if changed and changed.score.beats(solution.score) else solution
