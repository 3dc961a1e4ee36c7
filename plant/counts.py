"""Telling the planning app that quantities were sent. Master data itself knows no time but the start."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Sum
from django.dispatch import Signal

from plant.models import Plant, rows_of
from plant.tables import TABLES

NEEDS = {"demands": "demand", "orders": "order"}  # each table, and the column by which a cancellation names its rows
Key = tuple[str, str]  # a location and a resource, or a code and ""

quantities_sent = Signal()  # with `plant`, `sent` and `before`, in the transaction that writes them


@dataclass(frozen=True, kw_only=True)
class Sent:
    """What a write named, whether or not that differed from the stored rows."""

    tables: Collection[str] = ()  # whole ones; `settings` stands for the start
    rows: Mapping[str, Collection[Key]] = field(default_factory=dict)
    counted_at: datetime | None = None  # of the stock, if the sender says so

    def has(self, table: str) -> bool:
        return table in self.tables or bool(self.rows.get(table))


EVERYTHING = Sent(tables=tuple(TABLES))


@dataclass(frozen=True)
class Before:
    start: datetime
    stock: dict[Key, float]
    cancelled: dict[tuple[str, str], datetime]  # when each cancelled demand or order was due, by table and code


@contextmanager
def announcing(plant: Plant, sent: Sent) -> Iterator[None]:
    """Write inside this, with the plant's lock held."""
    if not any(map(sent.has, ("stock", *NEEDS))):
        yield
        return
    start = Plant.objects.values_list("start", flat=True).get(pk=plant.pk)
    before = Before(start, stock_totals(plant) if sent.has("stock") else {}, cancelled_needs(plant))
    yield
    quantities_sent.send(Plant, plant=Plant.objects.get(pk=plant.pk), sent=sent, before=before)


def stock_totals(plant: Plant) -> dict[Key, float]:
    shelves = rows_of(plant, "stock").order_by().values_list("location__code", "resource__code")
    return {(location, resource): total for location, resource, total in shelves.annotate(Sum("quantity"))}


def cancelled_needs(plant: Plant) -> dict[tuple[str, str], datetime]:
    rows = rows_of(plant, "cancellations").values_list("demand__code", "demand__due", "order__code", "order__due")
    return {
        ("demands", demand) if demand else ("orders", order): demand_due or order_due
        for demand, demand_due, order, order_due in rows
    }
