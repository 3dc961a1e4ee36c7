from dataclasses import asdict, replace
from math import inf, nan

import numpy as np
import pytest

from planning.engine.plan import OrderReason, Outcome, Reason
from planning.engine.scenario import NO_ORDERS, NO_PURCHASING, Periods
from planning.engine.validation import InvalidPlan, find_faults, validate
from tests.engine.random_production import random_production
from tests.engine.validation.production_plans import (
    BAR,
    GOLD,
    ON_SITE,
    PIN,
    PRODUCTION,
    SEAL,
    STOCK,
    WHY,
    A,
    B,
    W,
    edited,
    pin_plan,
    pin_shop,
)
from tests.support import planned

SHOP = pin_shop()


def faults(scenario=SHOP, plan=None):
    return "\n".join(find_faults(scenario, plan or pin_plan()))


def changed(whole, table, row, values):
    return replace(whole, **{table: edited(getattr(whole, table), row, **values)})


@pytest.mark.parametrize(
    ("table", "row", "values"),
    [
        ("orders", 0, {}),
        ("orders", 1, {"earliest_s": 200}),
        ("orders", 0, {"due_s": 660}),
        ("orders", 2, {"earliest_s": 5000}),
        ("bom", 0, {"quantity": 0.34}),
        ("bom", 0, {"quantity": 2 / 3}),
        ("periods", 0, {"begin_s": 360}),
        ("periods", 1, {"end_s": 660}),
        ("periods", 1, {"end_s": inf}),
        ("lots", 0, {"quantity": 2, "until_s": 0}),
    ],
)
def test_a_plan_at_the_very_limit_is_valid(table, row, values):
    assert faults(changed(SHOP, table, row, values)) == ""


def test_production_is_there_exactly_when_there_are_orders():
    assert "the plan has no production" in faults(plan=pin_plan(None))
    assert "the scenario has no orders" in faults(replace(SHOP, orders=NO_ORDERS))


@pytest.mark.parametrize(
    ("table", "row", "values", "fault"),
    [
        ("capabilities", 0, {"work_centre": B}, "step 10 of PIN (batch 7) on A needs turn, which is not done there"),
        ("capabilities", 0, {"setup_s": 30.1}, "has 60.000 s of working time, and takes 60.100 s"),
        ("capabilities", 0, {"run_s": 9}, "has 60.000 s of working time, and takes 57.000 s"),
        ("capabilities", 1, {"cost": 2}, "costs 6, not 3"),
        ("periods", 0, {"end_s": 399}, "has 99.000 s of working time"),
        ("periods", 0, {"begin_s": 361}, "starts outside working time"),
        ("periods", 1, {"begin_s": 590, "end_s": 650}, "ends outside working time"),
        ("orders", 1, {"earliest_s": 201}, "before an order's earliest at 201.000 s"),
        ("orders", 0, {"quantity": 3}, "order O1 is done with 2, and asks for 3"),
        ("orders", 0, {"quantity": 1}, "order O1 is done with 2, and asks for 1"),
        ("orders", 0, {"resource": GOLD}, "row 5 (PIN) is not what its order asks for"),
        ("orders", 0, {"location": W}, "row 5 (PIN) goes to another location"),
        ("orders", 0, {"due_s": 659}, "O1 is late or never done, without a reason"),
        ("orders", 1, {"due_s": 660}, "O2 is on time, yet has a reason"),
        ("bom", 0, {"quantity": 0.7}, "needs 2.1 of BAR, and gets 2"),
        ("bom", 0, {"quantity": 1 / 3}, "needs 1 of BAR, and gets 2"),
        ("bom", 0, {"component": GOLD}, "needs 1.5 of GOLD, and gets 0"),
        ("bom", 1, {"routing": 0}, "needs 0 of SEAL, and gets 3"),
        ("resources", BAR, {"divisible": True}, "needs 1.5 of BAR, and gets 2"),
        ("purchasing", 0, {"lead_time_s": 101}, "its lead time ends at 101.000 s"),
        ("purchasing", 0, {"receiving": A}, "does not arrive at its receiving location"),
        ("purchasing", 0, {"price": 6}, "cost is given as 29, and the rows make it 33"),
        ("lots", 1, {"location": B, "resource": SEAL, "quantity": 1}, "4 is asked for and 1 lies where it is needed"),
        ("lots", 0, {"quantity": 1}, "holds 1, and 2 is promised"),
        ("lots", 0, {"from_s": 1}, "BARS takes 2 at W while its lot is not there"),
        ("demands", 0, {"quantity": 0.5, "resource": BAR}, "is carried by a demand for something else"),
    ],
)
def test_a_scenario_that_the_plan_does_not_fit(table, row, values, fault):
    assert fault in faults(changed(SHOP, table, row, values))


def test_only_what_has_a_lead_time_is_bought():
    assert "is bought, but has no lead time" in faults(replace(SHOP, purchasing=NO_PURCHASING))


def test_a_calendar_without_periods_never_works():
    assert "starts outside working time" in faults(replace(SHOP, periods=Periods.of()))


@pytest.mark.parametrize(
    ("table", "row", "values", "fault"),
    [
        ("operations", 0, {"start_s": nan}, "form: operation row 1 cannot have the start_s"),
        ("operations", 0, {"lot": 0}, "form: operation row 1 cannot have the lot"),
        ("supply", 0, {"own_demand": 0}, "form: supply row 1 cannot have the own_demand"),
        ("supply", 4, {"batch": 0}, "form: supply row 5 cannot have the batch"),
        ("supply", 0, {"demand": 0}, "form: supply row 1 cannot have the demand"),
        ("demands", 0, {"resource": 5}, "form: added demand row 1 cannot have the resource"),
        ("demands", 0, {"code": "D"}, "form: 2 demands have the code D"),
        ("arrivals", 0, {"from_s": inf}, "form: added arrival row 1"),
        ("operations", 0, {"work_centre": B, "start_s": 500, "end_s": 560}, "while another operation is under way"),
        ("operations", 1, {"batch": 8}, "step 20 of PIN (batch 8) on B does not follow the step before"),
        ("operations", 1, {"batch": 8}, "step 10 of PIN (batch 7) on A is its batch's last"),
        ("operations", 1, {"quantity": 2}, "works on 2, and the step before on 3"),
        ("operations", 0, {"quantity": 2.5}, "makes part of a piece"),
        ("operations", 1, {"demand": -1}, "has no demand that brings its batch"),
        ("operations", 0, {"demand": 3}, "has a demand for no step before"),
        ("operations", 1, {"demand": 2}, "relies on SEALS, which does not bring its batch there"),
        ("operations", 1, {"order": 2}, "does not name an order that its batch serves"),
        ("operations", 1, {"order": -1}, "does not name an order that its batch serves"),
        ("operations", 1, {"lot": 3}, "a lot of PIN#10 at A comes of 2 operations or purchases"),
        ("demands", 2, {"due_s": 361}, "starts before its batch is due there"),
        ("demands", 0, {"due_s": 201}, "is used at 200.000 s, and its demand is due at 201.000 s"),
        ("demands", 3, {"due_s": 661}, "is used at 660.000 s, and its demand is due at 661.000 s"),
        ("demands", 0, {"due_s": 199}, "demand BARS lacks 2, on which production relies"),
        ("demands", 0, {"quantity": 3}, "demand BARS asks for 3, of which production uses 2"),
        ("demands", 1, {"location": A}, "is carried by a demand at another location"),
        ("arrivals", 1, {"from_s": 259}, "ends at 260.000 s, and its output is there at 259.000 s"),
        ("arrivals", 2, {"quantity": 4}, "has an arrival that is not what it makes"),
        ("arrivals", 1, {"resource": PIN}, "has an arrival that is not what it makes"),
        ("arrivals", 0, {"quantity": 5}, "(nothing extra): a lot of SEAL at W holds 5, and 4 is made or bought"),
        ("supply", 6, {"quantity": 2}, "demand D asks for 1, and 2 is made or bought for it"),
        ("supply", 2, {"order_by_s": -1}, "would have to be ordered before the start"),
        ("supply", 2, {"order_by_s": 1}, "its lead time ends at 101.000 s"),
        ("supply", 0, {"needed_s": 100}, "is needed at a time that fits neither"),
        ("supply", 0, {"lot": 2}, "is taken from a lot of something else"),
        ("supply", 4, {"lot": 3}, "is not taken from the output of its batch"),
        ("supply", 0, {"lot": 1}, "BARS takes 2 at W, and is pegged to 1 there"),
        ("supply", 5, {"method": STOCK, "batch": -1}, "counts as stock what is made or bought for something else"),
        ("supply", 0, {"order": 2}, "order O3 is never done, yet has supply"),
        ("supply", 0, {"order": -1, "own_demand": 0}, "feeds a batch of which its order or demand has no share"),
    ],
)
def test_a_broken_row(table, row, values, fault):
    assert fault in faults(plan=pin_plan(changed(PRODUCTION, table, row, values)))


@pytest.mark.parametrize(
    ("order", "outcome", "fault"),
    [
        (2, Outcome(None, 0, None), "O3 is late or never done, without a reason"),
        (2, Outcome(None, 0, OrderReason.NO_SUPPLY), "O3 needs both a reason and a detail"),
        (0, Outcome(660, 16, None, WHY), "O1 needs both a reason and a detail"),
        (2, Outcome(None, 1, OrderReason.NO_SUPPLY, WHY), "O3 is never done, yet has a cost"),
        (2, Outcome(0, 0, None), "O3 is done with 0, and asks for 1"),
        (0, Outcome(660, 22, None), "the orders' costs add up to 30"),
        (0, Outcome(nan, 16, None), "form: an order's time"),
    ],
)
def test_a_wrong_outcome(order, outcome, fault):
    outcomes = tuple(outcome if row == order else old for row, old in enumerate(PRODUCTION.outcomes))
    assert fault in faults(plan=pin_plan(replace(PRODUCTION, outcomes=outcomes)))


@pytest.mark.parametrize("figure", asdict(PRODUCTION.summary))
def test_every_figure_is_recounted(figure):
    summary = replace(PRODUCTION.summary, **{figure: getattr(PRODUCTION.summary, figure) + 1})
    with pytest.raises(InvalidPlan, match=f": {figure} is given as"):
        validate(SHOP, pin_plan(replace(PRODUCTION, summary=summary)))


def test_added_demands_outrank_the_scenarios_own():
    """An own demand of a higher priority, which the pins for O1 would serve just as they are, may go without."""
    scenario = changed(SHOP, "demands", 0, {"location": B, "resource": PIN, "priority": 9})
    production = replace(
        changed(PRODUCTION, "arrivals", 0, {"quantity": 3}),
        supply=PRODUCTION.supply.take(np.arange(6)),
        summary=replace(PRODUCTION.summary, cost=24),
    )
    plan = pin_plan(production, ON_SITE[1:], unmet=[(0, 1, Reason.NO_STOCK)], met=5, shortfall=9.0)
    assert faults(scenario, plan) == ""


def test_what_is_bought_for_an_own_demand_joins_the_stock():
    """D takes the seal that lay at W, and the operation counts the one that was bought for D as stock."""
    scenario = changed(SHOP, "lots", 1, {"location": W, "resource": SEAL, "quantity": 1})
    production = changed(PRODUCTION, "supply", 3, {"method": STOCK, "order_by_s": nan})
    production = replace(
        changed(production, "arrivals", 0, {"quantity": 3}), summary=replace(PRODUCTION.summary, cost=24)
    )
    assert faults(scenario, pin_plan(production)) == ""


@pytest.mark.parametrize("seed", range(12))
def test_no_quantity_of_a_planned_scenario_can_change_unnoticed(seed):
    scenario = random_production(seed)
    plan = planned(scenario, seconds=0)
    for table in ("operations", "supply", "demands", "arrivals"):
        for row, quantity in enumerate(getattr(plan.production, table).quantity[:3].tolist()):
            production = changed(plan.production, table, row, {"quantity": quantity + 1})
            assert faults(scenario, replace(plan, production=production))
