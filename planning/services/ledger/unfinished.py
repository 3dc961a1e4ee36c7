"""Work in progress in a dataset: the resources PRODUCT#STEP and their stock, which master data cannot have."""

from collections.abc import Callable
from dataclasses import replace
from itertools import compress

from plant.tables import Dataset

NAMING = {"resources": "code", "stock": "resource"}  # the column by which each table names a resource


def with_its_resources(dataset: Dataset) -> Dataset:
    """A batch in stock weighs and handles like its product, and cannot be bought."""
    batches = {code for code in dataset.columns("stock")["resource"] if "#" in code}
    if not (codes := sorted(batches.difference(dataset.columns("resources")["code"]))):
        return dataset
    products = {row["code"]: row for row in dataset.rows("resources")}
    unbought = dict.fromkeys(("lead_time_h", "receiving", "price"))
    rows = [products[code.partition("#")[0]] | unbought | {"code": code} for code in codes]
    columns = {name: [*cells, *(row[name] for row in rows)] for name, cells in dataset.columns("resources").items()}
    return replace(dataset, tables={**dataset.tables, "resources": columns})


def sparing_unfinished(dataset: Dataset, change: Callable[[Dataset], Dataset]) -> Dataset:
    """Make a change whose checks would refuse work in progress. It stays, as long as its product and place do."""
    if not any("#" in code for code in dataset.columns("resources")["code"]):
        return change(dataset)
    stored = {}
    for table, column in NAMING.items():
        kept = ["#" not in code for code in dataset.columns(table)[column]]
        stored[table] = {name: list(compress(cells, kept)) for name, cells in dataset.columns(table).items()}
    changed = change(replace(dataset, tables={**dataset.tables, **stored}))
    products, places = (set(changed.columns(table)["code"]) for table in ("resources", "locations"))
    rows = [
        row
        for row in dataset.rows("stock")
        if "#" in row["resource"] and row["resource"].partition("#")[0] in products and row["location"] in places
    ]
    stock = {name: [*cells, *(row[name] for row in rows)] for name, cells in changed.columns("stock").items()}
    return with_its_resources(replace(changed, tables={**changed.tables, "stock": stock}))
