"""Roads and cells as graphs, and how a point joins each."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array

from planning.engine.columns import Floats, Ints, Texts
from planning.engine.scenario import Roads

TIE_M = 1e-6
EDGE_M = 1.5e-9  # 3 × 0.1 is on an edge at 0.3, though not in floating point

# Where a point joins a graph: by a link to a spot between two nodes. A way that is closed is inf metres long.
GATES = np.dtype([("link_m", "f8"), ("road", "i8"), ("node", "i8", 2), ("exit_m", "f8", 2), ("entry_m", "f8", 2)])
Gates = NDArray[Any]


def _matrix(tails: Ints, heads: Ints, metres: Floats, count: int) -> csr_array:
    """Of parallel arcs the shortest stays, where SciPy would add them up."""
    order = np.argsort(metres, kind="stable")
    kept = order[np.unique((tails * count + heads)[order], return_index=True)[1]]
    return csr_array((metres[kept], (tails[kept].astype(np.int32), heads[kept].astype(np.int32))), shape=(count, count))


def _first_of_nearest(point: Ints, candidate: Ints, gap_m: Floats, count: int) -> Ints:
    """For each point, the position of its nearest candidate; on a tie, of the one with the lowest number."""
    least_m = np.full(count, np.inf)
    np.minimum.at(least_m, point, gap_m)
    order = np.lexsort((candidate, gap_m > least_m[point] + TIE_M, point))
    return order[np.searchsorted(point[order], np.arange(count))]


def _around(tree: shapely.STRtree, points: Floats) -> tuple[Ints, Ints]:
    """Pairs of a point and a shape, among which are all of the point's nearest shapes."""
    (point, _), gap_m = tree.query_nearest(shapely.points(points), return_distance=True, all_matches=False)
    reach_m = (gap_m[np.argsort(point)] + 2 * TIE_M)[:, None]
    return tuple(tree.query(shapely.box(*(points - reach_m).T, *(points + reach_m).T)))


class RoadGraph:
    def __init__(self, roads: Roads) -> None:
        self._one_way = roads.one_way
        ends = np.column_stack([roads.x1 + 1j * roads.y1, roads.x2 + 1j * roads.y2])
        self._begin, self._span = ends[:, 0], ends[:, 1] - ends[:, 0]
        centimetres, nodes = np.unique(np.round(ends.ravel() * 100), return_inverse=True)
        self._nodes, self._node_at = nodes.reshape(-1, 2), centimetres / 100
        arcs = np.concatenate([self._nodes, self._nodes[~roads.one_way, ::-1]])
        length_m = np.abs(np.concatenate([self._span, self._span[~roads.one_way]]))
        self.arcs = _matrix(arcs[:, 0], arcs[:, 1], length_m, len(centimetres))
        # Rounding lets an arc be a little shorter than the line between its nodes.
        chord_m = np.abs(self._node_at[arcs[:, 0]] - self._node_at[arcs[:, 1]])
        self._shrink = (length_m[chord_m > 0] / chord_m[chord_m > 0]).min(initial=1.0)
        self._tree = shapely.STRtree(shapely.linestrings(np.stack([ends.real, ends.imag], axis=-1)))

    def join(self, points: Floats) -> Gates:
        point, road = _around(self._tree, points)
        offset, span = (points[:, 0] + 1j * points[:, 1])[point] - self._begin[road], self._span[road]
        share = np.clip((offset * span.conj()).real / np.maximum(np.abs(span) ** 2, 1e-30), 0, 1)
        gap_m = np.abs(offset - share * span)
        best = _first_of_nearest(point, road, gap_m, len(points))
        road, to_nodes_m = road[best], np.column_stack([share, 1 - share])[best] * np.abs(span[best, None])
        against = self._one_way[road, None] & (to_nodes_m >= TIE_M)
        gates = np.zeros(len(points), GATES)
        gates["link_m"], gates["road"], gates["node"] = gap_m[best], road, self._nodes[road]
        gates["exit_m"] = np.where(against & [True, False], np.inf, to_nodes_m)
        gates["entry_m"] = np.where(against & [False, True], np.inf, to_nodes_m)
        return gates

    def direct_m(self, start: Gates, goal: Gates) -> Floats:
        """The way that stays on one road, or inf."""
        ahead_m = goal["entry_m"][:, 0] - start["entry_m"][:, 0]
        allowed = (start["road"] == goal["road"]) & (~self._one_way[start["road"]] | (ahead_m > -TIE_M))
        return np.where(allowed, np.abs(ahead_m), np.inf)

    def at_least_m(self, tails: Ints, heads: Ints) -> Floats:
        return np.abs(self._node_at[tails] - self._node_at[heads]) * self._shrink - TIE_M


def _covered(shape: shapely.Polygon, xs: Floats, ys: Floats) -> NDArray[np.bool_]:
    """Whether each centre [x, y] is in the shape or on its edge."""
    covered = shapely.intersects_xy(shape, xs[:, None], ys[None, :])
    x, y = np.nonzero(~covered & shapely.intersects_xy(shape.buffer(0.001), xs[:, None], ys[None, :]))
    covered[x, y] = shapely.dwithin(shape, shapely.points(xs[x], ys[y]), EDGE_M)
    return covered


class CellGraph:
    """Cells are numbered by x and then by y, which is also how ties fall."""

    def __init__(self, outlines: Texts, points: Floats, cell_m: float) -> None:
        shapes = shapely.from_wkt(list(outlines))
        everything = np.concatenate([points, shapely.get_coordinates(shapes)]) / cell_m
        low, high = np.floor(everything.min(axis=0)) - 1, np.ceil(everything.max(axis=0)) + 1
        self._cell_m = cell_m
        self._xs, self._ys = (np.arange(first, last + 1) * cell_m for first, last in zip(low, high, strict=True))
        self._free = free = np.ones((len(self._xs), len(self._ys)), dtype=bool)
        for shape, (west, south, east, north) in zip(shapes, shapely.bounds(shapes), strict=True):
            columns = slice(*np.searchsorted(self._xs, [west - cell_m, east + cell_m]))
            rows = slice(*np.searchsorted(self._ys, [south - cell_m, north + cell_m]))
            free[columns, rows] &= ~_covered(shape, self._xs[columns], self._ys[rows])

        # A count of the blocked cells to the south-west of each corner tells at once whether a box is clear.
        self._blocked = np.pad((~free).cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32), (1, 0))
        moves = [(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy]
        framed = np.pad(free, 1)

        def beside(dx: int, dy: int) -> NDArray[np.bool_]:
            return np.roll(framed, (-dx, -dy), axis=(0, 1))[1:-1, 1:-1]

        allowed = np.column_stack([(free & beside(dx, dy) & beside(dx, 0) & beside(0, dy)).ravel() for dx, dy in moves])
        steps = np.array([dx * len(self._ys) + dy for dx, dy in moves], dtype=np.int32)
        heads = (np.arange(free.size, dtype=np.int32)[:, None] + steps)[allowed]
        metres = np.broadcast_to(np.hypot(*np.transpose(moves)) * cell_m, allowed.shape)[allowed]
        first_arc = np.concatenate([[0], allowed.sum(axis=1).cumsum()]).astype(np.int32)
        self.arcs = csr_array((metres, heads, first_arc), shape=(free.size, free.size))

    def join(self, points: Floats) -> Gates:
        gates = np.zeros(len(points), GATES)
        gates["exit_m"] = gates["entry_m"] = (0.0, np.inf)
        for row, (x, y) in enumerate(points.tolist()):
            gates["node"][row], gates["link_m"][row] = self._nearest_free(x, y)
        return gates

    def _nearest_free(self, x: float, y: float) -> tuple[int, float]:
        """Widens a square until the best centre in it is nearer than any outside. The rim of the site is free."""
        column, row = round((x - self._xs[0]) / self._cell_m), round((y - self._ys[0]) / self._cell_m)
        radius = 1
        while True:
            west, south = max(column - radius, 0), max(row - radius, 0)
            columns, rows = slice(west, column + radius + 1), slice(south, row + radius + 1)
            gap_m = np.hypot(self._xs[columns, None] - x, self._ys[None, rows] - y)
            gap_m[~self._free[columns, rows]] = np.inf
            least_m = gap_m.min()
            if least_m < (radius + 0.25) * self._cell_m:
                east, north = divmod(int(np.argmax(gap_m <= least_m + TIE_M)), gap_m.shape[1])
                return (west + east) * len(self._ys) + south + north, gap_m[east, north]
            radius *= 2

    def direct_m(self, start: Gates, goal: Gates) -> Floats:
        """The way across a box of cells none of which is blocked, or inf."""
        tails, heads = start["node"][:, 0], goal["node"][:, 0]
        xs, ys = np.divmod(np.stack([tails, heads]), len(self._ys))
        west, east, south, north = xs.min(axis=0), xs.max(axis=0) + 1, ys.min(axis=0), ys.max(axis=0) + 1
        blocked = self._blocked
        inside = blocked[east, north] - blocked[west, north] - blocked[east, south] + blocked[west, south]
        return np.where(inside == 0, self._unhindered_m(tails, heads), np.inf)

    def at_least_m(self, tails: Ints, heads: Ints) -> Floats:
        """A hair above the unhindered way, so that no search is made to match a direct one."""
        return self._unhindered_m(tails, heads) + TIE_M

    def _unhindered_m(self, tails: Ints, heads: Ints) -> Floats:
        across, along = np.abs(np.subtract(np.divmod(tails, len(self._ys)), np.divmod(heads, len(self._ys))))
        return (np.maximum(across, along) + (np.sqrt(2) - 1) * np.minimum(across, along)) * self._cell_m
