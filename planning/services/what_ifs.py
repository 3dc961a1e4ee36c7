"""Trying changes on a copy of a plan's snapshot. Nothing here writes to master data or publishes."""

import json
from collections.abc import Sequence

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from planning.engine.options import Options
from planning.models import Plan, Run
from planning.services.events import Event, changes_for
from planning.services.plans import load_plan
from planning.services.replans import CannotReplan, ChangesJson, apply_changes, continuing, joined, now_s, start_replan
from planning.services.runs import queue_run
from planning.services.snapshots import load_snapshot
from planning.studies.fleets import Fleets
from plant.models import Plant

WHAT_IF_OPTIONS = Options(seconds=5)
MAX_FLEET = 10_000


def what_ifs_of(plant: Plant) -> QuerySet[Run]:
    return plant.runs.filter(what_if=True).select_related("plant", "plan", "parent_plan", "requested_by")


def start_what_if(
    plan: Plan,
    events: Sequence[Event] = (),
    changes: ChangesJson | None = None,
    at_s: float | None = None,
    *,
    fleet: int | None = None,
    from_scratch: bool = False,
    user: User | None = None,
    options: Options = WHAT_IF_OPTIONS,
) -> Run:
    """Queue a replan from `at_s`, by default from now, or a planning from scratch.

    Raises `Refused`, `BadEvent` and `CannotReplan`.
    """
    if from_scratch and at_s is not None:
        raise CannotReplan(_("Planning from scratch begins at the start. Leave out the time."))
    at_s = 0.0 if from_scratch else now_s(plan) if at_s is None else at_s
    base = load_snapshot(plan)
    several = [changes_for(event, base, plan.clock.moment(at_s)) for event in events]
    if fleet is not None:
        several.append(_resized(plan, fleet, None if from_scratch else at_s))
    whole = joined(changes or {}, *several)
    if not from_scratch:
        return start_replan(plan, whole, at_s, what_if=True, user=user, options=options)
    run = continuing(plan, Run.Kind.REPLAN, at_s, user)
    run.changes = json.loads(json.dumps(whole, cls=DjangoJSONEncoder))
    run.what_if, run.from_scratch, run.publish = True, True, False
    apply_changes(base, run.changes)
    return queue_run(run, options)


def _resized(plan: Plan, size: int, at_s: float | None) -> ChangesJson:
    fleets = Fleets(load_snapshot(plan), *load_plan(plan))
    if not fleets.size and size:
        raise CannotReplan(_("%(plan)s has no loader to copy. Add loaders as changes.") % {"plan": plan})
    if size < fleets.least:
        message = _("With fewer than %(least)s loaders, something could be carried by none. Choose that many or more.")
        raise CannotReplan(message % {"least": fleets.least})
    if at_s is None or size >= fleets.size:
        return fleets.changes(size)
    return fleets.closed_from(plan.clock.moment(at_s), size)
