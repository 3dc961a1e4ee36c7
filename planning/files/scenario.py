"""From a dataset to what the engine plans from: codes become indexes, and moments become seconds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from planning.engine.scenario import (
    Demands,
    Facilities,
    Flags,
    Floats,
    Ints,
    Loaders,
    Locations,
    Lots,
    Obstacles,
    Resources,
    Roads,
    Scenario,
    Settings,
)
from plant.tables import Dataset


@dataclass(frozen=True)
class _Table:
    """One table's columns as arrays."""

    columns: Mapping[str, Sequence[Any]]
    start: datetime

    def texts(self, *names: str) -> dict[str, Any]:
        return {name: tuple(self.columns[name]) for name in names}

    def floats(self, name: str, empty: float | Floats = np.nan) -> Floats:
        values = np.array(self.columns[name], dtype=np.float64)
        return np.where(np.isnan(values), empty, values)

    def flags(self, name: str) -> Flags:
        return np.array(self.columns[name], dtype=np.bool_)

    def seconds(self, name: str, empty: float = 0.0) -> Floats:
        moments = self.columns[name]
        return np.array([(at - self.start).total_seconds() if at else empty for at in moments], dtype=np.float64)

    def indexes(self, name: str, index: Mapping[str | None, int]) -> Ints:
        return np.fromiter(map(index.__getitem__, self.columns[name]), np.int64, len(self.columns[name]))

    def index(self) -> dict[str | None, int]:
        codes = self.columns["code"]
        return dict(zip((None, *codes), range(-1, len(codes)), strict=True))


def build_scenario(dataset: Dataset) -> Scenario:
    """Rows keep their order, so index i of a table is row i of the dataset. Lots are the exception."""
    settings = dataset.settings
    tables = {name: _Table(columns, settings["start"]) for name, columns in dataset.tables.items()}
    roads, demands = tables["roads"], tables["demands"]
    locations, resources = tables["locations"].index(), tables["resources"].index()
    return Scenario(
        settings=Settings(
            start=datetime.fromisoformat(settings["start"].astimezone(dataset.zone).isoformat()),  # a fixed offset
            **{name: settings[name] for name in ("name", "time_zone", "late_deliveries", "cell_m")},
        ),
        facilities=Facilities(**tables["facilities"].texts("code", "name", "outline")),
        locations=_locations(tables["locations"], tables["facilities"]),
        roads=Roads(**{name: roads.floats(name) for name in ("x1", "y1", "x2", "y2")}, one_way=roads.flags("one_way")),
        obstacles=Obstacles(**tables["obstacles"].texts("code", "outline")),
        resources=_resources(tables["resources"]),
        loaders=_loaders(tables["loaders"]),
        lots=_lots(tables["stock"], tables["arrivals"], locations, resources),
        demands=Demands(
            **demands.texts("code"),
            location=demands.indexes("location", locations),
            resource=demands.indexes("resource", resources),
            quantity=demands.floats("quantity"),
            earliest_s=np.maximum(demands.seconds("earliest"), 0),
            due_s=demands.seconds("due"),
            priority=demands.floats("priority"),
        ),
    )


def _locations(table: _Table, facilities: _Table) -> Locations:
    x, y = table.floats("x"), table.floats("y")
    return Locations(
        **table.texts("code", "name"),
        is_warehouse=np.array([kind == "warehouse" for kind in table.columns["kind"]], dtype=np.bool_),
        facility=table.indexes("facility", facilities.index()),
        x=x,
        y=y,
        entrance_x=table.floats("entrance_x", x),
        entrance_y=table.floats("entrance_y", y),
        docks=np.array(table.columns["docks"], dtype=np.int64),
        calendar=np.full(len(x), -1),
    )


def _resources(table: _Table) -> Resources:
    load_s = table.floats("load_s")
    return Resources(
        **table.texts("code", "name", "unit", "cargo_class"),
        weight_kg=table.floats("weight_kg"),
        volume_m3=table.floats("volume_m3"),
        load_s=load_s,
        unload_s=table.floats("unload_s", load_s),
        divisible=table.flags("divisible"),
    )


def _loaders(table: _Table) -> Loaders:
    return Loaders(
        **table.texts("code", "name"),
        x=table.floats("x"),
        y=table.floats("y"),
        speed_m_s=table.floats("speed_m_s"),
        capacity_kg=table.floats("capacity_kg"),
        tare_kg=table.floats("tare_kg"),
        volume_m3=table.floats("volume_m3", np.inf),
        from_s=np.maximum(table.seconds("available_from"), 0),
        until_s=table.seconds("available_until", np.inf),
        returns=table.flags("returns"),
        cargo_classes=tuple(frozenset(filter(None, names.split("|"))) for names in table.columns["cargo_classes"]),
        calendar=np.full(len(table.columns["code"]), -1),
    )


def _lots(
    stock: _Table, arrivals: _Table, locations: Mapping[str | None, int], resources: Mapping[str | None, int]
) -> Lots:
    """Stock summed by location and resource, in the order of first mention; then the arrivals."""
    location, resource = stock.indexes("location", locations), stock.indexes("resource", resources)
    _, first, group = np.unique(location * len(resources) + resource, return_index=True, return_inverse=True)
    order = np.argsort(first)
    first, quantity = first[order], np.bincount(group, stock.floats("quantity"))[order]
    return Lots(
        location=np.concatenate([location[first], arrivals.indexes("location", locations)]),
        resource=np.concatenate([resource[first], arrivals.indexes("resource", resources)]),
        quantity=np.concatenate([quantity, arrivals.floats("quantity")]),
        from_s=np.concatenate([np.zeros(len(first)), np.maximum(arrivals.seconds("time"), 0)]),
        until_s=np.concatenate([np.full(len(first), np.inf), arrivals.seconds("collect_by", np.inf)]),
    )
