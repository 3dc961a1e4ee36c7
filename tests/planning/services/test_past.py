"""Replans in the database, and what the API and the playback make of them."""

from dataclasses import asdict

import numpy as np
import pytest

from planning.engine.plan import Action
from planning.engine.solver import replan
from planning.files import build_scenario
from planning.models import Plan, Playback, Run
from planning.reports.playback import build_playback
from planning.services.plan_rows import read_rows, write_rows
from planning.services.snapshots import keep_snapshot
from plant.services import import_scenario
from tests.planning.replans import MEND_ONLY, assert_same, replans, ring
from tests.planning.test_playback import read
from tests.support import planned

pytestmark = pytest.mark.django_db


def store(plant, dataset, scenario, result):
    plan = Plan.objects.create(
        plant=plant,
        run=Run.objects.create(plant=plant, state=Run.State.CANCELLED, seconds=0, finished_at=plant.start),
        snapshot=keep_snapshot(plant, dataset),
        start=scenario.settings.start,
        time_zone="UTC",
        notes=list(result.notes),
        **asdict(result.summary),
    )
    write_rows(plan, scenario, result)
    Playback.objects.create(plan=plan, data=build_playback(result.delivers_for(scenario), result))
    return Plan.objects.get(pk=plan.pk)


def replanned(dataset, at_s):
    before, scenario = build_scenario(ring()), build_scenario(dataset)
    return scenario, replan(scenario, planned(before), before, at_s, MEND_ONLY)


def test_a_stored_replan_is_the_engines_and_its_tracks_keep_to_its_tasks():
    dataset, actions = ring(), set()
    plant = import_scenario(dataset, "p")
    for scenario, result in (one for seed in range(25) for one in replans(seed)):
        assert_same(result, read_rows(store(plant, dataset, scenario, result), scenario))
        tasks, whole = result.tasks, result.delivers_for(scenario)
        tracks = read(whole, result)
        for row in np.flatnonzero(np.isin(tasks.action, (Action.ARRIVE, Action.HALT, Action.SET_DOWN))):
            (seconds, x, y, _), at = tracks[whole.loaders.code[tasks.loader[row]]], tasks.location[row]
            there = [np.interp(tasks.seconds[row], seconds, side) for side in (x, y)]
            assert there == pytest.approx([whole.locations.entrance_x[at], whole.locations.entrance_y[at]], abs=0.1)
        actions.update(tasks.action.tolist())
    assert actions == set(Action)


def test_only_drives_after_a_closure_go_round_it():
    scenario, result = replanned(ring(closures="road,from / R1,150"), 150)
    seconds, _, y, _ = read(result.delivers_for(scenario), result)["L1"]
    assert not y[seconds <= 240].any()
    assert y.max() == 100


def test_the_api_shows_a_breakdown_and_a_cancellation(admin_client):
    dataset = ring(closures="loader,from / L1,70", cancellations="demand,time / D2,70")
    plan = store(import_scenario(dataset, "p"), dataset, *replanned(dataset, 80))

    def get(path):
        return admin_client.get(f"/api/v1/plans/{plan.pk}/{path}").json()

    assert get("")["replanned_at_s"] == 80
    frozen = [(task["action"], task["location"], task["x"]) for task in get("tasks/?frozen=true")["results"]]
    assert frozen[-3:] == [("load", "W", 0), ("halt", "L1#1", 50), ("set_down", "L1#1", 50)]
    visits = [(one["loader"], one["location"], one["lines"][0]["action"]) for one in get("visits/")["results"]]
    assert visits == [("L1", "W", "load"), ("L2", "L1#1", "load"), ("L2", "C", "unload")]
    demands = [(one["status"], one["on_time"], one["late"], one["cancelled"]) for one in get("demands/")["results"]]
    assert demands == [("on_time", 4, 0, 0), ("cancelled", 0, 0, 4)]
    assert "L1#1" in get("site/")["locations"]["code"]
