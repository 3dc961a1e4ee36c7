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
