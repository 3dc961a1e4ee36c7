"""A worker leaves a cancelled run wherever it is. Each test holds it at one stage with work that would not end."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event
from unittest.mock import patch

import pytest
from django.db import connection, transaction

from planning.engine.options import Progress, Stage
from planning.models import Plan, Playback, Run, Study, Task
from planning.services import (
    assist_run,
    cancel_run,
    execute_run,
    load_plan,
    start_comparison,
    start_planning,
    start_queue_resolution,
    start_replan,
)
from planning.services.cancelling import Cancellation, Cancelled, checkpoint
from planning.services.execution import claim_run
from planning.services.heartbeat import Heartbeat
from planning.services.plan_rows import write_rows
from planning.services.plans import save_plan
from planning.services.studies import start_study
from tests.planning.services.races import at_once, committing
from tests.plants import QUICK, plan_now
from tests.servers import PATIENCE_S, redis_server, wait_for

# It takes minutes, on either database.
LONG_QUERY = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2e9) SELECT MAX(i) FROM n"


class Hold:
    """Stand-ins for a stage. `outlasted` tells that one came to its end."""

    def __init__(self):
        self.reached, self.outlasted = Event(), False

    def calling(self, function):
        self.reached.set()
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            function()
            time.sleep(0.01)
        self.outlasted = True

    def search(self, *args, should_stop, **options):
        self.calling(should_stop)

    def reporting(self, *args, on_progress, **options):
        self.calling(lambda: on_progress(Progress(Stage.FIRST_PLAN)))

    def query(self, *args):
        with connection.cursor() as cursor:
            self.reached.set()
            cursor.execute(LONG_QUERY)
            cursor.fetchall()
        self.outlasted = True

    def storing(self, *args):
        write_rows(*args)
        self.query()

    def interrupt(self, work, interruption):
        with ThreadPoolExecutor(1) as pool:
            worker = pool.submit(at_once, lambda _: (work(), Run.objects.exists()), [None])
            wait_for(lambda: self.reached.is_set() or worker.done())
            interruption()
            assert worker.result() == [(None, True)], "no result, and a connection that still serves"
        assert self.reached.is_set()
        assert not self.outlasted


def cancel_at(run, target, stand_in):
    hold = Hold()
    with patch(target, getattr(hold, stand_in)):
        hold.interrupt(lambda: execute_run(run.pk), lambda: cancel_run(Run.objects.get(pk=run.pk)))
    run.refresh_from_db()
    assert (run.state, run.error, run.log.last().message) == ("cancelled", "", "Cancelled.")


@pytest.fixture(autouse=True)
def quick_beats(monkeypatch):
    monkeypatch.setattr("planning.services.heartbeat.BEAT_S", 0.02)


@committing
@pytest.mark.parametrize(
    ("target", "stand_in"),
    [
        ("planning.services.execution.load_dataset", "query"),
        ("planning.services.execution.keep_snapshot", "query"),
        ("planning.engine.solver.solve", "search"),
        ("planning.engine.solver.solve", "reporting"),
        ("planning.services.plans.write_rows", "storing"),
    ],
)
def test_a_planning_is_left_at_any_stage_with_nothing_written(yard_plant, target, stand_in):
    cancel_at(start_planning(yard_plant, QUICK), target, stand_in)
    assert not any(model.objects.exists() for model in (Plan, Task, Playback))
    assert not list(Path(connection.settings_dict["NAME"]).parent.glob("*-cancel-*"))


@committing
@pytest.mark.parametrize(
    ("start", "target"),
    [
        (lambda plan: start_comparison(plan).run, "planning.engine.solver.solve"),
        (lambda plan: start_study(plan, "fleet").run, "planning.engine.solver.solve"),
        (lambda plan: start_replan(plan, {}, 60), "planning.engine.solver.replan"),
        (start_queue_resolution, "planning.engine.solver.resolve_queues"),
    ],
    ids=["comparison", "study", "replan", "queues"],
)
def test_every_kind_of_run_is_left(yard_plant, start, target):
    plan = plan_now(yard_plant)
    cancel_at(start(plan), target, "search")
    assert Plan.objects.get() == plan
    assert not any(study.result for study in Study.objects.all())


@committing
def test_a_run_that_the_sweep_has_taken_back_is_left_and_stays_queued(yard_plant):
    run, hold = start_planning(yard_plant, QUICK), Hold()
    with patch("planning.engine.solver.solve", hold.search):
        hold.interrupt(lambda: execute_run(run.pk), lambda: Run.objects.update(state=Run.State.QUEUED))
    assert Run.objects.get().state == "queued"


@committing
def test_a_helper_stops_reading_when_its_leader_is_gone(yard_plant, settings):
    run, hold = claim_run(start_planning(yard_plant).pk), Hold()
    settings.CELERY_BROKER_TRANSPORT_OPTIONS = {"global_keyprefix": "test:"}
    with redis_server() as settings.REDIS_CLIENT_URL, patch("planning.services.crew.load_scenario", hold.query):
        hold.interrupt(lambda: assist_run(run.pk, run.attempt, 1), lambda: None)


def test_a_plan_is_rolled_back_if_its_run_is_cancelled_while_the_rows_are_written(yard_plant):
    result = load_plan(first := plan_now(yard_plant))
    run = claim_run(start_planning(yard_plant).pk)
    Run.objects.filter(pk=run.pk).update(snapshot=first.snapshot)
    with patch("planning.services.plans.write_rows", lambda *_: cancel_run(run)):
        assert save_plan(run, *result) is None
    assert Plan.objects.get() == first


def test_a_run_that_has_succeeded_finishes_what_follows_its_commit(yard_plant):
    heartbeat = Heartbeat(plan_now(yard_plant).run)
    with heartbeat.beating():
        heartbeat.begin_saving(1, 1)
        assert not heartbeat.should_stop()


def test_savepoints_are_rolled_back_on_the_way_out_and_later_work_is_not_touched(yard_plant):
    cancellation = Cancellation(start_planning(yard_plant))

    def work():
        with cancellation.heeded(), transaction.atomic():
            Run.objects.update(met=7)
            cancellation.request()
            Run.objects.update(met=8)

    with pytest.raises(Cancelled):
        work()
    checkpoint()
    assert Run.objects.get().met is None
