"""Shortest ways by rule 1, from SciPy's Dijkstra on the plain graph of roads or cells."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.scenario import Roads, Scenario
from planning.engine.validation.graphs import GATES, CellGraph, RoadGraph

CHUNK_ENTRIES = 1_000_000  # of the table that one call of Dijkstra's search returns
BARRIER_M = 0.1


def barred(scenario: Scenario, in_force: Flags) -> Scenario:
    """The road of each closure that is `in_force` is two dead ends, either side of a barrier at its middle."""
    closed = set(scenario.closures.road[in_force].tolist()) - {-1}
    if not closed:
        return scenario
    roads, rows = scenario.roads, []
    for road, (x1, y1, x2, y2) in enumerate(np.column_stack([roads.x1, roads.y1, roads.x2, roads.y2]).tolist()):
        if road not in closed:
            rows.append((x1, y1, x2, y2, roads.one_way[road]))
            continue
        length_m = max(np.hypot(x2 - x1, y2 - y1), BARRIER_M)
        east, north = ((far - near) * (0.5 - BARRIER_M / 2 / length_m) for near, far in ((x1, x2), (y1, y2)))
        rows += [(x1, y1, x1 + east, y1 + north, False), (x2 - east, y2 - north, x2, y2, False)]
    return replace(scenario, roads=Roads.of(rows))


class Ground:
    """Places are the locations' entrances and then, from `first_home` on, the loaders' starts."""

    def __init__(self, scenario: Scenario) -> None:
        locations, loaders = scenario.locations, scenario.loaders
        self._scenario, self.first_home = scenario, len(locations)
        self._points = np.column_stack(
            [np.concatenate([locations.entrance_x, loaders.x]), np.concatenate([locations.entrance_y, loaders.y])]
        )
        self._gates = np.zeros(len(self._points), GATES)
        self._joined = np.zeros(len(self._points), dtype=bool)

    @cached_property
    def _graph(self) -> RoadGraph | CellGraph:
        scenario = self._scenario
        if len(scenario.roads):
            return RoadGraph(scenario.roads)
        return CellGraph(scenario.obstacles.outline, self._points, scenario.settings.cell_m)

    @cached_property
    def _backwards(self) -> csr_array:
        return self._graph.arcs.T.tocsr()

    def metres(self, a: Ints, b: Ints, within_m: Floats) -> Floats:
        """From places `a` to places `b`. A way longer than `within_m` may be given as longer still, or as inf."""
        straight_m = np.hypot(*(self._points[a] - self._points[b]).T)
        if not straight_m.any() or not (len(self._scenario.roads) or len(self._scenario.obstacles)):
            return straight_m
        new = np.unique(np.concatenate([a[~self._joined[a]], b[~self._joined[b]]]))
        if len(new):
            self._gates[new], self._joined[new] = self._graph.join(self._points[new]), True
        start, goal = self._gates[a], self._gates[b]
        links_m = start["link_m"] + goal["link_m"]
        direct_m = self._graph.direct_m(start, goal)

        # Each leg has four ways through the graph: by either exit of its start and either entry of its goal.
        exits, entries = np.broadcast_arrays(start["node"][:, :, None], goal["node"][:, None, :])
        ends_m = start["exit_m"][:, :, None] + goal["entry_m"][:, None, :]
        room_m = np.minimum(within_m - links_m, direct_m)[:, None, None] - np.minimum(ends_m, 1e300)
        open_ = np.isfinite(ends_m) & (room_m >= self._graph.at_least_m(exits, entries))
        through_m = np.full(ends_m.shape, np.inf)
        through_m[open_] = self._between(exits[open_], entries[open_], room_m[open_])
        return np.where(straight_m == 0, 0.0, links_m + np.minimum(direct_m, (through_m + ends_m).min(axis=(1, 2))))

    def _between(self, tails: Ints, heads: Ints, limit_m: Floats) -> Floats:
        if len(np.unique(heads)) * 2 < len(np.unique(tails)):
            return _search(self._backwards, heads, tails, limit_m)
        return _search(self._graph.arcs, tails, heads, limit_m)


def _search(arcs: csr_array, tails: Ints, heads: Ints, limit_m: Floats) -> Floats:
    """Metres between nodes. Sources go in chunks of a like reach, so that a short leg costs a short search."""
    sources, source = np.unique(tails, return_inverse=True)
    reach_m = np.zeros(len(sources))
    np.maximum.at(reach_m, source, limit_m)
    by_reach = np.argsort(reach_m)
    rank = np.argsort(by_reach)[source]
    pairs = np.argsort(rank)
    sorted_rank, metres = rank[pairs], np.empty(len(tails))
    size = int(np.clip(CHUNK_ENTRIES // arcs.shape[0], 1, 64))
    for first in range(0, len(sources), size):
        chunk = by_reach[first : first + size]
        table = dijkstra(arcs, indices=sources[chunk], limit=reach_m[chunk[-1]] + 1e-6)
        asked = pairs[slice(*np.searchsorted(sorted_rank, [first, first + size]))]
        metres[asked] = table[rank[asked] - first, heads[asked]]
    return metres
