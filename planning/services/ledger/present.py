"""What is true now. Plannings, the nightly job and every page ask here, so that they cannot disagree.

a shelf       its stock at its time of count, the arrivals and corrections dated since, and the reports since
a need        its stored quantity, less the deliveries reported since that quantity was given
cargo         what is reported loaded and not unloaded. A count changes it only on paper: `counted_cargo`
a loader      out from a breakdown until its repair, and during its closures; where it last reported
a plan's work `progress.Progress`: the same reports, laid over that plan's tasks
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from planning.services.ledger.books import NOT_FOUND, Books, Move, Shelf, bounded, within_stock
from planning.services.ledger.closing import last_entry_of, read_books
from planning.services.ledger.counts import NEVER_COUNTED, Counts
from planning.services.ledger.whereabouts import Fleet, entry_of
from plant.models import TABLE_OF, Plant, rows_of
from plant.references import resource_code
from plant.tables.in_progress import split_code

Row = Mapping[str, Any]


class Present:
    """Read it within `consistent_read`. With `last_entry`, it is what was known when that was the newest."""

    def __init__(self, plant: Plant, last_entry: int | None = None) -> None:
        self.plant, self._as_of = plant, last_entry

    @classmethod
    def by(cls, plant: Plant, counts: Counts, books: Books) -> "Present":
        """By these books alone."""
        present = cls(plant)
        present.counts, present._books = counts, books
        return present

    @cached_property
    def last_entry(self) -> int:
        return last_entry_of(self.plant.pk) if self._as_of is None else self._as_of

    @cached_property
    def counts(self) -> Counts:
        return Counts(self.plant)

    @cached_property
    def _books(self) -> Books:
        return read_books(self.plant, self.counts, self.last_entry) if self.last_entry else Books()

    @cached_property
    def moves(self) -> dict[Shelf, list[Move]]:
        """What was reported taken from each shelf and put there since it was counted."""
        since = {shelf: self.counts.moves_since(shelf, moves) for shelf, moves in self._books.moves.items()}
        if short := {shelf for shelf, moves in since.items() if any(move.mark == NOT_FOUND for move in moves)}:
            listed = self._listed(short)
            since |= {shelf: within_stock(since[shelf], listed[shelf]) for shelf in short}
        return {shelf: moves for shelf, moves in since.items() if moves}

    def losses(self, shelves: set[Shelf]) -> dict[int, float]:
        """By each short loading since the count: what it wrote off of goods that are known to have come."""
        listed = self._listed(shelves, with_arrivals=False)
        return {
            move.entry: move.quantity
            for shelf in shelves
            for move in bounded(self.counts.moves_since(shelf, self._books.moves[shelf]), listed[shelf])
            if move.mark == NOT_FOUND
        }

    def _listed(self, shelves: set[Shelf], *, with_arrivals: bool = True) -> dict[Shelf, list[Move]]:
        """What master data puts on these shelves, and takes off."""
        products = {split_code(resource)[0] for _, resource in shelves}
        narrowed = {"location__code__in": {at for at, _ in shelves}, "resource__code__in": products}
        listed = defaultdict[Shelf, list[Move]](list)
        stock = rows_of(self.plant, "stock").filter(**narrowed)
        for location, resource, quantity in stock.values_list("location__code", resource_code("stock"), "quantity"):
            listed[location, resource].append(Move(*NEVER_COUNTED, quantity))
        arrivals, corrections = (
            dated_rows(rows_of(self.plant, table).filter(**narrowed), "time") for table in ("arrivals", "corrections")
        )
        for row in (*self.arrivals(arrivals if with_arrivals else ()), *self.corrections(corrections)):
            listed[row["location"], row["resource"]].append(Move(row["time"], 0, row["quantity"]))
        return listed

    @property
    def aboard(self) -> dict[tuple[str, str], float]:
        """By loader and resource."""
        return self._books.aboard

    @property
    def holds(self) -> Mapping[tuple[str, str], Mapping[str, float]]:
        """The same, by what it was loaded for."""
        return self._books.holds

    def fleet(self, since: datetime, loader: str | None = None) -> Fleet:
        return Fleet(self.plant, since, loader, self._as_of)

    def done(self, table: str, row: Row) -> float:
        """How much of a stored demand or order is delivered, or of an arrival received."""
        credits = self._books.credits.get(need := (table, row["code"]))
        return sum(one.quantity for one in self.counts.credits_since(need, credits, row)) if credits else 0.0

    def open(self, table: str, row: Row) -> float:
        done = self.done(table, row)
        return max(round(row["quantity"] - done, 9), 0.0) if done else row["quantity"]

    def arrivals(self, rows: Iterable[Row]) -> list[dict[str, Any]]:
        """Those that no count has in it, less what is reported as received."""
        since = (row for row in rows if not self.counts.supersede(row))
        return [{**row, "quantity": self.open("arrivals", row)} for row in since]

    def corrections(self, rows: Iterable[Row]) -> list[dict[str, Any]]:
        """Those that neither a count nor the reports have in them."""
        return [row for row in self.unreported(rows) if not self.counts.supersede(row)]

    def unreported(self, rows: Iterable[Row]) -> list[dict[str, Any]]:
        """Dated rows, without those that a replan has made of reports."""
        numbered = [(entry_of(row["code"]), row) for row in rows]
        numbers = {number for number, _ in numbered if number}
        own = set(self.plant.ledger.filter(pk__in=numbers).values_list("pk", flat=True)) if numbers else set()
        return [dict(row) for number, row in numbered if number not in own]


def dated_rows(stored: QuerySet[Any], time: str) -> list[dict[str, Any]]:
    names = ("code", "location", "resource", "quantity", time)
    values = stored.values_list("code", "location__code", resource_code(TABLE_OF[stored.model]), "quantity", time)
    return [dict(zip(names, row, strict=True)) for row in values]
