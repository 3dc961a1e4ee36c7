"""A replan through the API and a real worker: 20 new demands at minute 10."""

import time
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from plant.tables import read_dataset
from tests.benchmarks.session import Generated
from tests.servers import Haulplan

NEW_DEMANDS = 20
AT = timedelta(minutes=10)
ROUNDS = 5


def dispatch(session):
    columns = "request s", "worker s", "ready after s", "keep their lists", "new demands on time", "tonne-km more"
    session.table(f"A replan with {NEW_DEMANDS} new demands", "plant", "round", *columns)
    for plant in session.plants([Generated("paper")], [Generated("small")]):
        with TemporaryDirectory() as scratch, Haulplan(Path(scratch, "data")) as server:
            files, api = plant.files(Path(scratch)), server.sign_in()
            server.manage("import_scenario", files, "--plant", "plant")
            options = {"seed": session.seed, "threads": session.threads}
            first = api.follow(api.post("runs/", plant="plant", seconds=session.seconds(10)[0], **options))
            assert first["plan"], first["error"]
            dataset = read_dataset(files)
            for number in range(1, ROUNDS + 1):
                events = rush_demands(dataset, Random(session.seed + number))
                at = (dataset.settings["start"] + AT).isoformat()
                session.row(plant.name, number, *_measure(api, first["plan"], events=events, at=at, **options))


def rush_demands(dataset, random):
    """Resources of which there is stock to spare, for the locations and times of other demands."""
    spare = dict.fromkeys(dataset.columns("resources")["code"], 0)
    for table, sign in (("stock", 1), ("demands", -1)):
        for row in dataset.rows(table):
            spare[row["resource"]] += sign * row["quantity"]
    at = dataset.settings["start"] + AT
    resources, demands = [code for code, left in spare.items() if left >= 1], list(dataset.rows("demands"))
    drawn = (random.sample(rows, min(NEW_DEMANDS, len(rows))) for rows in (resources, demands))
    return [
        {"kind": "rush_demand", "location": like["location"], "resource": resource, "quantity": 1}
        | {"due": max(like["due"], at + 2 * AT).isoformat()}
        for resource, like in zip(*drawn, strict=False)
    ]


def _measure(api, plan, **asked):
    began = time.monotonic()
    queued = api.post(f"plans/{plan}/replan/", **asked)
    answered = time.monotonic()
    run = api.follow(queued)
    ready = time.monotonic()
    assert run["plan"], run["error"]
    worker = datetime.fromisoformat(run["finished_at"]) - datetime.fromisoformat(run["started_at"])
    found = api.get(f"plans/{run['plan']}/differences/")
    on_time = NEW_DEMANDS - sum(row["is_new"] for row in found["become_late"])
    times = (f"{seconds:.2f}" for seconds in (answered - began, worker.total_seconds(), ready - began))
    return *times, f"{found['kept_lists']} of {found['working_loaders']}", on_time, found["tonne_km"]
