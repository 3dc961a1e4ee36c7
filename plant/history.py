"""Single rows and settings, as the history keeps them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from accounts.history import record_row
from accounts.models import User
from plant.models import TABLE_OF, Plant, PlantRow, rows_of
from plant.services import read_columns
from plant.tables import SETTINGS, TABLES, Table
from plant.tables.cells import as_text


@contextmanager
def recorded(row: PlantRow | Plant, user: User | None) -> Iterator[None]:
    """Record what the block does to this row, or to this plant's settings. Use it in the change's transaction."""
    old = stored_values(row)
    yield
    new = stored_values(row)
    if isinstance(row, Plant):
        record_row(row, user, "settings", "", old, new)
    else:
        table = TABLES[TABLE_OF[type(row)]]
        record_row(row.plant, user, table.name, label_of(table, new or old or {}), old, new)


def label_of(table: Table, values: Mapping[str, Any]) -> str:
    """What the history calls a row."""
    names = (table.key,) if table.key else table.unique or table.names[:2]
    return ", ".join(filter(None, (as_text(values.get(name)) for name in names)))


def stored_values(row: PlantRow | Plant) -> dict[str, Any] | None:
    if row.pk is None:
        return None
    if isinstance(row, Plant):
        return dict(Plant.objects.values("code", *SETTINGS).get(pk=row.pk))
    table = TABLE_OF[type(row)]
    return {name: cell for name, (cell,) in read_columns(table, rows_of(row.plant, table).filter(pk=row.pk)).items()}
