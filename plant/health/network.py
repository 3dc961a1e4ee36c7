"""The roads as a graph, joined by the planner's rules, with the places that hang on them."""

import heapq
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from plant.health.findings import Point
from plant.tables import Dataset

Array = NDArray[Any]
TIE_M = 1e-6
BATCH = 256  # shapes per query: where everything meets everything, all pairs would not fit in memory


def place_points(dataset: Dataset) -> Array:
    """The locations' entrances, and then the loaders' starts."""
    locations, loaders = dataset.tables["locations"], dataset.tables["loaders"]
    given = np.array([locations["entrance_x"], locations["entrance_y"]], dtype=float).T
    entrances = np.where(np.isnan(given), np.array([locations["x"], locations["y"]], dtype=float).T, given)
    return np.concatenate([entrances, np.array([loaders["x"], loaders["y"]], dtype=float).T])


class Network:
    """Needs at least one road. A node is a point at which roads end."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset, roads = dataset, dataset.tables["roads"]
        self.codes = roads["code"]
        self.ends = np.array([roads[name] for name in ("x1", "y1", "x2", "y2")], dtype=float).T.reshape(-1, 2, 2)
        self.one_way = np.array(roads["one_way"], dtype=bool)
        self.length_m = np.hypot(*(self.ends[:, 1] - self.ends[:, 0]).T)
        self.lines: Any = shapely.linestrings(self.ends)
        self.tree = shapely.STRtree(self.lines)

        points = self.ends.reshape(-1, 2)
        _, first, node = np.unique(np.rint(points * 100) @ [1, 1j], return_index=True, return_inverse=True)
        self.nodes, self.node_road, self.degree = points[first], first // 2, np.bincount(node)
        self.tail, self.head = node[::2], node[1::2]
        back = ~self.one_way
        arcs = np.append(self.tail, self.head[back]), np.append(self.head, self.tail[back])
        self.graph = csr_array((np.ones(len(arcs[0])), arcs), shape=(len(first),) * 2)

        self.places = place_points(dataset)
        self._hang_places()
        self.island = connected_components(self.graph, connection="weak")[1]
        self.main = self._main_node()
        self.from_main, self.to_main = self._reached(self.graph), self._reached(self.graph.T)

    def _hang_places(self) -> None:
        """Each place's gap to its road, the node from which it is entered, and the one to which it is left."""
        points = np.asarray(shapely.points(self.places))
        (place, _), gaps_m = self.tree.query_nearest(points, return_distance=True, all_matches=False)
        self.link_m = np.full(len(points), np.inf)
        self.link_m[place] = gaps_m
        place, near = self.tree.query(points, "dwithin", self.link_m + TIE_M)
        road = np.full(len(points), len(self.lines) - 1)
        np.minimum.at(road, place, near)
        along_m = np.nan_to_num(shapely.line_locate_point(self.lines[road], points))
        self.entry = np.where(self.length_m[road] - along_m < TIE_M, self.head[road], self.tail[road])
        self.exit = np.where(along_m < TIE_M, self.tail[road], self.head[road])

    def _main_node(self) -> int:
        """A node of the main network: of the parts that can be driven round, the one with most places, then road."""
        count, part = connected_components(self.graph, connection="strong")
        places = np.bincount(part[self.entry], part[self.entry] == part[self.exit], count)
        metres = np.bincount(part[self.tail], self.length_m * (part[self.tail] == part[self.head]), count)
        return int(np.argmax(part == np.lexsort((metres, places))[-1]))

    def _reached(self, graph: Any) -> Array:
        reached = np.zeros(len(self.nodes), dtype=bool)
        reached[breadth_first_order(graph, self.main, return_predecessors=False)] = True
        return reached

    def place(self, index: int) -> tuple[str, int, Point]:
        """A place's table, row and point."""
        count, (x, y) = self.dataset.count("locations"), self.places[index].tolist()
        return ("locations", index, (x, y)) if index < count else ("loaders", index - count, (x, y))

    def middle(self, road: int) -> Point:
        x, y = self.ends[road].mean(axis=0).tolist()
        return x, y

    def pairs(self, shapes: Array, predicate: Any, distance: float | None = None) -> Iterator[tuple[Array, Array]]:
        """In batches: the indexes of shapes, and the roads that they meet."""
        for first in range(0, len(shapes), BATCH):
            shape, road = self.tree.query(shapes[first : first + BATCH], predicate, distance)
            yield shape + first, road

    def nodes_within(self, node: int, metres: float) -> dict[int, float]:
        """The nodes that are no further along the roads, whatever their direction, each with its distance."""
        found: dict[int, float] = {}
        queue = [(0.0, node)]
        while queue:
            so_far, here = heapq.heappop(queue)
            if here not in found:
                found[here] = so_far
                for there, step in self._neighbours[here]:
                    if so_far + step <= metres:
                        heapq.heappush(queue, (so_far + step, there))
        return found

    @cached_property
    def _neighbours(self) -> list[list[tuple[int, float]]]:
        neighbours: list[list[tuple[int, float]]] = [[] for _ in self.nodes]
        for tail, head, metres in zip(self.tail.tolist(), self.head.tolist(), self.length_m.tolist(), strict=True):
            neighbours[tail].append((head, metres))
            neighbours[head].append((tail, metres))
        return neighbours
