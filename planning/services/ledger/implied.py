"""The dated rows that follow from reports. Their codes name the entry, so that none is ever applied twice."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry, Plan
from planning.services.ledger.present import Present
from planning.services.ledger.progress import Progress, need_of
from planning.services.ledger.whereabouts import PREFIX, entry_of
from planning.services.ledger.work import LOAD
from planning.services.snapshots import load_snapshot
from plant.models import rows_of

Row = dict[str, Any]
BLOCKED_FOR = timedelta(minutes=15)  # unless the report says until when
DATED = ("closures", "corrections", "cancellations")


def implied_changes(plan: Plan, progress: Progress | None = None) -> dict[str, dict[str, list[Row]]]:
    """As the bulk API takes them, for all reports on the plan so far: applying them again changes nothing.

    A breakdown closes its loader, a blocked visit closes its docks, and a short load writes off what was not there.
    What strays have moved is corrected. Stored rows whose entry has since been reversed or superseded are deleted.
    """
    progress, plant = progress or Progress(plan), plan.plant
    outages = Present(plant).fleet(plan.start).outages
    outcomes = sorted((*progress.outcomes.values(), *progress.strays), key=lambda entry: entry.pk)
    stored_places = [entry for entry in outcomes if entry.loader and _is_stored(progress, entry.location)]
    rows = {
        "closures": [
            *(one.as_closure() for one in outages if one.entry.loader in progress.sheet.loader_names),
            *blockages(stored_places),
        ],
        "corrections": [*_write_offs(stored_places), *_moved_by_strays(progress)],
        "cancellations": list(_met_by_strays(progress)),
    }
    planned = load_snapshot(plan)
    stored = {
        name: {*rows_of(plant, name).filter(code__startswith=PREFIX).values_list("code", flat=True)}
        | {*planned.columns(name)["code"]}
        for name in DATED
    }
    numbers = {entry_of(code) for codes in stored.values() for code in codes} - {None}
    entries = plant.ledger.filter(pk__in=numbers).with_reversals()
    own = set(entries.filter(Q(plan_start=plan.start) | Q(is_reversed=True)).values_list("pk", flat=True))
    gone = {
        name: [{"code": code} for code in sorted(codes - {row["code"] for row in rows[name]}) if entry_of(code) in own]
        for name, codes in stored.items()
    }
    parts = {"upsert": {name: [_as_json(row) for row in table] for name, table in rows.items()}, "delete": gone}
    filled = {part: {name: table for name, table in tables.items() if table} for part, tables in parts.items()}
    return {part: tables for part, tables in filled.items() if tables}


def blockages(entries: Iterable[Entry]) -> Iterator[Row]:
    """A closure of the docks for each visit that is blocked."""
    visits = set()
    for entry in entries:
        if entry.kind == Entry.Kind.BLOCKED and entry.loader and (visit := (entry.location, entry.time)) not in visits:
            visits.add(visit)
            span = {"from": entry.time, "until": entry.until or entry.time + BLOCKED_FOR, "note": entry.note}
            yield {"code": f"{PREFIX}{entry.pk}", "location": entry.location, **span}


def _write_offs(entries: Iterable[Entry]) -> Iterator[Row]:
    for entry in entries:
        if entry.kind == Entry.Kind.SHORT and entry.action == LOAD and "#" not in entry.resource:
            yield _correction(f"{PREFIX}{entry.pk}", entry, (entry.quantity or 0) - (entry.planned_quantity or 0))


def _moved_by_strays(progress: Progress) -> Iterator[Row]:
    """Stock that was taken for an own demand. Hauls for production stay in the plan, as done by another."""
    numbers = Counter[int]()
    diverted = [(progress.outcomes[subject], share) for subject, share in progress.diverted.items()]
    for entry, quantity in (*((entry, entry.quantity) for entry in progress.strays), *diverted):
        is_own = entry.need in ("", entry.demand) and "#" not in entry.resource
        if entry.action == LOAD and quantity and is_own and _is_stored(progress, entry.location):
            numbers[entry.pk] += 1
            yield _correction(f"{PREFIX}{entry.pk}-{numbers[entry.pk]}", entry, -quantity)


def _met_by_strays(progress: Progress) -> Iterator[Row]:
    """A demand cannot ask for nothing, so one that they bring in full is called off."""
    demands = progress.sheet.scenario.demands
    wanted = dict(zip(demands.code, demands.quantity.tolist(), strict=True)) if progress.strays else {}
    wanted |= progress.sheet.seen.unrelieved
    numbers = Counter[int]()
    for need, entry in {need_of(entry): entry for entry in reversed(progress.strays)}.items():
        if need in wanted and progress.covered.get(need, 0.0) >= wanted[need] - TOLERANCE_QTY:
            numbers[entry.pk] += 1
            yield {"code": f"{PREFIX}{entry.pk}-{numbers[entry.pk]}", "demand": need, "time": entry.time}


def _is_stored(progress: Progress, location: str) -> bool:
    """Not one of the places where a loader has halted or holds cargo."""
    return location in progress.sheet.place_names and location not in progress.sheet.cargo_places


def _correction(code: str, entry: Entry, quantity: float) -> Row:
    return {
        "code": code,
        "location": entry.location,
        "resource": entry.resource,
        "quantity": quantity,
        "time": entry.time,
    }


def _as_json(row: Row) -> Row:
    return {name: value.isoformat() if isinstance(value, datetime) else value for name, value in row.items()}
