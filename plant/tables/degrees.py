"""Points that are given by latitude and longitude become cells in metres, before the tables are checked."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from plant.tables.cells import Given, parse_column
from plant.tables.frame import Frame
from plant.tables.limits import MAX_FROM_ORIGIN_KM
from plant.tables.words import phrase

PLACED = ("locations", "loaders")
DRAWN = {"roads": "x1", "facilities": "outline", "obstacles": "outline"}
_WIDEST_SITE_DEGREES = 0.5


class _Point(NamedTuple):
    given: Given
    prefix: str  # of its four columns
    row: int
    lon: float
    lat: float


def project(tables: Mapping[str, Given], settings: dict[str, Any]) -> None:
    """Without an origin in `settings`, the south-west corner of the points becomes it."""
    in_metres = [name for name in PLACED if _filled(tables[name], "x") or _filled(tables[name], "entrance_x")]
    in_metres += [name for name, column in DRAWN.items() if _filled(tables[name], column)]
    points = [point for name in PLACED for prefix in ("", "entrance_") for point in _read(tables[name], prefix)]
    if not points:
        return
    degrees = np.array([(point.lon, point.lat) for point in points])
    has_origin = settings["origin_lat"] is not None and settings["origin_lon"] is not None
    frame = Frame(settings["origin_lat"], settings["origin_lon"]) if has_origin else Frame.amid(degrees)
    near = frame.reaches(degrees)
    for at in np.flatnonzero(~near):
        _refuse_stray(points[at], frame)
    if not has_origin:
        frame = Frame.south_west_of(degrees[near])
        settings.update(origin_lat=frame.lat, origin_lon=frame.lon)
        if in_metres:
            message = phrase(
                "Some places are in degrees and others in metres ({tables}), and nothing says where 0, 0 lies. "
                "Add the settings origin_lat and origin_lon, or give all places in one way.",
                tables=", ".join(in_metres),
            )
            points[0].given.report.refuse("settings", message)
    for point, metres, is_near in zip(points, frame.to_metres(degrees).tolist(), near, strict=True):
        for axis, value in zip("xy", metres, strict=True):
            cells: Any = point.given.cells[point.prefix + axis]
            cells[point.row] = value if is_near else 0.0


def warn_of_degrees_as_metres(locations: Given) -> None:
    """Several places within a step of each other, and not at the origin, are hardly in metres."""
    points = {(x, y) for x, y in zip(locations.values["x"], locations.values["y"], strict=True) if x and y}
    if len(points) > 1 and all(
        max(axis) - min(axis) < _WIDEST_SITE_DEGREES and 1 < abs(axis[0]) <= 180 for axis in zip(*points, strict=True)
    ):
        message = phrase("All locations lie within a metre. If x and y are degrees, name the columns lon and lat.")
        locations.report.warn("locations", message, column="x")


def _filled(given: Given, column: str) -> bool:
    return any(cell != "" for cell in given.cells.get(column, ()))


def _read(given: Given, prefix: str) -> list[_Point]:
    """The sound points in one pair of columns. Each other row with degrees is refused, and stands at 0, 0."""
    lat, lon, x, y = (prefix + name for name in ("lat", "lon", "x", "y"))
    if lat not in given.cells and lon not in given.cells:
        return []
    lats, lons = (parse_column(given, given.table[name], ZoneInfo("UTC")) for name in (lat, lon))
    xs, ys = (list(given.cells.get(name) or [""] * len(given.rows)) for name in (x, y))
    given.cells.update({x: xs, y: ys})
    points = []
    for row, (north, east) in enumerate(zip(lats, lons, strict=True)):
        empty = [name for name in (lat, lon) if not given.text(name, row)]
        if len(empty) == 2:
            continue
        if xs[row] != "" or ys[row] != "":
            given.refuse(lat, row, phrase("This point is given both in degrees and in metres. Keep one of the two."))
        elif empty:
            given.refuse(empty[0], row, phrase("A point needs both its latitude and its longitude."))
        elif north is not None and abs(north) > 90:
            given.refuse(lat, row, phrase("A latitude lies between -90 and 90. Are latitude and longitude swapped?"))
        elif north is not None and east is not None:
            points.append(_Point(given, prefix, row, east, north))
        xs[row] = ys[row] = 0.0
    return points


def _refuse_stray(point: _Point, frame: Frame) -> None:
    if frame.reaches(np.array([(point.lat, point.lon)]))[0]:
        message = phrase("Latitude and longitude are swapped: the other way round, this point lies at the plant.")
    else:
        message = phrase(
            "This point is more than {km} km from the plant, which lies at latitude {lat:.4f}, longitude {lon:.4f}. "
            "Check both figures and their signs.",
            km=MAX_FROM_ORIGIN_KM,
            lat=frame.lat,
            lon=frame.lon,
        )
    point.given.refuse(f"{point.prefix}lat", point.row, message)
