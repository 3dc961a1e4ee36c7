"""Single rows into and out of the database, under the rules of an import."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from plant.dependents import Problem, in_use
from plant.history import recorded
from plant.models import TABLE_OF, Plant, PlantRow, rows_of
from plant.row_check import BadRow, check_row
from plant.services import mark_changed
from plant.tables import TABLES
from plant.tables.in_progress import split_code


class InUse(Exception):
    """A row cannot be deleted, because others rest on it."""


@contextmanager
def editing(code: str) -> Iterator[Plant]:
    """A transaction that holds the plant's lock, as `lock_plant` does. Raises `Plant.DoesNotExist`.

    Read, save and delete rows inside it: two changes that are each sound could otherwise close a loop together.
    """
    with transaction.atomic():
        yield Plant.objects.select_for_update(no_key=True).get(code=code)


def save_row(plant: Plant, row: PlantRow, changes: Mapping[str, Any], user: User | None = None) -> None:
    """Change a row or store a new one. References are given by code. Raises `BadRow`."""
    values, targets = dict[str, Any](), {}
    problems: list[Problem] = []
    table = TABLES[TABLE_OF[type(row)]]
    for column in table.columns:
        value = changes.get(column.name, getattr(row, column.name) if row.pk else None)
        if column.takes_step:
            value, values["step"] = split_code(value) if isinstance(value, str) else (value, getattr(row, "step", None))
        if column.references:
            if isinstance(code := value, str):
                value = rows_of(plant, column.references).filter(code=code).first()
                if code and not value:
                    message = _("The table %(table)s has no code '%(code)s'.")
                    problems.append((column.name, message % {"table": column.references, "code": code}))
            targets[column.name] = value
        values[column.name] = value
    values |= {column.name: changes[column.name] for column in table.row_shorthands if column.name in changes}
    if problems:
        raise BadRow(problems)
    for name, value in {**check_row(plant, row, values), **targets, "plant": plant}.items():
        setattr(row, name, value)
    with recorded(row, user):
        row.save()
    mark_changed(plant.pk)


def delete_row(row: PlantRow, user: User | None = None) -> None:
    """Raises `InUse`. A calendar takes its shifts and special days along."""
    if users := in_use(type(row), [row]):
        raise InUse(_("Other rows rest on this one. Change or delete them first. %s.") % "; ".join(users))
    with recorded(row, user):
        row.delete()
    mark_changed(row.plant_id)
