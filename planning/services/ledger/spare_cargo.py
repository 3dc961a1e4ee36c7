"""Cargo that was aboard at a full planning and that no task needs, as when its demand has gone."""

from typing import Any

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Entry, Plan
from planning.services.ledger.reportable import ReportableTasks, reportable_tasks


def spare_cargo(plan: Plan, loader: str) -> dict[str, float]:
    """By resource, until it is reported as put down."""
    sheet = reportable_tasks(plan)
    if not (spare := dict(sheet.unplanned_cargo.get(loader, {}))):
        return {}
    receipts = Entry.objects.filter(plant=plan.plant_id, loader=loader, kind=Entry.Kind.RECEIVED)
    since = receipts.filter(pk__gt=sheet.seen.baseline_entry or 0).standing()
    for resource, quantity in since.values_list("resource", "quantity"):
        spare[resource] = spare.get(resource, 0.0) - (quantity or 0.0)
    return {resource: left for resource, left in spare.items() if left > TOLERANCE_QTY}


def cargo_rows(sheet: ReportableTasks, cargo: dict[str, float]) -> list[dict[str, Any]]:
    return [
        {"resource": code, "resource_name": sheet.goods(code).name, "unit": sheet.goods(code).unit, "quantity": left}
        for code, left in cargo.items()
    ]
