"""What a replan starts from: its plan's data, the changes that are asked for, and the reports since."""

from collections import defaultdict
from dataclasses import asdict, replace
from typing import Any

from planning.engine.actuals import Actuals
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.files.scenario import ABOARD
from planning.models import Entry, Plan, Run
from planning.services.actuals import actuals_for, fetched_for, implied_changes
from planning.services.ledger.closing import last_entry_of
from planning.services.ledger.progress import Progress
from planning.services.ledger.spare_cargo import spare_cargo
from planning.services.proposals import reported_rows
from planning.services.replans import apply_changes, base_of, joined, still_new, with_quantities
from planning.services.runs import claimed
from plant.database import consistent_read
from plant.tables import Dataset


def read_for_replan(run: Run, parent: Plan, at_s: float) -> tuple[Dataset, int, Actuals]:
    """The data, the plant's revision that it stands for, and the parent's past. The run keeps what it saw."""
    with consistent_read():
        base, revision = base_of(parent, what_if=run.what_if)
        progress = Progress(parent)
        actuals, reported = actuals_for(parent, at_s, progress), implied_changes(parent, progress)
        seen, fetched = progress.seen(last_entry_of(run.plant_id)), fetched_for(progress, actuals, at_s)
        gone = _cargo_gone(progress, base)
    implied = still_new(reported, base, run.changes)
    dataset = apply_changes(base, joined(implied, gone, run.changes))
    demands = dataset.columns("demands")
    asked = {
        code: whole
        for code, whole in zip(demands["code"], demands["quantity"], strict=True)
        if code in progress.covered
    }
    relieved = {code: max(min(progress.covered[code], whole - fetched[code]), 0.0) for code, whole in asked.items()}
    left = {code: rest for code, whole in asked.items() if (rest := round(whole - relieved[code], 9)) > TOLERANCE_QTY}
    seen = replace(seen, **reported_rows(actuals), relieved=relieved, unrelieved=asked)  # type: ignore[arg-type]
    claimed(run).update(implied_changes=implied, reported=asdict(seen))
    return with_quantities(dataset, left), revision, actuals


def _cargo_gone(progress: Progress, base: Dataset) -> dict[str, Any]:
    """Corrections for cargo of the start that has left its loader by no task. Master data never gets them."""
    plan, sheet, gone = progress.plan, progress.sheet, defaultdict[tuple[str, str], float](float)
    for loader, cargo in sheet.unplanned_cargo.items():
        spare = spare_cargo(plan, loader)
        gone.update({(loader + ABOARD, kind): left - spare.get(kind, 0.0) for kind, left in cargo.items()})
    for entry, quantity in progress.unloaded_from_before:
        gone[entry.loader + ABOARD, entry.resource] += quantity
    for entry in progress.outcomes.values():
        if entry.kind == Entry.Kind.SHORT and entry.location in sheet.cargo_places:
            gone[entry.location, entry.resource] += (entry.planned_quantity or 0.0) - (entry.quantity or 0.0)
    lots = {(row["location"], row["resource"]) for row in base.rows("stock")} if gone else set()
    rows = [
        {"code": f"cargo-{number}", "location": place, "resource": kind, "quantity": -gone[place, kind]}
        for number, (place, kind) in enumerate(sorted(lots.intersection(gone)), 1)
        if gone[place, kind] > TOLERANCE_QTY
    ]
    old = [row for row in base.rows("corrections") if row["location"] in sheet.cargo_places]
    parts = {
        "delete": [{"code": row["code"]} for row in old],
        "upsert": [row | {"time": plan.start.isoformat()} for row in rows],
    }
    return joined(*({part: {"corrections": table}} for part, table in parts.items()))
