"""The finished routes as kernels see them: each loader's stops with their windows, and the stays at each dock."""

import math
from typing import NamedTuple

import numpy as np

from planning.engine.jit import inner
from planning.engine.plan import TOLERANCE_S
from planning.engine.records import Records, group_starts, records
from planning.engine.routing.routes import Routes, out_times
from planning.engine.routing.unassigned.idle import Site, dock_to_dock_m, next_begin
from planning.engine.routing.unassigned.leftovers import late_rows
from planning.engine.rules.working_time import done_by
from planning.engine.scenario import Floats, Ints, Scenario

FOR_GOOD_S = 1e12


class FinishedRoutes(NamedTuple):
    stops: Records  # per loader: its start, its lines, its end
    first_stop: Ints  # per loader, and one more
    stays: Records  # by location, then by entry
    first_stay: Ints  # per location, and one more


def _load_windows(scenario: Scenario, routes: Routes) -> tuple[Floats, Floats]:
    """Per line, the span in which all the lots that it may have taken from are there."""
    lots, lines, count = scenario.lots, routes.lines, len(scenario.resources)
    dated = np.flatnonzero((lots.from_s > 0) | np.isfinite(lots.until_s))
    shelf = lots.location[dated] * count + lots.resource[dated]
    dated, shelf = dated[np.argsort(shelf)], np.sort(shelf)
    wanted = lines.location * count + scenario.demands.resource[lines.demand]
    first, last = np.searchsorted(shelf, wanted), np.searchsorted(shelf, wanted, side="right")
    from_s, until_s = np.zeros(len(lines)), np.full(len(lines), math.inf)
    for line in np.flatnonzero((last > first) & (lines.quantity > 0)):
        near = dated[first[line] : last[line]]
        opens_s, closes_s, begin_s = lots.from_s[near], lots.until_s[near], lines.begin_s[line]
        there = (opens_s <= begin_s + TOLERANCE_S) & (closes_s >= begin_s - TOLERANCE_S)
        from_s[line], until_s[line] = opens_s[there].max(initial=0), closes_s[there].min(initial=math.inf)
    return from_s, until_s


def finished_routes(scenario: Scenario, routes: Routes) -> FinishedRoutes:
    lines, loaders, demands, resources = routes.lines, scenario.loaders, scenario.demands, scenario.resources
    resource, loads, out_s = demands.resource[lines.demand], lines.quantity > 0, out_times(scenario, lines)
    from_s, until_s = _load_windows(scenario, routes)
    due_s = np.where(late_rows(scenario, routes)[0], math.inf, demands.due_s[lines.demand])
    limit_s = np.where(loads, until_s, due_s - (out_s - lines.begin_s))
    each_s = np.where(loads, resources.load_s[resource], resources.unload_s[resource])

    fleet = np.arange(len(loaders))
    home, owner = len(scenario.locations) + fleet, np.concatenate([fleet, lines.loader, fleet])
    order, zeros = np.argsort(owner, kind="stable"), np.zeros(len(loaders))

    def column(start: np.ndarray, line: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.concatenate([start, line, end])[order]

    stops = records(
        place=column(scenario.first_place, lines.location, np.where(loaders.returns, home, -1)),
        ready_s=column(loaders.from_s, np.where(loads, from_s, demands.earliest_s[lines.demand]), zeros),
        limit_s=column(loaders.until_s, np.maximum(limit_s, lines.begin_s), loaders.until_s),
        service_s=column(zeros, np.abs(lines.quantity) * each_s, zeros),
        kg=column(zeros, np.cumsum(lines.quantity * resources.weight_kg[resource]), zeros),  # aboard after it
        m3=column(zeros, np.cumsum(lines.quantity * resources.volume_m3[resource]), zeros),
        done_s=np.zeros(len(owner)),  # at the earliest, with free docks
        latest_s=np.zeros(len(owner)),  # the last beginning that keeps the rest of the route
    )

    opens, closes = np.flatnonzero(lines.opens_visit), np.flatnonzero(np.roll(lines.opens_visit, -1))
    taken = scenario.outset.stays
    location, enter_s = np.append(lines.location[opens], taken.location), np.append(lines.enter_s[opens], taken.enter_s)
    by_dock = np.lexsort((enter_s, location))
    leave_s = np.append(out_s[closes], np.minimum(taken.leave_s, FOR_GOOD_S))[by_dock]
    loader = np.append(lines.loader[opens], np.full(len(taken), -1))[by_dock]
    stays = records(loader=loader, enter_s=enter_s[by_dock], leave_s=leave_s, all_gone_s=leave_s)
    first_stay = group_starts(location[by_dock], len(scenario.locations))
    return FinishedRoutes(stops, group_starts(owner[order], len(loaders)), stays, first_stay)


@inner
def work_out_times(site: Site, table: FinishedRoutes) -> None:
    """Fill in the fields that follow from the rows before or after."""
    stops, stays = table.stops, table.stays
    for k in range(len(site.loaders)):
        start, end = table.first_stop[k], table.first_stop[k + 1] - 1
        stops[start].done_s, stops[end].latest_s = stops[start].ready_s, stops[end].limit_s
        loader, row = site.loaders[k], -1
        periods, speed = site.periods[loader.first_period : loader.end_period], loader.speed_m_s
        for i in range(start + 1, end + 1):
            before, stop = stops[i - 1], stops[i]
            begin_s = next_begin(site, loader, before.place, before.done_s, stop.place, stop.ready_s, stop.service_s)
            stop.done_s = begin_s + stop.service_s
        for i in range(end - 1, start, -1):
            stop, after = stops[i], stops[i + 1]
            way_out_s, way_s = site.places[stop.place].apron_m / speed, site.places[after.place].apron_m / speed
            leg_s = dock_to_dock_m(site, stop.place, after.place) / speed
            done_s, row = done_by(periods, row, after.latest_s, way_out_s, leg_s, way_s, after.service_s)
            stop.latest_s = min(stop.limit_s, done_s - stop.service_s)
    for location in range(len(table.first_stay) - 1):
        for i in range(table.first_stay[location] + 1, table.first_stay[location + 1]):
            stays[i].all_gone_s = max(stays[i].leave_s, stays[i - 1].all_gone_s)


@inner
def dock_free_s(site: Site, table: FinishedRoutes, location: int, k: int, enter_s: float, stay_s: float) -> float:
    """The first moment from `enter_s` on at which the other loaders leave `k` a dock for `stay_s`."""
    stays, low, end = table.stays, table.first_stay[location], table.first_stay[location + 1]
    high = end
    while low < high:
        middle = (low + high) // 2
        if stays[middle].all_gone_s <= enter_s:
            low = middle + 1
        else:
            high = middle
    # The docks can only become full when somebody enters.
    for i in range(low, end):
        if stays[i].enter_s >= enter_s + stay_s - TOLERANCE_S:
            break
        moment_s, inside, first_out_s = max(stays[i].enter_s, enter_s), 0, math.inf
        while stays[low].all_gone_s <= enter_s and low < i:
            low += 1
        for other in range(low, i + 1):
            if stays[other].loader != k and stays[other].leave_s > moment_s + TOLERANCE_S:
                inside += 1
                first_out_s = min(first_out_s, stays[other].leave_s)
        if inside >= site.places[location].docks:
            enter_s = first_out_s
    return enter_s
