"""From each loader's bare order of work to a validated plan. The exact solver and the peers both end here."""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

import numpy as np

from planning.engine.plan import OnSite, Plan
from planning.engine.routing.routes import Lines, Routes
from planning.engine.routing.timetable import lay_out
from planning.engine.routing.unassigned import explain
from planning.engine.validation import validate

SLACK_S = 1e-6


class Line(NamedTuple):
    demand: int
    lot: int
    quantity: float  # + loads, - unloads


class Timed(NamedTuple):
    """A row of `Lines`."""

    loader: int
    location: int
    demand: int
    quantity: float
    opens_visit: bool
    begin_s: float
    arrive_s: float
    enter_s: float


def location_of(scenario, line):
    return int(scenario.lots.location[line.lot] if line.quantity > 0 else scenario.demands.location[line.demand])


def dock_metres(scenario, terrain, locations):
    """Metres between the docks of `locations`, then each loader's start, then each loader's end.

    A loader that need not return ends at the entrance of its last visit. The triangle inequality holds on the way
    from a start to an end, so no added stop shortens a route.
    """
    fleet = np.arange(len(scenario.loaders))
    places = np.concatenate([locations, terrain.home(fleet), terrain.home(fleet)])
    apron_m = np.concatenate([scenario.locations.apron_m[locations], np.zeros(2 * len(fleet))])
    drive_m = terrain.distances(places[:, None], places[None, :])
    drive_m[:, len(locations) + len(fleet) + fleet[~scenario.loaders.returns]] = 0
    metres = apron_m[:, None] + drive_m + apron_m[None, :]
    np.fill_diagonal(metres, 0)
    return metres


def on_site_s(scenario, demand, lot):
    """When a lot at the demand's own location can be set aside for it, or None if it cannot."""
    lots, demands = scenario.lots, scenario.demands
    seconds = max(lots.from_s[lot], demands.earliest_s[demand])
    on_time = seconds <= min(lots.until_s[lot], max(demands.due_s[demand], 0))
    return float(seconds) if on_time and lots.location[lot] == demands.location[demand] else None


class Timetable:
    """Times every line as early as it can be, trying every order in which loaders could enter a crowded location."""

    def __init__(self, scenario, terrain, itineraries):
        self.scenario, self.terrain = scenario, terrain
        self.visits = {
            loader: [(at, list(visit)) for at, visit in groupby(lines, lambda line: location_of(scenario, line))]
            for loader, lines in sorted(itineraries.items())
            if lines
        }
        callers = defaultdict(set)
        for loader, visits in self.visits.items():
            for location, _ in visits:
                callers[location].add(loader)
        docks = scenario.locations.docks
        self.docks_free_s = {at: [0.0] * docks[at] for at, loaders in callers.items() if len(loaders) > docks[at]}

    def rows(self):
        """The timed lines by loader, or None if no order at the docks keeps every deadline."""
        progress = {loader: (0, self.scenario.loaders.from_s[loader]) for loader in self.visits}
        rows = self._extend([], progress, self.docks_free_s)
        return rows and sorted(rows, key=lambda row: row.loader)

    def _extend(self, rows, progress, docks_free_s):
        """`progress` has each unfinished loader's next visit, and the time at which it sets out for it."""
        rows, queueing = list(rows), {}
        for loader, (turn, free_s) in progress.items():
            visits = self.visits[loader]
            while turn < len(visits) and visits[turn][0] not in docks_free_s:
                if not (visit := self._visit(loader, turn, free_s, 0.0)):
                    return None
                rows += visit[0]
                turn, free_s = turn + 1, visit[1]
            if turn < len(visits):
                queueing[loader] = turn, free_s
        if not queueing:
            return rows
        for loader, (turn, free_s) in sorted(queueing.items(), key=lambda item: item[1][1]):
            location = self.visits[loader][turn][0]
            first_s, *others_s = sorted(docks_free_s[location])
            if not (visit := self._visit(loader, turn, free_s, first_s)):
                return None  # letting others in first would only make it later
            timed, out_s = visit
            after = queueing | {loader: (turn + 1, out_s)}, docks_free_s | {location: [out_s, *others_s]}
            if found := self._extend(rows + timed, *after):
                return found
        return None

    def _visit(self, loader, turn, free_s, dock_free_s):
        """The visit's rows and the time at which the loader is out again, or None if something is too late."""
        scenario, visits, home = self.scenario, self.visits[loader], self.terrain.home(loader)
        location, lines = visits[turn]
        speed_m_s = scenario.loaders.speed_m_s[loader]
        way_s = scenario.locations.apron_m[location] / speed_m_s
        drive_s = float(self.terrain.distances(visits[turn - 1][0] if turn else home, location)) / speed_m_s
        arrive_s = max(free_s + drive_s, self._window(lines[0], way_s)[0] - way_s)
        enter_s = max(arrive_s, dock_free_s)
        rows, clock_s = [], enter_s + way_s
        for line in lines:
            opens_s, closes_s, handling_s = self._window(line, way_s)
            begin_s = max(clock_s, opens_s)
            if not begin_s <= closes_s + SLACK_S:
                return None
            rows.append(Timed(loader, location, line.demand, line.quantity, not rows, begin_s, arrive_s, enter_s))
            clock_s = begin_s + handling_s
        done_s = out_s = clock_s + way_s
        if turn == len(visits) - 1 and scenario.loaders.returns[loader]:
            done_s += float(self.terrain.distances(location, home)) / speed_m_s
        return (rows, out_s) if done_s <= scenario.loaders.until_s[loader] + SLACK_S else None

    def _window(self, line, way_s):
        """The first and last moment at which the line may begin, and how long it takes."""
        lots, demands, resources = self.scenario.lots, self.scenario.demands, self.scenario.resources
        resource = demands.resource[line.demand]
        if line.quantity > 0:
            return lots.from_s[line.lot], lots.until_s[line.lot], line.quantity * resources.load_s[resource]
        handling_s = -line.quantity * resources.unload_s[resource]
        return demands.earliest_s[line.demand], demands.due_s[line.demand] - way_s - handling_s, handling_s


def plan_from(scenario, terrain, itineraries, on_site=()):
    """The validated plan of `{loader: [Line, ...]}` and the lines served on site, or None if it cannot be on time."""
    rows = Timetable(scenario, terrain, itineraries).rows()
    if rows is None:
        return None
    columns = {
        name: np.array([getattr(row, name) for row in rows], kind) for name, kind in Timed.__annotations__.items()
    }
    set_aside = OnSite(
        demand=np.array([line.demand for line in on_site], np.int64),
        quantity=np.array([line.quantity for line in on_site], np.float64),
        seconds=np.array([on_site_s(scenario, line.demand, line.lot) for line in on_site], np.float64),
    )
    routes = Routes(Lines(**columns), set_aside)
    tasks, summary = lay_out(scenario, terrain, routes)
    plan = Plan(tasks, set_aside, explain(scenario, terrain, routes), summary)
    validate(scenario, plan)
    return plan
