"""Applying actuals: master data as the present has it, for a full planning to start from."""

from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.files.scenario import ABOARD
from planning.models import Baseline, Entry, Nightly, Plan
from planning.services.ledger.books import Shelf
from planning.services.ledger.clock import plant_now
from planning.services.ledger.implied import blockages
from planning.services.ledger.present import Present
from planning.services.ledger.whereabouts import Position
from plant.counts import NEEDS
from plant.models import Plant
from plant.tables import TABLES, Dataset
from plant.tables.in_progress import holdable_codes

Row = dict[str, Any]
POSITION_HOLDS = timedelta(hours=2)  # after that a loader is taken to be back at its own place
UNDER_WAY_FOR = timedelta(hours=24)  # after its last report. A plant that is silent for longer is a copy or a demo
NEVER = datetime.max.replace(tzinfo=UTC)


def next_baseline(plant: Plant) -> Baseline:
    """All that is known so far, not yet saved. The plan starts after the last report, and now if work is under way."""
    present, now = Present(plant), plant_now(plant)
    reports = plant.ledger.filter(time__gte=plant.start).standing().reverse().values_list("time", flat=True)
    kinds = (kind for kind in Entry.Kind if kind not in (Entry.Kind.POSITION, Entry.Kind.REVERSAL))
    times = [reports.filter(kind=kind).first() for kind in kinds] if present.last_entry else []
    latest, start = max(filter(None, times), default=None), plant.start
    if latest:
        latest = max(latest, now) if now - latest < UNDER_WAY_FOR else latest
        start = latest.replace(microsecond=0) + timedelta(seconds=1)
    if (counted_at := present.counts.stock_counted_at) and counted_at > start:
        start = counted_at.replace(microsecond=0) + timedelta(seconds=bool(counted_at.microsecond))
    nightly = Nightly.objects.filter(plant=plant).first()
    expired_before = nightly.expired_before(start) if nightly else None
    known = {"last_entry": present.last_entry, "revision": plant.revision}
    return Baseline(plant=plant, start=start, expired_before=expired_before, **known)


def baseline_of(plan: Plan) -> Baseline:
    """That of the full planning from which a plan descends. The first release kept none if nothing was reported."""
    family = Plan.objects.filter(plant=plan.plant_id, start=plan.start)
    rows = {row[0]: row[1:] for row in family.values_list("pk", "parent", "run__at_s", "created_at")}
    parent, at_s, made_at = rows[plan.pk]
    while at_s is not None and parent in rows:
        parent, at_s, made_at = rows[parent]
    kept = Baseline.objects.filter(plant=plan.plant_id, start=plan.start, made_at__lte=made_at).order_by("pk").last()
    return kept or Baseline(plant=plan.plant, start=plan.start, last_entry=0)


def with_actuals(dataset: Dataset, baseline: Baseline) -> Dataset:
    present, start = Present(baseline.plant, baseline.last_entry), baseline.start
    has_reports = bool(baseline.last_entry or Present(baseline.plant).last_entry)
    if not (has_reports or present.counts.stock_counted_at or baseline.expired_before):
        return dataset
    rows = {name: list(dataset.rows(name)) for name in ("locations", "loaders", "stock", *NEEDS)}
    rows["arrivals"] = present.arrivals(dataset.rows("arrivals"))
    rows["corrections"] = present.corrections(dataset.rows("corrections"))
    rows["cancellations"] = present.unreported(dataset.rows("cancellations"))
    rows["closures"] = present.unreported(dataset.rows("closures"))
    _close(rows, present, start)
    _fulfil(rows, present, baseline.expired_before)
    known = holdable_codes(dataset.tables)
    _move_stock(rows, present, known)
    _place_loaders(rows, present, known, present.fleet(start - POSITION_HOLDS).positions)
    return with_rows(replace(dataset, settings={**dataset.settings, "start": start}), rows)


def count_expired(dataset: Dataset, baseline: Baseline) -> int:
    """The demands that `with_actuals` leaves out although they are still open."""
    if not (before := baseline.expired_before):
        return 0
    present, cancelled = Present(baseline.plant, baseline.last_entry), set(dataset.columns("cancellations")["demand"])
    old = (row for row in dataset.rows("demands") if row["due"] < before and row["code"] not in cancelled)
    return sum(present.open("demands", row) > TOLERANCE_QTY for row in old)


def with_rows(dataset: Dataset, rows: dict[str, list[Row]]) -> Dataset:
    """With these tables in place of its own. Cells that a row lacks have their default."""
    tables = {
        name: {column.name: [row.get(column.name, column.default) for row in table] for column in TABLES[name].columns}
        for name, table in rows.items()
    }
    return replace(dataset, tables={**dataset.tables, **tables})


def _close(rows: dict[str, list[Row]], present: Present, start: datetime) -> None:
    loaders, locations = ({row["code"] for row in rows[table]} for table in ("loaders", "locations"))
    rows["closures"] += [one.as_closure() for one in present.fleet(start).outages if one.entry.loader in loaders]
    blocked = present.plant.ledger.filter(kind=Entry.Kind.BLOCKED, time__gte=start - UNDER_WAY_FOR)
    entries = [one for one in blocked.standing(present.last_entry) if one.pk <= present.last_entry]
    rows["closures"] += [row for row in blockages(entries) if row["until"] > start and row["location"] in locations]


def _fulfil(rows: dict[str, list[Row]], present: Present, expired_before: datetime | None) -> None:
    for table, column in NEEDS.items():
        for row in rows[table]:
            row["quantity"] = present.open(table, row)
        since = expired_before if table == "demands" else None
        over = {
            row["code"] for row in rows[table] if row["quantity"] <= TOLERANCE_QTY or (since and row["due"] < since)
        }
        rows[table] = [row for row in rows[table] if row["code"] not in over]
        rows["cancellations"] = [row for row in rows["cancellations"] if row[column] not in over]


def _move_stock(rows: dict[str, list[Row]], present: Present, resources: set[str]) -> None:
    """A take beyond all that is listed leaves the shelf empty."""
    locations, takes = {row["code"] for row in rows["locations"]}, {}
    for (location, resource), moves in present.moves.items():
        takes[location, resource] = sorted((move.time, -move.quantity) for move in moves if move.quantity < 0)
        gained = sum(move.quantity for move in moves if move.quantity > 0)
        if gained and location in locations and resource in resources:
            rows["stock"].append({"location": location, "resource": resource, "quantity": gained})
    lots = defaultdict[Shelf, list[Row]](list)
    for row in (*rows["stock"], *rows["arrivals"], *rows["corrections"]):
        if (shelf := (row["location"], row["resource"])) in takes and row["quantity"] > 0:
            lots[shelf].append(row)
    for shelf, there in lots.items():
        for time, quantity in takes[shelf]:
            for lot in sorted(there, key=lambda lot: _turn(lot, time)):
                share = min(quantity, lot["quantity"])
                lot["quantity"], quantity = round(lot["quantity"] - share, 9), quantity - share
    rows["corrections"] = [row for row in rows["corrections"] if row["quantity"]]
    rows["stock"] = [row for row in rows["stock"] if row["quantity"] or "#" not in row["resource"]]


def _turn(lot: Row, time: datetime) -> tuple[bool, datetime, datetime]:
    """What could be had at the time, and of that what must go soonest."""
    comes, goes = lot.get("time") or time, lot.get("collect_by") or NEVER
    return not comes <= time <= goes, goes if comes <= time else NEVER, comes


def _place_loaders(
    rows: dict[str, list[Row]], present: Present, resources: set[str], positions: dict[str, Position]
) -> None:
    """Loaders start where they last were, unless they must return to their own place. Their cargo lies there too."""
    places = {}
    for row in rows["loaders"]:
        at = positions.get(row["code"])
        places[row["code"]] = {"x": at.x, "y": at.y} if at else {"x": row["x"], "y": row["y"]}
        if not row["returns"]:
            row.update(places[row["code"]])
    locations = {row["code"] for row in rows["locations"]}
    for (loader, resource), quantity in present.aboard.items():
        if loader in places and resource in resources:
            if (code := loader + ABOARD) not in locations:
                locations.add(code)
                rows["locations"].append({"code": code, "kind": "warehouse", **places[loader]})
            rows["stock"].append({"location": code, "resource": resource, "quantity": quantity})
