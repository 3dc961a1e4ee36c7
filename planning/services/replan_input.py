"""What a replan starts from: its plan's data, the changes that are asked for, and the reports since."""

from dataclasses import asdict, replace

from planning.engine.actuals import Actuals
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.models import Plan, Run
from planning.services.actuals import actuals_for, fetched_for, implied_changes
from planning.services.ledger.closing import last_entry_of
from planning.services.ledger.progress import Progress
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
    implied = still_new(reported, base, run.changes)
    dataset = apply_changes(base, joined(implied, run.changes))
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
