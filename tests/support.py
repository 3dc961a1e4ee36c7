"""Short ways to a scenario and a validated plan.

    scenario = make_scenario(
        locations="code,kind,x,y / W,warehouse,0,0 / C,work_centre,100,0",
        demands=[{"code": "D1", "location": "C", "resource": "R", "quantity": 2, "due": 600}],
        settings={"late_deliveries": "no"},
        ...
    )

A table is CSV text, whose rows end in a line break or " / ", or a list of dicts. `settings` may also be one dict.
A time may be given as seconds from `START`, or as a clock time such as 08:30 on that day.
"""

import csv
import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta

from planning.engine.options import Options
from planning.files import build_scenario
from plant.tables import TABLES, Kind, dataset_from_rows

START = datetime(2027, 3, 1, 8, tzinfo=UTC)


def _rows(table):
    if not isinstance(table, str):
        return [dict(row) for row in table]
    lines = [line.strip() for line in re.split(r"\n| / ", table) if line.strip()]
    return list(csv.DictReader(lines, skipinitialspace=True))


def _time(value):
    if re.fullmatch(r"-?\d+(\.\d+)?", str(value)):
        return START + timedelta(seconds=float(value))
    return f"{START.date()} {value}" if re.fullmatch(r"\d\d?:\d\d(:[\d.]+)?", str(value)) else value


def make_dataset(settings=(), **tables):
    if not isinstance(settings, Mapping):
        settings = {row["setting"]: row["value"] for row in _rows(settings)}
    rows = {name: _rows(table) for name, table in tables.items()}
    for name in rows.keys() & TABLES.keys():
        times = {column.name for column in TABLES[name].columns if column.kind is Kind.TIME}
        for row in rows[name]:
            row.update({column: _time(row[column]) for column in times & row.keys()})
    rows["settings"] = [{"setting": name, "value": value} for name, value in {"start": START, **settings}.items()]
    return dataset_from_rows(rows)


def make_scenario(**tables):
    return build_scenario(make_dataset(**tables))


def planned(scenario, **options):
    """A validated plan. Unless the options bound the search, it takes a fixed number of steps on one thread."""
    # Imported here, so that tests of the tables alone load no kernels.
    from planning.engine.solver import solve
    from planning.engine.validation import validate

    defaults = {"threads": 1} if "seconds" in options else {"threads": 1, "iterations": 300}
    plan = solve(scenario, Options(**defaults | options))
    validate(scenario, plan)
    return plan
