"""A delivery that was planned late may now be possible on time, such as when its lot comes sooner."""

import numpy as np

from planning.engine.delivery.search.greedy import complete, insert_missing
from planning.engine.delivery.search.mending import mended
from planning.engine.delivery.search.records import NOTHING, TIE
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.scenario import Ints


def second_chance(schedule: Schedule) -> Schedule:
    """Insert such deliveries anew. A search would come upon them only by chance. Those that gain nothing stay."""
    behind = schedule.behind(schedule.problem.entitled)
    late = np.intersect1d(behind, schedule.parcels["demand"][schedule.parcels["late"]])
    found = _inserted_anew(schedule, late)
    gaining = late[found.on_time[late] > schedule.on_time[late] + NOTHING]
    if len(gaining) < len(late):
        found = _inserted_anew(schedule, gaining)
    return found if found.score.shortfall < schedule.score.shortfall - TIE else schedule


def _inserted_anew(schedule: Schedule, demands: Ints) -> Schedule:
    problem, parcels, lines = schedule.problem, schedule.parcels, schedule.lines
    stays = ~(parcels["late"] & np.isin(parcels["demand"], demands))
    if stays.all():
        return schedule
    kept = stays[lines["parcel"]]
    changed = np.isin(np.arange(len(problem.routes)), lines["loader"][~kept])
    visit, lines = np.cumsum(~lines["joined"])[kept], lines[kept]
    lines["joined"] = np.diff(visit, prepend=0) == 0
    lines["parcel"] = (np.cumsum(stays) - 1)[lines["parcel"]]
    rest, _, stuck = mended(Schedule(problem, parcels[stays], lines, 0.0), changed)
    return schedule if stuck.any() else complete(insert_missing(rest, problem.entitled))
