"""The safety margin: plan for a slower plant, and keep the lists at the true pace."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planning.engine.delivery.search.cutting import Brief, cut
from planning.engine.delivery.search.greedy import hasten, insert_missing
from planning.engine.delivery.search.mending import impossible, mended
from planning.engine.delivery.search.problem import Problem
from planning.engine.delivery.search.records import NOTHING, TIE
from planning.engine.delivery.search.regions import whole_routes
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.scenario import Ints

SHARES = (1.0, 0.5)  # of the margin: a demand for which there is no room with all of it may still get a part


def serves_better(found: Schedule, best: Schedule, gain: float = 0.0) -> bool:
    """Whether more is on time, or more is brought at all, or lateness falls by more than the share `gain`."""
    new, old = found.score, best.score
    if abs(new.shortfall - old.shortfall) > TIE or abs(new.never - old.never) > TIE:
        return new.beats(old)
    return new.beats(old) and new.lateness < (1 - gain) * old.lateness


def at_pace_of(problem: Problem, schedule: Schedule) -> Schedule | None:
    """The same lists at another pace, less the parcels that then do not fit. None if cargo aboard would be one."""
    moved = replace(hasten(replace(schedule, problem=problem)), work=0.0)
    retimed, _, stuck = mended(moved, np.zeros(len(problem.routes), np.bool_))
    return None if stuck.any() else retimed


def insert_with_margin(schedule: Schedule, shares: tuple[float, ...] = SHARES) -> Schedule:
    """Bring what is missing where the whole route keeps a margin. The rest stays missing."""
    problem = schedule.problem
    for share in shares if problem.scenario.settings.safety_margin else ():
        if (problem.demands["in_reach"] & (schedule.placed < problem.entitled - NOTHING)).any():
            schedule = on_sound_routes(
                schedule, share, lambda slow, sound: insert_missing(slow, problem.entitled, loaders=sound)
            )
    return schedule


def on_sound_routes(schedule: Schedule, share: float, change: Callable[[Schedule, Ints], Schedule]) -> Schedule:
    """Let `change` work at the slow pace, on the loaders whose routes hold at that pace."""
    problem = schedule.problem
    slow = hasten(replace(schedule, problem=problem.slowed(share * problem.scenario.settings.safety_margin)))
    (piece,) = cut(slow, [whole_routes(slow)], Brief(slow.placed, growth=0.0))
    piece.open(problem.terrain.ways(), seed=0)
    changed = at_pace_of(problem, change(slow, np.flatnonzero(~impossible(piece))))
    return changed if changed and changed.score.beats(schedule.score) else schedule
