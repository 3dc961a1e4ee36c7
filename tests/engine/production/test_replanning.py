"""Replans of the small works, whose pins are turned on A and then ground on B, at 10 s each."""

from dataclasses import replace

import numpy as np
import pytest

from planning.engine.actuals import NO_ACTUALS, Actuals
from planning.engine.options import Options
from planning.engine.plan import Action, OrderReason
from planning.engine.scenario import Cancellations, Closures, Corrections
from planning.engine.solver import replan
from planning.engine.validation import find_faults
from tests.engine.production.plants import DAY, WORKS, Planned, Works
from tests.support import make_scenario, planned

ORDERS = f"code,resource,quantity,due,location / O1,PIN,34,{DAY},OUT"
PINS = {
    "routings": "product,step,operation / PIN,10,turn / PIN,20,grind",
    "bom": "product,component,quantity / PIN,BAR,1",
    "capabilities": "work_centre,operation,run_s / A,turn,10 / B,grind,10",
    "stock": "location,resource,quantity / W,BAR,100",
    "orders": ORDERS,
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L,0,0,2,1000,500 / M,0,0,1,1000,900",
    "settings": {"objective": "cost"},
}
BOUGHT = {"resources": "code,weight_kg,lead_time_h,receiving,price / PIN,1,,, / BAR,1,1,W,2", "stock": None}
W, A, BAR = 0, 1, 1


def tables(**changes):
    return {name: rows for name, rows in (PINS | changes).items() if rows}


def again(works, at_s, scenario=None, actuals=NO_ACTUALS, **rows):
    scenario = replace(scenario or works.scenario, **rows)
    return Planned(scenario, replan(scenario, works.plan, works.scenario, at_s, Options(seconds=0), actuals=actuals))


def work(works):
    return [(centre, quantity) for centre, quantity, *_ in works.operations]


def fetched_from_the_store(works):
    tasks = works.plan.tasks
    return tasks.quantity[(tasks.action == Action.LOAD) & (tasks.location == W)].sum()


@pytest.fixture(scope="module")
def works():
    return Works(**tables())


@pytest.fixture(scope="module")
def turning_s(works):
    return works.operations[0][2] + 5


def test_with_no_event_nothing_moves(works, turning_s):
    new = again(works, turning_s)
    assert new.operations == works.operations
    assert new.plan.tasks.seconds.tolist() == works.plan.tasks.seconds.tolist()
    assert new.supply == works.supply


def test_an_order_of_34_with_14_done_needs_20_however_often_it_is_replanned(works):
    end_s = works.operations[0][3]
    short = Actuals(operations_done={0: (end_s, 14)})
    new = again(works, end_s, actuals=short)
    for later_s in (0, 1, 50, 400, DAY):
        new = again(new, end_s + later_s, actuals=short)
        done, *to_do = (quantity for centre, quantity in work(new) if centre == "A")
        assert (done, sum(to_do)) == (14, 20)
        assert sum(quantity for centre, quantity in work(new) if centre == "B") == 34
        assert fetched_from_the_store(new) == 34
        assert new.outcomes["O1"].done_s is not None


def test_a_blocked_operation_is_done_again_from_the_same_material(works, turning_s):
    new = again(works, turning_s, actuals=Actuals(operations_done={0: (turning_s, 0)}))
    assert work(new) == [("A", 34), ("B", 34)]
    assert new.operations[0][2] >= turning_s
    assert fetched_from_the_store(new) == 34


def test_an_operation_that_began_late_holds_up_the_next(works):
    begun_s = works.operations[1][2] + 500
    new = again(works, begun_s, actuals=Actuals(operations_begun={0: begun_s}))
    assert work(new) == [("A", 34), ("B", 34)]
    assert new.operations[0][2:] == pytest.approx((begun_s, begun_s + 340), abs=0.01)
    assert new.operations[1][2] > begun_s + 340


@pytest.mark.parametrize("report", ["done", "until"])
def test_the_haul_and_the_next_step_follow_an_operation_that_ends_late(works, report):
    end_s = works.operations[0][3] + 1800
    if report == "done":
        new = again(works, end_s + 5, actuals=Actuals(operations_done={0: (end_s, 34)}))
    else:
        new = again(works, end_s - 1700, actuals=Actuals(operations_until={0: end_s}))
    (_, _, _, turned_s), (_, _, ground_s, _) = new.operations
    tasks = new.plan.tasks
    (hauled_s,) = tasks.seconds[(tasks.action == Action.LOAD) & (tasks.location == A) & (tasks.quantity > 0)]
    assert turned_s == end_s <= hauled_s < ground_s


def test_a_cancelled_order_counts_in_no_figure(works, turning_s):
    summary = again(works, turning_s, cancellations=Cancellations.of([(-1, 0, turning_s)])).plan.production.summary
    assert (summary.orders, summary.orders_on_time) == (0, 0)


def test_a_rush_order_that_fits_moves_no_operation(works):
    new = again(works, 100, make_scenario(**WORKS | tables(orders=f"{ORDERS} / RUSH,PIN,2,{2 * DAY},OUT")))
    assert set(works.operations) < set(new.operations)
    assert new.summary.orders_on_time == 2


def test_a_rush_order_goes_ahead_of_work_that_can_wait(works):
    new = again(works, 100, make_scenario(**WORKS | tables(orders=f"{ORDERS} / RUSH,PIN,2,1000,OUT")))
    assert new.operations[0][2] >= 100
    assert new.summary.orders_on_time == 2


def test_a_cancelled_order_ends_with_the_operation_that_is_running(works, turning_s):
    new = again(works, turning_s, cancellations=Cancellations.of([(-1, 0, turning_s)]))
    assert new.operations == works.operations[:1]
    assert new.why()[0] == OrderReason.CANCELLED
    assert "with 34" in new.why()[1]


def test_another_order_finishes_what_a_cancelled_one_began(works, turning_s):
    scenario = make_scenario(**WORKS | tables(orders=f"{ORDERS} / O2,PIN,30,{2 * DAY},OUT"))
    new = again(works, turning_s, scenario, cancellations=Cancellations.of([(-1, 0, turning_s)]))
    assert work(new) == [("A", 34), ("B", 30)]
    assert new.outcomes["O2"].reason is None


def test_what_was_ordered_is_not_bought_twice_and_serves_the_next_order():
    old = Works(**tables(**BOUGHT))
    at_s = old.production.supply.order_by_s[old.production.supply.resource == BAR][0] + 1
    scenario = make_scenario(**WORKS | tables(**BOUGHT, orders=f"{ORDERS} / O2,PIN,40,{2 * DAY},OUT"))
    new = again(old, at_s, scenario, cancellations=Cancellations.of([(-1, 0, at_s)]))
    assert sorted(new.production.arrivals.quantity[new.production.arrivals.resource == BAR]) == [6, 34]
    assert (new.summary.cost, new.outcomes["O2"].cost) == (80, 80)


def test_missing_stock_is_bought():
    old = Works(**tables(resources=BOUGHT["resources"]))
    new = again(old, 10, corrections=Corrections.of([(W, BAR, -70, 10)]))
    assert new.supply == {"stock BAR": 30, "buy BAR": 4, "make PIN": 34}


def test_operations_wait_for_a_late_arrival():
    def arriving(at_s):
        return tables(stock=None, arrivals=f"code,location,resource,quantity,time / LORRY,W,BAR,34,{at_s}")

    new = again(Works(**arriving(1000)), 500, make_scenario(**WORKS | arriving(DAY)))
    assert new.operations[0][2] > DAY
    assert new.why()[0] == OrderReason.LEAD_TIME


def test_the_cargo_of_a_broken_loader_reaches_its_operation(works):
    tasks = works.plan.tasks
    at_s, loader = tasks.seconds[tasks.action == Action.LOAD][0] + 10, tasks.loader[0]
    new = again(works, at_s, closures=Closures.of([(loader, -1, -1, at_s, float("inf"))]))
    assert Action.SET_DOWN in new.plan.tasks.action
    assert (work(new), fetched_from_the_store(new)) == ([("A", 34), ("B", 34)], 34)


def test_a_first_plan_heeds_dated_rows():
    works = Works(**tables(settings={"objective": "time"}))
    scenario = replace(works.scenario, closures=Closures.of([(-1, A, -1, 0, 5000)]))
    works = Planned(scenario, planned(scenario))
    assert works.operations[0][2] >= 5000
    assert works.outcomes["O1"].reason is None


def test_a_first_plan_finishes_work_in_progress_that_is_in_stock():
    works = Works(**tables(resources="code,weight_kg / PIN,1 / BAR,1 / HALF,1", stock=f"{PINS['stock']} / A,HALF,14"))
    resources = replace(works.scenario.resources, code=("PIN", "BAR", "PIN#10"))
    scenario = replace(works.scenario, resources=resources)
    works = Planned(scenario, planned(scenario))
    assert sorted(work(works)) == [("A", 20), ("B", 14), ("B", 20)]
    assert works.extended.resources.code == resources.code


def test_the_validator_finds_leftovers_that_never_were(works, turning_s):
    new = again(works, turning_s, actuals=Actuals(operations_done={0: (turning_s, 14)}))
    arrivals, is_left = new.production.arrivals, [code.startswith("LEFT#") for code in new.production.arrival_codes]
    more = replace(new.production, arrivals=replace(arrivals, quantity=arrivals.quantity + is_left))
    assert any("production uses 35" in fault for fault in find_faults(new.scenario, replace(new.plan, production=more)))


def test_the_validator_finds_a_cancelled_order_that_is_still_served(works, turning_s):
    plan = again(works, turning_s).plan
    scenario = replace(works.scenario, cancellations=Cancellations.of([(-1, 0, turning_s)]))
    assert "cancellations: order O1 is cancelled, and still served" in find_faults(scenario, plan)


def test_a_done_order_stays_done_when_like_goods_have_arrived_beside_it():
    order = f"code,resource,quantity,due,location / O1,PIN,1,{DAY},B"
    first = Works(**tables(orders=order, settings={"objective": "time"}))
    arrival = "location,resource,quantity,time / B,PIN,1,2"
    scenario = make_scenario(**WORKS | tables(orders=order, settings={"objective": "time"}, arrivals=arrival))
    last = again(again(again(first, 1, scenario), 5), 10_000)
    assert last.operations == first.operations
    assert last.plan.production.outcomes[0].done_s == first.plan.production.outcomes[0].done_s


@pytest.mark.parametrize("reported", [True, False])
def test_a_haul_that_took_like_goods_before_its_batch_was_done_stays_as_it_was(reported):
    """Six turned pins lie at A. The haul for the batch that is turned there takes those, at once."""
    works = Works(
        **tables(stock="location,resource,quantity / W,BAR,100 / A,PIN#10,6", orders=ORDERS.replace("34", "12"))
    )
    production, tasks = works.plan.production, works.plan.tasks
    (haul,) = production.operations.demand[production.operations.demand >= 0]
    resource = works.plan.delivers_for(works.scenario).demands.resource
    (other,) = set(tasks.demand[(tasks.demand >= 0) & (resource[tasks.demand] == resource[haul])]) - {haul}
    swapped = np.select([tasks.demand == haul, tasks.demand == other], [other, haul], tasks.demand)
    works.plan = replace(works.plan, tasks=replace(tasks, demand=swapped))
    assert tasks.begin_s[swapped == haul].min() < production.operations.end_s[production.operations.routing == 0].min()
    done = {row: abs(tasks.quantity[row]) for row in np.flatnonzero(tasks.quantity).tolist() if reported}
    new = again(works, works.plan.summary.finish_s + 60, actuals=Actuals(done=done))
    assert new.plan.tasks.quantity.tolist() == tasks.quantity.tolist()
