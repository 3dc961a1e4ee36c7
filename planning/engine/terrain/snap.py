"""The nearest point of the nearest road."""

import math
from typing import Any

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inner, kernel
from planning.engine.terrain.network import z_order
from planning.engine.terrain.ways import TIE_M, Records

SEGMENT = np.dtype([("x", "f8"), ("y", "f8"), ("dx", "f8"), ("dy", "f8"), ("road", "i8")], align=True)
BOX = np.dtype([("x", "f8"), ("y", "f8"), ("half_x", "f8"), ("half_y", "f8"), ("first", "i8"), ("end", "i8")])
FOOT = np.dtype([("road", "i8"), ("share", "f8"), ("link_m", "f8")], align=True)


def snap(starts: Floats, ends: Floats, points: Floats) -> Records:
    """Each point's foot: the road (the first listed, on a tie), the share of the way along it, and the gap."""
    order = z_order((starts + ends) / 2)
    starts, ends = starts[order], ends[order]
    segments = np.empty(len(order), SEGMENT)
    segments["x"], segments["y"] = starts.T
    segments["dx"], segments["dy"] = (ends - starts).T
    segments["road"] = order

    # A point looks at every box and into a few, so the work is least with about √n boxes.
    first = np.arange(0, len(order), math.isqrt(len(order) // 4) + 1)
    low = np.minimum.reduceat(np.minimum(starts, ends), first)
    high = np.maximum.reduceat(np.maximum(starts, ends), first)
    boxes = np.empty(len(first), BOX)
    boxes["x"], boxes["y"] = (low + high).T / 2
    boxes["half_x"], boxes["half_y"] = (high - low).T / 2
    boxes["first"], boxes["end"] = first, np.append(first[1:], len(order))

    feet = np.empty(len(points), FOOT)
    _find_feet(segments, boxes, points, feet, np.empty(len(boxes)), np.empty(len(order), np.int64))
    return feet


@inner
def _project(segment: Any, x: float, y: float) -> tuple[float, float]:
    x, y = x - segment.x, y - segment.y
    share = min(1.0, max(0.0, (x * segment.dx + y * segment.dy) / max(segment.dx**2 + segment.dy**2, 1e-18)))
    return share, math.sqrt((x - share * segment.dx) ** 2 + (y - share * segment.dy) ** 2)


@kernel
def _find_feet(segments: Records, boxes: Records, points: Floats, feet: Records, gaps: Floats, close: Ints) -> None:
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        nearest_box = 0
        for index in range(len(boxes)):
            box = boxes[index]
            gaps[index] = max(abs(x - box.x) - box.half_x, 0.0) ** 2 + max(abs(y - box.y) - box.half_y, 0.0) ** 2
            if gaps[index] < gaps[nearest_box]:
                nearest_box = index

        least_m, count = np.inf, 0
        for turn in range(len(boxes)):
            index = nearest_box + turn - (len(boxes) if nearest_box + turn >= len(boxes) else 0)
            if gaps[index] <= (least_m + 2 * TIE_M) ** 2:
                for segment in range(boxes[index].first, boxes[index].end):
                    _, link_m = _project(segments[segment], x, y)
                    if link_m <= least_m + TIE_M:
                        least_m, close[count] = min(least_m, link_m), segment
                        count += 1

        foot = feet[point]
        foot.road = len(segments)
        for index in range(count):
            share, link_m = _project(segments[close[index]], x, y)
            if link_m <= least_m + TIE_M and segments[close[index]].road < foot.road:
                foot.road, foot.share, foot.link_m = segments[close[index]].road, share, link_m
