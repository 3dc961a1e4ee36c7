"""A route's stops as the search keeps them: what each handles, its booking, and the sums that insertion reads."""

from planning.engine.jit import inline, inner
from planning.engine.records import Record
from planning.engine.routing.search.pruning import update_bounds
from planning.engine.routing.search.records import Workspace
from planning.engine.rules.docks import book
from planning.engine.rules.load import gross_kg, set_change, set_sum
from planning.engine.rules.service import loading_s, unloading_s
from planning.engine.rules.timing import last_begin_s, out_s
from planning.engine.rules.tolerances import FOREVER_S
from planning.engine.rules.travel import drive_s
from planning.engine.rules.visits import LOADING, Timing, set_free_times, set_latest_times, time_visits, visit_start
from planning.engine.terrain.ways import Ways


@inline
def loading_opens_s(demand: Record, lot: Record) -> float:
    """For a firm demand, not before its own window: over a horizon of weeks a loader would serve as a store."""
    return max(lot.open_s, demand.open_s) if demand.firm else lot.open_s


@inline
def booking_of(parcel: int, kind: int) -> int:
    return 2 * parcel + (0 if kind == LOADING else 1)


@inner
def describe(stop: Record, route: Record, parcel: Record, demand: Record, lot: Record) -> None:
    """Fill in where, when and what a stop handles, from its kind and its parcel."""
    if stop.kind == LOADING:
        stop.place, stop.x, stop.y, stop.apron_m = lot.place, lot.x, lot.y, lot.apron_m
        stop.open_s, stop.deadline_s, stop.close_s = loading_opens_s(demand, lot), lot.deadline_s, lot.deadline_s
        stop.service_s, stop.late_rate = loading_s(demand.goods, parcel.quantity), 0.0
    else:
        stop.place, stop.x, stop.y, stop.apron_m = demand.place, demand.x, demand.y, demand.apron_m
        stop.open_s, stop.deadline_s = demand.open_s, FOREVER_S if parcel.late else demand.deadline_s
        stop.service_s = unloading_s(demand.goods, parcel.quantity)
        stop.close_s = last_begin_s(route, stop, stop.deadline_s, stop.service_s)
        stop.late_rate = parcel.quantity * demand.worth if parcel.late else 0.0
    set_change(stop.change, demand.goods, parcel.quantity, 1.0 if stop.kind == LOADING else -1.0)
    stop.booking, stop.due_s = booking_of(stop.parcel, stop.kind), demand.deadline_s


@inline
def publish(space: Workspace, index: int, first: int) -> None:
    """Write a route's visits into the docks' timetable, from the stop `first` on."""
    route = space.routes[index]
    for at in range(first, route.base + route.size - 1):
        stop = space.stops[at]
        booking = space.bookings[stop.booking]
        booking.docks, booking.route = 0 if stop.joined else 1, index
        enter_s, leave_s = (stop.begin_s, stop.begin_s) if stop.joined else (stop.enter_s, stop.leave_s)
        book(space.docks, space.bookings, stop.place, stop.booking, enter_s, leave_s)


@inner
def refresh(space: Workspace, index: int) -> None:
    """Recount what insertion reads from a timed route, and carry its change of cost into the score."""
    stops, route, score = space.stops, space.routes[index], space.state[0].now
    head, tail = route.base, route.base + route.size - 1
    work, lateness, last_late = 0.0, 0.0, head
    for at in range(head + 1, tail + 1):
        before, stop = stops[at - 1], stops[at]
        work += gross_kg(route, before.load) * stop.leg_m
        set_sum(stop.load, before.load, stop.change)
        stop.along_m = before.along_m + stop.leg_m
        stop.busy_s = before.busy_s + drive_s(route, stop.leg_m) + stop.service_s
        stop.late_behind = 0.0
        if stop.late_rate > 0:
            lateness += stop.late_rate * max(0.0, out_s(route, stop, stop.begin_s, stop.service_s) - stop.due_s)
            last_late = at
    for at in range(last_late, head, -1):
        stops[at].late_behind = stops[at + 1].late_behind + stops[at].late_rate
    set_free_times(stops, space.periods, route, head, tail)
    set_latest_times(stops, space.periods, route, head, tail)
    update_bounds(space, index)
    score.work += work - route.work
    score.lateness += lateness - route.lateness
    route.work, route.lateness = work, lateness


@inline
def retime(space: Workspace, ways: Ways, index: int, head: int, first: int, last: int) -> Timing:
    """Retime a route, or a trial of it at `head`, whose stops from `first` to `last` have changed."""
    start, route = visit_start(space.stops, head, first), space.routes[index]
    return time_visits(space.stops, space.docks, space.bookings, space.periods, ways, route, index, start, last)
