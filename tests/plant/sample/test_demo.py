from datetime import UTC, date, datetime

import numpy as np
import pytest
import shapely

from planning.engine.plan import Action, OrderReason, Reason, SupplyMethod
from planning.engine.terrain import Terrain
from planning.files import build_scenario
from plant.sample import sample_plant
from tests.support import planned


@pytest.fixture(scope="module")
def scenario():
    return build_scenario(sample_plant(date(2027, 3, 1)))


@pytest.fixture(scope="module")
def plan(scenario):
    return planned(scenario, iterations=2000)


def test_every_location_is_named_and_stands_in_its_shop(scenario):
    locations = scenario.locations
    outlines = shapely.from_wkt(scenario.facilities.outline)[locations.facility]
    assert shapely.contains_xy(outlines, locations.x, locations.y).all()
    assert len(set(locations.name)) == len(locations)


def test_only_the_old_foundry_is_cut_off(scenario):
    terrain, places = Terrain(scenario), np.arange(len(scenario.locations))
    there_and_back = terrain.distances(terrain.home(0), places) + terrain.distances(places, terrain.home(0))
    assert [scenario.locations.code[place] for place in places[np.isinf(there_and_back)]] == ["PATTERN-1"]


def test_all_orders_are_on_time_but_a_late_one_and_an_impossible_one(scenario, plan):
    products = (scenario.resources.name[product] for product in scenario.orders.resource)
    outcomes = zip(products, plan.production.outcomes, strict=True)
    assert [(name, outcome.reason, outcome.done_s is None) for name, outcome in outcomes if outcome.reason] == [
        ("Tilting bucket", OrderReason.LEAD_TIME, False),
        ("Long-reach boom", OrderReason.NO_WORK_CENTRE, True),
    ]


def test_all_demands_are_on_time_but_five_with_five_reasons(scenario, plan):
    assert {scenario.resources.name[scenario.demands.resource[row.demand]]: row.reason for row in plan.unmet} == {
        "Cylinder seal kit": Reason.NO_STOCK,
        "Cab roof die": Reason.FITS_NO_LOADER,
        "Housing pattern": Reason.UNREACHABLE,
        "Diesel engine 74 kW": Reason.STOCK_TOO_LATE,
        "Pressure sensor": Reason.TOO_FAR,
    }
    assert plan.summary.met == plan.summary.demands - 5


def test_the_works_is_busy_from_the_start_and_done_within_the_day(scenario, plan):
    tasks, operations = plan.tasks, plan.production.operations
    early = (tasks.action == Action.ARRIVE) & (tasks.depart_s < 600)
    assert len(set(tasks.loader[early])) >= len(scenario.loaders) / 2
    idle = set(range(len(scenario.facilities))) - set(scenario.locations.facility[operations.work_centre])
    assert {scenario.facilities.code[shop] for shop in idle} == {"PARTS", "SHED"}
    assert set(plan.production.supply.method) == set(SupplyMethod)
    assert plan.summary.finish_s < 16 * 3600


def test_the_work_is_the_same_on_a_sunday_when_the_clocks_change(scenario):
    other = build_scenario(sample_plant(date(2027, 3, 28), "Europe/Berlin"))
    assert (other.settings.start, other.settings.time_zone) == (datetime(2027, 3, 28, 5, tzinfo=UTC), "Europe/Berlin")
    assert other.orders.due_s.tolist() == scenario.orders.due_s.tolist()
    assert other.periods.end_s[:3].tolist() == scenario.periods.end_s[:3].tolist()


def test_the_default_day_is_today():
    before = datetime.now(UTC).date()
    dataset = sample_plant()
    assert before <= build_scenario(dataset).settings.start.date() <= datetime.now(UTC).date()
    assert not dataset.warnings
