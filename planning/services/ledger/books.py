"""What entries come to: stock moved, cargo aboard, and demands and orders fulfilled."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from planning.engine.plan import CRUMB
from planning.models import Entry
from planning.models.ledger import OUTCOMES, Entries
from planning.services.ledger.worksheet import LOAD, UNLOAD

Shelf = tuple[str, str]  # location, resource


class Books:
    """The result does not depend on the order in which reports came. Of several on one task, the latest counts."""

    def __init__(self, entries: Entries) -> None:
        self._outcomes = {entry.subject: entry for entry in entries.filter(kind__in=OUTCOMES)}
        self.gains = defaultdict[Shelf, float](float)
        self.takes = defaultdict[Shelf, list[tuple[datetime, float]]](list)
        self.fulfilled = {table: defaultdict[str, float](float) for table in ("demands", "orders")}
        self._holds = defaultdict[tuple[str, str], dict[str, float]](lambda: defaultdict(float))
        self._credited = defaultdict[tuple[object, ...], float](float)
        for entry in sorted(self._outcomes.values(), key=lambda one: (one.plan_start, one.planned_at, one.task or 0)):
            {LOAD: self._load, UNLOAD: self._unload}.get(entry.action, self._make)(entry, entry.quantity or 0.0)

    @property
    def aboard(self) -> dict[tuple[str, str], float]:
        """By loader and resource."""
        return {key: total for key, hold in self._holds.items() if (total := sum(hold.values())) > CRUMB}

    def _load(self, entry: Entry, quantity: float) -> None:
        # What a short load did not find is written off.
        gone = (entry.planned_quantity or 0.0) if entry.kind == Entry.Kind.SHORT else quantity
        self._fetch(entry, entry.location, gone, entry.links.get("collects", ()))
        self._holds[entry.loader, entry.resource][entry.demand] += quantity

    def _fetch(self, entry: Entry, location: str, quantity: float, from_loaders: Iterable[str]) -> None:
        for loader in from_loaders:
            hold = self._holds[loader, entry.resource]
            for demand, held in hold.items():
                hold[demand], quantity = max(held - quantity, 0.0), max(quantity - held, 0.0)
        self.takes[location, entry.resource].append((entry.time, quantity))

    def _unload(self, entry: Entry, quantity: float) -> None:
        """No more than is aboard, but a loading that nobody reported is taken to have been done."""
        hold = self._holds[entry.loader, entry.resource]
        handled = min(quantity, hold[entry.demand])
        hold[entry.demand] -= handled
        for subject, location, planned, collects in entry.links["loads"]:
            if subject not in self._outcomes and (share := min(planned, quantity - handled)) > CRUMB:
                self._fetch(entry, location, share, collects)
                handled += share
        self._bring(entry, handled, entry.demand)

    def _make(self, entry: Entry, quantity: float) -> None:
        for resource, planned in entry.links["inputs"] if quantity else ():
            used = planned * quantity / (entry.planned_quantity or quantity)
            self.takes[entry.location, resource].append((entry.time, used))
        self._bring(entry, quantity, entry.subject)

    def _bring(self, entry: Entry, quantity: float, carrier: str) -> None:
        """A carrier's share of an order is credited once, over however many trips it comes."""
        shares = defaultdict[tuple[str, str], float](float)
        for table, code, share in entry.links["fulfils"]:
            shares[table, code] += share
        for (table, code), share in shares.items():
            key = (entry.plan_start, entry.subject if code == carrier else carrier, table, code)
            credit = max(min(quantity, share - self._credited[key]), 0.0)
            self._credited[key] += credit
            self.fulfilled[table][code] += credit
            quantity -= credit
        if quantity > CRUMB:
            self.gains[entry.location, entry.resource] += quantity
