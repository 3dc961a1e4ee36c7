"""Two databases that differ only in their history, asked by turns."""

import gc
import json
import shutil
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from django.db import connection, connections, transaction
from django.test import Client
from django.test.utils import setup_databases, setup_test_environment

from accounts.tokens import issue_token
from planning.models import Closing, Entry
from planning.services import execution, start_planning
from tests.benchmarks.history.copying import add_history
from tests.benchmarks.history.shifts import A_DAY, two_days
from tests.members import member

ROUNDS = 5


def measure(entries):
    setup_test_environment(debug=False)
    connection.settings_dict["TEST"]["MIGRATE"] = False
    setup_databases(verbosity=0, interactive=False, serialized_aliases=())
    gc.freeze()
    gc.set_threshold(20_000)
    clock = SimpleNamespace(now=None)
    with patch("django.utils.timezone.now", lambda: clock.now), patch("planning.services.runs.send_run"):
        office = Office(two_days(clock))
        Closing.objects.all().delete()
        sides = connections["default"], _copy_of_database()
        connections["default"] = sides[1]
        add_history(office.plant, entries // A_DAY - 2)
        assert Entry.objects.count() == entries + 1
        _ask_all(sides, office)


def _ask_all(sides, office):
    _compare(sides, "upgraded", {"the first `current-stock/`, once": office.stock}, rounds=1)
    requests = {"a driver's poll": office.poll, "Live": office.live, "`current-stock/`": office.stock}
    requests |= {"a report": office.report, "the start of a planning": office.start_planning}
    _compare(sides, "never counted", requests)
    for side in sides:
        connections["default"] = side
        office.count()
    _compare(sides, "counted", requests)


def _copy_of_database():
    settings = connection.settings_dict | {"NAME": f"{connection.settings_dict['NAME']}_large"}
    if connection.vendor == "sqlite":
        connection.close()
        shutil.copy(connection.settings_dict["NAME"], settings["NAME"])
    else:
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")
            cursor.execute(f"CREATE DATABASE {settings['NAME']} TEMPLATE {connection.settings_dict['NAME']}")
    return type(connections["default"])(settings)


def _compare(sides, plant, requests, rounds=ROUNDS):
    """The least of each side: all that a busy machine can do is add to it."""
    for name, request in requests.items():
        seconds = [[], []]
        for _ in range(rounds):
            for side, own in zip(sides, seconds, strict=True):
                connections["default"] = side
                began = _cpu_s()
                request()
                own.append(_cpu_s() - began)
        print(json.dumps([plant, name, *map(min, seconds)]), flush=True)


def _cpu_s():
    """Of this process, and of the one that PostgreSQL runs for it on this machine."""
    if connection.vendor == "sqlite":
        return time.process_time()
    with connection.cursor() as cursor:
        cursor.execute("SET max_parallel_workers_per_gather = 0")
        cursor.execute("SELECT pg_backend_pid()")
        server_ns = Path(f"/proc/{cursor.fetchone()[0]}/schedstat").read_text().split()[0]
    return time.process_time() + int(server_ns) / 1e9


class Office:
    def __init__(self, plant):
        self.plant = plant
        self.client = Client(headers={"Authorization": f"Bearer {issue_token(member(plant, 'admin'), 'bench')}"})
        self.plan = plant.plans.get(is_published=True)
        self.line = self.plan.tasks.filter(action="unload", frozen=False).first()

    def poll(self):
        assert self._get("next-tasks", loader=self.line.loader)["tasks"]

    def live(self):
        assert self._get("live")["figures"]["lines_done"]

    def stock(self):
        assert self._get("current-stock")["count"]

    def report(self):
        with transaction.atomic():
            self._post("ledger", kind="done", plan=self.plan.pk, loader=self.line.loader, task=self.line.number)
            transaction.set_rollback(True)

    def start_planning(self):
        """All that a worker does before the engine begins."""
        with transaction.atomic():
            execution._read_plant(execution.claim_run(start_planning(self.plant).pk))
            transaction.set_rollback(True)

    def count(self):
        """As of this morning."""
        shelves = self.plant.stock.values_list("location__code", "resource__code", "quantity")
        stock = [{"location": at, "resource": of, "quantity": quantity} for at, of, quantity in shelves]
        self._post("bulk", replace={"stock": stock}, counted_at=self.plan.start)

    def _get(self, path, **query):
        answer = self.client.get(f"/api/v1/plants/{self.plant.code}/{path}/", query)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def _post(self, path, **body):
        answer = self.client.post(f"/api/v1/plants/{self.plant.code}/{path}/", body, "application/json")
        assert answer.status_code in (200, 201), answer.text
