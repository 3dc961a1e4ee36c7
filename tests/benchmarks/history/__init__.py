"""What the pages and a planning cost as the ledger grows, on both databases."""

import json
import os
import subprocess
import sys
from contextlib import nullcontext

import pytest

from tests.benchmarks.session import ROOT
from tests.servers import postgresql_server

ENTRIES, QUICK_ENTRIES = 2_000_000, 20_000


def history(session):
    entries = QUICK_ENTRIES if session.quick else ENTRIES
    columns = "database", "plant", "asked for", "CPU ms with 2,000", f"CPU ms with {entries:,}", "times as much"
    session.table("As the ledger grows", *columns)
    notes = []
    for database, server in (("SQLite", lambda: nullcontext("")), ("PostgreSQL", postgresql_server)):
        try:
            if database == "PostgreSQL" and sys.platform != "linux":
                pytest.skip("its CPU time is read as Linux gives it")
            with server() as url:
                for plant, asked, small_s, large_s in _measured(url, entries):
                    figures = f"{small_s * 1000:,.1f}", f"{large_s * 1000:,.1f}", f"{large_s / small_s:.2f}"
                    session.row(database, plant, asked, *figures)
        except pytest.skip.Exception as absent:
            notes.append(f"{database} is skipped: {absent}.")
    session.notes(*notes)


def _measured(url, entries):
    command = [sys.executable, "-m", "tests.benchmarks.history", str(entries)]
    environment = os.environ | {"DATABASE_URL": url, "DJANGO_SETTINGS_MODULE": "tests.settings"}
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as process:
        yield from map(json.loads, process.stdout)
    if process.returncode:
        raise RuntimeError("the suite `history` failed")
