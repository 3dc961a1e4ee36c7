"""Making a closing: summing up the reports on earlier plans, so that they need not be read again."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import datetime
from itertools import takewhile

from django.db import transaction

from planning.models import Closing, Entry
from planning.services.ledger.books import Books, Move
from planning.services.ledger.closing import BOOKED, booked, last_entry_of, plan_starts, usable_closings
from planning.services.ledger.counts import MARKED_BY, Counts
from planning.services.ledger.present import Present
from planning.services.ledger.spent_rows import drop_spent_rows
from plant.database import consistent_read
from plant.models import Plant, rows_of
from plant.services import lock_plant

KEPT = 8  # and a few older ones. A late report spoils those since its plan; the next is made from the one before


def close_books(plant: Plant) -> None:
    """Sum up the reports on plans that start before the published one, unless that is done. No writer waits for it."""
    before = plant.plans.filter(is_published=True).values_list("start", flat=True).first()
    since = usable_closings(plant, last_entry_of(plant.pk)).values_list("before", flat=True).first()
    starts = list(takewhile(lambda start: start < before, plan_starts(plant, since))) if before else []
    if len(starts) > KEPT:  # as after an upgrade. Each day's sums would read them again
        drop_spent_rows(plant)
    if before and starts:
        for step in (*_thinned(starts[1:], before), before):  # what is cut short, or spoilt, is not all done again
            _close_before(plant, step)


def _close_before(plant: Plant, before: datetime) -> None:
    with consistent_read():
        last_entry = last_entry_of(plant.pk)
        if usable_closings(plant, last_entry).filter(before__gte=before).exists():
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
            older = list(plant.closings.order_by("-pk").values_list("pk", "before", "spoilt_by")[KEPT:])
            sound = {time: pk for pk, time, spoilt_by in older if not spoilt_by}
            kept = {sound[time] for time in _thinned(sound, before)}
            plant.closings.filter(pk__in=[pk for pk, *_rest in older if pk not in kept]).delete()


def _thinned(times: Iterable[datetime], now: datetime) -> list[datetime]:
    """The earliest of those that are 1 day old, 2 to 3, 4 to 7 and so on, in the order of time."""
    return sorted({(now - time).days.bit_length(): time for time in sorted(times, reverse=True)}.values())


def _closing(plant: Plant, before: datetime, last_entry: int) -> Closing:
    counts, earlier = Counts(plant), usable_closings(plant, last_entry).first()
    books, until = (Books.from_json(earlier.books), earlier.until) if earlier else (Books(), None)
    summing = _Summing(plant, counts)
    for start in plan_starts(plant, earlier.before if earlier else None):
        if start >= before:
            break
        books.book(entries := booked(plant, counts, start, last_entry))
        until = max(filter(None, (until, *(entry.time for entry in entries))), default=None)
        summing.sum_up(books)
    return Closing(plant=plant, before=before, until=until, last_entry=last_entry, books=books.as_json())


class _Summing:
    """Drops what counts have superseded and what was for rows that are gone, and adds up the moves that are alike."""

    def __init__(self, plant: Plant, counts: Counts) -> None:
        self.plant, self.counts = plant, counts
        self.needs = {
            (table, code) for table in MARKED_BY for code in rows_of(plant, table).values_list("code", flat=True)
        }
        self.windows = defaultdict[tuple[str, str], list[datetime]](list)  # when lots that expire come and go
        expiring = rows_of(plant, "arrivals").exclude(collect_by=None)
        for location, resource, *span in expiring.values_list("location__code", "resource__code", "time", "collect_by"):
            self.windows[location, resource] = sorted([*self.windows[location, resource], *span])

    def sum_up(self, books: Books) -> None:
        since = Present.by(self.plant, self.counts, books).moves
        books.moves.clear()
        for shelf, moves in since.items():
            edges = self.windows.get(shelf, [])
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
