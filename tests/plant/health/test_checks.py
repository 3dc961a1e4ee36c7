from dataclasses import replace
from random import Random

import numpy as np
import pytest

from planning.engine.terrain import Terrain
from planning.files import build_scenario
from plant import health
from plant.health.network import Network
from plant.sample import generate_plant, generate_production, sample_plant
from tests.support import make_dataset

ROADS = "code,x1,y1,x2,y2,one_way / MAIN,0,0,100,0,no"
LOADERS = "code,x,y,speed_m_s,capacity_kg,tare_kg,volume_m3,cargo_classes,returns"
SOUND = {
    "locations": "code,kind,x,y / W,warehouse,0,0 / A,work_centre,100,0",
    "roads": ROADS,
    "resources": "code,weight_kg / BOX,100",
    "loaders": f"{LOADERS} / L,0,0,1,500,900",
    "stock": "location,resource,quantity / W,BOX,5",
    "demands": "code,location,resource,quantity,due / D,A,BOX,5,3600",
}
SHOP = {
    "resources": "code,weight_kg / BOX,100 / CART,200",
    "demands": [],
    "orders": "code,location,resource,quantity,due / O,W,CART,2,9000",
    "bom": "product,component,quantity / CART,BOX,2",
    "routings": "product,step,operation / CART,10,Weld",
    "capabilities": "work_centre,operation / A,Weld",
}


def plant(**tables):
    rows = SOUND | tables
    if isinstance(rows["loaders"], str):
        header, *lines = rows["loaders"].split(" / ")
        rows["loaders"] = " / ".join([header, *(line + "," * (header.count(",") - line.count(",")) for line in lines)])
    return make_dataset(**rows)


def found(dataset):
    return {result.check.code: result.findings for result in health.examine(dataset) if result.count}


def texts(**tables):
    return {code: [finding.text for finding in findings] for code, findings in found(plant(**tables)).items()}


@pytest.mark.parametrize(
    "make",
    [
        plant,
        lambda: plant(**SHOP),
        make_dataset,
        lambda: generate_production("small"),
        *(lambda kind=kind: generate_plant("small", terrain=kind) for kind in ("roads", "mesh", "open", "cells")),
    ],
)
def test_a_sound_plant_raises_no_alarm(make):
    assert found(make()) == {}


def test_the_demo_shows_the_faults_that_it_was_given():
    expected = ["cut_off_place", "fits_no_loader", "no_supply", "no_work_centre", "road_island"]
    assert [(code, len(findings)) for code, findings in found(sample_plant()).items()] == [(c, 1) for c in expected]


@pytest.mark.parametrize(
    ("roads", "expected"),
    [
        ("X,0,40,30,40,no / Y,30,40,30,80,no", {"road_island": ["It is part of an island with 70 m of road."]}),
        ("X,0,40,0,900,no", {"road_island": ["It is part of an island with 860 m of road."]}),
        (
            "X,100,0,100,40,yes / Y,100,40,60,40,no",
            {"one_way_trap": ["A loader that takes this road cannot come back."]},
        ),
        ("X,100,40,100,0,yes", {"one_way_trap": ["No loader can get to the start of this road."]}),
        ("X,100,0,50,40,yes / Y,50,40,0,0,yes", {}),
        ("X,0,0,50,40,no / Y,50,40,50,1.5,no", {"roads_nearly_meet": ["It ends 1.50 m from MAIN."]}),
        ("X,0,0,50,40,no / Y,50,40,50,0,no", {"roads_nearly_meet": ["It ends on MAIN, which is not split there."]}),
        ("X,0,0,50,40,no / Y,50,40,100,0.3,no", {"roads_nearly_meet": ["It ends 0.30 m from Y."]}),
        ("X,0,0,50,40,no / Y,50,40,100.004,0,no", {}),
        ("X,0,0,50,40,no / Y,50,40,50,3,no", {}),
        ("X,100,0,100.3,0,no / Y,100.3,0,100.6,0.2,no / Z,100.6,0.2,101,1,no", {}),  # a finely drawn bend
        ("X,0,0,30,1,no / Y,30,1,90,30,no", {}),  # a narrow fork
        ("X,0,0,50,40,no / Y,50,40,50,-40,no", {"roads_cross": ["It crosses Y."]}),
    ],
)
def test_roads(roads, expected):
    assert texts(roads=f"{ROADS} / {roads}") == expected


def test_a_crossing_is_marked_where_it_is():
    [crossing] = found(plant(roads=f"{ROADS} / X,0,0,30,40,no / Y,30,40,70,-40,no"))["roads_cross"]
    assert (crossing.point, crossing.roads, crossing.is_error) == ((50, 0), (0, 2), False)


def test_the_entrance_counts_and_not_the_location():
    header = "code,kind,x,y,entrance_x,entrance_y / W,warehouse,0,300,0,0"
    [far] = found(plant(locations=f"{header} / A,work_centre,100,0,100,80"))["far_from_road"]
    assert (far.table, far.row, far.point, far.text) == ("locations", 1, (100, 80), "The nearest road is 80 m away.")


@pytest.mark.parametrize(("returns", "cut_off"), [("no", None), ("yes", ["There is no way in."])])
def test_a_loader_needs_a_way_home_only_if_it_returns(returns, cut_off):
    tables = {"roads": f"{ROADS} / X,0,40,0,0,yes", "loaders": f"{LOADERS} / L,0,30,1,500,900,,,{returns}"}
    assert texts(**tables).get("cut_off_place") == cut_off


def test_the_checks_and_the_planner_agree_on_who_reaches_the_main_network():
    for random in map(Random, range(25)):
        corners = [(x, y) for x in (0, 40, 80) for y in (0, 40, 80)]
        sides = [(a, b) for a in corners for b in corners if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 40]
        roads = [
            {"x1": x1, "y1": y1, "x2": x2, "y2": y2, "one_way": random.random() < 0.5}
            for (x1, y1), (x2, y2) in random.sample(sides, 10)
        ]
        spots = [(random.randrange(0, 90, 10), random.randrange(0, 90, 10)) for _ in range(8)]
        x, y = Network(plant(roads=roads)).nodes.T
        spots += zip(x.tolist(), y.tolist(), strict=True)
        locations = [{"code": f"P{n}", "kind": "warehouse", "x": x, "y": y} for n, (x, y) in enumerate(spots)]
        dataset = plant(roads=roads, locations=locations, stock=[], demands=[])
        network, terrain, places = Network(dataset), Terrain(build_scenario(dataset)), np.arange(len(spots))
        hub = 8 + network.main
        is_joined = np.isfinite(terrain.distances(hub, places) + terrain.distances(places, hub))
        cut_off = [one.row for one in found(dataset).get("cut_off_place", ()) if one.table == "locations"]
        assert cut_off == np.flatnonzero(~is_joined).tolist()


@pytest.mark.parametrize(
    ("box", "loaders", "expected"),
    [
        ("500,1,,no", "L,0,0,1,500,900,1", None),
        ("501,0,,no", "L,0,0,1,500,900", "A piece weighs 501 kg, and its loaders lift 500 kg."),
        ("501,0,,yes", "L,0,0,1,500,900", None),
        ("400,2,,no", "L,0,0,1,500,900,1 / M,0,0,1,50,900", "A piece takes 2 m³, more than any loader"),
        ("1,0,acid,yes", "L,0,0,1,500,900", "No loader may carry the class acid."),
        ("99,0,acid,no", "L,0,0,1,500,900 / M,0,0,1,50,900,,acid|gas", "A piece weighs 99 kg, and its loaders lift 50"),
    ],
)
def test_pieces(box, loaders, expected):
    resources = f"code,weight_kg,volume_m3,cargo_class,divisible / BOX,{box}"
    [text] = texts(resources=resources, loaders=f"{LOADERS} / {loaders}").get("fits_no_loader", [None])
    assert text.startswith(expected) if expected else text is None


def test_what_needs_no_trip_needs_no_loader():
    assert texts(loaders=[]) == {"fits_no_loader": ["The plant has no loaders."]}
    assert texts(loaders=[], stock="location,resource,quantity / A,BOX,5") == {}


def test_supply_is_summed_over_stock_arrivals_and_open_demands():
    demands = f"{SOUND['demands']} / E,A,BOX,2,3600"
    assert texts(demands=demands) == {"no_supply": ["Of BOX, the need is 7 and the supply 5."]}
    assert texts(demands=demands, arrivals="location,resource,quantity,time / W,BOX,2,60") == {}
    assert texts(demands=demands, cancellations="demand,time / E,60") == {}


def test_an_order_needs_its_components_unless_they_are_bought_or_it_is_in_stock():
    shop = SHOP | {"bom": "product,component,quantity / CART,BOX,3"}
    assert texts(**shop) == {"no_supply": ["Of BOX, the need is 6 and the supply 5."]}
    assert texts(**shop, stock=f"{SOUND['stock']} / W,CART,1") == {}
    assert texts(**shop | {"resources": "code,weight_kg,lead_time_h,receiving / BOX,100,1,W / CART,200,,"}) == {}


@pytest.mark.parametrize(("table", "code"), [("routings", "no_routing"), ("capabilities", "no_work_centre")])
def test_a_gap_in_production_is_an_error_only_if_an_order_meets_it(table, code):
    for orders, is_error in ((SHOP["orders"], True), ([], False)):
        findings = found(plant(**SHOP | {table: [], "orders": orders}))
        assert {name: [one.is_error for one in rows] for name, rows in findings.items()} == {code: [is_error]}


def test_a_loop_in_stored_bills_is_reported_by_its_row():
    sound = plant(**SHOP)
    bom = {name: [*values, values[0]] for name, values in sound.tables["bom"].items()} | {"component": ["BOX", "CART"]}
    [finding] = found(replace(sound, tables={**sound.tables, "bom": bom}))["refused_data"]
    assert (finding.table, finding.row, finding.is_error) == ("bom", 1, True)


def test_lists_and_counts_are_capped():
    rows = " / ".join(
        f"H{n},0,{n * 5 + 10},600,{n * 5 + 10},no / V{n},{n * 5 + 3},5,{n * 5 + 3},600,no" for n in range(101)
    )
    [result] = [one for one in health.examine(plant(roads=f"{ROADS} / {rows}")) if one.check.code == "roads_cross"]
    assert (result.count, len(result.findings)) == (health.COUNTED, health.LISTED)
