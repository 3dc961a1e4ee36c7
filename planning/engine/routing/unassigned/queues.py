"""`dock_queue` or `fleet_busy`: could a loader fit one more haul into its route, and does only a queue prevent it?"""

import math
from typing import NamedTuple

from planning.engine.jit import inline, inner
from planning.engine.records import NONE, Record
from planning.engine.routing.unassigned.finished import FinishedRoutes
from planning.engine.routing.unassigned.idle import Site, begin_at, crow_m, dock_to_dock_m, lifts, spot_at
from planning.engine.rules.goods import loadable
from planning.engine.rules.load import most_alone, most_beside
from planning.engine.rules.service import loading_s, unloading_s
from planning.engine.rules.timing import last_begin_s, out_s, queued_begin, unbroken_begin, unbroken_done_by
from planning.engine.rules.tolerances import TRIAL_S

MOST_REPLAYS = 6  # of routes with room that no queue hinders; after that many, queues are not the cause


class Extra(NamedTuple):
    """One more haul in a route."""

    loader: int
    quantity: float
    load_after: int
    unload_after: int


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
def _unload_after(
    site: Site, table: FinishedRoutes, piece: Record, quantity: float, lot: Record, k: int, at: int
) -> int:
    """The first stop after which what is loaded after the stop `at` can be unloaded with free docks, or NONE."""
    loader, stops, place = site.loaders[k], table.stops, lot.place
    load_s, unload_s = loading_s(piece.goods, quantity), unloading_s(piece.goods, quantity)
    now_s = begin_at(site, loader, stops[at].place, stops[at].done_s, spot_at(site, place, lot.from_s), load_s)
    if now_s > lot.until_s + TRIAL_S:
        return NONE
    now_s, goal = now_s + load_s, spot_at(site, piece.place, piece.open_s)
    for i in range(at, table.first_stop[k + 1] - 1):
        begin_s, following = begin_at(site, loader, place, now_s, goal, unload_s), stops[i + 1]
        has_room = most_beside(loader, stops[i].load, piece.goods, quantity) >= quantity
        if not has_room or out_s(loader, goal, begin_s, unload_s) > piece.due_s + TRIAL_S:
            break
        onward = spot_at(site, following.place, following.open_s)
        back_s = begin_at(site, loader, piece.place, begin_s + unload_s, onward, following.service_s)
        if back_s <= following.latest_s + TRIAL_S and back_s < math.inf:
            return i
        now_s = begin_at(site, loader, place, now_s, onward, following.service_s)
        if now_s > following.latest_s + TRIAL_S:
            break
        now_s, place = now_s + following.service_s, following.place
    return NONE


@inner
def _replay(site: Site, table: FinishedRoutes, piece: Record, lot: Record, extra: Extra, finding: Record) -> bool:
    """Drive a route with one more haul in it, queueing behind the other loaders. True if that breaks a time limit.

    The longest queue before the break then stands in `finding`.
    """
    k, quantity, load_after, unload_after = extra
    loader, start, end = site.loaders[k], table.first_stop[k], table.first_stop[k + 1] - 1
    place, now_s, longest_s = table.stops[start].place, table.stops[start].done_s, 0.0
    for step in range(start + 1, end + 3):
        if step == load_after + 1:
            spot, limit_s, service_s = (
                spot_at(site, lot.place, lot.from_s),
                lot.until_s,
                loading_s(piece.goods, quantity),
            )
        elif step == unload_after + 2:
            spot, service_s = spot_at(site, piece.place, piece.open_s), unloading_s(piece.goods, quantity)
            limit_s = last_begin_s(loader, spot, piece.due_s, service_s)
        else:
            stop = table.stops[step - int(step > load_after) - int(step > unload_after + 1)]
            spot, limit_s, service_s = spot_at(site, stop.place, stop.open_s), stop.limit_s, stop.service_s
        apron_m, metres, limit_s = (
            site.places[place].apron_m,
            dock_to_dock_m(site, place, spot.place),
            limit_s + 2 * TRIAL_S,
        )
        queued = queued_begin(site.periods, table.docks, loader, k, now_s, apron_m, metres, spot, service_s, limit_s)
        if queued.longest_s > longest_s:
            longest_s = queued.longest_s
            finding.queue_location, finding.queue_from_s, finding.queue_s = spot.place, queued.longest_from_s, longest_s
        if queued.begin_s > limit_s or queued.begin_s == math.inf:
            return longest_s > 0
        place, now_s = spot.place, queued.begin_s + service_s
    return False


@inner
def _try_fleet(
    site: Site, table: FinishedRoutes, piece: Record, wanted: float, lot: Record, reach: int, finding: Record
) -> tuple[bool, int]:
    stops, spare, replays, haul_m = table.stops, NONE, 0, crow_m(site, lot.place, piece.place)
    for k in range(len(site.loaders)):
        if not lifts(site, k, piece):
            continue
        loader = site.loaders[k]
        loaded_by_s = unbroken_done_by(loader, piece.due_s + TRIAL_S, haul_m)
        last = _last_stop_by(table, k, loaded_by_s)
        for i in range(last, max(table.first_stop[k] - 1, last - reach), -1):
            loaded_s = unbroken_begin(loader, stops[i].done_s, crow_m(site, stops[i].place, lot.place), lot.from_s)
            onward_m = crow_m(site, lot.place, stops[i + 1].place) if stops[i + 1].place != NONE else 0.0
            if loaded_s > min(loaded_by_s, unbroken_done_by(loader, stops[i + 1].latest_s + TRIAL_S, onward_m)):
                continue
            quantity = max(loadable(piece.goods, most_alone(loader, piece.goods, wanted), wanted), piece.quantity)
            j = _unload_after(site, table, piece, quantity, lot, k, i)
            if j == NONE:
                continue
            if _replay(site, table, piece, lot, Extra(k, quantity, i, j), finding):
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
    queued, k = _try_fleet(site, table, piece, piece.quantity, lot, reach, finding)
    wanted = min(wanted, lot.quantity)
    if k >= 0 and not queued and wanted > piece.quantity:  # one piece may slip through a queue that stops a full load
        queued, full = _try_fleet(site, table, piece, wanted, lot, reach, finding)
        return queued, full if queued else k
    return queued, k
