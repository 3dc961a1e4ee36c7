"""A scenario's terrain, and the choice of how to hold its distances."""

from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from planning.engine.scenario import Floats, Ints, Scenario
from planning.engine.terrain.network import Network
from planning.engine.terrain.paths import draw_paths
from planning.engine.terrain.roads import RoadNetwork
from planning.engine.terrain.table import junction_table
from planning.engine.terrain.ways import CACHED, PLACE, Ways, measure

Loader = TypeVar("Loader", int, Ints)

CACHE_SLOTS = 1 << 19


class Terrain:
    """Location i's entrance is place i, and loader k's start is place `home(k)`. Threads may share a terrain."""

    def __init__(self, scenario: Scenario) -> None:
        locations, loaders = scenario.locations, scenario.loaders
        self._location_count = len(locations)
        x, y = np.append(locations.entrance_x, loaders.x), np.append(locations.entrance_y, loaders.y)
        self._spots = np.column_stack([x, y]).astype(np.float64)
        self._network: Network | None = None
        if len(self._spots) and len(scenario.roads):
            self._network = RoadNetwork(scenario.roads, self._spots)

    def home(self, loader: Loader) -> Loader:
        return self._location_count + loader

    def ways(self) -> Ways:
        """What `distance` needs in a kernel. Each thread takes its own."""
        return self._with_cache(CACHE_SLOTS)

    def distances(self, a: ArrayLike, b: ArrayLike) -> Floats:
        """Metres from places `a` to places `b`, which broadcast; inf where there is no way."""
        starts, goals = self._legs(a, b)
        metres = np.empty(starts.shape)
        measure(self._with_cache(1), starts.ravel(), goals.ravel(), metres.reshape(-1))
        return metres

    def paths(self, a: ArrayLike, b: ArrayLike) -> list[Floats]:
        """The (n, 2) corners of each way: one point from a point to itself, and none where there is no way."""
        starts, goals = self._legs(a, b)
        return draw_paths(self._network, self._spots, starts.ravel(), goals.ravel())

    def _legs(self, a: ArrayLike, b: ArrayLike) -> tuple[Ints, Ints]:
        starts, goals = (np.array(side, np.int64, order="C") for side in np.broadcast_arrays(a, b))
        for places in (starts, goals):
            unknown = places[(places < 0) | (places >= len(self._spots))]
            if len(unknown):
                raise IndexError(f"there is no place {unknown[0]}: the terrain has {len(self._spots)} places")
        return starts, goals

    def _with_cache(self, slots: int) -> Ways:
        ways = self._shared_ways
        return ways._replace(cache=np.zeros(slots, CACHED)) if len(ways.stops) else ways

    @cached_property
    def _shared_ways(self) -> Ways:
        """Built at the first distance, since paths do without."""
        if self._network is None:
            places = np.zeros(len(self._spots), PLACE)
            places["x"], places["y"] = self._spots.T
            return Ways(places)
        return junction_table(self._network)
