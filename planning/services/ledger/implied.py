"""The dated rows that follow from reports. Their codes name the entry, so that none is ever applied twice."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from planning.engine.plan import CRUMB
from planning.models import Entry, Plan
from planning.services.ledger.opening import counting
from planning.services.ledger.progress import Progress
from planning.services.ledger.whereabouts import Outage, outages_in
from planning.services.ledger.worksheet import LOAD, UNLOAD
from plant.models import rows_of

Row = dict[str, Any]
BLOCKED_FOR = timedelta(minutes=15)  # unless the report says until when
PREFIX = "report-"
DATED = ("closures", "corrections", "cancellations")


def entry_of(code: str) -> int | None:
    """The number of the entry that a row follows from."""
    found = re.fullmatch(rf"{PREFIX}([0-9]{{1,18}})(-[0-9]+)?", code)
    return int(found[1]) if found else None


def closure_of(outage: Outage, stored_until: datetime | None) -> Row | None:
    """An end that a dispatcher has given the stored closure holds too. None if the loader was never out."""
    entry = outage.entry
    until = min(filter(None, (outage.until, stored_until)), default=None)
    if until and until <= entry.time:
        return None
    return {
        "code": f"{PREFIX}{entry.pk}",
        "loader": entry.loader,
        "from": entry.time,
        "until": until,
        "note": entry.note,
    }


def implied_changes(plan: Plan) -> dict[str, dict[str, list[Row]]]:
    """As the bulk API takes them, for all reports on the plan so far: applying them again changes nothing.

    A breakdown closes its loader, a blocked visit closes its docks, and a short load writes off what was not there.
    Stored rows whose entry has since been reversed or superseded are deleted.
    """
    progress, plant = Progress(plan), plan.plant
    ends = dict(rows_of(plant, "closures").filter(code__startswith=PREFIX).values_list("code", "until"))
    known = progress.sheet.loader_names
    out = [one for one in outages_in(counting(plant)) if one.entry.loader in known]
    closures = [row for one in out if (row := closure_of(one, ends.get(f"{PREFIX}{one.entry.pk}")))]
    rows: dict[str, list[Row]] = {name: [] for name in DATED} | {"closures": closures}
    for table, row in (*_from_outcomes(progress), *_from_strays(progress)):
        rows[table].append(row)
    stored = {
        name: set(rows_of(plant, name).filter(code__startswith=PREFIX).values_list("code", flat=True)) for name in DATED
    }
    numbers = {entry_of(code) for codes in stored.values() for code in codes} - {None}
    own = set(plant.ledger.filter(pk__in=numbers, plan_start=plan.start).values_list("pk", flat=True))
    gone = {
        name: [{"code": code} for code in sorted(codes - {row["code"] for row in rows[name]}) if entry_of(code) in own]
        for name, codes in stored.items()
    }
    parts = {"upsert": {name: [_as_json(row) for row in table] for name, table in rows.items()}, "delete": gone}
    filled = {part: {name: table for name, table in tables.items() if table} for part, tables in parts.items()}
    return {part: tables for part, tables in filled.items() if tables}


def _from_outcomes(progress: Progress) -> Iterator[tuple[str, Row]]:
    visits = set()
    for entry in sorted((*progress.outcomes.values(), *progress.strays), key=lambda entry: entry.pk):
        if not entry.loader or not _is_stored(progress, entry.location):
            continue
        if entry.kind == Entry.Kind.BLOCKED and (visit := (entry.location, entry.time)) not in visits:
            visits.add(visit)
            span = {"from": entry.time, "until": entry.until or entry.time + BLOCKED_FOR, "note": entry.note}
            yield "closures", {"code": f"{PREFIX}{entry.pk}", "location": entry.location, **span}
        elif entry.kind == Entry.Kind.SHORT and entry.action == LOAD and "#" not in entry.resource:
            lacking = (entry.planned_quantity or 0) - (entry.quantity or 0)
            yield "corrections", _missing(f"{PREFIX}{entry.pk}", entry, entry.location, lacking)


def _from_strays(progress: Progress) -> Iterator[tuple[str, Row]]:
    """A demand that was met in full by a trip that the plan no longer has is called off, and its stock is gone."""
    demands = progress.sheet.scenario.demands
    wanted = dict(zip(demands.code, demands.quantity.tolist(), strict=True)) if progress.strays else {}
    matched = {entry.subject for entry in progress.outcomes.values()} | progress.sheet.by_subject.keys()
    for entry in progress.strays:
        if entry.action != UNLOAD or abs(wanted.get(entry.demand, -1) - (entry.quantity or 0)) > CRUMB:
            continue
        loads = entry.links["loads"]
        if all(subject not in matched and _is_stored(progress, location) for subject, location, *_ in loads):
            yield "cancellations", {"code": f"{PREFIX}{entry.pk}", "demand": entry.demand, "time": entry.time}
            for number, (_, location, quantity, _) in enumerate(loads, 1):
                yield "corrections", _missing(f"{PREFIX}{entry.pk}-{number}", entry, location, quantity)


def _is_stored(progress: Progress, location: str) -> bool:
    """Not one of the places where a loader has halted or holds cargo."""
    return location in progress.sheet.place_names and location not in progress.sheet.cargo_places


def _missing(code: str, entry: Entry, location: str, quantity: float) -> Row:
    return {"code": code, "location": location, "resource": entry.resource, "quantity": -quantity, "time": entry.time}


def _as_json(row: Row) -> Row:
    return {name: value.isoformat() if isinstance(value, datetime) else value for name, value in row.items()}
