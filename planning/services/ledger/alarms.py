"""Reports that put the published plan out of step raise a proposal, and take it back when they are withdrawn."""

import logging
from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction

from accounts.models import User
from planning.models import Entry, Plan, Run
from planning.services.ledger.progress import Progress
from planning.services.ledger.reportable import reportable_tasks
from planning.services.proposals import discard_proposal, open_proposals
from planning.services.replans import start_replan
from planning.services.runs import CannotSteer
from plant.tables import Refused

logger = logging.getLogger(__name__)
Kind = Entry.Kind
LATE_FROM = timedelta(minutes=10)  # of an operation. Less is made up for, as a rule
OF_LOADERS = (Kind.BREAKDOWN, Kind.REPAIRED)


def reconsider(plan: Plan, entries: Sequence[Entry], user: User | None) -> None:
    """After these new entries. The caller has the plant's lock."""
    raised = open_proposals(plan.plant).filter(raised_by__isnull=False)
    keys = [entry.reverses for entry in entries if entry.reverses]
    withdrawn = list(plan.plant.ledger.filter(key__in=keys).order_by()) if keys else []
    causes = _alarming(plan, entries)
    if causes and keys:
        causes = list(plan.plant.ledger.filter(pk__in=[entry.pk for entry in causes]).standing())
    known = reportable_tasks(plan).seen.last_entry
    if first := min((entry.pk for entry in _alarming(plan, withdrawn)), default=None):
        overtaken = list(raised.filter(raised_by__gte=first))  # they all rest on it
        for run in overtaken:
            discard_proposal(run, user)
        others = plan.plant.ledger.filter(
            pk__gt=known, pk__lte=max((run.raised_by or 0 for run in overtaken), default=0)
        )
        answered = max((run.raised_by or 0 for run in raised.all()), default=0)
        causes += [entry for entry in _alarming(plan, list(others.standing())) if entry.pk > answered]
    if any(entry.pk <= known and entry.kind != Kind.POSITION and entry.kind != Kind.STARTED for entry in withdrawn):
        causes += [entry for entry in entries if entry.reverses]  # the published plan rests on it
    is_waiting = bool(causes) and raised.filter(state=Run.State.QUEUED).exists()  # its worker will read them too
    if causes and not (is_waiting and all(entry.kind not in OF_LOADERS for entry in causes)):
        _propose(plan, max(entry.pk for entry in causes), user)


def _alarming(plan: Plan, entries: Sequence[Entry]) -> list[Entry]:
    is_late = any(entry.plan not in (None, plan.pk) and entry.quantity for entry in entries)
    strays = Progress(plan).misfits() if is_late else set()
    return [entry for entry in entries if _is_out_of_step(entry, plan) or (entry.plan and entry.subject in strays)]


def _is_out_of_step(entry: Entry, plan: Plan) -> bool:
    if entry.kind in OF_LOADERS:
        return True
    if entry.plan_start != plan.start:
        return False
    if entry.kind in (Kind.SHORT, Kind.BLOCKED):
        return True
    end = entry.time if entry.kind == Kind.DONE else entry.until
    return bool(entry.operation and end and entry.planned_at and end - entry.planned_at >= LATE_FROM)


def _propose(plan: Plan, entry: int, user: User | None) -> None:
    """The worker reads the cause from the ledger. A replan that cannot be had must not cost the report."""
    try:
        with transaction.atomic():
            start_replan(plan, {}, user=user, raised_by=entry)
    except (CannotSteer, Refused) as error:
        logger.warning("Entry %s started no replan of %s: %s", entry, plan, error)
