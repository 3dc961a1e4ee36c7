"""The caps of `plant.tables.limits` that a single edit can break only together with the stored rows."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.utils.translation import gettext as _

from plant.models import TABLE_OF, BomLine, Plant, PlantRow, rows_of
from plant.tables import limits
from plant.tables.loops import depths, too_deep
from plant.tables.size_checks import HORIZON_COLUMNS


def row_past_caps(plant: Plant, row: PlantRow, values: Mapping[str, Any]) -> Iterator[tuple[str | None, str]]:
    table = TABLE_OF[type(row)]
    if not row.pk and rows_of(plant, table).count() >= limits.max_rows(table):
        yield None, limits.too_many_rows(table)
    if isinstance(row, BomLine):
        others = rows_of(plant, table).exclude(pk=row.pk).values_list("product", "component")
        lines = [(values["product"].pk, values["component"].pk), *others]
        if (depth := max(depths(*zip(*lines, strict=True)).values(), default=0)) > limits.MAX_BOM_DEPTH:
            yield "component", too_deep(depth)


def start_past_caps(plant: Plant, start: datetime) -> Iterator[tuple[str | None, str]]:
    end = start + timedelta(days=limits.MAX_HORIZON_DAYS)
    for table, columns in HORIZON_COLUMNS.items():
        if any(rows_of(plant, table).filter(**{f"{column}__gt": end}).exists() for column in columns):
            message = _(
                "The table %(table)s has times more than %(days)d days after this, which is the longest horizon."
            )
            yield "start", message % {"table": table, "days": limits.MAX_HORIZON_DAYS}
