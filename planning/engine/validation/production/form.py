"""Whether the rows of production point at rows that exist, and hold numbers."""

from collections import Counter

import numpy as np

from planning.engine.columns import Columns, Flags, Floats, Ints
from planning.engine.plan import Plan, Production, SupplyMethod
from planning.engine.scenario import Scenario
from planning.engine.validation.faults import Faults


def _within(index: Ints, first: int, end: int) -> Flags:
    return (index >= first) & (index < end)


def _positive(value: Floats) -> Flags:
    return np.isfinite(value) & (value > 0)


def _unsound(name: str, table: Columns, **sound: Flags) -> Faults:
    for column, fine in sound.items():
        for row in np.flatnonzero(~fine)[:1]:
            yield f"form: {name} row {row + 1} cannot have the {column} {getattr(table, column)[row]}"


def values(scenario: Scenario, plan: Plan) -> Faults:
    production = plan.production
    if production is None:
        if len(scenario.orders):
            yield "form: the scenario has orders, and the plan has no production"
    elif not len(scenario.orders):
        yield "form: the plan has production, and the scenario has no orders"
    else:
        yield from _lists(scenario, production)
        yield from _added_rows(scenario, production)
        yield from _pegs(scenario, production, replanned=plan.past is not None)


def _lists(scenario: Scenario, production: Production) -> Faults:
    steps, outcomes = production.in_progress, production.outcomes
    if not _within(steps, 0, len(scenario.routings)).all() or len(np.unique(steps)) < len(steps):
        yield "form: work in progress must name steps of the routings, each once"
    if len(outcomes) != len(scenario.orders):
        yield f"form: there are {len(outcomes)} outcomes for {len(scenario.orders)} orders"
    if not all(0 <= (outcome.done_s or 0) < np.inf and 0 <= outcome.cost < np.inf for outcome in outcomes):
        yield "form: an order's time and cost must be numbers, and not below 0"
    if len(production.arrival_codes) != len(production.arrivals):
        yield f"form: there are {len(production.arrival_codes)} codes for {len(production.arrivals)} arrivals"
    for name, codes in (
        ("demand", scenario.demands.code + production.demands.code),
        ("arrival", production.arrival_codes),
    ):
        for code, count in Counter(codes).most_common(1):
            if count > 1:
                yield f"form: {count} {name}s have the code {code}"


def _added_rows(scenario: Scenario, production: Production) -> Faults:
    demands, arrivals = production.demands, production.arrivals
    locations, resources = len(scenario.locations), len(scenario.resources) + len(production.in_progress)
    yield from _unsound(
        "added demand",
        demands,
        location=_within(demands.location, 0, locations),
        resource=_within(demands.resource, 0, resources),
        quantity=_positive(demands.quantity),
        earliest_s=np.isfinite(demands.earliest_s),
        due_s=np.isfinite(demands.due_s),
        priority=_positive(demands.priority),
    )
    yield from _unsound(
        "added arrival",
        arrivals,
        location=_within(arrivals.location, 0, locations),
        resource=_within(arrivals.resource, 0, resources),
        quantity=_positive(arrivals.quantity),
        from_s=np.isfinite(arrivals.from_s),
        until_s=arrivals.until_s >= arrivals.from_s,
    )


def _pegs(scenario: Scenario, production: Production, *, replanned: bool) -> Faults:
    operations, supply = production.operations, production.supply
    own, lots = len(scenario.demands), len(scenario.lots)
    all_demands, all_lots = own + len(production.demands), lots + len(production.arrivals)
    yield from _unsound(
        "operation",
        operations,
        batch=operations.batch >= 0,
        order=_within(operations.order, -1, len(scenario.orders)),
        routing=_within(operations.routing, 0, len(scenario.routings)),
        work_centre=_within(operations.work_centre, 0, len(scenario.locations)),
        quantity=_positive(operations.quantity),
        start_s=np.isfinite(operations.start_s) & (operations.start_s >= 0),
        end_s=np.isfinite(operations.end_s) & (operations.end_s >= operations.start_s),
        cost=np.isfinite(operations.cost),
        demand=(operations.demand == -1) | _within(operations.demand, own, all_demands),
        lot=_within(operations.lot, lots, all_lots),
    )
    is_own_goal = (supply.own_demand >= 0) & (supply.feeds < 0)
    nobodys = replanned & (supply.order == -1) & (supply.own_demand == -1)
    spare, is_stock = nobodys & (supply.feeds == -1), supply.method == SupplyMethod.STOCK
    demand = np.where(is_own_goal, supply.demand == supply.own_demand, _within(supply.demand, own, all_demands))
    yield from _unsound(
        "supply",
        supply,
        order=_within(supply.order, -1, len(scenario.orders)),
        own_demand=nobodys | np.where(supply.order < 0, _within(supply.own_demand, 0, own), supply.own_demand == -1),
        resource=_within(supply.resource, 0, len(scenario.resources) + len(production.in_progress)),
        quantity=np.isfinite(supply.quantity) & (supply.quantity >= 0),
        method=_within(supply.method, 0, len(SupplyMethod)),
        location=_within(supply.location, 0, len(scenario.locations)),
        needed_s=np.isfinite(supply.needed_s),
        order_by_s=np.isfinite(supply.order_by_s) == (supply.method == SupplyMethod.BUY),
        lot=_within(supply.lot, -replanned, all_lots) & ((supply.lot >= lots) | is_stock),
        batch=np.where(supply.method == SupplyMethod.MAKE, np.isin(supply.batch, operations.batch), supply.batch == -1),
        feeds=_within(supply.feeds, -1, len(operations)),
        demand=np.where(spare, (supply.demand == -1) & ~is_stock, demand),
    )
