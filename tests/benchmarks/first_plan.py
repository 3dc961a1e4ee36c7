"""The first plan as a user waits for it: the whole process of `haulplan plan --seconds 0`, with its kernels cached."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.session import ROOT, Generated

TERRAINS = ("roads", "cells", "mesh")


def first_plan(session):
    session.table("First plan, whole warm process", "plant", "wall s", "CPU s", "peak MB", "met", "tonne-km")
    whole = [*(Generated("paper", terrain=terrain) for terrain in TERRAINS), Generated("shift")]
    for plant in session.plants(whole, [Generated("small", terrain=terrain) for terrain in TERRAINS]):
        with tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch, "plan")
            plan = ["manage.py", "plan", plant.files(Path(scratch)), "--out", out, "--seconds", "0"]
            command = [sys.executable, "-m", "tests.benchmarks.stopwatch", sys.executable, *plan]
            done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
            if done.returncode:  # the command validates its plan
                raise RuntimeError(f"haulplan plan failed on {plant.name}:\n{done.stderr}")
            summary = json.loads((out / "summary.json").read_text())
        wall_s, cpu_s, peak = json.loads(done.stdout)
        met = f"{summary['met']:,} of {summary['demands']:,}"
        session.row(plant.name, f"{wall_s:.2f}", f"{cpu_s:.2f}", round(peak / 1e6), met, summary["tonne_km"])
