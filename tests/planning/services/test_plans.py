import gzip
import json
from dataclasses import fields

import numpy as np
import pytest
from django.db import IntegrityError, transaction

from planning.engine import stopping
from planning.engine.routing.search import greedy
from planning.engine.wording import render
from planning.files import build_scenario, plan_rows
from planning.models import Plan, Run, Snapshot, Task
from planning.services import execute_run, load_plan, plans, publish_plan, start_planning, start_queue_resolution
from plant.sample import sample_plant
from plant.services import import_scenario
from tests.plants import QUICK, every_column, finish, plan_now, yard
from tests.support import make_dataset, planned

pytestmark = pytest.mark.django_db


def published(plant):
    return plant.plans.get(is_published=True)


@pytest.mark.parametrize(
    "dataset", [yard, sample_plant, every_column, make_dataset, lambda: yard(loaders=[]), lambda: yard(demands=[])]
)
def test_a_stored_plan_is_the_engines_plan_even_after_the_plant_has_changed(dataset):
    plan = plan_now(import_scenario(dataset(), "p"))
    import_scenario(make_dataset(), "p")
    made = planned(build_scenario(dataset()), iterations=QUICK.iterations)
    _, stored = load_plan(Plan.objects.get(pk=plan.pk))
    for table in ("tasks", "on_site"):
        for field in fields(getattr(made, table)):
            np.testing.assert_array_equal(*(getattr(getattr(one, table), field.name) for one in (stored, made)))
    assert (stored.unmet, stored.summary) == (made.unmet, made.summary)


def test_rows_are_those_of_the_plan_files(yard_plant):
    plan = plan_now(yard_plant)
    columns = (
        "loader",
        "number",
        "action",
        "location",
        "x",
        "y",
        "seconds",
        "resource",
        "quantity",
        "demand",
        "depart_s",
    )
    stored = [tuple(None if cell == "" else cell for cell in row) for row in plan.tasks.values_list(*columns)]
    assert stored == [(*row[:6], *row[7:12]) for row in plan_rows(*load_plan(plan), "tasks")]
    assert list(plan.on_site.values_list("demand", "location", "resource", "quantity")) == [("ON", "A", "PIN", 2)]
    unmet = plan.unmet.get()
    assert (unmet.demand, unmet.location, unmet.reason, unmet.due_s) == ("NONE", "B", "no_stock", 300)
    assert "GOLD" in render(unmet.sentences, plan.clock)
    assert json.loads(gzip.decompress(plan.playback.data))


def test_the_first_plan_is_published_and_later_ones_if_asked(yard_plant):
    first = plan_now(yard_plant, publish=False)
    second = plan_now(yard_plant, publish=False)
    assert published(yard_plant) == first
    assert plan_now(yard_plant) == published(yard_plant)
    assert publish_plan(second) == published(yard_plant)
    assert Snapshot.objects.count() == 1


def test_a_slow_run_does_not_replace_the_plan_of_a_later_one(yard_plant):
    slow = start_planning(yard_plant, QUICK)
    later = plan_now(yard_plant)
    finish(slow)
    assert published(yard_plant) == later


def test_a_plan_is_not_edited_and_only_one_is_published(yard_plant):
    plan = plan_now(yard_plant)
    plan_now(yard_plant)
    with pytest.raises(TypeError, match="cannot be edited"):
        plan.save()
    with pytest.raises(IntegrityError), transaction.atomic():
        Plan.objects.update(is_published=True)


def test_a_failure_while_saving_leaves_no_half_plan(yard_plant, monkeypatch):
    before = plan_now(yard_plant)

    def write_and_fail(*arguments, write=plans.write_rows):
        write(*arguments)
        raise OSError("the disk is full")

    monkeypatch.setattr(plans, "write_rows", write_and_fail)
    run = start_planning(yard_plant, QUICK)
    assert execute_run(run.pk) is None
    run.refresh_from_db()
    assert (run.state, "the disk is full" in run.error) == (Run.State.FAILED, True)
    assert Plan.objects.get() == published(yard_plant) == before
    assert not Task.objects.exclude(plan=before).exists()


def test_queue_resolution_fits_a_plan_to_fewer_docks_and_leaves_other_routes(yard_plant):
    def route(plan, loader):
        return list(plan.tasks.filter(loader=loader).values_list("action", "location", "seconds"))

    def docking_at_w(plan):
        return sorted(plan.tasks.filter(location="W", action="dock").values_list("seconds", flat=True))

    before = plan_now(yard_plant)
    yard_plant.locations.filter(code="W").update(docks=1)
    after = finish(start_queue_resolution(before, QUICK))
    assert (docking_at_w(before), docking_at_w(after)) == ([15, 15], [15, 75])
    assert route(after, "L3") == route(before, "L3") != []
    assert (after.parent, after.met, published(yard_plant)) == (before, before.met, after)


def test_queue_resolution_of_a_deleted_plan_fails_clearly(yard_plant):
    plan = plan_now(yard_plant)
    run = start_queue_resolution(plan)
    plan.delete()
    execute_run(run.pk)
    assert "has been deleted" in Run.objects.get(pk=run.pk).error


def test_a_plan_that_a_stop_has_cut_short_is_kept_and_not_published(db, monkeypatch):
    for module in (stopping, greedy):
        monkeypatch.setattr(module, "must_stop", lambda: True)
    plan = plan_now(import_scenario(yard(), "stopped"), publish=True)
    assert (plan.is_published, plan.notes) == (False, [stopping.CUT_SHORT])
