"""A search with a crew. Here the crew is threads that get and give nothing but bytes."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from planning.engine.routing.search.serialisation import OtherVersion, run_job
from planning.engine.terrain import Terrain
from planning.files import build_scenario
from plant.sample import generate_plant
from tests.support import planned


class Threads:
    def __init__(self, scenario, lose_every=0):
        self.terrain, self.lose_every, self.sent, self.numbers = Terrain(scenario), lose_every, [], count(1)
        self.pool = ThreadPoolExecutor(2)

    def hands(self):
        return 2

    def send(self, errand, seconds):
        self.sent.append(errand)
        if self.lose_every and next(self.numbers) % self.lose_every == 0:
            return self.pool.submit(lambda: None)
        return self.pool.submit(run_job, errand, self.terrain.ways(), lambda: False)


@pytest.fixture(scope="module")
def medium():
    return build_scenario(generate_plant("medium"))


@pytest.mark.parametrize("lose_every", [0, 3, 1])
def test_subproblems_searched_elsewhere_merge_into_a_valid_plan_whatever_is_lost(medium, lose_every):
    crew = Threads(medium, lose_every)
    first, plan = planned(medium, seconds=0), planned(medium, seconds=1, crew=crew)
    assert crew.sent
    assert plan.summary.met == 1000
    assert plan.summary.tonne_km <= first.summary.tonne_km + 1e-6


def test_a_counted_search_and_a_small_plant_send_nothing_out(medium):
    small = build_scenario(generate_plant("small"))
    crew = Threads(medium)
    planned(medium, iterations=200, crew=crew)
    planned(small, seconds=0.1, crew=crew)
    assert not crew.sent


def test_an_errand_of_another_version_is_refused(medium):
    with pytest.raises(OtherVersion):
        run_job(bytes(200), Terrain(medium).ways(), lambda: False)
