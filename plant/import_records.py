"""What is kept of an import into a plant that had data: its line in the history, and what undoing it needs."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from accounts import history
from accounts.models import User
from plant.models import MODELS, LastImport, Plant
from plant.skipped_rows import printable
from plant.tables import Dataset
from plant.tables.differences import Difference, differences

SOURCE_LENGTH = 200


def record_import(
    plant: Plant,
    user: User | None,
    source: str,
    before: Dataset | None,
    after: Dataset,
    replaced_counts: dict[str, Any] | None = None,
) -> None:
    """Call it in the import's transaction, with the plant at its new revision. A new plant has no `before`."""
    source, found = printable(source)[-SOURCE_LENGTH:], list(differences(before, after)) if before else []
    counts = {name: after.count(name) for name in MODELS if after.count(name)}
    history.record(plant, user, history.Action.IMPORT, counts=counts, source=source, differences=as_stored(found))
    if before:
        tables = [one.table for one in found if one.table in MODELS]
        kept = {"before": _snapshot(before, tables), "after": _snapshot(after, tables), "tables": tables}
        LastImport(
            plant=plant, source=source, revision=plant.revision, replaced_counts=replaced_counts or {}, **kept
        ).save()


def as_stored(found: Iterable[Difference]) -> list[dict[str, Any]]:
    return [asdict(one) for one in found]


def _snapshot(dataset: Dataset, tables: list[str]) -> bytes:
    return Dataset(dataset.settings, {name: dataset.tables[name] for name in tables}).to_bytes()
