"""GeoJSON: lines are roads, and polygons are buildings."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely.errors import ShapelyError
from shapely.geometry import shape

from plant.geodata.lanes import missing_node
from plant.geodata.osm import CREDIT
from plant.geodata.survey import BadMap, Survey, clean_code
from plant.geodata.tags import (
    Tags,
    UnknownDirection,
    direction,
    is_building,
    is_of_openstreetmap,
    is_other_feature,
    tags_of,
)
from plant.tables.cells import as_text
from plant.tables.declarations import FARTHEST_M
from plant.tables.frame import Points
from plant.tables.words import phrase

LINES, AREAS = ("LineString", "MultiLineString"), ("Polygon", "MultiPolygon")
POINTS = ("Point", "MultiPoint")
LANE_ENDS = (("startid", "endid"), ("start_id", "end_id"), ("startnodeid", "endnodeid"))
WEB_MERCATOR = 3857
OPEN_SEA_M = 100_000  # from the zero of Web Mercator
LARGEST_SITE_DEGREES = 2
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError, ShapelyError)


class Feature(NamedTuple):
    number: int
    id: str
    tags: Tags
    shapes: list[Any]

    @property
    def lane_ends(self) -> list[str]:
        return next(([self.tags[key] for key in keys] for keys in LANE_ENDS if self.tags.keys() >= set(keys)), [])


def read_geojson(document: Mapping[str, Any], survey: Survey) -> None:
    """Raises `BadMap`."""
    features = _features(document)
    told = " ".join(
        text for key in ("credit", "attribution", "copyright") if isinstance(text := document.get(key), str)
    )
    survey.credit = CREDIT if "openstreetmap" in told.lower() else " ".join(told.split())[:200]
    if any(feature.lane_ends for feature in features):
        features, survey.is_lane_graph = list(_lanes_between_nodes(features, survey)), True
        survey.in_degrees = survey.in_degrees and not _is_in_local_metres(features, _epsg(document))
    system = _epsg(document) if survey.in_degrees else None
    _Reader(features, None if system is None else _to_degrees(system), survey).read()


def _features(document: Mapping[str, Any]) -> list[Feature]:
    listed = document.get("features") if document.get("type") == "FeatureCollection" else [document]
    if not isinstance(listed, list) or "type" not in document:
        raise BadMap(phrase("This JSON file is not GeoJSON: it has no list of features."))
    features = []
    for number, one in enumerate(listed, 1):
        try:
            with np.errstate(all="ignore"):
                shapes = list(_shapes(one["geometry"] if one["type"] == "Feature" else one))
            features.append(Feature(number, as_text(one.get("id")), tags_of(one.get("properties") or {}), shapes))
        except _MALFORMED:
            raise _invalid(number) from None
    return features


def _invalid(number: int) -> BadMap:
    return BadMap(phrase("Feature {number} is not valid GeoJSON.", number=number))


def _shapes(geometry: Any) -> Iterator[Any]:
    if geometry and geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _shapes(member)
    elif geometry and geometry["type"] in (*LINES, *AREAS):
        yield shape({"type": geometry["type"], "coordinates": _without_heights(geometry.get("coordinates", []))})
    elif geometry and geometry["type"] not in POINTS:
        raise ValueError
    elif geometry:  # only a lane graph has a use for points, so a bad one spoils no other file
        try:
            yield shapely.Point(geometry["coordinates"][:2] if geometry["type"] == "Point" else ())
        except _MALFORMED:
            yield shapely.Point()


def _without_heights(coordinates: list[Any]) -> list[Any]:
    is_position = not coordinates or not isinstance(coordinates[0], list)
    return coordinates[:2] if is_position else [_without_heights(part) for part in coordinates]


def _lanes_between_nodes(features: list[Feature], survey: Survey) -> Iterator[Feature]:
    """A vehicle goes by a lane's nodes. The line is only its picture, which may be stale, reversed or missing."""
    nodes = {
        feature.tags.get("id", feature.id): drawn.coords[0]
        for feature in features
        for drawn in feature.shapes
        if drawn.geom_type == "Point" and not drawn.is_empty
    }
    for feature in features:
        if ends := feature.lane_ends:
            drawn = [tuple(point) for point in shapely.get_coordinates(feature.shapes).tolist()]
            if missing := [node for node in ends if node not in nodes]:
                if not drawn:
                    raise missing_node(feature.tags.get("id", str(feature.number)), missing[0])
                yield feature
                continue
            start, end = nodes[ends[0]], nodes[ends[1]]
            if drawn and math.dist(drawn[0], start) > math.dist(drawn[-1], start):
                drawn.reverse()
            survey.counts["redrawn"] += bool(drawn) and (drawn[0], drawn[-1]) != (start, end)
            yield feature._replace(shapes=[shapely.LineString([start, *drawn[1:-1], end])])
        elif any(drawn.geom_type != "Point" for drawn in feature.shapes):
            yield feature


def _is_in_local_metres(features: list[Feature], system: int | None) -> bool:
    """Nav2's graphs are in the metres of the robot's map, whether they name Web Mercator or nothing."""
    points = shapely.get_coordinates([drawn for feature in features for drawn in feature.shapes])
    if system is None:
        return bool(np.ptp(points, axis=0).max() > LARGEST_SITE_DEGREES)
    return system == WEB_MERCATOR and bool(np.abs(points).max() < OPEN_SEA_M)


def _epsg(document: Mapping[str, Any]) -> int | None:
    """A GIS names the system of coordinates when it is not WGS 84. 0 stands for one that is not known."""
    crs = document.get("crs")
    name = str(crs.get("properties")) if isinstance(crs, dict) else ""
    if not name or "CRS84" in name:
        return None
    code = re.search(r"EPSG:[\d.:]*?(\d{1,9})'", name, re.IGNORECASE)
    return int(code[1]) if code else 0


def _to_degrees(system: int) -> Callable[[Points], Points]:
    try:
        transformer = Transformer.from_crs(CRS.from_epsg(system), 4326, always_xy=True)
    except ProjError:
        raise BadMap(phrase("The file's system of coordinates is unknown. Save it in WGS 84 (EPSG:4326).")) from None
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist()))


class _Reader:
    def __init__(self, features: list[Feature], convert: Callable[[Points], Points] | None, survey: Survey) -> None:
        self.features, self.convert, self.survey = features, convert, survey
        self.is_of_openstreetmap = any(is_of_openstreetmap(feature.tags) for feature in features)
        # GeoPandas and GDAL number the features of every file from 0.
        self.ids_are_positions = all(feature.id == str(feature.number - 1) for feature in features)
        self.outlines: set[bytes] = set()

    def read(self) -> None:
        for feature in self.features:
            for drawn in feature.shapes:
                try:
                    self._add(feature, drawn)
                except _MALFORMED:
                    raise _invalid(feature.number) from None

    def _add(self, feature: Feature, drawn: Any) -> None:
        tags, survey = feature.tags, self.survey
        if drawn.geom_type in LINES and "highway" in tags:
            for line in shapely.get_parts(self._placed(feature, drawn)) if survey.wants_roads else ():
                survey.add_highway(self._code(feature), list(line.coords), tags, is_named=self._is_named(feature))
        elif drawn.geom_type == "LineString" and drawn.is_closed and is_building(tags):
            self._add_building(feature, shapely.Polygon(drawn.coords))
        elif drawn.geom_type in LINES and self._is_plain(tags):
            self._add_road(feature, drawn)
        elif drawn.geom_type in AREAS and (is_building(tags) if "building" in tags else self._is_plain(tags)):
            self._add_building(feature, drawn)
        else:
            survey.counts["other"] += 1

    def _is_plain(self, tags: Tags) -> bool:
        """OpenStreetMap has tags for every kind of thing. Among its features, only one that was drawn in is plain."""
        if is_other_feature(tags) or "highway" in tags:
            return False
        is_drawn_in = "code" in tags or "one_way" in tags or tags.keys() <= {"name", "oneway", "id", "fid"}
        return is_drawn_in or not self.is_of_openstreetmap

    def _add_road(self, feature: Feature, drawn: Any) -> None:
        if not self.survey.wants_roads:
            return
        try:
            way = direction(feature.tags)
        except UnknownDirection as unknown:
            raise BadMap(
                phrase(
                    "Feature {number} has '{value}' for one_way. Write yes, no, or -1 for against the line.",
                    number=feature.number,
                    value=str(unknown)[:80],
                )
            ) from None
        for line in shapely.get_parts(self._placed(feature, drawn)):
            self.survey.add_road(self._code(feature), line.coords, way, is_named=self._is_named(feature))

    def _add_building(self, feature: Feature, drawn: Any) -> None:
        if not self.survey.wants_buildings:
            return
        if is_building(feature.tags) and "code" not in feature.tags:
            # `osmium export` writes a closed way twice: as a line, and as an area.
            outline = b"".join(shapely.normalize(part).wkb for part in shapely.get_parts(drawn))
            if outline in self.outlines:
                return
            self.outlines.add(outline)
        name, placed = feature.tags.get("name", ""), self._placed(feature, drawn)
        self.survey.add_building(self._code(feature), name, placed, is_named=self._is_named(feature))

    def _is_named(self, feature: Feature) -> bool:
        return "code" in feature.tags or bool(feature.id and not self.ids_are_positions)

    def _code(self, feature: Feature) -> str:
        return self.survey.unique(clean_code(feature.tags.get("code") or feature.id or f"f{feature.number}"))

    def _placed(self, feature: Feature, drawn: Any) -> Any:
        drawn = shapely.transform(drawn, self.convert) if self.convert else drawn
        points = np.abs(shapely.get_coordinates(drawn))
        if not (points <= FARTHEST_M).all():
            raise ValueError
        if self.survey.in_degrees and not (points <= (180, 90)).all():
            raise BadMap(
                phrase(
                    "Feature {number} is not in degrees, longitude first. "
                    "If the file is in the plant's metres, say so.",
                    number=feature.number,
                )
            )
        return drawn
