"""Reading the books at a cost that does not grow with the ledger: from the last closing, and the entries since."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from datetime import datetime

from django.db import transaction
from django.db.models import Q, QuerySet

from planning.models import Closing, Entry
from planning.models.ledger import OUTCOMES, WORK, Entries
from planning.services.ledger.books import Books, Move
from planning.services.ledger.counts import MARKED_BY, Counts
from plant.database import consistent_read
from plant.models import Plant, rows_of
from plant.services import lock_plant

KEPT = 8  # a late report spoils the closings since its plan, and the next is made from the one before
BOOKED = (*WORK, Entry.Kind.RECEIVED)


def last_entry_of(plant_id: int) -> int:
    return Entry.objects.filter(plant=plant_id).order_by("-plant", "-pk").values_list("pk", flat=True).first() or 0


def read_books(plant: Plant, counts: Counts, last_entry: int) -> Books:
    """As they stood at an entry: a later reversal does not reach back."""
    closing = _usable(plant, last_entry).first()
    books = Books.from_json(closing.books) if closing else Books()
    for start in _starts(plant, closing.before if closing else None):
        books.book(booked(plant, counts, start, last_entry))
    return books


def close_books(plant: Plant) -> None:
    """Sum up the reports on plans that start before the published one, unless that is done. No writer waits for it."""
    with consistent_read():
        last_entry = last_entry_of(plant.pk)
        before = plant.plans.filter(is_published=True).values_list("start", flat=True).first()
        since = _usable(plant, last_entry).values_list("before", flat=True).first()
        if before is None or next(_starts(plant, since), before) >= before:
            return
        closing = _closing(plant, before, last_entry)
        revision = Plant.objects.values_list("revision", flat=True).get(pk=plant.pk)
    with transaction.atomic():
        lock_plant(plant.pk)
        newer = plant.ledger.filter(pk__gt=last_entry).values_list("kind", "plan_start")
        is_spoilt = any(
            kind == Entry.Kind.REVERSAL or (kind in BOOKED and start and start < before) for kind, start in newer
        )
        if not is_spoilt and Plant.objects.filter(pk=plant.pk, revision=revision).exists():
            closing.save()
            old = list(plant.closings.order_by("-pk").values_list("pk", flat=True)[KEPT:])
            plant.closings.filter(pk__in=old).delete()


def spoil_closings(entry: Entry, about: Entry) -> None:
    """`about` is the new entry itself, or the one that it reverses. The caller has the plant's lock."""
    if about.kind in BOOKED:
        closings = Closing.objects.filter(plant=entry.plant_id, before__gt=about.plan_start, spoilt_by=None)
        closings.update(spoilt_by=entry.pk)


def _usable(plant: Plant, last_entry: int) -> QuerySet[Closing]:
    unspoilt = Q(spoilt_by=None) | Q(spoilt_by__gt=last_entry)
    return Closing.objects.filter(unspoilt, plant=plant, last_entry__lte=last_entry).order_by("-before", "-pk")


def _starts(plant: Plant, since: datetime | None) -> Iterator[datetime]:
    """Those of the plans that have entries, each found by one look into the index."""
    starts = Entry.objects.filter(plant=plant).order_by("plan_start").values_list("plan_start", flat=True)
    start = starts.filter(plan_start__gte=since).first() if since else starts.filter(plan_start__isnull=False).first()
    while start:
        yield start
        start = starts.filter(plan_start__gt=start).first()


def booked(plant: Plant, counts: Counts, start: datetime, last_entry: int) -> list[Entry]:
    moving = Q(kind__in=(*OUTCOMES, Entry.Kind.RECEIVED)) | Q(implies__isnull=False)
    entries: Entries = Entry.objects.filter(moving, plant=plant, plan_start=start).standing(last_entry)
    since = counts.opening.reports_from
    return [entry for entry in entries if entry.pk <= last_entry and (since is None or entry.time >= since)]


def _closing(plant: Plant, before: datetime, last_entry: int) -> Closing:
    counts, earlier = Counts(plant), _usable(plant, last_entry).first()
    books, until = (Books.from_json(earlier.books), earlier.until) if earlier else (Books(), None)
    summing = _Summing(plant, counts)
    for start in _starts(plant, earlier.before if earlier else None):
        if start >= before:
            break
        books.book(entries := booked(plant, counts, start, last_entry))
        until = max(filter(None, (until, *(entry.time for entry in entries))), default=None)
        summing.sum_up(books)
    return Closing(plant=plant, before=before, until=until, last_entry=last_entry, books=books.as_json())


class _Summing:
    """Drops what counts have superseded and what was for rows that are gone, and adds up the moves that are alike."""

    def __init__(self, plant: Plant, counts: Counts) -> None:
        self.counts = counts
        self.needs = {
            (table, code) for table in MARKED_BY for code in rows_of(plant, table).values_list("code", flat=True)
        }
        self.windows = defaultdict[tuple[str, str], list[datetime]](list)  # when lots that expire come and go
        expiring = rows_of(plant, "arrivals").exclude(collect_by=None)
        for location, resource, *span in expiring.values_list("location__code", "resource__code", "time", "collect_by"):
            self.windows[location, resource] = sorted([*self.windows[location, resource], *span])

    def sum_up(self, books: Books) -> None:
        for shelf, moves in list(books.moves.items()):
            edges = self.windows.get(shelf, [])
            moves = self.counts.moves_since(shelf, moves)
            books.moves[shelf] = _summed(moves, lambda move: (move.quantity > 0, bisect_left(edges, move.time)))  # noqa: B023
        for need, credits in list(books.credits.items()):
            kept = credits if need in self.needs else []
            books.credits[need] = _summed(kept, lambda move: (move.mark, self.counts.side_of(need, move)))  # noqa: B023
        for table in (books.moves, books.credits):
            for key in [key for key, moves in table.items() if not moves]:
                del table[key]


def _summed(moves: list[Move], kind_of: Callable[[Move], Hashable]) -> list[Move]:
    """Each sum is dated like the latest of its moves."""
    kinds = defaultdict(list)
    for move in moves:
        kinds[kind_of(move)].append(move)
    return [max(alike)._replace(quantity=sum(move.quantity for move in alike)) for alike in kinds.values()]
