from pathlib import Path
from unittest.mock import patch

import pytest
from django.db import transaction
from django.utils import timezone, translation

from planning.engine.options import Progress, Stage
from planning.models import Plan, Run
from planning.services import (
    RunIsOver,
    cancel_run,
    execute_run,
    load_plan,
    publish_plan,
    start_planning,
    stop_run,
    sweep_runs,
)
from planning.services.execution import claim_run
from planning.services.heartbeat import HISTORY_POINTS, Heartbeat
from planning.services.plans import save_plan
from planning.services.runs import fail_run
from planning.services.sweep import LOST_AFTER, MAX_ATTEMPTS
from tests.planning.services.races import at_once, committing
from tests.plants import QUICK, finish, plan_now
from tests.servers import wait_for


@pytest.fixture
def sent(settings):
    """Counts the messages that have reached the embedded broker during the test."""
    folder = Path(settings.DATA_FOLDER, "broker")
    before = set(folder.glob("*.msg"))
    return lambda: len(set(folder.glob("*.msg")) - before)


def stored(run):
    return Run.objects.get(pk=run.pk)


def fall_silent():
    Run.objects.update(heartbeat_at=timezone.now() - 2 * LOST_AFTER)


@committing
def test_a_run_is_sent_only_after_its_commit(yard_plant, sent):
    with transaction.atomic():
        start_planning(yard_plant)
        assert sent() == 0
    assert sent() == 1


@committing
def test_a_message_that_reaches_several_workers_gives_one_plan(yard_plant):
    run = start_planning(yard_plant, QUICK)
    assert list(filter(None, at_once(execute_run, [run.pk] * 4))) == [Plan.objects.get()]
    assert stored(run).attempt == 1


@committing
def test_publishing_at_once_leaves_one_published_plan(yard_plant):
    at_once(publish_plan, [plan_now(yard_plant, publish=False) for _ in range(4)])
    assert Plan.objects.filter(is_published=True).count() == 1


def test_a_finished_run_has_its_figures_and_log(yard_plant, admin_user):
    plan = plan_now(yard_plant, user=admin_user)
    run = stored(plan.run)
    assert (run.state, run.met, run.demands, run.snapshot) == ("succeeded", 4, 5, plan.snapshot)
    assert run.history[-1]["tonne_km"] == run.tonne_km == plan.tonne_km
    log = [line.message for line in run.log.all()]
    assert (log[0], log[-1]) == ("Queued by admin.", f"{plan} is published.")
    with pytest.raises(RunIsOver, match="Succeeded"):
        cancel_run(run)


def test_the_log_and_the_error_are_translated_when_they_are_read(yard_plant, django_user_model):
    run = start_planning(yard_plant, user=django_user_model.objects.create_user("{odd}"))
    fail_run(run, Run.objects.all(), "Lost {count} times.", count=1200)
    german = {"Queued by {user}.": "Von {user} eingereiht.", "Lost {count} times.": "{count}-mal verloren."}
    with patch("planning.models.runs.gettext", german.get), translation.override("de"):
        assert [line.message for line in run.log.all()] == ["Von {odd} eingereiht.", "1.200-mal verloren."]
        assert stored(run).error == "1.200-mal verloren."
    assert stored(run).error == "Lost 1,200 times."


def test_data_that_cannot_be_planned_fails_the_run_with_the_mistake(yard_plant):
    yard_plant.stock.filter(resource__code="BOX").update(quantity=0.5)
    run = start_planning(yard_plant)
    assert execute_run(run.pk) is None
    assert stored(run).state == "failed"
    assert "stock, row 1, column quantity, value '0.5'" in stored(run).error


def test_a_cancelled_run_is_neither_started_nor_saved(yard_plant):
    result = load_plan(plan_now(yard_plant))
    waiting = cancel_run(start_planning(yard_plant))
    assert execute_run(waiting.pk) is None
    working = claim_run(start_planning(yard_plant).pk)
    cancel_run(stored(working))
    assert save_plan(working, *result) is None
    assert (stored(waiting).state, stored(working).state, Plan.objects.count()) == ("cancelled", "cancelled", 1)


def test_a_run_that_is_stopped_before_it_starts_still_gives_a_plan(yard_plant):
    assert finish(stop_run(start_planning(yard_plant))).met == 4


@committing
def test_the_heartbeat_tells_progress_and_hears_a_request_to_stop(yard_plant):
    run = claim_run(start_planning(yard_plant).pk)
    with Heartbeat(run).beating() as heartbeat:
        heartbeat.report(Progress(Stage.SEARCH, 0.5, seconds=1, tonne_km=7.5, met=3))
        wait_for(lambda: stored(run).history == [{"seconds": 1, "tonne_km": 7.5, "met": 3}])
        assert stored(run).heartbeat_at > run.heartbeat_at
        assert not heartbeat.should_stop()
        stop_run(stored(run))
        wait_for(heartbeat.should_stop)


def test_the_history_of_a_long_search_stays_short_and_covers_it_all(yard_plant):
    run = claim_run(start_planning(yard_plant).pk)
    heartbeat = Heartbeat(run)
    for step in range(20_001):
        heartbeat.report(Progress(Stage.SEARCH, seconds=step / 10, tonne_km=30_000 - step, met=1))
    heartbeat.begin_saving(10_000, 1)
    seconds = [point["seconds"] for point in stored(run).history]
    assert (seconds[0], seconds[-1]) == (0, 2000)
    assert HISTORY_POINTS / 3 < len(seconds) <= HISTORY_POINTS
    assert {int(second // 100) for second in seconds} == set(range(21))


def test_the_sweep_leaves_live_runs_alone(yard_plant, sent):
    working = claim_run(start_planning(yard_plant).pk)
    start_planning(yard_plant)
    sweep_runs()
    assert (stored(working).state, sent()) == ("running", 0)


def test_the_sweep_sends_a_lost_message_again(yard_plant, sent):
    start_planning(yard_plant)
    fall_silent()
    sweep_runs()
    sweep_runs()
    assert sent() == 1


def test_a_worker_that_was_given_up_cannot_save_over_its_successor(yard_plant, sent):
    result = load_plan(plan_now(yard_plant))
    first = claim_run(start_planning(yard_plant).pk)
    fall_silent()
    sweep_runs()
    second = claim_run(first.pk)
    assert (sent(), second.attempt) == (1, 2)
    assert save_plan(first, *result) is None
    assert stored(second).state == "running"


def test_a_run_that_keeps_losing_its_worker_fails(yard_plant):
    run = start_planning(yard_plant)
    for _ in range(MAX_ATTEMPTS):
        assert claim_run(run.pk)
        fall_silent()
        sweep_runs()
    assert stored(run).state == "failed"
    assert "lost its worker 3 times" in stored(run).error
