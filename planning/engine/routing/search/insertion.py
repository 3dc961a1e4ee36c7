"""The cheapest way to bring a demand: lot, loader, the two positions and the quantity, chosen together.

Each stop knows its soonest and latest time, its load and its distance from the head, so a pair of positions is priced
and screened in constant time. The screen knows nothing of other loaders' bookings; `try_insertion` has the last word.
"""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.jit.simd import WIDTH, first_lanes, highest, lowest
from planning.engine.rng import uniform
from planning.engine.routing.search import pruning
from planning.engine.routing.search.breaks import Placed, fit_between_breaks
from planning.engine.routing.search.edits import Insertion, try_insertion
from planning.engine.routing.search.pruning import Probe
from planning.engine.routing.search.records import FOREVER_S, NONE, NOTHING, SLACK_S, Record, Table, Workspace
from planning.engine.routing.search.timing import leg_between, loading_opens_s
from planning.engine.rules.working_time import first_fit
from planning.engine.terrain.ways import Ways, distance

LATE_PRICE = 1e8  # the work that a second of lateness is worth: enough to put lateness first
BLINK = 0.01  # the share of better insertions that the search overlooks


class Request(NamedTuple):
    demand: int
    quantity: float
    late: bool
    budget: float  # insertions that add more work than this are of no use
    split_tax: float  # added to the factor of its cost when an insertion brings only a part
    least_share: float  # of what the lot and an empty loader allow; smaller insertions are not made
    lots: int  # how many of the nearest lots to try
    noise: float  # how far chance may reorder the lots
    banned_route: int
    blink: float
    time_cost: float  # the work that a second of a loader's time counts as
    trials: int  # above 0: draft each insertion before believing it, and leave a route after so many failures


class Destination(NamedTuple):
    """The unloading that is sought, and what all lots on the shortlist have in common."""

    place: int
    x: float
    y: float
    apron_m: float
    open_s: float
    deadline_s: float
    lots: int
    smallest_lot: float  # or the split_size, if that is less
    largest_lot: float
    floor: float  # the work of the cargo alone from the nearest lot
    split_size: float  # a larger load may have to be cut down to fit between breaks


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
    direct_m: float  # from the lot to the goal
    begin_s: float


@inline
def straight(a: Record, b: Record) -> float:
    return math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2)


@inline
def fit(quantity: float, each: float, room: float) -> float:
    """As much of the quantity as fits into `room`, when a unit takes `each`."""
    if quantity * each <= room + SLACK_S / 10:
        return quantity
    return room / each if room > 0 else 0.0


@inline
def whole(demand: Record, quantity: float) -> float:
    return quantity if demand.divisible else float(math.floor(quantity + 1e-9))


@inline
def most_aboard(demand: Record, route: Record, quantity: float, kg: float, m3: float) -> float:
    """How much of the quantity the loader holds beside a cargo."""
    return fit(fit(quantity, demand.unit_kg, route.capacity_kg - kg), demand.unit_m3, route.capacity_m3 - m3)


@inline
def carries(space: Workspace, demand: Record, index: int, quantity: float) -> float:
    """How much of the quantity a route's loader can take when empty."""
    if not space.cleared[demand.cargo_class * len(space.routes) + index]:
        return 0.0
    return whole(demand, most_aboard(demand, space.routes[index], quantity, 0.0, 0.0))


@inline
def factor(request: Request, quantity: float) -> float:
    """Scales the price of a part of the request to what all of it would cost."""
    return 1.0 if quantity >= request.quantity - NOTHING else request.quantity / quantity + request.split_tax


@inner
def rank(ranked: Table, count: int, limit: int, key: float, index: int) -> int:
    """Make room for an entry in a sorted list of `count`, which drops its last beyond `limit`. Returns its row."""
    row = min(count, limit - 1)
    while row and ranked[row - 1].key > key:
        ranked[row] = ranked[row - 1]
        row -= 1
    ranked[row].key, ranked[row].index = key, index
    return row


@inline
def _on_site(space: Workspace, request: Request) -> Insertion:
    """The lot at the demand's own location that is least late, and then of least use to others."""
    demand = space.demands[request.demand]
    best, best_spare_s = Insertion(math.inf, 0.0, 0.0, NONE, NONE, 0, 0), math.inf
    for index in range(demand.first_lot, demand.end_lot):
        lot = space.lots[index]
        if lot.place != demand.place or whole(demand, lot.left) <= NOTHING:
            continue
        at_s = max(lot.open_s, demand.open_s)
        late_s = max(0.0, at_s - max(demand.deadline_s, 0.0) - SLACK_S)
        if (
            at_s > lot.deadline_s + SLACK_S
            or (late_s > 0) != request.late
            or uniform(space.state[0]) < request.noise / 4
        ):
            continue
        delta_cost, spare_s = LATE_PRICE * request.quantity * demand.worth * late_s, lot.deadline_s - lot.open_s
        if delta_cost < best.delta_cost or (delta_cost == best.delta_cost and spare_s < best_spare_s):
            best = Insertion(delta_cost, 0.0, min(request.quantity, whole(demand, lot.left)), index, NONE, 0, 0)
            best_spare_s = spare_s
    return best


@inline
def _shortlist(space: Workspace, ways: Ways, request: Request) -> Destination:
    """Rank the nearest lots that have something left into `space.ranked`."""
    demand, ranked = space.demands[request.demand], space.ranked
    deadline_s = FOREVER_S if request.late else demand.deadline_s
    count = 0
    for index in range(demand.first_lot, demand.end_lot):
        lot = space.lots[index]
        if lot.place == demand.place or lot.open_s > deadline_s or whole(demand, lot.left) <= NOTHING:
            continue
        handicap = 1.0 if lot.left >= request.quantity - NOTHING else 2.0
        if request.noise:
            handicap *= math.exp(8 * request.noise * uniform(space.state[0]))
        if count == request.lots and (straight(lot, demand) + 1) * handicap >= ranked[count - 1].key:
            continue
        metres = distance(ways, lot.place, demand.place)
        if (metres + 1) * handicap < (ranked[count - 1].key if count == request.lots else math.inf):
            row = rank(ranked, count, request.lots, (metres + 1) * handicap, index)
            ranked[row].metres = lot.apron_m + metres + demand.apron_m
            count = min(count + 1, request.lots)
    split_size = space.state[0].split_s / max(demand.load_s, demand.unload_s, SLACK_S)
    smallest, largest, nearest_m = split_size, 0.0, FOREVER_S
    for row in range(count):
        left = whole(demand, space.lots[ranked[row].index].left)
        smallest, largest, nearest_m = min(smallest, left), max(largest, left), min(nearest_m, ranked[row].metres)
    floor = nearest_m * request.quantity * demand.unit_kg
    place, x, y, apron_m = demand.place, demand.x, demand.y, demand.apron_m
    return Destination(place, x, y, apron_m, demand.open_s, deadline_s, count, smallest, largest, floor, split_size)


@inline
def _probe(spot: Record, demand: Record, quantity: float, each_s: float, begin_by_s: float) -> Probe:
    return Probe(
        spot.x, spot.y, spot.open_s, begin_by_s, quantity * each_s, quantity * demand.unit_kg, quantity * demand.unit_m3
    )


@inline
def _limit(request: Request, best: Insertion, floor: float, most: float) -> float:
    """The most that detours may cost in an insertion of up to `most`, when the cargo's own way costs `floor` in all."""
    return min(request.budget - floor * most / request.quantity, (best.delta_cost - floor) / factor(request, most))


@inline
def _unloading_positions(
    space: Workspace, ways: Ways, request: Request, destination: Destination, route: Record, most: float, limit: float
) -> int:
    """List in `space.positions` the positions where the unloading alone is in time and adds less work than `limit`."""
    demand, stops, pace = space.demands[request.demand], space.stops, route.pace
    least = min(most, destination.smallest_lot) * request.least_share
    finish_s = destination.deadline_s - destination.apron_m * pace
    probe = _probe(destination, demand, least, demand.unload_s, finish_s - least * demand.unload_s)
    count, tail, periods = 0, route.base + route.size - 1, space.periods[route.first_period : route.end_period]
    start, high = route.base, tail
    while high - start > WIDTH:
        middle = (start + high) // 2
        start, high = (middle, high) if stops[middle].latest_s + SLACK_S < destination.open_s else (start, middle)
    for first in range(start, tail, WIDTH):
        if stops[first].free_s > finish_s + SLACK_S:
            break
        likely = pruning.positions(space.stop_bounds, first, probe, pace, limit)[0] & first_lanes(tail - first)
        while likely:
            at, likely = first + lowest(likely), likely & (likely - 1)
            before, after, position = stops[at], stops[at + 1], space.positions[count]
            position.in_m, position.out_m = (
                leg_between(ways, before, destination, pace),
                leg_between(ways, destination, after, pace),
            )
            position.price = (route.tare_kg + before.kg) * (position.in_m + position.out_m - after.leg_m)
            position.begin_s = max(before.free_s + position.in_m * pace, destination.open_s)
            if route.has_breaks:
                position.begin_s = first_fit(periods, position.begin_s, probe.service_s)
            position.finish_by_s = min(finish_s, after.latest_s - position.out_m * pace)
            position.after = at
            lateness = demand.worth * least * max(0.0, position.begin_s - demand.deadline_s) if request.late else 0.0
            count += (position.begin_s + probe.service_s <= position.finish_by_s + SLACK_S) & (
                position.price + LATE_PRICE * lateness < limit
            )
    return count


@inline
def _pair(
    space: Workspace,
    request: Request,
    route: Record,
    pickup: Pickup,
    position: Record,
    room: float,
    least_lateness: float,
) -> tuple[float, float, float]:
    """The delta_cost, price and quantity of a loading and an unloading position, with room for so much between them."""
    demand, stops, pace = space.demands[request.demand], space.stops, route.pace
    before, after, last, following = (
        stops[pickup.after],
        stops[pickup.after + 1],
        stops[position.after],
        stops[position.after + 1],
    )
    if position.after == pickup.after:
        carry_m, carry_s = pickup.direct_m, pickup.direct_m * pace
        load_m, unload_m = 0.0, pickup.in_m + pickup.direct_m + position.out_m - after.leg_m
    else:
        carry_m = pickup.out_m + last.along_m - after.along_m + position.in_m
        carry_s = (pickup.out_m + position.in_m) * pace + last.busy_s - after.busy_s + after.service_s
        load_m, unload_m = pickup.in_m + pickup.out_m - after.leg_m, position.in_m + position.out_m - following.leg_m
    quantity = fit(room, demand.load_s + demand.unload_s, position.finish_by_s - pickup.begin_s - carry_s)
    quantity = whole(demand, fit(quantity, demand.unload_s, position.finish_by_s - position.begin_s))
    if quantity <= NOTHING:
        return math.inf, 0.0, 0.0

    price = (route.tare_kg + before.kg) * load_m + (route.tare_kg + last.kg) * unload_m
    price += quantity * demand.unit_kg * carry_m
    load_delay_s, unload_delay_s = (
        load_m * pace + quantity * demand.load_s,
        unload_m * pace + quantity * demand.unload_s,
    )
    lateness = after.late_behind * load_delay_s + following.late_behind * unload_delay_s
    if request.late:
        out_s = max(position.begin_s, pickup.begin_s + quantity * demand.load_s + carry_s)
        out_s += quantity * demand.unload_s + demand.apron_m * pace
        lateness += quantity * demand.worth * max(0.0, out_s - demand.deadline_s)
    time_cost = request.time_cost * (load_delay_s + unload_delay_s)
    # The 1 makes a whole insertion beat a part when neither costs anything.
    return (
        (1.0 + price + time_cost + LATE_PRICE * max(lateness, least_lateness)) * factor(request, quantity),
        price,
        quantity,
    )


@inline
def _loading_positions(space: Workspace, route: Record, probe: Probe, position_count: int, limit: float) -> int:
    """List in the positions' `load_after` where a loading might go with one of the unloadings, last first."""
    positions, count, cheapest = space.positions, 0, math.inf
    for row in range(position_count):
        cheapest = min(cheapest, positions[row].price)
    end, row = positions[position_count - 1].after + 1, position_count - 1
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
    space: Workspace, ways: Ways, request: Request, destination: Destination, index: int, most: float, best: Insertion
) -> Insertion:
    """Improve on `best` with one loader, which can take `most`."""
    demand, route, stops, positions = space.demands[request.demand], space.routes[index], space.stops, space.positions
    position_count = _unloading_positions(
        space, ways, request, destination, route, most, _limit(request, best, destination.floor, most)
    )
    pace, trials = route.pace, request.trials
    for row in range(destination.lots if position_count else 0):
        source, direct_m = space.ranked[row].index, space.ranked[row].metres
        held, floor = space.lots[source], direct_m * request.quantity * demand.unit_kg
        lot = Source(held.place, held.x, held.y, held.apron_m, loading_opens_s(demand, held), held.deadline_s)
        at_most = min(most, whole(demand, held.left))
        least = max(min(at_most, destination.split_size) * request.least_share - 1e-9, NOTHING)
        limit = _limit(request, best, floor, at_most)
        probe, first_position = _probe(lot, demand, least, demand.load_s, lot.deadline_s), position_count
        for number in range(_loading_positions(space, route, probe, position_count, limit) if limit > 0 else 0):
            at = passed = positions[number].load_after
            while first_position and positions[first_position - 1].after >= at:
                first_position -= 1
            before, after = stops[at], stops[at + 1]
            in_m, out_m = leg_between(ways, before, lot, pace), leg_between(ways, lot, after, pace)
            pickup = Pickup(at, in_m, out_m, direct_m, max(before.free_s + in_m * pace, lot.open_s))
            detour = (route.tare_kg + before.kg) * (in_m + out_m - after.leg_m)
            if detour >= limit or pickup.begin_s > lot.deadline_s + SLACK_S / 10:
                continue
            room = most_aboard(demand, route, at_most, before.kg, before.m3)
            for position_row in range(first_position, position_count):
                position = positions[position_row]
                if position.after > at:
                    if detour + position.price >= limit:
                        continue
                    room = fit(room, demand.load_s, after.latest_s - pickup.begin_s - out_m * pace)
                while passed < position.after and room >= least:
                    passed += 1
                    room = most_aboard(demand, route, room, stops[passed].kg, stops[passed].m3)
                if room < least:
                    break
                delta_cost, price, quantity = _pair(space, request, route, pickup, position, room, 0.0)
                if route.has_breaks and delta_cost < best.delta_cost and quantity >= least:
                    placed, periods = (
                        Placed(demand, lot, pickup, position, pace),
                        space.periods[route.first_period : route.end_period],
                    )
                    quantity, lateness = fit_between_breaks(
                        stops, periods, placed, least, quantity, destination.deadline_s
                    )
                    delta_cost, price, quantity = _pair(space, request, route, pickup, position, quantity, lateness)
                if delta_cost >= best.delta_cost or price > request.budget or quantity < least:
                    continue
                if uniform(space.state[0]) < request.blink:
                    continue
                insertion = Insertion(delta_cost, price, quantity, source, index, at, position.after)
                if not request.trials or try_insertion(space, ways, request.demand, request.late, insertion):
                    best, limit = insertion, _limit(request, insertion, floor, at_most)
                    continue
                trials -= 1
                if not trials:
                    return best
    return best


@inner
def best_insertion(space: Workspace, ways: Ways, request: Request) -> Insertion:
    demand = space.demands[request.demand]
    best = _on_site(space, request)
    if best.delta_cost == 0:
        return best
    destination = _shortlist(space, ways, request)
    least = min(request.quantity, destination.smallest_lot) * request.least_share
    # The route that had the demand goes first: its price rules out most others by their distance alone.
    for first in range(-WIDTH, len(space.routes) if destination.lots else -WIDTH, WIDTH):
        if first < 0:
            likely = 0 if demand.last_route == NONE else 1
        else:
            likely = pruning.routes(
                space, first, destination, demand, least, request, best.delta_cost - destination.floor
            )
            likely &= first_lanes(len(space.routes) - first)
        while likely:
            index, likely = demand.last_route if first < 0 else first + lowest(likely), likely & (likely - 1)
            most = carries(space, demand, index, min(request.quantity, destination.largest_lot))
            if most <= NOTHING or index == request.banned_route or (index == demand.last_route and first >= 0):
                continue
            if space.routes[index].size + 2 > space.routes[index].room:
                space.state[0].cramped += 1
                continue
            best = _best_on_route(space, ways, request, destination, index, most, best)
    return best
