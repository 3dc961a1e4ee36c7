"""Stock, and the progress of demands and orders, as rows."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.services.ledger.clock import plant_now
from planning.services.ledger.on_site import book_on_site
from planning.services.ledger.present import Present, dated_rows
from planning.services.ledger.summing import close_books
from plant.counts import NEEDS, stock_totals
from plant.database import consistent_read
from plant.models import Plant, rows_of

Row = dict[str, Any]


def current_stock(plant: Plant) -> list[Row]:
    """By location and resource, and then what is aboard. `stored` has the arrivals and corrections up to now."""
    book_on_site(plant)
    close_books(plant)
    with consistent_read():
        present, stored = Present(plant), defaultdict(float, stock_totals(plant))
        now = plant_now(plant)
        arrivals, corrections = (
            dated_rows(rows_of(plant, table).filter(time__lte=now), "time") for table in ("arrivals", "corrections")
        )
        for row in (*present.arrivals(arrivals), *present.corrections(corrections)):
            stored[row["location"], row["resource"]] += row["quantity"]
        moved = defaultdict(float, {shelf: sum(one.quantity for one in own) for shelf, own in present.moves.items()})
        aboard = present.aboard
    shelves = sorted(stored.keys() | {shelf for shelf, change in moved.items() if change > TOLERANCE_QTY})
    counted = {shelf: count.time if (count := present.counts.of("stock", *shelf)) else None for shelf in shelves}
    return [
        *(_stock(at, "", kind, stored[at, kind], moved[at, kind], counted[at, kind]) for at, kind in shelves),
        *(_stock("", loader, kind, 0.0, quantity, None) for (loader, kind), quantity in sorted(aboard.items())),
    ]


def _stock(location: str, loader: str, resource: str, stored: float, moved: float, counted_at: datetime | None) -> Row:
    where = {"location": location, "loader": loader, "resource": resource, "counted_at": counted_at}
    return where | {"stored": stored, "moved": moved, "quantity": max(round(stored + moved, 9), 0.0)}


def current_progress(plant: Plant) -> list[Row]:
    """Of the orders, and then of the demands."""
    book_on_site(plant)
    close_books(plant)
    with consistent_read():
        present = Present(plant)
        rows = rows_of(plant, "cancellations").values("code", "demand__code", "order__code")
        cancelled = {(table, row[f"{NEEDS[table]}__code"]) for row in present.unreported(rows) for table in NEEDS}
        return [
            row
            | {"kind": kind, "done": present.done(table, row), "open": present.open(table, row)}
            | {"is_cancelled": (table, row["code"]) in cancelled}
            for table, kind in reversed(NEEDS.items())
            for row in dated_rows(rows_of(plant, table), "due")
        ]


def overdue_at(plant: Plant, start: datetime, expired_before: datetime | None) -> tuple[int, int]:
    """How many demands and orders a plan with this start would have, and how many of them would be overdue."""
    dues = [
        row["due"]
        for row in current_progress(plant)
        if row["open"] > TOLERANCE_QTY and not row["is_cancelled"]
        if not (expired_before and row["kind"] == "demand" and row["due"] < expired_before)
    ]
    return len(dues), sum(due < start for due in dues)
