"""Plans by insertion alone: the first one, and the last touches to any."""

import numpy as np

from planning.engine.delivery.allocation import by_rank
from planning.engine.delivery.search import kernels
from planning.engine.delivery.search.cutting import Brief, cut
from planning.engine.delivery.search.merging import merge
from planning.engine.delivery.search.precedence import pass_up
from planning.engine.delivery.search.problem import Problem
from planning.engine.delivery.search.records import NOTHING
from planning.engine.delivery.search.regions import whole_routes
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.scenario import Floats, Ints

HASTENING_PASSES = 20
COMPLETING_PASSES = 4
RENT = 0.1  # the price of a loader's time, as a share of the work of driving a typical one empty for that long


def first_plan(problem: Problem) -> Schedule:
    """Insert by priority and due time. If the fleet proves short, try again with the quickest demands first."""
    empty, demands = Schedule.empty(problem), problem.scenario.demands
    schedule = insert_missing(empty, problem.entitled)
    if not len(schedule.behind(problem.entitled)):
        return schedule
    handling_s = problem.entitled * (problem.demands["load_s"] + problem.demands["unload_s"])
    order = np.lexsort((demands.due_s, (handling_s + handling_s.mean() + 1) / demands.priority))
    second = _insert(empty, problem.entitled, order[problem.demands["in_reach"][order]], False, None)
    return second if second.score.beats(schedule.score) else schedule


def insert_missing(schedule: Schedule, wanted: Floats, *, late: bool = False, loaders: Ints | None = None) -> Schedule:
    """Bring what is still missing of `wanted`, by priority and then by due time, moving no parcel that is placed."""
    lacking = (schedule.placed < wanted - NOTHING) & (late | schedule.problem.demands["in_reach"])
    return _insert(schedule, wanted, by_rank(schedule.problem.scenario, np.flatnonzero(lacking)), late, loaders)


def usual_rent(problem: Problem) -> float:
    fleet = problem.scenario.loaders
    return RENT * float(np.median(fleet.tare_kg * fleet.speed_m_s)) if len(fleet) else 0.0


def _insert(schedule: Schedule, wanted: Floats, queue: Ints, late: bool, loaders: Ints | None) -> Schedule:
    problem, rent = schedule.problem, usual_rent(schedule.problem)
    ways, growth = problem.terrain.ways(), 3.0
    # A pinned demand has no other choice, so it chooses first.
    queue = queue[np.argsort(~np.isin(queue, problem.scenario.pins.demand), kind="stable")]
    while len(queue):
        # A part has room for its routes to grow only so much; then it is cut anew.
        (piece,) = cut(schedule, [whole_routes(schedule, loaders, queue)], Brief(wanted, late, growth))
        piece.open(ways, seed=0)
        position = np.full(len(wanted), -1)
        position[piece.demands] = np.arange(len(piece.demands))
        queue = queue[position[queue] >= 0]
        queue = queue[kernels.fill(piece.part, piece.undo, ways, position[queue], late, rent) :]
        schedule = merge([piece])
    return schedule


def complete(schedule: Schedule, loaders: Ints | None = None) -> Schedule:
    """Bring late what may be late, and then let others have the scarce stock that its owners could not use."""
    problem = schedule.problem
    for _ in range(COMPLETING_PASSES):
        for wanted in (problem.entitled, problem.asked):
            schedule = insert_missing(schedule, wanted, loaders=loaders)
            if problem.scenario.settings.late_deliveries:
                schedule = insert_missing(schedule, wanted, late=True, loaders=loaders)
        filled, schedule = schedule, pass_up(schedule)
        if schedule is filled:
            break
    return schedule


def hasten(schedule: Schedule, loaders: Ints | None = None) -> Schedule:
    """Take out the waits for bookings that have since moved."""
    (piece,) = cut(schedule, [whole_routes(schedule, loaders)], Brief(schedule.placed, growth=0.0))
    piece.open(schedule.problem.terrain.ways(), seed=0)
    for _ in range(HASTENING_PASSES):
        if not kernels.hasten(piece.part):
            break
    return merge([piece])
