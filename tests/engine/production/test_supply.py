"""Netting, and the choice between making and buying."""

import pytest

from planning.engine.plan import SupplyMethod
from tests.engine.production.plants import DAY, HOUR, Works

BUYABLE = "code,weight_kg,lead_time_h,receiving,price"
ORDERS = "code,resource,quantity,due,location,priority"
FROM_BAR = "product,component,quantity / PIN,BAR,1"


def test_stock_at_each_level_lowers_what_is_made_below_it():
    works = Works(
        resources=f"{BUYABLE} / GATE,1,,, / PIN,1,,, / BAR,1,2,W,3",
        routings="product,step,operation / GATE,1,turn / PIN,1,turn",
        bom="product,component,quantity / GATE,PIN,4 / PIN,BAR,2",
        stock="location,resource,quantity / W,GATE,3 / W,PIN,8 / B,BAR,15",
        orders=f"{ORDERS} / O1,GATE,10,{DAY},OUT,1",
    )
    stock = {"stock GATE": 3, "stock PIN": 8, "stock BAR": 15}
    assert works.supply == stock | {"make GATE": 7, "make PIN": 20, "buy BAR": 25}
    assert works.summary.cost == works.outcomes["O1"].cost == 75


def test_a_part_used_at_two_levels_is_summed_and_made_once():
    works = Works(
        resources="code,weight_kg / GATE,1 / LEAF,1 / PIN,1",
        routings="product,step,operation / GATE,1,fit / LEAF,1,fit / PIN,1,turn",
        capabilities="work_centre,operation,setup_s,run_s / A,turn,900,1 / B,fit,900,1",
        bom="product,component,quantity / GATE,LEAF,2 / GATE,PIN,3 / LEAF,PIN,5",
        orders=f"{ORDERS} / O1,GATE,2,{DAY},OUT,1",
    )
    assert [(centre, quantity) for centre, quantity, *_ in works.operations] == [("A", 26), ("B", 4), ("B", 2)]


@pytest.mark.parametrize(("divisible", "bought"), [("no", 2), ("yes", 1.2)])
def test_only_whole_pieces_are_rounded_up(divisible, bought):
    works = Works(
        resources=f"{BUYABLE},divisible / PIN,1,,,,no / BAR,1,1,W,1,{divisible}",
        bom="product,component,quantity / PIN,BAR,0.4",
        orders=f"{ORDERS} / O1,PIN,3,{DAY},OUT,1",
    )
    assert works.supply == pytest.approx({"make PIN": 3, "buy BAR": bought})


def test_a_bill_deeper_than_pythons_stack():
    depth = 1200
    works = Works(
        {"iterations": 0},
        resources=[{"code": f"P{level}", "weight_kg": 1} for level in range(depth)],
        routings=[{"product": f"P{level}", "step": 1, "operation": "turn"} for level in range(depth)],
        bom=[{"product": f"P{level}", "component": f"P{level + 1}", "quantity": 1} for level in range(depth - 1)],
        orders=f"{ORDERS} / O1,P0,1,{9 * DAY},A,1",
    )
    assert works.summary.makespan_s == depth * 100


@pytest.mark.parametrize(
    ("arrives_s", "lead_time_h", "expected"),
    [(HOUR, 0, "stock"), (3 * DAY, 96, "stock"), (3 * DAY, 48, "buy")],
    ids=["in time", "late, but before a purchase", "later than a purchase"],
)
def test_an_arrival_is_used_unless_new_supply_is_sooner_and_needed(arrives_s, lead_time_h, expected):
    works = Works(
        resources=f"{BUYABLE} / PIN,1,,, / BAR,1,{lead_time_h},W,1",
        bom=FROM_BAR,
        arrivals=f"location,resource,quantity,time / W,BAR,5,{arrives_s}",
    )
    assert works.supply == {"make PIN": 1, f"{expected} BAR": 1}


@pytest.mark.parametrize(
    ("settings", "lead_time_h", "expected"),
    [
        ({"objective": "time"}, 5, "make"),
        ({"objective": "cost"}, 5, "buy"),
        ({"objective": "cost"}, 30, "make"),
        ({"objective": "balanced", "hour_value": 1}, 5, "buy"),
        ({"objective": "balanced", "hour_value": 9}, 5, "make"),
    ],
)
def test_make_or_buy_goes_by_due_time_and_then_by_objective(settings, lead_time_h, expected):
    works = Works(
        settings=settings,
        resources=f"{BUYABLE} / PIN,1,{lead_time_h},W,10",
        capabilities="work_centre,operation,run_s,cost / A,turn,100,30",
    )
    assert works.supply == {f"{expected} PIN": 1}


def test_what_the_only_machine_has_no_time_for_is_bought():
    works = Works(
        settings={"objective": "cost"},
        resources=f"{BUYABLE} / PIN,1,1,W,10",
        capabilities=f"work_centre,operation,run_s,cost / A,turn,{HOUR},1",
        orders=f"{ORDERS} / O1,PIN,2,{3 * HOUR},OUT,1 / O2,PIN,2,{3 * HOUR},OUT,1",
    )
    assert (works.supply, works.summary.orders_on_time) == ({"make PIN": 2, "buy PIN": 2}, 2)


def test_a_product_is_bought_once_its_components_run_out():
    works = Works(
        resources=f"{BUYABLE} / PIN,1,5,W,10 / BAR,1,,,",
        bom=FROM_BAR,
        stock="location,resource,quantity / W,BAR,3",
        orders=f"{ORDERS} / O1,PIN,3,{DAY},OUT,1 / O2,PIN,2,{DAY},OUT,1",
    )
    assert works.supply == {"make PIN": 3, "stock BAR": 3, "buy PIN": 2}


def test_scarce_stock_goes_by_priority_and_an_impossible_order_holds_none_back():
    works = Works(
        bom=FROM_BAR,
        stock="location,resource,quantity / W,BAR,5",
        orders=f"{ORDERS} / SOON,PIN,4,{HOUR},OUT,1 / HUGE,PIN,9,{DAY},OUT,3 / BIG,PIN,4,{DAY},OUT,2",
    )
    assert [code for code, outcome in works.outcomes.items() if outcome.done_s] == ["BIG"]
    assert works.supply == {"make PIN": 4, "stock BAR": 4}


def test_stock_goes_to_the_order_that_cannot_wait_for_a_purchase():
    works = Works(
        resources=f"{BUYABLE} / PIN,1,10,W,1",
        routings=[],
        stock="location,resource,quantity / W,PIN,2",
        orders=f"{ORDERS} / LATER,PIN,2,{DAY},OUT,5 / SOON,PIN,2,{2 * HOUR},OUT,1",
        demands=f"code,location,resource,quantity,due / D,B,PIN,2,{HOUR}",
    )
    assert (works.summary.orders_on_time, works.supply) == (2, {"stock PIN": 2, "buy PIN": 4})


def test_own_demands_are_netted_with_the_orders_and_met():
    works = Works(
        stock="location,resource,quantity / W,PIN,1",
        demands=f"code,location,resource,quantity,due / D,C,PIN,4,{HOUR}",
    )
    assert works.supply["make PIN"] == 4
    assert not works.plan.unmet


def test_a_purchase_is_ordered_no_sooner_than_it_is_needed():
    works = Works(
        resources=f"{BUYABLE} / PIN,1,,, / BAR,1,24,W,1",
        bom=FROM_BAR,
        orders=f"code,resource,quantity,due,location,earliest / O1,PIN,1,{20 * DAY},OUT,{10 * DAY}",
    )
    supply = works.production.supply
    (order_by_s,) = supply.order_by_s[supply.method == SupplyMethod.BUY]
    assert works.operations == [("A", 1, 10 * DAY, 10 * DAY + 100)]
    assert 9 * DAY - 3 * HOUR < order_by_s < 9 * DAY


def test_stock_that_no_loader_can_reach_is_done_without():
    works = Works(
        locations="code,kind,x,y / W,warehouse,0,0 / A,work_centre,60,0 / OUT,warehouse,90,0 / ISLE,warehouse,0,500",
        roads="x1,y1,x2,y2 / 0,0,90,0 / 0,500,90,500",
        stock="location,resource,quantity / ISLE,PIN,9",
    )
    assert works.supply == {"make PIN": 1}
