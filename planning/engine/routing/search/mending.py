"""Retiming the routes of a solution that no longer hold."""

import numpy as np

from planning.engine.columns import Flags
from planning.engine.routing.search import kernels
from planning.engine.routing.search.decomposition.merging import merge
from planning.engine.routing.search.decomposition.regions import whole_routes
from planning.engine.routing.search.decomposition.subproblem import Scope, Subproblem, cut
from planning.engine.routing.search.solution import Solution
from planning.engine.rules.docks import crowded_out


def mended(warm: Solution, changed: Flags) -> tuple[Solution, Flags, Flags]:
    """A solution that holds, the loaders that were retimed, and those that cannot unload what they have aboard.

    If there are any of the last, the solution is of no use.
    """
    ways = warm.problem.terrain.ways()
    (subproblem,) = cut(warm, [whole_routes(warm)], Scope(warm.placed))
    subproblem.open(ways, seed=0)
    broken = crowded_out(_stays(warm), warm.problem.docks, changed | impossible(subproblem))
    stuck = broken.copy()
    kernels.mend(subproblem.space, subproblem.undo, ways, stuck)
    subproblem.work_before = warm.work  # which is 0, while a way that is gone would make the subproblem's own infinite
    return merge([subproblem]), broken, stuck


def impossible(subproblem: Subproblem) -> Flags:
    """The loaders whose old times or loads break a rule by themselves."""
    broken = np.zeros(len(subproblem.space.routes), np.bool_)
    kernels.find_broken(subproblem.space, broken)
    return broken


def _stays(solution: Solution) -> list[tuple[float, float, int, int]]:
    visits = solution.lines[~solution.lines["joined"]][["enter_s", "leave_s", "loader", "place"]]
    return visits.tolist() + solution.problem.taken[["enter_s", "leave_s", "owner", "place"]].tolist()
