"""What becomes of a replan between its plan being ready and its being published or discarded."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple
from uuid import uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts.models import User
from planning.engine.actuals import Actuals
from planning.engine.wording import render
from planning.models import Entry, Plan, Run
from planning.services.actuals import actuals_for
from planning.services.ledger.present import Present
from planning.services.ledger.whereabouts import entry_of
from planning.services.replans import CannotReplan, joined, now_s, start_replan
from planning.services.runs import cancel_run, log_request
from planning.services.snapshots import load_snapshot
from plant import bulk
from plant.models import Plant
from plant.services import lock_plant
from plant.tables import Refused
from plant.tables.merging import Changes

GRACE_S = 300  # for reading a proposal, whose first new task may well be due at once


class Step(NamedTuple):
    """A row of a loader's list."""

    row: int  # among all the plan's tasks
    what: tuple[str, str, str]
    depart_s: float  # for its visit


def open_proposals(plant: Plant) -> QuerySet[Run]:
    """The replans that wait for a worker or a decision, the newest first. A failed one's event is still to be met."""
    replans = plant.runs.filter(kind=Run.Kind.REPLAN, what_if=False, discarded_at=None, plan__published_at=None)
    return replans.exclude(state=Run.State.CANCELLED)


def reported_rows(actuals: Actuals) -> dict[str, list[int]]:
    return {
        "tasks": sorted({*actuals.begun, *actuals.done}),
        "operations": sorted({*actuals.operations_begun, *actuals.operations_done}),
    }


def staleness(run: Run) -> str:
    """`why_stale`, if the run has a plan that waits for a decision."""
    is_waiting = hasattr(run, "plan") and open_proposals(run.plant).filter(pk=run.pk).exists()
    return why_stale(run.plan) if is_waiting else ""


def broken_pins(run: Run) -> list[str]:
    """The error log's words on each pinned demand that the run's plan cannot meet."""
    if not hasattr(run, "plan"):
        return []
    demands = load_snapshot(run).columns("demands")
    pins = zip(demands["code"], demands["pinned_loader"], demands["pinned_source"], strict=True)
    rows = run.plan.unmet.filter(demand__in=[code for code, loader, source in pins if loader or source])
    return [f"{row.demand}: {render(row.sentences, run.plan.clock, _)}" for row in rows]


def why_stale(plan: Plan) -> str:
    """What has overtaken a proposal's plan, as a sentence. Empty if it can still be published."""
    published = Plan.objects.filter(plant=plan.plant_id, is_published=True).select_related("plant", "run").first()
    if published is None or published.pk != plan.parent_id:
        return _("Another plan has been published since it was made.")
    now = now_s(published)
    actuals = actuals_for(published, max(now, plan.run.at_s or 0))
    fresh = {name: set(rows) - set(plan.run.reported.get(name, ())) for name, rows in reported_rows(actuals).items()}
    missed_s = now - GRACE_S if now - GRACE_S > (plan.run.at_s or 0) else None
    if missed_s is None and not any(fresh.values()):
        return ""
    overtaken = _overtaken_tasks(published, plan, fresh["tasks"], missed_s)
    return next(overtaken, "") or next(_overtaken_operations(published, plan, fresh["operations"], missed_s), "")


def _overtaken_tasks(old: Plan, new: Plan, reported: set[int], missed_s: float | None) -> Iterator[str]:
    before, after = _lists(old), _lists(new)
    for loader in sorted(before.keys() | after.keys()):
        for at, (was, will_be) in enumerate(zip_longest(before[loader], after[loader])):
            if was and will_be and was.what == will_be.what:
                continue
            if any(step.row in reported for step in before[loader][at:]):
                yield _("Loader %(loader)s has since reported a task that it changes.") % {"loader": loader}
            if missed_s is not None and any(step and step.depart_s < missed_s for step in (was, will_be)):
                yield _("The time has passed at which it changes the list of loader %(loader)s.") % {"loader": loader}
            break


def _lists(plan: Plan) -> defaultdict[str, list[Step]]:
    lists, visit_s = defaultdict[str, list[Step]](list), 0.0
    rows = plan.tasks.values_list("loader", "action", "location", "resource", "depart_s")
    for row, (loader, action, location, resource, depart_s) in enumerate(rows):
        visit_s = visit_s if depart_s is None else depart_s
        if action not in ("start", "end"):
            lists[loader].append(Step(row, (action, location, resource), visit_s))
    return lists


def _overtaken_operations(old: Plan, new: Plan, reported: set[int], missed_s: float | None) -> Iterator[str]:
    columns = ("work_centre", "start_s", "product", "step", "quantity")
    before, after = (list(plan.operations.values_list(*columns)) for plan in (old, new))
    moved = set(before) ^ set(after)
    for row in sorted(reported):
        if before[row] in moved:
            yield _("Work centre %(code)s has since reported an operation that it moves.") % {"code": before[row][0]}
    for centre, start_s, *_rest in sorted(moved):
        if missed_s is not None and (new.run.at_s or 0) <= start_s < missed_s:
            yield _("The time has passed at which it changes the work of %(code)s.") % {"code": centre}


def accept_proposal(plan: Plan, user: User | None) -> None:
    """Bring a proposal's changes into master data. The caller has the plant's lock, and publishes the plan next."""
    run = plan.run
    if run.what_if:
        raise CannotReplan(_("%(plan)s is a what-if, which is never published.") % {"plan": plan})
    if run.discarded_at:
        raise CannotReplan(_("%(plan)s has been discarded.") % {"plan": plan})
    if reason := why_stale(plan):
        raise CannotReplan(_("%(plan)s is overtaken. %(reason)s Redo it from now.") % {"plan": plan, "reason": reason})
    if changes := joined(run.implied_changes, run.changes):
        revisions = Plant.objects.filter(pk=plan.plant_id).values_list("revision", flat=True)
        before = revisions.get()
        try:
            bulk.apply_changes(plan.plant.code, Changes(**changes), user)
        except Refused as refusal:
            message = _("The changes of %(plan)s no longer fit the plant's data. %(cause)s")
            raise CannotReplan(message % {"plan": plan, "cause": refusal}) from refusal
        Run.objects.filter(pk=run.pk, revision=before).update(revision=revisions.get())
        _note_repairs(plan, user)


def _note_repairs(plan: Plan, user: User | None) -> None:
    """A dispatcher's "Back in use" goes into the ledger too, so that it outlasts the closure."""
    ended = {entry_of(str(row.get("code"))) for row in plan.run.changes.get("upsert", {}).get("closures", ())}
    for outage in Present(plan.plant).fleet(plan.start).outages if ended - {None} else ():
        if outage.entry.pk in ended and outage.until and outage.until <= plan.clock.moment(plan.run.at_s or 0):
            facts = {
                "loader": outage.entry.loader,
                "time": outage.until,
                "username": user.get_username() if user else "",
            }
            plan.plant.ledger.create(key=uuid4().hex, kind=Entry.Kind.REPAIRED, plan_start=plan.start, **facts)


def drop_answered(plan: Plan) -> None:
    """Discard the proposals that reports have raised, if the plan that is now published has those reports in it."""
    known = plan.run.reported.get("last_entry", 0)
    for run in open_proposals(plan.plant).filter(raised_by__lte=known).exclude(pk=plan.run_id):
        discard_proposal(run)


@transaction.atomic
def discard_proposal(run: Run, user: User | None = None) -> Run:
    """Drop a replan and its changes. Discarding it again changes nothing."""
    lock_plant(run.plant_id)
    run.refresh_from_db()
    if Plan.objects.filter(run=run, published_at__isnull=False).exists():
        raise CannotReplan(_("This proposal has been published. To undo its event, report another."))
    if run.is_active:
        cancel_run(run, user)
    if Run.objects.filter(pk=run.pk, discarded_at=None).update(discarded_at=timezone.now()):
        log_request(run, user, gettext_noop("Discarded."), gettext_noop("Discarded by {user}."))
    run.refresh_from_db()
    return run


@transaction.atomic
def redo_proposal(run: Run, user: User | None = None) -> Run:
    """Discard a proposal, and lay its changes over the published plan from now on."""
    lock_plant(run.plant_id)
    published = run.plant.plans.filter(is_published=True).first()
    if published is None or not open_proposals(run.plant).filter(pk=run.pk).exists():
        raise CannotReplan(_("This proposal is no longer open."))
    discard_proposal(run, user)
    return start_replan(published, run.changes, user=user, options=run.options, raised_by=run.raised_by)
