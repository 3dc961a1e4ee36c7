"""What an idle fleet with free docks could do. Every trial carries one piece, so a "no" holds for any quantity.

An idle loader drives straight from its start to the lot and on to the demand, each trip within one working period.
A busy one can do better, since other work may leave it close by when a break begins.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from planning.engine.jit import inline, inner, kernel
from planning.engine.plan import CRUMB
from planning.engine.records import Record, Records, group_starts, records
from planning.engine.rules.calendars import span_from
from planning.engine.rules.working_time import WorkingTime, begin_after
from planning.engine.scenario import Flags, Floats, Ints, Scenario
from planning.engine.terrain import Terrain
from planning.engine.terrain.ways import distance

EPSILON_S = 1e-4
PINCH = 1e-5  # stands for one piece of a divisible resource
CROW = 0.999  # roads join to the centimetre, so a way can be a hair shorter than the straight line

# How a trial takes calendars: as an idle loader must; with drives that pause for breaks, which no route beats; or not.
IDLE, AT_BEST, NO_BREAKS = range(3)


class Site(NamedTuple):
    ways: Any
    places: Records  # the locations' entrances, then the loaders' starts
    loaders: Records
    periods: Records
    lots: Records  # by resource
    first_lot: Ints  # per resource, and one more
    pieces: Records  # per demand: one piece of it, and where and when it is wanted
    cleared: Flags  # [cargo class, loader]
    top_speed_m_s: float
    first_shift_s: float


def build_site(scenario: Scenario, terrain: Terrain, lot_quantity: Floats) -> Site:
    """The scenario for kernels, with `lot_quantity` in its lots. Empty lots are left out."""
    locations, loaders, resources = scenario.locations, scenario.loaders, scenario.resources
    lots, demands, resource = scenario.lots, scenario.demands, scenario.demands.resource
    kept = np.flatnonzero(lot_quantity > 0)
    kept = kept[np.argsort(lots.resource[kept], kind="stable")]
    piece = np.where(resources.divisible[resource], np.minimum(demands.quantity, PINCH), 1.0)
    cargo_class, cleared = scenario.clearance
    working_time = WorkingTime(scenario)
    return Site(
        ways=terrain.ways(),
        places=records(
            x=np.concatenate([locations.entrance_x, loaders.x]),
            y=np.concatenate([locations.entrance_y, loaders.y]),
            apron_m=np.pad(locations.apron_m, (0, len(loaders))),
            docks=np.pad(locations.docks, (0, len(loaders))),
        ),
        loaders=records(
            start=scenario.first_place,
            home=len(locations) + np.arange(len(loaders)),
            speed_m_s=loaders.speed_m_s,
            capacity_kg=loaders.capacity_kg,
            volume_m3=loaders.volume_m3,
            from_s=loaders.from_s,
            until_s=loaders.until_s,
            returns=loaders.returns,
            has_breaks=working_time.has_breaks,
            first_period=working_time.first,
            end_period=working_time.end,
        ),
        periods=working_time.periods,
        lots=records(
            number=kept,
            place=lots.location[kept],
            quantity=lot_quantity[kept],
            from_s=lots.from_s[kept],
            until_s=lots.until_s[kept],
        ),
        first_lot=group_starts(lots.resource[kept], len(resources)),
        pieces=records(
            place=demands.location,
            resource=resource,
            cargo_class=cargo_class[resource],
            quantity=piece,
            kg=piece * resources.weight_kg[resource],
            m3=piece * resources.volume_m3[resource],
            load_s=piece * resources.load_s[resource],
            unload_s=piece * resources.unload_s[resource],
            earliest_s=demands.earliest_s,
            due_s=demands.due_s,
            divisible=resources.divisible[resource],
        ),
        cleared=cleared.copy(),
        top_speed_m_s=float(loaders.speed_m_s.max(initial=1e-9)),
        first_shift_s=float(loaders.from_s.min(initial=math.inf)),
    )


@inline
def crow_m(places: Records, a: int, b: int) -> float:
    """A lower bound of the way between two places."""
    east, north = places[a].x - places[b].x, places[a].y - places[b].y
    return CROW * math.sqrt(east * east + north * north)


@inner
def dock_to_dock_m(site: Site, a: int, b: int) -> float:
    """From inside one place to inside the next. Place -1 is wherever the loader comes out."""
    if a == b:
        return 0.0
    if b < 0:
        return site.places[a].apron_m
    return site.places[a].apron_m + distance(site.ways, a, b) + site.places[b].apron_m


@inline
def lifts(site: Site, k: int, piece: Record) -> bool:
    loader = site.loaders[k]
    fits = piece.kg <= loader.capacity_kg + 1e-9 and piece.m3 <= loader.volume_m3 + 1e-9
    return (fits or piece.divisible) and site.cleared[piece.cargo_class, k]


@inline
def _out_s(site: Site, piece: Record, load_at_s: float, haul_m: float, speed_m_s: float) -> float:
    unload_at_s = max(load_at_s + piece.load_s + haul_m / speed_m_s, piece.earliest_s)
    return unload_at_s + piece.unload_s + site.places[piece.place].apron_m / speed_m_s


@inner
def next_begin(site: Site, loader: Record, a: int, done_s: float, b: int, ready_s: float, service_s: float) -> float:
    """The soonest that a line can begin at place `b`, after one that is done at `a`. At home, the arrival."""
    speed, leg_m = loader.speed_m_s, dock_to_dock_m(site, a, b)
    if not loader.has_breaks:
        return max(done_s + leg_m / speed, ready_s)
    way_out_s, way_s = site.places[a].apron_m / speed, site.places[b].apron_m / speed
    periods = site.periods[loader.first_period : loader.end_period]
    return begin_after(periods, done_s, way_out_s, leg_m / speed, way_s, ready_s, service_s)


@inner
def _begin_in_trial(
    site: Site, loader: Record, a: int, done_s: float, b: int, ready_s: float, service_s: float, trial: int
) -> float:
    if trial == IDLE or a == b:
        return next_begin(site, loader, a, done_s, b, ready_s, service_s)
    periods, speed = site.periods[loader.first_period : loader.end_period], loader.speed_m_s
    there_s, way_s = done_s + site.places[a].apron_m / speed, site.places[b].apron_m / speed
    drive_s = distance(site.ways, a, b) / speed
    if drive_s > EPSILON_S:
        there_s = span_from(periods, there_s, drive_s)[1]
    return begin_after(periods, there_s, 0.0, way_s, way_s, ready_s, service_s)


@inner
def _out_between_breaks(
    site: Site, loader: Record, piece: Record, source: int, from_s: float, until_s: float, trial: int
) -> float:
    """When a loader with a calendar has delivered the piece; inf if the lot or its shift does not last that long."""
    load_at_s = _begin_in_trial(site, loader, loader.start, loader.from_s, source, from_s, piece.load_s, trial)
    done_s = piece.unload_s + _begin_in_trial(
        site, loader, source, load_at_s + piece.load_s, piece.place, piece.earliest_s, piece.unload_s, trial
    )
    end_s = out_s = done_s + site.places[piece.place].apron_m / loader.speed_m_s
    if loader.returns:
        end_s = _begin_in_trial(site, loader, piece.place, done_s, loader.home, 0.0, 0.0, trial)
    in_shift = end_s <= loader.until_s + EPSILON_S and end_s < math.inf
    return out_s if in_shift and load_at_s <= until_s + EPSILON_S else math.inf


@inner
def soonest(
    site: Site, piece: Record, source: int, from_s: float, until_s: float, before_s: float, enough_s: float, trial: int
) -> tuple[float, int]:
    """The earliest delivery from a lot that lies at `source` from `from_s` until `until_s`, and its loader.

    Only times below `before_s` count, and the first one within `enough_s` ends the search. With none, it is (inf, -1).
    Loader -1 with a time means that the lot lies on site.
    """
    if source == piece.place and max(from_s, piece.earliest_s) <= until_s + EPSILON_S:
        set_aside_s = max(from_s, piece.earliest_s)
        return (set_aside_s if set_aside_s < before_s else math.inf), -1
    haul_m, apron_m = dock_to_dock_m(site, source, piece.place), site.places[source].apron_m
    floor_s = _out_s(site, piece, max(from_s, site.first_shift_s), haul_m, site.top_speed_m_s)
    best_s, best = before_s, -1
    for k in range(len(site.loaders)):
        if not floor_s < best_s or (best >= 0 and best_s <= enough_s):
            break
        loader = site.loaders[k]
        speed = loader.speed_m_s
        load_at_s = max(loader.from_s + (crow_m(site.places, loader.start, source) + apron_m) / speed, from_s)
        if load_at_s > until_s + EPSILON_S or _out_s(site, piece, load_at_s, haul_m, speed) >= best_s:
            continue
        if not lifts(site, k, piece):
            continue
        load_at_s = max(loader.from_s + (distance(site.ways, loader.start, source) + apron_m) / speed, from_s)
        out_s = _out_s(site, piece, load_at_s, haul_m, speed)
        if load_at_s > until_s + EPSILON_S or out_s >= best_s:
            continue
        done_s = out_s + distance(site.ways, piece.place, loader.home) / speed if loader.returns else out_s
        if loader.has_breaks and trial != NO_BREAKS:
            out_s = _out_between_breaks(site, loader, piece, source, from_s, until_s, trial)
        if done_s <= loader.until_s + EPSILON_S and done_s < math.inf and out_s < best_s:
            best_s, best = out_s, k
    return (best_s if best >= 0 else math.inf), best


@inner
def in_time(site: Site, piece: Record, source: int, from_s: float, until_s: float, trial: int) -> bool:
    """Whether a piece of such a lot could be there on time. On site, an overdue demand is on time at the start."""
    due_s = (max(piece.due_s, 0.0) if source == piece.place else piece.due_s) + EPSILON_S
    return soonest(site, piece, source, from_s, until_s, due_s, due_s, trial)[0] < math.inf


@kernel
def _add_up_lots(site: Site, wanted: Floats, on_time: Floats, at_all: Floats) -> None:
    for demand in range(len(site.pieces)):
        piece = site.pieces[demand]
        for index in range(site.first_lot[piece.resource], site.first_lot[piece.resource + 1]):
            if on_time[demand] >= wanted[demand]:
                break
            lot = site.lots[index]
            if in_time(site, piece, lot.place, lot.from_s, lot.until_s, AT_BEST):
                on_time[demand] += lot.quantity
                at_all[demand] += lot.quantity
            elif at_all[demand] < wanted[demand]:
                out_s, _ = soonest(site, piece, lot.place, lot.from_s, lot.until_s, math.inf, math.inf, AT_BEST)
                at_all[demand] += lot.quantity * (out_s < math.inf)


def within_reach(scenario: Scenario, terrain: Terrain, left: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """How much of `wanted` (per demand) is `left` (per lot) in lots that could serve it on time, and at all."""
    least = np.where(scenario.resources.divisible[scenario.lots.resource], CRUMB, 1 - CRUMB)
    on_time, at_all = np.zeros((2, len(scenario.demands)))
    _add_up_lots(build_site(scenario, terrain, left * (left >= least)), wanted.copy(), on_time, at_all)
    return np.minimum(on_time, wanted), np.minimum(at_all, wanted)


def prospects(scenario: Scenario, terrain: Terrain) -> tuple[Flags, Flags]:
    """Per demand: whether some of it could be there on time, and whether at all. No plan can disprove a "no"."""
    on_time, at_all = within_reach(scenario, terrain, scenario.lots.quantity, np.full(len(scenario.demands), CRUMB))
    return on_time > 0, at_all > 0
