"""Asking for a plan to be continued from some moment on, with changes to its data.

`changes` is JSON as the bulk API takes it: {"upsert": {table: rows}, "delete": {table: keys}, "settings": {...}}.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from accounts.models import User
from planning.engine.options import Options
from planning.models import Entry, Plan, Run
from planning.services.ledger.applying import baseline_of, with_actuals
from planning.services.ledger.clock import CLOCK_ERROR, plant_now, seconds_into
from planning.services.ledger.counts import OPEN_NEEDS, Counts
from planning.services.ledger.recounts import with_recounts
from planning.services.ledger.work import Seen
from planning.services.rolling import within_horizon
from planning.services.runs import DEFAULT_OPTIONS, CannotSteer, queue_run
from planning.services.snapshots import load_snapshot
from plant.database import consistent_read
from plant.models import Plant
from plant.services import load_dataset
from plant.tables import Dataset
from plant.tables.merging import PARTS, Changes
from plant.tables.patching import patched

ChangesJson = Mapping[str, Any]
DISPATCHED_TABLES = frozenset({"demands", "orders", "arrivals", "closures", "corrections", "cancellations"})
AT_ONCE = Options(seconds=0)


class CannotReplan(CannotSteer):
    """A plan cannot be continued, or its continuation not be published. The text says why and what to do."""


def start_replan(
    plan: Plan,
    changes: ChangesJson,
    at_s: float | None = None,
    *,
    what_if: bool = False,
    publish: bool = False,
    user: User | None = None,
    options: Options = AT_ONCE,
    base: Dataset | None = None,
    raised_by: int | None = None,
) -> Run:
    """Queue a replan from `at_s` on, by default from now. Raises `Refused` and `CannotReplan`.

    Its plan is a proposal, and the changes reach master data when that is published. A what-if never is.
    `base` spares a second reading if the caller has `base_of` the plan already.
    """
    if what_if and publish:
        raise CannotReplan(_("A what-if cannot be published."))
    if not what_if and not Plan.objects.filter(pk=plan.pk, is_published=True).exists():
        message = _("%(plan)s is not the published plan. Replan the published one, or ask for a what-if.")
        raise CannotReplan(message % {"plan": plan})
    if at_s is None:
        at_s = now_s(plan)
    elif at_s < (earliest_s := plan.run.at_s or 0):
        message = _("A replan of %(plan)s cannot begin before %(time)s, when that plan or its last replan begins.")
        raise CannotReplan(message % {"plan": plan, "time": f"{plan.clock.moment(earliest_s):%Y-%m-%d %H:%M:%S}"})
    changes = _as_json(changes)
    if changes:
        base = base or base_of(plan, what_if=what_if)[0]
        if apply_changes(base, changes).settings["start"] != base.settings["start"]:
            raise CannotReplan(_("A replan keeps the start of its plan. To start elsewhere, plan anew."))
    run = continuing(plan, Run.Kind.REPLAN, at_s, user)
    run.changes, run.what_if, run.publish, run.raised_by = changes, what_if, publish, raised_by
    return queue_run(run, options)


def start_queue_resolution(
    plan: Plan, options: Options = DEFAULT_OPTIONS, *, publish: bool = True, user: User | None = None
) -> Run:
    """Queue a run that fits a plan to today's master data, and leaves alone the routes that still hold.

    Of a plan that is under way, the past stays as it is.
    """
    if plan.is_hypothetical:
        message = _("%(plan)s rests on changes that the plant's data does not have. Use the published plan.")
        raise CannotReplan(message % {"plan": plan})
    at_s = now_s(plan)
    is_under_way = 0 < at_s <= plan.finish_s or plan.plant.ledger.filter(plan_start=plan.start).exists()
    is_continued = plan.run.at_s is not None or (plan.is_published and is_under_way)
    run = continuing(plan, Run.Kind.RESOLVE_QUEUES, at_s if is_continued else None, user)
    run.publish = publish
    return queue_run(run, options)


def continuing(plan: Plan, kind: str, at_s: float | None, user: User | None) -> Run:
    run = Run(plant=plan.plant, kind=kind, parent_plan=plan, at_s=at_s, requested_by=user)
    run.horizon_h = plan.run.horizon_h
    return run


def now_s(plan: Plan) -> float:
    """The plant's present on a plan's clock, but no sooner than the plan or its last replan begins.

    It is rounded up, and past a breakdown from a phone that is ahead, so that all that is reported lies before it.
    """
    now = plant_now(plan.plant)
    ahead = plan.plant.ledger.filter(kind=Entry.Kind.BREAKDOWN, time__gt=now, time__lte=now + CLOCK_ERROR).standing()
    now = max(ahead.values_list("time", flat=True), default=now)
    return max(math.ceil(seconds_into(plan, now)), plan.run.at_s or 0)


def apply_changes(dataset: Dataset, changes: ChangesJson) -> Dataset:
    """A copy with the changes, checked as an import is. Raises `Refused`."""
    return patched(dataset, Changes(**changes))


def are_dispatched(changes: ChangesJson) -> bool:
    """Whether they only add to or change the day's business. The rest of master data is the admin's."""
    return set(changes) <= {"upsert"} and DISPATCHED_TABLES.issuperset(changes.get("upsert", ()))


def joined(*several: ChangesJson) -> dict[str, Any]:
    """Several changes as one. Of those that name the same code, the later one has the last word on each cell."""
    whole: dict[str, Any] = {}
    for changes in several:
        if changes.get("settings"):
            whole.setdefault("settings", {}).update(changes["settings"])
        for part in PARTS:
            for table, rows in changes.get(part, {}).items():
                if rows or part == "replace":
                    earlier = _withdraw(whole, table, {_code(row) for row in rows} - {""})
                    merged = [{**earlier.get(_code(row), {}), **row} for row in rows] if part == "upsert" else rows
                    whole.setdefault(part, {}).setdefault(table, []).extend(merged)
    return whole


def _withdraw(changes: dict[str, Any], table: str, codes: set[str]) -> dict[str, Any]:
    """Take out the rows with these codes, and return them by code."""
    taken: dict[str, Any] = {}
    for part in ("delete", "upsert"):
        if rows := changes.get(part, {}).get(table):
            taken |= {_code(row): row for row in rows if _code(row) in codes}
            rows[:] = [row for row in rows if _code(row) not in codes]
    return taken


def _code(row: Mapping[str, Any]) -> str:
    return str(row.get("code") or "")


def still_new(implied: ChangesJson, base: Dataset, changes: ChangesJson) -> ChangesJson:
    """Without the rows that `base` has just so, unless `changes` build on them: master data may yet lack those."""
    upsert = {}
    for table, rows in implied.get("upsert", {}).items():
        named = set(map(_code, changes.get("upsert", {}).get(table, ())))
        stored = {row["code"]: _as_json(row).items() for row in base.rows(table) if row["code"] not in named}
        upsert[table] = [row for row in rows if not row.items() <= stored.get(row["code"], set())]
    return joined({**implied, "upsert": upsert})


def _as_json(value: Mapping[str, Any]) -> dict[str, Any]:
    return json.loads(json.dumps(value, default=lambda moment: moment.isoformat()))


def base_of(plan: Plan, *, what_if: bool = False) -> tuple[Dataset, int]:
    """The data that a replan of `plan` lays its changes over, and the plant's revision that it stands for.

    It has as much of the ledger in it as the plan's first planning had, for the rest is the plan's own past.
    While master data is unchanged, the plan's snapshot is that data, already checked. A what-if always takes the
    snapshot, so that only its own changes set it apart from the plan.
    """
    planned = with_quantities(load_snapshot(plan), Seen(**plan.run.reported).unrelieved)
    with consistent_read():
        plant = Plant.objects.get(pk=plan.plant_id)
        revision = Run.objects.values_list("revision", flat=True).get(pk=plan.run_id)
        if what_if or revision == plant.revision:
            return planned, revision
        baseline, counts = baseline_of(plan), Counts(plant)
        if counts.has_after(OPEN_NEEDS, baseline.revision):  # master data is now about a later day than this plan
            return with_recounts(planned, plan, counts, baseline), revision
        dataset = with_recounts(with_actuals(load_dataset(plant), baseline), plan, counts, baseline)
    dataset = replace(dataset, settings={**dataset.settings, "start": planned.settings["start"]})
    if plan.run.horizon_h:
        dataset = within_horizon(dataset, plan.run.horizon_h, keeping=planned)
    return dataset, plant.revision


def with_quantities(dataset: Dataset, quantities: Mapping[str, float]) -> Dataset:
    """With other quantities for these demands."""
    if not quantities:
        return dataset
    demands = dataset.columns("demands")
    column = [quantities.get(*pair) for pair in zip(demands["code"], demands["quantity"], strict=True)]
    return replace(dataset, tables={**dataset.tables, "demands": {**demands, "quantity": column}})
