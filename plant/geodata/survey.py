"""What a map file holds, in the file's own coordinates and cut to a box."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import shapely

from plant.tables import limits
from plant.tables.words import phrase

Point = tuple[float, float]

DRIVABLE = {
    *(f"{rank}{link}" for rank in ("motorway", "trunk", "primary", "secondary", "tertiary") for link in ("", "_link")),
    *("unclassified", "residential", "living_street", "service", "track", "road"),
}
_FORWARD, _BACKWARD = ("yes", "true", "1", "да"), ("-1", "reverse")


class BadMap(Exception):
    """A map file, or a choice that goes with it, cannot be used. The text says why."""


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def parse(cls, text: str) -> "Box":
        try:
            box = cls(*map(float, text.replace(",", " ").split()))
        except (TypeError, ValueError):
            box = cls(0, 0, 0, 0)
        if not (all(map(math.isfinite, box)) and box.west < box.east and box.south < box.north):
            raise BadMap(phrase("Write the box as west, south, east, north, like 13.38,52.51,13.41,52.53."))
        return box

    def holds(self, point: Point) -> bool:
        return self.west <= point[0] <= self.east and self.south <= point[1] <= self.north

    def cut(self, start: Point, end: Point) -> tuple[Point, Point] | None:
        """The part of a stretch that lies inside, in the same direction."""
        if self.holds(start) and self.holds(end):
            return start, end
        enters, leaves = 0.0, 1.0
        for begin, finish, low, high in zip(start, end, self[:2], self[2:], strict=True):
            if max(begin, finish) < low or min(begin, finish) > high:
                return None
            if begin != finish:
                first, last = sorted((edge - begin) / (finish - begin) for edge in (low, high))
                enters, leaves = max(enters, first), min(leaves, last)

        def at(share: float) -> Point:
            return start[0] * (1 - share) + end[0] * share, start[1] * (1 - share) + end[1] * share

        return (at(enters), at(leaves)) if enters < leaves else None


class Stretch(NamedTuple):
    code: str
    start: Point
    end: Point
    one_way: bool


class Building(NamedTuple):
    code: str
    name: str
    outline: Any  # a valid Polygon


def is_drivable(tags: Mapping[str, str]) -> bool:
    """By OpenStreetMap's tags. A private road counts, since a plant's own are private."""
    access = next((tags[key] for key in ("motor_vehicle", "vehicle", "access") if key in tags), "")
    return tags.get("highway") in DRIVABLE and tags.get("area") != "yes" and access != "no"


def direction(tags: Mapping[str, str]) -> int:
    """1 for a way that is driven only as it is drawn, -1 for only against that, and 0 for both."""
    if told := tags.get("one_way") or tags.get("oneway"):
        return (told in _FORWARD) - (told in _BACKWARD)
    return int(tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway")


@dataclass
class Survey:
    box: Box | None = None
    wants_roads: bool = True
    wants_buildings: bool = True
    in_degrees: bool = True
    credit: str = ""
    stretches: list[Stretch] = field(default_factory=list)
    buildings: list[Building] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)  # by the keys of `rows.NOTES`
    _deadline: float = field(default_factory=lambda: time.monotonic() + limits.MAP_SECONDS)

    def check_size(self) -> None:
        if len(self.stretches) + len(self.buildings) > limits.MAX_MAP_ROWS:
            raise BadMap(
                phrase(
                    "The file has more than {count:,} stretches of road and buildings. Cut it to a smaller box.",
                    count=limits.MAX_MAP_ROWS,
                )
            )
        if time.monotonic() > self._deadline:
            raise BadMap(
                phrase("The file was not read within {count} s. Make a smaller extract.", count=limits.MAP_SECONDS)
            )

    def add_road(self, code: str, points: Iterable[Point | None], way: int) -> None:
        """`way` is its `direction`. None stands for a point that the extract lacks: no stretch bridges that gap."""
        clipped, before = False, len(self.stretches)
        for number, (start, end) in enumerate(pairwise(points), 1):
            ends = start and end and (self.box.cut(start, end) if self.box else (start, end))
            clipped |= ends != (start, end)
            if ends:
                first, last = ends[::-1] if way < 0 else ends
                self.stretches.append(Stretch(f"{code}-{number}", first, last, way != 0))
        self.left_out["clipped"] += clipped and len(self.stretches) > before
        self.check_size()

    def meets(self, points: Iterable[Point | None]) -> bool:
        return any(point and (not self.box or self.box.holds(point)) for point in points)

    def add_building(self, code: str, name: str, shape: Any) -> None:
        """A building that reaches into the box is kept whole. Each of its polygons becomes a row."""
        if self.box and not shapely.intersects(shapely.box(*self.box), shapely.envelope(shape)):
            return
        parts = polygons(shape)
        self.left_out["broken"] += not parts
        name = " ".join("".join(sign if sign.isprintable() else " " for sign in name).split())[:200]
        for number, part in enumerate(parts, 1):
            self.buildings.append(Building(f"{code}-{number}" if len(parts) > 1 else code, name, part))
        self.check_size()


def polygons(shape: Any) -> list[Any]:
    """The valid polygons that a shape covers."""
    parts = [shape] if shape.is_valid and shape.geom_type == "Polygon" else shapely.get_parts(shapely.make_valid(shape))
    pieces = (piece for part in parts for piece in getattr(part, "geoms", [part]))
    return [piece for piece in pieces if piece.geom_type == "Polygon" and not piece.is_empty]
