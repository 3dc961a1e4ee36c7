"""A plan for a GIS: its locations as points, and each drive as a line along its way."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from planning.engine.plan import Plan
from planning.engine.routing import detailed
from planning.engine.scenario import Floats, Scenario
from planning.files.cells import codes_at, iso_times
from planning.files.delivery_rows import task_numbers
from planning.reports.drive_paths import drive_paths
from plant.tables.frame import Frame
from plant.tables.words import phrase

# GDAL, and so QGIS, reads this member, and then does not take the metres for degrees.
_LOCAL_CRS = {"type": "name", "properties": {"name": 'LOCAL_CS["Plant frame",UNIT["metre",1]]'}}


def no_origin() -> str:
    return phrase(
        "The plant has no origin_lat and origin_lon, so the coordinates are metres in its own frame, not WGS 84."
    )


def plan_geojson(scenario: Scenario, plan: Plan, site: Mapping[str, Any]) -> bytes:
    """`site` is the dataset's settings. With an origin, the coordinates are in WGS 84."""
    scenario, plan = plan.delivers_for(scenario), detailed(scenario, plan)
    frame = None if site["origin_lat"] is None else Frame(site["origin_lat"], site["origin_lon"])
    head: dict[str, Any] = {"type": "FeatureCollection", "units": "degrees" if frame else "metres"}
    head |= {} if frame else {"note": no_origin(), "crs": _LOCAL_CRS}
    head |= {"credit": site["map_credit"]} if site["map_credit"] else {}
    features = (_json(feature) for part in (_locations, _drives) for feature in part(scenario, plan, frame))
    lines = ",\n".join(features)
    return f'{_json(head)[:-1]},"features":[\n{lines}\n]}}\n'.encode()


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _placed(metres: Floats, frame: Frame | None) -> Floats:
    return frame.to_degrees(metres) if frame else metres.round(2)


def _feature(shape: str, coordinates: Floats, **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates.tolist()}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _locations(scenario: Scenario, plan: Plan, frame: Frame | None) -> Iterator[dict[str, Any]]:
    places = scenario.locations
    own = len(places) - (len(plan.past.spots) if plan.past else 0)
    for at, point in enumerate(_placed(np.column_stack([places.x, places.y]), frame)):
        kind = "spot" if at >= own else "warehouse" if places.is_warehouse[at] else "work_centre"
        yield _feature("Point", point, kind=kind, code=places.code[at], name=places.name[at])


def _drives(scenario: Scenario, plan: Plan, frame: Frame | None) -> Iterator[dict[str, Any]]:
    tasks, codes = plan.tasks, scenario.locations.code
    rows, paths = drive_paths(scenario, plan)
    if not len(rows):
        return
    lines = np.split(_placed(np.vstack(paths), frame), np.cumsum([len(path) for path in paths])[:-1])
    loader, metres = tasks.loader[rows], tasks.leg_m[rows]
    depart_s, arrive_s = tasks.sets_out_s[rows], tasks.seconds[rows]
    columns = {
        "loader": codes_at(scenario.loaders.code, loader),
        "task": task_numbers(tasks)[rows].tolist(),
        "from": codes_at(codes, tasks.location[rows - 1]),
        "to": codes_at(codes, tasks.location[rows]),
        "depart": iso_times(scenario.settings, depart_s),
        "arrive": iso_times(scenario.settings, arrive_s),
        "length_m": metres.round(2).tolist(),
    }
    for at in np.flatnonzero(metres > 0).tolist():
        yield _feature("LineString", lines[at], kind="drive", **{name: cells[at] for name, cells in columns.items()})
