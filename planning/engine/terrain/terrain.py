"""A scenario's terrain, and the choice of how to hold its distances."""

import hashlib
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from planning.engine.columns import Floats, Ints, Texts
from planning.engine.scenario import Roads, Scenario
from planning.engine.terrain.labels import hub_labels
from planning.engine.terrain.network import Network
from planning.engine.terrain.paths import draw_paths
from planning.engine.terrain.roads import RoadNetwork
from planning.engine.terrain.table import chain_ends, junction_table, stop_table
from planning.engine.terrain.ways import CACHED, CLOSED, PLACE, Records, Ways, measure

Loader = TypeVar("Loader", int, Ints)

CACHE_SLOTS = 1 << 19  # 8 MB a thread
MAX_JUNCTION_ROWS = 5000  # 200 MB
MAX_TABLE_STEPS = 40_000_000  # junctions settled by all of a table's searches: about 3 s
MAX_STOP_ROWS = 2000  # each entry costs a merge of labels: about 1 s


class Terrain:
    """Location i's entrance is place i, and loader k's start is place `home(k)`. Threads may share a terrain."""

    def __init__(self, scenario: Scenario, copies: Sequence[Roads] = ()) -> None:
        """`copies` are further versions of the roads. On copy n, counted from 1, place i is `n * size + i`."""
        locations, loaders = scenario.locations, scenario.loaders
        self._location_count = len(locations)
        x, y = np.append(locations.entrance_x, loaders.x), np.append(locations.entrance_y, loaders.y)
        self._spots = np.column_stack([x, y]).astype(np.float64)
        self.size, self.closed = len(self._spots), np.zeros(0, CLOSED)
        self._network: Network | None = None
        if len(self._spots) and len(scenario.roads):
            roads, self._spots = _side_by_side(scenario.roads, copies, self._spots)
            self._network = RoadNetwork(roads, self._spots)
        elif len(self._spots) and len(scenario.obstacles):
            self._network = _cell_network(scenario.obstacles.outline, self._spots, scenario.settings.cell_m)

    def with_closures(self, closed: Records) -> "Terrain":
        """The same ways, with rows of `CLOSED` that say when each copy of the roads counts."""
        ways, terrain = self._shared_ways, copy(self)
        terrain.closed, terrain._shared_ways = closed, ways._replace(closed=closed)
        return terrain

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
        return (
            ways._replace(cache=np.zeros(slots, CACHED), hub_m=np.full_like(ways.hub_m, np.inf))
            if len(ways.stops)
            else ways
        )

    @cached_property
    def _shared_ways(self) -> Ways:
        """Built at the first distance, since paths do without."""
        if self._network is None:
            places = np.zeros(len(self._spots), PLACE)
            places["x"], places["y"] = self._spots.T
            return Ways(_on_cache_lines(places))
        ways = _quickest_ways(self._network)
        return ways._replace(places=_on_cache_lines(ways.places))


_latest: dict[bytes, Terrain] = {}


def terrain_of(scenario: Scenario, copies: Sequence[Roads] = ()) -> Terrain:
    """The last one that was asked for is kept, since a replan mostly finds the site as it was."""
    locations, loaders = scenario.locations, scenario.loaders
    roads = [column for version in (scenario.roads, *copies) for column in vars(version).values()]
    digest = hashlib.sha256(
        repr((len(locations), len(loaders), scenario.obstacles.outline, scenario.settings.cell_m)).encode()
    )
    for column in (locations.entrance_x, locations.entrance_y, loaders.x, loaders.y, *roads):
        digest.update(column.tobytes())
    terrain = _latest.get(digest.digest()) or Terrain(scenario, copies)
    _latest.clear()
    _latest[digest.digest()] = terrain
    return terrain


def warm_up() -> None:
    """Compile, or load, the kernels of every terrain. Otherwise each is compiled when it is first needed."""
    spots, first, second = np.array([[0.0, 0.0], [30.0, 10.0]]), np.array([0]), np.array([1])
    x1, y1, x2, y2 = spots.reshape(4, 1)
    road = Roads(x1, y1, x2, y2, one_way=np.array([True]))
    for network in (RoadNetwork(road, spots), _cell_network(("POLYGON ((10 0, 20 0, 20 10, 10 0))",), spots, 10.0)):
        measure(_quickest_ways(network), first, second, np.empty(1))
        draw_paths(network, spots, first, second)


def _side_by_side(roads: Roads, copies: Sequence[Roads], spots: Floats) -> tuple[Roads, Floats]:
    """One network of all versions, so far apart that each place joins its own. Kernels then need only one `Ways`."""
    points = np.concatenate([spots.ravel(), roads.x1, roads.y1, roads.x2, roads.y2])
    apart_m, all_spots = np.ceil(8 * np.abs(points).max()) + 1000, [spots]
    for number, version in enumerate(copies, 1):
        roads = roads.followed_by(replace(version, x1=version.x1 + number * apart_m, x2=version.x2 + number * apart_m))
        all_spots.append(spots + np.array([number * apart_m, 0]))
    return roads, np.concatenate(all_spots)


def _cell_network(outlines: Texts, spots: Floats, cell_m: float) -> Network:
    # Imported here, so that other terrains load no geometry library.
    from planning.engine.terrain.cells import CellNetwork

    return CellNetwork(outlines, spots, cell_m)


def _quickest_ways(network: Network) -> Ways:
    if isinstance(network, RoadNetwork) and _table_pays(len(chain_ends(network)), network.junction_count):
        ways = junction_table(network)
        return stop_table(network, ways) if len(network.stops) < len(ways.table) else ways
    ways = hub_labels(network)
    return stop_table(network, ways) if len(network.stops) <= MAX_STOP_ROWS else ways


def _table_pays(rows: int, junctions: int) -> bool:
    return rows <= MAX_JUNCTION_ROWS and rows * junctions <= MAX_TABLE_STEPS


def _on_cache_lines(places: Records) -> Records:
    """A copy in which no record straddles two cache lines."""
    room = np.empty(places.nbytes + PLACE.itemsize, np.uint8)
    aligned = room[-room.ctypes.data % PLACE.itemsize :][: places.nbytes].view(PLACE)
    aligned[:] = places
    return aligned
