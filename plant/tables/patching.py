"""Changes laid over a dataset in memory. A few new demands do not make a large plant's other rows be checked again."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

from plant.tables import limits
from plant.tables.dataset import Dataset
from plant.tables.declarations import TABLES
from plant.tables.merging import KEYS, Changes, Columns, merge
from plant.tables.mistakes import Refused

# No rule of another row depends on what a row of these tables holds.
SELF_CONTAINED = frozenset({"demands", "arrivals", "closures", "corrections", "cancellations"})
FEW_ROWS = 100  # too few to reach the cap on a plant's loads by themselves
_TARGETS = {name: {column.references for column in TABLES[name].columns if column.references} for name in KEYS}
_REFERRING_FIRST = tuple(TopologicalSorter(_TARGETS).static_order())[::-1]


def patched(dataset: Dataset, changes: Changes) -> Dataset:
    """A checked dataset with the changes, which are checked as an import is. Raises `Refused`."""
    if changes == Changes():
        return dataset
    if _are_few(dataset, changes):
        with suppress(Refused):  # the whole plant gives the better message, and may hold a code that was sent as 7.0
            return _spliced(dataset, _merged(_bearing_on(dataset, changes.upsert), changes), changes.upsert)
    return _merged(dataset, changes)


def _merged(dataset: Dataset, changes: Changes) -> Dataset:
    return merge(dataset, {name: range(1, dataset.count(name) + 1) for name in KEYS}, changes).dataset


def _are_few(dataset: Dataset, changes: Changes) -> bool:
    return (
        changes == Changes(upsert=changes.upsert)
        and SELF_CONTAINED.issuperset(changes.upsert)
        and not dataset.count("orders")  # with orders, a demand's loads depend on bills and routings
        and sum(map(len, changes.upsert.values())) <= FEW_ROWS
        and all(dataset.count(name) + FEW_ROWS <= limits.max_rows(name) for name in changes.upsert)
    )


def _bearing_on(dataset: Dataset, sent: Mapping[str, Sequence[Mapping[str, Any]]]) -> Dataset:
    """The rows that the sent ones replace or refer to, and the loaders and lots that tell how many loads they take."""
    codes: defaultdict[str, set[Any]] = defaultdict(set)
    codes["loaders"].update(dataset.tables["loaders"]["code"])
    for name, rows in sent.items():
        for column in TABLES[name].columns:
            if target := name if column.name == "code" else column.references:
                codes[target].update(str(row.get(column.name)).strip() for row in rows)
    stock, arrivals = dataset.tables["stock"], dataset.tables["arrivals"]
    resources = codes["resources"].union(_where(dataset.tables["demands"], "code", codes["demands"])["resource"])
    codes["arrivals"].update(_where(arrivals, "resource", resources)["code"])
    tables: dict[str, Columns] = {}
    for name in _REFERRING_FIRST:
        if name == "stock":
            tables[name] = _where(stock, "resource", resources)
        else:
            tables[name] = _where(dataset.tables[name], "code", codes[name])
        for column in TABLES[name].columns:
            if column.references:
                codes[column.references].update(tables[name][column.name])
    return Dataset(dataset.settings, tables)


def _where(columns: Columns, name: str, values: Collection[Any]) -> Columns:
    rows = [row for row, value in enumerate(columns[name]) if value in values] if values else []
    return {title: [cells[row] for row in rows] for title, cells in columns.items()}


def _spliced(dataset: Dataset, checked: Dataset, sent: Mapping[str, Sequence[Any]]) -> Dataset:
    tables = dict(dataset.tables)
    for name, rows in sent.items():
        columns = {title: list(cells) for title, cells in tables[name].items()}
        stored = {code: row for row, code in enumerate(columns["code"])}
        for _, row in zip(rows, checked.rows(name), strict=False):  # `merge` puts the sent rows first
            at = stored.get(row["code"], len(columns["code"]))
            for title, value in row.items():
                columns[title][at : at + 1] = [value]
        tables[name] = columns
    return replace(dataset, tables=tables, warnings=checked.warnings)
