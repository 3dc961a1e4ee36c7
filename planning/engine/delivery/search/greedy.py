"""Plans by insertion alone: the first one, and the last touches to any."""

import numpy as np

from planning.engine.delivery.allocation import by_rank
from planning.engine.delivery.search import kernels
from planning.engine.delivery.search.cutting import Brief, cut
from planning.engine.delivery.search.merging import merge
from planning.engine.delivery.search.records import NOTHING
from planning.engine.delivery.search.regions import whole_routes
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.scenario import Floats, Ints

HASTENING_PASSES = 20


def insert_missing(schedule: Schedule, wanted: Floats, *, late: bool = False, loaders: Ints | None = None) -> Schedule:
    """Bring what is still missing of `wanted`, by priority and then by due time, moving no parcel that is placed."""
    problem = schedule.problem
    lacking = (schedule.placed < wanted - NOTHING) & (late | problem.demands["in_reach"])
    queue = by_rank(problem.scenario, np.flatnonzero(lacking))
    ways, growth = problem.terrain.ways(), 3.0
    while len(queue):
        # A part has room for its routes to grow only so much; then it is cut anew.
        (piece,) = cut(schedule, [whole_routes(schedule, loaders, queue)], Brief(wanted, late, growth))
        piece.open(ways, seed=0)
        position = np.full(len(wanted), -1)
        position[piece.demands] = np.arange(len(piece.demands))
        queue = queue[position[queue] >= 0]
        queue = queue[kernels.fill(piece.part, piece.undo, ways, position[queue], late) :]
        schedule = merge([piece])
    return schedule


def complete(schedule: Schedule, loaders: Ints | None = None) -> Schedule:
    """Bring late what may be late, and then let others have the scarce stock that its owners could not use."""
    problem = schedule.problem
    for wanted in (problem.entitled, problem.asked):
        schedule = insert_missing(schedule, wanted, loaders=loaders)
        if problem.scenario.settings.late_deliveries:
            schedule = insert_missing(schedule, wanted, late=True, loaders=loaders)
    return schedule


def hasten(schedule: Schedule, loaders: Ints | None = None) -> Schedule:
    """Take out the waits for bookings that have since moved."""
    (piece,) = cut(schedule, [whole_routes(schedule, loaders)], Brief(schedule.placed, growth=0.0))
    piece.open(schedule.problem.terrain.ways(), seed=0)
    for _ in range(HASTENING_PASSES):
        if not kernels.hasten(piece.part):
            break
    return merge([piece])
