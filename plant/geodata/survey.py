"""What a map file holds, in the file's own coordinates and cut to a box."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from plant.geodata.tags import Direction, Tags, UnknownDirection, direction, is_drivable
from plant.tables import limits
from plant.tables.words import gettext_noop, phrase

Point = tuple[float, float]

LINE_CHOICES = ("auto", "one_way", "two_way")  # for lines that do not say how they are driven
NOTES = {
    "lanes": gettext_noop(
        "This is a lane graph, so each lane is driven only in its own direction. Stretches with no lane back: "
        "{count:,}. If your loaders may drive against the lanes, choose two-way lines."
    ),
    "against_lanes": gettext_noop(
        "This is a lane graph. Stretches that will be driven against their lane too: {count:,}."
    ),
    "twice": gettext_noop(
        "Stretches that are drawn once in each direction: {count:,}. All lines are taken as two-way. "
        "If this is a lane graph, choose one-way lines."
    ),
    "redrawn": gettext_noop("Lanes that are drawn away from their nodes, and were laid between them: {count:,}."),
    "curved": gettext_noop("Curved lanes that were taken as straight: {count:,}."),
    "locked": gettext_noop("Lanes left out because they are locked: {count:,}."),
    "clipped": gettext_noop("Roads that end at the edge of the box or of the extract: {count:,}."),
    "undrivable": gettext_noop("Left out as not for vehicles, such as footpaths and steps: {count:,}."),
    "unclear": gettext_noop(
        "Roads left out because their oneway tag is neither yes, no nor -1: {count:,}, such as {example}."
    ),
    "broken": gettext_noop("Buildings left out because their outlines are incomplete: {count:,}."),
    "other": gettext_noop("Left out as neither a road nor a building: {count:,}."),
    "dropped": gettext_noop("Stretches left out because they are cut off from the main network: {count:,}."),
    "apart": gettext_noop(
        "Stretches that cannot be both reached from the main network and left again: {count:,}. "
        "A location that is nearest to one of them may be unreachable."
    ),
}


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
    is_named: bool  # by the file, and not after its position there


class Building(NamedTuple):
    code: str
    name: str
    outline: Any  # a valid Polygon
    is_named: bool


def checked_size(path: Path) -> Path:
    """For a file that is read into memory whole. Raises `BadMap`."""
    if path.stat().st_size > limits.MAX_GEOJSON_BYTES:
        most = limits.MAX_GEOJSON_BYTES // limits.MB
        raise BadMap(phrase("A map file of this kind may have at most {count} MB.", count=most))
    return path


def clean_code(text: str) -> str:
    """Short enough to take the numbers of its parts."""
    return " ".join(text.split())[:80]


@dataclass
class Survey:
    box: Box | None = None
    wants_roads: bool = True
    wants_buildings: bool = True
    in_degrees: bool = True
    lines: str = "auto"  # one of `LINE_CHOICES`
    is_lane_graph: bool = False
    credit: str = ""
    stretches: list[Stretch] = field(default_factory=list)
    buildings: list[Building] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)  # by the keys of `NOTES`
    _seen: Counter[str] = field(default_factory=Counter)
    _undirected: list[int] = field(default_factory=list)  # positions in `stretches`
    _unclear: str = ""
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

    def notes(self, **more: int) -> list[str]:
        counts = self.counts + Counter(more)
        return [phrase(note, count=counts[key], example=self._unclear) for key, note in NOTES.items() if counts[key]]

    def unique(self, code: str) -> str:
        self._seen[code] += 1
        return code if self._seen[code] == 1 else f"{code}.{self._seen[code]}"

    def add_highway(self, code: str, points: Sequence[Point | None], tags: Tags, *, is_named: bool = True) -> None:
        """A way of OpenStreetMap. Its tags are not the user's to mend, so a bad one costs the way and not the file."""
        if not is_drivable(tags):
            self.counts["undrivable"] += self.meets(points)
            return
        try:
            self.add_road(code, points, direction(tags), is_named=is_named)
        except UnknownDirection as unknown:
            if self.meets(points):
                self.counts["unclear"] += 1
                self._unclear = f"{code} ({str(unknown)[:40]})"

    def add_road(
        self, code: str, points: Iterable[Point | None], way: Direction | None, *, is_named: bool = True
    ) -> None:
        """None stands for a point that the extract lacks: no stretch bridges that gap."""
        clipped, before = False, len(self.stretches)
        for number, (start, end) in enumerate(pairwise(points), 1):
            ends = start and end and (self.box.cut(start, end) if self.box else (start, end))
            clipped |= ends != (start, end)
            if ends:
                first, last = ends[::-1] if way is Direction.BACKWARD else ends
                if way is None:
                    self._undirected.append(len(self.stretches))
                one_way = way in (Direction.FORWARD, Direction.BACKWARD)
                self.stretches.append(Stretch(f"{code}-{number}", first, last, one_way, is_named))
        self.counts["clipped"] += clipped and len(self.stretches) > before
        self.check_size()

    def direct_lines(self) -> None:
        """Give a direction to the stretches that came without one, once all are read.

        A lane and its opposite become one two-way road, or a location beside them could use only the first.
        """
        ends = {at: _rounded(self.stretches[at]) for at in self._undirected}
        first = {pair: at for at, pair in reversed(ends.items())}
        opposite = {
            at: first[end, start] for at, (start, end) in ends.items() if start != end and (end, start) in first
        }
        is_directed = self.is_lane_graph if self.lines == "auto" else self.lines == "one_way"
        single = ends.keys() - opposite.keys()
        if self.is_lane_graph:
            self.counts["lanes" if is_directed else "against_lanes"] = len(single)
        elif self.lines == "auto" and single:
            self.counts["twice"] = len(opposite) // 2
        if is_directed:
            self.stretches = [
                one._replace(one_way=True) if at in single else one
                for at, one in enumerate(self.stretches)
                if opposite.get(at, at) >= at
            ]

    def meets(self, points: Iterable[Point | None]) -> bool:
        return any(point and (not self.box or self.box.holds(point)) for point in points)

    def add_building(self, code: str, name: str, shape: Any, *, is_named: bool = True) -> None:
        """A building that reaches into the box is kept whole. Each of its polygons becomes a row."""
        if self.box and not shapely.intersects(shapely.box(*self.box), shapely.envelope(shape)):
            return
        parts = polygons(shape)
        self.counts["broken"] += not parts
        name = " ".join("".join(sign if sign.isprintable() else " " for sign in name).split())[:200]
        for number, part in enumerate(parts, 1):
            self.buildings.append(Building(f"{code}-{number}" if len(parts) > 1 else code, name, part, is_named))
        self.check_size()


def _rounded(stretch: Stretch) -> tuple[Point, Point]:
    """A box cuts a lane and its opposite at points that differ in the last digits."""
    (x1, y1), (x2, y2) = stretch.start, stretch.end
    return (round(x1, 9), round(y1, 9)), (round(x2, 9), round(y2, 9))


def polygons(shape: Any) -> list[Any]:
    """The valid polygons that a shape covers."""
    parts = [shape] if shape.is_valid and shape.geom_type == "Polygon" else shapely.get_parts(shapely.make_valid(shape))
    pieces = (piece for part in parts for piece in getattr(part, "geoms", [part]))
    return [piece for piece in pieces if piece.geom_type == "Polygon" and not piece.is_empty]
