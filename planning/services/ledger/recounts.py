"""Stock that is counted while a plan is under way. A replan keeps its plan's start, so this is a correction to it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import count
from typing import Any

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Baseline, Plan
from planning.services.ledger.applying import with_rows
from planning.services.ledger.books import Books, Shelf
from planning.services.ledger.clock import plant_now, seconds_into
from planning.services.ledger.counts import Counts, Row
from planning.services.ledger.inference import entry_for
from planning.services.ledger.on_site import planned_takes
from planning.services.ledger.progress import Progress
from planning.services.ledger.whereabouts import entry_of
from planning.services.snapshots import load_snapshot
from plant.counts import stock_totals
from plant.tables import Dataset
from plant.tables.in_progress import holdable_codes

PREFIX = "count-"


def with_recounts(dataset: Dataset, plan: Plan, counts: Counts, baseline: Baseline) -> Dataset:
    """Shelves that were counted since the full planning are as the plan has them, but for what the count found."""
    if not counts.has_after("stock", baseline.revision):
        return dataset
    recount, planned = _Recount(dataset, counts, baseline), load_snapshot(plan)
    rows, expected = {}, defaultdict[Shelf, float](float)
    for table in ("stock", "arrivals", "corrections"):
        kept = [row for row in planned.rows(table) if recount.has_in_it(row)]
        codes = {row["code"] for row in kept if "code" in row}
        others = (row for row in dataset.rows(table) if not recount.has_in_it(row) and row.get("code") not in codes)
        rows[table] = [*kept, *others]
        for row in kept:
            if not entry_of(row.get("code", "")):  # the books have those
                expected[row["location"], row["resource"]] += row["quantity"]
    taken = {row["code"] for row in rows["corrections"]}
    free = (code for number in count(1) if (code := f"{PREFIX}{number}") not in taken)
    rows["corrections"] += [row | {"code": next(free)} for row in recount.differences(plan, expected)]
    return with_rows(dataset, rows)


class _Recount:
    """The counts that were taken after a full planning."""

    def __init__(self, dataset: Dataset, counts: Counts, baseline: Baseline) -> None:
        self.counts, self.revision = counts, baseline.revision
        self.places, self.kinds = set(dataset.columns("locations")["code"]), holdable_codes(dataset.tables)

    def time_of(self, location: str, resource: str) -> datetime | None:
        taken = self.counts.of("stock", location, resource)
        is_known = location in self.places and resource in self.kinds
        return taken.time if is_known and taken and taken.revision > self.revision else None

    def has_in_it(self, row: Row) -> bool:
        """Stock, earlier dated rows, and the corrections that replans have made of reports or of this count."""
        if not (time := self.time_of(row["location"], row["resource"])):
            return False
        if "time" not in row or row["time"] < time:
            return True
        return bool(entry_of(row["code"])) or (row["code"].startswith(PREFIX) and row["time"] == time)

    def differences(self, plan: Plan, listed: Mapping[Shelf, float]) -> Iterator[dict[str, Any]]:
        """Between each count and what the plan's data lists, as the work before the count has left that."""
        now, counted = plant_now(plan.plant), stock_totals(plan.plant)
        moves = _as_carried_out(plan, now).moves
        for shelf in sorted({*counted, *listed, *moves}):
            if (time := self.time_of(*shelf)) and time <= now:
                since = sum(move.quantity for move in self.counts.moves_since(shelf, moves[shelf]))
                expected = listed.get(shelf, 0.0) + sum(move.quantity for move in moves[shelf]) - since
                if abs(found := counted.get(shelf, 0.0) - expected) > TOLERANCE_QTY:
                    yield {"location": shelf[0], "resource": shelf[1], "quantity": round(found, 9), "time": time}


def _as_carried_out(plan: Plan, now: datetime) -> Books:
    """By the reports, and by the clock for loaders and work centres that send none."""
    progress, now_s = Progress(plan), seconds_into(plan, now)
    reports = [*progress.outcomes.values(), *progress.strays]
    reporting = {entry.loader or entry.location for entry in (*reports, *progress.started.values())}
    silent = [
        entry_for(plan, work, work.quantity, plan.clock.moment(work.end_s))
        for work in progress.sheet.by_subject.values()
        if (work.loader or work.location) not in reporting and work.end_s <= now_s
    ]
    silent += [entry for entry, _asked in planned_takes(plan, now)]
    for entry in (*reports, *silent):
        entry.implies, entry.pk = None, entry.pk or 0
    books = Books()
    books.book([*reports, *silent])
    return books
