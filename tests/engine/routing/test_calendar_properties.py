"""Awkward random plants whose loaders have awkward calendars. Every plan goes through the validator."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.plan import Action, Reason
from planning.engine.routing.search import problem
from planning.engine.routing.unassigned import prospects
from planning.engine.terrain import Terrain
from planning.files import build_scenario
from plant.sample import generate_plant
from tests.engine.random_calendars import with_random_calendars
from tests.engine.random_scenarios import random_scenario
from tests.engine.routing.cases import with_hours
from tests.engine.routing.search.test_properties import planned_in_subproblems
from tests.engine.routing.search.test_repair import DEBUG, changed, resolved, task_lists
from tests.engine.routing.unassigned.test_properties import one_piece_of
from tests.support import planned


def random_plant(seed):
    return with_random_calendars(random_scenario(seed), seed)


@pytest.mark.parametrize("method", ["best", "paper", "exhaustive"])
def test_every_method_keeps_the_calendars(method):
    met = after_a_break = 0
    for seed in range(80):
        scenario = random_plant(seed)
        plan = planned(scenario, method=method, iterations=40, seed=seed, debug=True)
        met += plan.summary.met
        after_a_break += np.isin(plan.tasks.depart_s, scenario.periods.begin_s[scenario.periods.begin_s > 0]).sum()
    assert min(met, after_a_break) > 80


def test_a_search_that_tries_everything_brings_nothing_that_the_prospects_rule_out(monkeypatch):
    monkeypatch.setattr(problem, "within_reach", lambda scenario, *_: np.ones((2, len(scenario.demands))))
    for seed in range(80):
        scenario = random_plant(seed)
        on_time, at_all = prospects(scenario, Terrain(scenario))
        plan = planned(scenario, iterations=100)
        unloads = plan.tasks.action == Action.UNLOAD
        demand = plan.tasks.demand[unloads]
        assert at_all[demand].all(), seed
        assert on_time[demand[plan.tasks.seconds[unloads] < scenario.demands.due_s[demand] - 0.001]].all(), seed


def test_the_error_log_agrees_with_planning_one_piece_alone():
    """With one piece to bring, the fleet is idle: it is met, or beyond any idle fleet."""
    seen = Counter()
    for seed in range(40):
        scenario = random_plant(seed)
        for demand in range(len(scenario.demands)):
            plan = planned(one_piece_of(scenario, demand), method="exhaustive")
            seen.update(row.reason for row in plan.unmet)
    assert {Reason.TOO_FAR, Reason.STOCK_TOO_LATE} <= set(seen)
    assert not {Reason.FLEET_BUSY, Reason.DOCK_QUEUE} & set(seen)


@pytest.mark.parametrize("method", ["best", "paper"])
def test_a_calendar_without_breaks_changes_no_first_plan(method):
    for seed in range(40):
        scenario = random_scenario(seed)
        plain, tireless = (
            planned(plant, method=method, seconds=0).summary
            for plant in (scenario, with_hours(scenario, [(0, math.inf)]))
        )
        assert (tireless.shortfall, tireless.late) == (pytest.approx(plain.shortfall), plain.late), seed


@pytest.mark.parametrize("seed", range(30))
def test_subproblems_merge_into_a_valid_plan(seed):
    planned_in_subproblems(random_plant(seed), iterations=80, seed=seed, threads=2, debug=True)


@pytest.mark.parametrize("seed", range(3))
def test_subproblems_that_share_busy_docks_merge_into_a_valid_plan(seed):
    scenario = build_scenario(generate_plant("small", seed=seed))
    scenario = replace(
        scenario, lots=replace(scenario.lots, location=scenario.lots.location[scenario.lots.location % 5])
    )
    scenario = with_random_calendars(scenario, seed)
    searched, first = planned_in_subproblems(scenario, iterations=2000, threads=3), planned(scenario, seconds=0).summary
    assert (searched.shortfall, searched.tonne_km) < (first.shortfall, first.tonne_km)


@pytest.mark.parametrize("seed", range(60))
def test_any_plan_can_be_made_to_hold_after_its_calendars_or_tables_are_edited(seed):
    old = random_plant(seed)
    plan = planned(old, method="paper") if seed % 3 == 0 else planned(old, iterations=50)
    new = with_random_calendars(old, seed + 1) if seed % 2 else changed(old, random.Random(seed))
    resolved(new, plan, old, DEBUG)


@pytest.mark.parametrize("method", ["best", "paper"])
def test_queue_resolution_retimes_no_route_whose_calendar_is_as_it_was(method):
    scenario = build_scenario(generate_plant("small"))
    hours = [(begin_s, begin_s + 1500) for begin_s in range(0, 100_000, 1800)]
    old = with_hours(scenario, hours)
    plan = planned(old, method=method)
    assert resolved(old, plan, old).notes[0].startswith("0 of")

    moved = int(np.bincount(plan.tasks.loader).argmax())
    new = with_hours(old, *([(100_000, math.inf)] if k == moved else hours for k in range(len(old.loaders))))
    result = resolved(new, plan, old)
    assert result.notes[0].startswith("1 of")
    assert task_lists(result).get(moved) != task_lists(plan)[moved]
