"""No more loaders are inside a location than it has docks. Each location has a list of the stays that are booked."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.jit import inline, inner
from planning.engine.records import NONE, Record, Table, group_starts, record
from planning.engine.rules.tolerances import FOREVER_S, ROUNDING_S, TOLERANCE_S
from planning.engine.scenario import Scenario, Stays

# A booking holds so many docks; its `route` does not queue behind it.
BOOKING = record("enter_s leave_s", "docks route next previous", int_type="i4")
# Per location: its list runs from `first` until `end`. `docks` is 0 where no queue can form.
DOCK = record("", "first end docks", int_type="i4")


class DockTimetable(NamedTuple):
    docks: Table
    bookings: Table
    tolerance_s: float  # stays may overlap by so much
    # A finished timetable has its bookings by location and entry, and is searched by bisection. Else these are empty.
    first_booking: Ints  # per location, and one more
    all_gone_s: Floats  # per booking: when it and those before it have left


def empty_docks(docks: Ints) -> Table:
    table = np.zeros(len(docks), DOCK)
    table["first"], table["end"], table["docks"] = NONE, NONE, docks
    return table


def finished_timetable(docks: Ints, stays: Stays, route: Ints) -> DockTimetable:
    """Of stays that have passed through a plan's rounding, and to which none is added."""
    order = np.lexsort((stays.enter_s, stays.location))
    bookings, first = np.zeros(len(order), BOOKING), group_starts(stays.location[order], len(docks))
    bookings["enter_s"], bookings["leave_s"] = stays.enter_s[order], stays.leave_s[order]
    bookings["docks"], bookings["route"], bookings["next"] = 1, route[order], np.arange(1, len(order) + 1)
    all_gone_s = bookings["leave_s"].copy()
    for location in np.flatnonzero(np.diff(first) > 1).tolist():
        own = all_gone_s[first[location] : first[location + 1]]
        np.maximum.accumulate(own, out=own)
    return DockTimetable(empty_docks(docks), bookings, TOLERANCE_S, first, all_gone_s)


def taken_docks(scenario: Scenario) -> Stays:
    """What no plan can have: visits that are under way, and all docks of a location while it is closed."""
    closures, outset = scenario.closures, scenario.outset
    rows = np.flatnonzero(closures.location >= 0)
    rows = np.repeat(rows, np.minimum(scenario.locations.docks[closures.location[rows]], len(scenario.loaders)))
    until_s = np.minimum(closures.until_s[rows], 2 * FOREVER_S)
    closed = Stays(location=closures.location[rows], enter_s=closures.from_s[rows], leave_s=until_s)
    stays = outset.stays.followed_by(closed)
    return stays.take(np.flatnonzero((stays.leave_s > outset.at_s) & (stays.leave_s > stays.enter_s)))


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


@inner
def _is_full(bookings: Table, dock: Record, route: int, at_s: float) -> bool:
    taken, row = 0, dock.first
    while row != dock.end:
        other = bookings[row]
        if other.route != route and other.enter_s <= at_s < other.leave_s:
            taken += other.docks
        row = other.next
    return taken >= dock.docks


@inline
def next_entry(bookings: Table, dock: Record, route: int, enter_s: float, leave_s: float, tolerance_s: float) -> float:
    """`enter_s` if a dock is free for the whole stay; else a later time, before which none can be."""
    from_s, until_s = enter_s + tolerance_s, leave_s - tolerance_s
    taken, first_out_s, last_out_s, row = 0, math.inf, enter_s, dock.first
    while row != dock.end:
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
    while row != dock.end:
        other = bookings[row]
        overlaps = other.enter_s < until_s and other.leave_s > from_s and other.route != route
        if overlaps and _is_full(bookings, dock, route, max(other.enter_s, enter_s) + tolerance_s):
            return first_out_s
        row = other.next
    return enter_s


@inline
def _narrow(timetable: DockTimetable, place: int, enter_s: float, leave_s: float) -> None:
    """Cut a finished timetable's list down to the bookings that may overlap a stay."""
    low, end = timetable.first_booking[place], timetable.first_booking[place + 1]
    high = end
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if timetable.all_gone_s[middle] <= enter_s else (low, middle)
    while high < end and timetable.bookings[high].enter_s < leave_s:
        high += 1
    timetable.docks[place].first, timetable.docks[place].end = low, high


@inner
def first_entry(timetable: DockTimetable, place: int, route: int, enter_s: float, stay_s: float) -> float:
    """The first moment from `enter_s` on at which the other routes leave a dock for so long."""
    dock = timetable.docks[place]
    while dock.docks and stay_s > 0:
        if len(timetable.first_booking):
            _narrow(timetable, place, enter_s, enter_s + stay_s)
        free_s = next_entry(timetable.bookings, dock, route, enter_s, enter_s + stay_s, timetable.tolerance_s)
        if free_s == enter_s:
            break
        enter_s = free_s
    return enter_s


def crowded_out(stays: Iterable[tuple[float, float, int, int]], docks: Ints, out: Flags) -> Flags:
    """The loaders that are `out`, and those that find all docks taken. A stay is entry, exit, loader and place.

    First come, first served; but a stay of no loader, such as a closure, turns anybody out.
    """
    out = out.copy()
    inside: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for enter_s, leave_s, loader, place in sorted(stay for stay in stays if docks[stay[3]]):
        there = inside[place]
        while there and there[0][0] <= enter_s + ROUNDING_S:
            heapq.heappop(there)
        if len(there) >= docks[place] and leave_s > enter_s + ROUNDING_S:
            out[[loader] if loader != NONE else [other for _, other in there if other != NONE]] = True
        if loader == NONE or not out[loader]:
            heapq.heappush(there, (leave_s, loader))
    return out
