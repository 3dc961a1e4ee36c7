"""Greedy insertion into long routes, most of which it does not see."""

import random
from dataclasses import replace

import numpy as np
import pytest

from planning.engine import stopping
from planning.engine.options import Options
from planning.engine.routing import Problem, first_plan
from planning.engine.routing.search import workspace
from planning.engine.solver import solve
from planning.engine.terrain import Terrain
from planning.files import build_scenario
from plant.sample import generate_shape
from tests.engine.random_containers import with_random_containers
from tests.engine.routing.cases import with_hours
from tests.support import planned


@pytest.fixture
def narrow(monkeypatch):
    monkeypatch.setattr(workspace, "drives_in_view", lambda routes: 3)


def busy_plant(seed):
    """With entrances, priorities, windows, breaks and containers, as the seed has it."""
    rng = random.Random(seed)
    shape, scale = rng.choice((("central-store", 0.2), ("long-routes", 0.04), ("overloaded-fleet", 0.2)))
    scenario = build_scenario(generate_shape(shape, scale, seed))
    places, demands = scenario.locations, scenario.demands
    priority = np.array([rng.choice((1.0, 1.0, 1 + seed % 3)) for _ in demands.code])
    earliest_s = np.maximum(demands.due_s - rng.choice((np.inf, 3000)), 0)
    scenario = replace(
        scenario,
        locations=replace(places, entrance_x=places.x + rng.choice((0, 5))),
        demands=replace(demands, priority=priority, earliest_s=earliest_s),
    )
    scenario = with_random_containers(scenario, seed) if seed % 4 == 1 else scenario
    return with_hours(scenario, [(at_s, at_s + 2700) for at_s in range(0, 200_000, 3000)]) if seed % 2 else scenario


@pytest.mark.parametrize("seed", range(12))
def test_a_narrow_horizon_gives_a_valid_plan_whose_work_is_counted_right(narrow, seed):
    scenario, seen = busy_plant(seed), []
    plan = solve(scenario, Options(seconds=0), on_progress=seen.append)
    searched = [progress.tonne_km for progress in seen if progress.stage == "search"]
    assert searched[-1] == pytest.approx(plan.summary.tonne_km)


def test_a_demand_that_fits_only_early_in_a_long_route_finds_its_place(narrow):
    """Those of the lower priority come last, and are due before the routes' last drives."""
    scenario = build_scenario(generate_shape("long-routes", 0.06))
    demands, fleet = scenario.demands, scenario.loaders.take(np.array([0]))
    priority = np.where(demands.due_s < np.quantile(demands.due_s, 0.03), 1.0, 2.0)
    due_s = demands.due_s.max() * np.where(priority == 1, 0.2, 20)
    scenario = replace(scenario, loaders=fleet, demands=replace(demands, priority=priority, due_s=due_s))
    assert first_plan(Problem(scenario, Terrain(scenario))).met == len(demands)


def test_a_stop_cuts_the_first_plan_short_once_its_grace_is_over(monkeypatch):
    scenario, asked = build_scenario(generate_shape("central-store", 0.3)), iter(range(10**6))
    monkeypatch.setattr(stopping, "ASK_EVERY_S", 0)
    monkeypatch.setattr(stopping, "GRACE_S", 0)
    plan = solve(scenario, Options(seconds=100), should_stop=lambda: next(asked) > 2)
    assert 0 < plan.summary.met < planned(scenario, seconds=0).summary.met
    assert plan.notes == (stopping.CUT_SHORT,)
