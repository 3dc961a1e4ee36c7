"""The files of a plan."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np

from planning.engine.plan import Action, Plan
from planning.engine.scenario import Floats, Ints, Scenario, Settings
from planning.engine.wording import render
from plant.tables import write_csv
from plant.tables.staging import staged

FORMAT_VERSION = 1
PLAN_TABLES = {
    "tasks": (
        *("loader", "task", "action", "location", "x", "y", "time", "seconds"),
        *("resource", "quantity", "demand", "depart_s"),
    ),
    "on_site": ("demand", "quantity", "seconds"),
    "unmet": ("demand", "quantity", "reason", "detail"),
}
PLAN_FILES = (*(f"{name}.csv" for name in PLAN_TABLES), "summary.json")

Row = tuple[Any, ...]


def write_plan(scenario: Scenario, plan: Plan, folder: str | Path) -> None:
    """Replace the plan in `folder`, wholly or not at all. Other files there are left alone."""
    with staged(Path(folder), last="summary.json") as scratch:
        for name, header in PLAN_TABLES.items():
            with (scratch / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                write_csv(file, header, plan_rows(scenario, plan, name), exact=True)
        # The json module would drop the trailing zeros of a figure, and the format promises six decimals.
        lines = [
            f'  "{name}": {f"{value:.9f}" if isinstance(value, float) else json.dumps(value)}'
            for name, value in plan_summary(scenario, plan).items()
        ]
        (scratch / "summary.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def plan_summary(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    """The content of `summary.json`."""
    return {"format_version": FORMAT_VERSION, "start": scenario.settings.moment(0).isoformat(), **asdict(plan.summary)}


def plan_rows(scenario: Scenario, plan: Plan, table: str) -> Iterator[Row]:
    """The rows under `PLAN_TABLES[table]`, for `write_csv` or `write_workbook`. An empty cell is None."""
    return {"tasks": _task_rows, "on_site": _on_site_rows, "unmet": _unmet_rows}[table](scenario, plan)


class _Seconds(float):
    """A number for a workbook, and three decimals in a CSV file."""

    def __repr__(self) -> str:
        return f"{self:.3f}"


def _each_distinct(values: Floats, convert: Callable[[float], Any]) -> list[Any]:
    """`convert` of each value, called once for equal ones; None for nan."""
    distinct, inverse = np.unique(values, return_inverse=True)
    converted = [None if value != value else convert(value) for value in distinct.tolist()]
    return np.array(converted, dtype=object)[inverse].tolist()


def _number(value: float) -> float:
    return int(value) if value.is_integer() else value


def _codes(codes: Sequence[str], index: Ints) -> list[str | None]:
    """Index -1 gives None."""
    return np.array([*codes, None], dtype=object)[index].tolist()


def _times(settings: Settings, seconds: Floats) -> list[str]:
    """ISO times with the plant's offset. The zone is asked once for each whole second, which is when it can change."""
    start = settings.start.astimezone(UTC)
    fraction_s = start.microsecond / 1e6
    whole_s, millis = np.divmod(np.rint((seconds + fraction_s) * 1000), 1000)
    clocks = _each_distinct(whole_s, lambda second: settings.moment(second - fraction_s).isoformat(timespec="seconds"))
    fractions = _each_distinct(millis, lambda milli: f".{milli:03.0f}" if milli else "")
    return [f"{clock[:19]}{fraction}{clock[19:]}" for clock, fraction in zip(clocks, fractions, strict=True)]


def _task_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    tasks, locations, loaders = plan.tasks, scenario.locations, scenario.loaders
    row = np.arange(len(tasks))
    number = row - np.maximum.accumulate(np.where(np.diff(tasks.loader, prepend=-1) != 0, row, 0)) + 1

    def coordinate(home: Floats, entrance: Floats, dock: Floats) -> list[float]:
        visit = np.where(tasks.action == Action.DOCK, dock[tasks.location], entrance[tasks.location])
        return _each_distinct(np.where(tasks.location < 0, home[tasks.loader], visit), _number)

    return zip(
        _codes(loaders.code, tasks.loader),
        number.tolist(),
        _codes([action.name.lower() for action in Action], tasks.action),
        _codes(locations.code, tasks.location),
        coordinate(loaders.x, locations.entrance_x, locations.x),
        coordinate(loaders.y, locations.entrance_y, locations.y),
        _times(scenario.settings, tasks.seconds),
        _each_distinct(tasks.seconds, _Seconds),
        _codes(scenario.resources.code, np.append(scenario.demands.resource, -1)[tasks.demand]),
        _each_distinct(np.where(tasks.demand < 0, np.nan, tasks.quantity), _number),
        _codes(scenario.demands.code, tasks.demand),
        _each_distinct(tasks.depart_s, _Seconds),
        strict=True,
    )


def _on_site_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    on_site = plan.on_site
    quantities, seconds = _each_distinct(on_site.quantity, _number), _each_distinct(on_site.seconds, _Seconds)
    return zip(_codes(scenario.demands.code, on_site.demand), quantities, seconds, strict=True)


def _unmet_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    for unmet in plan.unmet:
        detail = render(unmet.detail, scenario.settings)
        yield scenario.demands.code[unmet.demand], _number(float(unmet.quantity)), unmet.reason.value, detail
