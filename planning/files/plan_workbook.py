"""A plan as one workbook for people: a sheet for each list, with its moments as dates on the plant's clock."""

from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import IO, Any

from planning.engine.plan import Plan
from planning.engine.scenario import Scenario
from planning.files.plan_folder import PLAN_TABLES, plan_rows, plan_summary, plan_tables
from plant.tables import write_workbook

_WRITTEN_TIMES = ("time", "due", "earliest", "collect_by")
_DURATIONS = ("late_s",)


def write_plan_workbook(scenario: Scenario, plan: Plan, file: str | Path | IO[bytes], site: Mapping[str, Any]) -> None:
    """`site` is the dataset's settings. Raises ValueError for what a workbook cannot hold."""
    settings = scenario.settings

    @cache
    def clock(seconds: float) -> datetime:
        return settings.moment(seconds).replace(tzinfo=None)

    facts = {"plant": settings.name, "start": clock(0), "time_zone": settings.time_zone}
    for name, value in plan_summary(scenario, plan).items():
        if name not in ("format_version", "start"):
            facts[name] = round(value, 3) if isinstance(value, float) else value
    facts["map_credit"] = site["map_credit"]
    sheets: dict[str, Any] = {"summary": (("figure", "value"), [row for row in facts.items() if row[1] != ""])}
    for table in plan_tables(plan):
        columns = _columns(PLAN_TABLES[table], clock)
        if table == "tasks":
            _show_packing(plan.delivers_for(scenario), columns)
        sheets[table] = (list(columns), _rows(plan_rows(scenario, plan, table), list(columns.values())))
    write_workbook(file, sheets, filters=True)


Source = tuple[int, Callable[[Any], Any]]  # a position in the file's row, and what becomes of that cell


def _columns(header: tuple[str, ...], clock: Callable[[float], datetime]) -> dict[str, Source]:
    columns: dict[str, Source] = {}
    for position, name in enumerate(header):
        if name in _WRITTEN_TIMES:
            columns[name] = position, lambda text: datetime.fromisoformat(text).replace(tzinfo=None)
        elif name == "seconds":
            columns.setdefault("time", (position, clock))
        elif name.endswith("_s") and name not in _DURATIONS:
            columns[name.removesuffix("_s")] = position, clock
        else:
            columns[name] = position, lambda cell: round(cell, 6) if isinstance(cell, float) else cell
    return columns


def _show_packing(scenario: Scenario, columns: dict[str, Source]) -> None:
    """Name each task's container, or leave containers out if all goods are loose."""
    resources, kinds = scenario.resources, scenario.containers
    rows = zip(resources.code, resources.container.tolist(), strict=True)
    if names := {code: kinds.name[kind] or kinds.code[kind] for code, kind in rows if kind >= 0}:
        columns["container"] = columns["resource"][0], names.get
    else:
        del columns["containers"], columns["load_slots"]


def _rows(rows: Iterator[tuple[Any, ...]], sources: list[Source]) -> Iterator[list[Any]]:
    for row in rows:
        yield [None if row[at] in (None, "") else convert(row[at]) for at, convert in sources]
