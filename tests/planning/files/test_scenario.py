import numpy as np

from tests.support import make_scenario

PLACES = "code,kind,x,y / A,warehouse,1,2 / B,work_centre,3,4"


def test_stock_adds_up_and_arrivals_follow_it():
    lots = make_scenario(
        locations=PLACES,
        resources="code,weight_kg / R,1",
        stock="location,resource,quantity / B,R,1 / A,R,2 / B,R,4",
        arrivals="location,resource,quantity,time,collect_by / B,R,8,-60, / A,R,9,60,90.5",
    ).lots
    assert lots.location.tolist() == [1, 0, 1, 0]
    assert lots.quantity.tolist() == [5, 2, 8, 9]
    assert lots.from_s.tolist() == [0, 0, 0, 60]
    assert lots.until_s.tolist() == [np.inf, np.inf, np.inf, 90.5]


def test_empty_cells_get_their_meaning():
    scenario = make_scenario(
        locations=PLACES,
        resources="code,weight_kg,load_s,unload_s / R,1,7, / S,1,7,0",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg,cargo_classes / L,0,0,1,1,1, / M,0,0,1,1,1,a;b",
    )
    assert scenario.locations.entrance_y.tolist() == [2, 4]
    assert scenario.locations.facility.tolist() == [-1, -1]
    assert scenario.resources.unload_s.tolist() == [7, 0]
    assert scenario.loaders.volume_m3.tolist() == scenario.loaders.until_s.tolist() == [np.inf, np.inf]
    assert scenario.loaders.cargo_classes == (frozenset(), {"a", "b"})


def test_seconds_are_real_ones_across_a_clock_change():
    scenario = make_scenario(
        settings={"start": "2027-03-28T01:00", "time_zone": "Europe/Berlin"},
        locations=PLACES,
        resources="code,weight_kg / R,1",
        demands="code,location,resource,quantity,due / D,B,R,1,2027-03-28T04:00 / E,B,R,1,2027-03-28T00:00",
    )
    assert scenario.demands.due_s.tolist() == [7200, -3600]


def test_production_tables_are_linked_by_index():
    scenario = make_scenario(
        settings={"objective": "balanced", "hour_value": 40, "lead_window_h": 0.5},
        locations="code,kind,x,y,calendar / A,warehouse,1,2, / B,work_centre,3,4,N",
        resources="code,weight_kg,lead_time_h,receiving,price / BAR,1,0,B, / KIT,1,,A,3 / PIN,1,1.5,A,7",
        calendars="code / D / N",
        orders="code,resource,quantity,due,location,earliest / O,PIN,2,-60,A,-5",
        routings="product,step,operation / PIN,100,pack / PIN,20,turn / BAR,5,saw",
        bom="product,component,quantity,step / PIN,BAR,1, / PIN,BAR,2,100 / KIT,PIN,3,",
        capabilities="work_centre,operation,run_s / B,turn,9",
    )
    assert (scenario.settings.objective, scenario.settings.hour_value) == ("balanced", 40)
    assert scenario.settings.lead_window_s == 1800
    assert scenario.locations.calendar.tolist() == [-1, 1]
    assert (scenario.orders.earliest_s.tolist(), scenario.orders.due_s.tolist()) == ([0], [-60])
    assert scenario.routings.operation == ("saw", "turn", "pack")
    assert scenario.bom.routing.tolist() == [1, 2, -1]
    assert (scenario.capabilities.work_centre.tolist(), scenario.capabilities.run_s.tolist()) == ([1], [9])
    assert [column.tolist() for column in vars(scenario.purchasing).values()] == [[0, 2], [1, 0], [0, 5400], [0, 7]]
