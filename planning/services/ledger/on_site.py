"""What demands and orders take from their own location. Nobody has a task for it, so it is booked once it is due."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from django.db import transaction

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry, Plan
from planning.models.ledger import OUTCOMES
from planning.services.ledger.applying import baseline_of, next_baseline
from planning.services.ledger.clock import plant_now
from planning.services.ledger.closing import spoil_closings
from planning.services.ledger.counts import mark_of
from planning.services.ledger.present import Present, Row
from planning.services.ledger.reportable import reportable_tasks
from planning.services.ledger.work import TAKE
from plant.counts import NEEDS
from plant.models import Plant, rows_of
from plant.services import lock_plant

PREFIX = "on-site-"


def book_on_site(plant: Plant) -> None:
    """For the published plan, if reports show that it is worked to. One that is reversed is not booked again."""
    plan = plant.plans.filter(is_published=True, on_site__isnull=False).first()
    if plan is None or not plant.ledger.filter(plan_start=plan.start, kind__in=OUTCOMES).standing().exists():
        return
    if plan.tasks.filter(leg_m=None).exists():
        return  # the first release stored it, and an upgrade adds nothing to a day's reports
    until = min(plant_now(plant), next_baseline(plant).start)
    if _unbooked(plan, until):
        with transaction.atomic():
            lock_plant(plant.pk)
            for entry in _unbooked(plan, until):
                entry.save()
                spoil_closings(entry, entry)


def planned_takes(plan: Plan, until: datetime) -> Iterator[tuple[Entry, float]]:
    """Those that are due by then, not yet saved. With each, all that the plan was asked for."""
    sheet, needs = reportable_tasks(plan), {}
    for table in NEEDS:
        rows = getattr(sheet.scenario, table)
        for code, due_s, quantity in zip(rows.code, rows.due_s.tolist(), rows.quantity.tolist(), strict=True):
            needs[table, code] = due_s, quantity
    for (table, code, location, resource), (quantity, set_aside_s) in _from_the_shelf(plan).items():
        due_s, asked = needs[table, code]
        if quantity > TOLERANCE_QTY and (time := plan.clock.moment(max(due_s, set_aside_s, 0.0))) < until:
            subject = hashlib.blake2b(repr((plan.start.timestamp(), table, code)).encode(), digest_size=16).hexdigest()
            entry = Entry(plant_id=plan.plant_id, key=PREFIX + subject, subject=subject, kind=Entry.Kind.DONE)
            entry.action, entry.location, entry.resource, entry.demand = TAKE, location, resource, code
            entry.time, entry.plan_start, entry.planned_at = time, plan.start, plan.clock.moment(due_s)
            entry.quantity = entry.planned_quantity = quantity
            entry.links = {"fulfils": [(table, code, quantity)]}
            yield entry, asked


def _from_the_shelf(plan: Plan) -> dict[tuple[str, str, str, str], tuple[float, float]]:
    """How much, and when it is set aside. Not what an operation makes there, which its own report hands over."""
    sheet, goals, bought = reportable_tasks(plan), {}, set()
    for share in plan.supply.filter(feeds=None):
        goals[share.demand] = ("orders", share.order) if share.order else ("demands", share.own_demand)
        if share.method == "buy":
            bought.add(share.demand)
    added = set(plan.added_demands.values_list("code", flat=True))
    set_down = set(plan.tasks.filter(action="set_down").values_list("location", "resource"))
    taken = defaultdict[tuple[str, str, str, str], tuple[float, float]](lambda: (0.0, 0.0))
    for row in plan.on_site.all():
        goal = goals.get(row.demand) if row.demand in added else ("demands", row.demand)
        is_shelved = row.demand not in bought and (row.location, row.resource) not in set_down  # by the books
        if goal and is_shelved:
            quantity, seconds = taken[key := (*goal, row.location, row.resource)]
            taken[key] = quantity + row.quantity, max(seconds, row.seconds)
    for work in sheet.operations:
        for table, code, made in work.links["fulfils"]:
            if (key := (table, code, work.location, work.resource)) in taken:
                taken[key] = taken[key][0] - made, taken[key][1]
    return taken


def _unbooked(plan: Plan, until: datetime) -> list[Entry]:
    """For the rows that are still open, with the due time that the plan knew."""
    plant, entries = plan.plant, []
    booked = set(plant.ledger.filter(plan_start=plan.start, loader="", action=TAKE).values_list("key", flat=True))
    if not (takes := [(entry, asked) for entry, asked in planned_takes(plan, until) if entry.key not in booked]):
        return []
    present, planned_from = Present(plant), Present(plant, baseline_of(plan).last_entry)
    stored = _uncancelled(plant)
    for entry, asked in takes:
        [(table, code, quantity)] = entry.links["fulfils"]
        row = stored.get((table, code))
        if row and row["due"] == entry.planned_at and (left := present.open(table, row)) > TOLERANCE_QTY:
            is_unchanged = abs(planned_from.open(table, row) - asked) <= TOLERANCE_QTY
            entry.quantity = min(quantity, left)
            entry.links["marks"] = [(table, code, mark_of(table, row))] if is_unchanged else []
            entries.append(entry)
    return entries


def _uncancelled(plant: Plant) -> dict[tuple[str, str], Row]:
    stored: dict[tuple[str, str], Row] = {}
    for table, column in NEEDS.items():
        cancelled = set(rows_of(plant, "cancellations").values_list(f"{column}__code", flat=True))
        rows = rows_of(plant, table).values("code", "quantity", "due")
        stored |= {(table, row["code"]): row for row in rows if row["code"] not in cancelled}
    return stored
