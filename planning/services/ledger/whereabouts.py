"""Where loaders are, and when they are out of service."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import F, OuterRef, Q, QuerySet, Subquery

from planning.models import Entry, Opening
from planning.models.ledger import Entries
from plant.models import Plant, rows_of

PREFIX = "report-"  # with an entry's number: the code of a dated row that follows from it


def entry_of(code: str) -> int | None:
    """The number of the entry that a row follows from."""
    found = re.fullmatch(rf"{PREFIX}([0-9]{{1,18}})(-[0-9]+)?", code)
    return int(found[1]) if found else None


class Position(NamedTuple):
    x: float
    y: float
    time: datetime


@dataclass
class Outage:
    entry: Entry
    until: datetime | None

    def covers(self, moment: datetime) -> bool:
        return self.entry.time <= moment and (self.until is None or moment < self.until)

    def end_by(self, moment: datetime | None) -> None:
        self.until = min(filter(None, (self.until, moment)), default=None)

    def as_closure(self) -> dict[str, Any]:
        entry = self.entry
        span = {"from": entry.time, "until": self.until}
        return {"code": f"{PREFIX}{entry.pk}", "loader": entry.loader, **span, "note": entry.note}


class Fleet:
    """A plant's loaders, or one of them, from some moment on. Of earlier entries it reads each loader's last."""

    def __init__(self, plant: Plant, since: datetime, loader: str | None, last_entry: int | None) -> None:
        self.plant, self.since, self.loader = plant, since, loader
        entries = Entry.objects.filter(plant=plant)
        self._entries: Entries = (entries if last_entry is None else entries.filter(pk__lte=last_entry)).standing(
            last_entry
        )

    @cached_property
    def positions(self) -> dict[str, Position]:
        """The outcome of a line puts its loader at that location's entrance."""
        last = self._of_each(self._own.filter(time__gte=self.since, x__isnull=False).reverse())
        return {row[0]: Position._make(row[1:]) for row in last.values_list("loader", "x", "y", "time")}

    @cached_property
    def outages(self) -> list[Outage]:
        """A breakdown lasts until its `until`, the loader's next repair, or the end that its closure was given."""
        breakdowns, repairs = (self._own.filter(kind=kind) for kind in (Entry.Kind.BREAKDOWN, Entry.Kind.REPAIRED))
        later = Q(time__gt=OuterRef("time")) | Q(pk__gt=OuterRef("pk"))
        repair = Subquery(repairs.filter(later, time__gte=OuterRef("time")).values("time")[:1])
        recent = self._entries.filter(kind=Entry.Kind.BREAKDOWN, time__gte=self.since)
        recent = recent if self.loader is None else recent.filter(loader=self.loader)
        earlier = self._of_each(breakdowns.filter(time__lt=self.since).reverse())
        found = [one for entries in (earlier, recent) for one in entries.annotate(repaired_at=repair)]
        if not found:
            return []
        codes = [f"{PREFIX}{entry.pk}" for entry in found]
        ends = dict(rows_of(self.plant, "closures").filter(code__in=codes).values_list("code", "until"))
        void_before = Opening.objects.filter(plant=self.plant).values_list("reports_from", flat=True).first()
        outages = []
        for entry, code in zip(found, codes, strict=True):
            outage = Outage(entry, entry.until)
            outage.end_by(entry.repaired_at)
            outage.end_by(ends.get(code))
            is_void = void_before and entry.time < void_before and code not in ends
            if not is_void and (outage.until is None or outage.until > max(entry.time, self.since)):
                outages.append(outage)
        return outages

    def broken_down(self, moment: datetime) -> dict[str, Outage]:
        return {one.entry.loader: one for one in self.outages if one.covers(moment)}

    def closed(self, moment: datetime) -> set[str]:
        """Taken out of use by a dispatcher or by master data."""
        covering = Q(**{"from__lte": moment}) & (Q(until=None) | Q(until__gt=moment))
        rows = rows_of(self.plant, "closures").filter(covering, loader__isnull=False)
        return {loader for code, loader in rows.values_list("code", "loader__code") if entry_of(code) is None}

    @property
    def _own(self) -> Entries:
        return self._entries.filter(loader=OuterRef("loader"))

    def _of_each(self, own: Entries) -> QuerySet[Entry]:
        """Each loader's first among these entries."""
        loaders = rows_of(self.plant, "loaders").order_by().annotate(loader=F("code"))
        loaders = loaders if self.loader is None else loaders.filter(code=self.loader)
        firsts = loaders.annotate(first=Subquery(own.values("pk")[:1])).values_list("first", flat=True)
        return Entry.objects.filter(pk__in=[pk for pk in firsts if pk])
