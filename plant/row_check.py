"""One edited row, put through the importer's own checks together with the stored rows that bear on it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.db.models import Min, QuerySet, Sum
from django.utils.translation import gettext as _

from plant.caps import row_past_caps, start_past_caps
from plant.dependents import Problem, conflicts
from plant.models import MODELS, TABLE_OF, Container, Plant, PlantRow, rows_of
from plant.services import read_columns
from plant.tables import SETTINGS, TABLES, Dataset, Refused, dataset_from_rows
from plant.tables.cells import parse_typed
from plant.tables.in_progress import HOLDING_TABLES, join_code
from plant.tables.schema import LARGEST

Rows = defaultdict[str, list[dict[str, Any]]]
SITE_TABLES = ("obstacles", "locations", "loaders")  # what spans the cell grid
NEEDS = ("demands", "orders")
LEFT_OUT = ("facility", "receiving", "lead_time_h", "calendar", "pinned_loader", "pinned_source")


class BadRow(Exception):
    def __init__(self, problems: list[Problem]) -> None:
        super().__init__(problems)
        self.problems = problems


def check_settings(plant: Plant, values: Mapping[str, Any]) -> dict[str, Any]:
    """A plant's new settings as an import would store them. Raises `BadRow`."""
    try:
        settings = dict(_dataset(values, _site(plant) if plant.pk else defaultdict(list)).settings)
    except Refused as refusal:
        names = dict(enumerate(SETTINGS, 1))
        raise BadRow(
            [
                (names.get(one.row or 0, one.column) if one.table == "settings" else None, one.message)
                for one in refusal.mistakes
            ]
        ) from refusal
    if plant.pk and (problems := list(start_past_caps(plant, settings["start"]))):
        raise BadRow(problems)
    return settings


def check_row(plant: Plant, row: PlantRow, values: Mapping[str, Any]) -> dict[str, Any]:
    """A row's new values, less its references, as an import would store them. Raises `BadRow`.

    The answer holds only while the caller has the plant's lock.
    """
    table = TABLE_OF[type(row)]
    rows = _site(plant, row) if table in SITE_TABLES else defaultdict(list)
    targets = {column.name: values.get(column.name) for column in TABLES[table].columns if column.references}
    named = set(filter(None, targets.values()))
    needs = [target for target in named if TABLE_OF[type(target)] in NEEDS]
    for target in named.union(*((need.location, need.resource) for need in needs)):
        _add(rows, TABLE_OF[type(target)], type(target).objects.filter(pk=target.pk))
    if table == "bom" and targets["product"]:
        _add(rows, "routings", targets["product"].routings.all())
    if table in NEEDS and targets["resource"]:
        _add_haulage(rows, plant, targets["resource"], targets["location"], table == "orders" or plant.orders.exists())
    edited = {**values, **{name: target and target.code for name, target in targets.items()}}
    stepped = {"step": edited.pop("step", None)} if table in HOLDING_TABLES else {}
    if stepped.get("step") is not None and targets["resource"]:
        _add(rows, "routings", targets["resource"].routings.all())
        edited["resource"] = join_code(edited["resource"], stepped["step"])
    # A repeated code is left to `conflicts`, which sees all rows.
    rows[table] = [edited, *(other for other in rows[table] if other["code"] != edited.get("code"))]
    try:
        checked = next(_dataset({name: getattr(plant, name) for name in SETTINGS}, rows).rows(table))
    except Refused as refusal:
        raise BadRow(
            [
                (one.column, one.message) if (one.table, one.row) == (table, 1) else (None, str(one))
                for one in refusal.mistakes
            ]
        ) from refusal
    if table == "stock" and parse_typed(values["quantity"], TABLES[table]["quantity"]) < 0:
        raise BadRow([("quantity", _("This must be 0 or more. To take stock away, change the row that holds it."))])
    if problems := [*conflicts(plant, row, checked | targets), *row_past_caps(plant, row, checked | targets)]:
        raise BadRow(problems)
    return {name: value for name, value in checked.items() if name not in targets} | stepped


def _dataset(settings: Mapping[str, Any], rows: Rows) -> Dataset:
    return dataset_from_rows(
        {"settings": [{"setting": name, "value": settings.get(name)} for name in SETTINGS], **rows}
    )


def _site(plant: Plant, edited: PlantRow | None = None) -> Rows:
    """The other rows that decide the size of the cell grid, if the plant has one or is about to."""
    rows: Rows = defaultdict(list)
    has_obstacles = plant.obstacles.exists() or isinstance(edited, MODELS["obstacles"])
    if has_obstacles and not plant.roads.exists():
        for name in SITE_TABLES:
            stored = rows_of(plant, name)
            _add(rows, name, stored.exclude(pk=edited.pk) if isinstance(edited, stored.model) else stored)
    return rows


def _add_haulage(rows: Rows, plant: Plant, resource: Any, location: Any, has_orders: bool) -> None:
    """What tells how many loads a need takes: each kind of loader, and all that there is of the resource."""
    kinds = plant.loaders.values("capacity_kg", "volume_m3", "slots", "cargo_classes").annotate(first=Min("pk"))
    _add(rows, "loaders", plant.loaders.filter(pk__in=kinds.order_by().values("first")))
    finished = resource.stock.filter(step=None), resource.arrivals
    there = sum(lots.aggregate(all=Sum("quantity"))["all"] or 0 for lots in finished)
    if has_orders and (resource.lead_time_h is not None or resource.routings.exists()):
        there = LARGEST
    if location:
        rows["stock"].append({"location": location.code, "resource": resource.code, "quantity": min(there, LARGEST)})


def _add(rows: Rows, table: str, stored: QuerySet[Any]) -> None:
    """Add stored rows without the optional references that decide nothing here, and would need yet more rows."""
    columns = {name: cells for name, cells in read_columns(table, stored).items() if name not in LEFT_OUT}
    added = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    known = {row["code"] for row in rows[table] if "code" in row}
    rows[table] += [row for row in added if row.get("code") not in known]
    if any(columns.get("container", ())):
        _add(rows, "containers", Container.objects.filter(pk__in=stored.values("container")))
