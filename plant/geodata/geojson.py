"""GeoJSON: lines are roads, and polygons are buildings."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely.errors import ShapelyError
from shapely.geometry import shape

from plant.geodata.osm import CREDIT
from plant.geodata.survey import BadMap, Survey, direction, is_drivable
from plant.tables import limits
from plant.tables.cells import as_text
from plant.tables.declarations import FARTHEST_M
from plant.tables.frame import Points
from plant.tables.words import phrase

LINES, AREAS = ("LineString", "MultiLineString"), ("Polygon", "MultiPolygon")


def read_geojson(path: Path, survey: Survey) -> None:
    """Raises `BadMap`."""
    document = _load(path)
    told = " ".join(
        text for key in ("credit", "attribution", "copyright") if isinstance(text := document.get(key), str)
    )
    survey.credit = CREDIT if "openstreetmap" in told.lower() else " ".join(told.split())[:200]
    convert = _to_degrees(document.get("crs")) if survey.in_degrees else None
    features = document.get("features") if document.get("type") == "FeatureCollection" else [document]
    if not isinstance(features, list):
        raise BadMap(phrase("This JSON file is not GeoJSON: it has no list of features."))
    seen: Counter[str] = Counter()
    for number, feature in enumerate(features, 1):
        try:
            tags = {
                str(key).lower(): as_text(value).strip() for key, value in (feature.get("properties") or {}).items()
            }
            for geometry in _geometries(feature["geometry"] if feature["type"] == "Feature" else feature):
                if geometry["type"] not in (*LINES, *AREAS):
                    survey.left_out["other"] += 1
                    continue
                with np.errstate(all="ignore"):
                    drawn = shapely.force_2d(shape(geometry))
                drawn = shapely.transform(drawn, convert) if convert else drawn
                _check(shapely.get_coordinates(drawn), number, survey)
                code = " ".join((tags.get("code") or as_text(feature.get("id")) or f"f{number}").split())[:80]
                _add(drawn, code, tags, seen, survey)
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError, ShapelyError):
            raise BadMap(phrase("Feature {number} is not valid GeoJSON.", number=number)) from None


def _load(path: Path) -> dict[str, Any]:
    if path.stat().st_size > limits.MAX_GEOJSON_BYTES:
        raise BadMap(phrase("A GeoJSON file may have at most {count} MB.", count=limits.MAX_GEOJSON_BYTES // limits.MB))
    try:
        return json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise BadMap(phrase("This GeoJSON file cannot be read: {cause}", cause=error)) from None


def _to_degrees(crs: Any) -> Callable[[Points], Points] | None:
    """A GIS names the system of coordinates when it is not WGS 84."""
    name = str(crs.get("properties")) if isinstance(crs, dict) else ""
    if not name or "CRS84" in name:
        return None
    code = re.search(r"EPSG:[\d.:]*?(\d+)'", name, re.IGNORECASE)
    try:
        transformer = Transformer.from_crs(CRS.from_epsg(code[1] if code else 0), 4326, always_xy=True)
    except ProjError:
        raise BadMap(phrase("The file's system of coordinates is unknown. Save it in WGS 84 (EPSG:4326).")) from None
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist()))


def _geometries(geometry: Any) -> Iterator[Any]:
    if geometry and geometry["type"] == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _geometries(member)
    elif geometry:
        yield geometry


def _check(points: Points, number: int, survey: Survey) -> None:
    if not (np.abs(points) <= FARTHEST_M).all():
        raise ValueError
    if survey.in_degrees and not (np.abs(points) <= (180, 90)).all():
        raise BadMap(
            phrase(
                "Feature {number} is not in degrees, longitude first. If the file is in the plant's metres, say so.",
                number=number,
            )
        )


def _add(drawn: Any, code: str, tags: dict[str, str], seen: Counter[str], survey: Survey) -> None:
    """A file that comes from OpenStreetMap has rivers, fences and fields too, and tags that tell them apart."""

    def unique() -> str:
        seen[code] += 1
        return code if seen[code] == 1 else f"{code}.{seen[code]}"

    name, tags = tags.get("name", ""), {key: value.lower() for key, value in tags.items() if value}
    is_foreign = not tags.keys().isdisjoint(
        ("waterway", "railway", "barrier", "power", "natural", "landuse", "leisure")
    )
    if drawn.geom_type in AREAS:
        if tags.get("building", "no" if is_foreign or "highway" in tags else "yes") == "no":
            survey.left_out["other"] += 1
        elif survey.wants_buildings:
            survey.add_building(unique(), name, drawn)
    elif not is_drivable(tags) if "highway" in tags else is_foreign:
        survey.left_out["undrivable"] += survey.wants_roads
    elif survey.wants_roads:
        for line in shapely.get_parts(drawn):
            survey.add_road(unique(), line.coords, direction(tags))
