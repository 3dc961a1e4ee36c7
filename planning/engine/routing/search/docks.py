"""The timetable of each location's docks: an unordered list of bookings."""

import math

from planning.engine.jit import inline, inner
from planning.engine.routing.search.records import NONE, SLACK_S, Record, Table, Workspace


@inline
def booking_of(stop: Record) -> int:
    return 2 * stop.parcel + (0 if stop.loads else 1)


@inline
def link(docks: Table, bookings: Table, place: int, row: int) -> None:
    dock, booking = docks[place], bookings[row]
    booking.previous, booking.next = NONE, dock.first
    if dock.first != NONE:
        bookings[dock.first].previous = row
    dock.first = row


@inline
def unlink(docks: Table, bookings: Table, place: int, row: int) -> None:
    booking = bookings[row]
    if booking.previous == NONE:
        docks[place].first = booking.next
    else:
        bookings[booking.previous].next = booking.next
    if booking.next != NONE:
        bookings[booking.next].previous = booking.previous


@inline
def publish(space: Workspace, index: int, first: int) -> None:
    """Write a route's visits into the timetables, from the stop `first` on."""
    route = space.routes[index]
    for at in range(first, route.base + route.size - 1):
        stop = space.stops[at]
        booking = space.bookings[booking_of(stop)]
        booking.enter_s, booking.leave_s = stop.enter_s, stop.leave_s
        booking.docks, booking.route = 0 if stop.joined else 1, index


@inner
def _is_full(bookings: Table, dock: Record, route: int, at_s: float) -> bool:
    taken, row = 0, dock.first
    while row != NONE:
        other = bookings[row]
        if other.route != route and other.enter_s <= at_s < other.leave_s:
            taken += other.docks
        row = other.next
    return taken >= dock.docks


@inline
def next_entry(bookings: Table, dock: Record, route: int, enter_s: float, leave_s: float) -> float:
    """`enter_s` if a dock is free for the whole stay; else a later time, before which none can be."""
    from_s, until_s = enter_s + SLACK_S, leave_s - SLACK_S
    taken, first_out_s, last_out_s, row = 0, math.inf, enter_s, dock.first
    while row != NONE:
        other = bookings[row]
        if other.enter_s < until_s and other.leave_s > from_s and other.route != route and other.docks:
            taken += other.docks
            first_out_s, last_out_s = min(first_out_s, other.leave_s), max(last_out_s, other.leave_s)
        row = other.next
    if taken < dock.docks:
        return enter_s
    if dock.docks == 1:
        return last_out_s
    # Enough stays overlap this one, but perhaps not each other. A crowd is largest just after someone enters.
    row = dock.first
    while row != NONE:
        other = bookings[row]
        overlaps = other.enter_s < until_s and other.leave_s > from_s and other.route != route
        if overlaps and _is_full(bookings, dock, route, max(other.enter_s, enter_s) + SLACK_S):
            return first_out_s
        row = other.next
    return enter_s
