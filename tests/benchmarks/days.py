"""A month of each kind of plant, against the model of the floor in tests/planning/days."""

import json
import subprocess
import sys

from tests.benchmarks.session import ROOT
from tests.planning.days import FOUND_FAULTS

DAYS, QUICK_DAYS = 30, 1
REPORTS = ("started", "done", "short", "blocked", "breakdown", "repaired", "reversal", "received", "confirmed")
MISHAPS = ("short", "blocked", "breakdown", "reversal", "missing")
FIGURES = (("days",), ("plans",), REPORTS, ("late",), MISHAPS, ("counts",), ("steps checked",))


def days(session):
    columns = "plant", "days", "plans", "reports", "of them late", "mishaps", "counts", "steps checked", "fault"
    session.table("Whole days", *columns)
    seeds = str(session.seed), str(session.seed + 1)
    command = [sys.executable, "-m", "tests.planning.days", "--seeds", *seeds, "--packed", "orders"]
    command += ["--days", str(QUICK_DAYS if session.quick else DAYS)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        for lived in map(json.loads, process.stdout):
            figures = [sum(lived.get(name, 0) for name in names) for names in FIGURES]
            session.row(lived["works"], *figures, lived["fault"] or "none")
    if process.returncode not in (0, FOUND_FAULTS):
        raise RuntimeError("the suite `days` failed")
