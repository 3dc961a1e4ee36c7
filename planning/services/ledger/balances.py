"""Stock, and the progress of demands and orders, as master data and the ledger give them together."""

from collections import defaultdict
from typing import Any

from django.db.models import Sum

from planning.engine.plan import CRUMB
from planning.services.ledger.books import Books
from planning.services.ledger.clock import plant_now
from planning.services.ledger.implied import entry_of
from planning.services.ledger.opening import counting
from plant.database import consistent_read
from plant.models import Plant, rows_of

Row = dict[str, Any]
SHELF = ("location__code", "resource__code")


def current_stock(plant: Plant) -> list[Row]:
    """By location and resource, and then what is aboard. `stored` has the arrivals and corrections up to now."""
    stored, now = defaultdict[tuple[str, str], float](float), plant_now(plant)
    with consistent_read():
        books = Books(counting(plant))
        for rows in (rows_of(plant, "stock"), rows_of(plant, "arrivals").filter(time__lte=now)):
            for location, resource, quantity in rows.order_by().values_list(*SHELF).annotate(Sum("quantity")):
                stored[location, resource] += quantity
        corrections = rows_of(plant, "corrections").filter(time__lte=now).values_list("code", *SHELF, "quantity")
        for code, location, resource, quantity in corrections:
            if entry_of(code) is None:
                stored[location, resource] += quantity
    moved = defaultdict(float, books.gains)
    for shelf, takes in books.takes.items():
        moved[shelf] -= sum(quantity for _, quantity in takes)
    shelves = sorted(stored.keys() | {shelf for shelf, change in moved.items() if change > CRUMB})
    return [
        *(_stock(location, "", kind, stored[location, kind], moved[location, kind]) for location, kind in shelves),
        *(_stock("", loader, kind, 0.0, quantity) for (loader, kind), quantity in sorted(books.aboard.items())),
    ]


def _stock(location: str, loader: str, resource: str, stored: float, moved: float) -> Row:
    where = {"location": location, "loader": loader, "resource": resource}
    return where | {"stored": stored, "moved": moved, "quantity": max(round(stored + moved, 9), 0.0)}


def current_progress(plant: Plant) -> list[Row]:
    """Of the orders, and then of the demands."""
    rows = []
    with consistent_read():
        fulfilled = Books(counting(plant)).fulfilled
        for kind, table in (("order", "orders"), ("demand", "demands")):
            for code, location, resource, quantity in rows_of(plant, table).values_list("code", *SHELF, "quantity"):
                done = fulfilled[table].get(code, 0.0)
                figures = {"quantity": quantity, "done": done, "open": max(round(quantity - done, 9), 0.0)}
                rows.append({"kind": kind, "code": code, "location": location, "resource": resource, **figures})
    return rows
