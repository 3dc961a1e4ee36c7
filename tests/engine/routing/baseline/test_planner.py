import itertools

import pytest

from planning.engine.plan import Plan
from planning.engine.routing.baseline import dispatch, plan_by_paper
from planning.engine.routing.timetable import lay_out
from planning.engine.routing.unassigned import explain
from planning.engine.terrain import Terrain
from planning.engine.validation import find_faults
from tests.engine.random_scenarios import random_scenario
from tests.engine.routing.cases import hauls, line_plant, reasons
from tests.support import make_scenario, planned

both_methods = pytest.mark.parametrize("method", ["paper", "exhaustive"])


@both_methods
def test_the_papers_table_2(method):
    scenario = make_scenario(
        locations="code,kind,x,y,entrance_x,entrance_y\nW,warehouse,250,160,250,170\nC,work_centre,140,80,140,90",
        resources="code,weight_kg,load_s\n00019184,1,12",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg\nL1,10,10,1,100,100",
        stock="location,resource,quantity\nW,00019184,5",
        demands="code,location,resource,quantity,due\nD,C,00019184,5,2027-03-01T09:00:00",
    )
    tasks = planned(scenario, method=method).tasks
    assert tasks.seconds.round().tolist() == [0, 288, 298, 368, 504, 514, 584]
    assert tasks.quantity.tolist() == [0, 0, 0, 5, 0, 0, -5]


@both_methods
def test_a_loader_that_passes_by_takes_the_haul_along(method):
    scenario = line_plant(
        {"W": 0, "W2": 100, "C2": 400, "C": 500},
        resources=[{}, {"code": "S"}],
        loaders=[{}, {"code": "L2", "x": 100, "speed_m_s": 0.5}],
        stock=[{}, {"location": "W2", "resource": "S"}],
        demands=[{}, {"code": "D2", "location": "C2", "resource": "S", "due": 3700}],
    )
    plan = planned(scenario, method=method)
    assert hauls(scenario, plan) == [
        ("L1", "W", "D1", 1),
        ("L1", "W2", "D2", 1),
        ("L1", "C", "D1", -1),
        ("L1", "C2", "D2", -1),
    ]
    assert plan.summary.tonne_km == pytest.approx((100 * 110 + 400 * 120 + 100 * 110) / 1e6)


@pytest.mark.parametrize(("x", "chosen"), [(1100, "LIGHT"), (1110, "HEAVY")])
def test_the_first_list_of_loaders_reaches_a_tenth_beyond_the_source(x, chosen):
    fleet = [{"code": "HEAVY", "x": 1000, "tare_kg": 3000}, {"code": "LIGHT", "x": x}]
    scenario = line_plant({"C": 0, "W": 1000}, loaders=fleet)
    assert hauls(scenario, planned(scenario, method="paper"))[0][0] == chosen
    assert hauls(scenario, planned(scenario, method="exhaustive"))[0][0] == "LIGHT"


def test_exhaustive_sees_a_source_beyond_the_nearest():
    scenario = line_plant({"W": -100, "C": 0, "W2": 500}, loaders=[{"x": 500}], stock=[{}, {"location": "W2"}])
    assert hauls(scenario, planned(scenario, method="paper"))[0][1] == "W"
    assert hauls(scenario, planned(scenario, method="exhaustive"))[0][1] == "W2"


def test_partial_loads_go_in_the_order_of_added_work_and_the_radius_doubles_for_the_rest():
    fleet = [{"tare_kg": 200}, {"code": "L2", "capacity_kg": 40}, {"code": "L3", "x": -900}]
    scenario = line_plant(loaders=fleet, demands=[{"quantity": 17}])
    loads = [row for row in hauls(scenario, planned(scenario, method="paper")) if row[3] > 0]
    assert loads == [("L1", "W", "D1", 10), ("L2", "W", "D1", 4), ("L3", "W", "D1", 3)]


def test_a_load_is_cut_to_the_room_that_a_later_load_leaves():
    scenario = line_plant(
        {"W2": 0, "W": 50, "C": 100},
        resources=[{}, {"code": "S"}],
        stock=[{}, {"location": "W2", "resource": "S"}],
        demands=[{"quantity": 7}, {"code": "D2", "resource": "S", "quantity": 5, "due": 3700}],
    )
    assert [row[3] for row in hauls(scenario, planned(scenario, method="paper"))] == [3, 7, -7, -3, 2, -2]


@both_methods
def test_a_loader_that_a_queue_makes_late_goes_to_another_warehouse(method):
    scenario = line_plant(
        {"W2": -60, "W": 0, "C": 100},
        resources=[{"weight_kg": 100, "load_s": 600, "unload_s": 0}],
        loaders=[{}, {"code": "L2"}],
        stock=[{}, {"location": "W2"}],
        demands=[{"due": 850}, {"code": "D2", "due": 850}],
    )
    plan = planned(scenario, method=method)
    assert sorted(row[1] for row in hauls(scenario, plan) if row[3] > 0) == ["W", "W2"]
    assert (plan.summary.met, plan.summary.queue_s) == (2, 0)
    assert "Queues made loaders late: 1" in plan.notes[0]


@both_methods
def test_a_queue_that_harms_nobody_is_only_retimed(method):
    resources, demands = [{"weight_kg": 100, "load_s": 600, "unload_s": 0}], [{"due": 1300, "quantity": 2}]
    plan = planned(line_plant(resources=resources, loaders=[{}, {"code": "L2"}], demands=demands), method=method)
    assert (plan.summary.met, plan.summary.queue_s, plan.notes) == (1, 600, ())


def test_a_failed_search_is_logged_and_the_later_try_goes_farther():
    scenario = line_plant(
        {"C": 0, "W": 20, "W2": 300},
        loaders=[{"x": 300}],
        stock=[{"location": "W2"}],
        arrivals=[{"quantity": 5, "time": 0, "collect_by": 10}],
    )
    plan = planned(scenario, method="paper")
    assert plan.summary.met == 1
    assert plan.notes == ("No loader could bring all of it on time for D1. Brought in full in the end: 1.",)


def test_many_failed_searches_make_one_note():
    plan = planned(line_plant(stock=[], demands=[{"code": f"D{n:02}"} for n in range(25)]), method="paper")
    (note,) = plan.notes
    assert note.startswith("The search for sources found too little in time for D00, D01")
    assert "D09 and 15 more" in note


@both_methods
@pytest.mark.parametrize(("late", "served"), [(True, "URGENT"), (False, "D1")])
def test_scarce_stock_goes_by_priority_to_the_demands_that_can_get_it(method, late, served):
    demands = [{}, {"code": "URGENT", "priority": 2, "due": 50}]
    scenario = line_plant(late=late, stock=[{"quantity": 1}], demands=demands)
    assert {row[2] for row in hauls(scenario, planned(scenario, method=method))} == {served}


@both_methods
def test_stock_that_comes_too_late_for_its_rightful_demand_goes_to_the_next(method):
    demands = [{"quantity": 8, "due": 150}, {"code": "D2", "quantity": 5}]
    scenario = line_plant(stock=[{"quantity": 3}], arrivals=[{"quantity": 5, "time": 900}], demands=demands)
    assert reasons(scenario, planned(scenario, method=method)) == [("D1", "no_stock", 5)]


@both_methods
def test_stock_stays_reserved_for_a_demand_that_lacks_only_a_loader(method):
    demands = [{"quantity": 20, "due": 150}, {"code": "D2", "quantity": 5}]
    scenario = line_plant(stock=[{"quantity": 20}], demands=demands)
    assert reasons(scenario, planned(scenario, method=method)) == [("D1", "fleet_busy", 10), ("D2", "no_stock", 5)]


def test_a_vast_quantity_ends_at_the_limit_of_trips(monkeypatch):
    monkeypatch.setattr(dispatch, "MOST_HAULS", 30)
    scenario = line_plant(late=True, stock=[{"quantity": 1e4}], demands=[{"quantity": 1e4}])
    assert len(hauls(scenario, planned(scenario, method="paper"))) == 60


def faults_of(scenario, **options):
    terrain = Terrain(scenario)
    routes = plan_by_paper(scenario, terrain, **options)
    tasks, summary = lay_out(scenario, terrain, routes)
    return routes, find_faults(scenario, Plan(tasks, routes.on_site, explain(scenario, terrain, routes), summary))


@pytest.mark.parametrize("exhaustive", [False, True])
def test_random_scenarios_give_valid_plans(exhaustive):
    for seed in range(150):
        assert faults_of(random_scenario(seed), exhaustive=exhaustive)[1] == [], seed


def test_a_run_that_is_stopped_at_any_point_gives_a_valid_plan():
    stopped = 0
    for seed in range(120):
        calls = itertools.count(-(seed % 12))
        routes, faults = faults_of(random_scenario(seed), should_stop=lambda calls=calls: next(calls) >= 0)
        assert faults == [], seed
        stopped += any("was stopped" in note for note in routes.notes)
    assert stopped > 40
