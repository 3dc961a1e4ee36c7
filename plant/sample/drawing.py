"""From lines on a site plan to rows of tables."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

Point = tuple[float, float]
Row = dict[str, Any]


class Street(NamedTuple):
    corners: Sequence[Point]
    one_way: bool = False


def outline(corners: Sequence[Point]) -> str:
    return "POLYGON (({}))".format(", ".join(f"{x:g} {y:g}" for x, y in [*corners, corners[0]]))


def rectangle(west: float, south: float, east: float, north: float) -> list[Point]:
    return [(west, south), (east, south), (east, north), (west, north)]


def road(start: Point, end: Point, one_way: bool) -> Row:
    return {"x1": start[0], "y1": start[1], "x2": end[0], "y2": end[1], "one_way": "yes" if one_way else "no"}


def roads(streets: Iterable[Street]) -> Iterator[Row]:
    """Roads join only at their ends, so each street is cut wherever another has a corner on it."""
    streets = list(streets)
    corners = np.array(sorted({corner for street in streets for corner in street.corners}), dtype=float)
    for street in streets:
        for start, end in pairwise(street.corners):
            (x, y), (dx, dy) = (corners - start).T, np.subtract(end, start)
            share = (x * dx + y * dy) / (dx * dx + dy * dy)
            on_it = np.flatnonzero((np.abs(x * dy - y * dx) < 1e-6) & (share > -1e-9) & (share < 1 + 1e-9))
            for cut, next_cut in pairwise(corners[on_it[np.argsort(share[on_it])]].tolist()):
                yield road(cut, next_cut, street.one_way)


def location(code: str, is_warehouse: bool, facility: str, point: Point, entrance: Point, docks: int) -> Row:
    return {
        "code": code,
        "kind": "warehouse" if is_warehouse else "work_centre",
        "facility": facility,
        "x": round(point[0], 1),
        "y": round(point[1], 1),
        "entrance_x": round(entrance[0], 1),
        "entrance_y": round(entrance[1], 1),
        "docks": docks,
    }
