"""From a mended schedule to a good one, moving published tasks only for a real gain."""

import math
from dataclasses import replace

import numpy as np

from planning.engine.delivery.search.budget import Budget
from planning.engine.delivery.search.greedy import complete, insert_missing
from planning.engine.delivery.search.method import improve
from planning.engine.delivery.search.records import NONE, TIE
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.options import OnProgress, Options, ShouldStop
from planning.engine.scenario import Flags, Ints

NEIGHBOURS = 8  # loaders that may be rearranged for each demand that fits nowhere
FEW_BEHIND = 50


def settle(
    mended: Schedule, retimed: Flags, options: Options, on_progress: OnProgress, should_stop: ShouldStop
) -> Schedule:
    """Insert what is missing. Then search ever more routes: those that have changed, their neighbours, and all."""
    problem = mended.problem
    before = np.diff(mended.bounds)
    best = complete(insert_missing(mended, problem.entitled))
    changed = np.flatnonzero(retimed | (np.diff(best.bounds) != before))
    budget = Budget(options.seconds) if options.iterations is None else Budget(steps=options.iterations)
    if budget.used >= 1:
        return best

    def search(share: float, loaders: Ints | None) -> Schedule:
        part = budget.rest(share)
        steps = None if options.iterations is None else math.ceil(part.steps)
        budget.steps_done += steps or 0
        seconds = max(0.0, part.seconds) if steps is None else 0.0
        limited = replace(options, seconds=seconds, iterations=steps)
        return improve(best, limited, on_progress, should_stop, loaders=loaders)

    if before.any() and len(changed):
        found = search(0.25, changed)
        best = found if found.score.beats(best.score) else best
    if before.any() and 0 < len(behind := best.behind(problem.entitled)) <= FEW_BEHIND:
        found = search(0.4, np.union1d(changed, _neighbours(best, behind)))
        best = found if _is_real_gain(found, best) else best
    found = search(1.0, None)
    return found if _is_real_gain(found, best) or (not before.any() and not best.score.beats(found.score)) else best


def _is_real_gain(found: Schedule, best: Schedule) -> bool:
    share, new, old = found.problem.scenario.settings.replan_gain, found.score, best.score
    if abs(new.shortfall - old.shortfall) > TIE or abs(new.never - old.never) > TIE:
        return new.beats(old)
    return new.beats(old) and (new.lateness < (1 - share) * old.lateness or new.work < (1 - share) * old.work)


def _neighbours(schedule: Schedule, demands: Ints) -> Ints:
    """The loaders that are nearest to each demand when it is due."""
    problem, lines = schedule.problem, schedule.lines
    found = [schedule.parcels["loader"][np.isin(schedule.parcels["demand"], demands)]]
    for demand in problem.demands[demands]:
        place, sooner = problem.scenario.first_place.copy(), lines[lines["begin_s"] <= demand["deadline_s"]]
        place[sooner["loader"]] = sooner["place"]
        found.append(np.argsort(np.hypot(*(problem.points[place] - problem.points[demand["place"]]).T))[:NEIGHBOURS])
    return np.setdiff1d(np.concatenate(found), NONE)


def on_time_where_it_is(schedule: Schedule, cargo: Flags) -> Schedule:
    """Cargo aboard is adopted as if late, so that no delay can drop it. What is in time must now stay so."""
    problem, parcels = schedule.problem, schedule.parcels.copy()
    drops = schedule.lines[~schedule.lines["loads"] & cargo[parcels["demand"][schedule.lines["parcel"]]]]
    demands = problem.demands[parcels["demand"][drops["parcel"]]]
    out_s = drops["begin_s"] + parcels["quantity"][drops["parcel"]] * demands["unload_s"]
    out_s += demands["apron_m"] * problem.routes["pace"][drops["loader"]]
    parcels["late"][drops["parcel"]] = out_s > demands["deadline_s"] + 0.003
    problem.demands["in_reach"][parcels["demand"][parcels["late"] & cargo[parcels["demand"]]]] = False
    return replace(schedule, parcels=parcels)
