import gzip
import json
from dataclasses import fields, is_dataclass
from unittest.mock import patch

import numpy as np
import pytest

from planning.engine.options import Options, Unsupported
from planning.engine.routing import detailed
from planning.files import build_scenario
from planning.models import Operation, Outcome, Plan, Run, Supply, Task
from planning.services import (
    execute_run,
    load_plan,
    read_comparison,
    start_comparison,
    start_planning,
    start_queue_resolution,
)
from plant.services import import_scenario
from tests.engine.validation.production_plans import pin_plan, pin_shop
from tests.orders import gearboxes, pins, store_pins
from tests.plants import QUICK, compare, finish, plan_now
from tests.support import make_dataset, planned

pytestmark = pytest.mark.django_db


@pytest.fixture
def plant():
    return import_scenario(pins(), "pins")


def assert_same(one, other):
    if isinstance(one, np.ndarray):
        np.testing.assert_array_equal(one, other, strict=True)
    elif is_dataclass(one):
        for field in fields(one):
            assert_same(getattr(one, field.name), getattr(other, field.name))
    else:
        assert one == other


def test_a_plan_by_hand_comes_back_whole_after_the_plant_has_changed(plant):
    plan = store_pins(plant)
    import_scenario(make_dataset(), "pins")
    assert_same(load_plan(Plan.objects.get(pk=plan.pk))[1], detailed(pin_shop(), pin_plan()))


@pytest.mark.parametrize("changes", [{}, {"loaders": []}, {"stock": []}, {"routings": [], "bom": []}])
def test_the_engines_plan_comes_back_whole(changes):
    made = planned(build_scenario(gearboxes(**changes)), iterations=QUICK.iterations)
    with patch("planning.engine.solver.solve", return_value=made):
        plan = plan_now(import_scenario(gearboxes(**changes), "gears"))
    assert_same(load_plan(Plan.objects.get(pk=plan.pk))[1], made)


def test_stored_rows_name_things_by_code(plant):
    plan = store_pins(plant)
    assert list(plan.operations.values_list("number", "product", "step", "operation", "work_centre", "demand")) == [
        (1, "PIN", 10, "turn", "A", ""),
        (2, "PIN", 20, "fit", "B", "TURNED"),
    ]
    bought = plan.supply.filter(method="buy").values_list("order", "own_demand", "quantity", "feeds")
    assert list(bought) == [("O1", "", 2, 2), ("O2", "", 1, 2), ("", "D", 1, None)]
    assert list(plan.tasks.filter(demand="TURNED").values_list("resource", "quantity")) == [
        ("PIN#10", 3),
        ("PIN#10", -3),
    ]
    assert plan.outcomes.get(order="O2").detail == [{"template": "For a cause.", "facts": {}}]
    assert "1 of 3 orders on time, at a cost of 29." in [line.message for line in plan.run.log.all()]


def test_nothing_of_a_plan_stays_if_its_last_rows_cannot_be_written(plant):
    run = start_planning(plant)
    with (
        patch("planning.engine.solver.solve", return_value=pin_plan()),
        patch("planning.services.plans.Playback.objects.create", side_effect=OSError("disk full")),
    ):
        assert execute_run(run.pk) is None
    assert "disk full" in Run.objects.get(pk=run.pk).error
    assert not any(model.objects.exists() for model in (Plan, Operation, Supply, Outcome, Task))


def test_what_a_method_cannot_honour_fails_the_run_in_the_engines_words(plant):
    run = start_planning(plant, Options())
    with patch("planning.engine.solver.solve", side_effect=Unsupported("It knows no {calendars}. Use best.")):
        execute_run(run.pk)
    assert Run.objects.get(pk=run.pk).error == "It knows no {calendars}. Use best."


def test_the_papers_method_gets_each_plans_own_deliveries(plant):
    plan, other = store_pins(plant), store_pins(plant)
    saving = compare(plan)
    run = read_comparison(plan).run
    assert (run.demands, saving.paper_met + saving.more_met) == (6, 6)
    assert read_comparison(other).run is None
    assert start_comparison(other).run != run == start_comparison(plan).run


def test_a_comparison_of_deliveries_fails_once_their_plan_is_gone(plant):
    plan, _ = store_pins(plant), store_pins(plant)
    run = start_comparison(plan).run
    plan.delete()
    execute_run(run.pk)
    assert "has been deleted" in Run.objects.get(pk=run.pk).error
    assert Operation.objects.count() == 2


def test_queue_resolution_keeps_the_production_that_still_holds():
    plan = plan_now(import_scenario(gearboxes(), "gears"))
    resolved = finish(start_queue_resolution(plan, QUICK))
    assert resolved.parent == plan
    assert_same(*(load_plan(one)[1].production.operations for one in (plan, resolved)))


def test_in_the_playback_nobody_drives_outside_working_time():
    plan = plan_now(import_scenario(gearboxes(), "gears"))
    playback, periods = json.loads(gzip.decompress(plan.playback.data)), load_plan(plan)[0].periods
    (track,) = playback["tracks"]
    seconds = np.cumsum(track["ms"]) / 1000
    busy = np.flatnonzero(np.array(track["state"][:-1]) != playback["states"].index("idle"))
    period = periods.begin_s.searchsorted(seconds[busy] + 0.05) - 1
    assert len(set(period)) > 1
    assert (seconds[busy + 1] <= periods.end_s[period] + 0.05).all()
