"""Putting parcels into a part's plan and taking them out, with a journal that lets a step be undone."""

from typing import NamedTuple

from planning.engine.delivery.search.docks import link, publish, unlink
from planning.engine.delivery.search.glance import sketch
from planning.engine.delivery.search.records import NONE, Copy, Part, Table
from planning.engine.delivery.search.timing import connect, describe, refresh, retime_route, visit_start
from planning.engine.jit import inline, inner
from planning.engine.terrain.ways import Ways


class Offer(NamedTuple):
    """A way to bring some of a demand."""

    rating: float  # what offers are compared by; lower is better
    price: float  # the work that it adds
    quantity: float  # 0: there is no offer
    lot: int
    route: int  # NONE: the lot is on site
    load_after: int
    unload_after: int


@inline
def copy_stops(source: Table, start: int, target: Table, to: int, count: int) -> None:
    for offset in range(count):
        target[to + offset] = source[start + offset]


@inner
def account(part: Part, index: int, sign: float) -> None:
    """Enter a parcel (+1) in the books of its demand, lot and docks, or strike it out (-1)."""
    state, parcel = part.state[0], part.parcels[index]
    demand, lot = part.demands[parcel.demand], part.lots[parcel.lot]
    quantity = sign * parcel.quantity
    parcel.live = sign > 0
    lot.left -= quantity
    demand.placed += quantity
    state.now.never -= quantity * demand.worth
    if not parcel.late:
        demand.on_time += quantity
        state.now.shortfall -= quantity * demand.worth
        state.urged -= quantity * demand.worth * demand.urge
    elif parcel.route == NONE:
        state.now.lateness += quantity * demand.worth * max(0.0, lot.open_s - demand.deadline_s)

    if parcel.live:
        parcel.sibling, demand.parcel = demand.parcel, index
    elif demand.parcel == index:
        demand.parcel = parcel.sibling
    else:
        elder = demand.parcel
        while part.parcels[elder].sibling != index:
            elder = part.parcels[elder].sibling
        part.parcels[elder].sibling = parcel.sibling

    if parcel.route != NONE and parcel.live:
        link(part.docks, part.bookings, lot.place, 2 * index)
        link(part.docks, part.bookings, demand.place, 2 * index + 1)
    elif parcel.route != NONE:
        unlink(part.docks, part.bookings, lot.place, 2 * index)
        unlink(part.docks, part.bookings, demand.place, 2 * index + 1)


@inline
def touch(part: Part, undo: Copy, index: int) -> None:
    """Keep a route as it was before this step's first change to it."""
    state, route = part.state[0], part.routes[index]
    if not route.touched:
        undo.routes[index] = route
        copy_stops(part.stops, route.base, undo.stops, route.base, route.size)
        route.touched = True
        part.lists[state.touched].touched = index
        state.touched += 1


@inline
def next_parcel(part: Part, demand: int, late: bool, offer: Offer) -> int:
    """Write the offer into the first spare parcel, which stays spare."""
    index = part.lists[part.state[0].spare - 1].spare
    parcel = part.parcels[index]
    parcel.demand, parcel.lot, parcel.route = demand, offer.lot, offer.route
    parcel.quantity, parcel.late = offer.quantity, late
    return index


@inner
def draft(part: Part, ways: Ways, demand: int, late: bool, offer: Offer) -> bool:
    """Lay out the offer's route with the new parcel at `state.trial`, and say whether the docks allow it."""
    state, route, stops = part.state[0], part.routes[offer.route], part.stops
    index = next_parcel(part, demand, late, offer)
    head, end = state.trial, route.base + route.size
    load, unload = head + offer.load_after - route.base + 1, head + offer.unload_after - route.base + 2
    copy_stops(stops, route.base, stops, head, load - head)
    copy_stops(stops, offer.load_after + 1, stops, load + 1, unload - load - 1)
    copy_stops(stops, offer.unload_after + 1, stops, unload + 1, end - offer.unload_after - 1)
    for at in (load, unload):
        stops[at].parcel, stops[at].loads = index, at == load
        describe(stops[at], part.parcels[index], part.demands[demand], part.lots[offer.lot], route.pace)
    for at in (load, load + 1, unload, unload + 1):
        connect(ways, stops, at, route.pace)
    timing = retime_route(part, offer.route, head, route.size + 2, load, unload + 1)
    if timing.missed != NONE and not timing.queued:
        state.mistimed += 1
    state.regrouped = timing.regrouped
    return timing.missed == NONE


@inner
def insert(part: Part, undo: Copy, demand: int, late: bool, offer: Offer) -> None:
    """Take an offer. Unless it is on site, it must be the one that was drafted last."""
    state = part.state[0]
    index = next_parcel(part, demand, late, offer)
    state.spare -= 1
    part.lists[state.added].added = index
    state.added += 1
    account(part, index, 1.0)
    if offer.route != NONE:
        touch(part, undo, offer.route)
        route = part.routes[offer.route]
        kept = visit_start(part.stops, route.base, offer.load_after + 1) - route.base
        route.size += 2
        copy_stops(part.stops, state.trial + kept, part.stops, route.base + kept, route.size - kept)
        publish(part, offer.route, route.base + kept)
        work = route.work
        refresh(part, offer.route)
        if not state.regrouped:
            state.mispriced = max(state.mispriced, abs(route.work - work - offer.price) / (1.0 + route.work))


@inline
def remove(part: Part, undo: Copy, index: int) -> None:
    """Strike a parcel out. Its stops stay until `close_gaps`."""
    state, parcel = part.state[0], part.parcels[index]
    account(part, index, -1.0)
    part.demands[parcel.demand].last_route = parcel.route
    part.lists[state.removed].removed = index
    state.removed += 1
    if parcel.route != NONE:
        touch(part, undo, parcel.route)


@inner
def close_gaps(part: Part, ways: Ways, index: int) -> int:
    """Drop the stops of removed parcels from a route and retime it. Returns the stop that then fails, or NONE."""
    route, stops = part.routes[index], part.stops
    tail = route.base + route.size - 1
    to, first, last, gap = route.base + 1, tail, route.base, False
    for at in range(route.base + 1, tail + 1):
        if at < tail and not part.parcels[stops[at].parcel].live:
            first, gap = min(first, to), True
            continue
        if to != at:
            stops[to] = stops[at]
        if gap:
            connect(ways, stops, to, route.pace)
            last, gap = to, False
        to += 1
    route.size = to - route.base
    missed = retime_route(part, index, route.base, route.size, first, last).missed
    publish(part, index, route.base + 1)
    refresh(part, index)
    return missed


@inner
def end_step(part: Part, undo: Copy, keep: bool) -> None:
    """Keep all that was done since the last call, or undo it."""
    state, lists = part.state[0], part.lists
    for row in range(state.removed if keep else state.added):
        index = lists[row].removed if keep else lists[row].added
        if not keep:
            account(part, index, -1.0)
        lists[state.spare].spare = index
        state.spare += 1
    for row in range(0 if keep else state.removed):
        account(part, lists[row].removed, 1.0)
    for row in range(state.touched):
        index = lists[row].touched
        route = part.routes[index]
        if keep:
            route.touched, route.unsaved = False, True
        else:
            part.routes[index] = undo.routes[index]
            copy_stops(undo.stops, route.base, part.stops, route.base, route.size)
            publish(part, index, route.base + 1)
            sketch(part, index)
    for row in range(state.pooled):
        part.demands[lists[row].pooled].pooled = False
    if keep:
        state.before = state.now
    else:
        state.now = state.before
    state.added = state.removed = state.touched = state.pooled = 0
    state.urged = 0.0


@inner
def save(part: Part, best: Copy) -> None:
    part.state[0].best = part.state[0].now
    for index in range(len(part.routes)):
        route = part.routes[index]
        if route.unsaved:
            route.unsaved = False
            best.routes[index] = route
            copy_stops(part.stops, route.base, best.stops, route.base, route.size)
    for index in range(len(part.parcels)):
        best.parcels[index] = part.parcels[index]
