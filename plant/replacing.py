"""A dataset takes the place of a plant's rows. Rows keep their ids as far as their order allows."""

from collections.abc import Mapping, Sequence
from itertools import islice, repeat
from typing import Any

from plant.database import delete_rows, insert_rows, update_rows
from plant.models import MODELS, Plant, rows_of
from plant.references import Ids, as_stored
from plant.tables import Dataset
from plant.tables.differences import pair_rows


def replace_tables(plant: Plant, dataset: Dataset, order: Sequence[str]) -> list[str]:
    """Write what differs, and name the tables that did. Each table in `order` follows those that it refers to."""
    ids: Ids = {}
    return [name for name in order if _replace(plant, name, as_stored(plant, name, dataset.columns(name), ids))]


def _replace(plant: Plant, name: str, columns: Mapping[str, Sequence[Any]]) -> bool:
    """References are checked when the transaction ends, so a row may go before those that still name it."""
    stored = list(rows_of(plant, name).values_list(*columns, "pk"))
    before = {title: [row[at] for row in stored] for at, title in enumerate(columns)}
    kept: list[int] = []
    for position in pair_rows(name, before, columns) if stored else ():
        # Ids keep the order of the rows, so all that follows a new or moved row is written anew.
        if position is None or (kept and position < kept[-1]):
            break
        kept.append(position)
    pairs = zip((stored[position] for position in kept), zip(*columns.values(), strict=True), strict=False)
    changed = {old[-1]: new for old, new in pairs if old[:-1] != new}
    gone = [stored[position][-1] for position in set(range(len(stored))).difference(kept)]
    delete_rows(MODELS[name], gone)
    update_rows(MODELS[name], list(columns), changed)
    if grows := len(next(iter(columns.values()))) > len(kept):
        rows = zip(repeat(plant.pk), *columns.values(), strict=False)
        insert_rows(MODELS[name], ["plant", *columns], islice(rows, len(kept), None))
    return bool(gone or changed or grows)
