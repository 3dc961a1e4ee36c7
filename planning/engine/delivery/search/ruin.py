"""Taking out the parcels around one place and time, as strings of stops from the routes that pass there.

After Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle Routing Problems" (2020).
"""

import math
from typing import NamedTuple

from planning.engine.delivery.search.dice import below, uniform
from planning.engine.delivery.search.edits import close_gaps, remove
from planning.engine.delivery.search.glance import from_boxes, nearest_stop
from planning.engine.delivery.search.lanes import WIDTH, first_lanes, lowest
from planning.engine.delivery.search.offers import carries, rank, straight
from planning.engine.delivery.search.records import NONE, NOTHING, SHORTLIST, Copy, Part
from planning.engine.jit import inline, inner
from planning.engine.terrain.ways import Ways

MOST_PIECES = 4  # of a split demand that go out together, so that they can come back as one
MOST_RIVALS = 3
MOST_SHORT = 4  # unserved demands tried in one step
RIVAL_SHARE = 0.15  # of steps that also free the stock which other demands hold
LONG_STRING_SHARE = 0.03  # of strings that may be several times as long, which is how a loader is freed


class Anchor(NamedTuple):
    x: float
    y: float
    at_s: float


@inline
def _pool(part: Part, index: int) -> None:
    state, demand = part.state[0], part.demands[index]
    if not demand.pooled:
        demand.pooled = True
        part.lists[state.pooled].pooled = index
        state.pooled += 1


@inner
def _take_out(part: Part, undo: Copy, index: int, parcel: int) -> None:
    """Pool a demand and remove a few of its parcels, beginning with the given one if any."""
    demand = part.demands[index]
    pieces = 1 if demand.pooled else MOST_PIECES
    _pool(part, index)
    for _ in range(pieces):
        parcel = demand.parcel if parcel == NONE else parcel
        if parcel == NONE:
            break
        remove(part, undo, parcel)
        parcel = NONE


@inline
def _anchor(part: Part, index: int) -> Anchor:
    """One end of a demand's haul: where it is now, or where it could be."""
    state, demand = part.state[0], part.demands[index]
    at_source = uniform(state) < 0.5
    if (
        demand.parcel != NONE
        and part.parcels[demand.parcel].route != NONE
        and demand.on_time >= demand.wanted - NOTHING
    ):
        at_s = part.bookings[2 * demand.parcel + (0 if at_source else 1)].leave_s
        lot = part.lots[part.parcels[demand.parcel].lot]
        return Anchor(lot.x, lot.y, at_s) if at_source else Anchor(demand.x, demand.y, at_s)
    if at_source and demand.end_lot > demand.first_lot:
        lot = part.lots[demand.first_lot + below(state, demand.end_lot - demand.first_lot)]
        until_s = min(lot.deadline_s, demand.deadline_s)
        return Anchor(lot.x, lot.y, until_s - (until_s - lot.open_s) * uniform(state) ** 2)
    return Anchor(demand.x, demand.y, demand.deadline_s - (demand.deadline_s - demand.open_s) * uniform(state) ** 2)


@inline
def _nearest_routes(part: Part, anchor: Anchor, wanted: int, carrying: int) -> int:
    """Rank the routes with a stop near the anchor; with `carrying`, only those that can take that demand."""
    state, ranked = part.state[0], part.ranked
    time_weight = uniform(state) ** 2
    count, cutoff = 0, math.inf
    for first in range(0, len(part.routes), WIDTH):
        near = (from_boxes(part.route_sketch, first, anchor.x, anchor.y) < cutoff) & first_lanes(
            len(part.routes) - first
        )
        while near:
            index, near = first + lowest(near), near & (near - 1)
            route = part.routes[index]
            if route.size == 2 or (carrying != NONE and carries(part, part.demands[carrying], index, 1.0) <= 0):
                continue
            handicap = 1 + 3 * uniform(state)
            metres, at = nearest_stop(part.stop_sketch, route, anchor, time_weight / route.pace, cutoff / handicap)
            if at != NONE:
                ranked[rank(ranked, count, wanted, metres * handicap, index)].at = at
                count = min(count + 1, wanted)
                cutoff = ranked[count - 1].key if count == wanted else math.inf
    return count


@inline
def _pool_short_demands(part: Part, anchor: Anchor) -> None:
    """Give the nearest of a few unserved demands a chance at the room that this step makes."""
    state = part.state[0]
    for _ in range(min(state.short, 1 + below(state, MOST_SHORT))):
        nearest, nearest_m = NONE, math.inf
        for _ in range(1 + state.short // 4):
            index = part.lists[below(state, state.short)].short
            metres = straight(part.demands[index], anchor)
            if metres < nearest_m:
                nearest, nearest_m = index, metres
        _pool(part, nearest)


@inner
def ruin(part: Part, undo: Copy, ways: Ways) -> bool:
    """Fill the pool. False if a route cannot be timed afterwards, as when two visits become one that no dock takes."""
    state = part.state[0]
    tuning = state.tuning
    for_short = state.short > 0 and uniform(state) < tuning.short_share
    seed = part.lists[below(state, state.short)].short if for_short else below(state, len(part.demands))
    demand, anchor = part.demands[seed], _anchor(part, seed)

    most_strings = 4 * tuning.mean_removed / (1 + tuning.longest_string) - 1
    wanted = min(SHORTLIST, 1 + int(uniform(state) * most_strings))
    for row in range(_nearest_routes(part, anchor, wanted, seed if for_short and uniform(state) < 0.7 else NONE)):
        route = part.routes[part.ranked[row].index]
        longest = tuning.longest_string * (4 if uniform(state) < LONG_STRING_SHARE else 1)
        length = 1 + int(uniform(state) * min(longest, route.size - 2))
        first = part.ranked[row].at - below(state, length)
        first = max(route.base + 1, min(first, route.base + route.size - 1 - length))
        for at in range(first, first + length):
            index = part.stops[at].parcel
            if part.parcels[index].live and not part.parcels[index].pinned:
                _take_out(part, undo, part.parcels[index].demand, index)
    if not demand.pooled:
        _take_out(part, undo, seed, NONE)
    rivals = demand.end_rival - demand.first_rival
    if rivals > 1 and uniform(state) < RIVAL_SHARE * (3 if for_short else 1):
        for _ in range(min(rivals, MOST_RIVALS)):
            _take_out(part, undo, demand.first_rival + below(state, rivals), NONE)
    if for_short:
        _pool_short_demands(part, anchor)

    row = 0
    while row < state.touched and close_gaps(part, ways, part.lists[row].touched) == NONE:
        row += 1
    return row == state.touched
