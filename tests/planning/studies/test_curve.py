from planning.files import build_scenario
from planning.studies.curve import trace_curve
from planning.studies.fleets import Fleets
from planning.studies.trials import Bench, scenario_with
from tests.orders import pins
from tests.planning.studies.plants import LOADER, STEPS, fleet_of, shop
from tests.support import planned


def curves(dataset, **steering):
    scenario = build_scenario(dataset)
    return trace_curve(dataset, scenario, planned(scenario), Bench(STEPS, **steering))


def fleets(dataset):
    return Fleets(dataset, scenario := build_scenario(dataset), planned(scenario))


def test_the_knee_of_a_large_fleet_is_found_to_the_loader():
    *_, curve = curves(shop(loaders=fleet_of(40)))
    assert (curve.enough, curve.too_few, curve.better) == (2, 1, None)
    assert [curve.points[size].met for size in (1, 2, 40, 50)] == [2, 3, 3, 3]
    assert len(curve.points) == 12


def test_a_fleet_that_is_too_small_learns_what_would_do_better():
    *_, curve = curves(shop())
    assert (curve.enough, curve.better, list(curve.points)) == (1, 2, [1, 2, 3])


def test_a_plant_with_orders_has_them_in_its_points():
    *_, curve = curves(pins())
    assert {point.orders for point in curve.points.values()} == {3}
    assert curve.points[1].orders_on_time >= 1


def test_a_plant_without_loaders_has_one_point():
    (curve,) = curves(shop(loaders=LOADER))
    assert list(curve.points) == [0]


def test_a_point_whose_search_was_stopped_is_left_out():
    found = []
    found.extend(curves(shop(loaders=fleet_of(8)), should_stop=lambda: len(found) >= 2))
    assert list(found[-1].points) == [4, 8]


def test_idle_loaders_leave_first_but_not_the_only_one_that_can_carry_something():
    dataset = shop(
        resources="code,weight_kg,cargo_class / BOX,100, / ACID,1,drum",
        loaders=f"{LOADER},cargo_classes / IDLE,9000,0,1,100,100, / DRUM,9000,0,1,1,1,drum / L1,0,0,1,100,100,",
        demands="code,location,resource,quantity,due / DA,A,BOX,1,350 / NONE,A,ACID,1,350",
    )
    sizes = fleets(dataset)
    assert sizes.least == 2
    assert set(scenario_with(dataset, sizes.changes(2)).loaders.code) == {"DRUM", "L1"}
    assert [row["code"] for row in sizes.changes(4)["upsert"]["loaders"]] == ["L1+1"]


def test_a_loader_leaves_with_its_closures_and_pins():
    dataset = shop(
        loaders=f"{LOADER} / L1,0,0,1,100,100 / FAR,9000,0,1,100,100",
        closures="code,loader,from / C1,FAR,0",
        demands="code,location,resource,quantity,due,pinned_loader / DA,A,BOX,1,350, / DB,B,BOX,1,350,FAR",
    )
    smaller = scenario_with(dataset, fleets(dataset).changes(1))
    assert (smaller.loaders.code, planned(smaller).summary.met) == (("L1",), 2)
