"""The files of a plan. `scenario` is the one that was planned, without what production adds."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from planning.engine.plan import Plan
from planning.engine.routing import detailed, working_s
from planning.engine.scenario import Scenario
from planning.files import delivery_rows, past_rows, production_rows
from planning.files.cells import Row
from plant.tables import TABLES, Mistake, write_csv
from plant.tables.skipping import MISTAKE_COLUMNS, SKIPPED_FILE, write_mistakes
from plant.tables.sources import is_scenario
from plant.tables.staging import staged
from plant.tables.words import phrase

FORMAT_VERSION = 1
_DELIVERY = {
    "tasks": (delivery_rows.TASKS, delivery_rows.task_rows),
    "on_site": (delivery_rows.ON_SITE, delivery_rows.on_site_rows),
    "unmet": (delivery_rows.UNMET, delivery_rows.unmet_rows),
}
_PRODUCTION = {
    "supply": (production_rows.SUPPLY, production_rows.supply_rows),
    "operations": (production_rows.OPERATIONS, production_rows.operation_rows),
    "orders": (production_rows.ORDERS, production_rows.order_rows),
    "demands": (production_rows.DEMANDS, production_rows.demand_rows),
    "arrivals": (production_rows.ARRIVALS, production_rows.arrival_rows),
}
_PAST = {
    "spots": (past_rows.SPOTS, past_rows.spot_rows),
    "adjustments": (past_rows.ADJUSTMENTS, past_rows.adjustment_rows),
}
PLAN_TABLES = {name: header for name, (header, _) in (_DELIVERY | _PRODUCTION | _PAST).items()}
PLAN_FILES = (*(f"{name}.csv" for name in PLAN_TABLES), "summary.json")


class FolderTaken(Exception):
    """A plan's files would take the place of a scenario's."""


def write_plan(scenario: Scenario, plan: Plan, folder: str | Path, skipped: Sequence[Mistake] | None = None) -> None:
    """Replace the plan in `folder`, wholly or not at all. Other files there are left alone. Raises `FolderTaken`.

    `skipped` lists the scenario's rows that were left out, if that was asked for.
    """
    folder, plan = Path(folder), detailed(scenario, plan)
    if plan.production:
        check_folder(folder)
    stale = [f"{name}.csv" for name in _PRODUCTION] if _has_plan_with_orders(folder) else []
    stale += [f"{name}.csv" for name in _PAST] if _has_replan(folder) else []
    stale += [SKIPPED_FILE] if _lists_skipped_rows(folder) else []
    with staged(folder, last="summary.json", remove=stale) as scratch:
        if skipped is not None:
            with (scratch / SKIPPED_FILE).open("w", encoding="utf-8", newline="") as file:
                write_mistakes(file, skipped)
        for name in plan_tables(plan):
            with (scratch / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                write_csv(file, PLAN_TABLES[name], plan_rows(scenario, plan, name), exact=True)
        # The json module would drop the trailing zeros of a figure, and the format promises six decimals.
        lines = [
            f'  "{name}": {f"{value:.9f}" if isinstance(value, float) else json.dumps(value)}'
            for name, value in plan_summary(scenario, plan).items()
        ]
        (scratch / "summary.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def check_folder(folder: Path, source: Path | None = None) -> None:
    """Raise `FolderTaken` unless a plan with orders may be written here. `source` is where its scenario lies."""
    shared = [f"{name}.csv" for name in _PRODUCTION if name in TABLES]
    if is_scenario(folder) or (source and folder.is_dir() and folder.samefile(source)):
        raise FolderTaken(
            phrase(
                "The folder '{folder}' holds a scenario, and a plan with orders has its own {files}. Write the plan "
                "to another folder.",
                folder=folder,
                files=", ".join(shared),
            )
        )
    if not _has_plan_with_orders(folder) and (taken := [name for name in shared if (folder / name).exists()]):
        raise FolderTaken(
            phrase(
                "The plan would overwrite {files} in '{folder}', which no earlier plan wrote. Write the plan to "
                "another folder.",
                files=", ".join(taken),
                folder=folder,
            )
        )


def _has_plan_with_orders(folder: Path) -> bool:
    """Whether the files that are named like a scenario's tables belong to a plan."""
    try:
        with (folder / "supply.csv").open("rb") as file:
            return b"order_by_s" in file.readline(1000) and not is_scenario(folder)
    except OSError:
        return False


def _lists_skipped_rows(folder: Path) -> bool:
    try:
        with (folder / SKIPPED_FILE).open("rb") as file:
            return file.readline(1000).strip() == ",".join(MISTAKE_COLUMNS).encode()
    except OSError:
        return False


def _has_replan(folder: Path) -> bool:
    try:
        with (folder / "summary.json").open("rb") as file:
            return b"replanned_at_s" in file.read(10_000)
    except OSError:
        return False


def plan_summary(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    """The content of `summary.json`."""
    figures = asdict(plan.summary) | (asdict(plan.production.summary) if plan.production else {})
    figures["work_h"] = working_s(plan.delivers_for(scenario), detailed(scenario, plan).tasks) / 3600
    figures |= {"replanned_at_s": float(plan.past.at_s)} if plan.past else {}
    return {"format_version": FORMAT_VERSION, "start": scenario.settings.moment(0).isoformat(), **figures}


def plan_tables(plan: Plan) -> list[str]:
    """Those of `PLAN_TABLES` that this plan has."""
    return [*_DELIVERY, *(_PRODUCTION if plan.production else ()), *(_PAST if plan.past else ())]


def plan_rows(scenario: Scenario, plan: Plan, table: str) -> Iterator[Row]:
    """The rows under `PLAN_TABLES[table]`, for `write_csv` or `write_workbook`. An empty cell is None."""
    if table in _DELIVERY:
        return _DELIVERY[table][1](plan.delivers_for(scenario), detailed(scenario, plan))
    return (_PRODUCTION | _PAST)[table][1](scenario, plan) if table in plan_tables(plan) else iter(())
