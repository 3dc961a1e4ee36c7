"""Lane graphs, as the fleet managers of guided vehicles keep them: nodes in metres, and edges that have a direction."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from plant.geodata.survey import BadMap, Point, Survey, checked_size, clean_code
from plant.geodata.tags import Direction
from plant.tables.declarations import FARTHEST_M
from plant.tables.words import phrase


class Lane(NamedTuple):
    code: str
    start: str  # a node's name
    end: str
    is_curved: bool
    direction: Direction | None = None


def read_lif(document: Mapping[str, Any], survey: Survey) -> None:
    """VDMA's Layout Interchange Format. Raises `BadMap`."""
    try:
        nodes = [node for layout in document["layouts"] for node in layout["nodes"]]
        if len(document["layouts"]) > 1 or len({node.get("mapId") for node in nodes}) > 1:
            raise BadMap(phrase("The file has several layouts or levels. Export one of them."))
        places = dict(_place(str(one["nodeId"]), one["nodePosition"]["x"], one["nodePosition"]["y"]) for one in nodes)
        lanes = [
            Lane(
                str(edge["edgeId"]),
                str(edge["startNodeId"]),
                str(edge["endNodeId"]),
                any(one.get("trajectory") for one in edge.get("vehicleTypeEdgeProperties") or ()),
            )
            for layout in document["layouts"]
            for edge in layout["edges"]
        ]
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError) as error:
        raise _unreadable("LIF", error) from None
    _add(places, lanes, survey)


def read_opentcs(path: Path, survey: Survey) -> None:
    """A plant model of openTCS, which counts in millimetres. Raises `BadMap`."""
    try:
        model = ElementTree.parse(checked_size(path)).getroot()
        places = dict(
            _place(
                point.attrib["name"],
                *(point.get(f"{a}Position") or point.get(f"position{a.upper()}") for a in "xy"),
                per_metre=1000,
            )
            for point in model.iterfind("point")
        )
        lanes = list(_paths(model, survey))
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise _unreadable("openTCS", error) from None
    _add(places, lanes, survey)


def _paths(model: ElementTree.Element, survey: Survey) -> Iterator[Lane]:
    for path in model.iterfind("path"):
        forward, backward = float(path.get("maxVelocity", 1)) != 0, float(path.get("maxReverseVelocity", 0)) != 0
        if path.get("locked") == "true" or not (forward or backward):
            survey.counts["locked"] += 1
            continue
        ends = path.attrib["sourcePoint"], path.attrib["destinationPoint"]
        start, end = ends if forward else ends[::-1]
        is_curved = path.find("pathLayout/controlPoint") is not None
        yield Lane(path.attrib["name"], start, end, is_curved, Direction.BOTH if forward and backward else None)


def _place(node: str, *figures: Any, per_metre: int = 1) -> tuple[str, Point]:
    with suppress(TypeError, ValueError):
        x, y = (float(figure) / per_metre for figure in figures)
        if math.hypot(x, y) <= FARTHEST_M:
            return node, (x, y)
    raise BadMap(phrase("The position of node {node} is not two numbers of a likely size.", node=node[:80]))


def _unreadable(form: str, error: Exception) -> BadMap:
    if isinstance(error, KeyError):
        return BadMap(phrase("This {form} file cannot be read: it lacks {name}.", form=form, name=error))
    return BadMap(phrase("This {form} file cannot be read: {cause}", form=form, cause=error))


def _add(places: Mapping[str, Point], lanes: list[Lane], survey: Survey) -> None:
    survey.in_degrees, survey.is_lane_graph = False, True
    for lane in lanes if survey.wants_roads else ():
        if unknown := [node for node in (lane.start, lane.end) if node not in places]:
            raise missing_node(lane.code, unknown[0])
        survey.counts["curved"] += lane.is_curved
        survey.add_road(survey.unique(clean_code(lane.code)), [places[lane.start], places[lane.end]], lane.direction)


def missing_node(lane: str, node: str) -> BadMap:
    return BadMap(phrase("Lane {lane} names the node {node}, which the file lacks.", lane=lane[:80], node=node[:80]))
