"""`dock_queue` or `fleet_busy`: could a loader fit one more haul into its route, and does only a queue prevent it?"""

import math
from typing import NamedTuple

import numpy as np

from planning.engine.jit import inline, inner
from planning.engine.records import Record
from planning.engine.routing.unassigned.finished import FinishedRoutes, dock_free_s
from planning.engine.routing.unassigned.idle import EPSILON_S, Site, crow_m, lifts, next_begin
from planning.engine.rules.calendars import period_at

MOST_REPLAYS = 6  # of routes with room that no queue hinders; after that many, queues are not the cause


class Haul(NamedTuple):
    """One trip's load for a demand. Weight, volume and times are those of the whole load."""

    place: int
    kg: float
    m3: float
    load_s: float
    unload_s: float
    earliest_s: float
    due_s: float


@inline
def _haul_of(piece: Record, pieces: float, loader: Record) -> Haul:
    """That many pieces, or as many as the empty loader holds."""
    if piece.kg > 0:
        pieces = min(pieces, loader.capacity_kg / piece.kg)
    if piece.m3 > 0:
        pieces = min(pieces, loader.volume_m3 / piece.m3)
    if not piece.divisible:
        pieces = max(np.floor(pieces + 1e-9), 1.0)
    kg, m3, load_s, unload_s = pieces * piece.kg, pieces * piece.m3, pieces * piece.load_s, pieces * piece.unload_s
    return Haul(piece.place, kg, m3, load_s, unload_s, piece.earliest_s, piece.due_s)


@inline
def _last_stop_by(table: FinishedRoutes, k: int, moment_s: float) -> int:
    low, high = table.first_stop[k], table.first_stop[k + 1] - 2
    while low < high:
        middle = (low + high + 1) // 2
        if table.stops[middle].done_s <= moment_s:
            low = middle
        else:
            high = middle - 1
    return low


@inner
def _unload_after(site: Site, table: FinishedRoutes, haul: Haul, lot: Record, k: int, load_after: int) -> int:
    """The first stop after which a haul loaded after stop `load_after` can be unloaded with free docks, or -1."""
    loader, stops = site.loaders[k], table.stops
    speed, place = loader.speed_m_s, lot.place
    now_s = next_begin(site, loader, stops[load_after].place, stops[load_after].done_s, place, lot.from_s, haul.load_s)
    if now_s > lot.until_s + EPSILON_S:
        return -1
    now_s += haul.load_s
    last_begin_s = haul.due_s + EPSILON_S - haul.unload_s - site.places[haul.place].apron_m / speed
    for i in range(load_after, table.first_stop[k + 1] - 1):
        if stops[i].kg + haul.kg > loader.capacity_kg + 1e-7 or stops[i].m3 + haul.m3 > loader.volume_m3 + 1e-9:
            break
        following = stops[i + 1]
        unload_s = next_begin(site, loader, place, now_s, haul.place, haul.earliest_s, haul.unload_s)
        if unload_s > last_begin_s:
            break
        done_s = unload_s + haul.unload_s
        back_s = next_begin(site, loader, haul.place, done_s, following.place, following.ready_s, following.service_s)
        if back_s <= following.latest_s + EPSILON_S and back_s < math.inf:
            return i
        now_s = next_begin(site, loader, place, now_s, following.place, following.ready_s, following.service_s)
        if now_s > following.latest_s + EPSILON_S:
            break
        now_s, place = now_s + following.service_s, following.place
    return -1


@inner
def _replay(
    site: Site,
    table: FinishedRoutes,
    haul: Haul,
    lot: Record,
    k: int,
    load_after: int,
    unload_after: int,
    finding: Record,
) -> bool:
    """Drive the route with the haul in it, queueing behind the other loaders. True if that breaks a time limit.

    The longest queue before the break then stands in `finding`.
    """
    loader, start, end = site.loaders[k], table.first_stop[k], table.first_stop[k + 1] - 1
    speed, periods = loader.speed_m_s, site.periods[loader.first_period : loader.end_period]
    place, now_s, longest_s = table.stops[start].place, table.stops[start].done_s, 0.0
    for step in range(start + 1, end + 3):
        if step == load_after + 1:
            target, ready_s, limit_s, service_s = lot.place, lot.from_s, lot.until_s, haul.load_s
        elif step == unload_after + 2:
            target, ready_s, service_s = haul.place, haul.earliest_s, haul.unload_s
            limit_s = haul.due_s - service_s - site.places[target].apron_m / speed
        else:
            stop = table.stops[step - int(step > load_after) - int(step > unload_after + 1)]
            target, ready_s, limit_s, service_s = stop.place, stop.ready_s, stop.limit_s, stop.service_s
        begin_s = next_begin(site, loader, place, now_s, target, ready_s, service_s)
        while step < end + 2 and begin_s < math.inf:
            way_s = site.places[target].apron_m / speed
            enter_s, out_s = begin_s if target == place else begin_s - way_s, begin_s + service_s + way_s
            queue_s = dock_free_s(site, table, target, k, enter_s, out_s - enter_s) - enter_s
            begin_s += queue_s
            if queue_s > longest_s:
                longest_s = queue_s
                finding.queue_location, finding.queue_from_s, finding.queue_s = target, enter_s, queue_s
            break_s = periods[period_at(periods, out_s - EPSILON_S)].end_s
            if out_s + queue_s <= break_s + EPSILON_S or begin_s > limit_s + 2 * EPSILON_S:
                break
            begin_s = next_begin(site, loader, place, break_s + 2 * EPSILON_S, target, ready_s, service_s)
        if begin_s > limit_s + 2 * EPSILON_S or begin_s == math.inf:
            return longest_s > 0
        place, now_s = target, begin_s + service_s
    return False


@inner
def _try_fleet(
    site: Site, table: FinishedRoutes, piece: Record, pieces: float, lot: Record, reach: int, finding: Record
) -> tuple[bool, int]:
    stops, places, spare, replays = table.stops, site.places, -1, 0
    haul_m = crow_m(places, lot.place, piece.place)
    for k in range(len(site.loaders)):
        if not lifts(site, k, piece):
            continue
        pace = 1 / site.loaders[k].speed_m_s
        last = _last_stop_by(table, k, piece.due_s - haul_m * pace + EPSILON_S)
        for i in range(last, max(table.first_stop[k] - 1, last - reach), -1):
            loaded_s = max(stops[i].done_s + crow_m(places, stops[i].place, lot.place) * pace, lot.from_s)
            onward_m = crow_m(places, lot.place, stops[i + 1].place) if stops[i + 1].place >= 0 else 0.0
            if max(haul_m * pace - piece.due_s, onward_m * pace - stops[i + 1].latest_s) + loaded_s > EPSILON_S:
                continue
            haul = _haul_of(piece, pieces, site.loaders[k])
            j = _unload_after(site, table, haul, lot, k, i)
            if j < 0:
                continue
            if _replay(site, table, haul, lot, k, i, j, finding):
                return True, k
            spare, replays = k, replays + 1
            break
        if replays == MOST_REPLAYS:
            break
    return False, spare


@inner
def find_room(
    site: Site, table: FinishedRoutes, piece: Record, wanted: float, lot: Record, reach: int, finding: Record
) -> tuple[bool, int]:
    """Whether only a queue keeps a loader from hauling from `lot`, and that loader.

    (False, k) says that loader k has room as things stand, and (False, -1) that nobody has. The load is tried after
    each of a route's last `reach` stops before the due time.
    """
    queued, k = _try_fleet(site, table, piece, 1.0, lot, reach, finding)
    pieces = min(wanted, lot.quantity) / piece.quantity
    if k >= 0 and not queued and pieces > 1:  # one piece may slip through a queue that stops a full load
        queued, full = _try_fleet(site, table, piece, pieces, lot, reach, finding)
        return queued, full if queued else k
    return queued, k
