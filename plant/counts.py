"""Telling the planning app that quantities were sent. Master data itself knows no time but the start."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, cast

from django.db.models import Sum
from django.dispatch import Signal

from plant.models import Plant, rows_of
from plant.references import resource_code
from plant.tables import TABLES, Dataset, Mistake, Refused
from plant.tables.words import phrase

NEEDS = {"demands": "demand", "orders": "order"}  # each table, and the column by which a cancellation names its rows
COUNTED = ("stock", *NEEDS, "corrections", "cancellations")  # the tables whose rows a count is about
Key = tuple[str, str]  # a location and a resource, or a code and ""

# Both are sent in the transaction that writes the rows.
quantities_sent = Signal()  # with `plant`, `sent` and `before`. A receiver answers with what it has replaced, as JSON
quantities_withdrawn = Signal()  # with `plant`, such an answer as `replaced`, and the `revision` that the write left


@dataclass(frozen=True, kw_only=True)
class Sent:
    """What a write named, whether or not that differed from the stored rows."""

    tables: Collection[str] = ()  # whole ones; `settings` stands for the start
    rows: Mapping[str, Collection[Key]] = field(default_factory=dict)
    counted_at: datetime | None = None  # of the stock, if the sender says so

    def has(self, table: str) -> bool:
        return table in self.tables or bool(self.rows.get(table))

    def as_json(self) -> dict[str, Any]:
        return {"tables": list(self.tables), "rows": {name: sorted(keys) for name, keys in self.rows.items()}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Sent":
        rows = {name: {(first, second) for first, second in keys} for name, keys in stored.get("rows", {}).items()}
        return cls(tables=stored["tables"], rows=rows)


EVERYTHING = Sent(tables=tuple(TABLES))


@dataclass(frozen=True)
class Before:
    start: datetime
    stock: dict[Key, float]
    cancelled: dict[tuple[str, str], datetime]  # when each cancelled demand or order was due, by table and code


@contextmanager
def announcing(plant: Plant, sent: Sent) -> Iterator[dict[str, Any]]:
    """Write inside this, with the plant's lock held. What it gives is then filled with what undoing the write needs."""
    if sent.counted_at and not sent.has("stock"):
        message = phrase("A time of count needs stock to come with it.")
        raise Refused([Mistake("stock", None, "counted_at", sent.counted_at.isoformat(), message)])
    replaced: dict[str, Any] = {}
    if not any(map(sent.has, ("stock", *NEEDS))):
        yield replaced
        return
    start = Plant.objects.values_list("start", flat=True).get(pk=plant.pk)
    before = Before(start, stock_totals(plant) if sent.has("stock") else {}, cancelled_needs(plant))
    yield replaced
    written = Plant.objects.get(pk=plant.pk)
    for _receiver, answer in quantities_sent.send(Plant, plant=written, sent=sent, before=before):
        replaced |= cast(dict[str, Any], answer)


def keys_in(dataset: Dataset, table: str, positions: Iterable[int]) -> set[Key]:
    columns = dataset.columns(table)
    if table == "stock":
        return {(columns["location"][at], columns["resource"][at]) for at in positions}
    return {(columns["code"][at], "") for at in positions}


def stock_totals(plant: Plant) -> dict[Key, float]:
    shelves = rows_of(plant, "stock").order_by().values_list("location__code", resource_code("stock"))
    return {(location, resource): total for location, resource, total in shelves.annotate(Sum("quantity"))}


def cancelled_needs(plant: Plant) -> dict[tuple[str, str], datetime]:
    rows = rows_of(plant, "cancellations").values_list("demand__code", "demand__due", "order__code", "order__due")
    return {
        ("demands", demand) if demand else ("orders", order): demand_due or order_due
        for demand, demand_due, order, order_due in rows
    }
