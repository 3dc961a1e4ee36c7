"""Tables name rows by code, and the database by id. It keeps PRODUCT#STEP as the product's id and a `step`."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import Case, CharField, F, Value, When
from django.db.models.functions import Cast, Concat

from plant.models import Plant, rows_of
from plant.tables import TABLES, Column
from plant.tables.in_progress import SIGN, split_code

Ids = dict[str, dict[str | None, int | None]]  # by table and code


def as_in_table(column: Column) -> Any:
    """The expression that reads a column as its table has it."""
    if not column.references:
        return F(column.name)
    code = F(f"{column.name}__code")
    if not column.takes_step:
        return code
    in_progress = Concat(code, Value(SIGN), Cast("step", CharField()))
    return Case(When(step=None, then=code), default=in_progress, output_field=CharField())


def resource_code(table: str) -> Any:
    return as_in_table(TABLES[table]["resource"])


def stored_names(table: str) -> list[str]:
    return [*TABLES[table].names, *("step" for column in TABLES[table].columns if column.takes_step)]


def as_stored(plant: Plant, table: str, columns: Mapping[str, Sequence[Any]], ids: Ids) -> dict[str, Sequence[Any]]:
    """The values of `stored_names`. The `ids` of a table are read when they are first needed, so write that first."""
    stored = dict(columns)
    for column in TABLES[table].columns:
        codes = stored[column.name]
        if column.takes_step:
            parts = [split_code(code) for code in codes]
            codes, stored["step"] = [code for code, _ in parts], [step for _, step in parts]
        if (target := column.references) and codes:
            if target not in ids:
                ids[target] = {None: None, **dict(rows_of(plant, target).values_list("code", "pk"))}
            stored[column.name] = [ids[target][code] for code in codes]
    return {name: stored[name] for name in stored_names(table)}
