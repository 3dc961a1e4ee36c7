"""Reading the books at a cost that does not grow with the ledger: from the last closing, and the entries since."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Q, QuerySet

from planning.models import Closing, Entry
from planning.models.ledger import OUTCOMES, WORK, Entries
from planning.services.ledger.books import Books
from planning.services.ledger.counts import Counts
from plant.models import Plant

BOOKED = (*WORK, Entry.Kind.RECEIVED)


def last_entry_of(plant_id: int) -> int:
    return Entry.objects.filter(plant=plant_id).order_by("-plant_id", "-pk").values_list("pk", flat=True).first() or 0


def read_books(plant: Plant, counts: Counts, last_entry: int, before: datetime | None = None) -> Books:
    """As they stood at an entry: a later reversal does not reach back. With `before`, of the earlier plans."""
    closings = usable_closings(plant, last_entry)
    closing = (closings.filter(before__lte=before) if before else closings).first()
    books = Books.from_json(closing.books) if closing else Books()
    for start in plan_starts(plant, closing.before if closing else None):
        if before and start >= before:
            break
        books.book(booked(plant, counts, start, last_entry))
    return books


def spoil_closings(entry: Entry, about: Entry) -> None:
    """`about` is the new entry itself, or the one that it reverses. The caller has the plant's lock."""
    if about.kind in BOOKED:
        closings = Closing.objects.filter(plant=entry.plant_id, before__gt=about.plan_start, spoilt_by=None)
        closings.update(spoilt_by=entry.pk)


def usable_closings(plant: Plant, last_entry: int) -> QuerySet[Closing]:
    unspoilt = Q(spoilt_by=None) | Q(spoilt_by__gt=last_entry)
    return Closing.objects.filter(unspoilt, plant=plant, last_entry__lte=last_entry).order_by("-before", "-pk")


def plan_starts(plant: Plant, since: datetime | None) -> Iterator[datetime]:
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
