"""Unreported work that a report proves to be done. The report carries it, and takes it along if it is reversed."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from planning.models import Entry, Plan
from planning.models.ledger import OUTCOMES
from planning.services.ledger.work import LOAD, Work

_FACTS = (
    *("kind", "subject", "action", "loader", "task", "operation", "location", "resource", "demand", "need"),
    *("planned_quantity", "quantity", "links"),
)
_TIMES = ("time", "planned_at")


def entry_for(plan: Plan, work: Work, quantity: float, time: datetime) -> Entry:
    """That it is done, not yet saved. A loading that its list had cut down was planned for no more."""
    names = ("loader", "subject", "action", "location", "resource", "demand", "need", "x", "y", "links")
    entry = Entry(kind=Entry.Kind.DONE, time=time, quantity=quantity, **{name: getattr(work, name) for name in names})
    entry.plan, entry.plan_start, entry.planned_at = plan.pk, plan.start, plan.clock.moment(work.end_s)
    entry.task, entry.operation = (work.number, None) if work.loader else (None, work.number)
    entry.planned_quantity = quantity if work.action == LOAD else work.quantity
    return entry


def as_json(entry: Entry) -> dict[str, Any]:
    """For `Entry.implies`."""
    return {name: getattr(entry, name) for name in _FACTS} | {name: getattr(entry, name).isoformat() for name in _TIMES}


def implied_by(report: Entry) -> Iterator[Entry]:
    """Entries that are never stored. They have the report's id and key, and the report as `proof`."""
    shared = {name: getattr(report, name) for name in ("pk", "plant_id", "key", "plan", "plan_start")}
    for facts in report.implies or ():
        entry = Entry(**shared, **facts | {name: datetime.fromisoformat(facts[name]) for name in _TIMES})
        entry.proof = report
        yield entry


def outcomes_in(entries: Iterable[Entry]) -> dict[str, Entry]:
    """By subject, from standing entries in the order of time: the last report, or else what another one implies."""
    reported, implied = {}, dict[str, Entry]()
    for entry in entries:
        if entry.kind in OUTCOMES:
            reported[entry.subject] = entry
        for one in implied_by(entry):
            implied.setdefault(one.subject, one)
            if (earlier := reported.get(one.subject)) and can_be_overtaken(earlier):
                del reported[one.subject]
    return implied | reported


def can_be_overtaken(outcome: Entry) -> bool:
    """An operation that was blocked has gone on after all, if its output is then taken."""
    return outcome.kind == Entry.Kind.BLOCKED and not outcome.loader
