"""What an idle fleet with free docks could do. Every trial carries one piece, so a "no" holds for any quantity.

An idle loader drives straight from its start to the lot and on to the demand, each trip within one working period.
A busy one can do better, since other work may leave it close by when a break begins.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.jit import inline, inner, kernel
from planning.engine.records import NONE, Record, Table, extended, group_starts, record, records, widened
from planning.engine.rules.eligibility import carriers, pools
from planning.engine.rules.goods import Goods, least_line
from planning.engine.rules.load import most_alone
from planning.engine.rules.road_closures import may_detour, soonest_drive
from planning.engine.rules.service import loading_s, unloading_s
from planning.engine.rules.timing import Spot, begin_at_best, next_begin, out_s, unbroken_begin
from planning.engine.rules.tolerances import TOLERANCE_QTY, TRIAL_S
from planning.engine.rules.travel import drive_m, drive_s, leg_m, straight_m, way_s
from planning.engine.rules.working_time import LOADER, WorkingTime
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain

CROW = 0.999  # roads join to the centimetre, so a way can be a hair shorter than the straight line
IDLE_LOADER = extended(LOADER, record("from_s until_s", "start home", "returns"))

# How a trial takes calendars: as an idle loader must; with drives that pause for breaks, which no route beats; or not.
IDLE, AT_BEST, NO_BREAKS = range(3)


class Site(NamedTuple):
    ways: Any
    places: Table
    loaders: Table
    periods: Table
    lots: Table  # by pool
    first_lot: Ints  # per pool, and one more
    pieces: Table  # per demand: one piece of it, and where and when it is wanted
    cleared: Flags  # [carriers, loader]
    fastest: Table  # one row: as fast as any loader, and at work as early


def places_of(scenario: Scenario) -> Table:
    """The terrain's places; then where each loader sets out, which may be outside a location; and last of all NONE."""
    locations, loaders = scenario.locations, scenario.loaders
    place = np.concatenate([np.arange(len(locations) + len(loaders)), scenario.first_place, [NONE]])
    return records(
        place=place,
        x=np.concatenate([locations.entrance_x, loaders.x, [0.0]])[place],
        y=np.concatenate([locations.entrance_y, loaders.y, [0.0]])[place],
        apron_m=np.pad(locations.apron_m, (0, 2 * len(loaders) + 1)),
    )


def starts_of(scenario: Scenario) -> Ints:
    """Per loader, the row of `places_of` where it sets out."""
    return len(scenario.locations) + len(scenario.loaders) + np.arange(len(scenario.loaders))


def build_site(scenario: Scenario, terrain: Terrain, lot_quantity: Floats) -> Site:
    """The scenario for kernels, with `lot_quantity` in its lots. Empty lots are left out."""
    lots, demands, pool, working_time = scenario.lots, scenario.demands, pools(scenario), WorkingTime(scenario)
    kept = np.flatnonzero(lot_quantity > 0)
    kept = kept[np.argsort(pool.lot[kept], kind="stable")]
    goods, (group, cleared) = Goods.of(scenario, demands.resource), carriers(scenario)
    loaders, fastest = widened(working_time.loaders(), IDLE_LOADER), np.zeros(1, IDLE_LOADER)
    for name in ("from_s", "until_s", "returns"):
        loaders[name] = getattr(scenario.loaders, name)
    loaders["start"], loaders["home"] = starts_of(scenario), terrain.home(np.arange(len(loaders)))
    fastest["pace"], fastest["from_s"] = loaders["pace"].min(initial=1e9), loaders["from_s"].min(initial=math.inf)
    return Site(
        ways=terrain.ways(),
        places=places_of(scenario),
        loaders=loaders,
        periods=working_time.periods,
        lots=records(
            number=kept,
            place=lots.location[kept],
            quantity=lot_quantity[kept],
            from_s=lots.from_s[kept],
            until_s=lots.until_s[kept],
        ),
        first_lot=group_starts(pool.lot[kept], pool.size),
        pieces=records(
            goods=goods.table(),
            place=demands.location,
            apron_m=scenario.locations.apron_m[demands.location],
            open_s=demands.earliest_s,
            due_s=demands.due_s,
            pool=pool.demand,
            carriers=group,
            source=scenario.pinned[1],
            quantity=least_line(goods, demands.quantity),
        ),
        cleared=cleared,
        fastest=fastest,
    )


@inline
def spot_at(site: Site, place: int, open_s: float) -> Spot:
    return Spot(place, site.places[place].apron_m, open_s)


@inline
def crow_m(site: Site, a: int, b: int) -> float:
    """A lower bound of the way between two places."""
    return CROW * straight_m(site.places[a], site.places[b])


@inner
def dock_to_dock_m(site: Site, a: int, b: int) -> float:
    """Lines that follow each other at one place share a visit."""
    start, goal = site.places[a], site.places[b]
    return 0.0 if a == b else leg_m(start, drive_m(site.ways, start, goal), goal)


@inline
def may_take(piece: Record, lot: Record) -> bool:
    return piece.source in (NONE, lot.place)


@inline
def lifts(site: Site, k: int, piece: Record) -> bool:
    return (
        site.cleared[piece.carriers, k] and most_alone(site.loaders[k], piece.goods, piece.quantity) >= piece.quantity
    )


@inner
def begin_at(site: Site, loader: Record, a: int, done_s: float, spot: Spot, service_s: float) -> float:
    """The soonest that a line can begin, after one that is done at the place `a`. At home, the arrival."""
    start, metres = site.places[a], dock_to_dock_m(site, a, spot.place)
    if may_detour(site.ways, start.place, spot.place):
        own, way_out_s = site.periods[loader.first_period : loader.end_period], way_s(loader, start)
        drive = soonest_drive(own, site.ways, loader, start.place, spot.place, done_s + way_out_s, TRIAL_S)
        done_s, metres = drive.depart_s - way_out_s, leg_m(start, drive.metres, spot)
    return next_begin(site.periods, loader, done_s, start.apron_m, metres, spot, service_s)


@inner
def _begin_in_trial(
    site: Site, loader: Record, a: int, done_s: float, spot: Spot, service_s: float, trial: int
) -> float:
    start = site.places[a]
    if trial == NO_BREAKS or not (loader.has_breaks or (trial == IDLE and len(site.ways.closed))):
        return unbroken_begin(loader, done_s, dock_to_dock_m(site, a, spot.place), spot.open_s)
    if trial == IDLE or a == spot.place:
        return begin_at(site, loader, a, done_s, spot, service_s)
    return begin_at_best(site.periods, loader, done_s, start.apron_m, drive_m(site.ways, start, spot), spot, service_s)


@inner
def _delivery_s(site: Site, loader: Record, piece: Record, source: Spot, until_s: float, trial: int) -> float:
    """When an idle loader has delivered the piece; inf if the lot or its shift does not last that long."""
    load_s, unload_s = loading_s(piece.goods, piece.quantity), unloading_s(piece.goods, piece.quantity)
    load_at_s = _begin_in_trial(site, loader, loader.start, loader.from_s, source, load_s, trial)
    goal = Spot(piece.place, piece.apron_m, piece.open_s)
    unload_at_s = _begin_in_trial(site, loader, source.place, load_at_s + load_s, goal, unload_s, trial)
    end_s = there_s = out_s(loader, goal, unload_at_s, unload_s)
    if loader.returns:
        home = spot_at(site, loader.home, 0.0)
        end_s = _begin_in_trial(site, loader, piece.place, unload_at_s + unload_s, home, 0.0, trial)
    in_shift = end_s <= loader.until_s + TRIAL_S and end_s < math.inf
    return there_s if in_shift and load_at_s <= until_s + TRIAL_S else math.inf


@inline
def _no_sooner_s(loader: Record, piece: Record, from_s: float, fetch_m: float, haul_m: float) -> float:
    """A lower bound of `_delivery_s`, which needs no way from the loader's start."""
    loaded_s = unbroken_begin(loader, loader.from_s, fetch_m, from_s) + loading_s(piece.goods, piece.quantity)
    unload_at_s = unbroken_begin(loader, loaded_s, haul_m, piece.open_s)
    return out_s(loader, piece, unload_at_s, unloading_s(piece.goods, piece.quantity))


@inner
def soonest(
    site: Site, piece: Record, place: int, from_s: float, until_s: float, before_s: float, enough_s: float, trial: int
) -> tuple[float, int]:
    """The earliest delivery from a lot that lies at `place` from `from_s` until `until_s`, and its loader.

    Only times below `before_s` count, and the first one within `enough_s` ends the search. With none, it is (inf, -1).
    Loader -1 with a time means that the lot lies on site.
    """
    if place == piece.place and max(from_s, piece.open_s) <= until_s + TRIAL_S:
        set_aside_s = max(from_s, piece.open_s)
        return (set_aside_s if set_aside_s < before_s else math.inf), NONE
    source, haul_m = spot_at(site, place, from_s), dock_to_dock_m(site, place, piece.place)
    floor_s, best_s, best = _no_sooner_s(site.fastest[0], piece, from_s, 0.0, haul_m), before_s, NONE
    for k in range(len(site.loaders)):
        if not floor_s < best_s or (best >= 0 and best_s <= enough_s):
            break
        loader = site.loaders[k]
        fetch_m = crow_m(site, loader.start, place) + source.apron_m
        if loader.from_s + drive_s(loader, fetch_m) > until_s + TRIAL_S:
            continue
        if _no_sooner_s(loader, piece, from_s, fetch_m, haul_m) < best_s and lifts(site, k, piece):
            there_s = _delivery_s(site, loader, piece, source, until_s, trial)
            best_s, best = (there_s, k) if there_s < best_s else (best_s, best)
    return (best_s if best >= 0 else math.inf), best


@inner
def in_time(site: Site, piece: Record, source: int, from_s: float, until_s: float, trial: int) -> bool:
    """Whether a piece of such a lot could be there on time. On site, an overdue demand is on time at the start."""
    due_s = (max(piece.due_s, 0.0) if source == piece.place else piece.due_s) + TRIAL_S
    return soonest(site, piece, source, from_s, until_s, due_s, due_s, trial)[0] < math.inf


@kernel
def _add_up_lots(site: Site, wanted: Floats, on_time: Floats, at_all: Floats) -> None:
    for demand in range(len(site.pieces)):
        piece = site.pieces[demand]
        for index in range(site.first_lot[piece.pool], site.first_lot[piece.pool + 1]):
            lot = site.lots[index]
            if on_time[demand] >= wanted[demand]:
                break
            if not may_take(piece, lot):
                continue
            if in_time(site, piece, lot.place, lot.from_s, lot.until_s, AT_BEST):
                on_time[demand] += lot.quantity
                at_all[demand] += lot.quantity
            elif at_all[demand] < wanted[demand]:
                there_s, _ = soonest(site, piece, lot.place, lot.from_s, lot.until_s, math.inf, math.inf, AT_BEST)
                at_all[demand] += lot.quantity * (there_s < math.inf)


def within_reach(scenario: Scenario, terrain: Terrain, left: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """How much of `wanted` (per demand) is `left` (per lot) in lots that could serve it on time, and at all."""
    least = np.where(scenario.resources.divisible[scenario.lots.resource], TOLERANCE_QTY, 1 - TOLERANCE_QTY)
    on_time, at_all = np.zeros((2, len(scenario.demands)))
    _add_up_lots(build_site(scenario, terrain, left * (left >= least)), wanted.copy(), on_time, at_all)
    return np.minimum(on_time, wanted), np.minimum(at_all, wanted)


def prospects(scenario: Scenario, terrain: Terrain) -> tuple[Flags, Flags]:
    """Per demand: whether some of it could be there on time, and whether at all. No plan can disprove a "no"."""
    some = np.full(len(scenario.demands), TOLERANCE_QTY)
    on_time, at_all = within_reach(scenario, terrain, scenario.lots.quantity, some)
    return on_time > 0, at_all > 0
