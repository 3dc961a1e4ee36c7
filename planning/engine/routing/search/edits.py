"""Putting parcels into a subproblem's plan and taking them out, with a journal that lets a step be undone."""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.records import NONE, Record, Table
from planning.engine.routing.search.pruning import update_bounds
from planning.engine.routing.search.records import Snapshot, Workspace
from planning.engine.routing.search.stops import booking_of, describe, publish, refresh, retime
from planning.engine.rules.docks import link, unlink
from planning.engine.rules.visits import LOADING, UNLOADING, connect, visit_start
from planning.engine.terrain.ways import Ways


class Insertion(NamedTuple):
    """A way to bring some of a demand."""

    delta_cost: float  # what insertions are compared by; lower is better
    work: float  # that it adds
    quantity: float  # 0: there is no insertion
    lot: int
    route: int  # NONE: the lot is on site
    load_after: int
    unload_after: int


@inline
def copy_stops(source: Table, start: int, target: Table, to: int, count: int) -> None:
    for offset in range(count):
        target[to + offset] = source[start + offset]


@inner
def account(space: Workspace, index: int, sign: float) -> None:
    """Enter a parcel (+1) in the counts of its demand, lot and docks, or strike it out (-1)."""
    state, parcel = space.state[0], space.parcels[index]
    demand, lot = space.demands[parcel.demand], space.lots[parcel.lot]
    quantity = sign * parcel.quantity
    parcel.live = sign > 0
    lot.left -= quantity
    demand.placed += quantity
    state.now.never -= quantity * demand.worth
    if not parcel.late:
        demand.on_time += quantity
        state.now.shortfall -= quantity * demand.worth
        state.penalised -= quantity * demand.worth * demand.penalty
    elif parcel.route == NONE:
        state.now.lateness += quantity * demand.worth * max(0.0, lot.open_s - demand.deadline_s)

    if parcel.live:
        parcel.sibling, demand.parcel = demand.parcel, index
    elif demand.parcel == index:
        demand.parcel = parcel.sibling
    else:
        elder = demand.parcel
        while space.parcels[elder].sibling != index:
            elder = space.parcels[elder].sibling
        space.parcels[elder].sibling = parcel.sibling

    if parcel.route != NONE and parcel.live:
        link(space.docks, space.bookings, lot.place, booking_of(index, LOADING))
        link(space.docks, space.bookings, demand.place, booking_of(index, UNLOADING))
    elif parcel.route != NONE:
        unlink(space.docks, space.bookings, lot.place, booking_of(index, LOADING))
        unlink(space.docks, space.bookings, demand.place, booking_of(index, UNLOADING))


@inline
def touch(space: Workspace, undo: Snapshot, index: int) -> None:
    """Keep a route as it was before this step's first change to it."""
    state, route = space.state[0], space.routes[index]
    if not route.touched:
        undo.routes[index] = route
        copy_stops(space.stops, route.base, undo.stops, route.base, route.size)
        route.touched = True
        space.lists[state.touched].touched = index
        state.touched += 1


@inline
def next_parcel(space: Workspace, demand: int, late: bool, insertion: Insertion) -> int:
    """Write the insertion into the first spare parcel, which stays spare."""
    index = space.lists[space.state[0].spare - 1].spare
    parcel = space.parcels[index]
    parcel.demand, parcel.lot, parcel.route = demand, insertion.lot, insertion.route
    parcel.quantity, parcel.late = insertion.quantity, late
    return index


@inner
def try_insertion(space: Workspace, ways: Ways, demand: int, late: bool, insertion: Insertion) -> bool:
    """Lay out the insertion's route with the new parcel at `state.trial`, and say whether the docks allow it."""
    state, route, stops = space.state[0], space.routes[insertion.route], space.stops
    index = next_parcel(space, demand, late, insertion)
    head, end = state.trial, route.base + route.size
    load, unload = head + insertion.load_after - route.base + 1, head + insertion.unload_after - route.base + 2
    copy_stops(stops, route.base, stops, head, load - head)
    copy_stops(stops, insertion.load_after + 1, stops, load + 1, unload - load - 1)
    copy_stops(stops, insertion.unload_after + 1, stops, unload + 1, end - insertion.unload_after - 1)
    for at in (load, unload):
        stops[at].parcel, stops[at].kind = index, LOADING if at == load else UNLOADING
        describe(stops[at], route, space.parcels[index], space.demands[demand], space.lots[insertion.lot])
    by_s = stops[unload].close_s
    stops[load].latest_s = stops[unload].latest_s = by_s
    for at in range(load + 1, unload):
        stops[at].latest_s = min(stops[at].latest_s, by_s)
    for at in (load, load + 1, unload, unload + 1):
        connect(ways, route, stops, at)
    timing = retime(space, ways, insertion.route, head, load, unload + 1)
    if timing.missed != NONE and not timing.queued:
        state.mistimed += 1
    state.regrouped = timing.regrouped
    return timing.missed == NONE


@inner
def insert(space: Workspace, undo: Snapshot, demand: int, late: bool, insertion: Insertion) -> None:
    """Take an insertion. Unless it is on site, it must be the one that was tried last."""
    state = space.state[0]
    index = next_parcel(space, demand, late, insertion)
    state.spare -= 1
    space.lists[state.added].added = index
    state.added += 1
    account(space, index, 1.0)
    if insertion.route != NONE:
        touch(space, undo, insertion.route)
        route = space.routes[insertion.route]
        kept = visit_start(space.stops, route.base, insertion.load_after + 1) - route.base
        route.size += 2
        copy_stops(space.stops, state.trial + kept, space.stops, route.base + kept, route.size - kept)
        publish(space, insertion.route, route.base + kept)
        work = route.work
        refresh(space, insertion.route)
        if not state.regrouped:
            state.mispriced = max(state.mispriced, abs(route.work - work - insertion.work) / (1.0 + route.work))


@inline
def is_removable(space: Workspace, stop: Record) -> bool:
    """Whether a stop belongs to a parcel that the search may take out."""
    return stop.parcel != NONE and space.parcels[stop.parcel].live and not space.parcels[stop.parcel].fixed


@inline
def remove(space: Workspace, undo: Snapshot, index: int) -> None:
    """Strike a parcel out. Its stops stay until `close_gaps`."""
    state, parcel = space.state[0], space.parcels[index]
    account(space, index, -1.0)
    space.demands[parcel.demand].last_route = parcel.route
    space.lists[state.removed].removed = index
    state.removed += 1
    if parcel.route != NONE:
        touch(space, undo, parcel.route)


@inner
def close_gaps(space: Workspace, ways: Ways, index: int) -> int:
    """Drop the stops of removed parcels from a route and retime it. Returns the stop that then fails, or NONE."""
    route, stops = space.routes[index], space.stops
    tail = route.base + route.size - 1
    to, first, last, gap = route.base + 1, tail, route.base, False
    for at in range(route.base + 1, tail + 1):
        if stops[at].parcel != NONE and not space.parcels[stops[at].parcel].live:
            first, gap = min(first, to), True
            continue
        if to != at:
            stops[to] = stops[at]
        stops[to].latest_s = math.inf
        if gap:
            connect(ways, route, stops, to)
            last, gap = to, False
        to += 1
    route.size = to - route.base
    missed = retime(space, ways, index, route.base, first, last).missed
    publish(space, index, route.base + 1)
    refresh(space, index)
    return missed


@inner
def end_step(space: Workspace, undo: Snapshot, keep: bool) -> None:
    """Keep all that was done since the last call, or undo it."""
    state, lists = space.state[0], space.lists
    for row in range(state.removed if keep else state.added):
        index = lists[row].removed if keep else lists[row].added
        if not keep:
            account(space, index, -1.0)
        lists[state.spare].spare = index
        state.spare += 1
    for row in range(0 if keep else state.removed):
        account(space, lists[row].removed, 1.0)
    for row in range(state.touched):
        index = lists[row].touched
        route = space.routes[index]
        if keep:
            route.touched, route.unsaved = False, True
        else:
            space.routes[index] = undo.routes[index]
            copy_stops(undo.stops, route.base, space.stops, route.base, route.size)
            publish(space, index, route.base + 1)
            update_bounds(space, index)
    for row in range(state.absent):
        space.demands[lists[row].absent].absent = False
    if keep:
        state.before = state.now
    else:
        state.now = state.before
    state.added = state.removed = state.touched = state.absent = 0
    state.penalised = 0.0


@inner
def save(space: Workspace, best: Snapshot) -> None:
    space.state[0].best = space.state[0].now
    for index in range(len(space.routes)):
        route = space.routes[index]
        if route.unsaved:
            route.unsaved = False
            best.routes[index] = route
            copy_stops(space.stops, route.base, best.stops, route.base, route.size)
    for index in range(len(space.parcels)):
        best.parcels[index] = space.parcels[index]
