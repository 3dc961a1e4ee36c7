import json
import logging
from datetime import timedelta

import pytest
import requests
from django.contrib.auth.models import Permission
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from accounts.tokens import issue_token
from haulplan.monitoring.logs import JsonLines
from haulplan.monitoring.models import Presence
from haulplan.monitoring.presence import SCHEDULER, Pulse, worker_duties
from planning.models import Run
from tests.servers import wait_for


def failing(client):
    answer = client.get("/readyz", headers={"Host": "probe.invalid"})
    failed = {name for name, passed in answer.json()["checks"].items() if not passed}
    assert answer.status_code == (503 if failed else 200)
    return failed


def test_readiness_needs_a_recent_sign_of_each_queue_and_the_scheduler(client, db, settings):
    workers = worker_duties(settings.CELERY_TASK_QUEUES)
    assert failing(client) == {*workers, SCHEDULER}
    Pulse(workers).beat()
    scheduler = Pulse([SCHEDULER])
    scheduler.beat()
    assert failing(client) == set()
    Presence.objects.filter(duty=SCHEDULER).update(seen_at=timezone.now() - timedelta(minutes=1))
    assert failing(client) == {SCHEDULER}
    scheduler.beat()
    assert failing(client) == set()


def test_readiness_needs_every_migration(client, db):
    MigrationRecorder.Migration.objects.filter(app="planning").delete()
    assert failing(client) == {"migrations"}


def test_the_embedded_server_is_ready(server):
    with requests.Session() as http:
        http.trust_env = False
        assert wait_for(lambda: http.get(f"{server.url}/readyz")).json()["checks"]["worker:plans"]


def test_metrics_need_their_permission_and_tell_of_runs(client, yard_plant, django_user_model):
    user = django_user_model.objects.create_user("prometheus")
    headers = {"Authorization": f"Bearer {issue_token(user, 'scrape')}", "Accept": "text/plain;version=0.0.4"}
    assert client.get("/metrics", headers=headers).status_code == 403
    user.user_permissions.add(Permission.objects.get(codename="read_metrics"))

    now = timezone.now()
    Run.objects.create(plant=yard_plant, created_at=now - timedelta(seconds=500))
    for seconds in (70, 40):
        began = now - timedelta(seconds=seconds)
        times = {"created_at": began - timedelta(seconds=3), "started_at": began, "finished_at": now}
        Run.objects.create(plant=yard_plant, state="failed", **times)
    families = text_string_to_metric_families(client.get("/metrics", headers=headers).text)
    found = {
        (one.name, one.labels.get("state")): one.value for family in families for one in family.samples if one.value
    }
    assert found == {
        ("haulplan_runs", "queued"): 1,
        ("haulplan_runs", "failed"): 2,
        ("haulplan_oldest_queued_run_seconds", None): pytest.approx(500, abs=100),
        ("haulplan_last_run_finished_timestamp_seconds", "failed"): pytest.approx(now.timestamp(), abs=1),
        ("haulplan_last_run_duration_seconds", "failed"): 40,
        ("haulplan_last_run_wait_seconds", "failed"): 3,
    }


@pytest.mark.parametrize(("given", "kept"), [("from-the-proxy", True), ('two "words"', False)])
def test_a_request_is_logged_with_its_id_and_without_its_query(admin_client, caplog, given, kept):
    caplog.set_level(logging.INFO, "haulplan.requests")
    caplog.set_level(logging.INFO, "django.request")
    caplog.handler.setFormatter(JsonLines())
    request_id = admin_client.get("/api/v1/runs/7/?q=private", headers={"X-Request-ID": given})["X-Request-ID"]
    ours, djangos = map(json.loads, caplog.text.splitlines())
    assert (request_id == given) is kept
    assert ours.items() >= {"request_id": request_id, "run": 7, "status": 404, "user": "admin"}.items()
    assert djangos.items() >= {"request_id": request_id, "level": "WARNING"}.items()
    assert "private" not in caplog.text
