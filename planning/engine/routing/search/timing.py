"""The legs and times of one route. Other loaders' bookings stay where they are, so no change spreads."""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.routing.search.docks import next_entry
from planning.engine.routing.search.pruning import update_bounds
from planning.engine.routing.search.records import FOREVER_S, NONE, SLACK_S, Record, Table, Workspace
from planning.engine.rules.calendars import HAIR_S, period_at
from planning.engine.rules.working_time import begin_after, done_by, first_period
from planning.engine.terrain.ways import Ways, distance


class Timing(NamedTuple):
    missed: int  # the stop whose window was missed, or NONE
    queued: bool
    regrouped: bool  # a break has parted a visit, or one that it had parted is whole again


@inline
def joins(before: Record, after: Record, pace: float) -> bool:
    """Whether two stops in a row share a visit: not when their windows would make the loader wait in the dock.

    Without an apron nothing is gained by sharing, and separate stops fit a timetable more easily.
    """
    return (
        before.place == after.place
        and before.apron_m * after.apron_m > 0
        and after.open_s <= before.deadline_s + before.apron_m * pace
    )


@inline
def leg_between(ways: Ways, before: Record, after: Record, pace: float) -> float:
    if after.place == NONE:
        return before.apron_m
    if joins(before, after, pace):
        return 0.0
    return before.apron_m + distance(ways, before.place, after.place) + after.apron_m


@inline
def shortest_leg(before: Record, stop: Record, pace: float) -> float:
    """A stop's leg if no break parts it from the one before."""
    return 0.0 if joins(before, stop, pace) else stop.leg_m


@inline
def soonest_begin(
    periods: Table, done_s: float, apron_m: float, leg_m: float, spot: Record, service_s: float, pace: float
) -> float:
    """When a line at a stop, lot or demand can begin, after one that is done at `done_s` behind `apron_m`."""
    return begin_after(periods, done_s, apron_m * pace, leg_m * pace, spot.apron_m * pace, spot.open_s, service_s)


@inner
def connect(ways: Ways, stops: Table, at: int, pace: float) -> None:
    """Give a stop the leg from its new predecessor."""
    before, stop = stops[at - 1], stops[at]
    stop.joined, stop.leg_m = joins(before, stop, pace), leg_between(ways, before, stop, pace)


@inline
def loading_opens_s(demand: Record, lot: Record) -> float:
    """For a firm demand, not before its own window: over a horizon of weeks a loader would serve as a store."""
    return max(lot.open_s, demand.open_s) if demand.firm else lot.open_s


@inner
def describe(stop: Record, parcel: Record, demand: Record, lot: Record, pace: float) -> None:
    """Fill in where, when and what a stop handles; `stop.loads` says which end of the parcel it is."""
    if stop.loads:
        stop.place, stop.x, stop.y, stop.apron_m = lot.place, lot.x, lot.y, lot.apron_m
        stop.open_s, stop.deadline_s, stop.close_s = loading_opens_s(demand, lot), lot.deadline_s, lot.deadline_s
        stop.service_s = parcel.quantity * demand.load_s
    else:
        stop.place, stop.x, stop.y, stop.apron_m = demand.place, demand.x, demand.y, demand.apron_m
        stop.open_s, stop.deadline_s = demand.open_s, FOREVER_S if parcel.late else demand.deadline_s
        stop.service_s = parcel.quantity * demand.unload_s
        stop.close_s = stop.deadline_s - stop.service_s - stop.apron_m * pace
    change = parcel.quantity if stop.loads else -parcel.quantity
    stop.change_kg, stop.change_m3 = change * demand.unit_kg, change * demand.unit_m3
    stop.late_rate = parcel.quantity * demand.worth if parcel.late and not stop.loads else 0.0
    stop.due_s = demand.deadline_s


@inline
def visit_start(stops: Table, head: int, at: int) -> int:
    """The first stop that a change at `at` can retime: the one that opens the visit before."""
    at = max(at - 1, head + 1)
    while stops[at].joined:
        at -= 1
    return at


@inline
def _enter(
    stops: Table, docks: Table, bookings: Table, route: int, pace: float, at: int, end: int, begin_s: float
) -> tuple[float, float, bool]:
    """For a visit that could begin at `begin_s`: when it does, when it is out again, and whether it has queued."""
    opener, queued = stops[at], False
    way_s = opener.apron_m * pace

    # For the first line: the soonest begin that avoids waiting inside, and the latest that keeps all windows.
    handling_s, smooth_s, limit_s, pressing = 0.0, 0.0, math.inf, False
    for index in range(at, end):
        line = stops[index]
        smooth_s, limit_s = max(smooth_s, line.open_s - handling_s), min(limit_s, line.close_s - handling_s)
        handling_s += line.service_s
        pressing |= line.late_rate > 0
    if not pressing:
        begin_s = max(begin_s, min(smooth_s, limit_s))
    opener.arrive_s = begin_s - way_s

    dock = docks[opener.place]
    while dock.docks and begin_s <= limit_s + SLACK_S:
        enter_s = begin_s - way_s
        free_s = next_entry(bookings, dock, route, enter_s, max(begin_s, smooth_s) + handling_s + way_s)
        if free_s == enter_s:
            break
        begin_s, queued = free_s + way_s, True
    return begin_s, max(begin_s, smooth_s) + handling_s + way_s, queued


@inline
def _work_off(stops: Table, pace: float, at: int, end: int, begin_s: float) -> int:
    """Write down the times of a visit. Returns the line that misses its window, or NONE."""
    opener = stops[at]
    for index in range(at, end):
        line = stops[index]
        line.begin_s = max(begin_s, line.open_s)
        if line.begin_s > line.close_s + SLACK_S:
            return index
        begin_s = line.begin_s + line.service_s
    opener.enter_s, opener.leave_s = opener.begin_s - opener.apron_m * pace, begin_s + opener.apron_m * pace
    return NONE


@inner
def retime(
    stops: Table, docks: Table, bookings: Table, route: int, pace: float, at: int, last: int, tail: int
) -> Timing:
    """Time the visits from `at` on, each as soon as it can be, until one beyond `last` keeps its time."""
    queued = False
    while at < tail:
        opener, before, end = stops[at], stops[at - 1], at + 1
        while stops[end].joined:
            end += 1
        begin_s = max(before.begin_s + before.service_s + opener.leg_m * pace, opener.open_s)
        begin_s, _, waited = _enter(stops, docks, bookings, route, pace, at, end, begin_s)
        queued |= waited
        if at > last and begin_s == opener.begin_s:
            return Timing(NONE, queued, False)
        missed = _work_off(stops, pace, at, end, begin_s)
        if missed != NONE:
            return Timing(missed, queued, False)
        at = end
    before = stops[tail - 1]
    in_time = before.begin_s + before.service_s + stops[tail].leg_m * pace <= stops[tail].close_s + SLACK_S
    return Timing(NONE if in_time else tail, queued, False)


@inline
def _visit_end(stops: Table, pace: float, at: int, begin_s: float, break_s: float) -> int:
    """The stop after the last that can share the visit which `at` opens, if it must be out again by `break_s`."""
    done_s, end = begin_s + stops[at].service_s, at + 1
    while stops[end].joined or joins(stops[end - 1], stops[end], pace):
        done_s = max(done_s, stops[end].open_s) + stops[end].service_s
        if done_s + stops[at].apron_m * pace > break_s + HAIR_S:
            break
        end += 1
    return end


@inner
def retime_between_breaks(
    stops: Table, docks: Table, bookings: Table, periods: Table, route: int, pace: float, at: int, last: int, tail: int
) -> Timing:
    """As `retime`, with each trip and its visit inside one period. Lines that a break cuts off get a visit after it."""
    queued = regrouped = False
    while at < tail:
        opener, before = stops[at], stops[at - 1]
        parted = opener.joined
        if parted:
            opener.joined, opener.leg_m, regrouped = False, 2 * opener.apron_m, True
        lead_s = (opener.leg_m - before.apron_m) * pace
        length_s = lead_s + opener.service_s + opener.apron_m * pace
        from_s = max(before.begin_s + before.service_s + before.apron_m * pace, opener.open_s - lead_s)
        row = first_period(periods, from_s, length_s)
        while True:
            if row == len(periods) or periods[row].begin_s > opener.close_s + SLACK_S:
                return Timing(at, queued, regrouped)
            begin_s = max(max(from_s, periods[row].begin_s) + lead_s, opener.open_s)
            end = _visit_end(stops, pace, at, begin_s, periods[row].end_s)
            begin_s, leave_s, waited = _enter(stops, docks, bookings, route, pace, at, end, begin_s)
            queued |= waited
            if not waited or leave_s <= periods[row].end_s + HAIR_S:
                break
            # The queue outlasts the period, so the loader does not set out until a later one.
            row = max(row + 1, period_at(periods, begin_s))
            if row < len(periods):
                row = first_period(periods, periods[row].begin_s, length_s)
        if at > last and begin_s == opener.begin_s and not parted:
            return Timing(NONE, queued, regrouped)
        for line in stops[at + 1 : end]:
            regrouped |= not line.joined
            line.joined, line.leg_m = True, 0.0
        missed = _work_off(stops, pace, at, end, begin_s)
        if missed != NONE:
            return Timing(missed, queued, regrouped)
        at = end
    before, stop = stops[tail - 1], stops[tail]
    there_s = before.begin_s + before.service_s + stop.leg_m * pace
    if stop.leg_m > before.apron_m:
        there_s = soonest_begin(periods, before.begin_s + before.service_s, before.apron_m, stop.leg_m, stop, 0.0, pace)
    return Timing(NONE if there_s <= stop.close_s + SLACK_S else tail, queued, regrouped)


@inner
def _mind_breaks(stops: Table, periods: Table, head: int, tail: int, pace: float) -> None:
    """Narrow each stop's soonest and latest time to what the calendar allows."""
    for at in range(head + 1, tail):
        before, stop = stops[at - 1], stops[at]
        if stop.free_s < stop.begin_s + stop.service_s:
            begin_s = soonest_begin(periods, before.free_s, before.apron_m, stop.leg_m, stop, stop.service_s, pace)
            stop.free_s = min(begin_s, stop.begin_s) + stop.service_s
    row = NONE
    for at in range(tail - 1, head, -1):
        stop, after = stops[at], stops[at + 1]
        leg_s, way_s = shortest_leg(stop, after, pace) * pace, after.apron_m * pace
        done_s, row = done_by(periods, row, after.latest_s, stop.apron_m * pace, leg_s, way_s, after.service_s)
        stop.latest_s = min(stop.close_s, done_s - stop.service_s)


@inner
def refresh(space: Workspace, index: int) -> None:
    """Recount what the insertion screen reads from a timed route, and carry its change of cost into the score."""
    stops, route, score = space.stops, space.routes[index], space.state[0].now
    head, tail, pace = route.base, route.base + route.size - 1, route.pace
    before = stops[head]
    work = lateness = 0.0
    queued = False
    for at in range(head + 1, tail + 1):
        stop = stops[at]
        work += (route.tare_kg + before.kg) * stop.leg_m
        stop.kg, stop.m3 = before.kg + stop.change_kg, before.m3 + stop.change_m3
        stop.along_m = before.along_m + stop.leg_m
        stop.busy_s = before.busy_s + stop.leg_m * pace + stop.service_s
        stop.free_s = stop.begin_s + stop.service_s
        way_s = stop.apron_m * pace
        if stop.late_rate > 0:
            lateness += stop.late_rate * max(0.0, stop.free_s + way_s - stop.due_s)
        if not stop.joined:
            queued = stop.enter_s > stop.arrive_s + SLACK_S
        if at < tail and stops[at + 1].joined and not queued:
            # The line may have been put off for the sake of a later one, which an insertion would part it from.
            stop.free_s = max(before.free_s + stop.leg_m * pace, stop.open_s) + stop.service_s
        before = stop
    after = stops[tail]
    after.latest_s = after.close_s
    for at in range(tail - 1, head, -1):
        stop = stops[at]
        stop.latest_s = min(stop.close_s, after.latest_s - after.leg_m * pace - stop.service_s)
        stop.late_behind = after.late_behind + stop.late_rate
        after = stop
    if route.has_breaks:
        _mind_breaks(stops, space.periods[route.first_period : route.end_period], head, tail, pace)
    update_bounds(space, index)
    score.work += work - route.work
    score.lateness += lateness - route.lateness
    route.work, route.lateness = work, lateness


@inline
def retime_route(space: Workspace, index: int, head: int, size: int, first: int, last: int) -> Timing:
    """Retime a route, or a draft of it at `head`, whose stops from `first` to `last` have changed."""
    route, start, tail = space.routes[index], visit_start(space.stops, head, first), head + size - 1
    if route.has_breaks:
        periods = space.periods[route.first_period : route.end_period]
        return retime_between_breaks(
            space.stops, space.docks, space.bookings, periods, index, route.pace, start, last, tail
        )
    return retime(space.stops, space.docks, space.bookings, index, route.pace, start, last, tail)
