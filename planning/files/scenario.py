"""From a dataset to what the engine plans from: codes become indexes, and moments become seconds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from planning.engine.scenario import (
    Bom,
    Cancellations,
    Capabilities,
    Closures,
    Containers,
    Corrections,
    Demands,
    Facilities,
    Flags,
    Floats,
    Ints,
    Loaders,
    Locations,
    Lots,
    Objective,
    Obstacles,
    Orders,
    Pins,
    Purchasing,
    Resources,
    Roads,
    Routings,
    Scenario,
    Settings,
)
from planning.files.periods import build_periods
from plant.tables import Dataset
from plant.tables.in_progress import with_its_resources

ABOARD = "#0"  # after a loader's code: the location of what it has aboard at the start
Index = Mapping[str | None, int]  # the row of each code; -1 for none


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

    def indexes(self, name: str, index: Index) -> Ints:
        return np.fromiter(map(index.__getitem__, self.columns[name]), np.int64, len(self.columns[name]))

    def rows_in(self, name: str, other: "_Table") -> Ints:
        """As `indexes`, but a large table is not indexed for a column that names nothing."""
        return self.indexes(name, other.index()) if any(self.columns[name]) else np.full(len(self.columns[name]), -1)

    def index(self) -> dict[str | None, int]:
        codes = self.columns["code"]
        return dict(zip((None, *codes), range(-1, len(codes)), strict=True))


def build_scenario(dataset: Dataset) -> Scenario:
    """Rows keep their order, so index i of a table is row i of the dataset. Lots and routings are the exceptions.

    Work in progress follows the dataset's own resources.
    """
    settings = dataset.settings
    whole = {**dataset.tables, "resources": with_its_resources(dataset.tables)}
    tables = {name: _Table(columns, settings["start"]) for name, columns in whole.items()}
    roads, calendars = tables["roads"], tables["calendars"].index()
    locations, resources = tables["locations"].index(), tables["resources"].index()
    routings = _routings(tables["routings"], resources)
    return Scenario(
        settings=Settings(
            start=datetime.fromisoformat(settings["start"].astimezone(dataset.zone).isoformat()),  # a fixed offset
            **{name: settings[name] for name in ("name", "time_zone", "late_deliveries", "cell_m", "hour_value")},
            objective=Objective(settings["objective"]),
            lead_window_s=settings["lead_window_h"] * 3600,
            replan_gain=settings["replan_gain_percent"] / 100,
            safety_margin=settings["safety_margin_percent"] / 100,
        ),
        facilities=Facilities(**tables["facilities"].texts("code", "name", "outline")),
        locations=_locations(tables["locations"], tables["facilities"], calendars),
        roads=Roads(**{name: roads.floats(name) for name in ("x1", "y1", "x2", "y2")}, one_way=roads.flags("one_way")),
        obstacles=Obstacles(**tables["obstacles"].texts("code", "outline")),
        resources=_resources(tables["resources"], tables["containers"]),
        loaders=_loaders(tables["loaders"], calendars, locations),
        lots=_lots(tables["stock"], tables["arrivals"], locations, resources),
        demands=Demands(**_needs(tables["demands"], locations, resources)),
        calendars=tuple(tables["calendars"].columns["code"]),
        periods=build_periods(dataset),
        orders=Orders(**_needs(tables["orders"], locations, resources)),
        routings=routings,
        bom=_bom(tables["bom"], routings, resources),
        capabilities=_capabilities(tables["capabilities"], locations),
        purchasing=_purchasing(tables["resources"], locations),
        arrival_codes=tuple(tables["arrivals"].columns["code"]),
        closures=_closures(tables, locations),
        corrections=_corrections(tables["corrections"], locations, resources),
        cancellations=_cancellations(tables),
        pins=_pins(tables["demands"], tables["loaders"], locations),
        containers=_containers(tables["containers"]),
    )


def _locations(table: _Table, facilities: _Table, calendars: Index) -> Locations:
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
        calendar=table.indexes("calendar", calendars),
    )


def _containers(table: _Table) -> Containers:
    load_s = table.floats("load_s")
    return Containers(
        **table.texts("code", "name"),
        tare_kg=table.floats("tare_kg"),
        slots=table.floats("slots"),
        load_s=load_s,
        unload_s=table.floats("unload_s", load_s),
    )


def _resources(table: _Table, containers: _Table) -> Resources:
    load_s = table.floats("load_s")
    return Resources(
        **table.texts("code", "name", "unit", "cargo_class"),
        weight_kg=table.floats("weight_kg"),
        volume_m3=table.floats("volume_m3"),
        load_s=load_s,
        unload_s=table.floats("unload_s", load_s),
        divisible=table.flags("divisible"),
        container=table.rows_in("container", containers),
        per_container=table.floats("per_container", np.inf),
    )


def _loaders(table: _Table, calendars: Index, locations: Index) -> Loaders:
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
        calendar=table.indexes("calendar", calendars),
        slots=table.floats("slots", np.inf),
        cargo_at=np.array([locations.get(code + ABOARD, -1) for code in table.columns["code"]], np.int64),
    )


def _lots(stock: _Table, arrivals: _Table, locations: Index, resources: Index) -> Lots:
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


def _needs(table: _Table, locations: Index, resources: Index) -> dict[str, Any]:
    """The columns that demands and orders share."""
    return {
        **table.texts("code"),
        "location": table.indexes("location", locations),
        "resource": table.indexes("resource", resources),
        "quantity": table.floats("quantity"),
        "earliest_s": np.maximum(table.seconds("earliest"), 0),
        "due_s": table.seconds("due"),
        "priority": table.floats("priority"),
    }


def _routings(table: _Table, resources: Index) -> Routings:
    product, step = table.indexes("product", resources), np.array(table.columns["step"], dtype=np.int64)
    return Routings(product, step, **table.texts("operation")).take(np.lexsort((step, product)))


def _bom(table: _Table, routings: Routings, resources: Index) -> Bom:
    rows: dict[tuple[int, int | None], int] = {}
    for row, (made, step) in enumerate(zip(routings.product.tolist(), routings.step.tolist(), strict=True)):
        rows[made, step] = row
        rows.setdefault((made, None), row)
    product = table.indexes("product", resources)
    routing = [rows.get(key, -1) for key in zip(product.tolist(), table.columns["step"], strict=True)]
    return Bom(product, table.indexes("component", resources), table.floats("quantity"), np.array(routing, np.int64))


def _capabilities(table: _Table, locations: Index) -> Capabilities:
    figures = {name: table.floats(name) for name in ("setup_s", "run_s", "cost")}
    return Capabilities(table.indexes("work_centre", locations), tuple(table.columns["operation"]), **figures)


def _purchasing(resources: _Table, locations: Index) -> Purchasing:
    lead_time_s = resources.floats("lead_time_h") * 3600
    receiving, price = resources.indexes("receiving", locations), resources.floats("price", 0.0)
    return Purchasing(np.arange(len(price)), receiving, lead_time_s, price).take(np.flatnonzero(~np.isnan(lead_time_s)))


def _closures(tables: Mapping[str, _Table], locations: Index) -> Closures:
    table = tables["closures"]
    return Closures(
        loader=table.rows_in("loader", tables["loaders"]),
        location=table.indexes("location", locations),
        road=table.rows_in("road", tables["roads"]),
        from_s=table.seconds("from"),
        until_s=table.seconds("until", np.inf),
    )


def _corrections(table: _Table, locations: Index, resources: Index) -> Corrections:
    location, resource = table.indexes("location", locations), table.indexes("resource", resources)
    return Corrections(location, resource, table.floats("quantity"), np.maximum(table.seconds("time"), 0))


def _cancellations(tables: Mapping[str, _Table]) -> Cancellations:
    table = tables["cancellations"]
    demand, order = table.rows_in("demand", tables["demands"]), table.rows_in("order", tables["orders"])
    return Cancellations(demand, order, table.seconds("time"))


def _pins(demands: _Table, loaders: _Table, locations: Index) -> Pins:
    loader, source = demands.rows_in("pinned_loader", loaders), demands.indexes("pinned_source", locations)
    return Pins(np.arange(len(loader)), loader, source).take(np.flatnonzero((loader >= 0) | (source >= 0)))
