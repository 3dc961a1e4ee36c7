from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import shapely

from planning.engine.plan import Reason
from planning.engine.terrain import Terrain
from planning.files import build_scenario
from plant.sample import sample_plant
from tests.support import planned


@pytest.fixture(scope="module")
def scenario():
    return build_scenario(sample_plant(datetime(2027, 3, 1, 7)))


def test_every_location_is_named_and_stands_in_its_shop(scenario):
    locations = scenario.locations
    outlines = shapely.from_wkt(scenario.facilities.outline)[locations.facility]
    assert shapely.contains_xy(outlines, locations.x, locations.y).all()
    assert len(set(locations.name)) == len(locations)


def test_only_the_old_foundry_is_cut_off(scenario):
    terrain, places = Terrain(scenario), np.arange(len(scenario.locations))
    there_and_back = terrain.distances(terrain.home(0), places) + terrain.distances(places, terrain.home(0))
    assert [scenario.locations.code[place] for place in places[np.isinf(there_and_back)]] == ["PATTERN-1"]


def test_all_is_on_time_but_five_demands_with_five_reasons(scenario):
    plan = planned(scenario, iterations=8000)
    assert {scenario.resources.name[scenario.demands.resource[row.demand]]: row.reason for row in plan.unmet} == {
        "Cylinder seal kit": Reason.NO_STOCK,
        "Cab roof die": Reason.FITS_NO_LOADER,
        "Housing pattern": Reason.UNREACHABLE,
        "Diesel engine 74 kW": Reason.STOCK_TOO_LATE,
        "Pressure sensor": Reason.TOO_FAR,
    }
    assert plan.summary.met == len(scenario.demands) - 5


def test_the_morning_is_the_same_when_the_clocks_change(scenario):
    start = datetime(2027, 3, 28, 1, tzinfo=ZoneInfo("Europe/Berlin"))
    other = build_scenario(sample_plant(start))
    assert (other.settings.start, other.settings.time_zone) == (start, "Europe/Berlin")
    assert other.demands.due_s.tolist() == scenario.demands.due_s.tolist()


def test_the_default_morning_is_today():
    before = datetime.now(UTC).date()
    dataset = sample_plant()
    assert before <= build_scenario(dataset).settings.start.date() <= datetime.now(UTC).date()
    assert not dataset.warnings
