"""One step of a route, forwards and backwards: from the end of one line to the begin of the next.

A step leaves a dock that lies `apron_m` behind its entrance, and drives `leg_m` to the dock of a spot, whose line
cannot begin before its `open_s`. A leg of 0 behind an apron continues the visit before, unless a break parts the two.
The drive home is a step to a line that has no way in and handles nothing. `periods` are those of the whole fleet.
"""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.records import Record, Table
from planning.engine.rules.calendars import span_from
from planning.engine.rules.docks import DockTimetable, first_entry
from planning.engine.rules.tolerances import EPSILON_S, TRIAL_S
from planning.engine.rules.travel import drive_s, way_s
from planning.engine.rules.working_time import first_fit, last_period, next_break_s


class Spot(NamedTuple):
    """Where a line is, and from when. Stops, lots and demands have these fields too."""

    place: int
    apron_m: float
    open_s: float


class Queued(NamedTuple):
    begin_s: float
    arrive_s: float  # at the entrance, on the trip that is made
    longest_s: float  # of its queues, one that put the trip off to a later period included
    longest_from_s: float


@inline
def unbroken_begin(loader: Record, done_s: float, leg_m: float, open_s: float) -> float:
    """The soonest begin if no break is in the way."""
    return max(done_s + drive_s(loader, leg_m), open_s)


@inline
def unbroken_done_by(loader: Record, begin_s: float, leg_m: float) -> float:
    """The last end of the line before that allows this begin, if no break is in the way."""
    return begin_s - drive_s(loader, leg_m)


@inline
def out_s(loader: Record, spot: Record, begin_s: float, service_s: float) -> float:
    """When the loader could be out again after a line. This is what a due time is held against."""
    return begin_s + service_s + way_s(loader, spot)


@inline
def last_begin_s(loader: Record, spot: Record, out_by_s: float, service_s: float) -> float:
    return out_by_s - service_s - way_s(loader, spot)


@inner
def _between_breaks(
    periods: Table, done_s: float, way_out_s: float, leg_s: float, way_in_s: float, open_s: float, service_s: float
) -> float:
    if leg_s == 0 and way_in_s > 0 and done_s < math.inf:
        begin_s = max(done_s, open_s)
        if first_fit(periods, done_s, begin_s - done_s + service_s + way_in_s) == done_s:
            return begin_s
        leg_s = 2 * way_in_s
    lead_s = leg_s - way_out_s
    return first_fit(periods, max(done_s + way_out_s, open_s - lead_s), lead_s + service_s + way_in_s) + lead_s


@inline
def next_begin(
    periods: Table, loader: Record, done_s: float, apron_m: float, leg_m: float, spot: Record, service_s: float
) -> float:
    """The soonest that a line begins if docks are free; inf if the loader has no period for it."""
    if not loader.has_breaks:
        return unbroken_begin(loader, done_s, leg_m, spot.open_s)
    way_out_s, leg_s, own = (
        drive_s(loader, apron_m),
        drive_s(loader, leg_m),
        periods[loader.first_period : loader.end_period],
    )
    return _between_breaks(own, done_s, way_out_s, leg_s, way_s(loader, spot), spot.open_s, service_s)


@inline
def done_by(
    periods: Table,
    loader: Record,
    row: int,
    latest_s: float,
    apron_m: float,
    leg_m: float,
    spot: Record,
    service_s: float,
) -> tuple[float, int]:
    """The last `done_s` for which `next_begin` is no later than `latest_s`, or -inf.

    For a pass backwards along a route, it takes and returns the period that the line would lie in; -1 if not known.
    """
    if not loader.has_breaks:
        return unbroken_done_by(loader, latest_s, leg_m), row
    own, leg_s, way_in_s = periods[loader.first_period : loader.end_period], drive_s(loader, leg_m), way_s(loader, spot)
    lead_s = leg_s - drive_s(loader, apron_m) if leg_s > 0 else way_in_s
    by_s, length_s = latest_s - lead_s, lead_s + service_s + way_in_s
    if row < 0 or own[row].begin_s > by_s or by_s + length_s > own[row].end_s:
        row = last_period(own, by_s, length_s)
    return (min(by_s, own[row].end_s - length_s) + lead_s - leg_s if row >= 0 else -math.inf), row


@inner
def begin_at_best(
    periods: Table, loader: Record, done_s: float, apron_m: float, between_m: float, spot: Record, service_s: float
) -> float:
    """A begin that no route beats, whatever other work takes the loader part of the way: as if drives could pause."""
    own, there_s = periods[loader.first_period : loader.end_period], done_s + drive_s(loader, apron_m)
    if drive_s(loader, between_m) > TRIAL_S:
        there_s = span_from(own, there_s, drive_s(loader, between_m))[1]
    return _between_breaks(own, there_s, 0.0, way_s(loader, spot), way_s(loader, spot), spot.open_s, service_s)


@inner
def queued_begin(
    periods: Table,
    timetable: DockTimetable,
    loader: Record,
    route: int,
    done_s: float,
    apron_m: float,
    leg_m: float,
    spot: Record,
    service_s: float,
    limit_s: float,
) -> Queued:
    """`next_begin` behind the other routes' bookings. No later period is tried for a begin beyond `limit_s`."""
    begin_s = next_begin(periods, loader, done_s, apron_m, leg_m, spot, service_s)
    way_in_s, arrive_s, longest_s, longest_from_s = way_s(loader, spot), math.inf, 0.0, 0.0
    while begin_s < math.inf:
        arrive_s, leave_s = begin_s - way_in_s * (leg_m > 0), out_s(loader, spot, begin_s, service_s)
        queue_s = first_entry(timetable, spot.place, route, arrive_s, leave_s - arrive_s) - arrive_s
        begin_s += queue_s
        if queue_s > longest_s:
            longest_s, longest_from_s = queue_s, arrive_s
        break_s = next_break_s(periods[loader.first_period : loader.end_period], leave_s)
        if not queue_s or leave_s + queue_s <= break_s + EPSILON_S or begin_s > limit_s:
            break
        # The queue outlasts the period, so the loader does not set out until a later one.
        apron_m, leg_m = 0.0, max(leg_m - apron_m, spot.apron_m)
        begin_s = next_begin(periods, loader, break_s + 2 * EPSILON_S, apron_m, leg_m, spot, service_s)
    return Queued(begin_s, arrive_s, longest_s, longest_from_s)


@inline
def stays_on(
    periods: Table, timetable: DockTimetable, loader: Record, route: int, done_s: float, spot: Record, service_s: float
) -> float:
    """When a further line of a visit begins; inf if a break or another loader's booking ends the visit before it."""
    begin_s, was_out_s = max(done_s, spot.open_s), done_s + way_s(loader, spot)
    longer_s = out_s(loader, spot, begin_s, service_s) - was_out_s
    has_dock = first_entry(timetable, spot.place, route, was_out_s, longer_s) == was_out_s
    in_period = (
        was_out_s + longer_s <= next_break_s(periods[loader.first_period : loader.end_period], was_out_s) + EPSILON_S
    )
    return begin_s if has_dock and in_period else math.inf
