"""What an insertion is asked for, and the lots that it may take from."""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.records import NONE, Record, Table
from planning.engine.rng import uniform
from planning.engine.routing.search.edits import Insertion
from planning.engine.routing.search.records import Workspace
from planning.engine.rules.goods import KG, is_part_filled, separable, whole
from planning.engine.rules.load import most_alone
from planning.engine.rules.service import quantity_taking
from planning.engine.rules.tolerances import EPSILON_QTY, EPSILON_S, FOREVER_S
from planning.engine.rules.travel import drive_m, leg_m, straight_m
from planning.engine.terrain.ways import Ways

LATE_PRICE = 1e8  # the work that a second of lateness is worth: enough to put lateness first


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
    blink: float  # the share of better insertions that are overlooked
    time_cost: float  # the work that a second of a loader's time counts as
    trials: int  # above 0: time each insertion before believing it, and leave a route after so many failures


class Delivery(NamedTuple):
    """The unloading that is sought, and what all lots on the shortlist have in common."""

    place: int
    x: float
    y: float
    apron_m: float
    open_s: float
    deadline_s: float
    lots: int
    smallest_lot: float  # or the split size, if that is less
    largest_lot: float
    floor: float  # the work of the cargo alone from the nearest lot
    split_size: float  # a larger load may have to be cut down to fit between breaks


@inline
def missing(demand: Record) -> float:
    quantity = demand.wanted - demand.placed
    return quantity if quantity > EPSILON_QTY else 0.0


@inline
def carries(space: Workspace, demand: Record, index: int, quantity: float) -> float:
    """How much of the quantity a route's loader can take when empty."""
    if not space.cleared[demand.carriers * len(space.routes) + index]:
        return 0.0
    return whole(demand.goods, most_alone(space.routes[index], demand.goods, quantity))


@inline
def wanted_from(space: Workspace, demand: Record, lot: int) -> float:
    """All that a demand could still take from a lot. Of what it takes there, one container may be part-filled."""
    goods, left = demand.goods, whole(demand.goods, space.lots[lot].left)
    if not goods.share:
        return left
    full_only, row = goods.full_only, demand.parcel
    while row != NONE and not full_only:
        parcel = space.parcels[row]
        full_only = parcel.lot == lot and parcel.route != NONE and is_part_filled(goods, parcel.quantity)
        row = parcel.sibling
    return separable(goods, min(left, missing(demand))) if full_only else min(left, missing(demand))


@inline
def least_work(demand: Record, metres: float, quantity: float) -> float:
    """Of carrying the goods themselves so far."""
    return metres * quantity * demand.goods.per_unit[KG]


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
def on_site(space: Workspace, request: Request) -> Insertion:
    """The lot at the demand's own location that is least late, and then of least use to others."""
    demand = space.demands[request.demand]
    best, best_spare_s = Insertion(math.inf, 0.0, 0.0, NONE, NONE, 0, 0), math.inf
    for index in range(demand.first_lot, demand.end_lot):
        lot = space.lots[index]
        if lot.place != demand.place or whole(demand.goods, lot.left) <= EPSILON_QTY:
            continue
        at_s = max(lot.open_s, demand.open_s)
        late_s = max(0.0, at_s - max(demand.deadline_s, 0.0) - EPSILON_S)
        if at_s > lot.deadline_s + EPSILON_S or (late_s > 0) != request.late:
            continue
        if uniform(space.state[0].rng) < request.noise / 4:
            continue
        delta_cost, spare_s = LATE_PRICE * request.quantity * demand.worth * late_s, lot.deadline_s - lot.open_s
        if delta_cost < best.delta_cost or (delta_cost == best.delta_cost and spare_s < best_spare_s):
            best = Insertion(delta_cost, 0.0, min(request.quantity, whole(demand.goods, lot.left)), index, NONE, 0, 0)
            best_spare_s = spare_s
    return best


@inline
def shortlist(space: Workspace, ways: Ways, request: Request) -> Delivery:
    """Rank the nearest lots that have something left into `space.ranked`."""
    demand, ranked = space.demands[request.demand], space.ranked
    deadline_s = FOREVER_S if request.late else demand.deadline_s
    count = 0
    for index in range(demand.first_lot, demand.end_lot):
        lot = space.lots[index]
        if lot.place == demand.place or lot.open_s > deadline_s or whole(demand.goods, lot.left) <= EPSILON_QTY:
            continue
        handicap = 1.0 if lot.left >= request.quantity - EPSILON_QTY else 2.0
        if request.noise:
            handicap *= math.exp(8 * request.noise * uniform(space.state[0].rng))
        if count == request.lots and (straight_m(lot, demand) + 1) * handicap >= ranked[count - 1].key:
            continue
        metres = drive_m(ways, lot, demand)
        if (metres + 1) * handicap < (ranked[count - 1].key if count == request.lots else math.inf):
            row = rank(ranked, count, request.lots, (metres + 1) * handicap, index)
            ranked[row].metres = leg_m(lot, metres, demand)
            count = min(count + 1, request.lots)
    split_size = quantity_taking(demand.goods, space.state[0].split_s)
    smallest, largest, nearest_m = split_size, 0.0, FOREVER_S
    for row in range(count):
        left = whole(demand.goods, space.lots[ranked[row].index].left)
        smallest, largest, nearest_m = min(smallest, left), max(largest, left), min(nearest_m, ranked[row].metres)
    floor = least_work(demand, nearest_m, request.quantity)
    place, x, y, apron_m = demand.place, demand.x, demand.y, demand.apron_m
    return Delivery(place, x, y, apron_m, demand.open_s, deadline_s, count, smallest, largest, floor, split_size)
