"""The commands and health checks of docker-compose.yml, against a real PostgreSQL and Redis."""

import json
import os
import signal
import tomllib
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from prometheus_client.parser import text_string_to_metric_families

from plant.sample import generate_plant
from plant.tables import write_dataset
from tests.compose import HOST, Stack, Visitor, example_variables, read_compose
from tests.servers import ROOT, postgresql_server, redis_server, wait_for

SECRETS = {"HAULPLAN_SECRET_KEY": "a", "POSTGRES_PASSWORD": "b"}


@pytest.mark.parametrize("secret", SECRETS)
def test_nothing_starts_with_a_secret_left_as_in_the_example(secret):
    with pytest.raises(LookupError, match=secret):
        read_compose(SECRETS | {secret: example_variables()[secret]})


def test_the_addresses_and_paths_that_the_test_replaces_agree_with_the_image():
    services, image = read_compose(SECRETS), (ROOT / "Dockerfile").read_text()
    web, database = services["web"], urlsplit(services["web"]["environment"]["DATABASE_URL"])
    assert services[database.hostname]["environment"] == {"POSTGRES_USER": database.username, "POSTGRES_PASSWORD": "b"}
    assert (database.path, web["environment"]["PGPASSWORD"]) == (f"/{database.username}", "b")
    assert services[urlsplit(web["environment"]["REDIS_URL"]).hostname]["image"].startswith("redis:")
    assert {name: service["ports"] for name, service in services.items() if "ports" in service} == {
        "web": ["127.0.0.1:8000:8000"]
    }
    assert "ENV PORT=8000" in image
    assert f"HAULPLAN_DATA={web['volumes'][0].partition(':')[2]} " in image
    assert "\nUSER haulplan\n" in image


def test_the_image_is_built_from_all_that_the_wheel_holds():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    admitted = (ROOT / ".dockerignore").read_text().splitlines()
    assert [folder for folder in (*wheel["packages"], "templates") if f"!{folder}" not in admitted] == []


def test_the_services_plan_a_plant_and_tell_when_a_part_is_missing(tmp_path):
    write_dataset(generate_plant("tiny"), tmp_path / "north")
    with postgresql_server() as database, ExitStack() as broker:
        with Stack(tmp_path, database, broker.enter_context(redis_server())) as stack:
            visitor = Visitor(stack)
            workers = {f"worker:{queue}": True for queue in settings.CELERY_TASK_QUEUES}
            ready = {"broker": True, "database": True, "migrations": True, "scheduler": True, **workers}
            assert visitor.request("GET", "/readyz").json() == {"status": "ok", "checks": ready}

            check_https(stack, visitor)
            run = plan_and_resolve(stack, visitor)
            check_metrics(stack, visitor, run)
            check_logs(stack, visitor, run)

            stack.processes["worker-plans"].terminate()
            assert stack.processes["worker-plans"].wait(timeout=60) == 0
            os.utime(tmp_path / "worker-plans.pulse", (0, 0))  # spares the wait of a minute
            broker.close()
            answer = visitor.request("GET", "/readyz")
            missing = {"worker:plans": False, "broker": False}
            assert (answer.status_code, answer.json()) == (503, {"status": "not_ready", "checks": ready | missing})
            assert [name for name in ("web", "worker-plans", "redis") if stack.is_healthy(name)] == ["web"]
            for name in ("worker-quick", "worker-parts", "scheduler"):
                stack.processes[name].kill()  # they would first try to reach the broker
            stack.processes["web"].send_signal(signal.SIGINT)  # and this one wait for idle connections
        assert not stack.is_healthy("web")


def check_https(stack, visitor):
    assert "no issues (0 silenced)" in stack.run("haulplan", "check", "--deploy", "--fail-level", "WARNING")
    plain = visitor.request("GET", "/sign-in/", {"X-Forwarded-Proto": "http"})
    assert (plain.status_code, plain.headers["Location"]) == (301, f"https://{HOST}/sign-in/")
    signed_in = visitor.sign_in("admin", stack.create_admin("admin"))
    assert {cookie.name for cookie in signed_in.cookies if cookie.secure} == {"sessionid", "csrftoken"}
    assert "max-age=" in signed_in.headers["Strict-Transport-Security"]
    assert visitor.request("GET", "/static/frontend/logo.svg").status_code == 200


def plan_and_resolve(stack, visitor):
    stack.run("haulplan", "import_scenario", "north")
    run = visitor.follow(visitor.api("runs/", {"plant": "north", "iterations": 200}))
    assert (run["state"], run["met"]) == ("succeeded", 6), run["error"]
    resolved = visitor.follow(visitor.api(f"plans/{run['plan']}/resolve-queues/", {"seconds": 0}))
    assert visitor.api("plants/north/")["published_plan"] == resolved["plan"] > run["plan"]
    return run


def check_metrics(stack, visitor, run):
    assert Visitor(stack).request("GET", "/metrics").status_code in (401, 403)
    families = text_string_to_metric_families(visitor.request("GET", "/metrics").text)
    found = {family.name: [(one.labels, one.value) for one in family.samples] for family in families}
    assert ({"plant": "north", "kind": "plan", "state": "succeeded"}, 1) in found["haulplan_runs"]
    assert found["haulplan_published_plan_tonne_km"] == [({"plant": "north"}, pytest.approx(run["tonne_km"]))]


def check_logs(stack, visitor, run):
    def logged(service, **fields):
        return any(json.loads(line).items() >= fields.items() for line in stack.output(service).splitlines())

    request_id = visitor.request("GET", "/api/v1/plants/north/").headers["X-Request-ID"]
    assert logged("web", request_id=request_id, plant="north", user="admin", status=200)
    wait_for(lambda: logged("worker-plans", run=run["id"], plant="north", state="succeeded"), 20)
    wait_for(lambda: logged("worker-quick", job="planning.resolve_queues", state="succeeded"), 20)
    for service in stack.processes.keys() - {"migrate"}:
        assert not logged(service, level="ERROR"), stack.output(service)
