"""A route's stops, grouped into visits and timed. Other routes' bookings stay where they are, so no change spreads."""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.records import NONE, Record, Table, record
from planning.engine.rules.calendars import period_at
from planning.engine.rules.docks import next_entry
from planning.engine.rules.load import LOAD, is_overloaded
from planning.engine.rules.road_closures import Drive, drive_for, may_detour, soonest_drive
from planning.engine.rules.timing import done_by, next_begin, out_s, unbroken_begin, unbroken_done_by
from planning.engine.rules.tolerances import EPSILON_S, ROUNDING_S
from planning.engine.rules.travel import drive_m, drive_s, leg_m, way_s
from planning.engine.rules.working_time import first_period
from planning.engine.terrain.ways import Ways

# The kinds of stop. A route runs from a START to an END, which have no apron. A CALL handles no goods.
START, LOADING, UNLOADING, CALL, END = range(5)

TIMED_STOP = record(
    # leg_m: from the dock before to this dock. close_s: the latest begin by its own window.
    # free_s: the soonest that it ends, and latest_s: the latest that it may begin, if docks were free.
    "leg_m free_s latest_s apron_m open_s deadline_s close_s service_s "
    # late_rate: lateness that each second after its due time adds.
    # arrive_s, enter_s, leave_s: the visit's times at the entrance, kept on the stop that opens it.
    "late_rate arrive_s enter_s begin_s leave_s",
    "place kind",  # place is NONE on the END of a route that may end anywhere
    "joined",  # in the same visit as the stop before
    int_type="i4",
    load=LOAD,  # aboard afterwards
)


class Timing(NamedTuple):
    missed: int  # the stop whose window was missed, or NONE
    queued: bool  # or may have been held up by a closed road
    regrouped: bool  # a break has parted a visit, or one that it had parted is whole again; or a leg may be a detour


@inline
def joins(loader: Record, before: Record, after: Record) -> bool:
    """Whether two stops in a row share a visit: not when their windows would make the loader wait in the dock.

    Without an apron nothing is gained by sharing, and separate stops fit a timetable more easily.
    """
    return (
        before.place == after.place
        and before.apron_m * after.apron_m > 0
        and after.open_s <= before.deadline_s + way_s(loader, before)
    )


@inline
def leg_between(ways: Ways, loader: Record, before: Record, after: Record) -> float:
    return 0.0 if joins(loader, before, after) else leg_m(before, drive_m(ways, before, after), after)


@inline
def shortest_leg(loader: Record, before: Record, stop: Record) -> float:
    """A stop's leg if no break parts it from the one before."""
    return 0.0 if joins(loader, before, stop) else stop.leg_m


@inner
def connect(ways: Ways, loader: Record, stops: Table, at: int) -> None:
    """Give a stop the leg from its new predecessor."""
    before, stop = stops[at - 1], stops[at]
    stop.joined, stop.leg_m = joins(loader, before, stop), leg_between(ways, loader, before, stop)


@inline
def visit_start(stops: Table, head: int, at: int) -> int:
    """The first stop that a change at `at` can retime: the one that opens the visit before."""
    at = max(at - 1, head + 1)
    while stops[at].joined:
        at -= 1
    return at


@inline
def _enter(
    stops: Table, docks: Table, bookings: Table, loader: Record, route: int, at: int, end: int, begin_s: float
) -> tuple[float, float, bool]:
    """For a visit that could begin at `begin_s`: when it does, when it is out again, and whether it has queued."""
    opener, queued = stops[at], False
    way_in_s = way_s(loader, opener)

    # For the first line: the soonest begin that avoids waiting inside, and the latest that keeps all windows.
    service_s, smooth_s, limit_s, pressing = 0.0, 0.0, math.inf, False
    for index in range(at, end):
        line = stops[index]
        smooth_s, limit_s = max(smooth_s, line.open_s - service_s), min(limit_s, line.close_s - service_s)
        service_s += line.service_s
        pressing |= line.late_rate > 0
    if not pressing:
        begin_s = max(begin_s, min(smooth_s, limit_s))
    opener.arrive_s = begin_s - way_in_s

    dock = docks[opener.place]
    while dock.docks and begin_s <= limit_s + EPSILON_S:
        if queued and begin_s > opener.latest_s + ROUNDING_S:
            return math.inf, math.inf, True
        enter_s, leave_s = begin_s - way_in_s, out_s(loader, opener, max(begin_s, smooth_s), service_s)
        free_s = next_entry(bookings, dock, route, enter_s, leave_s, EPSILON_S)
        if free_s == enter_s:
            break
        begin_s, queued = free_s + way_in_s, True
    return begin_s, out_s(loader, opener, max(begin_s, smooth_s), service_s), queued


@inline
def _visit_end(stops: Table, loader: Record, at: int, begin_s: float, break_s: float) -> int:
    """The stop after the last that can share the visit which `at` opens, if it must be out again by `break_s`."""
    done_s, end = begin_s + stops[at].service_s, at + 1
    while stops[end].joined or joins(loader, stops[end - 1], stops[end]):
        done_s = max(done_s, stops[end].open_s) + stops[end].service_s
        if done_s + way_s(loader, stops[at]) > break_s + EPSILON_S:
            break
        end += 1
    return end


@inner
def _enter_between_breaks(
    stops: Table, docks: Table, bookings: Table, periods: Table, loader: Record, route: int, at: int, done_s: float
) -> tuple[float, int, bool]:
    """The begin of a visit whose trip lies in its period, or inf; the stop after it; and whether it has queued."""
    opener, before, queued = stops[at], stops[at - 1], False
    lead_s = drive_s(loader, opener.leg_m - before.apron_m)
    length_s = out_s(loader, opener, lead_s, opener.service_s)
    from_s = max(done_s + way_s(loader, before), opener.open_s - lead_s)
    row = first_period(periods, from_s, length_s)
    while row < len(periods) and periods[row].begin_s <= opener.close_s + EPSILON_S:
        begin_s = max(max(from_s, periods[row].begin_s) + lead_s, opener.open_s)
        end = _visit_end(stops, loader, at, begin_s, periods[row].end_s)
        begin_s, leave_s, waited = _enter(stops, docks, bookings, loader, route, at, end, begin_s)
        queued |= waited
        if not waited or leave_s <= periods[row].end_s + EPSILON_S:
            return begin_s, end, queued
        # The queue outlasts the period, so the loader does not set out until a later one.
        row = max(row + 1, period_at(periods, begin_s))
        if row < len(periods):
            row = first_period(periods, periods[row].begin_s, length_s)
    return math.inf, at, queued


@inline
def _begin_visit(
    stops: Table, docks: Table, bookings: Table, periods: Table, loader: Record, route: int, at: int, done_s: float
) -> tuple[float, int, bool]:
    """As `_enter_between_breaks`, for any loader."""
    if loader.has_breaks:
        return _enter_between_breaks(stops, docks, bookings, periods, loader, route, at, done_s)
    end = at + 1
    while stops[end].joined:
        end += 1
    begin_s = unbroken_begin(loader, done_s, stops[at].leg_m, stops[at].open_s)
    begin_s, _, queued = _enter(stops, docks, bookings, loader, route, at, end, begin_s)
    return begin_s, end, queued


@inline
def _work_off(stops: Table, loader: Record, at: int, end: int, begin_s: float) -> int:
    """Write down the times of a visit. Returns the line that misses its window, or NONE."""
    opener = stops[at]
    for index in range(at, end):
        line = stops[index]
        line.begin_s = max(begin_s, line.open_s)
        if line.begin_s > line.close_s + EPSILON_S:
            return index
        begin_s = line.begin_s + line.service_s
    opener.enter_s, opener.leave_s = opener.begin_s - way_s(loader, opener), begin_s + way_s(loader, opener)
    return NONE


@inline
def _period_begin_s(periods: Table, at_s: float) -> float:
    row = period_at(periods, at_s - ROUNDING_S)
    return periods[row].begin_s if row < len(periods) else math.inf


@inner
def _set_out(periods: Table, ways: Ways, loader: Record, before: Record, stop: Record, done_s: float) -> float:
    """Give a stop the leg of its soonest drive. Returns `done_s`, put off by any wait for a road."""
    way_out_s = way_s(loader, before)
    drive = soonest_drive(periods, ways, loader, before.place, stop.place, done_s + way_out_s, EPSILON_S)
    stop.leg_m = leg_m(before, drive.metres, stop)
    return drive.depart_s - way_out_s


@inner
def _last_drive(periods: Table, ways: Ways, loader: Record, before: Record, end: Record) -> Drive:
    """The soonest drive to a route's end. One that must end at a certain moment lies in the period of that."""
    from_s = out_s(loader, before, before.begin_s, before.service_s)
    from_s = max(from_s, _period_begin_s(periods, end.open_s)) if end.open_s else from_s
    return soonest_drive(periods, ways, loader, before.place, end.place, from_s, EPSILON_S)


@inner
def set_detour(periods: Table, ways: Ways, loader: Record, before: Record, stop: Record) -> float:
    """Give a stop that opens a timed visit, or ends a route, its leg while roads are closed. Returns its arrival."""
    own = periods[loader.first_period : loader.end_period]
    if stop.kind == END:
        drive = _last_drive(own, ways, loader, before, stop)
    else:
        free_s = max(out_s(loader, before, before.begin_s, before.service_s), _period_begin_s(own, stop.leave_s))
        drive = drive_for(own, ways, loader, before.place, stop.place, free_s, stop.arrive_s)
    stop.leg_m, stop.arrive_s = leg_m(before, drive.metres, stop), drive.depart_s + drive_s(loader, drive.metres)
    return stop.arrive_s


@inline
def _end_s(periods: Table, ways: Ways, loader: Record, before: Record, end: Record) -> float:
    done_s = before.begin_s + before.service_s
    if may_detour(ways, before.place, end.place):
        return set_detour(periods, ways, loader, before, end)
    if loader.has_breaks and end.leg_m > before.apron_m:
        return next_begin(periods, loader, done_s, before.apron_m, end.leg_m, end, 0.0)
    return unbroken_begin(loader, done_s, end.leg_m, 0.0)


@inner
def time_visits(
    stops: Table,
    docks: Table,
    bookings: Table,
    periods: Table,
    ways: Ways,
    loader: Record,
    route: int,
    at: int,
    last: int,
) -> Timing:
    """Time the visits from `at` on, each as soon as it can be, until one beyond `last` keeps its time.

    Lines that a break cuts off get a visit of their own after it. No queue is followed beyond `latest_s`.
    """
    queued = regrouped = len(ways.closed) > 0
    own = periods[loader.first_period : loader.end_period]
    while stops[at].kind != END:
        opener, before, parted = stops[at], stops[at - 1], stops[at].joined
        if loader.has_breaks and parted:
            opener.joined, opener.leg_m, regrouped = False, 2 * opener.apron_m, True
        done_s, detours = before.begin_s + before.service_s, may_detour(ways, before.place, opener.place)
        while True:
            done_s = _set_out(own, ways, loader, before, opener, done_s) if detours else done_s
            begin_s, end, waited = _begin_visit(stops, docks, bookings, own, loader, route, at, done_s)
            # A trip that is put off to a later period may find other roads closed.
            since_s = _period_begin_s(own, begin_s + opener.service_s) - way_s(loader, before) if detours else done_s
            if not done_s + EPSILON_S < since_s < math.inf:
                break
            done_s = since_s
        queued |= waited
        if end == at:
            return Timing(at, queued, regrouped)
        if at > last and begin_s == opener.begin_s and not parted:
            if detours:
                set_detour(periods, ways, loader, before, opener)
            return Timing(NONE, queued, regrouped)
        for index in range(at + 1, end if loader.has_breaks else 0):
            regrouped |= not stops[index].joined
            stops[index].joined, stops[index].leg_m = True, 0.0
        missed = _work_off(stops, loader, at, end, begin_s)
        if missed != NONE:
            return Timing(missed, queued, regrouped)
        if detours:
            set_detour(periods, ways, loader, before, opener)
        at = end
    in_time = _end_s(periods, ways, loader, stops[at - 1], stops[at]) <= stops[at].close_s + EPSILON_S
    return Timing(NONE if in_time else at, queued, regrouped)


@inline
def set_free_times(stops: Table, periods: Table, loader: Record, head: int, tail: int) -> None:
    """Give the stops of a timed route their `free_s`."""
    queued = False
    for at in range(head + 1, tail + 1):
        before, stop = stops[at - 1], stops[at]
        stop.free_s = stop.begin_s + stop.service_s
        if not stop.joined:
            queued = stop.enter_s > stop.arrive_s + EPSILON_S
        if at < tail and stops[at + 1].joined and not queued:
            # The line may have been put off for the sake of a later one, which an insertion would part it from.
            stop.free_s = unbroken_begin(loader, before.free_s, stop.leg_m, stop.open_s) + stop.service_s
    for at in range(head + 1, tail if loader.has_breaks else 0):
        before, stop = stops[at - 1], stops[at]
        if stop.free_s < stop.begin_s + stop.service_s:
            begin_s = next_begin(periods, loader, before.free_s, before.apron_m, stop.leg_m, stop, stop.service_s)
            stop.free_s = min(begin_s, stop.begin_s) + stop.service_s


@inline
def set_latest_times(stops: Table, periods: Table, loader: Record, head: int, tail: int) -> None:
    """Give the stops of a route their `latest_s`."""
    row, stops[tail].latest_s = NONE, stops[tail].close_s
    for at in range(tail - 1, head, -1):
        stop, after = stops[at], stops[at + 1]
        if loader.has_breaks:
            metres = shortest_leg(loader, stop, after)
            done_s, row = done_by(periods, loader, row, after.latest_s, stop.apron_m, metres, after, after.service_s)
        else:
            done_s = unbroken_done_by(loader, after.latest_s, after.leg_m)
        stop.latest_s = min(stop.close_s, done_s - stop.service_s)


@inline
def _in_one_period(periods: Table, from_s: float, until_s: float) -> bool:
    row = period_at(periods, until_s - ROUNDING_S)
    return row < len(periods) and periods[row].begin_s <= from_s + ROUNDING_S


@inner
def still_holds(stops: Table, periods: Table, loader: Record, head: int, tail: int) -> bool:
    """Whether times that were read from a plan are still possible, other routes apart, and no load is too much."""
    own, opener = periods[loader.first_period : loader.end_period], stops[head]
    for at in range(head + 1, tail):
        before, stop = stops[at - 1], stops[at]
        ready_s, way_in_s = (
            unbroken_begin(loader, before.begin_s + before.service_s, stop.leg_m, 0.0),
            way_s(loader, stop),
        )
        overrun_s = max(max(ready_s, stop.open_s) - stop.begin_s, stop.begin_s - stop.close_s)
        if not stop.joined:
            opener, depart_s = stop, stop.arrive_s - drive_s(loader, stop.leg_m - stop.apron_m - before.apron_m)
            overrun_s = max(overrun_s, ready_s - way_in_s - stop.arrive_s, abs(stop.begin_s - way_in_s - stop.enter_s))
            overrun_s = max(overrun_s, stop.arrive_s - stop.enter_s)
            if loader.has_breaks and not _in_one_period(own, depart_s, stop.leave_s):
                return False
        if not stops[at + 1].joined:
            overrun_s = max(overrun_s, abs(out_s(loader, stop, stop.begin_s, stop.service_s) - opener.leave_s))
        if overrun_s > ROUNDING_S or is_overloaded(loader, stop.load):
            return False
    last, end = stops[tail - 1], stops[tail]
    free_s, home_s = out_s(loader, last, last.begin_s, last.service_s), drive_s(loader, end.leg_m - last.apron_m)
    free_s = max(free_s, end.arrive_s - home_s)  # it may have to wait for a road
    row = first_period(own, free_s - ROUNDING_S, home_s)
    return tail == head + 1 or (row < len(own) and max(free_s, own[row].begin_s) + home_s <= end.close_s + ROUNDING_S)
