"""An import taken back out of data that may have changed since. Where both changed a value, the later change stays."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from plant.tables.cells import as_text
from plant.tables.dataset import Dataset
from plant.tables.declarations import TABLES

Row = Mapping[str, Any]
Key = tuple[tuple[Any, ...], int]  # a row's key, and how many rows above share it


@dataclass(frozen=True)
class Reverted:
    dataset: Dataset
    kept: list[tuple[str, str]]  # the table and name of each row or setting that the import and a later edit changed


def revert(before: Dataset, after: Dataset, now: Dataset, tables: Collection[str]) -> Reverted:
    """`before` and `after` the import, the settings and these tables were so. The result is not checked."""
    settings, names = _row(before.settings, after.settings, now.settings)
    kept, result = [("settings", name) for name in names], dict(now.tables)
    for name in (name for name in now.tables if name in tables):
        if now.tables[name] == after.tables[name]:
            result[name] = before.tables[name]
            continue
        old, imported, present = (_by_key(one, name) for one in (before, after, now))
        rows = []
        for key in {**old, **present}:
            row, is_kept = _version(old.get(key), imported.get(key), present.get(key))
            rows += [row] if row else []
            kept += [(name, ", ".join(filter(None, map(as_text, key[0]))))] * is_kept
        result[name] = {column: [row[column] for row in rows] for column in TABLES[name].names}
    return Reverted(Dataset(settings, result), kept)


def _by_key(dataset: Dataset, table: str) -> dict[Key, Row]:
    seen: Counter[tuple[Any, ...]] = Counter()
    rows: dict[Key, Row] = {}
    for row in dataset.rows(table):
        key = tuple(row[name] for name in TABLES[table].row_key)
        rows[key, seen[key]] = row
        seen[key] += 1
    return rows


def _version(old: Row | None, imported: Row | None, present: Row | None) -> tuple[Row | None, bool]:
    """The row that is to be, and whether a later edit keeps it from being as it was. None stands for no row."""
    if present == imported:
        return old, False
    if old in (imported, present):
        return present, False
    if old and imported and present:
        row, names = _row(old, imported, present)
        return row, bool(names)
    return present, True


def _row(old: Row, imported: Row, present: Row) -> tuple[Row, list[str]]:
    row = {name: old[name] if value == imported[name] else value for name, value in present.items()}
    return row, [name for name in row if old[name] not in (imported[name], row[name])]
