"""Awkward random plants with orders. The validator judges every plan."""

from dataclasses import replace

import numpy as np
import pytest

from planning.engine.options import Options, Stage
from planning.engine.production.transport import dispatch
from planning.engine.solver import solve
from planning.files import build_scenario
from plant.sample import generate_production
from tests.engine.random_calendars import with_random_calendars
from tests.engine.random_production import random_production
from tests.support import planned


def undone_and_lateness(scenario, plan):
    done_s = np.array([outcome.done_s for outcome in plan.production.outcomes], dtype=np.float64)
    return np.isnan(done_s).sum(), np.nansum(scenario.orders.priority * np.maximum(done_s - scenario.orders.due_s, 0))


@pytest.mark.parametrize("seed", range(60))
def test_costs_add_up_and_the_search_loses_no_order(seed):
    scenario = random_production(seed)
    scenario = with_random_calendars(scenario, seed) if seed % 3 == 0 else scenario
    first, searched = planned(scenario, seconds=0), planned(scenario, iterations=30, seed=seed, debug=seed % 4 == 0)
    assert undone_and_lateness(scenario, searched)[0] <= undone_and_lateness(scenario, first)[0]
    production = searched.production
    if not (production.supply.order < 0).any():
        assert sum(outcome.cost for outcome in production.outcomes) == pytest.approx(production.summary.cost)


@pytest.mark.parametrize("seed", range(100, 130))
def test_booking_in_many_small_parts_leaves_no_added_demand_short(seed, monkeypatch):
    monkeypatch.setattr(dispatch, "ROUND_DEMANDS", 1 + seed % 5)
    scenario = random_production(seed)
    assert all(row.demand < len(scenario.demands) for row in planned(scenario, iterations=20).unmet)


@pytest.fixture(scope="module")
def works():
    return build_scenario(generate_production("small"))


def test_the_search_improves_a_plan_and_repeats_it(works):
    first, once, again = (planned(works, iterations=steps, seed=3) for steps in (0, 3000, 3000))
    assert np.array_equal(once.tasks.seconds, again.tasks.seconds)
    before, after = ((plan.production.summary.makespan_s, plan.summary.tonne_km) for plan in (first, once))
    assert (*undone_and_lateness(works, once), *after) < (*undone_and_lateness(works, first), *before)


def test_with_a_single_loader_operations_move_and_every_order_is_still_done(works):
    strongest = np.lexsort((works.loaders.capacity_kg, works.loaders.volume_m3))[-1:]
    fleet, alone = (planned(s, seconds=0) for s in (works, replace(works, loaders=works.loaders.take(strongest))))
    assert alone.production.summary.orders_done == len(works.orders)
    assert alone.production.summary.makespan_s > fleet.production.summary.makespan_s


def test_a_run_can_be_stopped_while_it_improves_the_operations(works):
    seen = []
    plan = solve(
        works,
        Options(seconds=1e6),
        on_progress=lambda progress: seen.append(progress.stage),
        should_stop=lambda: Stage.OPERATIONS in seen or Stage.SEARCH in seen,
    )
    assert plan.production.summary.orders_done == len(works.orders)
