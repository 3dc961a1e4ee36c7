"""The cheapest way to bring a demand: lot, loader, the two positions and the quantity, chosen together.

Each stop knows its soonest and latest time, its load and its distance from the head, so a pair of positions is priced
and screened in constant time. The screen knows nothing of other loaders' bookings; `try_insertion` has the last word.
"""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.jit.simd import WIDTH, first_lanes, highest, lowest
from planning.engine.records import NONE, Record, Table
from planning.engine.rng import uniform
from planning.engine.routing.search import pruning
from planning.engine.routing.search.breaks import Placed, fit_between_breaks
from planning.engine.routing.search.edits import Insertion, try_insertion
from planning.engine.routing.search.pruning import Probe
from planning.engine.routing.search.records import TIE, Workspace
from planning.engine.routing.search.request import (
    LATE_PRICE,
    Delivery,
    Request,
    carries,
    least_work,
    on_site,
    shortlist,
    wanted_from,
)
from planning.engine.routing.search.stops import loading_opens_s
from planning.engine.rules.goods import HANDLING_S, KG, LOADING_S, UNLOADING_S, amount, loadable, mean_amount
from planning.engine.rules.load import gross_kg, most_beside
from planning.engine.rules.service import loading_s, most_within, unloading_s
from planning.engine.rules.timing import last_begin_s, out_s, unbroken_begin, unbroken_done_by
from planning.engine.rules.tolerances import EPSILON_COUNT, EPSILON_QTY, EPSILON_S, SCREEN_S
from planning.engine.rules.travel import drive_s
from planning.engine.rules.visits import leg_between
from planning.engine.rules.working_time import first_fit
from planning.engine.terrain.ways import Ways

VISIT_ENDS = 6  # lines
MOST_FAILURES = 32  # of trials, after which each further route gets only one


class Source(NamedTuple):
    """A lot, as one demand may load from it."""

    place: int
    x: float
    y: float
    apron_m: float
    open_s: float
    deadline_s: float


class Pickup(NamedTuple):
    """A loading, put after a stop."""

    after: int
    in_m: float
    out_m: float
    direct_m: float  # from the lot to the delivery
    begin_s: float
    wanted: float  # all that the demand could take from the lot


@inline
def _factor(request: Request, quantity: float) -> float:
    """Scales the cost of a part of the request to what all of it would cost."""
    return 1.0 if quantity >= request.quantity - EPSILON_QTY else request.quantity / quantity + request.split_tax


@inline
def _to_beat(request: Request, demand: Record, best: Insertion, floor: float) -> float:
    """What is left of the best cost for detours and lateness, after the cargo's own way, `floor`, and its handling."""
    handling_s = request.quantity * mean_amount(demand.goods, HANDLING_S)
    return best.delta_cost * (1 - TIE) - floor - 1.0 - request.time_cost * handling_s


@inline
def _limit(request: Request, demand: Record, best: Insertion, floor: float, most: float) -> float:
    """The most that detours may cost in an insertion of up to `most`, when the cargo's own way costs `floor` in all."""
    within_budget = request.budget - floor * most / request.quantity
    return min(within_budget, _to_beat(request, demand, best, floor) / _factor(request, most))


@inline
def _are_alike(first: Record, last: Record) -> bool:
    """In one place with no drive between, and the same as to their kind and their times."""
    in_step = first.open_s == last.open_s and first.deadline_s == last.deadline_s
    return first.along_m == last.along_m and first.kind == last.kind and in_step


@inline
def _is_amid_a_visit(stops: Table, route: Record, at: int) -> bool:
    """Far from both ends of a long visit, a position is no better than those nearer to them."""
    first, last = at - VISIT_ENDS, at + VISIT_ENDS
    return first > route.base and last < route.base + route.size - 1 and _are_alike(stops[first], stops[last])


@inline
def _unloading_positions(
    space: Workspace, ways: Ways, request: Request, delivery: Delivery, route: Record, most: float, limit: float
) -> int:
    """List in `space.positions` where the unloading alone is in time and costs less than `limit`."""
    demand, stops = space.demands[request.demand], space.stops
    least = min(most, delivery.smallest_lot) * request.least_share
    done_by_s, service_s = last_begin_s(route, delivery, delivery.deadline_s, 0.0), unloading_s(demand.goods, least)
    probe = Probe(delivery.x, delivery.y, delivery.open_s, done_by_s - service_s, service_s, demand.goods, least)
    count, tail = 0, route.base + route.size - 1
    start, high = route.base, tail
    while high - start > WIDTH:
        middle = (start + high) // 2
        start, high = (middle, high) if stops[middle].latest_s + EPSILON_S < delivery.open_s else (start, middle)
    for first in range(start, tail, WIDTH):
        if stops[first].free_s > done_by_s + EPSILON_S:
            break
        likely = pruning.positions(space.stop_bounds, first, probe, route.pace, limit)[0] & first_lanes(tail - first)
        while likely:
            at, likely = first + lowest(likely), likely & (likely - 1)
            if _is_amid_a_visit(stops, route, at):
                continue
            before, after, position = stops[at], stops[at + 1], space.positions[count]
            in_m, out_m = leg_between(ways, route, before, delivery), leg_between(ways, route, delivery, after)
            begin_s = unbroken_begin(route, before.free_s, in_m, delivery.open_s)
            if route.has_breaks:
                begin_s = first_fit(space.periods[route.first_period : route.end_period], begin_s, service_s)
            position.after, position.in_m, position.out_m, position.begin_s = at, in_m, out_m, begin_s
            position.done_by_s = min(done_by_s, unbroken_done_by(route, after.latest_s, out_m))
            lateness = demand.worth * least * max(0.0, begin_s - demand.deadline_s) if request.late else 0.0
            lateness += after.late_behind * service_s if request.late and not route.has_breaks else 0.0
            position.cost = gross_kg(route, before.load) * (in_m + out_m - after.leg_m) + LATE_PRICE * lateness
            in_time = begin_s + service_s <= position.done_by_s + EPSILON_S
            count += in_time & (position.cost < limit)
    return count


@inline
def _pair(
    space: Workspace, request: Request, route: Record, pickup: Pickup, drop: Record, room: float, least_lateness: float
) -> tuple[float, float, float]:
    """The delta cost, work and quantity of a loading and an unloading position, with room for so much between them."""
    demand, stops = space.demands[request.demand], space.stops
    before, after, goods = stops[pickup.after], stops[pickup.after + 1], demand.goods
    last, following = stops[drop.after], stops[drop.after + 1]
    if drop.after == pickup.after:
        carry_m, carry_s = pickup.direct_m, drive_s(route, pickup.direct_m)
        load_m, unload_m = 0.0, pickup.in_m + pickup.direct_m + drop.out_m - after.leg_m
    else:
        carry_m = pickup.out_m + last.along_m - after.along_m + drop.in_m
        carry_s = drive_s(route, pickup.out_m + drop.in_m) + last.busy_s - after.busy_s + after.service_s
        load_m, unload_m = pickup.in_m + pickup.out_m - after.leg_m, drop.in_m + drop.out_m - following.leg_m
    quantity = most_within(goods, HANDLING_S, room, drop.done_by_s - pickup.begin_s - carry_s)
    quantity = loadable(goods, most_within(goods, UNLOADING_S, quantity, drop.done_by_s - drop.begin_s), pickup.wanted)
    if quantity <= EPSILON_QTY:
        return math.inf, 0.0, 0.0

    work = gross_kg(route, before.load) * load_m + gross_kg(route, last.load) * unload_m
    work += amount(goods, KG, quantity) * carry_m
    load_s, unload_s = loading_s(goods, quantity), unloading_s(goods, quantity)
    load_delay_s, unload_delay_s = drive_s(route, load_m) + load_s, drive_s(route, unload_m) + unload_s
    lateness = after.late_behind * load_delay_s + following.late_behind * unload_delay_s
    if request.late:
        there_s = max(drop.begin_s, pickup.begin_s + load_s + carry_s) + out_s(route, demand, 0.0, unload_s)
        lateness += quantity * demand.worth * max(0.0, there_s - demand.deadline_s)
    # The 1 makes a whole insertion beat a part when neither costs anything.
    cost = 1.0 + work + request.time_cost * (load_delay_s + unload_delay_s) + LATE_PRICE * max(lateness, least_lateness)
    return cost * _factor(request, quantity), work, quantity


@inline
def _loading_positions(space: Workspace, route: Record, probe: Probe, drops: int, limit: float) -> int:
    """List in the positions' `load_after` where a loading might go with one of the unloadings, last first."""
    positions, count, cheapest = space.positions, 0, math.inf
    for row in range(drops):
        cheapest = min(cheapest, positions[row].cost)
    end, row = positions[drops - 1].after + 1, drops - 1
    while end > route.base:
        first = max(route.base, end - WIDTH)
        likely, roomy = pruning.positions(space.stop_bounds, first, probe, route.pace, limit - cheapest)
        if row >= 0 and positions[row].after >= first:
            # Right before the unloading, the two detours are one and may cost less than their sum.
            alone = pruning.positions(space.stop_bounds, first, probe, route.pace, limit)[0]
            while row >= 0 and positions[row].after >= first:
                likely |= alone & (1 << (positions[row].after - first))
                row -= 1
        likely &= first_lanes(end - first)
        # Nothing that is loaded before a full stretch gets past it.
        full = highest(~roomy & first_lanes(min(end, max(first, positions[0].after)) - first))
        while highest(likely) > full:
            positions[count].load_after = first + highest(likely)
            likely ^= 1 << highest(likely)
            count += 1
        end = first if full < 0 else route.base
    return count


@inline
def _best_on_route(
    space: Workspace, ways: Ways, request: Request, delivery: Delivery, index: int, most: float, best: Insertion
) -> Insertion:
    """Improve on `best` with one loader, which can take `most`."""
    demand, route, stops, positions = space.demands[request.demand], space.routes[index], space.stops, space.positions
    state = space.state[0]
    goods, trials, limit = demand.goods, request.trials, _limit(request, demand, best, delivery.floor, most)
    drops = _unloading_positions(space, ways, request, delivery, route, most, limit)
    for row in range(delivery.lots if drops else 0):
        source, direct_m = space.ranked[row].index, space.ranked[row].metres
        held, floor = space.lots[source], least_work(demand, direct_m, request.quantity)
        lot = Source(held.place, held.x, held.y, held.apron_m, loading_opens_s(demand, held), held.deadline_s)
        wanted = wanted_from(space, demand, source)
        at_most = loadable(goods, most, wanted)
        least = max(min(at_most, delivery.split_size) * request.least_share - EPSILON_COUNT, EPSILON_QTY)
        limit, first_drop = _limit(request, demand, best, floor, at_most) if at_most else 0.0, drops
        probe = Probe(lot.x, lot.y, lot.open_s, lot.deadline_s, loading_s(goods, least), goods, least)
        for number in range(_loading_positions(space, route, probe, drops, limit) if limit > 0 else 0):
            at = passed = positions[number].load_after
            if _is_amid_a_visit(stops, route, at):
                continue
            while first_drop and positions[first_drop - 1].after >= at:
                first_drop -= 1
            before, after = stops[at], stops[at + 1]
            in_m, out_m = leg_between(ways, route, before, lot), leg_between(ways, route, lot, after)
            pickup = Pickup(at, in_m, out_m, direct_m, unbroken_begin(route, before.free_s, in_m, lot.open_s), wanted)
            detour = gross_kg(route, before.load) * (in_m + out_m - after.leg_m)
            if detour >= limit or pickup.begin_s > lot.deadline_s + SCREEN_S:
                continue
            room = most_beside(route, before.load, goods, at_most)
            for drop_row in range(first_drop, drops):
                drop = positions[drop_row]
                if drop.after > at:
                    if detour + drop.cost >= limit:
                        continue
                    spare_s = unbroken_done_by(route, after.latest_s - pickup.begin_s, out_m)
                    room = most_within(goods, LOADING_S, room, spare_s)
                while passed < drop.after and room >= least:
                    passed += 1
                    room = most_beside(route, stops[passed].load, goods, room)
                if room < least:
                    break
                delta_cost, work, quantity = _pair(space, request, route, pickup, drop, room, 0.0)
                if route.has_breaks and delta_cost < best.delta_cost and quantity >= least:
                    placed, by_s = Placed(route, demand, lot, pickup, drop), delivery.deadline_s
                    quantity, lateness = fit_between_breaks(stops, space.periods, placed, least, quantity, by_s)
                    delta_cost, work, quantity = _pair(space, request, route, pickup, drop, quantity, lateness)
                if delta_cost >= best.delta_cost or work > request.budget or quantity < least:
                    continue
                if uniform(state.rng) < request.blink:
                    continue
                insertion = Insertion(delta_cost, work, quantity, source, index, at, drop.after)
                if not request.trials or try_insertion(space, ways, request.demand, request.late, insertion):
                    best, limit = insertion, _limit(request, demand, insertion, floor, at_most)
                    continue
                trials, state.failures = trials - 1, state.failures + 1
                if not trials or state.failures > MOST_FAILURES:
                    return best
    return best


@inner
def best_insertion(space: Workspace, ways: Ways, request: Request) -> Insertion:
    demand = space.demands[request.demand]
    best = on_site(space, request)
    if best.delta_cost == 0:
        return best
    delivery, space.state[0].failures = shortlist(space, ways, request), 0
    least = min(request.quantity, delivery.smallest_lot) * request.least_share
    # The route that had the demand goes first: its cost rules out most others by their distance alone.
    for first in range(-WIDTH, len(space.routes) if delivery.lots else -WIDTH, WIDTH):
        if first < 0:
            likely = 0 if demand.last_route == NONE else 1
        else:
            to_beat = _to_beat(request, demand, best, delivery.floor)
            likely = pruning.routes(space, first, delivery, demand, least, request, to_beat)
            likely &= first_lanes(len(space.routes) - first)
        while likely:
            index, likely = demand.last_route if first < 0 else first + lowest(likely), likely & (likely - 1)
            most = carries(space, demand, index, min(request.quantity, delivery.largest_lot))
            if most <= EPSILON_QTY or index == request.banned_route or (index == demand.last_route and first >= 0):
                continue
            if space.routes[index].size + 2 > space.routes[index].room:
                space.state[0].cramped += 1
                continue
            best = _best_on_route(space, ways, request, delivery, index, most, best)
    return best
