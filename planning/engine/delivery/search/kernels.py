"""What Python calls: open a part, fill it greedily, and anneal it."""

import math

from planning.engine.delivery.search.dice import uniform
from planning.engine.delivery.search.docks import booking_of, link, publish
from planning.engine.delivery.search.edits import account, close_gaps, copy_stops, end_step, remove, save
from planning.engine.delivery.search.offers import straight
from planning.engine.delivery.search.records import NONE, NOTHING, SLACK_S, TIE, TIE_S, Copy, Part, Record
from planning.engine.delivery.search.recreate import Manner, missing, place, recreate
from planning.engine.delivery.search.ruin import ruin
from planning.engine.delivery.search.timing import describe, refresh, retime_route
from planning.engine.jit import inline, inner, kernel
from planning.engine.scenario import Flags, Ints
from planning.engine.terrain.ways import Ways, distance


@inner
def _list_short(part: Part) -> None:
    state = part.state[0]
    state.short = 0
    for index in range(len(part.demands)):
        demand = part.demands[index]
        behind = demand.in_reach and demand.on_time < demand.wanted - NOTHING
        if behind or (state.tuning.late_allowed and missing(demand) > 0):
            part.lists[state.short].short = index
            state.short += 1


@kernel
def open_part(part: Part, ways: Ways, block_places: Ints) -> None:
    """Derive all that follows from the parcels and the order and times of their stops.

    The last bookings are other parts' claims on the docks, at `block_places`.
    """
    state = part.state[0]
    for row in range(len(block_places)):
        link(part.docks, part.bookings, block_places[row], len(part.bookings) - len(block_places) + row)
    for demand in part.demands:
        state.now.shortfall += demand.wanted * demand.worth
        demand.least_m = math.inf if demand.end_lot > demand.first_lot else 0.0
        for lot in part.lots[demand.first_lot : demand.end_lot]:
            metres = 0.0 if lot.place == demand.place else lot.apron_m + straight(lot, demand) + demand.apron_m
            demand.least_m = min(demand.least_m, metres)
    state.now.never = state.now.shortfall
    for index in range(len(part.parcels) - 1, -1, -1):
        if not part.parcels[index].live:
            part.lists[state.spare].spare = index
            state.spare += 1
        elif not part.parcels[index].pinned:
            account(part, index, 1.0)
    for index in range(len(part.routes)):
        route = part.routes[index]
        tail = route.base + route.size - 1
        for at in range(route.base + 1, tail + 1):
            before, stop = part.stops[at - 1], part.stops[at]
            if at < tail:
                parcel = part.parcels[stop.parcel]
                describe(stop, parcel, part.demands[parcel.demand], part.lots[parcel.lot], route.pace)
                if parcel.pinned:
                    link(part.docks, part.bookings, stop.place, booking_of(stop))
            stop.leg_m = 0.0 if stop.joined else before.apron_m + stop.apron_m
            if not stop.joined and stop.place != NONE:
                stop.leg_m += distance(ways, before.place, stop.place)
        publish(part, index, route.base + 1)
        refresh(part, index)
    state.before = state.now
    state.urged = 0.0


@kernel
def hasten(part: Part) -> int:
    """Move every visit as early as the docks now allow. Returns how many routes gained."""
    state, gained = part.state[0], 0
    for index in range(len(part.routes)):
        route = part.routes[index]
        copy_stops(part.stops, route.base, part.stops, state.trial, route.size)
        if retime_route(part, index, state.trial, route.size, state.trial, len(part.stops)).missed != NONE:
            continue
        for offset in range(1, route.size - 1):
            if part.stops[state.trial + offset].begin_s < part.stops[route.base + offset].begin_s - SLACK_S:
                gained += 1
                break
        copy_stops(part.stops, state.trial, part.stops, route.base, route.size)
        publish(part, index, route.base + 1)
        refresh(part, index)
    state.before = state.now
    return gained


@kernel
def mend(part: Part, undo: Copy, ways: Ways, broken: Flags) -> None:
    """Retime the broken routes one by one, each around those before it, and drop the parcels that no longer fit.

    A route stays marked as broken if it fails with nothing left to drop before that but pinned parcels.
    """
    for index in range(len(part.routes)):
        route = part.routes[index]
        for at in range(route.base + 1, route.base + route.size - 1 if broken[index] else 0):
            part.bookings[booking_of(part.stops[at])].docks = 0
    for index in range(len(part.routes)):
        route = part.routes[index]
        stuck = False
        while broken[index] and route.size > 2:
            last = route.base + route.size - 2
            failed = retime_route(part, index, route.base, route.size, route.base, last + 1).missed
            for at in range(last, route.base, -1):
                stop = part.stops[at]
                if stop.kg > route.capacity_kg + SLACK_S or stop.m3 > route.capacity_m3 + SLACK_S:
                    failed = at
            if failed == NONE:
                publish(part, index, route.base + 1)
                refresh(part, index)
                break
            failed = min(failed, last)
            while failed > route.base and part.parcels[part.stops[failed].parcel].pinned:
                failed -= 1
            if failed == route.base:
                stuck = True
                break
            remove(part, undo, part.stops[failed].parcel)
            close_gaps(part, ways, index)
            end_step(part, undo, True)
        broken[index] = stuck


@kernel
def fill(part: Part, undo: Copy, ways: Ways, order: Ints, late: bool, rent: float) -> int:
    """Place the demands in the given order. Returns how many are done: fewer than all when memory runs short."""
    manner = Manner(1.5, 1.0, 0.0, 0.0, rent)
    for done in range(len(order)):
        if late or part.demands[order[done]].in_reach:
            place(part, undo, ways, order[done], late, manner, math.inf)
            end_step(part, undo, True)
        if part.state[0].cramped:
            return done
    return len(order)


@kernel
def settle(part: Part, order: Ints) -> tuple[float, float]:
    """Move the demands' common deadline to the last of their deliveries, so that none is late or can slip any more.

    Returns that deadline, and when the first is loaded. If something is still missing, the deadline is inf.
    """
    deadline_s, first_s = 0.0, math.inf
    for index in order:
        demand = part.demands[index]
        deadline_s = max(deadline_s, math.inf if missing(demand) else demand.deadline_s)
        row = demand.parcel
        while row != NONE:
            parcel = part.parcels[row]
            begin_s = out_s = max(part.lots[parcel.lot].open_s, demand.open_s)
            if parcel.route != NONE:
                begin_s, stop = _stop_of(part, row, True).begin_s, _stop_of(part, row, False)
                out_s = stop.begin_s + stop.handle_s + stop.apron_m * part.routes[parcel.route].pace
            deadline_s, first_s, row = max(deadline_s, out_s), min(first_s, begin_s), parcel.sibling
    for index in order[: len(order) * (deadline_s < math.inf)]:
        demand = part.demands[index]
        demand.deadline_s, demand.on_time, row = deadline_s, demand.placed, demand.parcel
        while row != NONE:
            parcel = part.parcels[row]
            was_late, parcel.late = parcel.late, False
            if was_late and parcel.route != NONE:
                describe(
                    _stop_of(part, row, False), parcel, demand, part.lots[parcel.lot], part.routes[parcel.route].pace
                )
                refresh(part, parcel.route)
            row = parcel.sibling
    return deadline_s, first_s


@inner
def _stop_of(part: Part, parcel: int, loads: bool) -> Record:
    route = part.routes[part.parcels[parcel].route]
    at = route.base + route.size - 2
    while part.stops[at].parcel != parcel or part.stops[at].loads != loads:
        at -= 1
    return part.stops[at]


@inline
def _beats(score: Record, other: Record, work_allowance: float) -> bool:
    """Rule 8's ranking."""
    if abs(score.shortfall - other.shortfall) > TIE:
        return score.shortfall < other.shortfall
    if abs(score.never - other.never) > TIE:
        return score.never < other.never
    if abs(score.lateness - other.lateness) > TIE_S:
        return score.lateness < other.lateness
    return score.work < other.work + work_allowance


@inline
def _accepts(state: Record, work_allowance: float) -> bool:
    """Demands that have long been unserved may push others out, within `drift` of the best shortfall."""
    if state.tuning.drift and abs(state.urged) > TIE and state.now.shortfall > state.before.shortfall - TIE:
        return state.urged < 0 and state.now.shortfall <= state.best.shortfall + state.tuning.drift
    return _beats(state.now, state.before, work_allowance)


@kernel
def anneal(part: Part, undo: Copy, best: Copy, ways: Ways, steps: int, temperature: float) -> None:
    """Ruin and recreate `steps` times, and keep the best plan seen in `best`."""
    state = part.state[0]
    _list_short(part)
    if _beats(state.now, state.best, 0.0):
        save(part, best)
    for _ in range(steps):
        done = ruin(part, undo, ways)
        allowance = -temperature * math.log(1.0 - uniform(state))
        done = done and recreate(part, undo, ways, state.before.work + allowance)
        keep = done and _accepts(state, allowance)
        served_others = keep and (state.short > 0 or state.now.shortfall > state.before.shortfall + TIE)
        end_step(part, undo, keep)
        if served_others:
            _list_short(part)
        for row in range(state.short if state.tuning.drift else 0):
            part.demands[part.lists[row].short].urge += state.tuning.urge_step
        if keep and _beats(state.now, state.best, -1e-9 * state.now.work):
            save(part, best)
