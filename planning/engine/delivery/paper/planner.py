"""The method from start to finish: demands one by one, the queue pass, and a later try for what has failed."""

import math
from collections import defaultdict
from collections.abc import Container, Iterator

import numpy as np

from planning.engine.delivery.allocation import by_rank, entitlements
from planning.engine.delivery.paper.dispatch import Dispatcher
from planning.engine.delivery.paper.queues import retime
from planning.engine.delivery.paper.sources import SourceSearch
from planning.engine.delivery.paper.tree import cells_of
from planning.engine.delivery.reasons import prospects
from planning.engine.delivery.records import group_starts
from planning.engine.delivery.routes import Routes
from planning.engine.options import ShouldStop
from planning.engine.plan import CRUMB, OnSite
from planning.engine.scenario import Floats, Scenario
from planning.engine.terrain import Terrain

CODES_IN_A_NOTE = 10
NO_SOURCE = "The search for sources found too little in time"
NO_LOADER = "No loader could bring all of it on time"


def plan_by_paper(
    scenario: Scenario, terrain: Terrain, *, exhaustive: bool = False, should_stop: ShouldStop | None = None
) -> Routes:
    """Plan by the paper's rule; if `exhaustive`, over every source and loader in place of the nearest."""
    return Planner(scenario, terrain, exhaustive, should_stop).run()


class Planner:
    def __init__(self, scenario: Scenario, terrain: Terrain, exhaustive: bool, should_stop: ShouldStop | None) -> None:
        locations, loaders, lots = scenario.locations, scenario.loaders, scenario.lots
        self.scenario, self.demands, self.exhaustive = scenario, scenario.demands, exhaustive
        self.should_stop, self.was_stopped = should_stop, False
        x, y = np.concatenate([locations.x, loaders.x]), np.concatenate([locations.y, loaders.y])
        cells = cells_of(x, y, scenario.settings.cell_m)
        size = max((cell[0] for cell in cells), default=0) + 1, max((cell[1] for cell in cells), default=0) + 1
        self.search = None if exhaustive else SourceSearch(scenario, cells, size)
        self.dispatcher = Dispatcher(scenario, terrain, cells, size, self.stopped)
        self.lots_by_resource = np.lexsort((lots.until_s, lots.resource))
        self.first_lot = group_starts(lots.resource[self.lots_by_resource], len(scenario.resources))
        self.ranked = by_rank(scenario, np.arange(len(self.demands)))
        self.on_time, self.at_all = prospects(scenario, terrain)
        self.on_site: list[tuple[int, float, float]] = []
        self.failed: dict[str, dict[int, None]] = {NO_SOURCE: {}, NO_LOADER: {}}
        self.notes: list[str] = []

    def run(self) -> Routes:
        late_deliveries = self.scenario.settings.late_deliveries
        entitled = entitlements(self.scenario, self.at_all if late_deliveries else self.on_time)
        for demand in self.ranked.tolist():
            self.set_aside(demand, entitled[demand], late=False)
        for demand in self.short_of(self.demands.quantity):
            self.serve(demand, entitled[demand])
        self.queue_pass(entitled)
        # First the later try; then stock that its rightful demands could not use goes to the next in line.
        for goals in (entitled, self.demands.quantity):
            for demand in self.short_of(goals * self.on_time * (goals is entitled or goals > entitled)):
                self.try_again(demand, goals[demand])
            if late_deliveries:
                for demand in self.short_of(goals * self.at_all):
                    self.set_aside(demand, goals[demand], late=True)
                    self.dispatcher.haul_late(demand, goals[demand], self.lots_for(demand, math.inf))
        return self.routes()

    def stopped(self) -> bool:
        self.was_stopped = self.was_stopped or bool(self.should_stop and self.should_stop())
        return self.was_stopped

    def short_of(self, goals: Floats) -> Iterator[int]:
        """The demands that have less than their goal, by priority and due time, until the run is stopped."""
        for demand in self.ranked[(goals - self.dispatcher.planned)[self.ranked] > CRUMB / 2].tolist():
            if self.stopped():
                return
            yield demand

    def lots_for(self, demand: int, by_s: float, without: Container[int] = ()) -> list[int]:
        """The lots of the demand's resource that are not used up and are there by `by_s`, but at no barred location."""
        lots, resource, left = self.scenario.lots, self.demands.resource[demand], self.dispatcher.left
        return [
            lot
            for lot in self.lots_by_resource[self.first_lot[resource] : self.first_lot[resource + 1]].tolist()
            if left[lot] > CRUMB and lots.from_s[lot] <= by_s and lots.location[lot] not in without
        ]

    def set_aside(self, demand: int, goal: float, *, late: bool) -> None:
        """Use what lies at the demand's own location."""
        lots, books = self.scenario.lots, self.dispatcher
        by_s = math.inf if late else max(self.demands.due_s[demand], 0)
        here = [lot for lot in self.lots_for(demand, by_s) if lots.location[lot] == self.demands.location[demand]]
        for lot in sorted(here, key=lambda lot: lots.from_s[lot]) if late else here:
            seconds = max(lots.from_s[lot], self.demands.earliest_s[demand])
            if books.wants(demand, goal) and seconds <= min(by_s, lots.until_s[lot]):
                quantity = min(books.left[lot], goal - books.planned[demand])
                books.take(demand, lot, quantity)
                self.on_site.append((demand, quantity, seconds))

    def serve(self, demand: int, goal: float, without: Container[int] = ()) -> None:
        """The paper's rule for one demand: the search for sources, then the choice of loaders."""
        books = self.dispatcher
        wanted = (goal or self.demands.quantity[demand]) - books.planned[demand]
        sources = self.lots_for(demand, self.demands.due_s[demand], without)
        if self.search and wanted > CRUMB / 2:
            sources = self.search.find(demand, wanted, sources, books.left)
        enough = books.left[sources].sum() >= wanted - CRUMB
        if sources and self.on_time[demand]:
            self.haul(demand, goal, sources)
        if books.wants(demand, self.demands.quantity[demand]):
            withheld = self.on_time[demand] and not books.wants(demand, goal)
            self.failed[NO_LOADER if enough and not withheld else NO_SOURCE][demand] = None

    def haul(self, demand: int, goal: float, sources: list[int]) -> None:
        """Steps 0 to 10. They give a loader one trip at most, so further trips follow the ends of the schedules."""
        books, at_end = self.dispatcher, False
        while books.wants(demand, goal) and books.left[sources].max() > CRUMB:
            planned = books.planned[demand]
            books.haul(demand, goal, sources, everyone=self.exhaustive, at_end=at_end)
            if at_end and (books.planned[demand] == planned or self.stopped()):
                return
            at_end = True

    def try_again(self, demand: int, goal: float) -> None:
        """Search once more, and go on to farther sources for as long as the nearer ones lead nowhere."""
        books = self.dispatcher
        self.set_aside(demand, goal, late=False)
        untried = self.lots_for(demand, self.demands.due_s[demand])
        while untried and books.wants(demand, goal) and not self.stopped():
            wanted = goal - books.planned[demand]
            sources = self.search.find(demand, wanted, untried, books.left) if self.search else untried
            self.haul(demand, goal, sources)
            untried = sorted(set(untried).difference(sources))

    def queue_pass(self, entitled: Floats) -> None:
        """Retime, and plan the hauls of each late loader anew, without the warehouse at which it queued."""
        withdrawn, crowded = retime(self.dispatcher.schedules), defaultdict(set)
        for k, location, loads in withdrawn:
            self.dispatcher.relocate(k)
            for load in loads:
                self.dispatcher.take(load.demand, load.lot, -load.quantity)
                crowded[load.demand].add(location)
        for demand in self.short_of(entitled * np.isin(np.arange(len(entitled)), list(crowded))):
            self.serve(demand, entitled[demand], without=crowded[demand])
            if self.dispatcher.wants(demand, entitled[demand]):  # a queue is better than no source
                self.try_again(demand, entitled[demand])
        if withdrawn:
            self.notes.append(
                f"Queues made loaders late: {len(withdrawn)}. Their demands planned anew: {len(crowded)}."
            )

    def routes(self) -> Routes:
        for failure, demands in self.failed.items():
            if demands:
                codes = [self.demands.code[demand] for demand in demands]
                more = f" and {len(codes) - CODES_IN_A_NOTE} more" if len(codes) > CODES_IN_A_NOTE else ""
                served = sum(not self.dispatcher.wants(demand, self.demands.quantity[demand]) for demand in demands)
                listed = ", ".join(codes[:CODES_IN_A_NOTE])
                self.notes.append(f"{failure} for {listed}{more}. Brought in full by a later try: {served}.")
        if self.was_stopped:
            self.notes.append("The run was stopped before the method had finished.")
        demand, quantity, seconds = np.array(sorted(self.on_site), dtype=np.float64).reshape(-1, 3).T.copy()
        on_site = OnSite(demand=demand.astype(np.int64), quantity=quantity, seconds=seconds)
        return Routes(self.dispatcher.schedules.lines(), on_site, tuple(self.notes))
