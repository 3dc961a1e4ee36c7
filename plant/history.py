"""Single rows and settings, as the history keeps them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from haulplan.accounts.history import record_row
from haulplan.accounts.models import User
from plant.models import TABLE_OF, Plant, PlantRow, rows_of
from plant.services import read_columns
from plant.tables import SETTINGS, TABLES
from plant.tables.cells import as_text


@contextmanager
def recorded(row: PlantRow | Plant, user: User | None) -> Iterator[None]:
    """Record what the block does to this row, or to this plant's settings. Use it in the change's transaction."""
    old = _stored(row)
    yield
    new = _stored(row)
    if isinstance(row, Plant):
        record_row(row, user, "settings", "", old, new)
    else:
        table = TABLES[TABLE_OF[type(row)]]
        values = new or old or {}
        names = (table.key,) if table.key else table.unique or table.names[:2]
        label = ", ".join(filter(None, (as_text(values.get(name)) for name in names)))
        record_row(row.plant, user, table.name, label, old, new)


def _stored(row: PlantRow | Plant) -> dict[str, Any] | None:
    if row.pk is None:
        return None
    if isinstance(row, Plant):
        return dict(Plant.objects.values("code", *SETTINGS).get(pk=row.pk))
    table = TABLE_OF[type(row)]
    return {name: cell for name, (cell,) in read_columns(table, rows_of(row.plant, table).filter(pk=row.pk)).items()}
