"""Small plants whose best plan is known."""

import pytest

from planning.engine.plan import Action
from tests.engine.routing.cases import hauls, line_plant, reasons
from tests.support import make_scenario, planned


def times(plan, action):
    return plan.tasks.seconds[plan.tasks.action == action].tolist()


def test_the_papers_table_2():
    scenario = make_scenario(
        locations="code,kind,x,y,entrance_x,entrance_y / W,warehouse,250,160,250,170 / C,work_centre,140,80,140,90",
        resources="code,weight_kg,load_s / 00019184,10,12",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / L,10,10,1,1000,1000",
        stock="location,resource,quantity / W,00019184,5",
        demands="code,location,resource,quantity,due / D,C,00019184,5,3600",
    )
    assert planned(scenario).tasks.seconds.round().tolist() == [0, 288, 298, 368, 504, 514, 584]


def test_cargo_is_taken_as_late_on_the_way_as_stock_allows():
    stock = [{"location": "W1", "quantity": 20}, {"location": "W2", "quantity": 6}]
    scenario = line_plant({"W1": 0, "W2": 800, "C": 900}, stock=stock, demands=[{"quantity": 10}])
    assert hauls(scenario, planned(scenario))[:2] == [("L1", "W1", "D1", 4), ("L1", "W2", "D1", 6)]


def test_a_light_loader_twice_beats_a_heavy_one_once():
    loaders = [{"code": "FORKLIFT", "capacity_kg": 2000, "tare_kg": 3000}, {"code": "CART"}]
    scenario = line_plant(loaders=loaders, demands=[{"quantity": 15}])
    plan = planned(scenario)
    assert {loader for loader, *_ in hauls(scenario, plan)} == {"CART"}
    assert plan.summary.tonne_km == pytest.approx(0.1 * 0.3 + 0.15 * 0.1)


def test_a_class_keeps_cargo_off_the_lighter_loader():
    loaders = [{"code": "CART", "cargo_classes": ""}, {"code": "FORKLIFT", "tare_kg": 3000, "cargo_classes": "coil"}]
    scenario = line_plant(loaders=loaders, resources=[{"cargo_class": "coil"}])
    assert {loader for loader, *_ in hauls(scenario, planned(scenario))} == {"FORKLIFT"}


def test_hundreds_of_trips_for_one_demand():
    scenario = line_plant(stock=[{"quantity": 3000}], demands=[{"quantity": 3000, "due": 86400}])
    plan = planned(scenario, iterations=20)
    assert (plan.summary.met, plan.summary.km) == (1, pytest.approx(59.9))


def test_as_much_as_time_allows_is_brought():
    scenario = line_plant(resources=[{"load_s": 10}], demands=[{"quantity": 10, "due": 100 + 7 * 20}])
    assert sum(quantity for *_, quantity in reasons(scenario, planned(scenario))) == 3


def test_priority_decides_who_gets_the_only_loader():
    demands = [{"code": "LOW", "location": "A", "due": 480}, {"code": "HIGH", "due": 600, "priority": 10}]
    scenario = line_plant({"W": 0, "A": -400, "C": 550}, demands=demands)
    assert reasons(scenario, planned(scenario)) == [("LOW", "fleet_busy", 1)]


def test_scarce_stock_goes_by_priority_even_where_two_others_could_be_met():
    demands = [
        {"code": "BIG", "quantity": 8, "priority": 1.5},
        {"code": "A", "quantity": 4},
        {"code": "B", "quantity": 4},
    ]
    scenario = line_plant(stock=[{"quantity": 8}], demands=demands)
    assert reasons(scenario, planned(scenario)) == [("A", "no_stock", 4), ("B", "no_stock", 4)]


def test_stock_that_its_owner_cannot_get_goes_to_the_next():
    demands = [{"code": "NEAR"}, {"code": "FAR", "location": "F", "due": 300, "priority": 5}]
    scenario = line_plant({"W": 0, "C": 100, "F": 5000}, stock=[{"quantity": 1}], demands=demands)
    assert [demand for demand, *_ in reasons(scenario, planned(scenario))] == ["FAR"]


def test_stock_on_site_is_given_up_when_only_it_can_save_another_demand():
    demands = [{"code": "HERE", "due": 9000, "priority": 2}, {"code": "URGENT", "location": "B", "due": 200}]
    stock = [{"location": "C", "quantity": 1}, {"location": "W", "quantity": 1}]
    scenario = line_plant({"W": 2000, "C": 50, "B": 100}, stock=stock, demands=demands)
    assert planned(scenario).summary.met == 2


def test_late_deliveries_go_by_priority_before_distance():
    demands = [{"code": "NEAR", "location": "A", "due": -60}, {"code": "FAR", "due": -60, "priority": 50}]
    scenario = line_plant({"W": 0, "A": -50, "C": 300}, late=True, demands=demands)
    assert [demand for *_, demand, quantity in hauls(scenario, planned(scenario)) if quantity < 0] == ["FAR", "NEAR"]


def test_a_loader_waits_outside_and_leaves_the_dock_between_distant_windows():
    scenario = make_scenario(
        locations="code,kind,x,y,entrance_x,entrance_y / W,warehouse,0,0,0,0 / C,work_centre,100,10,100,0",
        resources="code,weight_kg / R,1",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / L,0,0,1,100,100",
        stock="location,resource,quantity / W,R,5",
        demands="code,location,resource,quantity,earliest,due / D1,C,R,1,,200 / D2,C,R,1,7200,9000",
    )
    plan = planned(scenario)
    assert times(plan, Action.DOCK) == [0, 110, 7200]
    assert plan.summary.queue_s == 0


def test_loaders_queue_at_a_single_dock():
    loaders, demands = [{"code": "L1"}, {"code": "L2"}], [{"quantity": 20, "due": 320}]
    plan = planned(line_plant(resources=[{"load_s": 10, "unload_s": 0}], loaders=loaders, demands=demands))
    assert (plan.summary.met, plan.summary.queue_s, sorted(times(plan, Action.UNLOAD))) == (1, 100, [200, 300])
