"""The second screen for a loader with a calendar: what its breaks leave of an insertion, and how late they make it.

The first screen takes no notice of breaks. They only ever delay, so it lets through all that can be done.
"""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.routing.search.records import FOREVER_S, NOTHING, SLACK_S, Record, Table
from planning.engine.routing.search.timing import shortest_leg, soonest_begin
from planning.engine.rules.calendars import period_at

HALVINGS = 24  # in the search for the largest quantity that fits
LOOK_AHEAD = 32  # stops for which a delay to late deliveries is followed; beyond, it is taken to stay the same


class Placed(NamedTuple):
    """A parcel in a route, all but its quantity."""

    demand: Record
    lot: Record
    pickup: Record
    position: Record
    pace: float


@inline
def _knock_on(stops: Table, periods: Table, at: int, begin_s: float, pace: float) -> float:
    """The lateness that is added from a stop on if it begins at `begin_s`. A minute's delay can cost a night."""
    lateness, end = 0.0, at + LOOK_AHEAD
    while at < end and stops[at].late_behind > 0 and begin_s > stops[at].begin_s:
        stop, after = stops[at], stops[at + 1]
        lateness += stop.late_rate * (begin_s - stop.begin_s)
        leg_m = shortest_leg(stop, after, pace)
        begin_s = soonest_begin(periods, begin_s + stop.service_s, stop.apron_m, leg_m, after, after.service_s, pace)
        at += 1
    return lateness + stops[at].late_behind * min(max(0.0, begin_s - stops[at].begin_s), FOREVER_S)


@inner
def _drive(stops: Table, periods: Table, placed: Placed, quantity: float, deadline_s: float) -> tuple[float, float]:
    """With free docks: when the quantity is delivered (inf if a window breaks), and how much later others get."""
    demand, lot, pickup, position, pace = placed
    before, load_s, unload_s = stops[pickup.after], quantity * demand.load_s, quantity * demand.unload_s
    begin_s = soonest_begin(periods, before.free_s, before.apron_m, pickup.in_m, lot, load_s, pace)
    if begin_s > lot.deadline_s + SLACK_S / 10:
        return math.inf, 0.0
    done_s, apron_m, lateness = begin_s + load_s, lot.apron_m, 0.0
    for at in range(pickup.after + 1, position.after + 1):
        stop = stops[at]
        leg_m = pickup.out_m if at == pickup.after + 1 else shortest_leg(stops[at - 1], stop, pace)
        begin_s = soonest_begin(periods, done_s, apron_m, leg_m, stop, stop.service_s, pace)
        if begin_s > stop.latest_s + SLACK_S / 10:
            return math.inf, 0.0
        done_s, apron_m = begin_s + stop.service_s, stop.apron_m
        lateness += stop.late_rate * max(0.0, begin_s - stop.begin_s)
        if done_s <= stop.free_s:  # a wait has swallowed the delay
            done_s, apron_m = stops[position.after].free_s, stops[position.after].apron_m
            break
    leg_m = pickup.direct_m if position.after == pickup.after else position.in_m
    done_s = soonest_begin(periods, done_s, apron_m, leg_m, demand, unload_s, pace) + unload_s
    out_s, after = done_s + demand.apron_m * pace, stops[position.after + 1]
    begin_s = soonest_begin(periods, done_s, demand.apron_m, position.out_m, after, after.service_s, pace)
    if out_s > deadline_s + SLACK_S / 10 or begin_s > after.latest_s + SLACK_S / 10:
        return math.inf, 0.0
    return out_s, lateness + _knock_on(stops, periods, position.after + 1, begin_s, pace)


@inline
def _between(demand: Record, low: float, high: float) -> float:
    return (low + high) / 2 if demand.divisible else float(math.floor((low + high) / 2))


@inner
def fit_between_breaks(
    stops: Table, periods: Table, placed: Placed, least: float, most: float, deadline_s: float
) -> tuple[float, float]:
    """The largest quantity from `least` to `most` that the calendar allows, or 0, and the lateness that it adds."""
    demand = placed.demand
    low = least if demand.divisible else float(math.ceil(least))
    low = most if low > most - NOTHING else low
    out_s, knock_on = _drive(stops, periods, placed, low, deadline_s)
    if out_s == math.inf:
        return 0.0, 0.0
    if deadline_s > demand.deadline_s and low < most:
        # Of a late delivery, what can come in this period does not wait for a longer one.
        deadline_s = min(deadline_s, periods[period_at(periods, out_s - 2 * SLACK_S)].end_s + SLACK_S)
    tried = high = most
    for _ in range(HALVINGS):
        if tried <= low:
            break
        times = _drive(stops, periods, placed, tried, deadline_s)
        if times[0] < math.inf:
            low, (out_s, knock_on) = tried, times
        else:
            high = tried
        tried = _between(demand, low, high)
    return low, knock_on + low * demand.worth * max(0.0, out_s - demand.deadline_s - SLACK_S)
