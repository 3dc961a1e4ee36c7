"""Finds the nearest lots that cover a demand: own facility first, in a square that doubles."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from planning.engine.columns import Floats
from planning.engine.routing.baseline.tree import Cell, tree_of
from planning.engine.rules.eligibility import pools
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario

DAY_S = 86_400


class RadiusMemory:
    """The last radius that worked, per work centre and resource. It halves with each day that passes."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, int], tuple[int, int]] = {}

    def recall(self, location: int, resource: int, day: int) -> int:
        radius, since = self._known.get((location, resource), (1, day))
        return max(1, radius >> max(0, day - since))

    def remember(self, location: int, resource: int, day: int, radius: int) -> None:
        _, since = self._known.get((location, resource), (1, day))
        self._known[location, resource] = radius, max(day, since)


class SourceSearch:
    def __init__(self, scenario: Scenario, cells: list[Cell], size: Cell) -> None:
        self.demands, self.cells, self.memory = scenario.demands, cells, RadiusMemory()
        self.pool = pools(scenario).demand
        self.lot_location = scenario.lots.location.tolist()
        self.facility = scenario.locations.facility.tolist()
        stocked = np.unique(scenario.lots.location).tolist()
        self.tree = tree_of([cells[location] for location in stocked], stocked, size)
        members = defaultdict(list)
        for facility, cell in zip(self.facility, cells, strict=False):
            members[facility].append(cell)
        self.corners = {
            facility: (tuple(map(min, zip(*own, strict=True))), tuple(map(max, zip(*own, strict=True))))
            for facility, own in members.items()
        }

    def find(self, demand: int, wanted: float, lots: Iterable[int], left: Floats) -> list[int]:
        """The nearest of `lots` whose `left` covers `wanted`, or all of them if they fall short."""
        location, resource = int(self.demands.location[demand]), int(self.pool[demand])
        centre, facility = self.cells[location], self.facility[location]
        day = int(max(self.demands.due_s[demand], 0) // DAY_S)
        shelves: dict[int, list[int]] = defaultdict(list)
        for lot in lots:
            shelves[self.lot_location[lot]].append(lot)

        areas = [(set(shelves), self.tree.full_radius(centre))]
        if facility >= 0:
            extent = max(abs(corner[axis] - centre[axis]) for corner in self.corners[facility] for axis in (0, 1))
            areas.insert(0, ({source for source in shelves if self.facility[source] == facility}, extent))
        found: list[int] = []
        for among, widest in areas:
            radius = self.memory.recall(location, resource, day)
            while among:
                found = []
                for sources in self._by_facility(self.tree.search(centre, radius, among), facility):
                    found += (lot for source in sources for lot in shelves[source])
                    if sum(left[lot] for lot in found) >= wanted - TOLERANCE_QTY:
                        self.memory.remember(location, resource, day, radius)
                        return found
                if radius >= widest:
                    break
                radius *= 2
        return found

    def _by_facility(self, sources: list[int], own: int) -> list[list[int]]:
        """The sources of each facility, from the own one outwards. Without an own one, they are all alike."""
        if own < 0:
            return [sources]
        groups = defaultdict(list)
        for source in sources:
            groups[self.facility[source]].append(source)
        order = sorted(groups, key=lambda other: (other != own, math.dist(self._middle(own), self._middle(other))))
        return [groups[facility] for facility in order]

    def _middle(self, facility: int) -> tuple[float, float]:
        low, high = self.corners[facility]
        return (low[0] + high[0]) / 2, (low[1] + high[1]) / 2
