"""What the books do with the reports on one plan, as postings that have no number yet."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cache
from typing import Any

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry, Operation, Posting, Supply
from planning.services.ledger.books import Need, Shelf
from planning.services.ledger.inference import outcomes_in
from planning.services.ledger.work import LOAD, MAKE, RECEIVE, TAKE, UNLOAD

Kind = Posting.Kind
_COMING = {RECEIVE: Kind.RECEIPT, LOAD: Kind.RECEIPT, UNLOAD: Kind.UNLOAD, MAKE: Kind.OUTPUT}
_GOING = {LOAD: Kind.LOAD, UNLOAD: Kind.LOAD, MAKE: Kind.CONSUMPTION}
_FULFILLED = {"demands": "demand", "orders": "order"}


def identity(posting: Posting) -> Hashable:
    return posting.subject, posting.kind, posting.location, posting.resource, posting.demand, posting.order


class Drafts:
    def __init__(self) -> None:
        self._drafts: dict[Hashable, Posting] = {}
        self._batches = cache(_batches)
        self.short_entries: dict[str, int] = {}  # by the subject of each loss

    def note(self, entry: Entry, shelf: Shelf, quantity: float, need: Need | None) -> None:
        """A listener of `Books.book`."""
        if need:
            self._add(entry, _COMING[entry.action], shelf, quantity, **{_FULFILLED[need[0]]: need[1]})
        elif entry.action == TAKE:
            [(table, code, _planned)] = entry.links["fulfils"]
            self._add(entry, Kind.CONSUMPTION, shelf, quantity, is_implied=True, **{_FULFILLED[table]: code})
        elif entry.action == RECEIVE and entry.loader:
            self._add(entry, Kind.UNLOAD, shelf, quantity)
        elif quantity > 0:
            # A purchase that is loaded or used has come, whether or not its receipt is reported.
            is_bought = entry.action == LOAD or (entry.action == MAKE and shelf[1] != entry.resource)
            self._add(
                entry, Kind.RECEIPT if is_bought else _COMING[entry.action], shelf, quantity, is_implied=is_bought
            )
        elif entry.action == LOAD and (lost := -quantity - (entry.quantity or 0.0)) > TOLERANCE_QTY:
            self._add(entry, Kind.LOAD, shelf, quantity + lost)
            self._add(entry, Kind.LOSS, shelf, -lost)
            self.short_entries[entry.subject] = entry.pk
        else:
            self._add(entry, _GOING[entry.action], shelf, quantity, is_implied=entry.action == UNLOAD)

    def finished(self, entries: Sequence[Entry]) -> list[Posting]:
        """With the confirmations of operations, in the order in which it all happened."""
        for entry in outcomes_in(entries).values():
            if entry.action == MAKE:
                product, step, orders = self._batches(entry.plan).get(entry.operation) or _as_reported(entry)
                shelf = entry.location, product
                self._add(entry, Kind.CONFIRMATION, shelf, entry.quantity or 0.0, step=step, orders=orders)
        return sorted(self._drafts.values(), key=lambda draft: draft.time)

    def _add(self, entry: Entry, kind: str, shelf: Shelf, quantity: float, **more: Any) -> None:
        if abs(quantity) <= TOLERANCE_QTY:
            return
        report = entry.proof or entry
        draft = Posting(kind=kind, location=shelf[0], resource=shelf[1], quantity=0.0, **more)
        draft.subject, draft.time, draft.loader = entry.subject, entry.time, entry.loader
        draft.plan_start, draft.report, draft.username = report.plan_start or entry.time, report.key, report.username
        draft.is_implied |= report is not entry
        self._drafts.setdefault(identity(draft), draft).quantity += quantity


Batch = tuple[str, int | None, dict[str, float]]  # a product, a step, and the share of each order


def _batches(plan: int | None) -> dict[int | None, Batch]:
    """By the number of each operation."""
    shares = defaultdict[int | None, dict[str, float]](dict)
    made = Supply.objects.filter(plan=plan or 0, batch__isnull=False).exclude(order="")
    for batch, order, quantity in made.values_list("batch", "order", "quantity"):
        shares[batch][order] = shares[batch].get(order, 0.0) + quantity
    operations = Operation.objects.filter(plan=plan or 0).values_list("number", "product", "step", "batch")
    return {number: (product, step, shares[batch]) for number, product, step, batch in operations}


def _as_reported(entry: Entry) -> Batch:
    """What an entry knows by itself, once its plan is deleted."""
    product, _, step = (entry.need or entry.resource).rpartition("#")
    orders = {code: share for table, code, share in entry.links.get("fulfils", ()) if table == "orders"}
    return (product.rstrip(), int(step), orders) if product else (entry.resource, None, orders)
