"""Imports as an admin waits: the whole process of `haulplan import_scenario`, into an empty SQLite database."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from plant.tables import TABLES, Dataset, write_dataset
from tests.benchmarks.session import ROOT, Generated

TIMES = 10


def multiplied(dataset, times):
    """Copies of all rows under codes of their own. Special days stay single, since one may hold for every calendar."""

    def copies(table, column):
        values = dataset.columns(table.name)[column.name]
        is_code = column.name == "code" or column.references
        return [
            f"{value}~{copy}" if copy and is_code and value else value
            for copy in range(1 if table.name == "special_days" else times)
            for value in values
        ]

    tables = {name: {one.name: copies(TABLES[name], one) for one in TABLES[name].columns} for name in dataset.tables}
    return Dataset(dataset.settings, tables)


def _manage(data, *arguments):
    command = [sys.executable, "-m", "tests.benchmarks.stopwatch", sys.executable, "manage.py", *arguments]
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    done = subprocess.run(command, cwd=ROOT, env=environment | {"HAULPLAN_DATA": str(data)}, capture_output=True)
    if done.returncode:
        raise RuntimeError(f"haulplan {arguments[0]} failed:\n{done.stderr.decode()[-2000:]}")
    return json.loads(done.stdout)


def importing(session):
    session.table("Import, whole process", "plant", "form", "rows", "wall s", "CPU s", "peak MB", "against CSV")
    for plant in session.plants([Generated("paper")], [Generated("small")]):
        with tempfile.TemporaryDirectory() as scratch:
            _measure(session, plant.name, plant.dataset(), Path(scratch))


def _measure(session, name, dataset, scratch):
    forms = {"CSV": ("csv", 1), "workbook": ("plant.xlsx", 1), f"CSV, {TIMES} times the rows": ("more", TIMES)}
    _manage(empty := scratch / "empty", "migrate")
    first_s = None
    for form, (file, times) in forms.items():
        written = multiplied(dataset, times)
        write_dataset(written, scratch / file)
        data = shutil.copytree(empty, scratch / f"data-{file}")
        for label in (form, "workbook, a second time") if form == "workbook" else (form,):
            wall_s, cpu_s, peak = _manage(data, "import_scenario", scratch / file, "--plant", "measured")
            first_s = first_s or wall_s
            figures = f"{wall_s:.1f}", f"{cpu_s:.1f}", round(peak / 1e6), f"{wall_s / first_s:.1f}"
            session.row(name, label, sum(map(written.count, TABLES)), *figures)
