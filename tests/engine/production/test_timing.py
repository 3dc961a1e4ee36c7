"""Operations and their deliveries as one plan."""

from dataclasses import replace

import numpy as np
import pytest

from planning.engine.options import Options
from planning.engine.plan import Action
from planning.engine.solver import resolve_queues
from planning.engine.validation import validate
from tests.engine.production.plants import DAY, HOUR, ON_ONE_SPOT, Works

ORDERS = "code,resource,quantity,due,location"
FROM_STOCK = {"bom": "product,component,quantity / PIN,BAR,1", "stock": "location,resource,quantity / W,BAR,99"}


def test_work_in_progress_is_hauled_between_steps():
    works = Works(
        routings="product,step,operation / PIN,10,turn / PIN,20,grind",
        capabilities="work_centre,operation,setup_s,run_s / A,turn,50,100 / C,grind,0,40",
    )
    assert works.operations == [("A", 1, 0, 150), ("C", 1, 210, 250)]
    assert works.summary.makespan_s == 280
    assert [works.extended.resources.code[kind] for kind in works.production.demands.resource] == ["PIN#10", "PIN"]


def test_the_choice_of_work_centre_counts_the_haul():
    works = Works(
        capabilities="work_centre,operation,run_s / A,turn,100 / C,turn,80", orders=f"{ORDERS} / O1,PIN,1,{DAY},W"
    )
    assert (works.operations, works.summary.makespan_s) == ([("A", 1, 0, 100)], 130)


def test_an_operation_waits_for_every_trip_of_the_only_loader():
    works = Works(
        **FROM_STOCK,
        resources="code,weight_kg / PIN,0 / BAR,1000",
        capabilities="work_centre,operation,setup_s,run_s / A,turn,500,1",
        orders=f"{ORDERS} / O1,PIN,3,{DAY},A",
    )
    assert works.operations == [("A", 3, 150, 653)]


def test_orders_share_a_long_set_up():
    works = Works(
        locations=ON_ONE_SPOT,
        capabilities="work_centre,operation,setup_s,run_s / A,turn,1000,1",
        orders=f"{ORDERS} / O1,PIN,3,{DAY},OUT / O2,PIN,4,{3 * DAY},OUT",
    )
    assert works.operations == [("A", 7, 0, 1007)]


def test_a_long_batch_is_split_over_two_machines():
    works = Works(
        locations=ON_ONE_SPOT,
        capabilities="work_centre,operation,setup_s,run_s / A,turn,10,100 / B,turn,10,100",
        orders=f"{ORDERS} / O1,PIN,10,{DAY},OUT",
    )
    assert sorted(works.operations) == [("A", 5, 0, 510), ("B", 5, 0, 510)]


@pytest.mark.parametrize(("due_s", "centre"), [(3 * DAY, "B"), (2000, "A")])
def test_least_cost_keeps_the_due_time_and_works_no_earlier_than_that_needs(due_s, centre):
    works = Works(
        settings={"objective": "cost"},
        capabilities="work_centre,operation,run_s,cost / A,turn,100,50 / B,turn,3000,10",
        orders=f"{ORDERS} / O1,PIN,1,{due_s},OUT",
    )
    ((chosen, _, _, end_s),) = works.operations
    assert (chosen, works.summary.orders_on_time) == (centre, 1)
    assert end_s > due_s - 1200


@pytest.mark.parametrize("lead_window_h", [0.5, 6])
def test_material_is_fetched_within_the_lead_window(lead_window_h):
    works = Works(
        **FROM_STOCK,
        settings={"lead_window_h": lead_window_h},
        orders=f"{ORDERS},earliest / O1,PIN,1,{9 * DAY},A,{5 * DAY}",
    )
    tasks = works.plan.tasks
    assert works.production.demands.earliest_s[0] == 5 * DAY - lead_window_h * HOUR
    assert (5 * DAY - tasks.seconds[tasks.action >= Action.LOAD] - lead_window_h * HOUR).tolist() == [0, -30]


def test_material_comes_early_if_its_only_loader_leaves_before_the_window():
    works = Works(
        **FROM_STOCK,
        loaders=f"code,x,y,speed_m_s,capacity_kg,tare_kg,available_until / L,0,0,2,99,5,{HOUR} / TOY,0,0,2,0.1,5,",
        orders=f"{ORDERS},earliest / O1,PIN,1,{9 * DAY},A,{5 * DAY}",
    )
    assert works.summary.makespan_s == 5 * DAY + 100


def test_an_operation_pauses_over_the_weekend():
    works = Works(
        settings={"start": "2027-03-05 15:30"},
        locations="code,kind,x,y,calendar / A,work_centre,0,0,DAYS",
        calendars="code / DAYS",
        shifts="calendar,days,begin,end / DAYS,Mon-Fri,08:00,16:30",
        capabilities=f"work_centre,operation,run_s / A,turn,{2 * HOUR}",
        orders=f"{ORDERS} / O1,PIN,1,2027-03-10 08:00,A",
    )
    assert works.scenario.settings.moment(works.summary.makespan_s).strftime("%a %H:%M") == "Mon 09:00"


@pytest.mark.parametrize(("order_due_s", "own_met"), [(DAY, True), (130, False)])
def test_an_own_demand_outranks_the_makespan_but_not_a_due_time(order_due_s, own_met):
    works = Works(
        **FROM_STOCK,
        settings={"late_deliveries": "no"},
        resources="code,weight_kg / PIN,0 / BAR,1000",
        orders=f"{ORDERS} / O1,PIN,1,{order_due_s},A",
        demands="code,location,resource,quantity,due / D,OUT,BAR,1,120",
    )
    assert (works.summary.orders_on_time, not works.plan.unmet) == (1, own_met)


@pytest.mark.parametrize("method", ["paper", "exhaustive"])
def test_the_papers_rule_can_make_the_routes(method):
    works = Works({"method": method}, **FROM_STOCK)
    assert (works.summary.orders_on_time, works.plan.summary.met) == (1, 2)


def test_queue_resolution_keeps_operations_that_still_hold_and_else_plans_anew():
    works = Works(**FROM_STOCK)
    scenario, options = works.scenario, Options(seconds=0)
    roomier = replace(scenario, locations=replace(scenario.locations, docks=np.full(5, 2)))
    kept = resolve_queues(roomier, works.plan, scenario, options)
    validate(roomier, kept)
    assert kept.production is works.production

    slower = replace(scenario, loaders=replace(scenario.loaders, speed_m_s=np.ones(1)))
    moved = resolve_queues(slower, works.plan, scenario, options)
    validate(slower, moved)
    assert (works.summary.makespan_s, moved.production.summary.makespan_s) == (220, 340)
    assert "planned anew" in moved.notes[0]
