"""The services of docker-compose.yml on PostgreSQL: storing a plan, users who browse during a run, and queries."""

import json
import sys
import tempfile
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psycopg
import pytest

from tests.benchmarks.crowd import User
from tests.benchmarks.session import ROOT, Generated
from tests.browsing import Sights
from tests.compose import Stack, Visitor
from tests.servers import postgresql_server, redis_server

USERS = 20
PASSWORD = "for the benchmark"
ADD_VIEWERS = f"""
from django.contrib.auth.hashers import make_password
from accounts.models import Membership, User
from plant.models import Plant
password = make_password({PASSWORD!r})
for number in range({USERS}):
    user = User.objects.create(username=f"viewer{{number}}", password=password)
    Membership.objects.bulk_create(Membership(user=user, plant=one, role="viewer") for one in Plant.objects.all())
"""


def server(session):
    for plant in session.plants([Generated("shift")], [Generated("small")]):
        try:
            with (
                tempfile.TemporaryDirectory() as scratch,
                postgresql_server(durable=True) as database,
                redis_server() as redis,
                Stack(scratch, database, redis) as stack,
            ):
                _measure(session, plant, stack, database)
        except pytest.skip.Exception as absent:
            return session.notes(f"The suite `server` is skipped: {absent}.")


def _measure(session, plant, stack, database):
    for code, source in {"measured": plant, "reference": Generated("small")}.items():
        with tempfile.TemporaryDirectory() as scratch:
            stack.run("haulplan", "import_scenario", source.files(Path(scratch)), "--plant", code)
    stack.run("haulplan", "shell", "--command", ADD_VIEWERS)
    admin, visitors = Visitor(stack), [Visitor(stack) for _ in range(USERS)]
    admin.sign_in("admin", stack.create_admin("admin"))
    for number, visitor in enumerate(visitors):
        visitor.sign_in(f"viewer{number}", PASSWORD)

    def start(code, seconds):
        options = {"seconds": seconds, "seed": session.seed, "threads": session.threads}
        return admin.api("runs/", {"plant": code, **options})["id"]

    reference, _ = _time_storing(database, start("reference", 0))
    plan, alone_s = _time_storing(database, start("measured", 0))
    sights = Sights.of(plan, lambda path: admin.request("GET", path).json())
    seconds = session.seconds(60)[0]
    run = start("measured", seconds)
    answers, (busy_plan, busy_s) = _browse(
        visitors, sights, plan, run, lambda: _time_storing(database, run), linger_s=3 if session.quick else 20
    )

    session.table(f"Storing a plan on PostgreSQL: {plant.name}", "while", "tasks", "stored in s")
    for name, number, stored_s in ("idle", plan, alone_s), (f"{USERS} users browse", busy_plan, busy_s):
        session.row(name, admin.api(f"plans/{number}/tasks/?page_size=1")["count"], f"{stored_s:.1f}")
    _report_answers(session, f"{USERS} users during a run with a search of {seconds:g} s: {plant.name}", answers)

    command = sys.executable, "-m", "tests.query_counts", "viewer0", str(reference), str(plan)
    small, large = json.loads(stack.run(*command, PYTHONPATH=str(ROOT), DJANGO_SETTINGS_MODULE="haulplan.settings"))
    session.table("Queries of a request, at most", "route", "small", plant.name)
    for route in small:
        session.row(route, small[route], large[route])


def _time_storing(database, run):
    """A run's plan, and the time from the last look before its stage `saving` to the first after its commit."""
    query = "SELECT stage, finished_at, failure, (SELECT id FROM planning_plan WHERE run_id = r.id) FROM planning_run r"
    began = time.monotonic()
    with psycopg.connect(database, autocommit=True) as connection:
        while True:
            looked = time.monotonic()
            stage, finished_at, failure, plan = connection.execute(f"{query} WHERE id = %s", [run]).fetchone()
            if finished_at:
                assert plan, f"the run failed: {failure}"
                return plan, time.monotonic() - began
            if stage != "saving":
                began = looked
            time.sleep(0.1)


def _browse(visitors, sights, plan, run, wait_for_run, linger_s):
    ended = threading.Event()
    users = [User(visitor, sights, seed, ended) for seed, visitor in enumerate(visitors)]
    with ThreadPoolExecutor(len(users)) as pool:
        browsing = [pool.submit(user.browse, plan, run) for user in users]
        try:
            outcome = wait_for_run()
            time.sleep(linger_s)
        finally:
            ended.set()
        for one in browsing:
            one.result()
    return [answer for user in users for answer in user.answers], outcome


def _report_answers(session, title, answers):
    groups = defaultdict(list)
    for answer in answers:
        parts = answer.path.split("/")
        if parts[1] != "api":
            names = ["page"]
        else:
            names = ["**all API answers**", *(["run"] if parts[3] == "runs" else ["**all but `run`**", parts[5]])]
        for name in names:
            groups[name].append(answer)
    session.table(title, "route", "answers", "errors", "median ms", "95% ms", "slowest ms", "under 300 ms")
    for name, group in sorted(groups.items()):
        ms = 1000 * np.array([answer.seconds for answer in group])
        marks = (round(mark) for mark in np.percentile(ms, [50, 95, 100]).tolist())
        session.row(name, len(group), sum(bool(one.error) for one in group), *marks, f"{(ms < 300).mean():.1%}")
    session.notes(*sorted({f"{answer.path}: {answer.error}" for answer in answers if answer.error})[:10])
