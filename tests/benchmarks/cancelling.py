"""How long a worker goes on after Cancel or Stop, at moments spread over a whole run."""

import json
import os
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.session import ROOT, Generated
from tests.servers import postgresql_server


def cancelling(session):
    session.table("Cancel and Stop", "plant", "database", "request", "stage", "tries", "longest delay s")
    databases = {"SQLite": nullcontext, "PostgreSQL": postgresql_server}
    for plant in session.plants([Generated("shift")], [Generated("small")]):
        for name, database in databases.items():
            with TemporaryDirectory() as scratch, database() as url:
                delays = _in_worker(plant.files(Path(scratch)), session.seconds(3)[0], Path(scratch, "data"), url)
            for request, stages in delays.items():
                for stage, seconds in stages.items():
                    session.row(plant.name, name, request, stage, len(seconds), f"{max(seconds):.2f}")


def _in_worker(files, seconds, data, url):
    environment = os.environ | {"HAULPLAN_DATA": str(data), "DATABASE_URL": url or "", "REDIS_URL": ""}
    command = [sys.executable, "-m", "tests.benchmarks.interrupted_worker", files, str(seconds)]
    return json.loads(subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, check=True).stdout)
