"""The rows of the files that a plan with orders adds. Operations and batches are numbered from 1."""

from collections.abc import Iterator

import numpy as np

from planning.engine.plan import Plan, Production, SupplyMethod
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Floats, Scenario, Settings
from planning.engine.wording import render
from planning.files.cells import Row, codes_at, from_one, in_seconds, iso_times, numbers
from planning.files.past_rows import lot_codes
from plant.tables.words import gettext

SUPPLY = (
    *("order", "resource", "quantity", "method", "location", "needed_s", "order_by_s"),
    *("source", "arrival", "batch", "demand", "feeds", "own_demand", "ready_s"),
)
OPERATIONS = (
    *("order", "product", "step", "operation", "work_centre", "quantity", "start_s", "end_s"),
    *("number", "batch", "cost", "demand", "arrival"),
)
ORDERS = ("order", "done_s", "reason", "detail", "due_s", "late_s", "cost")
DEMANDS = ("code", "location", "resource", "quantity", "due", "earliest", "priority")
ARRIVALS = ("code", "location", "resource", "quantity", "time", "collect_by")


def supply_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    production = _production(plan)
    supply, extended = production.supply, plan.delivers_for(scenario)
    return zip(
        codes_at(scenario.orders.code, supply.order),
        codes_at(extended.resources.code, supply.resource),
        numbers(supply.quantity),
        codes_at([method.name.lower() for method in SupplyMethod], supply.method),
        codes_at(scenario.locations.code, supply.location),
        in_seconds(supply.needed_s),
        in_seconds(supply.order_by_s),
        codes_at(extended.locations.code, np.append(extended.lots.location, -1)[supply.lot]),
        codes_at(lot_codes(scenario, plan), supply.lot),
        from_one(supply.batch),
        codes_at(extended.demands.code, supply.demand),
        from_one(supply.feeds),
        codes_at(scenario.demands.code, supply.own_demand),
        in_seconds(np.append(extended.lots.from_s, np.nan)[supply.lot]),
        strict=True,
    )


def operation_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    production = _production(plan)
    operations = production.operations
    steps = scenario.routings.take(operations.routing)
    return zip(
        codes_at(scenario.orders.code, operations.order),
        codes_at(scenario.resources.code, steps.product),
        steps.step.tolist(),
        steps.operation,
        codes_at(scenario.locations.code, operations.work_centre),
        numbers(operations.quantity),
        in_seconds(operations.start_s),
        in_seconds(operations.end_s),
        range(1, len(operations) + 1),
        from_one(operations.batch),
        _money(operations.cost),
        codes_at(scenario.demands.code + production.demands.code, operations.demand),
        codes_at(lot_codes(scenario, plan), operations.lot),
        strict=True,
    )


def order_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    production = _production(plan)
    orders, outcomes = scenario.orders, production.outcomes
    done_s = np.array([outcome.done_s for outcome in outcomes], dtype=np.float64)
    late_s = done_s - orders.due_s
    return zip(
        orders.code,
        in_seconds(done_s),
        [outcome.reason and outcome.reason.value for outcome in outcomes],
        [render(outcome.detail, scenario.settings, gettext) or None for outcome in outcomes],
        in_seconds(orders.due_s),
        in_seconds(np.where(late_s <= TOLERANCE_S, 0.0, late_s)),
        _money(np.array([outcome.cost for outcome in outcomes], dtype=np.float64)),
        strict=True,
    )


def demand_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    """What a replan still wants of them, since the deliveries meet every row of this file."""
    production, demands = _production(plan), plan.delivers_for(scenario).demands
    added = np.arange(len(scenario.demands), len(demands))
    demands = demands.take(
        added[(demands.quantity[added] > TOLERANCE_QTY) | (demands.quantity[added] == production.demands.quantity)]
    )
    return zip(
        demands.code,
        codes_at(scenario.locations.code, demands.location),
        codes_at(production.extend(scenario).resources.code, demands.resource),
        numbers(demands.quantity),
        iso_times(scenario.settings, demands.due_s),
        iso_times(scenario.settings, demands.earliest_s),
        numbers(demands.priority),
        strict=True,
    )


def arrival_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    production = _production(plan)
    arrivals = production.arrivals
    return zip(
        production.arrival_codes,
        codes_at(scenario.locations.code, arrivals.location),
        codes_at(production.extend(scenario).resources.code, arrivals.resource),
        numbers(arrivals.quantity),
        iso_times(scenario.settings, arrivals.from_s),
        _limits(scenario.settings, arrivals.until_s),
        strict=True,
    )


def _production(plan: Plan) -> Production:
    assert plan.production
    return plan.production


def _limits(settings: Settings, seconds: Floats) -> list[str | None]:
    is_set = np.isfinite(seconds)
    return codes_at(iso_times(settings, seconds[is_set]), np.where(is_set, np.cumsum(is_set) - 1, -1))


def _money(amounts: Floats) -> list[float]:
    return numbers(amounts.round(6))
