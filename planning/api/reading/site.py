"""What the map draws of a plant. It comes in columns, which for many thousands of rows is far shorter than objects."""

import gzip
import json
from collections.abc import Sequence
from typing import Any

import shapely
from rest_framework import serializers

from planning.api.reading.reader import location_kinds, read_plan
from planning.engine.scenario import Columns, Scenario, Texts
from planning.files import build_scenario
from planning.models import Plan, Snapshot
from planning.services import load_scenario
from planning.services.memory import keep_last_few
from plant.database import consistent_read
from plant.models import MODELS, Plant
from plant.services import read_columns, rows_of
from plant.tables import SETTINGS, Dataset


def column(child: type[serializers.Field], help_text: str | None = None) -> serializers.ListField:
    return serializers.ListField(child=child(), help_text=help_text)


def pack(document: object) -> bytes:
    return gzip.compress(json.dumps(document, separators=(",", ":")).encode(), compresslevel=5, mtime=0)


class AreasSerializer(serializers.Serializer):
    code = column(serializers.CharField)
    outline = serializers.ListField(
        child=serializers.ListField(child=serializers.ListField(child=column(serializers.FloatField))),
        help_text="For each: its rings of [x, y] points, the outer one first. No rings where no outline is given.",
    )


class NamedAreasSerializer(AreasSerializer):
    name = column(serializers.CharField)


class RoadsSerializer(serializers.Serializer):
    code = column(serializers.CharField)
    x1, y1, x2, y2 = (column(serializers.FloatField) for _ in range(4))
    one_way = column(serializers.BooleanField)


class PointsSerializer(serializers.Serializer):
    code, name = (column(serializers.CharField) for _ in range(2))
    x, y = (column(serializers.FloatField) for _ in range(2))


class PlacesSerializer(PointsSerializer):
    kind = column(serializers.CharField)
    entrance_x, entrance_y = (column(serializers.FloatField) for _ in range(2))


class SiteSerializer(serializers.Serializer):
    facilities = NamedAreasSerializer()
    obstacles = AreasSerializer()
    roads = RoadsSerializer()
    locations = PlacesSerializer()
    loaders = PointsSerializer()


def pack_current_site(plant: Plant) -> bytes:
    """Today's master data with only the tables that are drawn. The others are most of a large plant's rows."""
    with consistent_read():
        rows = {name: rows_of(plant, name) for name in MODELS}
        drawn = {*SiteSerializer().fields, "calendars"}  # locations and loaders refer to those
        tables = {name: read_columns(name, table if name in drawn else table.none()) for name, table in rows.items()}
    dataset = Dataset({name: getattr(plant, name) for name in SETTINGS}, tables)
    return _pack_site(build_scenario(dataset), dataset.tables["roads"]["code"])


def pack_plan_site(plan: Plan) -> bytes:
    """A replan adds the spots at which loaders have halted."""
    scenario = load_scenario(plan) if plan.replanned_at_s is None else read_plan(plan).scenario
    return _pack_kept_site(scenario, road_codes(plan))


def road_codes(plan: Plan) -> Texts:
    """A scenario knows its roads only by their rows."""
    return _road_codes(*Snapshot.objects.values_list("pk", "digest").get(pk=plan.snapshot_id))


@keep_last_few
def _road_codes(snapshot_id: int, digest: str) -> Texts:
    data = Snapshot.objects.values_list("data", flat=True).get(pk=snapshot_id, digest=digest)
    return tuple(Dataset.from_bytes(bytes(data)).tables["roads"]["code"])


def _pack_site(scenario: Scenario, roads: Sequence[str]) -> bytes:
    """The site as gzipped JSON, to the centimetre."""
    facilities, obstacles = scenario.facilities, scenario.obstacles
    locations, loaders = scenario.locations, scenario.loaders
    site = {
        "facilities": {"code": facilities.code, "name": facilities.name, "outline": _rings(facilities.outline)},
        "obstacles": {"code": obstacles.code, "outline": _rings(obstacles.outline)},
        "roads": {
            "code": roads,
            **_metres(scenario.roads, "x1", "y1", "x2", "y2"),
            "one_way": scenario.roads.one_way.tolist(),
        },
        "locations": {
            "code": locations.code,
            "name": locations.name,
            "kind": location_kinds(scenario).tolist(),
            **_metres(locations, "x", "y", "entrance_x", "entrance_y"),
        },
        "loaders": {"code": loaders.code, "name": loaders.name, **_metres(loaders, "x", "y")},
    }
    return pack(site)


_pack_kept_site = keep_last_few(_pack_site)


def _metres(table: Columns, *names: str) -> dict[str, list[float]]:
    return {name: getattr(table, name).round(2).tolist() for name in names}


def _rings(outlines: tuple[str, ...]) -> list[list[Any]]:
    return [
        [shapely.get_coordinates(ring).round(2).tolist() for ring in shapely.get_rings(shapely.from_wkt(text or None))]
        for text in outlines
    ]
