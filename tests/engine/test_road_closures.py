"""A road is closed for its own time only. The short way from W to C is 100 m, and the way round 200 m."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.options import Options
from planning.engine.plan import Action, Tasks
from planning.engine.routing import detailed
from planning.engine.scenario import Closures, Roads
from planning.engine.solver import replan
from planning.engine.validation import find_faults
from tests.engine.production import test_replan_properties as with_orders
from tests.engine.random_calendars import with_random_calendars
from tests.engine.random_production import random_production
from tests.engine.random_scenarios import random_scenario
from tests.engine.replanning import test_properties as replans
from tests.engine.routing.cases import details, line_plant, trips
from tests.support import planned

RING = Roads.of([(0, 0, 100, 0), (0, 0, 0, 50), (0, 50, 100, 50), (100, 50, 100, 0)])


def ring(from_s, until_s, *, closed=(0,), **tables):
    rows = ({"loader": -1, "road": road, "from_s": from_s, "until_s": until_s} for road in closed)
    return replace(line_plant(**tables), roads=RING, closures=Closures.of(rows))


def haul(scenario):
    """When the drive to C begins and ends."""
    return trips(scenario, planned(scenario, iterations=20))[1][2:4]


@pytest.mark.parametrize(
    ("from_s", "until_s", "drive"),
    [(100, 900, (0, 100)), (99, 900, (0, 200)), (0, 900, (0, 200)), (0, 60, (60, 160)), (500, math.inf, (0, 100))],
)
def test_a_loader_drives_before_the_closure_goes_round_or_waits(from_s, until_s, drive):
    assert haul(ring(from_s, until_s)) == drive


def test_a_haul_that_is_wanted_after_the_closure_takes_the_short_way():
    assert haul(ring(0, 900, demands=[{"earliest": 2000}])) == (1900, 2000)


def test_a_place_that_is_cut_off_is_served_when_the_road_opens():
    assert haul(ring(0, 900, closed=(0, 2))) == (900, 1000)


def test_the_log_names_the_closure_that_makes_a_demand_late():
    scenario = ring(0, 900, demands=[{"due": 150}])
    (sentence,) = details(scenario, planned(scenario))
    assert sentence.startswith("A road on the way from W is closed from 08:00:00 until 08:15:00. The earliest")


def test_the_drive_home_goes_round_too():
    plan = planned(ring(100, 900, loaders=[{"returns": "yes"}]))
    assert (plan.summary.km, plan.summary.finish_s) == (pytest.approx(0.3), 300)


def test_a_published_haul_is_mended_when_its_road_closes_and_again_when_it_opens():
    open_, options = ring(0, 0, closed=(), demands=[{"earliest": 1000}]), Options(iterations=0, threads=1)
    closed, opened = (ring(10, until_s, demands=[{"earliest": 1000}]) for until_s in (2000, 500))
    detour = replan(closed, planned(open_), open_, 10, options)
    assert (detour.summary.km, replan(opened, detour, closed, 500, options).summary.km) == pytest.approx((0.2, 0.1))


def test_the_validator_finds_a_drive_through_a_closure_and_a_needless_detour():
    (short,) = find_faults(ring(50, 900), planned(ring(100, 900)))[:1]
    assert "there is no way that short" in short
    scenario = ring(500, 900, closed=(2,))
    assert any("where the shortest way takes" in fault for fault in find_faults(scenario, planned(ring(0, 900))))


def with_closed_roads(scenario, seed, span_s):
    """On a grid of streets, of which a few close at times that may overlap."""
    rng, ends = random.Random(seed), (-60, 0, 60)
    roads = [(a, b, a, b + 60, rng.random() < 0.1) for a in ends for b in ends[:2]]
    roads += [(b, a, b + 60, a, False) for a in ends for b in ends[:2]]
    rows = []
    for _ in range(rng.randint(1, 5)):
        from_s = rng.choice((0, round(rng.uniform(0, span_s), rng.choice((0, 3)))))
        until_s = from_s + (math.inf if rng.random() < 0.15 else rng.uniform(1, span_s / 2))
        rows += [(-1, -1, road, from_s, until_s) for road in rng.sample(range(len(roads)), rng.randint(1, 3))]
    return replace(scenario, roads=Roads.of(roads), closures=Closures.of(rows))


@pytest.mark.parametrize("seed", range(40))
def test_plans_go_round_random_closures_and_their_drives_can_be_read_back(seed):
    scenario = with_closed_roads(random_scenario(seed), seed, 600)
    scenario = with_random_calendars(scenario, seed) if seed % 3 == 0 else scenario
    plan = planned(scenario, iterations=30, debug=True)
    bare = Tasks(*list(vars(plan.tasks).values())[:7])
    there, read = plan.tasks.action != Action.END, detailed(scenario, replace(plan, tasks=bare)).tasks
    assert np.allclose(read.leg_m[there], plan.tasks.leg_m[there], atol=0.05)


@pytest.mark.parametrize("seed", range(40))
def test_replans_go_round_random_closures(seed):
    replans.a_shift(seed, with_closed_roads(random_scenario(seed), seed, 600))


@pytest.mark.parametrize("seed", [*range(10), 98, 207])
def test_orders_go_round_random_closures(seed):
    with_orders.a_shift(seed, with_closed_roads(random_production(seed), seed, 2000))
