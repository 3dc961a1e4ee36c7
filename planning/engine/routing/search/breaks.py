"""The second screen for a loader with a calendar: what its breaks leave of an insertion, and how late they make it.

The first screen takes no notice of breaks. They only ever delay, so it lets through all that can be done.
"""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.records import Record, Table
from planning.engine.rules.goods import whole
from planning.engine.rules.service import loading_s, unloading_s
from planning.engine.rules.timing import next_begin, out_s
from planning.engine.rules.tolerances import EPSILON_QTY, EPSILON_S, FOREVER_S, SCREEN_S
from planning.engine.rules.visits import shortest_leg
from planning.engine.rules.working_time import next_break_s

HALVINGS = 24  # in the search for the largest quantity that fits
LOOK_AHEAD = 32  # stops for which a delay to late deliveries is followed; beyond, it is taken to stay the same


class Placed(NamedTuple):
    """A parcel in a route, all but its quantity."""

    route: Record
    demand: Record
    lot: Record
    pickup: Record
    drop: Record


@inline
def _knock_on(stops: Table, periods: Table, route: Record, at: int, begin_s: float) -> float:
    """The lateness that is added from a stop on if it begins at `begin_s`. A minute's delay can cost a night."""
    lateness, end = 0.0, at + LOOK_AHEAD
    while at < end and stops[at].late_behind > 0 and begin_s > stops[at].begin_s:
        stop, after = stops[at], stops[at + 1]
        lateness += stop.late_rate * (begin_s - stop.begin_s)
        leg_m = shortest_leg(route, stop, after)
        begin_s = next_begin(periods, route, begin_s + stop.service_s, stop.apron_m, leg_m, after, after.service_s)
        at += 1
    return lateness + stops[at].late_behind * min(max(0.0, begin_s - stops[at].begin_s), FOREVER_S)


@inner
def _follow(stops: Table, periods: Table, placed: Placed, quantity: float, deadline_s: float) -> tuple[float, float]:
    """With free docks: when the quantity is delivered (inf if a window breaks), and how much later others get."""
    route, demand, lot, pickup, drop = placed
    before, load_s, unload_s = (
        stops[pickup.after],
        loading_s(demand.goods, quantity),
        unloading_s(demand.goods, quantity),
    )
    begin_s = next_begin(periods, route, before.free_s, before.apron_m, pickup.in_m, lot, load_s)
    if begin_s > lot.deadline_s + SCREEN_S:
        return math.inf, 0.0
    done_s, apron_m, lateness = begin_s + load_s, lot.apron_m, 0.0
    for at in range(pickup.after + 1, drop.after + 1):
        stop = stops[at]
        leg_m = pickup.out_m if at == pickup.after + 1 else shortest_leg(route, stops[at - 1], stop)
        begin_s = next_begin(periods, route, done_s, apron_m, leg_m, stop, stop.service_s)
        if begin_s > stop.latest_s + SCREEN_S:
            return math.inf, 0.0
        done_s, apron_m = begin_s + stop.service_s, stop.apron_m
        lateness += stop.late_rate * max(0.0, begin_s - stop.begin_s)
        if done_s <= stop.free_s:  # a wait has swallowed the delay
            done_s, apron_m = stops[drop.after].free_s, stops[drop.after].apron_m
            break
    leg_m, after = pickup.direct_m if drop.after == pickup.after else drop.in_m, stops[drop.after + 1]
    begin_s = next_begin(periods, route, done_s, apron_m, leg_m, demand, unload_s)
    there_s = out_s(route, demand, begin_s, unload_s)
    begin_s = next_begin(periods, route, begin_s + unload_s, demand.apron_m, drop.out_m, after, after.service_s)
    if there_s > deadline_s + SCREEN_S or begin_s > after.latest_s + SCREEN_S:
        return math.inf, 0.0
    return there_s, lateness + _knock_on(stops, periods, route, drop.after + 1, begin_s)


@inner
def fit_between_breaks(
    stops: Table, periods: Table, placed: Placed, least: float, most: float, deadline_s: float
) -> tuple[float, float]:
    """The largest quantity from `least` to `most` that the calendar allows, or 0, and the lateness that it adds."""
    route, demand = placed.route, placed.demand
    low = least if demand.goods.divisible else float(math.ceil(least))
    low = most if low > most - EPSILON_QTY else low
    there_s, knock_on = _follow(stops, periods, placed, low, deadline_s)
    if there_s == math.inf:
        return 0.0, 0.0
    if deadline_s > demand.deadline_s and low < most:
        # Of a late delivery, what can come in this period does not wait for a longer one.
        deadline_s = min(deadline_s, next_break_s(periods[route.first_period : route.end_period], there_s) + EPSILON_S)
    tried = high = most
    for _ in range(HALVINGS):
        if tried <= low:
            break
        times = _follow(stops, periods, placed, tried, deadline_s)
        if times[0] < math.inf:
            low, (there_s, knock_on) = tried, times
        else:
            high = tried
        tried = whole(demand.goods, (low + high) / 2)
    return low, knock_on + low * demand.worth * max(0.0, there_s - demand.deadline_s - EPSILON_S)
