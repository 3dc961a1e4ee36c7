"""What one dataset adds to another, changes and removes."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from plant.tables.cells import as_text
from plant.tables.dataset import Dataset
from plant.tables.declarations import SETTINGS, TABLES
from plant.tables.merging import Columns
from plant.tables.words import phrase

SAMPLES = 5  # of each kind of change
SAMPLE_LENGTH = 60


@dataclass(frozen=True)
class Sample:
    change: str  # added, changed or removed
    key: str
    cells: list[tuple[str, str, str]]  # the column, what it held and what it will hold


@dataclass(frozen=True)
class Difference:
    table: str
    added: int
    changed: int
    removed: int
    unchanged: int
    reordered: bool
    samples: list[Sample]
    reset: dict[str, int]  # for each column, the rows that stay and lose their value in it; or each setting that does


def pair_rows(table: str, old: Columns, new: Columns) -> list[int | None]:
    """For each new row, the position of the old one with its key. Rows that share a key are paired in order."""
    free: defaultdict[tuple[Any, ...], deque[int]] = defaultdict(deque)
    for position, key in enumerate(zip(*(old[name] for name in TABLES[table].row_key), strict=True)):
        free[key].append(position)
    keys = zip(*(new[name] for name in TABLES[table].row_key), strict=True)
    return [free[key].popleft() if free.get(key) else None for key in keys]


def differences(old: Dataset | None, new: Dataset) -> Iterator[Difference]:
    """One for each table that differs. Without `old`, every row is new."""
    for table in TABLES:
        after = new.columns(table)
        before = old.columns(table) if old else {name: [] for name in after}
        if any(list(before[name]) != list(after[name]) for name in after):
            yield _difference(table, before, after, new)


def _difference(table: str, before: Columns, after: Columns, new: Dataset) -> Difference:
    pairs, key = pair_rows(table, before, after), TABLES[table].row_key
    kept = [was for was in pairs if was is not None]
    added = [(None, at) for at, was in enumerate(pairs) if was is None]
    removed = [(was, None) for was in sorted(set(range(len(before[key[0]]))).difference(kept))]
    changed = [
        (was, at)
        for at, was in enumerate(pairs)
        if was is not None and any(before[name][was] != cells[at] for name, cells in after.items())
    ]

    def shown(columns: Columns, name: str, at: int | None) -> str:
        value = None if at is None else columns[name][at]
        text = value.astimezone(new.zone).isoformat(" ")[:-6] if isinstance(value, datetime) else as_text(value)
        return text if len(text) <= SAMPLE_LENGTH else text[:SAMPLE_LENGTH] + "…"

    def sample(change: str, was: int | None, at: int | None) -> Sample:
        def differs(name: str) -> bool:
            default = TABLES[table][name].default
            return (default if was is None else before[name][was]) != (default if at is None else after[name][at])

        label = (shown(before, name, was) or shown(after, name, at) for name in key)
        names = [name for name in after if name not in key and differs(name)]
        cells = [(name, shown(before, name, was), shown(after, name, at)) for name in names]
        return Sample(change, ", ".join(filter(None, label)), cells)

    kinds: dict[str, Sequence[tuple[int | None, int | None]]] = {"added": added, "changed": changed, "removed": removed}
    samples = [sample(change, *pair) for change, rows in kinds.items() for pair in islice(rows, SAMPLES)]
    reordered = kept != sorted(kept)
    counts = len(added), len(changed), len(removed), len(kept) - len(changed)
    reset = _reset_settings(before, new) if table == "settings" else _reset_columns(table, before, after, changed)
    return Difference(table, *counts, reordered, samples, reset)


def _reset_settings(before: Columns, new: Dataset) -> dict[str, int]:
    values = zip(before["setting"], before["value"], strict=True)
    return {name: 1 for name, value in values if value != new.settings[name] == SETTINGS[name].default}


def _reset_columns(table: str, before: Columns, after: Columns, changed: list[tuple[int, int]]) -> dict[str, int]:
    counts = {
        one.name: sum(before[one.name][was] != after[one.name][at] == one.default for was, at in changed)
        for one in TABLES[table].columns
        if not one.required
    }
    return {name: count for name, count in counts.items() if count}


def losses(found: Iterable[Mapping[str, Any]], label: Callable[[str], str] = str) -> list[str]:
    """A sentence for all that differences, in the form in which they are stored, remove or reset."""
    lines = []
    for one in found:
        table, reset, removed = label(one["table"]), one.get("reset", {}), one["removed"]
        if one["table"] == "settings":
            lines += [phrase("{table}: resets {names}.", table=table, names=", ".join(reset))] if reset else []
            continue
        had = removed + one["changed"] + one["unchanged"]
        if 0 < removed == had:
            lines.append(phrase("{table}: removes every row ({count:,}).", table=table, count=removed))
        elif removed:
            lines.append(phrase("{table}: removes {count:,} of the {had:,} rows.", table=table, count=removed, had=had))
        lines += (
            phrase("{table}: resets {column} in {count:,} of the rows.", table=table, column=column, count=count)
            for column, count in reset.items()
        )
    return lines
