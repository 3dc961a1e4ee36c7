"""From a mended solution to a good one, moving published tasks only for a real gain."""

import numpy as np

from planning.engine.budget import Allowance
from planning.engine.columns import Flags, Ints
from planning.engine.options import OnProgress, Options, ShouldStop
from planning.engine.routing.routes import Routes
from planning.engine.routing.search.decomposition.regions import FEW_BEHIND, neighbours
from planning.engine.routing.search.greedy import complete, insert_missing
from planning.engine.routing.search.margin import insert_with_margin, on_sound_routes, serves_better
from planning.engine.routing.search.method import improve, plan_by_search
from planning.engine.routing.search.reallocation import reallocate
from planning.engine.routing.search.second_chance import second_chance
from planning.engine.routing.search.solution import Solution


def replan_routes(
    mended: Solution, retimed: Flags, options: Options, on_progress: OnProgress, should_stop: ShouldStop
) -> Routes:
    if mended.is_empty:
        return plan_by_search(mended.problem, options, on_progress, should_stop)
    return reallocate(_settle(mended, retimed, options, on_progress, should_stop)).routes()


def _settle(
    mended: Solution, retimed: Flags, options: Options, on_progress: OnProgress, should_stop: ShouldStop
) -> Solution:
    """Insert what is missing. Then search ever more routes: those that have changed, their neighbours, and all."""
    problem, settings = mended.problem, mended.problem.scenario.settings
    before = np.diff(mended.first_line)
    best = complete(insert_missing(insert_with_margin(mended), problem.entitled))
    changed = np.flatnonzero(retimed | (np.diff(best.first_line) != before))
    if (time := Allowance(options)).is_spent:
        return best
    best = second_chance(best)
    gain = settings.replan_gain if before.any() else 0.0

    def search(solution: Solution, share: float, loaders: Ints | None) -> Solution:
        return improve(solution, time.take(share), on_progress, should_stop, loaders=loaders)

    def better(found: Solution, *, for_work: bool = not settings.safety_margin) -> Solution:
        """A search at the true pace would sell the margin for work."""
        saves = for_work and found.score.beats(best.score) and found.work < (1 - gain) * best.work
        return found if saves or serves_better(found, best, gain) else best

    if before.any() and len(changed):
        best = better(search(best, 0.25, changed))
    if before.any() and 0 < len(behind := best.behind(problem.entitled)) <= FEW_BEHIND:
        best = better(search(best, 0.4, np.union1d(changed, neighbours(best, behind))))
    if not settings.safety_margin or len(best.behind(problem.entitled)):
        return better(search(best, 1.0, None))
    found = on_sound_routes(
        best, 1.0, lambda slow, sound: search(slow, 1.0, sound if len(sound) < len(before) else None)
    )
    return better(reallocate(complete(found)), for_work=True)
