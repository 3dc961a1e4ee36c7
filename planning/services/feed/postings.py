"""Keeping the journal of postings level with the ledger, and reading it from a cursor.

Reports come late, are corrected and are reversed, and one changes what others come to. So the books of each plan with
new entries are drawn up again, and whatever differs from the postings that stand is posted.
"""

from collections.abc import Hashable, Iterator, Sequence
from copy import copy
from datetime import datetime
from typing import Any, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry, Journal, Posting
from planning.services.feed.drafts import Drafts, identity
from planning.services.ledger.books import Books
from planning.services.ledger.closing import booked, read_books
from planning.services.ledger.counts import Counts
from planning.services.ledger.present import Present
from plant.models import Plant

ENTRIES_AT_ONCE = 20_000


class UnknownCursor(Exception):
    pass


class Page(NamedTuple):
    results: list[Posting]
    cursor: int
    more: bool


def read_postings(plant: Plant, after: int, most: int) -> Page:
    """Raises `UnknownCursor`."""
    is_level = post_new_entries(plant)
    found = list(plant.postings.filter(number__gte=after)[: most + 2])
    if after and not found:
        message = _("There is no posting %d. Is this the cursor of another plant, or was a backup restored?")
        raise UnknownCursor(message % after)
    later = [one for one in found if one.number > after]
    shown = later[:most]
    return Page(shown, shown[-1].number if shown else after, len(later) > most or not is_level)


def post_new_entries(plant: Plant) -> bool:
    """Whether that was all of them. No reporter waits for this.

    Entries are written under the plant's lock, so one with a lower id cannot be committed after one that is seen here.
    """
    journal = Journal.objects.filter(plant=plant).first() or Journal.objects.get_or_create(plant=plant)[0]
    newer = Entry.objects.filter(plant=plant, pk__gt=journal.last_entry).order_by("pk")
    if not (ids := list(newer.values_list("pk", flat=True)[:ENTRIES_AT_ONCE])):
        return True
    new = newer.filter(pk__lte=ids[-1]).exclude(kind=Entry.Kind.POSITION).order_by()
    undone = Entry.objects.filter(plant=plant, key__in=new.filter(kind=Entry.Kind.REVERSAL).values("reverses"))
    starts = {
        start for some in (new, undone.order_by()) for start in some.values_list("plan_start", flat=True) if start
    }
    postings = list(_corrections(plant, journal, starts, ids[-1]))
    for number, posting in enumerate(postings, journal.last_posting + 1):
        posting.plant, posting.number = plant, number
    with transaction.atomic():
        unmoved = Journal.objects.filter(plant=plant, last_entry=journal.last_entry)
        if not unmoved.update(
            last_entry=ids[-1], last_posting=journal.last_posting + len(postings), cargo=journal.cargo
        ):
            return False  # another reader was quicker, and may have seen less
        Posting.objects.bulk_create(postings, batch_size=1000)
    return len(ids) < ENTRIES_AT_ONCE


def _corrections(plant: Plant, journal: Journal, changed: set[datetime], last_entry: int) -> Iterator[Posting]:
    """Brings the journal's cargo up to date, through which one plan's reports bear on the next one's."""
    counts, cargo, aboard, differs = Counts(plant), journal.cargo, list[Any](), False
    for start in sorted(changed | set(map(datetime.fromisoformat, cargo))):
        before = cargo.get(start.isoformat(), aboard)
        if differs or start in changed:
            books, drafts = Books.from_json({"moves": [], "credits": [], "holds": aboard}), Drafts()
            entries = booked(plant, counts, start, last_entry)
            books.book(entries, drafts.note)
            standing, drafted = _standing(list(plant.postings.filter(plan_start=start))), drafts.finished(entries)
            if losses := [draft for draft in drafted if draft.kind == Posting.Kind.LOSS]:
                written_off = _written_off(plant, counts, books, losses, last_entry)
                for loss in losses:
                    if (entry := drafts.short_entries[loss.subject]) in written_off:
                        loss.quantity = written_off[entry]
                    elif entry <= journal.last_entry:  # a count has since hidden what lay there, so it stays as posted
                        old = standing.get(identity(loss))
                        loss.quantity = max(loss.quantity, old.quantity if old else 0.0)
            yield from _differences(standing, [draft for draft in drafted if abs(draft.quantity) > TOLERANCE_QTY])
            cargo[start.isoformat()] = [
                [*key, [list(part) for part in hold]] for *key, hold in books.as_json()["holds"]
            ]
        aboard = cargo[start.isoformat()]
        differs = aboard != before


def _written_off(plant: Plant, counts: Counts, own: Books, losses: list[Posting], last_entry: int) -> dict[int, float]:
    """`own` has the reports on the plan of these losses. Those on earlier plans have moved the shelves too."""
    shelves = {(loss.location, loss.resource) for loss in losses}
    books = read_books(plant, counts, last_entry, before=losses[0].plan_start)
    for shelf in shelves:
        books.moves[shelf] += own.moves[shelf]
    return Present.by(plant, counts, books).losses(shelves)


def _standing(posted: Sequence[Posting]) -> dict[Hashable, Posting]:
    reversed_numbers = {one.reverses for one in posted}
    return {identity(one): one for one in posted if not one.reverses and one.number not in reversed_numbers}


def _differences(standing: dict[Hashable, Posting], drafts: Sequence[Posting]) -> Iterator[Posting]:
    fresh = []
    for draft in drafts:
        if (old := standing.get(identity(draft))) and abs(old.quantity - draft.quantity) <= TOLERANCE_QTY:
            del standing[identity(draft)]
        else:
            fresh.append(draft)
    for old in reversed(standing.values()):
        reversal = copy(old)
        reversal.pk, reversal.reverses, reversal.quantity = None, old.number, -old.quantity
        yield reversal
    yield from fresh
