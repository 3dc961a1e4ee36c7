"""The first plan as a user waits for it: the whole process of `haulplan plan --seconds 0`, with its kernels cached."""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.session import ROOT, Generated
from tests.benchmarks.stopwatch import TIMED_OUT

TERRAINS = ("roads", "cells", "mesh")


class TimedOut(Exception):
    pass


class Process(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_bytes: int
    summary: dict
    operations: int

    @property
    def cells(self):
        return f"{self.wall_s:.2f}", f"{self.cpu_s:.2f}", round(self.peak_bytes / 1e6)

    @property
    def met(self):
        return f"{self.summary['met']:,} of {self.summary['demands']:,}"

    @property
    def tonne_km(self):
        return float(self.summary["tonne_km"])


def whole_process(plant, seconds=0, timeout_s=None):
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "plan")
        plan = ["manage.py", "plan", plant.files(Path(scratch)), "--out", out, "--seconds", str(seconds)]
        limit = ["--timeout", str(seconds + timeout_s)] if timeout_s else []
        command = [sys.executable, "-m", "tests.benchmarks.stopwatch", *limit, sys.executable, *plan]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        if done.returncode == TIMED_OUT:
            raise TimedOut
        if done.returncode:  # the command validates its plan
            raise RuntimeError(f"haulplan plan failed on {plant.name}:\n{done.stderr}")
        operations = 0
        if (out / "operations.csv").is_file():
            with (out / "operations.csv").open(encoding="utf-8", newline="") as file:
                operations = sum(1 for _ in csv.DictReader(file))
        return Process(*json.loads(done.stdout), json.loads((out / "summary.json").read_text()), operations)


def first_plan(session):
    session.table("First plan, whole warm process", "plant", "wall s", "CPU s", "peak MB", "met", "tonne-km")
    whole = [*(Generated("paper", terrain=terrain) for terrain in TERRAINS), Generated("shift")]
    for plant in session.plants(whole, [Generated("small", terrain=terrain) for terrain in TERRAINS]):
        run = whole_process(plant)
        session.row(plant.name, *run.cells, run.met, run.tonne_km)
