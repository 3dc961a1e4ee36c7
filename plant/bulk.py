"""Many rows of a plant's tables, and its settings, changed at once: all of it, or nothing."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from accounts import history
from accounts.models import User
from plant.conflicts import Basis, check_basis
from plant.counts import COUNTED, Sent, announcing, keys_in
from plant.database import delete_rows, insert_rows, refresh_statistics, update_rows
from plant.editing import editing
from plant.history import label_of
from plant.models import MODELS, Plant, rows_of
from plant.references import Ids, as_stored, stored_names
from plant.services import WRITING_ORDER, export_scenario, import_scenario, mark_changed
from plant.skipped_rows import record_skipped
from plant.tables import SETTINGS, TABLES, Dataset
from plant.tables.merging import ChangeMistake, Changes, Merged, merge
from plant.tables.skipping_changes import merge_skipping

MANY_ROWS = 1000  # from so many on, a write may change how the database should run its queries
MOST_ROWS_NAMED = 200  # of a table, in the history of a change that has a basis


@dataclass(frozen=True)
class Counts:
    created: int
    updated: int
    deleted: int
    unchanged: int  # of the rows that were sent

    @property
    def written(self) -> int:
        return self.created + self.updated + self.deleted


@dataclass(frozen=True)
class Outcome:
    tables: dict[str, Counts]
    settings: list[str]  # those that changed
    warnings: tuple[str, ...]
    skipped: Sequence[ChangeMistake]


def create_plant(code: str, settings: dict[str, Any], user: User | None = None) -> Plant:
    """A plant with no rows. Raises `Refused`."""
    nothing = Dataset({}, {name: dict.fromkeys(TABLES[name].names, ()) for name in MODELS})
    dataset = merge(nothing, dict.fromkeys(MODELS, ()), Changes(settings=settings)).dataset
    return import_scenario(dataset, code, replace=False, user=user)


def apply_changes(
    code: str,
    changes: Changes,
    user: User | None = None,
    basis: Basis | None = None,
    *,
    skip_bad_rows: bool = False,
    counted_at: datetime | None = None,
) -> Outcome:
    """Only what differs is written, so a repeat changes nothing.

    Raises `Refused`, `Plant.DoesNotExist`, and `Conflicting` if the `basis` no longer holds.
    """
    with editing(code) as plant:
        stored = export_scenario(plant)
        if basis:
            check_basis(plant, stored, basis, changes)
        ids = {name: list(rows_of(plant, name).values_list("pk", flat=True)) for name in MODELS}
        merged, skipped = merge_skipping(stored, ids, changes) if skip_bad_rows else (merge(stored, ids, changes), [])
        settings = [name for name in SETTINGS if merged.dataset.settings[name] != stored.settings[name]]
        with announcing(plant, _sent(changes, stored, merged, counted_at)):
            if settings:
                Plant.objects.filter(pk=plant.pk).update(**merged.dataset.settings)
                history.record_row(plant, user, "settings", "", stored.settings, merged.dataset.settings)
            named = (name for name in WRITING_ORDER if name in merged.matches)
            tables = {name: _write(plant, name, stored, ids[name], merged) for name in named}
        for name, counts in tables.items():
            if basis and counts.written <= MOST_ROWS_NAMED:
                _record_rows(plant, user, name, stored, merged)
            else:
                history.record_bulk(
                    plant, user, name, created=counts.created, updated=counts.updated, deleted=counts.deleted
                )
        if settings or any(counts.written for counts in tables.values()):
            mark_changed(plant.pk)
        if renewed := merged.matches if skip_bad_rows else changes.replace:
            plant.refresh_from_db(fields=["revision"])
            record_skipped(plant, renewed, skipped)
        if grown := [MODELS[name] for name, counts in tables.items() if counts.written >= MANY_ROWS]:
            refresh_statistics(grown)
    return Outcome(tables, settings, merged.dataset.warnings, skipped)


def _sent(changes: Changes, stored: Dataset, merged: Merged, counted_at: datetime | None) -> Sent:
    rows = {
        name: keys_in(merged.dataset, name, range(len(match.targets))) | keys_in(stored, name, match.dropped)
        for name, match in merged.matches.items()
        if name in COUNTED and match.part == "upsert"
    }
    whole = [*changes.replace, *(["settings"] if "start" in changes.settings else [])]
    return Sent(tables=whole, rows=rows, counted_at=counted_at)


def _record_rows(plant: Plant, user: User | None, name: str, stored: Dataset, merged: Merged) -> None:
    """A line for each row, so that the next one to meet a conflict can be told who it was."""
    before, match = list(stored.rows(name)), merged.matches[name]
    written = zip(match.targets, merged.dataset.rows(name), strict=False)
    for position, new in [*written, *((position, None) for position in sorted(match.dropped))]:
        old = None if position is None else before[position]
        history.record_row(plant, user, name, label_of(TABLES[name], new or old or {}), old, new)


def _write(plant: Plant, name: str, stored: Dataset, ids: Sequence[int], merged: Merged) -> Counts:
    """References are checked when the transaction ends, so a row may go before those that still name it."""
    table, match = TABLES[name], merged.matches[name]
    before = list(zip(*(stored.tables[name][column] for column in table.names), strict=True))
    after = zip(*(merged.dataset.tables[name][column] for column in table.names), strict=True)
    pairs = list(zip(match.targets, after, strict=False))
    new = [row for target, row in pairs if target is None]
    changed = {ids[target]: row for target, row in pairs if target is not None and row != before[target]}
    names, targets = stored_names(name), Ids()

    def with_ids(rows: Collection[Sequence[Any]]) -> Iterable[Sequence[Any]]:
        columns = {column: [row[at] for row in rows] for at, column in enumerate(table.names)}
        return zip(*as_stored(plant, name, columns, targets).values(), strict=True)

    delete_rows(MODELS[name], [ids[position] for position in match.dropped])
    update_rows(MODELS[name], names, dict(zip(changed, with_ids(changed.values()), strict=True)))
    if new:
        insert_rows(MODELS[name], ["plant", *names], ([plant.pk, *row] for row in with_ids(new)))
    return Counts(len(new), len(changed), len(match.dropped), len(pairs) - len(new) - len(changed))
