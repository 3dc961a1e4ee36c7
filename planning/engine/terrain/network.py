"""What roads and cells have in common: junctions, stops, and the links between them."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.terrain.ways import Records

ARC = np.dtype([("node", "u4"), ("link", "i4"), ("metres", "f8")], align=True)


class Graph(NamedTuple):
    """The arcs of node `n` are `arcs[first[n]:first[n + 1]]`."""

    first: Ints
    arcs: Records


class Links(NamedTuple):
    """Directed links between nodes. Each is drawn through the points from `first_point` to `last_point`."""

    tail: Ints
    head: Ints
    metres: Floats
    first_point: Ints
    last_point: Ints

    def reversed(self) -> "Links":
        return Links(self.head, self.tail, self.metres, self.last_point, self.first_point)

    def where(self, wanted: Flags) -> "Links":
        return Links._make(column[wanted] for column in self)

    def graph(self, node_count: int, wanted: Flags) -> Graph:
        chosen = np.flatnonzero(wanted)
        chosen = chosen[np.argsort(self.tail[chosen], kind="stable")]
        arcs = np.empty(len(chosen), ARC)
        arcs["node"], arcs["link"], arcs["metres"] = self.head[chosen], chosen, self.metres[chosen]
        return Graph(np.searchsorted(self.tail[chosen], np.arange(node_count + 1)), arcs)


def joined(*parts: Links) -> Links:
    return Links._make(np.concatenate(columns) for columns in zip(*parts, strict=True))


class Network(ABC):
    """Nodes are the junctions, then the stops. A way between two stops is direct, or it passes junctions only."""

    places: Records
    stops: Records
    junction_count: int
    nodes: Floats  # (nodes, 2)
    links: Links
    points: Floats  # (points, 2)
    two_way: bool  # whether every way is as long as the way back
    cell_m = 0.0

    @abstractmethod
    def direct(self, a: Ints, b: Ints) -> tuple[Floats, Ints, Floats]:
        """Ways from stops `a` to stops `b` that pass no junction: metres or inf, bends per way, and all the bends."""


def z_order(points: Floats) -> Ints:
    """An order of (n, 2) points in which neighbours in space are mostly neighbours."""
    shifted = points - points.min(axis=0)
    cells = (shifted * (0xFFFF / max(shifted.max(), 1.0))).astype(np.int64)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        cells = (cells | cells << shift) & mask
    return np.argsort(cells[:, 0] << 1 | cells[:, 1], kind="stable")


def runs(first: Ints, count: Ints, step: Ints) -> Ints:
    """One after another, the runs of `count` numbers that begin at `first` and go by `step`."""
    within = np.arange(count.sum()) - np.repeat(np.cumsum(count) - count, count)
    return np.repeat(first, count) + within * np.repeat(step, count)


def distinct(first: Floats | Ints, second: Floats | Ints) -> tuple[Ints, Ints]:
    """Number the distinct pairs: the row at which each first occurs, and each row's number."""
    _, rows, numbers = np.unique(first + 1j * second, return_index=True, return_inverse=True)
    return rows, numbers
