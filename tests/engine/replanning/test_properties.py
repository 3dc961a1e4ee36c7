"""Random events and replans over a shift. Every plan passes the validator inside `replan`."""

import random
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.actuals import NO_ACTUALS
from planning.engine.options import Options
from planning.engine.plan import Action
from planning.engine.replanning.pins import pin_problems
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.solver import replan
from tests.engine.random_calendars import with_random_calendars
from tests.engine.random_scenarios import random_scenario
from tests.engine.replanning.events import random_actuals, with_events, with_pins
from tests.support import planned


def a_shift(seed, scenario=None):
    rng, scenario = random.Random(seed), scenario or random_scenario(seed)
    scenario = with_random_calendars(scenario, seed) if seed % 3 == 0 else scenario
    scenario = replace(scenario, settings=replace(scenario.settings, safety_margin=0.3 * (seed % 5 < 2)))
    scenario = with_pins(rng, scenario) if seed % 7 < 3 else scenario
    plan = planned(scenario, iterations=50)
    span_s, at_s = max(plan.summary.finish_s, 100), 0.0
    for _ in range(4):
        at_s = round(at_s + rng.uniform(0, span_s / 3), 3)
        changed = with_events(rng, scenario, at_s, span_s)
        changed = with_pins(rng, changed) if seed % 7 < 2 else changed
        actuals = random_actuals(rng, scenario, plan, at_s) if seed % 2 else NO_ACTUALS
        options = Options(iterations=rng.choice((0, 60)), threads=1)
        new = replan(changed, plan, scenario, at_s, options, actuals=actuals)
        check_goods(changed, new)
        check_frozen(changed, plan, new, at_s, actuals)
        assert {problem.demand for problem in pin_problems(changed, new)} <= {row.demand for row in new.unmet}
        scenario, plan = changed, new


def check_goods(scenario, plan):
    """Nothing is delivered twice, and what is delivered has left the stock."""
    tasks, demands, count = plan.tasks, scenario.demands, len(scenario.resources)
    unloads, corrections = tasks.action == Action.UNLOAD, scenario.corrections
    demand = np.append(tasks.demand[unloads], plan.on_site.demand)
    brought = np.bincount(demand, np.append(-tasks.quantity[unloads], plan.on_site.quantity), len(demands))
    assert (brought <= demands.quantity + TOLERANCE_QTY).all()
    there_was = np.bincount(scenario.lots.resource, scenario.lots.quantity, count) * 1.0
    there_was += np.bincount(corrections.resource, np.maximum(corrections.quantity, 0), count)
    lots = plan.delivers_for(scenario).lots
    lost = np.bincount(lots.resource, plan.past.written_off, count)
    assert (np.bincount(demands.resource, brought, count) + lost <= there_was + 10 * TOLERANCE_QTY).all()
    assert np.allclose(np.bincount(tasks.loader, tasks.quantity), 0, atol=1e-5)


def check_frozen(scenario, old, new, at_s, actuals):
    """A line that was done, or begun and not cut off by a closure, stands where and when it stood."""

    def lines(tasks, rows):
        columns = tasks.loader, tasks.action, tasks.location, tasks.demand, tasks.seconds
        return set(zip(*(column[rows & (tasks.demand >= 0)].tolist() for column in columns), strict=True))

    tasks, closures = old.tasks, scenario.closures
    depart_s = tasks.depart_s[np.maximum.accumulate(np.where(np.isnan(tasks.depart_s), 0, np.arange(len(tasks))))]
    by_clock = ~np.isin(np.array(scenario.loaders.code)[tasks.loader], list(actuals.reporting))
    begun = (by_clock & (depart_s <= at_s)) | (old.past.tasks if old.past else False)
    begun &= ~np.isin(tasks.loader, closures.loader) & (
        ~np.isin(tasks.location, closures.location) | (tasks.seconds < at_s)
    )
    assert lines(tasks, begun | np.isin(np.arange(len(tasks)), list(actuals.done))) <= lines(new.tasks, new.past.tasks)
    assert not (new.tasks.depart_s[~new.past.tasks] < at_s - 0.002).any()


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_stock_is_conserved_nothing_comes_twice_and_frozen_work_never_moves(first):
    for seed in range(first, first + 20):
        a_shift(seed)
