"""Steps 0 to 10 for one demand: find the loaders around it, and give the haul to those that add the least work."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.records import Table, records
from planning.engine.routing.baseline.hauls import HAUL, Haul, Job, Plant, find_hauls
from planning.engine.routing.baseline.schedules import Schedules
from planning.engine.routing.baseline.tree import Cell, tree_of
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain

REACH = 1.1  # times the way to the farthest source: it takes in the loaders just behind that source
MOST_REFUSALS = 24  # of one list's hauls that queues may spoil before the rest is given up
LATE_LOTS = 8  # tried at a time for a late delivery, the most promising first
MOST_HAULS = 5_000  # per demand: with late deliveries, nothing else bounds the trips for a vast quantity


class Dispatcher:
    """Owns the schedules, the tree of loaders and the counts: what is `left` per lot and `planned` per demand."""

    def __init__(
        self, scenario: Scenario, terrain: Terrain, cells: list[Cell], size: Cell, stopped: Callable[[], bool]
    ) -> None:
        lots, homes = scenario.lots, cells[len(scenario.locations) :]
        self.scenario, self.cells, self.stopped = scenario, cells, stopped
        self.schedules = schedules = Schedules(scenario)
        self.plant = Plant(terrain.ways(), schedules.places, schedules.periods, schedules.goods.table())
        self.tree = tree_of(homes, list(range(len(homes))), size)
        self.lots = records(place=lots.location, from_s=lots.from_s, until_s=lots.until_s)
        whole = ~scenario.resources.divisible[lots.resource]
        self.left: Floats = np.where(whole, np.floor(lots.quantity + TOLERANCE_QTY / 10), lots.quantity)
        self.planned: Floats = np.zeros(len(scenario.demands))
        self._top_speed_m_s = scenario.loaders.speed_m_s.max(initial=1e-9)
        self._hauls = [0] * len(scenario.demands)

    def haul(self, demand: int, goal: float, sources: list[int], *, everyone: bool, at_end: bool = False) -> None:
        """Bring the demand's planned quantity up to `goal` on time, as far as the loaders can from these lots."""
        lots = np.array(sources, dtype=np.int64)
        for loaders in [self._cleared(demand)] if everyone else self._widening(demand, lots):
            hauls = self._find(self._job(demand, goal, late=False), lots, loaders, at_end)
            ranked, refusals = hauls[np.argsort(hauls["added_kg_m"], kind="stable")], 0
            planned = self.planned[demand]
            for row in ranked:
                job, haul = self._job(demand, goal, late=False), Haul(*row.item())
                if self.planned[demand] > planned:  # less is wanted now, and this loader or lot may have been used
                    again = self._find(job, np.array([haul.lot]), np.array([haul.loader]), at_end)
                    if not len(again):
                        continue
                    haul = Haul(*again[0].item())
                refusals += not self._accept(demand, job, haul)
                if not self.wants(demand, goal) or self.left[lots].max() <= TOLERANCE_QTY:
                    return
                if refusals == MOST_REFUSALS:
                    break

    def haul_late(self, demand: int, goal: float, sources: list[int]) -> None:
        """As `haul`, with no due time: of all loaders, the one that delivers soonest goes first."""
        lots, loaders, places = np.array(sources, dtype=np.int64), self._cleared(demand), self.schedules.places
        centre, sites = places[self.scenario.demands.location[demand]], places[self.lots["place"][lots]]
        way_m = np.hypot(sites["x"] - centre["x"], sites["y"] - centre["y"])
        lots = lots[np.argsort(self.lots["from_s"][lots] + way_m / self._top_speed_m_s, kind="stable")]
        while len(lots) and self.wants(demand, goal) and not self.stopped():
            job, nearest = self._job(demand, goal, late=True), lots[:LATE_LOTS]
            hauls = np.concatenate([self._find(job, nearest, loaders, at_end) for at_end in (False, True)])
            ranked = hauls[np.lexsort((hauls["added_kg_m"], hauls["out_s"]))]
            if not any(self._accept(demand, job, Haul(*row.item())) for row in ranked):
                lots = lots[LATE_LOTS:]
            lots = lots[self.left[lots] > TOLERANCE_QTY]

    def wants(self, demand: int, goal: float) -> bool:
        return bool(goal - self.planned[demand] > TOLERANCE_QTY / 2 and self._hauls[demand] < MOST_HAULS)

    def take(self, demand: int, lot: int, quantity: float) -> None:
        self.left[lot] -= quantity
        self.planned[demand] += quantity

    def relocate(self, k: int) -> None:
        """A loader stands in the tree where its schedule leaves it."""
        self.tree.move(k, self.cells[self.schedules.stops[k][-2].line.place])

    def _cleared(self, demand: int) -> Ints:
        cargo_class, cleared = self.scenario.clearance
        return np.flatnonzero(cleared[cargo_class[self.scenario.demands.resource[demand]]])

    def _widening(self, demand: int, lots: Ints) -> Iterator[Ints]:
        """Step 10: the loaders within the radius, then those that each doubling adds."""
        cargo_class, cleared = self.scenario.clearance
        unseen = cleared[cargo_class[self.scenario.demands.resource[demand]]].copy()
        centre = self.cells[self.scenario.demands.location[demand]]
        farthest = max(math.dist(centre, self.cells[source]) for source in self.scenario.lots.location[lots])
        radius = max(1, math.ceil(REACH * farthest - 1e-9))
        while unseen.any():
            near = np.array(self.tree.search(centre, radius), dtype=np.int64)
            if len(near := near[unseen[near]]):
                unseen[near] = False
                yield near
            radius *= 2

    def _job(self, demand: int, goal: float, *, late: bool) -> Job:
        demands = self.scenario.demands
        return Job(
            demand=demand,
            place=demands.location.item(demand),
            quantity=goal - self.planned.item(demand),
            earliest_s=demands.earliest_s.item(demand),
            due_s=math.inf if late else demands.due_s.item(demand),
        )

    def _find(self, job: Job, lots: Ints, loaders: Ints, at_end: bool) -> Table:
        lots, schedules = lots[self.left[lots] > TOLERANCE_QTY], self.schedules
        hauls = np.empty(len(lots) * len(loaders), dtype=HAUL)
        tables = self.plant, schedules.fleet, schedules.pool, self.lots
        return hauls[: find_hauls(*tables, self.left, job, lots, loaders, at_end, hauls)]

    def _accept(self, demand: int, job: Job, haul: Haul) -> bool:
        if not self.schedules.accept(job, haul):
            return False
        self.take(demand, haul.lot, haul.quantity)
        self._hauls[demand] += 1
        self.relocate(haul.loader)
        return True
