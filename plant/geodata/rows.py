"""A map file, read and laid into a plant's frame."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from plant.geodata.codes import Row
from plant.geodata.survey import BadMap, Box, Survey, polygons
from plant.tables.frame import Frame, Points
from plant.tables.limits import MAX_FROM_ORIGIN_KM
from plant.tables.words import phrase


@dataclass(frozen=True)
class SiteRows:
    frame: Frame | None  # None if the file was in metres
    roads: list[Row]
    buildings: list[Row]
    credit: str
    notes: list[str]
    unnamed: set[str]  # the codes that only tell a position in the file


def lay_out(survey: Survey, frame: Frame | None, *, connected_only: bool = False) -> SiteRows:
    """A plant without a `frame` gets one at the south-west corner of the box, or else of all that was read."""
    ends = np.array([(one.start, one.end) for one in survey.stretches], dtype=float).reshape(-1, 2)
    outlines = np.array([one.outline for one in survey.buildings], dtype=object)
    if survey.in_degrees:
        frame = _frame_for(np.vstack([ends, shapely.get_coordinates(outlines)]), frame, survey.box)
        ends, outlines = frame.to_metres(ends), shapely.transform(outlines, frame.to_metres)
    else:
        ends, outlines = ends.round(2), shapely.transform(outlines, lambda points: points.round(2))
    ends, counts = ends.reshape(-1, 4), {"broken": 0}
    kept = (ends[:, :2] != ends[:, 2:]).any(axis=1)
    main = _main_network(ends, np.array([one.one_way for one in survey.stretches], dtype=bool))
    counts["dropped" if connected_only else "apart"] = int((kept & ~main).sum())
    roads = [
        {"code": one.code, "x1": x1, "y1": y1, "x2": x2, "y2": y2, "one_way": one.one_way}
        for one, (x1, y1, x2, y2), keep in zip(
            survey.stretches, ends.tolist(), kept & (main | (not connected_only)), strict=True
        )
        if keep
    ]
    buildings = []
    for building, outline in zip(survey.buildings, outlines, strict=True):
        # Rounding may have made two walls touch.
        parts = [outline] if outline.is_valid else polygons(shapely.set_precision(shapely.make_valid(outline), 0.01))
        counts["broken"] += not parts
        if parts:
            text = shapely.to_wkt(max(parts, key=shapely.area), rounding_precision=2)
            buildings.append({"code": building.code, "name": building.name, "outline": text})
    unnamed = {one.code for things in (survey.stretches, survey.buildings) for one in things if not one.is_named}
    return SiteRows(
        frame if survey.in_degrees else None, roads, buildings, survey.credit, survey.notes(**counts), unnamed
    )


def _frame_for(degrees: Points, frame: Frame | None, box: Box | None) -> Frame:
    if frame is None:
        corner = Frame(box.south, box.west) if box and abs(box.south) < 90 and abs(box.west) <= 180 else None
        frame = corner if corner and corner.reaches(degrees).all() else Frame.south_west_of(degrees)
    if frame.reaches(degrees).all():
        return frame
    if frame.reaches(degrees[:, ::-1]).all():
        raise BadMap(phrase("Latitude and longitude are swapped, in the file or in the plant's origin."))
    raise BadMap(
        phrase(
            "The file reaches more than {km} km from the origin at latitude {lat:.4f}, longitude {lon:.4f}. "
            "Cut it to a box, or check the plant's origin.",
            km=MAX_FROM_ORIGIN_KM,
            lat=frame.lat,
            lon=frame.lon,
        )
    )


def _main_network(ends: NDArray[np.float64], one_way: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The stretches of the largest network within which every point can be reached from every other."""
    if not len(ends):
        return one_way
    points, index = np.unique(ends.reshape(-1, 2) + 0.0, axis=0, return_inverse=True)
    first, last = index.reshape(-1, 2).T
    tails, heads = np.append(first, last[~one_way]), np.append(last, first[~one_way])
    graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(len(points),) * 2)
    _, network = connected_components(graph, connection="strong")
    main = np.bincount(network).argmax()
    return (network[first] == main) & (network[last] == main)
