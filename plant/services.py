"""Whole scenarios into and out of the database."""

import re
from collections.abc import Callable, Iterator, Mapping
from graphlib import TopologicalSorter
from itertools import count
from typing import Any

from django.db import connection, transaction
from django.db.models import F, QuerySet
from django.utils.text import slugify

from accounts import history
from accounts.members import appoint_founder
from accounts.models import User
from plant.counts import EVERYTHING, Sent, announcing
from plant.database import consistent_read, refresh_statistics
from plant.import_records import record_import
from plant.models import MODELS, Plant, rows_of
from plant.references import as_in_table
from plant.replacing import replace_tables
from plant.tables import SETTINGS, TABLES, Dataset, Mistake, Refused, dataset_from_rows

CODE_LENGTH = 50
_TARGETS = {name: [column.references for column in TABLES[name].columns if column.references] for name in MODELS}
WRITING_ORDER = tuple(TopologicalSorter(_TARGETS).static_order())  # each table after those that it refers to


def code_from(name: str) -> str:
    return slugify(name)[: CODE_LENGTH - 6].strip("-") or "plant"


def free_code(name: str) -> str:
    """A code made from a name, which no plant has yet."""
    stem = code_from(name)
    codes = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    return next(code for code in codes if not Plant.objects.filter(code=code).exists())


def import_scenario(
    dataset: Dataset,
    code: str,
    *,
    replace: bool = True,
    user: User | None = None,
    source: str = "",
    sent: Sent = EVERYTHING,
) -> Plant:
    """Make a dataset the master data of the plant with this code, which is created if need be. Its plans stay.

    Only what differs is written, so a repeat changes nothing. The user who creates a plant becomes its admin.
    The history names the `source`, such as a file.
    """
    if not re.fullmatch(rf"[-\w]{{1,{CODE_LENGTH}}}", code, re.ASCII):
        message = f"A plant's code is up to {CODE_LENGTH} Latin letters, digits, hyphens and underscores."
        raise Refused([Mistake("plant", None, "code", code, message)])
    with transaction.atomic():
        plant, created = Plant.objects.get_or_create(code=code, defaults=dataset.settings)
        if created:
            with announcing(plant, sent if sent.counted_at else Sent()):
                replace_tables(plant, dataset, WRITING_ORDER)
            record_import(plant, user, source, None, dataset)
            if user:
                appoint_founder(plant, user)
        elif not replace:
            raise Refused([Mistake("plant", None, "code", code, "There is a plant with this code already.")])
        else:
            lock_plant(plant.pk)
            before = export_scenario(plant)
            with announcing(plant, sent) as replaced_counts:
                is_changed = write_over(plant, dataset)
            plant.refresh_from_db()
            if not (is_changed or replaced_counts):
                return plant
            # A count takes along the dated rows that it supersedes.
            left = {name: read_columns(name, rows_of(plant, name)) for name in ("corrections", "cancellations")}
            after = Dataset(dataset.settings, {**dataset.tables, **left})
            record_import(plant, user, source, before, after, replaced_counts)
        refresh_statistics(MODELS.values())
    return plant


def write_over(plant: Plant, dataset: Dataset) -> bool:
    """Under the plant's lock, write what differs, and tell whether anything did. `plant` is read anew."""
    row = Plant.objects.filter(pk=plant.pk)
    if resettled := row.values(*SETTINGS).get() != dataset.settings:
        row.update(**dataset.settings)
    if changed := bool(replace_tables(plant, dataset, WRITING_ORDER)) or resettled:
        mark_changed(plant.pk)
    plant.refresh_from_db()
    return changed


def export_scenario(plant: Plant) -> Dataset:
    """A plant's master data as it is stored, fit to plan or not."""
    with consistent_read():
        settings = dict(Plant.objects.values(*SETTINGS).get(pk=plant.pk))
        tables = {name: read_columns(name, rows_of(plant, name)) for name in MODELS}
    return Dataset(settings, tables)


def load_dataset(plant: Plant, after_table: Callable[[], None] = lambda: None) -> Dataset:
    """A plant's master data, checked as an import is. Raises `Refused` if edits have left it unfit to plan."""
    stored = export_scenario(plant)

    def rows(table: str) -> Iterator[Mapping[str, Any]]:
        yield from stored.rows(table)
        after_table()

    return dataset_from_rows({name: rows(name) for name in TABLES})


def read_columns(table: str, rows: QuerySet[Any]) -> dict[str, list[Any]]:
    """Stored rows as the columns of their table, in order and with references by code."""
    columns = TABLES[table].columns
    values = list(rows.values_list(*map(as_in_table, columns)))
    return {column.name: [row[at] for row in values] for at, column in enumerate(columns)}


@transaction.atomic
def delete_plant(plant: Plant, user: User | None = None) -> None:
    """Delete a plant with its master data, runs, plans and members. Its history stays."""
    lock_plant(plant.pk)
    history.record_row(plant, user, "settings", "", {"code": plant.code, "name": plant.name}, None)
    _clear_tables(plant)
    plant.delete()


def lock_plant(plant_id: int) -> None:
    """Until the transaction ends, keep out others who import into this plant, publish for it or delete it."""
    list(Plant.objects.filter(pk=plant_id).select_for_update(no_key=True).values_list("pk"))


def mark_changed(plant_id: int) -> None:
    """Count a change of master data, in the transaction that makes it. Plans of earlier revisions are out of date."""
    Plant.objects.filter(pk=plant_id).update(revision=F("revision") + 1)


def _clear_tables(plant: Plant) -> None:
    # The ORM would load every row to look for references, and all of those go too.
    with connection.cursor() as cursor:
        for name in reversed(WRITING_ORDER):
            table = connection.ops.quote_name(MODELS[name]._meta.db_table)
            cursor.execute(f"DELETE FROM {table} WHERE plant_id = %s", [plant.pk])
