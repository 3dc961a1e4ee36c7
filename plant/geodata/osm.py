"""OpenStreetMap extracts. Each kind of object has its own pass, so their order in the file does not matter."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import osmium
import shapely

from plant.geodata.survey import BadMap, Point, Survey
from plant.geodata.tags import is_building
from plant.tables.words import phrase

CREDIT = "© OpenStreetMap contributors (ODbL), openstreetmap.org/copyright"


def read_osm(path: Path, form: str, survey: Survey) -> None:
    """`form` is "xml" or "pbf". Raises `BadMap`."""
    survey.credit, survey.in_degrees = CREDIT, True
    try:
        _Extract(path, form, survey).read()
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise unreadable(error) from error


def unreadable(error: Exception) -> BadMap:
    return BadMap(phrase("This {form} file cannot be read: {cause}", form="OpenStreetMap", cause=error))


class _Extract:
    def __init__(self, path: Path, form: str, survey: Survey) -> None:
        self.file, self.survey = osmium.io.File(str(path), form), survey

    def _objects(self, kind: Any, *filters: Any) -> Iterator[Any]:
        objects: Any = osmium.FileProcessor(self.file, kind)
        for one in filters:
            objects.with_filter(one)
        for one in objects:
            self.survey.check_size()
            if one.visible:
                yield one

    @cached_property
    def _drafted_nodes(self) -> dict[int, Point]:
        """An editor numbers what it has not uploaded below 0, which osmium's index does not hold."""
        return {node.id: (node.lon, node.lat) for node in self._objects(osmium.osm.NODE) if node.id < 0}

    def _points(self, way: Any) -> list[Point | None]:
        return [
            (node.lon, node.lat)
            if node.location.valid()
            else self._drafted_nodes.get(node.ref)
            if node.ref < 0
            else None
            for node in way.nodes
        ]

    def _multipolygons(self) -> list[tuple[int, str, list[int]]]:
        """The number, name and ways of each building that is a relation."""
        return [
            (one.id, one.tags.get("name", ""), [member.ref for member in one.members if member.type == "w"])
            for one in self._objects(osmium.osm.RELATION, osmium.filter.KeyFilter("building"))
            if is_building(one.tags) and one.tags.get("type") == "multipolygon"
        ]

    def read(self) -> None:
        survey = self.survey
        locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locator.ignore_errors()
        with osmium.io.Reader(self.file, osmium.osm.NODE) as nodes:
            has_places_in_ways = any(
                nodes.header().get(f"pbf_optional_feature_{number}") == "LocationsOnWays" for number in range(3)
            )
            osmium.apply(nodes, locator)
        relations = self._multipolygons() if survey.wants_buildings else []
        rings: dict[int, list[Point | None]] = {number: [None] for *_, ways in relations for number in ways}
        for way in self._objects(osmium.osm.WAY, *(() if has_places_in_ways else (locator,))):
            if way.id in rings:
                rings[way.id] = self._points(way)
            if survey.wants_roads and "highway" in way.tags:
                survey.add_highway(f"w{way.id}", self._points(way), dict(way.tags))
            elif survey.wants_buildings and is_building(way.tags):
                self._add_building(f"w{way.id}", way.tags.get("name", ""), [self._points(way)])
        for number, name, ways in relations:
            self._add_building(f"r{number}", name, [rings[way] for way in ways])

    def _add_building(self, code: str, name: str, lines: list[list[Point | None]]) -> None:
        if not any(map(self.survey.meets, lines)):
            return
        if not all(len(line) > 1 and all(line) for line in lines):
            self.survey.counts["broken"] += 1
        elif len(lines) == 1 and len(lines[0]) > 3 and lines[0][0] == lines[0][-1]:
            self.survey.add_building(code, name, shapely.polygons(lines[0]))
        elif (area := shapely.build_area(shapely.MultiLineString(lines))).is_empty:
            self.survey.counts["broken"] += 1
        else:
            self.survey.add_building(code, name, area)
