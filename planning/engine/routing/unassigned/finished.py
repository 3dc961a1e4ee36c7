"""The finished routes as kernels see them: each loader's stops with their windows, and the stays at each dock."""

import math
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inner
from planning.engine.records import NONE, Table, group_starts, records
from planning.engine.routing.routes import Routes, late_rows, out_times
from planning.engine.routing.unassigned.idle import Site, begin_at, dock_to_dock_m, spot_at, starts_of
from planning.engine.rules.docks import DockTimetable, finished_timetable, taken_docks
from planning.engine.rules.eligibility import pools
from planning.engine.rules.goods import LOAD_SIZE, Goods
from planning.engine.rules.load import changes
from planning.engine.rules.service import service_times
from planning.engine.rules.timing import done_by
from planning.engine.rules.tolerances import TOLERANCE_S
from planning.engine.scenario import Scenario, Stays


class FinishedRoutes(NamedTuple):
    stops: Table  # per loader: its start, its lines, its end
    first_stop: Ints  # per loader, and one more
    docks: DockTimetable


def _load_windows(scenario: Scenario, routes: Routes) -> tuple[Floats, Floats]:
    """Per line, the span in which all the lots that it may have taken from are there."""
    lots, lines, pool = scenario.lots, routes.lines, pools(scenario)
    dated = np.flatnonzero((lots.from_s > 0) | np.isfinite(lots.until_s))
    shelf = lots.location[dated] * pool.size + pool.lot[dated]
    dated, shelf = dated[np.argsort(shelf)], np.sort(shelf)
    wanted = lines.location * pool.size + pool.demand[lines.demand]
    first, last = np.searchsorted(shelf, wanted), np.searchsorted(shelf, wanted, side="right")
    from_s, until_s = np.zeros(len(lines)), np.full(len(lines), math.inf)
    for line in np.flatnonzero((last > first) & (lines.quantity > 0)):
        near = dated[first[line] : last[line]]
        opens_s, closes_s, begin_s = lots.from_s[near], lots.until_s[near], lines.begin_s[line]
        there = (opens_s <= begin_s + TOLERANCE_S) & (closes_s >= begin_s - TOLERANCE_S)
        from_s[line], until_s[line] = opens_s[there].max(initial=0), closes_s[there].min(initial=math.inf)
    return from_s, until_s


def finished_routes(scenario: Scenario, routes: Routes) -> FinishedRoutes:
    lines, loaders, demands = routes.lines, scenario.loaders, scenario.demands
    goods, loads, out_s = Goods.for_demands(scenario, lines.demand), lines.quantity > 0, out_times(scenario, lines)
    from_s, until_s = _load_windows(scenario, routes)
    due_s = np.where(late_rows(scenario, lines.demand, out_s, routes.on_site)[0], math.inf, demands.due_s[lines.demand])
    limit_s = np.where(loads, until_s, due_s - (out_s - lines.begin_s))

    fleet = np.arange(len(loaders))
    home, owner = len(scenario.locations) + fleet, np.concatenate([fleet, lines.loader, fleet])
    order, zeros, empty = np.argsort(owner, kind="stable"), np.zeros(len(fleet)), np.zeros((len(fleet), LOAD_SIZE))

    def column(start: np.ndarray, line: np.ndarray, end: np.ndarray) -> np.ndarray:
        return np.concatenate([start, line, end])[order]

    stops = records(
        place=column(starts_of(scenario), lines.location, np.where(loaders.returns, home, NONE)),
        open_s=column(loaders.from_s, np.where(loads, from_s, demands.earliest_s[lines.demand]), zeros),
        limit_s=column(loaders.until_s, np.maximum(limit_s, lines.begin_s), loaders.until_s),
        service_s=column(zeros, service_times(goods, lines.quantity), zeros),
        load=column(empty, np.cumsum(changes(goods, lines.quantity), axis=0), empty),  # aboard after it
        done_s=np.zeros(len(owner)),  # at the earliest, with free docks
        latest_s=np.zeros(len(owner)),  # the last beginning that keeps the rest of the route
    )

    opens, closes, taken = lines.opens_visit, np.roll(lines.opens_visit, -1), taken_docks(scenario)
    visits = Stays(location=lines.location[opens], enter_s=lines.enter_s[opens], leave_s=out_s[closes])
    route = np.append(lines.loader[opens], np.full(len(taken), NONE))
    docks = finished_timetable(np.pad(scenario.locations.docks, (0, len(fleet) + 1)), visits.followed_by(taken), route)
    return FinishedRoutes(stops, group_starts(owner[order], len(loaders)), docks)


@inner
def work_out_times(site: Site, table: FinishedRoutes) -> None:
    """Fill in the fields that follow from the rows before or after."""
    stops = table.stops
    for k in range(len(site.loaders)):
        loader, start, end, row = site.loaders[k], table.first_stop[k], table.first_stop[k + 1] - 1, NONE
        stops[start].done_s, stops[end].latest_s = stops[start].open_s, stops[end].limit_s
        for i in range(start + 1, end + 1):
            before, stop = stops[i - 1], stops[i]
            spot = spot_at(site, stop.place, stop.open_s)
            stop.done_s = begin_at(site, loader, before.place, before.done_s, spot, stop.service_s) + stop.service_s
        for i in range(end - 1, start, -1):
            stop, after = stops[i], stops[i + 1]
            apron_m, metres = site.places[stop.place].apron_m, dock_to_dock_m(site, stop.place, after.place)
            spot = site.places[after.place]
            done_s, row = done_by(site.periods, loader, row, after.latest_s, apron_m, metres, spot, after.service_s)
            stop.latest_s = min(stop.limit_s, done_s - stop.service_s)
