"""The grid of cells: which are free, and which free one each point joins."""

import math

import numpy as np
import shapely

from planning.engine.columns import Flags, Floats, Ints, Texts
from planning.engine.jit import kernel
from planning.engine.terrain.ways import TIE_M

ON_EDGE_M = 1e-9  # multiples of a cell size such as 0.1 miss an edge by their rounding


def free_cells(outlines: Texts, spots: Floats, cell_m: float) -> tuple[Flags, Ints]:
    """The free cells by [column, row], inside a frame of blocked ones; and where cell [0, 0] is, in cells."""
    polygons = shapely.from_wkt(outlines)
    boxes = shapely.bounds(polygons).reshape(-1, 2, 2) / cell_m
    everything = np.concatenate([spots / cell_m, *boxes])
    origin = np.floor(everything.min(axis=0)).astype(np.int64) - 2
    width, height = np.ceil(everything.max(axis=0)).astype(np.int64) + 3 - origin
    free = np.zeros((width, height), np.bool_)
    free[1:-1, 1:-1] = True
    shapely.prepare(polygons)
    for polygon, (low, high) in zip(polygons, boxes, strict=True):
        first, end = np.floor(low).astype(np.int64) - origin, np.ceil(high).astype(np.int64) + 1 - origin
        window = free[first[0] : end[0], first[1] : end[1]]
        x, y = (cell_m * (origin[axis] + np.arange(first[axis], end[axis])) for axis in (0, 1))
        for dx, dy in ((0, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)):
            column, row = np.nonzero(window)
            window[column, row] = ~shapely.intersects_xy(polygon, x[column] + dx * ON_EDGE_M, y[row] + dy * ON_EDGE_M)
    # A sharp tip can slip between those five points.
    tips = shapely.get_coordinates(polygons)
    centres = np.rint(tips / cell_m)
    column, row = (centres[(np.abs(centres * cell_m - tips) <= ON_EDGE_M).all(axis=1)].astype(np.int64) - origin).T
    free[column, row] = False
    return free, origin


def nearest_free(free: Flags, points: Floats, cell_m: float) -> Ints:
    """The (column, row) of the free cell nearest to each point, given in cells; on a tie the lowest of both."""
    rows = np.arange(free.shape[1], dtype=np.int32)
    far = np.int32(1 << 30)
    below = np.maximum.accumulate(np.where(free, rows, -far), axis=1)
    above = np.minimum.accumulate(np.where(free, rows, far)[:, ::-1], axis=1)[:, ::-1].copy()
    cells = np.empty(points.shape, np.int64)
    _find_nearest(below, above, points, TIE_M / cell_m, cells)
    return cells


@kernel
def _find_nearest(below: Ints, above: Ints, points: Floats, tie: float, cells: Ints) -> None:
    """`below` and `above` give for each cell the nearest free row of its column on that side, its own included."""
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        column, row = int(x), int(y)
        least = min(y - below[column, row], above[column, row + 1] - y) + 1
        columns = range(max(0, int(x - least)), min(len(below), int(x + least) + 2))
        for column in columns:
            least = min(least, math.hypot(column - x, min(y - below[column, row], above[column, row + 1] - y)))
        for column in columns:
            lower_will_do = math.hypot(column - x, y - below[column, row]) <= least + tie
            if lower_will_do or math.hypot(column - x, above[column, row + 1] - y) <= least + tie:
                cells[point, 0] = column
                cells[point, 1] = below[column, row] if lower_will_do else above[column, row + 1]
                break
