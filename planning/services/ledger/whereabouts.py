"""Where loaders are, and when they were out of service, by their own reports."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import F, Q, Window
from django.db.models.functions import RowNumber

from planning.models import Entry
from planning.models.ledger import Entries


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


def positions_in(entries: Entries) -> dict[str, Position]:
    turn = Window(RowNumber(), partition_by="loader", order_by=[F("time").desc(), F("id").desc()])
    last = entries.filter(x__isnull=False).annotate(turn=turn).filter(Q(turn=1))
    return {row[0]: Position._make(row[1:]) for row in last.values_list("loader", "x", "y", "time")}


def last_positions(plant_id: int, since: datetime, **narrowed: Any) -> dict[str, Position]:
    """The outcome of a line puts its loader at that location's entrance."""
    return positions_in(Entry.objects.filter(plant=plant_id, time__gte=since, **narrowed).standing())


def outages_in(entries: Entries) -> list[Outage]:
    """A breakdown lasts until its `until` or the loader's next repair, whichever comes first."""
    found = defaultdict[str, list[Outage]](list)
    for entry in entries.filter(kind__in=(Entry.Kind.BREAKDOWN, Entry.Kind.REPAIRED)):
        if entry.kind == Entry.Kind.BREAKDOWN:
            found[entry.loader].append(Outage(entry, entry.until))
            continue
        for outage in found[entry.loader]:
            if outage.covers(entry.time):
                outage.until = entry.time
    return [outage for own in found.values() for outage in own]
