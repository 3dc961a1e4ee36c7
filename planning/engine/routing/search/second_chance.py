"""A delivery that was planned late may now be possible on time, such as when its lot comes sooner."""

import numpy as np

from planning.engine.columns import Ints
from planning.engine.routing.search.greedy import complete, insert_missing
from planning.engine.routing.search.mending import mended
from planning.engine.routing.search.records import TIE
from planning.engine.routing.search.solution import Solution
from planning.engine.rules.tolerances import EPSILON_QTY


def second_chance(solution: Solution) -> Solution:
    """Insert such deliveries anew. A search would come upon them only by chance. Those that gain nothing stay."""
    behind = solution.behind(solution.problem.entitled)
    late = np.intersect1d(behind, solution.parcels["demand"][solution.parcels["late"]])
    found = _inserted_anew(solution, late)
    gaining = late[found.on_time[late] > solution.on_time[late] + EPSILON_QTY]
    if len(gaining) < len(late):
        found = _inserted_anew(solution, gaining)
    return found if found.score.shortfall < solution.score.shortfall - TIE else solution


def _inserted_anew(solution: Solution, demands: Ints) -> Solution:
    problem, parcels, lines = solution.problem, solution.parcels, solution.lines
    stays = ~(parcels["late"] & np.isin(parcels["demand"], demands))
    if stays.all():
        return solution
    kept = stays[lines["parcel"]]
    changed = np.isin(np.arange(len(problem.routes)), lines["loader"][~kept])
    visit, lines = np.cumsum(~lines["joined"])[kept], lines[kept]
    lines["joined"] = np.diff(visit, prepend=0) == 0
    lines["parcel"] = (np.cumsum(stays) - 1)[lines["parcel"]]
    rest, _, stuck = mended(Solution(problem, parcels[stays], lines, 0.0), changed)
    return solution if stuck.any() else complete(insert_missing(rest, problem.entitled))
