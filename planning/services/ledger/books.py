"""What entries come to: stock moved, cargo aboard, and demands and orders fulfilled."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry
from planning.services.ledger.inference import outcomes_in
from planning.services.ledger.work import LOAD, TAKE, UNLOAD

Shelf = tuple[str, str]  # location, resource
Need = tuple[str, str]  # table, code
Listener = Callable[[Entry, Shelf, float, Need | None], None]  # told of each move, and each hand-over for a need
NOT_FOUND = "not found"  # what a short loading writes off, if the books have it


class Move(NamedTuple):
    time: datetime
    entry: int
    quantity: float  # on a shelf, what is taken is negative
    mark: str = ""  # of the row that it fulfils, as that stood then; on a shelf, `NOT_FOUND`


class Books:
    """The result does not depend on the order in which reports came. Of several on one task, the latest counts."""

    def __init__(self) -> None:
        self.moves = defaultdict[Shelf, list[Move]](list)
        self.credits = defaultdict[Need, list[Move]](list)
        self.holds = defaultdict[tuple[str, str], dict[str, float]](dict)  # by loader and resource, then by need

    def book(self, entries: Iterable[Entry], listener: Listener = lambda *told: None) -> None:
        """Add the standing entries about the plans of one start. Earlier starts must come first."""
        _Posting(self, list(entries), listener).post()

    @property
    def aboard(self) -> dict[tuple[str, str], float]:
        """By loader and resource."""
        return {key: total for key, hold in self.holds.items() if (total := sum(hold.values())) > TOLERANCE_QTY}

    def as_json(self) -> dict[str, Any]:
        dated = {
            name: [[*key, [[move.time.isoformat(), *move[1:]] for move in moves]] for key, moves in table.items()]
            for name, table in (("moves", self.moves), ("credits", self.credits))
        }
        return dated | {"holds": [[*key, list(hold.items())] for key, hold in self.holds.items() if hold]}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Books":
        books = cls()
        for name, table in (("moves", books.moves), ("credits", books.credits)):
            for first, second, moves in stored[name]:
                table[first, second] = [Move(datetime.fromisoformat(time), *rest) for time, *rest in moves]
        books.holds.update({(loader, resource): dict(hold) for loader, resource, hold in stored["holds"]})
        return books


class _Posting:
    def __init__(self, books: Books, entries: list[Entry], listener: Listener) -> None:
        self.books, self.outcomes, self.tell = books, outcomes_in(entries), listener
        self.receipts = [entry for entry in entries if entry.kind == Entry.Kind.RECEIVED]
        self.received = defaultdict[Shelf, float](float)  # what no load has yet taken as its purchase
        self.credited = defaultdict[tuple[str, str, str], float](float)

    def post(self) -> None:
        for entry in (one for one in self.receipts if not one.loader):
            self._receive(entry, entry.quantity or 0.0)
        ways = {LOAD: self._load, UNLOAD: self._unload, TAKE: self._take}
        for entry in sorted(self.outcomes.values(), key=self._turn):
            ways.get(entry.action, self._make)(entry, entry.quantity or 0.0)
        for entry in (one for one in self.receipts if one.loader):  # of the cargo that no task has unloaded
            hold = self.books.holds[entry.loader, entry.resource]
            self._move(entry, (entry.location, entry.resource), _draw(hold, list(hold), entry.quantity or 0.0))

    def _turn(self, entry: Entry) -> tuple[datetime, bool, int]:
        """As planned. An unloading waits for its loadings, which another plan may have had later."""
        loads = (self.outcomes.get(load[0]) for load in entry.links.get("loads", ()))
        own = entry.planned_at or entry.time
        time = max([own, *(load.planned_at or own for load in loads if load)])
        return time, time > own, entry.task or 0

    def _move(self, entry: Entry, shelf: Shelf, quantity: float, not_found: float = 0.0) -> None:
        """`not_found` is a part of what is taken."""
        for part, mark in ((quantity + not_found, ""), (-not_found, NOT_FOUND)):
            if abs(part) > TOLERANCE_QTY:
                self.books.moves[shelf].append(Move(entry.time, entry.pk, part, mark))
        if abs(quantity) > TOLERANCE_QTY:
            self.tell(entry, shelf, quantity, None)

    def _credit(self, entry: Entry, table: str, code: str, quantity: float) -> None:
        mark = next((mark for *need, mark in entry.links.get("marks", ()) if need == [table, code]), "")
        self.books.credits[table, code].append(Move(entry.time, entry.pk, quantity, mark))

    def _receive(self, entry: Entry, quantity: float) -> None:
        """Goods that were announced take the place of their row in `arrivals`."""
        self._move(entry, (entry.location, entry.resource), quantity)
        for table, code, _ in entry.links.get("fulfils", ()):
            self._credit(entry, table, code, quantity)
        if not entry.links.get("fulfils"):
            self.received[entry.location, entry.resource] += quantity

    def _buy(self, entry: Entry, resource: str, quantity: float) -> None:
        """A purchase that is taken has come, whether or not its receipt is reported."""
        known = min(self.received[entry.location, resource], quantity)
        self.received[entry.location, resource] -= known
        self._move(entry, (entry.location, resource), quantity - known)

    def _load(self, entry: Entry, quantity: float) -> None:
        gone = quantity
        if entry.kind == Entry.Kind.SHORT:  # what it did not find is written off, unless that was never made
            unmade = sum(self._unmade(subject, share) for subject, share in entry.links.get("made", ()))
            gone = max((entry.planned_quantity or 0.0) - unmade, quantity)
        for resource, share in entry.links.get("bought", ()):
            self._buy(entry, resource, min(share, gone))
        others, most = entry.links.get("collects", ()), entry.links.get("collected", gone)
        self._fetch(entry, entry.location, gone, others, most, not_found=gone - quantity)
        hold, need = self.books.holds[entry.loader, entry.resource], entry.need or entry.demand
        if quantity > TOLERANCE_QTY:
            hold[need] = hold.get(need, 0.0) + quantity

    def _unmade(self, subject: str, share: float) -> float:
        made = self.outcomes.get(subject)
        return min((made.planned_quantity or 0.0) - (made.quantity or 0.0), share) if made else share

    def _fetch(
        self, entry: Entry, location: str, quantity: float, loaders: Iterable[str], most: float, not_found: float = 0.0
    ) -> None:
        """Up to `most` of it from the cargo of these loaders."""
        taken = 0.0
        for loader in loaders:
            hold = self.books.holds[loader, entry.resource]
            taken += _draw(hold, list(hold), min(quantity, most) - taken)
        self._move(entry, (location, entry.resource), taken - quantity, min(not_found, quantity - taken))

    def _unload(self, entry: Entry, quantity: float) -> None:
        """No more than is aboard, but a loading that nobody reported is taken to have been done."""
        hold = self.books.holds[entry.loader, entry.resource]
        meant = self._brought_for(entry) if entry.kind == Entry.Kind.DONE else quantity
        handled = _draw(hold, [entry.need, entry.demand], meant)
        for subject, location, planned, collects in entry.links["loads"]:
            if subject not in self.outcomes and (share := min(planned, quantity - handled)) > TOLERANCE_QTY:
                self._fetch(entry, location, share, collects, share)
                handled += share
        handled += _draw(hold, list(hold), min(entry.links.get("aboard", 0.0), quantity - handled))
        self._bring(entry, handled, entry.demand)

    def _brought_for(self, unloading: Entry) -> float:
        """As planned, less what its own loadings lacked: other cargo aboard may be for the same need."""
        lacking = sum(
            max(planned - (load.quantity or 0.0), 0.0)
            for subject, _location, planned, _collects in unloading.links["loads"]
            if (load := self.outcomes.get(subject))
        )
        return max((unloading.planned_quantity or 0.0) - lacking, unloading.quantity or 0.0)

    def _take(self, entry: Entry, quantity: float) -> None:
        [(table, code, _planned)] = entry.links["fulfils"]
        self._move(entry, (entry.location, entry.resource), -quantity)
        self._credit(entry, table, code, quantity)

    def _make(self, entry: Entry, quantity: float) -> None:
        if share := quantity and quantity / (entry.planned_quantity or quantity):
            for resource, planned in entry.links.get("bought", ()):
                self._buy(entry, resource, planned * share)
            for resource, planned in entry.links["inputs"]:
                self._move(entry, (entry.location, resource), -planned * share)
        self._bring(entry, quantity, entry.subject)

    def _bring(self, entry: Entry, quantity: float, carrier: str) -> None:
        """A carrier's share of an order is credited once, over however many trips it comes."""
        shares = defaultdict[Need, float](float)
        for table, code, share in entry.links["fulfils"]:
            shares[table, code] += share
        for (table, code), share in shares.items():
            key = (entry.subject if code == carrier else carrier, table, code)
            if (credit := min(quantity, share - self.credited[key])) > TOLERANCE_QTY:
                self.credited[key] += credit
                self._credit(entry, table, code, credit)
                self.tell(entry, (entry.location, entry.resource), credit, (table, code))
                quantity -= credit
        self._move(entry, (entry.location, entry.resource), quantity)


def _draw(hold: dict[str, float], needs: Iterable[str], wanted: float) -> float:
    """Take cargo off a loader, from these needs in turn. Gives how much there was."""
    taken = 0.0
    for need in needs:
        if need in hold and wanted > taken:
            share = min(hold[need], wanted - taken)
            hold[need], taken = hold[need] - share, taken + share
            if hold[need] <= TOLERANCE_QTY:
                del hold[need]
    return taken


def within_stock(moves: list[Move], listed: Iterable[Move]) -> list[Move]:
    """A shelf's moves, of which none writes off more than lay there then. Later goods must not pay for it."""
    return [move._replace(mark="") for move in bounded(moves, listed) if abs(move.quantity) > TOLERANCE_QTY]


def bounded(moves: list[Move], listed: Iterable[Move]) -> Iterator[Move]:
    """The same with their marks, and with the write-offs that come to nothing."""
    stock = 0.0
    for move, is_listed in sorted(
        [*((move, False) for move in moves), *((move, True) for move in listed)], key=_shelf_turn
    ):
        quantity = max(move.quantity, min(-stock, 0.0)) if move.mark == NOT_FOUND else move.quantity
        stock += quantity
        if not is_listed:
            yield move._replace(quantity=quantity)


def _shelf_turn(pair: tuple[Move, bool]) -> tuple[datetime, int, str]:
    return pair[0].time, pair[0].entry, pair[0].mark
