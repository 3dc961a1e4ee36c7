"""Taking out the parcels around one place and time, as strings of stops from the routes that pass there.

After Christiaens and Vanden Berghe, "Slack Induction by String Removals for Vehicle Routing Problems" (2020).
"""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.jit.simd import WIDTH, first_lanes, lowest
from planning.engine.records import NONE
from planning.engine.rng import below, uniform
from planning.engine.routing.search.edits import close_gaps, is_removable, remove
from planning.engine.routing.search.pruning import from_boxes, nearest_stop
from planning.engine.routing.search.records import SHORTLIST, Snapshot, Workspace
from planning.engine.routing.search.request import carries, rank
from planning.engine.routing.search.stops import booking_of
from planning.engine.rules.tolerances import EPSILON_QTY
from planning.engine.rules.travel import straight_m
from planning.engine.rules.visits import LOADING, UNLOADING
from planning.engine.terrain.ways import Ways

MOST_PARCELS = 4  # of a split demand that go out together, so that they can come back as one
MOST_RIVALS = 3
MOST_SHORT = 4  # unserved demands tried in one step
RIVAL_SHARE = 0.15  # of steps that also free the stock which other demands hold
LONG_STRING_SHARE = 0.03  # of strings that may be several times as long, which is how a loader is freed


class Anchor(NamedTuple):
    x: float
    y: float
    at_s: float


@inline
def _mark_absent(space: Workspace, index: int) -> None:
    state, demand = space.state[0], space.demands[index]
    if not demand.absent:
        demand.absent = True
        space.lists[state.absent].absent = index
        state.absent += 1


@inner
def _take_out(space: Workspace, undo: Snapshot, index: int, parcel: int) -> None:
    """Mark a demand as absent and remove a few of its parcels, beginning with the given one if any."""
    demand = space.demands[index]
    count = 1 if demand.absent else MOST_PARCELS
    _mark_absent(space, index)
    for _ in range(count):
        parcel = demand.parcel if parcel == NONE else parcel
        if parcel == NONE:
            break
        remove(space, undo, parcel)
        parcel = NONE


@inline
def _anchor(space: Workspace, index: int) -> Anchor:
    """One end of a demand's haul: where it is now, or where it could be."""
    state, demand = space.state[0], space.demands[index]
    at_source = uniform(state.rng) < 0.5
    if (
        demand.parcel != NONE
        and space.parcels[demand.parcel].route != NONE
        and demand.on_time >= demand.wanted - EPSILON_QTY
    ):
        at_s = space.bookings[booking_of(demand.parcel, LOADING if at_source else UNLOADING)].leave_s
        lot = space.lots[space.parcels[demand.parcel].lot]
        return Anchor(lot.x, lot.y, at_s) if at_source else Anchor(demand.x, demand.y, at_s)
    if at_source and demand.end_lot > demand.first_lot:
        lot = space.lots[demand.first_lot + below(state.rng, demand.end_lot - demand.first_lot)]
        until_s = min(lot.deadline_s, demand.deadline_s)
        return Anchor(lot.x, lot.y, until_s - (until_s - lot.open_s) * uniform(state.rng) ** 2)
    return Anchor(demand.x, demand.y, demand.deadline_s - (demand.deadline_s - demand.open_s) * uniform(state.rng) ** 2)


@inline
def _nearest_routes(space: Workspace, anchor: Anchor, wanted: int, carrying: int) -> int:
    """Rank the routes with a stop near the anchor; with `carrying`, only those that can take that demand."""
    state, ranked = space.state[0], space.ranked
    time_weight = uniform(state.rng) ** 2
    count, cutoff = 0, math.inf
    for first in range(0, len(space.routes), WIDTH):
        near = (from_boxes(space.route_bounds, first, anchor.x, anchor.y) < cutoff) & first_lanes(
            len(space.routes) - first
        )
        while near:
            index, near = first + lowest(near), near & (near - 1)
            route = space.routes[index]
            if route.size == 2 or (carrying != NONE and carries(space, space.demands[carrying], index, 1.0) <= 0):
                continue
            handicap = 1 + 3 * uniform(state.rng)
            metres, at = nearest_stop(space.stop_bounds, route, anchor, time_weight / route.pace, cutoff / handicap)
            if at != NONE:
                ranked[rank(ranked, count, wanted, metres * handicap, index)].at = at
                count = min(count + 1, wanted)
                cutoff = ranked[count - 1].key if count == wanted else math.inf
    return count


@inline
def _mark_short_demands(space: Workspace, anchor: Anchor) -> None:
    """Give the nearest of a few unserved demands a chance at the room that this step makes."""
    state = space.state[0]
    for _ in range(min(state.short, 1 + below(state.rng, MOST_SHORT))):
        nearest, nearest_m = NONE, math.inf
        for _ in range(1 + state.short // 4):
            index = space.lists[below(state.rng, state.short)].short
            metres = straight_m(space.demands[index], anchor)
            if metres < nearest_m:
                nearest, nearest_m = index, metres
        _mark_absent(space, nearest)


@inner
def ruin(space: Workspace, undo: Snapshot, ways: Ways) -> bool:
    """Take demands out. False if a route cannot be timed then, as when two visits become one that no dock takes."""
    state = space.state[0]
    tuning = state.tuning
    for_short = state.short > 0 and uniform(state.rng) < tuning.short_share
    seed = space.lists[below(state.rng, state.short)].short if for_short else below(state.rng, len(space.demands))
    demand, anchor = space.demands[seed], _anchor(space, seed)

    most_strings = 4 * tuning.mean_removed / (1 + tuning.longest_string) - 1
    wanted = min(SHORTLIST, 1 + int(uniform(state.rng) * most_strings))
    for row in range(_nearest_routes(space, anchor, wanted, seed if for_short and uniform(state.rng) < 0.7 else NONE)):
        route = space.routes[space.ranked[row].index]
        longest = tuning.longest_string * (4 if uniform(state.rng) < LONG_STRING_SHARE else 1)
        length = 1 + int(uniform(state.rng) * min(longest, route.size - 2))
        first = space.ranked[row].at - below(state.rng, length)
        first = max(route.base + 1, min(first, route.base + route.size - 1 - length))
        for at in range(first, first + length):
            if is_removable(space, space.stops[at]):
                index = space.stops[at].parcel
                _take_out(space, undo, space.parcels[index].demand, index)
    if not demand.absent:
        _take_out(space, undo, seed, NONE)
    rivals = demand.end_rival - demand.first_rival
    if rivals > 1 and uniform(state.rng) < RIVAL_SHARE * (3 if for_short else 1):
        for _ in range(min(rivals, MOST_RIVALS)):
            _take_out(space, undo, demand.first_rival + below(state.rng, rivals), NONE)
    if for_short:
        _mark_short_demands(space, anchor)

    row = 0
    while row < state.touched and close_gaps(space, ways, space.lists[row].touched) == NONE:
        row += 1
    return row == state.touched
