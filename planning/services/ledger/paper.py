"""Plants that work from printed sheets, and report nothing as they go."""

import math
from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry, Plan
from planning.services.ledger.clock import plant_now, seconds_into
from planning.services.ledger.present import Present
from planning.services.ledger.progress import Progress
from planning.services.ledger.report import BadReport, Report
from planning.services.ledger.reportable import reportable_tasks
from planning.services.ledger.reports import record
from planning.services.ledger.work import UNLOAD, Work
from plant.models import Plant
from plant.services import lock_plant

FROM_SHEET = "sheet-"  # begins the key of an entry that was confirmed as planned


@transaction.atomic
def confirm_as_planned(
    plant: Plant, user: User | None = None, *, plan: int | None = None, loader: str = "", until: datetime | None = None
) -> int:
    """Enter the work that was to end by then and has no report as done, and count it. Raises `BadReport`."""
    lock_plant(plant.pk)
    plans = plant.plans.filter(pk=plan, published_at__isnull=False) if plan else plant.plans.filter(is_published=True)
    if not (worked := plans.first()):
        raise BadReport("plan", _("This plant has no such plan that has been published."))
    if loader and loader not in reportable_tasks(worked).loader_names:
        raise BadReport("loader", _("This plant has no loader “%s”.") % loader)
    due = to_confirm(worked, min(filter(None, (until, plant_now(plant), _replaced_at(worked)))))
    return len(enter_as_planned(worked, [work for work in due if loader in ("", work.loader)], user))


def enter_as_planned(plan: Plan, works: Iterable[Work], user: User | None = None) -> list[Entry]:
    """As done at their planned times. Gives the entries that are new."""
    done = partial(Report, kind=Entry.Kind.DONE, plan=plan.pk)
    reports = [done(key=FROM_SHEET + uuid4().hex, time=plan.clock.moment(one.end_s), **_named(one)) for one in works]
    return [entry for entry, is_new in record(plan.plant, reports, user) if is_new]


def last_done(plant: Plant, loader: str) -> Entry | None:
    return plant.ledger.filter(loader=loader, kind=Entry.Kind.DONE).standing().last()


def is_from_sheet(entry: Entry) -> bool:
    return entry.key.startswith(FROM_SHEET)


def to_confirm(plan: Plan, until: datetime) -> list[Work]:
    """The unreported work that can have gone as planned, in the order of time.

    That is none after a breakdown, or after a late, short or blocked step. A sheet ends at the first line that is not.
    """
    progress, broken = Progress(plan), Present(plan.plant).fleet(plan.start).broken_down(until)
    ends_s = {loader: seconds_into(plan, outage.entry.time) for loader, outage in broken.items()}
    held = {subject for subject, entry in progress.started.items() if entry.until and entry.until > until}

    def is_whole(work: Work) -> bool:
        outcome = progress.outcomes.get(work.subject)
        return (outcome.quantity or 0) > work.quantity - TOLERANCE_QTY if outcome else work.subject not in held

    due = _unreported(progress, seconds_into(plan, until))
    for work in due:
        is_fed = all(map(is_whole, progress.sheet.rests_on.get(work.subject, ())))
        if not is_fed or work.end_s > ends_s.get(work.loader, math.inf):
            held.add(work.subject)
            if work.loader:
                ends_s[work.loader] = -math.inf
    return [work for work in due if work.subject not in held]


def _unreported(progress: Progress, until_s: float) -> list[Work]:
    lines = [line for loader in progress.sheet.lines for line, _quantity in progress.round(loader).ahead]
    operations = [work for work in progress.sheet.operations if work.quantity and work.subject not in progress.outcomes]
    due = [work for work in (*lines, *operations) if work.end_s <= until_s]
    return sorted(due, key=lambda work: (work.end_s, bool(work.loader), work.number))


def repeated_share(published: Plan, fresh: Plan) -> tuple[int, int]:
    """How many deliveries that were due before a new plan have no report and are in it again, and how many were due."""
    old, new, counts = reportable_tasks(published), reportable_tasks(fresh), Present(fresh.plant).counts
    due_s = seconds_into(published, fresh.start)

    def is_repeated(line: Work) -> bool:
        """Unless a count has said since that it is still needed, or a new demand has taken its code."""
        if line.action != UNLOAD or line.need not in new.by_need:
            return False
        if old.is_for_production(line):
            count = counts.of("stock", line.location, line.resource)
        elif abs(old.due_s[line.demand] - due_s - new.due_s[line.demand]) < 1:
            count = counts.of("demands", line.demand)
        else:
            return False
        return count is None or count.time <= published.start

    due = sum(line.action == UNLOAD and line.quantity > 0 and line.end_s <= due_s for line in old.by_subject.values())
    return sum(map(is_repeated, to_confirm(published, fresh.start))), due


def _replaced_at(plan: Plan) -> datetime | None:
    """When the next published plan took over from it."""
    later = Plan.objects.filter(plant=plan.plant_id, published_at__gt=plan.published_at).select_related("run")
    after = None if plan.is_published else later.order_by("published_at").first()
    return after.clock.moment(after.run.at_s or 0) if after else None


def _named(work: Work) -> dict[str, Any]:
    return {"loader": work.loader, "task": work.number} if work.loader else {"operation": work.number}
