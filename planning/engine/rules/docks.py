"""No more loaders are inside a location than it has docks. Each location has a list of the stays that are booked.

A short list is in no order. A long one is sorted by entry, and searched from where it was last used. Its long stays
stand at the front, so that a search need look back no further than the longest of the others.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.jit import inline, inner
from planning.engine.records import NONE, Record, Table, group_starts, record
from planning.engine.rules.tolerances import FOREVER_S, ROUNDING_S, TOLERANCE_S
from planning.engine.scenario import Scenario, Stays

# A booking holds so many docks; its `route` does not queue behind it.
BOOKING = record("enter_s leave_s key_s", "docks route next previous", "is_sorted", int_type="i4")
# Per location: its list runs from `first` until `end`. `docks` is 0 where no queue can form.
DOCK = record("longest_s", "first end docks count last_used", "is_sorted", int_type="i4")
SHORT_LIST, LONG_STAY_S = 16, 900.0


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
def _put_after(bookings: Table, dock: Record, row: int, previous: int) -> None:
    booking = bookings[row]
    booking.previous, booking.next = previous, dock.first if previous == NONE else bookings[previous].next
    if booking.next != NONE:
        bookings[booking.next].previous = row
    if previous == NONE:
        dock.first = row
    else:
        bookings[previous].next = row
    dock.last_used = row


@inline
def _take_off(bookings: Table, dock: Record, row: int) -> None:
    booking = bookings[row]
    if booking.previous == NONE:
        dock.first = booking.next
    else:
        bookings[booking.previous].next = booking.next
    if booking.next != NONE:
        bookings[booking.next].previous = booking.previous
    if dock.last_used == row:
        dock.last_used = booking.next if booking.previous == NONE else booking.previous


@inline
def _last_before(bookings: Table, dock: Record, key_s: float) -> int:
    """In a sorted list that is not empty, the last booking with a lower key, or NONE."""
    row = dock.last_used
    while row != NONE and bookings[row].key_s >= key_s:
        row = bookings[row].previous
    while row != NONE and bookings[row].next != NONE and bookings[bookings[row].next].key_s < key_s:
        row = bookings[row].next
    return row


@inner
def _sort_in(bookings: Table, dock: Record, row: int) -> None:
    """Move a booking of a sorted list to where its times put it."""
    booking = bookings[row]
    if booking.leave_s - booking.enter_s > LONG_STAY_S:
        booking.key_s = -math.inf
        _take_off(bookings, dock, row)
        _put_after(bookings, dock, row, NONE)
        return
    booking.key_s, dock.longest_s = booking.enter_s, max(dock.longest_s, booking.leave_s - booking.enter_s)
    too_late = booking.previous != NONE and bookings[booking.previous].key_s > booking.key_s
    if too_late or (booking.next != NONE and bookings[booking.next].key_s < booking.key_s):
        _take_off(bookings, dock, row)
        _put_after(bookings, dock, row, _last_before(bookings, dock, booking.key_s))
    dock.last_used = row


@inner
def _add_to_sorted(bookings: Table, dock: Record, row: int) -> None:
    booking, previous = bookings[row], NONE if dock.first == NONE else dock.last_used
    booking.is_sorted, booking.key_s = True, -math.inf if previous == NONE else bookings[previous].key_s
    _put_after(bookings, dock, row, previous)


@inner
def _sort(bookings: Table, dock: Record) -> None:
    row, dock.first, dock.is_sorted = dock.first, NONE, True
    while row != NONE:
        following = bookings[row].next
        _add_to_sorted(bookings, dock, row)
        _sort_in(bookings, dock, row)
        row = following


@inline
def link(docks: Table, bookings: Table, place: int, row: int) -> None:
    """Enter a booking in a location's list. `book` must follow before the list is read."""
    dock = docks[place]
    dock.count += 1
    if dock.docks and dock.count > SHORT_LIST and not dock.is_sorted:
        _sort(bookings, dock)
    if dock.is_sorted:
        _add_to_sorted(bookings, dock, row)
    else:
        bookings[row].is_sorted = False
        _put_after(bookings, dock, row, NONE)


@inline
def unlink(docks: Table, bookings: Table, place: int, row: int) -> None:
    docks[place].count -= 1
    _take_off(bookings, docks[place], row)


@inline
def book(docks: Table, bookings: Table, place: int, row: int, enter_s: float, leave_s: float) -> None:
    """Give a booking that is linked its times."""
    booking = bookings[row]
    booking.enter_s, booking.leave_s = enter_s, leave_s
    if booking.is_sorted:
        _sort_in(bookings, docks[place], row)


class _Near(NamedTuple):
    """The stretch of a sorted list that may overlap a stay, besides the long stays."""

    first: Any  # a row
    from_s: float
    until_s: float


@inline
def _near(bookings: Table, dock: Record, enter_s: float, leave_s: float) -> _Near:
    if not dock.is_sorted or dock.first == NONE:
        return _Near(np.int64(NONE), enter_s, leave_s)
    before = _last_before(bookings, dock, enter_s - dock.longest_s)
    dock.last_used = dock.first if before == NONE else before
    return _Near(np.int64(dock.first if before == NONE else bookings[before].next), enter_s - dock.longest_s, leave_s)


@inline
def _from(bookings: Table, dock: Record, near: _Near, row: int) -> int:
    """The first booking from `row` on that is `near`, or the end of the list."""
    if dock.is_sorted and row != NONE:
        row = near.first if -math.inf < bookings[row].key_s < near.from_s else row
        return NONE if row == NONE or bookings[row].key_s >= near.until_s else row
    return row


@inner
def _is_full(bookings: Table, dock: Record, near: _Near, route: int, at_s: float) -> bool:
    taken, row = 0, _from(bookings, dock, near, dock.first)
    while row != dock.end:
        other = bookings[row]
        if other.route != route and other.enter_s <= at_s < other.leave_s:
            taken += other.docks
        row = _from(bookings, dock, near, other.next)
    return taken >= dock.docks


@inline
def next_entry(bookings: Table, dock: Record, route: int, enter_s: float, leave_s: float, tolerance_s: float) -> float:
    """`enter_s` if a dock is free for the whole stay; else a later time, before which none can be."""
    from_s, until_s = enter_s + tolerance_s, leave_s - tolerance_s
    near = _near(bookings, dock, enter_s, leave_s + 2 * tolerance_s)
    taken, first_out_s, last_out_s, row = 0, math.inf, enter_s, _from(bookings, dock, near, dock.first)
    while row != dock.end:
        other = bookings[row]
        if other.enter_s < until_s and other.leave_s > from_s and other.route != route and other.docks:
            taken += other.docks
            first_out_s, last_out_s = min(first_out_s, other.leave_s), max(last_out_s, other.leave_s)
        row = _from(bookings, dock, near, other.next)
    if taken < dock.docks:
        return enter_s
    if dock.docks == 1:
        return last_out_s
    # Enough stays overlap this one, but perhaps not each other. A crowd is largest just after someone enters.
    row = _from(bookings, dock, near, dock.first)
    while row != dock.end:
        other = bookings[row]
        overlaps = other.enter_s < until_s and other.leave_s > from_s and other.route != route
        if overlaps and _is_full(bookings, dock, near, route, max(other.enter_s, enter_s) + tolerance_s):
            return first_out_s
        row = _from(bookings, dock, near, other.next)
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
