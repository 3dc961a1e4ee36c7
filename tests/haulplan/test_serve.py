"""`haulplan serve` and `haulplan demo` as real processes."""

import os
import signal
import sqlite3
import urllib.request
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

from plant.sample import generate_plant
from plant.tables import read_dataset, write_dataset
from tests.plants import every_column
from tests.servers import Haulplan, free_port, postgresql_server, redis_server, wait_for

ENDLESS = {"iterations": 10**12, "threads": 1}


def searching(run):
    assert not run["finished_at"], run
    return run["stage"] == "operations" or (run["stage"] == "search" and run["history"])


def children(server):
    return {child.cmdline()[-1]: child for child in psutil.Process(server.process.pid).children(recursive=True)}


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def plan_stop_cancel_and_resolve(server):
    api = server.sign_in()
    api.add_plant("worked", generate_plant("small"))
    cancelled, stopped = (api.post("runs/", plant="worked", **ENDLESS) for _ in range(2))
    api.follow(cancelled, until=searching)
    api.post(f"runs/{cancelled['id']}/cancel/")
    api.follow(stopped, until=searching)
    api.post(f"runs/{stopped['id']}/stop/")
    stopped = api.follow(stopped)
    assert stopped["state"] == "succeeded", stopped["error"]

    resolved = api.follow(api.post(f"plans/{stopped['plan']}/resolve-queues/", seconds=0))
    assert (resolved["state"], resolved["tonne_km"]) == ("succeeded", pytest.approx(stopped["tonne_km"]))
    assert api.get("plants/worked/")["published_plan"] == resolved["plan"]
    assert api.follow(cancelled).items() >= {"state": "cancelled", "plan": None}.items()
    assert "Traceback" not in server.output


def test_runs_go_through_the_worker_on_the_embedded_broker(server):
    plan_stop_cancel_and_resolve(server)


def test_runs_go_through_the_worker_on_postgresql_and_redis(tmp_path):
    with (
        postgresql_server() as database,
        redis_server() as redis,
        Haulplan(tmp_path, DATABASE_URL=database, REDIS_URL=redis) as server,
    ):
        plan_stop_cancel_and_resolve(server)
        write_dataset(every_column(), tmp_path / "awkward")
        server.manage("import_scenario", tmp_path / "awkward")
        (tmp_path / "back.zip").write_bytes(server.sign_in().fetch("/api/v1/plants/awkward/scenario.zip"))
    assert read_dataset(tmp_path / "back.zip") == every_column()
    assert not [*tmp_path.glob("*.sqlite3"), *tmp_path.glob("broker/*")]


def test_health_and_static_files_need_no_sign_in(server):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for path, words in {"/healthz": b"ok", "/static/leaflet/leaflet.js": b"Leaflet"}.items():
        with opener.open(server.url + path) as answer:
            assert words in answer.read()


def test_hundreds_of_phones_keep_their_connections_open(server):
    with ExitStack() as stack:
        address = urlsplit(server.url).netloc
        phones = [stack.enter_context(closing(HTTPConnection(address, timeout=30))) for _ in range(450)]
        for phone in [*phones, phones[0]]:
            phone.request("GET", "/healthz")
            assert b"ok" in phone.getresponse().read()


def test_no_thread_of_a_child_waits_on_its_standard_input(server):
    inputs = [Path(f"/proc/{child.pid}/fd/0") for child in children(server).values()]
    if not inputs[0].exists():
        pytest.skip("needs /proc")
    assert [str(one.readlink()) for one in inputs] == [os.devnull] * 2


def test_https_without_a_proxy_redirects_only_what_is_said_to_be_plain(tmp_path):
    variables = {"HAULPLAN_HTTPS": "1", "HAULPLAN_PROXIES": "0", "HAULPLAN_ALLOWED_HOSTS": "a.example, b.example"}
    with Haulplan(tmp_path, **variables) as server, closing(HTTPConnection(urlsplit(server.url).netloc)) as web:
        for told, status in [({}, 200), ({"X-Forwarded-Proto": "https"}, 200), ({"X-Forwarded-Proto": "http"}, 301)]:
            web.request("GET", "/sign-in/", headers={"Host": "b.example", **told})
            with web.getresponse() as answer:
                answer.read()
            assert answer.status == status


def test_a_taken_port_is_explained(server):
    port = urlsplit(server.url).port
    refused = server.manage("serve", "--port", port, check=False)
    assert (refused.returncode, f"Port {port} on 127.0.0.1 is taken" in refused.stderr) == (1, True)


def test_a_missing_redis_is_explained(tmp_path):
    refused = Haulplan(tmp_path, REDIS_URL=f"redis://127.0.0.1:{free_port()}").manage("serve", "--port", 0, check=False)
    assert (refused.returncode, "Check REDIS_URL" in refused.stderr) == (1, True)


def test_the_demo_is_planned_outlives_its_worker_and_leaves_no_process(tmp_path):
    with Haulplan(tmp_path, "demo") as first:
        api = first.sign_in()
        plan = api.get("plants/demo/")["published_plan"]
        assert api.follow(api.get(f"plans/{plan}/comparison/")["run"])["state"] == "succeeded"
        started = children(first)
        assert started.keys() == {"worker", "scheduler"}
        first.process.send_signal(signal.SIGINT)
        assert first.process.wait(timeout=60) == 0
        assert all(map(is_gone, started.values()))

    with Haulplan(tmp_path, "demo") as second:
        api = second.sign_in()
        assert (second.password, api.get("plants/demo/")["published_plan"]) == (first.password, plan)

        run = api.follow(api.post("runs/", plant="demo", **ENDLESS), until=searching)
        children(second)["worker"].kill()
        api.post(f"runs/{run['id']}/stop/")
        with closing(sqlite3.connect(tmp_path / "haulplan.sqlite3", timeout=60)) as database, database:
            database.execute("UPDATE planning_run SET heartbeat_at = '2000-01-01 00:00:00'")  # spares the wait
        assert api.follow(run).items() >= {"state": "succeeded", "attempt": 2}.items()

        started = children(second)
        second.process.kill()
        wait_for(lambda: all(map(is_gone, started.values())))
