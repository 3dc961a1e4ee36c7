"""One plan on one worker process, and spread over two."""

from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks.session import Generated
from tests.spreading import parts_searched_and_lost, two_workers


def workers(session):
    session.table("Workers", "plant", "search s", "workers", "threads each", "met", "tonne-km", "parts sent", "lost")
    half = max(1, session.threads // 2)
    for plant in session.plants([Generated("shift")], [Generated("small")]):
        with TemporaryDirectory() as folder, two_workers(Path(folder), plant.files(Path(folder))) as (_, visitor):
            for seconds, (count, threads) in product(session.seconds(30), ((1, half), (2, half), (1, 2 * half))):
                asked = {"plant": "plant", "seconds": seconds, "workers": count, "threads": threads}
                run = visitor.follow(visitor.api("runs/", asked), seconds + 900)
                assert run["state"] == "succeeded", run["error"]
                searched, lost = parts_searched_and_lost(visitor, run)
                figures = f"{run['met']:,} of {run['demands']:,}", run["tonne_km"], searched + lost, lost
                session.row(plant.name, f"{seconds:g}", count, threads, *figures)
