"""What a driver is told: the visits ahead, in words and in the order of work."""

from itertools import groupby
from typing import Any

from planning.models import Entry, Plan
from planning.models.ledger import OUTCOMES
from planning.services.ledger.clock import plant_now
from planning.services.ledger.live import loader_rows
from planning.services.ledger.progress import Progress
from planning.services.ledger.worksheet import Work, Worksheet, worksheet
from plant.models import Plant

Row = dict[str, Any]
MOST_AHEAD = 200


def read_briefing(plant: Plant, loader: str) -> Row:
    plan, now = plant.plans.filter(is_published=True).first(), plant_now(plant)
    head = {"plan": plan and plan.pk, "now": now, "time_zone": plant.time_zone}
    if plan is None:
        return head | {"status": None, "started": False, "undo": [], "tasks": []}
    progress = Progress(plan, loader)
    round = progress.round(loader)
    own = plant.ledger.filter(loader=loader, plan_start=plan.start, kind__in=(*OUTCOMES, Entry.Kind.BREAKDOWN))
    latest = list(own.standing().order_by("-id")[:MOST_AHEAD])
    # One tap blocks every line of a visit, so one undo frees them all.
    blocked = next(
        groupby(latest, key=lambda one: (one.time, one.location) if one.kind == one.Kind.BLOCKED else one.pk), None
    )
    return head | {
        "status": loader_rows(plan, progress, {loader: round}, now)[0],
        "started": bool(round.set_out or round.is_within_visit),
        "undo": [entry.key for entry in blocked[1]] if blocked else [],
        "tasks": [describe(plan, progress.sheet, line, quantity) for line, quantity in round.ahead[:MOST_AHEAD]],
    }


def shift_sheet(plan: Plan, loader: str) -> list[Row]:
    sheet = worksheet(plan)
    return [describe(plan, sheet, line, line.quantity) for line in sheet.lines.get(loader, ()) if line.quantity]


def operations_to_report(plan: Plan) -> list[Row]:
    """By planned start, each with the report that stands."""
    progress, names = Progress(plan, loader=""), plan.operations.values_list("operation", "order")
    return [
        describe(plan, progress.sheet, work, work.quantity)
        | {"number": work.number, "operation": operation, "order": order}
        | {"report": progress.outcomes.get(work.subject) or progress.started.get(work.subject)}
        for work, (operation, order) in zip(progress.sheet.operations, names, strict=True)
    ]


def describe(plan: Plan, sheet: Worksheet, work: Work, quantity: float) -> Row:
    goods = sheet.goods(work.resource)
    return {
        "task": work.number,
        **{name: getattr(work, name) for name in ("visit", "action", "location", "resource", "demand", "x", "y")},
        "location_name": sheet.place_names.get(work.location, ""),
        "collects_from": work.links.get("collects", []),
        "resource_name": goods.name,
        "unit": goods.unit,
        "divisible": goods.divisible,
        "quantity": quantity,
        "weight_kg": quantity * goods.weight_kg,
        "start_by": plan.clock.moment(work.start_s),
        "done_by": plan.clock.moment(work.end_s),
    }
