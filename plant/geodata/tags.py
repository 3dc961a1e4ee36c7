"""What OpenStreetMap's tags, and the properties of a GeoJSON feature, say about a line or an area."""

import re
from collections.abc import Mapping
from enum import Enum
from typing import Any

from plant.tables.cells import FLAGS, as_text

Tags = Mapping[str, str]

DRIVABLE = {
    *(f"{rank}{link}" for rank in ("motorway", "trunk", "primary", "secondary", "tertiary") for link in ("", "_link")),
    *("unclassified", "residential", "living_street", "service", "track", "road"),
}
# Keys that mark something else than a road or a building, and that a plant would not use in a sense of its own.
_OTHER_FEATURES = {
    *("waterway", "railway", "barrier", "power", "natural", "landuse", "leisure"),
    *("man_made", "amenity", "aeroway", "aerialway", "boundary", "building:part"),
}
_OF_CONVERTERS = {"highway", "osm_id", "osm_way_id", "@id"}
_HSTORE_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"\s*=>\s*"((?:[^"\\]|\\.)*)"')


class Direction(Enum):
    """How a line is driven, as seen from its first point."""

    FORWARD = "forward"
    BACKWARD = "backward"
    BOTH = "both"


_DIRECTIONS = {
    **{word: Direction.FORWARD if flag else Direction.BOTH for word, flag in FLAGS.items()},
    **dict.fromkeys(("-1", "reverse"), Direction.BACKWARD),
    **dict.fromkeys(("alternating", "reversible"), Direction.BOTH),
}
_GEOFABRIK_ONE_WAY = {"F": "yes", "T": "-1", "B": "no"}


class UnknownDirection(Exception):
    """The text is the value that was given."""


def tags_of(properties: Mapping[str, Any]) -> dict[str, str]:
    """A feature's properties that have a value, with the tags that a converter has packed into one of them."""
    flat = {str(key).strip().lower(): value for key, value in properties.items()}
    for key in ("tags", "other_tags", "all_tags"):
        packed = flat.pop(key, None)
        if isinstance(packed, str):  # GDAL writes them as PostgreSQL's hstore
            packed = {name: re.sub(r"\\(.)", r"\1", value) for name, value in _HSTORE_PAIR.findall(packed)}
        if isinstance(packed, dict):
            flat |= {name: value for name, value in packed.items() if flat.get(name) in (None, "")}
    tags = {key: text for key, value in flat.items() if (text := as_text(value).strip())}
    if "fclass" in tags and tags.get("oneway") in _GEOFABRIK_ONE_WAY:
        tags |= {"highway": tags["fclass"].partition("_grade")[0], "oneway": _GEOFABRIK_ONE_WAY[tags["oneway"]]}
    return tags


def _value(tags: Tags, *keys: str) -> str:
    """That of the first key that is there."""
    return next((tags[key].lower() for key in keys if tags.get(key)), "")


def is_of_openstreetmap(tags: Tags) -> bool:
    return not _OF_CONVERTERS.isdisjoint(tags)


def is_other_feature(tags: Tags) -> bool:
    return not _OTHER_FEATURES.isdisjoint(tags)


def is_building(tags: Any) -> bool:
    return tags.get("building", "no").lower() != "no"


def is_drivable(tags: Tags) -> bool:
    """A private road counts, since a plant's own are private."""
    is_barred = _value(tags, "motor_vehicle", "vehicle", "access") == "no"
    return _value(tags, "highway") in DRIVABLE and _value(tags, "area") != "yes" and not is_barred


def direction(tags: Tags) -> Direction | None:
    """None if the tags say nothing. Raises `UnknownDirection`."""
    if told := _value(tags, "one_way", "oneway", "one way", "one-way", "одностороннее"):
        if told not in _DIRECTIONS:
            raise UnknownDirection(told)
        return _DIRECTIONS[told]
    if _value(tags, "junction") in ("roundabout", "circular") or _value(tags, "highway") == "motorway":
        return Direction.FORWARD
    return Direction.BOTH if "highway" in tags else None
