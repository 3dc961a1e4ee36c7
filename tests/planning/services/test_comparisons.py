from unittest.mock import patch

import pytest

from planning.models import Plan, Run
from planning.services import CannotSteer, cancel_run, execute_run, read_comparison, start_comparison, stop_run
from planning.services.comparisons import Comparison, Saving, save_comparison
from planning.services.execution import claim_run
from planning.services.plans import load_plan
from plant.models import Plant
from plant.services import import_scenario
from tests.planning.services.races import at_once, committing
from tests.plants import compare, plan_now
from tests.works import two_loaders


@pytest.fixture
def plan(db):
    return plan_now(import_scenario(two_loaders(), "two"))


def test_the_saving_is_that_on_the_plans_snapshot_and_no_plan_is_added(plan):
    assert read_comparison(plan) == Comparison(None, None)
    plan.plant.loaders.update(tare_kg=1)
    saving = compare(plan)
    assert vars(saving) == pytest.approx(vars(Saving(0.51, 1, tonne_km=0.39, percent=100 * 39 / 51, more_met=0)))
    assert list(Plan.objects.values_list("pk", "is_published")) == [(plan.pk, True)]
    assert read_comparison(plan).run.log.last().message == "The paper's method: 1 of 1 demands met, 0.51 tonne-km."


def test_plans_of_the_same_data_share_one_comparison(plan):
    run = start_comparison(plan).run
    assert start_comparison(plan).run == run
    execute_run(run.pk)
    assert start_comparison(plan).run == read_comparison(plan_now(plan.plant)).run == run
    plan.plant.loaders.update(tare_kg=1)
    assert read_comparison(plan_now(plan.plant)).run is None


@committing
def test_asking_at_once_starts_one_run(plan):
    assert len({comparison.run for comparison in at_once(start_comparison, [plan] * 4)}) == 1


def test_a_failed_or_cancelled_comparison_gives_no_saving_and_can_be_asked_for_again(plan):
    with patch("planning.engine.solver.solve", side_effect=MemoryError("full")):
        assert compare(plan) is None
    assert read_comparison(plan).run.error == "Planning failed. MemoryError: full"
    working = claim_run(start_comparison(plan).run.pk)
    cancel_run(Run.objects.get(pk=working.pk))
    save_comparison(working, load_plan(plan)[1])
    assert read_comparison(plan).saving is None
    assert compare(plan).paper_met == 1


def test_a_comparison_cannot_be_stopped_half_way(plan):
    with pytest.raises(CannotSteer, match="complete"):
        stop_run(start_comparison(plan).run)


def test_a_plant_with_nothing_to_carry_has_no_percentage(db):
    saving = compare(plan_now(import_scenario(two_loaders(demands=[]), "idle")))
    assert (saving.tonne_km, saving.percent) == (0, None)


def test_a_comparison_outlives_its_plan_and_goes_with_its_plant(plan):
    run = start_comparison(plan).run
    later = plan_now(plan.plant)
    plan.delete()
    execute_run(run.pk)
    assert read_comparison(later).saving
    Plant.objects.all().delete()
    assert not Run.objects.exists()
