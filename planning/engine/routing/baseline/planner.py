"""The method from start to finish: demands one by one, the queue pass, and a later try for what has failed."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from planning.engine.columns import Floats
from planning.engine.options import ShouldStop, Unsupported
from planning.engine.plan import OnSite
from planning.engine.records import group_starts
from planning.engine.routing.allocation import by_rank, entitlements
from planning.engine.routing.baseline.dispatch import Dispatcher
from planning.engine.routing.baseline.queues import retime
from planning.engine.routing.baseline.sources import SourceSearch
from planning.engine.routing.baseline.tree import cells_of
from planning.engine.routing.routes import Routes
from planning.engine.routing.unassigned import prospects, within_reach
from planning.engine.rules.eligibility import pools
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain
from planning.engine.wording import gettext_noop, worded

LATER_SEARCHES = 4  # per later try, each beyond the sources of those before
CODES_IN_A_NOTE = 10
NO_SOURCE = gettext_noop(
    "The search for sources found too little in time for {demands}. Brought in full in the end: {served}."
)
NO_LOADER = gettext_noop("No loader could bring all of it on time for {demands}. Brought in full in the end: {served}.")


def plan_by_paper(
    scenario: Scenario, terrain: Terrain, *, exhaustive: bool = False, should_stop: ShouldStop | None = None
) -> Routes:
    """Plan by the paper's rule; if `exhaustive`, over every source and loader in place of the nearest."""
    if len(scenario.pins):
        code = scenario.demands.code[scenario.pins.demand[0]]
        raise Unsupported(
            worded(
                "The demand {code} is pinned, which the paper's methods cannot honour. Use the default method.",
                code=code,
            )
        )
    if len(packed := np.flatnonzero(scenario.resources.container[scenario.demands.resource] >= 0)):
        raise Unsupported(
            worded(
                "{resource} is carried in containers, which the paper's methods do not know. Use the default method.",
                resource=scenario.resources.code[scenario.demands.resource[packed[0]]],
            )
        )
    return PaperPlanner(scenario, terrain, exhaustive, should_stop).run()


class PaperPlanner:
    def __init__(self, scenario: Scenario, terrain: Terrain, exhaustive: bool, should_stop: ShouldStop | None) -> None:
        locations, loaders, lots = scenario.locations, scenario.loaders, scenario.lots
        self.scenario, self.demands, self.exhaustive = scenario, scenario.demands, exhaustive
        self.terrain, self.should_stop, self.was_stopped = terrain, should_stop, False
        x, y = np.concatenate([locations.x, loaders.x]), np.concatenate([locations.y, loaders.y])
        cells = cells_of(x, y, scenario.settings.cell_m)
        size = max((cell[0] for cell in cells), default=0) + 1, max((cell[1] for cell in cells), default=0) + 1
        self.search = None if exhaustive else SourceSearch(scenario, cells, size)
        self.dispatcher = Dispatcher(scenario, terrain, cells, size, self.stopped)
        self.pool = pool = pools(scenario)
        self.lots_by_pool = np.lexsort((lots.until_s, pool.lot))
        self.first_lot = group_starts(pool.lot[self.lots_by_pool], pool.size)
        self.shelves: dict[tuple[int, int], list[int]] = defaultdict(list)  # by location and pool
        for lot in self.lots_by_pool[np.isin(lots.location, self.demands.location)[self.lots_by_pool]].tolist():
            self.shelves[lots.location.item(lot), pool.lot.item(lot)].append(lot)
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
        for demand in self.short_of(entitled * self.on_time):
            self.try_again(demand, entitled[demand])
        for demand in self.short_of(entitled * late_deliveries):
            self.bring_late(demand, entitled[demand])
        self.pass_down(entitled)
        return self.routes()

    def stopped(self) -> bool:
        self.was_stopped = self.was_stopped or bool(self.should_stop and self.should_stop())
        return self.was_stopped

    def short_of(self, goals: Floats) -> Iterator[int]:
        """The demands that have less than their goal, by priority and due time, until the run is stopped."""
        for demand in self.ranked[(goals - self.dispatcher.planned)[self.ranked] > TOLERANCE_QTY / 2].tolist():
            if self.stopped():
                return
            yield demand

    def lots_for(self, demand: int, by_s: float, without: Iterable[int] = ()) -> list[int]:
        """The lots of the demand's pool that are not used up and are there by `by_s`, but at no barred location."""
        lots, pool = self.scenario.lots, self.pool.demand[demand]
        found = self.lots_by_pool[self.first_lot[pool] : self.first_lot[pool + 1]]
        usable = (self.dispatcher.left[found] > TOLERANCE_QTY) & (lots.from_s[found] <= by_s)
        for location in without:
            usable &= lots.location[found] != location
        return found[usable].tolist()

    def set_aside(self, demand: int, goal: float, *, late: bool) -> None:
        """Use what lies at the demand's own location."""
        lots, dispatcher = self.scenario.lots, self.dispatcher
        by_s = math.inf if late else max(self.demands.due_s[demand], 0)
        here = self.shelves.get((self.demands.location.item(demand), self.pool.demand.item(demand)), [])
        for lot in sorted(here, key=lambda lot: lots.from_s[lot]) if late else here:
            seconds = max(lots.from_s[lot], self.demands.earliest_s[demand])
            if (
                dispatcher.wants(demand, goal)
                and dispatcher.left[lot] > TOLERANCE_QTY
                and seconds <= min(by_s, lots.until_s[lot])
            ):
                quantity = min(dispatcher.left[lot], goal - dispatcher.planned[demand])
                dispatcher.take(demand, lot, quantity)
                self.on_site.append((demand, quantity, seconds))

    def serve(self, demand: int, goal: float, without: Iterable[int] = ()) -> None:
        """The paper's rule for one demand: the search for sources, then the choice of loaders."""
        dispatcher = self.dispatcher
        wanted = (goal or self.demands.quantity[demand]) - dispatcher.planned[demand]
        sources = self.lots_for(demand, self.demands.due_s[demand], without)
        if self.search and wanted > TOLERANCE_QTY / 2:
            sources = self.search.find(demand, wanted, sources, dispatcher.left)
        enough = dispatcher.left[sources].sum() >= wanted - TOLERANCE_QTY
        if sources and self.on_time[demand]:
            self.haul(demand, goal, sources)
        if dispatcher.wants(demand, self.demands.quantity[demand]):
            withheld = self.on_time[demand] and not dispatcher.wants(demand, goal)
            self.failed[NO_LOADER if enough and not withheld else NO_SOURCE][demand] = None

    def haul(self, demand: int, goal: float, sources: list[int]) -> None:
        """Steps 0 to 10. They give a loader one trip at most, so further trips follow the ends of the schedules."""
        dispatcher, at_end = self.dispatcher, False
        while dispatcher.wants(demand, goal) and dispatcher.left[sources].max() > TOLERANCE_QTY:
            planned = dispatcher.planned[demand]
            dispatcher.haul(demand, goal, sources, everyone=self.exhaustive, at_end=at_end)
            if at_end and (dispatcher.planned[demand] == planned or self.stopped()):
                return
            at_end = True

    def try_again(self, demand: int, goal: float) -> None:
        """Search once more, and go on to farther sources if the nearer ones lead nowhere."""
        dispatcher = self.dispatcher
        self.set_aside(demand, goal, late=False)
        untried = self.lots_for(demand, self.demands.due_s[demand])
        for _ in range(LATER_SEARCHES):
            if not untried or not dispatcher.wants(demand, goal) or self.stopped():
                return
            wanted = goal - dispatcher.planned[demand]
            sources = self.search.find(demand, wanted, untried, dispatcher.left) if self.search else untried
            self.haul(demand, goal, sources)
            untried = sorted(set(untried).difference(sources))

    def bring_late(self, demand: int, goal: float) -> None:
        self.set_aside(demand, goal, late=True)
        self.dispatcher.haul_late(demand, goal, self.lots_for(demand, math.inf))

    def pass_down(self, entitled: Floats) -> None:
        """Give scarce stock that is of no use to its rightful demands to the next in line.

        What an idle fleet could bring to a short demand stays reserved for it: rank goes before the number served.
        """
        dispatcher, demands, late_deliveries = self.dispatcher, self.demands, self.scenario.settings.late_deliveries
        on_time, at_all = within_reach(
            self.scenario, self.terrain, dispatcher.left, demands.quantity - dispatcher.planned
        )
        goals = dispatcher.planned + (at_all if late_deliveries else on_time)
        free = np.bincount(self.pool.lot, dispatcher.left, self.pool.size)
        for demand in self.short_of(goals):
            share = min(goals[demand] - dispatcher.planned[demand], free[self.pool.demand[demand]])
            free[self.pool.demand[demand]] -= share
            if (goal := dispatcher.planned[demand] + share) > entitled[demand] + TOLERANCE_QTY:
                self.try_again(demand, goal)
                if late_deliveries:
                    self.bring_late(demand, goal)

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
                worded(
                    "Queues made loaders late: {loaders}. Their demands planned anew: {demands}.",
                    loaders=len(withdrawn),
                    demands=len(crowded),
                )
            )

    def routes(self) -> Routes:
        for failure, demands in self.failed.items():
            if demands:
                codes = [self.demands.code[demand] for demand in demands]
                more = f" and {len(codes) - CODES_IN_A_NOTE} more" if len(codes) > CODES_IN_A_NOTE else ""
                served = sum(not self.dispatcher.wants(demand, self.demands.quantity[demand]) for demand in demands)
                listed = ", ".join(codes[:CODES_IN_A_NOTE])
                self.notes.append(worded(failure, demands=listed + more, served=served))
        if self.was_stopped:
            self.notes.append(worded("The run was stopped before the method had finished."))
        demand, quantity, seconds = np.array(sorted(self.on_site), dtype=np.float64).reshape(-1, 3).T.copy()
        on_site = OnSite(demand=demand.astype(np.int64), quantity=quantity, seconds=seconds)
        return Routes(self.dispatcher.schedules.lines(), on_site, tuple(self.notes))
