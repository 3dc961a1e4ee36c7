"""The record of the rows that were left out of a plant's data, so that every plan made without them can say so."""

from collections.abc import Collection, Iterable
from dataclasses import astuple

from plant.database import insert_rows
from plant.models import Plant, SkippedRow
from plant.tables import Mistake
from plant.tables.skipping import MISTAKE_COLUMNS

VALUE_LENGTH = 200


def record_skipped(plant: Plant, tables: Collection[str], mistakes: Iterable[Mistake]) -> None:
    """From the plant's revision on, these are the rows that the tables lack."""
    listed = plant.skipped_rows.filter(until=None, table__in=tables)
    skipped = sorted(astuple(storable(one)) for one in mistakes)
    if skipped != sorted(listed.values_list(*MISTAKE_COLUMNS)):
        listed.filter(since=plant.revision).delete()
        listed.update(until=plant.revision)
        rows = ((plant.pk, plant.revision, *row) for row in skipped)
        insert_rows(SkippedRow, ["plant", "since", *MISTAKE_COLUMNS], rows)


def skipped_at(plant_id: int, revision: int) -> list[Mistake]:
    """The rows that imports left out of the data of this revision."""
    rows = SkippedRow.objects.filter(plant=plant_id).at(revision)
    return [Mistake(*row) for row in rows.values_list(*MISTAKE_COLUMNS)]


def printable(text: str) -> str:
    """No database takes every character that a file can hold."""
    return text if text.isprintable() else "".join(sign if sign.isprintable() else " " for sign in text)


def storable(mistake: Mistake) -> Mistake:
    table, column, value = (printable(text[:VALUE_LENGTH]) for text in (mistake.table, mistake.column, mistake.value))
    return Mistake(table, mistake.row, column, value, printable(str(mistake.message)))
