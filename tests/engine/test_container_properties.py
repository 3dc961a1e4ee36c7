"""Containers on awkward random plants, with calendars, subproblems, orders and replans. Every plan is validated."""

import random
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.options import Options
from planning.engine.solver import resolve_queues
from tests.engine.production import test_replan_properties as with_orders
from tests.engine.random_calendars import with_random_calendars
from tests.engine.random_containers import with_random_containers
from tests.engine.random_production import random_production
from tests.engine.random_scenarios import random_scenario
from tests.engine.replanning import test_properties as replans
from tests.engine.routing.cases import with_enough_stock
from tests.engine.routing.search.test_properties import planned_in_subproblems
from tests.support import planned


def packed(seed):
    return with_random_containers(random_scenario(seed), seed)


@pytest.mark.parametrize("seed", range(60))
def test_the_search_keeps_to_the_containers_and_never_loses_to_its_first_plan(seed):
    scenario = with_enough_stock(with_random_calendars(packed(seed), seed) if seed % 3 == 0 else packed(seed))
    first = planned(scenario, seconds=0).summary.shortfall
    assert planned(scenario, iterations=30, seed=seed, debug=True).summary.shortfall <= first + 1e-6
    assert planned_in_subproblems(scenario, iterations=60, seed=seed, threads=2).shortfall <= first + 1e-6


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_is_mended_when_quantities_and_containers_change(seed):
    rng, scenario = random.Random(seed), packed(seed)
    more = np.array([rng.choice((0, 0, 1, 3)) for _ in scenario.demands.code])
    changed = replace(scenario, demands=replace(scenario.demands, quantity=scenario.demands.quantity + more))
    changed = with_random_containers(changed, seed + seed % 2)
    mended = resolve_queues(changed, planned(scenario, iterations=20), scenario, Options(iterations=20, threads=1))
    assert (mended.tasks.load <= changed.loaders.capacity[mended.tasks.loader] + 1e-6).all()


@pytest.mark.parametrize("seed", range(60))
def test_replans_conserve_packed_goods(seed):
    replans.a_shift(seed, packed(seed))


@pytest.mark.parametrize("seed", range(30))
def test_orders_are_planned_and_replanned_with_packed_goods(seed):
    with_orders.a_shift(seed, with_random_containers(random_production(seed), seed))
