"""What Overpass and the editor JOSM write, rewritten as a plain OpenStreetMap extract.

Overpass may put the points into each way and member, and has a JSON form. JOSM keeps what was deleted, with a mark.
"""

import mmap
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from xml.etree import ElementTree

import osmium
from osmium.osm import mutable

from plant.geodata.osm import read_osm, unreadable
from plant.geodata.survey import BadMap, Survey
from plant.tables.words import phrase

Element = Mapping[str, Any]  # as in Overpass's JSON

_SIGNS = re.compile(rb"""generator=["'](Overpass|JOSM)"""), re.compile(rb"<nd [^<>]*lat=")
_FIRST_FREE_NODE = 1 << 50


def is_dialect(path: Path) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return any(sign.search(content) for sign in _SIGNS)


def read_dialect_xml(path: Path, survey: Survey) -> None:
    """Raises `BadMap`."""
    _read(_elements_of_xml(path), survey)


def read_overpass_json(document: Mapping[str, Any], survey: Survey) -> None:
    """Raises `BadMap`."""
    _check_remark(str(document.get("remark", "")))
    _read(document["elements"], survey)


def _check_remark(remark: str) -> None:
    """A query that runs out of time or memory still answers, with what it had by then."""
    if "error" in remark:
        raise BadMap(phrase("Overpass did not finish this file: {remark}", remark=" ".join(remark.split())[:200]))


def _elements_of_xml(path: Path) -> Iterator[Element]:
    def outline(parent: ElementTree.Element) -> dict[str, Any]:
        points = [point.attrib for point in parent.iterfind("nd")]
        return {"nodes": [point.get("ref") for point in points], "geometry": points}

    with path.open("rb") as file:
        for _, one in ElementTree.iterparse(file):
            if one.tag == "remark":
                _check_remark(one.text or "")
            elif one.tag in ("node", "way", "relation"):
                if one.get("action") != "delete" and one.get("visible") != "false":
                    tags = {tag.attrib["k"]: tag.attrib["v"] for tag in one.iterfind("tag")}
                    members = [member.attrib | outline(member) for member in one.iterfind("member")]
                    yield one.attrib | outline(one) | {"type": one.tag, "tags": tags, "members": members}
                one.clear()


def _read(elements: Iterable[Element], survey: Survey) -> None:
    with TemporaryDirectory() as folder:
        path = Path(folder, "plain.osm.pbf")
        try:
            with osmium.SimpleWriter(path) as writer:
                plain = _PlainExtract(writer)
                for element in elements:
                    survey.check_size()
                    plain.add(element)
                plain.finish()
        except (ElementTree.ParseError, AttributeError, LookupError, RuntimeError, TypeError, ValueError) as error:
            raise unreadable(error) from None
        read_osm(path, "pbf", survey)


class _PlainExtract:
    def __init__(self, writer: osmium.SimpleWriter) -> None:
        self.writer, self.last_node = writer, _FIRST_FREE_NODE
        # A way comes once for each statement of the query that finds it, and for each relation that it is in.
        self.ways: dict[int, tuple[list[int], dict[str, str]]] = {}
        self.relations: dict[int, mutable.Relation] = {}

    def add(self, element: Element) -> None:
        number, tags = int(element["id"]), dict(element.get("tags", {}))
        if element["type"] == "node" and "lat" in element:
            self._write_node(number, element)
        elif element["type"] == "way":
            self._add_way(number, element, tags)
        elif element["type"] == "relation" and "building" in tags:
            ways = [(int(member["ref"]), member) for member in element.get("members", ()) if member["type"] == "way"]
            for way, member in ways:
                self._add_way(way, member, {})
            self.relations[number] = mutable.Relation(id=number, members=[("w", way, "") for way, _ in ways], tags=tags)

    def finish(self) -> None:
        for number, (nodes, tags) in self.ways.items():
            self.writer.add_way(mutable.Way(id=number, nodes=nodes, tags=tags))
        for relation in self.relations.values():
            self.writer.add_relation(relation)

    def _add_way(self, number: int, element: Element, tags: dict[str, str]) -> None:
        points = [point if point and "lat" in point else None for point in element.get("geometry", ())]
        if any(points):
            nodes = [self._new_node(point) for point in points]
        else:
            nodes = [int(node or 0) for node in element.get("nodes", ())]
        known_nodes, known_tags = self.ways.get(number, ([], {}))
        self.ways[number] = (nodes or known_nodes, tags or known_tags)

    def _new_node(self, point: Element | None) -> int:
        """A point beyond the query's box has no place, and its node is left missing."""
        self.last_node += 1
        if point:
            self._write_node(self.last_node, point)
        return self.last_node

    def _write_node(self, number: int, point: Element) -> None:
        self.writer.add_node(mutable.Node(id=number, location=(float(point["lon"]), float(point["lat"]))))
