"""The cheapest way to bring a demand: lot, loader, the two positions and the quantity, chosen together.

Each stop knows its soonest and latest time, its load and its distance from the head, so a pair of positions is priced
and screened in constant time. The screen knows nothing of other loaders' bookings; `draft` has the last word.
"""

import math
from typing import NamedTuple

from planning.engine.delivery.search.dice import uniform
from planning.engine.delivery.search.edits import Offer, draft
from planning.engine.delivery.search.records import FOREVER_S, NONE, NOTHING, SLACK_S, Part, Record, Table
from planning.engine.delivery.search.timing import leg_between
from planning.engine.jit import inline, inner
from planning.engine.terrain.ways import Ways, distance

LATE_PRICE = 1e8  # the work that a second of lateness is worth: enough to put lateness first
BLINK = 0.01  # the share of better offers that the search overlooks


class Request(NamedTuple):
    demand: int
    quantity: float
    late: bool
    budget: float  # offers that add more work than this are of no use
    split_tax: float  # added to the rating's factor when an offer brings only a part
    least_share: float  # of what the lot and an empty loader allow; smaller offers are not made
    lots: int  # how many of the nearest lots to try
    noise: float  # how far chance may reorder the lots
    banned_route: int
    blink: float
    drafts: int  # above 0: draft each offer before believing it, and leave a route after so many failures


class Goal(NamedTuple):
    """The unloading that is sought, and what all lots on the shortlist have in common."""

    place: int
    x: float
    y: float
    apron_m: float
    open_s: float
    deadline_s: float
    lots: int
    smallest_lot: float
    largest_lot: float
    floor: float  # the work of the cargo alone from the nearest lot


@inline
def straight(a: Record, b: Record) -> float:
    return math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2)


@inline
def from_box(route: Record, x: float, y: float) -> float:
    """The squared distance from a point to the box around a route."""
    return max(route.west - x, x - route.east, 0.0) ** 2 + max(route.south - y, y - route.north, 0.0) ** 2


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
def carries(part: Part, demand: Record, index: int, quantity: float) -> float:
    """How much of the quantity a route's loader can take when empty."""
    if not part.cleared[demand.cargo_class * len(part.routes) + index]:
        return 0.0
    return whole(demand, most_aboard(demand, part.routes[index], quantity, 0.0, 0.0))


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
def _on_site(part: Part, request: Request) -> Offer:
    """The lot at the demand's own location that is least late, and then of least use to others."""
    demand = part.demands[request.demand]
    best, best_spare_s = Offer(math.inf, 0.0, 0.0, NONE, NONE, 0, 0), math.inf
    for index in range(demand.first_lot, demand.end_lot):
        lot = part.lots[index]
        if lot.place != demand.place or whole(demand, lot.left) <= NOTHING:
            continue
        at_s = max(lot.open_s, demand.open_s)
        late_s = max(0.0, at_s - max(demand.deadline_s, 0.0) - SLACK_S)
        if (
            at_s > lot.deadline_s + SLACK_S
            or (late_s > 0) != request.late
            or uniform(part.state[0]) < request.noise / 4
        ):
            continue
        rating, spare_s = LATE_PRICE * request.quantity * demand.worth * late_s, lot.deadline_s - lot.open_s
        if rating < best.rating or (rating == best.rating and spare_s < best_spare_s):
            best = Offer(rating, 0.0, min(request.quantity, whole(demand, lot.left)), index, NONE, 0, 0)
            best_spare_s = spare_s
    return best


@inline
def _shortlist(part: Part, ways: Ways, request: Request) -> Goal:
    """Rank the nearest lots that have something left into `part.ranked`."""
    demand, ranked = part.demands[request.demand], part.ranked
    deadline_s = FOREVER_S if request.late else demand.deadline_s
    count = 0
    for index in range(demand.first_lot, demand.end_lot):
        lot = part.lots[index]
        if lot.place == demand.place or lot.open_s > deadline_s or whole(demand, lot.left) <= NOTHING:
            continue
        handicap = 1.0 if lot.left >= request.quantity - NOTHING else 2.0
        if request.noise:
            handicap *= math.exp(8 * request.noise * uniform(part.state[0]))
        if count == request.lots and (straight(lot, demand) + 1) * handicap >= ranked[count - 1].key:
            continue
        metres = distance(ways, lot.place, demand.place)
        if (metres + 1) * handicap < (ranked[count - 1].key if count == request.lots else math.inf):
            row = rank(ranked, count, request.lots, (metres + 1) * handicap, index)
            ranked[row].metres = lot.apron_m + metres + demand.apron_m
            count = min(count + 1, request.lots)
    smallest, largest, nearest_m = math.inf, 0.0, FOREVER_S
    for row in range(count):
        left = whole(demand, part.lots[ranked[row].index].left)
        smallest, largest, nearest_m = min(smallest, left), max(largest, left), min(nearest_m, ranked[row].metres)
    floor = nearest_m * request.quantity * demand.unit_kg
    return Goal(
        demand.place, demand.x, demand.y, demand.apron_m, demand.open_s, deadline_s, count, smallest, largest, floor
    )


@inline
def _unloading_slots(
    part: Part, ways: Ways, request: Request, goal: Goal, route: Record, most: float, limit: float
) -> int:
    """List in `part.slots` the positions where the unloading alone is in time and adds less work than `limit`."""
    demand, stops, pace = part.demands[request.demand], part.stops, route.pace
    least = min(most, goal.smallest_lot) * request.least_share
    handle_s, finish_s = least * demand.unload_s, goal.deadline_s - goal.apron_m * pace
    heaviest_kg = route.capacity_kg - least * demand.unit_kg + SLACK_S
    tail = route.base + route.size - 1
    at, high = route.base, tail
    while goal.open_s > 0 and at < high:
        middle = (at + high) // 2
        if stops[middle + 1].latest_s + SLACK_S < goal.open_s + handle_s:
            at = middle + 1
        else:
            high = middle
    count, out_m = 0, straight(stops[at], goal)
    while at < tail and stops[at].free_s + handle_s <= finish_s + SLACK_S:
        before, after = stops[at], stops[at + 1]
        at += 1
        in_m, out_m = out_m, 0.0 if after.place == NONE else straight(after, goal)
        mass_kg = route.tare_kg + before.kg
        if mass_kg * (in_m + out_m - after.leg_m) >= limit or before.kg > heaviest_kg:
            continue
        if before.free_s + (in_m + out_m) * pace + handle_s > after.latest_s + SLACK_S:
            continue
        slot = part.slots[count]
        slot.in_m, slot.out_m = leg_between(ways, before, goal, pace), leg_between(ways, goal, after, pace)
        slot.price = mass_kg * (slot.in_m + slot.out_m - after.leg_m)
        slot.begin_s = max(before.free_s + slot.in_m * pace, goal.open_s)
        slot.finish_by_s = min(finish_s, after.latest_s - slot.out_m * pace)
        slot.after = at - 1
        own_lateness = demand.worth * least * (slot.begin_s - demand.deadline_s) if request.late else 0.0
        if slot.begin_s + handle_s <= slot.finish_by_s + SLACK_S and slot.price + LATE_PRICE * own_lateness < limit:
            count += 1
    return count


@inline
def _best_on_route(part: Part, ways: Ways, request: Request, goal: Goal, index: int, most: float, best: Offer) -> Offer:
    """Improve on `best` with one loader, which can take `most`."""
    state, demand, route = part.state[0], part.demands[request.demand], part.routes[index]
    stops, slots, pace, drafts = part.stops, part.slots, route.pace, request.drafts
    limit = min(request.budget, (best.rating - goal.floor) / factor(request, most))
    slot_count = _unloading_slots(part, ways, request, goal, route, most, limit)
    if not slot_count:
        return best
    for row in range(goal.lots):
        source, direct_m = part.ranked[row].index, part.ranked[row].metres
        lot = part.lots[source]
        at_most = min(most, whole(demand, lot.left))
        least = max(at_most * request.least_share - 1e-9, NOTHING)
        floor, scale = direct_m * request.quantity * demand.unit_kg, factor(request, at_most)
        limit = min(request.budget, (best.rating - floor) / scale)
        if limit <= 0 or route.tare_kg**2 * from_box(route, lot.x, lot.y) >= limit**2:
            continue

        first_slot, cheapest_slot = slot_count, math.inf
        at = slots[slot_count - 1].after + 1
        in_m = 0.0 if stops[at].place == NONE else straight(stops[at], lot)
        while at > route.base:
            at -= 1
            before, after = stops[at], stops[at + 1]
            in_m, out_m = straight(before, lot), in_m
            adjacent = first_slot > 0 and slots[first_slot - 1].after == at
            if adjacent:
                first_slot -= 1
            mass_kg = route.tare_kg + before.kg
            detour = mass_kg * (in_m + out_m - after.leg_m)
            beaten = detour + (0.0 if adjacent else cheapest_slot) >= limit
            if adjacent:
                cheapest_slot = min(cheapest_slot, slots[first_slot].price)
            if after.latest_s + SLACK_S < lot.open_s:
                break
            if most_aboard(demand, route, least, before.kg, before.m3) < least:
                # Nothing loaded sooner gets past this stop.
                if first_slot == 0:
                    break
                continue
            if beaten or before.free_s + in_m * pace > lot.deadline_s + SLACK_S:
                continue
            if before.free_s + (in_m + out_m) * pace + least * demand.load_s > after.latest_s + SLACK_S:
                continue

            to_lot_m, from_lot_m = leg_between(ways, before, lot, pace), leg_between(ways, lot, after, pace)
            load_s = max(before.free_s + to_lot_m * pace, lot.open_s)
            if load_s > lot.deadline_s + SLACK_S / 10:
                continue
            detour_m = to_lot_m + from_lot_m - after.leg_m
            room = most_aboard(demand, route, at_most, before.kg, before.m3)
            passed = at
            for slot_row in range(first_slot, slot_count):
                slot = slots[slot_row]
                last, following = stops[slot.after], stops[slot.after + 1]
                if slot.after == at:
                    carry_m, carry_s = direct_m, direct_m * pace
                    load_m, unload_m = 0.0, to_lot_m + direct_m + slot.out_m - after.leg_m
                else:
                    room = fit(room, demand.load_s, after.latest_s - load_s - from_lot_m * pace)
                    while passed < slot.after and room >= least:
                        passed += 1
                        room = most_aboard(demand, route, room, stops[passed].kg, stops[passed].m3)
                    if room < least or mass_kg * detour_m >= limit:
                        break
                    carry_m = from_lot_m + last.along_m - after.along_m + slot.in_m
                    carry_s = (from_lot_m + slot.in_m) * pace + last.busy_s - after.busy_s + after.handle_s
                    load_m, unload_m = detour_m, slot.in_m + slot.out_m - following.leg_m
                quantity = fit(room, demand.load_s + demand.unload_s, slot.finish_by_s - load_s - carry_s)
                quantity = whole(demand, fit(quantity, demand.unload_s, slot.finish_by_s - slot.begin_s))
                if quantity < least:
                    continue

                price = mass_kg * load_m + (route.tare_kg + last.kg) * unload_m + quantity * demand.unit_kg * carry_m
                load_delay_s = load_m * pace + quantity * demand.load_s
                unload_delay_s = unload_m * pace + quantity * demand.unload_s
                lateness = after.late_behind * load_delay_s + following.late_behind * unload_delay_s
                if request.late:
                    out_s = max(slot.begin_s, load_s + quantity * demand.load_s + carry_s)
                    out_s += quantity * demand.unload_s + goal.apron_m * pace
                    lateness += quantity * demand.worth * max(0.0, out_s - demand.deadline_s)
                rent = state.tuning.rent * (load_delay_s + unload_delay_s)
                # The 1 makes a whole offer beat a part when neither costs anything.
                rating = (1.0 + price + rent + LATE_PRICE * lateness) * factor(request, quantity)
                if rating >= best.rating or price > request.budget or uniform(state) < request.blink:
                    continue
                offer = Offer(rating, price, quantity, source, index, at, slot.after)
                if request.drafts and not draft(part, ways, request.demand, request.late, offer):
                    drafts -= 1
                    if not drafts:
                        return best
                    continue
                best = offer
                limit = min(request.budget, (rating - floor) / scale)
    return best


@inner
def best_offer(part: Part, ways: Ways, request: Request) -> Offer:
    demand = part.demands[request.demand]
    best = _on_site(part, request)
    if best.rating == 0:
        return best
    goal = _shortlist(part, ways, request)
    if not goal.lots:
        return best
    # The route that had the demand goes first: its price rules out most others by their distance alone.
    for turn in range(NONE if demand.last_route != NONE else 0, len(part.routes)):
        index = demand.last_route if turn == NONE else turn
        route = part.routes[index]
        limit = min(request.budget, best.rating - goal.floor)
        if route.tare_kg**2 * from_box(route, goal.x, goal.y) > limit**2:
            continue
        if (turn == demand.last_route and turn != NONE) or index == request.banned_route:
            continue
        most = carries(part, demand, index, min(request.quantity, goal.largest_lot))
        if most <= NOTHING:
            continue
        if route.size + 2 > route.room:
            part.state[0].cramped += 1
            continue
        best = _best_on_route(part, ways, request, goal, index, most, best)
    return best
