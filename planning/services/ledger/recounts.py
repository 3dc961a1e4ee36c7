"""Stock that is counted while a plan is under way. A replan keeps its plan's start, so this is a correction to it."""

from collections import defaultdict
from datetime import datetime

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Baseline, Plan
from planning.services.ledger.applying import with_rows
from planning.services.ledger.books import Books, Shelf
from planning.services.ledger.clock import plant_now, seconds_into
from planning.services.ledger.counts import Counts, Row
from planning.services.ledger.inference import entry_for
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
    planned, now, counted = load_snapshot(plan), plant_now(plan.plant), stock_totals(plan.plant)

    def time_of(row: Row) -> datetime | None:
        count = counts.of("stock", row["location"], row["resource"])
        return count.time if count and count.revision > baseline.revision else None

    def is_in_count(row: Row) -> bool:
        time = time_of(row)
        return bool(time and ("time" not in row or row["time"] < time or entry_of(row["code"]) or _is_ours(row, time)))

    places, kinds = set(dataset.columns("locations")["code"]), holdable_codes(dataset.tables)
    rows, expected = {}, defaultdict[Shelf, float](float)
    for table in ("stock", "arrivals", "corrections"):
        kept = [row for row in planned.rows(table) if is_in_count(row) and row["location"] in places]
        kept = [row for row in kept if row["resource"] in kinds]
        codes = {row["code"] for row in kept if "code" in row}
        rows[table] = [
            *kept,
            *(row for row in dataset.rows(table) if not is_in_count(row) and row.get("code") not in codes),
        ]
        for row in kept:
            if not entry_of(row.get("code", "")):  # the books have those
                expected[row["location"], row["resource"]] += row["quantity"]
    moves, taken = _as_carried_out(plan, now).moves, {row["code"] for row in rows["corrections"]}
    codes_free = (code for number in range(1, 2**31) if (code := f"{PREFIX}{number}") not in taken)
    for location, resource in sorted({*counted, *expected, *moves}):
        shelf = {"location": location, "resource": resource}
        if (time := time_of(shelf)) and time <= now and location in places and resource in kinds:
            own = moves[location, resource]
            moved = sum(move.quantity for move in own) - sum(
                move.quantity for move in counts.moves_since((location, resource), own)
            )
            found = counted.get((location, resource), 0.0) - expected[location, resource] - moved
            if abs(found) > TOLERANCE_QTY:
                rows["corrections"].append(
                    {"code": next(codes_free), **shelf, "quantity": round(found, 9), "time": time}
                )
    return with_rows(dataset, rows)


def _is_ours(row: Row, time: datetime) -> bool:
    return row["code"].startswith(PREFIX) and row["time"] == time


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
    for entry in (*reports, *silent):
        entry.implies, entry.pk = None, entry.pk or 0
    books = Books()
    books.book([*reports, *silent])
    return books
