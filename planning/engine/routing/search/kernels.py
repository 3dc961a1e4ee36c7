"""What Python calls: open a subproblem, fill it greedily, and anneal it."""

import math

from planning.engine.columns import Flags, Ints
from planning.engine.jit import inline, inner, kernel
from planning.engine.records import NONE, Record
from planning.engine.rng import uniform
from planning.engine.routing.search import horizon
from planning.engine.routing.search.edits import account, close_gaps, copy_stops, end_step, is_removable, remove, save
from planning.engine.routing.search.records import TIE, TIE_S, Snapshot, Workspace
from planning.engine.routing.search.recreate import InsertionParams, place, recreate
from planning.engine.routing.search.request import missing
from planning.engine.routing.search.ruin import ruin
from planning.engine.routing.search.stops import describe, publish, refresh, retime
from planning.engine.rules.docks import book, link
from planning.engine.rules.load import is_overloaded
from planning.engine.rules.road_closures import may_detour
from planning.engine.rules.timing import out_s
from planning.engine.rules.tolerances import EPSILON_QTY, EPSILON_S
from planning.engine.rules.travel import drive_m, leg_m, straight_m
from planning.engine.rules.visits import END, LOADING, UNLOADING, set_detour, still_holds
from planning.engine.terrain.ways import Ways

STEP_PARCELS = 8  # of a large demand, before the horizon rolls on


@inner
def _list_short(space: Workspace) -> None:
    state = space.state[0]
    state.short = 0
    for index in range(len(space.demands)):
        demand = space.demands[index]
        behind = demand.in_reach and demand.on_time < demand.wanted - EPSILON_QTY
        if behind or (state.tuning.late_allowed and missing(demand) > 0):
            space.lists[state.short].short = index
            state.short += 1


@kernel
def open_workspace(space: Workspace, ways: Ways, block_places: Ints) -> None:
    """Derive all that follows from the parcels and the order and times of their stops.

    The last bookings are other subproblems' claims on the docks, at `block_places`.
    """
    state, spare_booking = space.state[0], 2 * len(space.parcels)
    for row in range(len(block_places)):
        index = len(space.bookings) - len(block_places) + row
        claim = space.bookings[index]
        link(space.docks, space.bookings, block_places[row], index)
        book(space.docks, space.bookings, block_places[row], index, claim.enter_s, claim.leave_s)
    for demand in space.demands:
        state.now.shortfall += demand.wanted * demand.worth
        demand.least_m = math.inf if demand.end_lot > demand.first_lot else 0.0
        for lot in space.lots[demand.first_lot : demand.end_lot]:
            metres = 0.0 if lot.place == demand.place else leg_m(lot, straight_m(lot, demand), demand)
            demand.least_m = min(demand.least_m, metres)
    state.now.never = state.now.shortfall
    for index in range(len(space.parcels) - 1, -1, -1):
        if not space.parcels[index].live:
            space.lists[state.spare].spare = index
            state.spare += 1
        elif not space.parcels[index].fixed:
            account(space, index, 1.0)
    for index in range(len(space.routes)):
        route = space.routes[index]
        for at in range(route.base + 1, route.base + route.size):
            before, stop = space.stops[at - 1], space.stops[at]
            if stop.parcel != NONE:
                parcel = space.parcels[stop.parcel]
                describe(stop, route, parcel, space.demands[parcel.demand], space.lots[parcel.lot])
            elif stop.kind != END:
                stop.booking, spare_booking = spare_booking, spare_booking + 1
            if stop.kind != END and not is_removable(space, stop):
                link(space.docks, space.bookings, stop.place, stop.booking)
            stop.leg_m = 0.0 if stop.joined else leg_m(before, 0.0, stop) + drive_m(ways, before, stop)
            if may_detour(ways, before.place, stop.place):
                set_detour(space.periods, ways, route, before, stop)
        publish(space, index, route.base + 1)
        refresh(space, index)
    state.before = state.now
    state.penalised = 0.0


@kernel
def hasten(space: Workspace, ways: Ways) -> int:
    """Move every visit as early as the docks now allow. Returns how many routes gained."""
    state, gained = space.state[0], 0
    for index in range(len(space.routes)):
        route = space.routes[index]
        copy_stops(space.stops, route.base, space.stops, state.trial, route.size)
        if retime(space, ways, index, state.trial, state.trial, len(space.stops)).missed != NONE:
            continue
        for offset in range(1, route.size - 1):
            if space.stops[state.trial + offset].begin_s < space.stops[route.base + offset].begin_s - EPSILON_S:
                gained += 1
                break
        copy_stops(space.stops, state.trial, space.stops, route.base, route.size)
        publish(space, index, route.base + 1)
        refresh(space, index)
    state.before = state.now
    return gained


@kernel
def find_broken(space: Workspace, broken: Flags) -> None:
    """Mark the routes whose times or loads break a rule by themselves."""
    for index in range(len(space.routes)):
        route = space.routes[index]
        broken[index] = not still_holds(space.stops, space.periods, route, route.base, route.base + route.size - 1)


@kernel
def mend(space: Workspace, undo: Snapshot, ways: Ways, broken: Flags) -> None:
    """Retime the broken routes one by one, each around those before it, and drop the parcels that no longer fit.

    A route stays marked as broken if it fails with nothing left to drop before that but stops that must stay.
    """
    for index in range(len(space.routes)):
        route = space.routes[index]
        for at in range(route.base + 1, route.base + route.size - 1 if broken[index] else 0):
            space.bookings[space.stops[at].booking].docks = 0
    for index in range(len(space.routes)):
        route = space.routes[index]
        stuck = False
        while broken[index] and route.size > 2:
            last = route.base + route.size - 2
            for at in range(route.base, last + 1):
                space.stops[at].latest_s = math.inf  # so that it fails at the stop whose own window is missed
            failed = retime(space, ways, index, route.base, route.base, last + 1).missed
            for at in range(last, route.base, -1):
                if is_overloaded(route, space.stops[at].load):
                    failed = at
            if failed == NONE:
                publish(space, index, route.base + 1)
                refresh(space, index)
                break
            failed = min(failed, last)
            while failed > route.base and not is_removable(space, space.stops[failed]):
                failed -= 1
            if failed == route.base:
                stuck = True
                break
            remove(space, undo, space.stops[failed].parcel)
            close_gaps(space, ways, index)
            end_step(space, undo, True)
        broken[index] = stuck


@inner
def _place_whole(space: Workspace, undo: Snapshot, ways: Ways, index: int, late: bool, time_cost: float) -> bool:
    """Whether nothing of the demand is missing afterwards."""
    state, params, added = space.state[0], InsertionParams(1.5, 1.0, 0.0, 0.0, time_cost, STEP_PARCELS), STEP_PARCELS
    while added == STEP_PARCELS:
        place(space, undo, ways, index, late, params, math.inf)
        added, touched = state.added, state.touched
        end_step(space, undo, True)
        horizon.roll(space, touched)
    return not missing(space.demands[index])


@kernel
def fill(space: Workspace, undo: Snapshot, ways: Ways, order: Ints, late: bool, time_cost: float, last: bool) -> int:
    """Place the demands in the given order. Returns how many are done: fewer than all when memory runs short.

    Unless they are the `last`, or memory has run short, the workspace is left fit only for another call.
    """
    state, done = space.state[0], 0
    while done < len(order) and not state.cramped:
        index, demand = order[done], space.demands[order[done]]
        if (late or demand.in_reach) and not _place_whole(space, undo, ways, index, late, time_cost):
            may_widen = state.horizon.is_narrow and not state.cramped
            if may_widen and (demand.firm or horizon.is_worth_widening(space)):
                horizon.widen(space)
                horizon.note_widening(space, _place_whole(space, undo, ways, index, late, time_cost))
        done += not state.cramped
    if last or state.cramped:
        horizon.widen(space)
    return done


@kernel
def settle(space: Workspace, order: Ints) -> tuple[float, float]:
    """Move the demands' common deadline to the last of their deliveries, so that none is late or can slip any more.

    Returns that deadline, and when the first is loaded. If something is still missing, the deadline is inf.
    """
    deadline_s, first_s = 0.0, math.inf
    for index in order:
        demand = space.demands[index]
        deadline_s = max(deadline_s, math.inf if missing(demand) else demand.deadline_s)
        row = demand.parcel
        while row != NONE:
            parcel = space.parcels[row]
            begin_s = there_s = max(space.lots[parcel.lot].open_s, demand.open_s)
            if parcel.route != NONE:
                begin_s, stop = _stop_of(space, row, LOADING).begin_s, _stop_of(space, row, UNLOADING)
                there_s = out_s(space.routes[parcel.route], stop, stop.begin_s, stop.service_s)
            deadline_s, first_s, row = max(deadline_s, there_s), min(first_s, begin_s), parcel.sibling
    for index in order[: len(order) * (deadline_s < math.inf)]:
        demand = space.demands[index]
        demand.deadline_s, demand.on_time, row = deadline_s, demand.placed, demand.parcel
        while row != NONE:
            parcel = space.parcels[row]
            was_late, parcel.late = parcel.late, False
            if was_late and parcel.route != NONE:
                route, lot = space.routes[parcel.route], space.lots[parcel.lot]
                describe(_stop_of(space, row, UNLOADING), route, parcel, demand, lot)
                refresh(space, parcel.route)
            row = parcel.sibling
    return deadline_s, first_s


@inner
def _stop_of(space: Workspace, parcel: int, kind: int) -> Record:
    route = space.routes[space.parcels[parcel].route]
    at = route.base + route.size - 2
    while space.stops[at].parcel != parcel or space.stops[at].kind != kind:
        at -= 1
    return space.stops[at]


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
    if state.tuning.drift and abs(state.penalised) > TIE and state.now.shortfall > state.before.shortfall - TIE:
        return state.penalised < 0 and state.now.shortfall <= state.best.shortfall + state.tuning.drift
    return _beats(state.now, state.before, work_allowance)


@kernel
def anneal(space: Workspace, undo: Snapshot, best: Snapshot, ways: Ways, steps: int, temperature: float) -> None:
    """Ruin and recreate `steps` times, and keep the best plan seen in `best`."""
    state = space.state[0]
    _list_short(space)
    if _beats(state.now, state.best, 0.0):
        save(space, best)
    for _ in range(steps):
        done = ruin(space, undo, ways)
        allowance = -temperature * math.log(1.0 - uniform(state.rng))
        done = done and recreate(space, undo, ways, state.before.work + allowance)
        keep = done and _accepts(state, allowance)
        served_others = keep and (state.short > 0 or state.now.shortfall > state.before.shortfall + TIE)
        end_step(space, undo, keep)
        if served_others:
            _list_short(space)
        for row in range(state.short if state.tuning.drift else 0):
            space.demands[space.lists[row].short].penalty += state.tuning.penalty_step
        if keep and _beats(state.now, state.best, -1e-9 * state.now.work):
            save(space, best)
