"""The docks' timetable, and the timing of one line behind it, for a method that runs in Python."""

import math

import numpy as np

from planning.engine.columns import Ints
from planning.engine.jit import kernel
from planning.engine.records import NONE, Table
from planning.engine.rules.docks import BOOKING, DockTimetable, book, empty_docks, link, unlink
from planning.engine.rules.timing import Spot, out_s, queued_begin, stays_on
from planning.engine.rules.tolerances import EPSILON_S
from planning.engine.rules.travel import leg_m, way_s

NO_BOOKING = NONE
Times = tuple[bool, float, float, float, float]  # whether it opens a visit; arrival, entry, begin, and out again


@kernel
def time_line(
    docks: Table,
    bookings: Table,
    periods: Table,
    places: Table,
    fleet: Table,
    k: int,
    before: tuple[int, float],
    line: tuple[int, float, float, float],
    between_m: float,
) -> Times:
    """A line as soon as it can follow another. The loader waits outside, unless it is hardly worth leaving."""
    (place, open_s, last_begin_s, service_s), loader = line, fleet[k]
    start, done_s, timetable = (
        places[before[0]],
        before[1],
        DockTimetable(docks, bookings, EPSILON_S, np.zeros(0, np.int64), np.zeros(0)),
    )
    spot, was_out_s = Spot(place, places[place].apron_m, open_s), out_s(loader, start, done_s, 0.0)
    if place == before[0] and open_s <= was_out_s + way_s(loader, spot):
        begin_s = stays_on(periods, timetable, loader, k, done_s, spot, service_s)
        if begin_s < math.inf:
            return False, was_out_s, was_out_s, begin_s, out_s(loader, spot, begin_s, service_s)
    metres, limit_s = leg_m(start, between_m, spot), last_begin_s + EPSILON_S
    begin_s, arrive_s, _, _ = queued_begin(
        periods, timetable, loader, k, done_s, start.apron_m, metres, spot, service_s, limit_s
    )
    return (
        True,
        arrive_s,
        max(arrive_s, begin_s - way_s(loader, spot)),
        begin_s,
        out_s(loader, spot, begin_s, service_s),
    )


@kernel
def _set_booked(docks: Table, bookings: Table, place: int, row: int, booked: bool) -> None:
    if booked:
        link(docks, bookings, place, row)
        book(docks, bookings, place, row, bookings[row].enter_s, bookings[row].leave_s)
    else:
        unlink(docks, bookings, place, row)


class Docks:
    def __init__(self, docks: Ints) -> None:
        self.docks, self.bookings, self._used = empty_docks(docks), np.zeros(64, BOOKING), 0
        self._spare: list[int] = []

    def book(self, place: int, loader: int, enter_s: float, leave_s: float) -> int:
        if leave_s <= enter_s or not self.docks["docks"][place]:
            return NO_BOOKING
        if not self._spare:
            self._spare, self._used = [self._used], self._used + 1
            if self._used > len(self.bookings):
                self.bookings = np.concatenate([self.bookings, self.bookings], dtype=BOOKING)
        row = self._spare.pop()
        self.bookings[["enter_s", "leave_s", "docks", "route"]][row] = enter_s, leave_s, 1, loader
        _set_booked(self.docks, self.bookings, place, row, True)
        return row

    def release(self, place: int, booking: int) -> None:
        if booking != NO_BOOKING:
            _set_booked(self.docks, self.bookings, place, booking, False)
            self._spare.append(booking)
