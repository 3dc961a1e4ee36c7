"""Random events, reports and replans of plants with orders. Every plan passes the validator inside `replan`."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.actuals import NO_ACTUALS
from planning.engine.options import Options
from planning.engine.plan import Action
from planning.engine.scenario import Cancellations
from planning.engine.solver import replan
from tests.engine.random_production import random_production
from tests.engine.replanning.events import random_actuals, with_events
from tests.support import planned


def with_order_events(rng, scenario, at_s, span_s):
    orders, one = scenario.orders, rng.randrange(len(scenario.orders))
    match rng.choice(("none", "rush", "cancel")):
        case "rush":
            rush = replace(orders.take(np.array([one])), code=(f"RUSH{len(orders)}",), due_s=np.array([at_s + span_s]))
            return replace(scenario, orders=orders.followed_by(rush))
        case "cancel":
            row = Cancellations.of([(-1, one, at_s)])
            return replace(scenario, cancellations=scenario.cancellations.followed_by(row))
    return scenario


def with_reports(rng, actuals, scenario, plan, at_s):
    """Some work centres report: ahead of the plan or behind it, in full, short or blocked."""
    operations, begun, done = plan.production.operations, {}, {}
    clocks = {centre: at_s * rng.uniform(0.6, 1.2) for centre in set(operations.work_centre) if rng.random() < 0.5}
    for row, centre in enumerate(operations.work_centre):
        quantity = operations.quantity[row]
        if centre not in clocks or operations.end_s[row] <= (plan.past.at_s if plan.past else 0):
            continue
        if operations.end_s[row] <= clocks[centre]:
            done[row] = at_s, rng.choice((quantity, quantity, quantity, math.floor(quantity / 2), 0))
        elif operations.start_s[row] <= clocks[centre]:
            begun[row] = min(at_s, operations.start_s[row] + rng.uniform(0, 60))
    centres = {scenario.locations.code[centre] for centre in clocks}
    return replace(actuals, reporting_centres=centres, operations_begun=begun, operations_done=done)


def a_shift(seed, scenario=None):
    rng, scenario = random.Random(seed), scenario or random_production(seed)
    plan = planned(scenario, iterations=0)
    span_s, at_s = max(plan.summary.finish_s, plan.production.summary.makespan_s, 100), 0.0
    for _ in range(3):
        at_s = round(at_s + rng.uniform(0, span_s / 3), 3)
        changed = with_order_events(rng, with_events(rng, scenario, at_s, span_s), at_s, span_s)
        actuals = random_actuals(rng, scenario, plan, at_s) if seed % 4 == 3 else NO_ACTUALS
        actuals = with_reports(rng, actuals, scenario, plan, at_s) if seed % 2 else actuals
        options = Options(iterations=rng.choice((0, 0, 30)), threads=1)
        new = replan(changed, plan, scenario, at_s, options, actuals=actuals)
        check_goods(changed, new)
        if not seed % 2:
            check_frozen(changed, plan, new, at_s)
        scenario, plan = changed, new


def check_goods(scenario, plan):
    """No order gets more than it asks for, and no more is used than there was, is bought or is made."""
    production, orders = plan.production, scenario.orders
    supply, count = production.supply, len(plan.delivers_for(scenario).resources)
    goods = (supply.feeds < 0) & (supply.order >= 0)
    assert (
        np.bincount(supply.order[goods], supply.quantity[goods], len(orders)) < np.ceil(orders.quantity) + 1e-4
    ).all()
    new = production.arrivals.take(np.flatnonzero([not code.startswith("LEFT#") for code in production.arrival_codes]))
    there_was = sum(
        np.bincount(table.resource, np.maximum(table.quantity, 0), count)
        for table in (scenario.lots, scenario.corrections, new)
    )
    used = supply.demand >= len(scenario.demands)
    assert (np.bincount(supply.resource[used], supply.quantity[used], count) <= there_was + 1e-4).all()


def check_frozen(scenario, old, new, at_s):
    """Without reports, and unless a closure has cut work short, all that was begun stands as it stood."""

    def begun(operations):
        columns = operations.routing, operations.work_centre, operations.quantity, operations.start_s, operations.end_s
        return set(zip(*(column[operations.start_s < at_s].tolist() for column in columns), strict=True))

    def done(tasks):
        rows = np.isin(tasks.action, (Action.LOAD, Action.UNLOAD)) & (tasks.seconds < at_s)
        columns = tasks.loader, tasks.location, tasks.quantity, tasks.seconds
        return set(zip(*(column[rows].tolist() for column in columns), strict=True))

    assert begun(new.production.operations) <= begun(old.production.operations)
    if not len(scenario.closures):
        assert begun(new.production.operations) == begun(old.production.operations)
        assert done(new.tasks) == done(old.tasks)


@pytest.mark.parametrize("seed", [*range(12), 75, 76, 115])
def test_goods_are_conserved_and_begun_work_never_moves(seed):
    a_shift(seed)
