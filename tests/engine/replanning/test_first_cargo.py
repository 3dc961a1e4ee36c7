"""Cargo that is aboard at the start stays with its loader."""

import random
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.scenario import Closures, Locations, Lots
from tests.engine.production import test_replan_properties as with_orders
from tests.engine.production.plants import WORKS
from tests.engine.production.test_replanning import PINS
from tests.engine.random_containers import with_random_containers
from tests.engine.random_production import random_production
from tests.engine.random_scenarios import random_scenario
from tests.engine.replanning import test_properties as replans
from tests.engine.routing.cases import hauls, line_plant
from tests.support import make_scenario, planned


def carrying(scenario, *locations):
    return replace(scenario, loaders=replace(scenario.loaders, cargo_at=np.array(locations, np.int64)))


def yard(**tables):
    """L1 stands at 0 with six pieces aboard. A store on its way and a lighter loader beside it are the temptations."""
    tables = {
        "loaders": [{"tare_kg": 5000}, {"code": "L2"}],
        "resources": [{"load_s": 10}, {"code": "S", "weight_kg": 1, "load_s": 1}],
        "stock": [{"location": "W0", "quantity": 6}, {}, {"resource": "S"}],
        "demands": [{"quantity": 6}],
    } | tables
    return carrying(line_plant({"W0": 0, "W": 50, "C": 100}, **tables), 0, -1)


def test_it_is_delivered_by_its_loader_and_not_loaded_again():
    plan = planned(scenario := yard(), iterations=50)
    assert hauls(scenario, plan) == [("L1", "W0", "D1", 6), ("L1", "C", "D1", -6)]
    assert plan.tasks.seconds[~plan.past.tasks].tolist() == [100, 100, 160]


def test_it_is_delivered_before_other_work():
    scenario = yard(demands=[{"quantity": 6}, {"code": "D2", "resource": "S", "pinned_loader": "L1"}])
    lines = [(location, demand) for _, location, demand, _ in hauls(scenario, planned(scenario, iterations=50))]
    assert lines[1:] == [("C", "D1"), ("W", "D2"), ("C", "D2")]


def test_the_first_demand_in_rank_gets_it_and_the_rest_comes_from_the_store():
    scenario = yard(demands=[{"quantity": 4}, {"code": "D2", "quantity": 4, "priority": 2}])
    loads = [line for line in hauls(scenario, planned(scenario, iterations=50)) if line[3] > 0]
    assert loads == [("L1", "W0", "D2", 4), ("L1", "W0", "D1", 2), ("L2", "W", "D1", 2)]


def test_the_cargo_of_a_loader_that_is_out_is_anybodys():
    scenario = replace(yard(stock=[{"location": "W0", "quantity": 6}]), closures=Closures.of([{"loader": 0}]))
    assert hauls(scenario, planned(scenario))[0] == ("L2", "W0", "D1", 6)


def with_cargo(scenario, seed):
    """A place of its own, where it stands, for each of some loaders, with a copy of a lot."""
    rng, loaders, lots = random.Random(seed), scenario.loaders, scenario.lots
    at = np.full(len(loaders), -1)
    for loader in (loader for loader in range(len(loaders)) if len(lots) and rng.random() < 0.6):
        at[loader], lot = len(scenario.locations), rng.randrange(len(lots))
        place = {"code": f"{loaders.code[loader]}#0", "x": loaders.x[loader], "y": loaders.y[loader]}
        aboard = {"location": at[loader], "resource": lots.resource[lot], "quantity": rng.randint(1, 3)}
        locations = scenario.locations.followed_by(scenario.locations.of([place]))
        scenario = replace(scenario, locations=locations, lots=lots.of([aboard]).followed_by(scenario.lots))
    return carrying(scenario, *at)


@pytest.mark.parametrize("seed", range(30))
def test_random_cargo_is_planned_and_replanned(seed):
    scenario = with_cargo(random_scenario(seed), seed)
    replans.a_shift(seed, with_random_containers(scenario, seed) if seed % 4 == 0 else scenario)


@pytest.mark.parametrize("seed", range(20))
def test_random_cargo_is_planned_and_replanned_with_orders(seed):
    with_orders.a_shift(seed, with_cargo(random_production(seed), seed))


def test_an_order_is_made_from_what_is_aboard():
    scenario = make_scenario(**WORKS | PINS)
    place = {"code": "M#0", "x": 0, "y": 0}
    aboard = {"location": len(scenario.locations), "resource": scenario.resources.code.index("BAR"), "quantity": 34}
    locations = scenario.locations.followed_by(Locations.of([place]))
    lots = Lots.of([aboard]).followed_by(scenario.lots)
    plan = planned(scenario := carrying(replace(scenario, locations=locations, lots=lots), -1, aboard["location"]))
    first, second, *_ = (line for line in hauls(plan.delivers_for(scenario), plan) if line[0] == "M")
    assert (first[1::2], second[1::2]) == (("M#0", 34), ("A", -34))
    assert plan.production.summary.orders_on_time == 1
    assert "W" not in {line[1] for line in hauls(plan.delivers_for(scenario), plan)}
