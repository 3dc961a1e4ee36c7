import random
from itertools import combinations_with_replacement, permutations, product
from statistics import fmean

import numpy as np
import pytest

from planning.engine.terrain import Terrain
from planning.files import build_scenario
from plant.sample import generate_plant
from tests.engine.exact.itineraries import Line, location_of, on_site_s, plan_from
from tests.engine.exact.optimum import find_optimum
from tests.support import make_scenario, planned

LOADERS = "code,x,y,speed_m_s,capacity_kg,tare_kg"


def smallest_plant(seed):
    """Two demands and two loaders, with lots, capacities and times that bind."""
    chance = random.Random(seed)

    def spot():
        return {"x": chance.randrange(100), "y": chance.randrange(100)}

    locations = [{"code": code, "kind": "warehouse"} | spot() for code in "ABCD"]
    for row in locations:
        row |= {"entrance_x": row["x"] + chance.randrange(8), "entrance_y": row["y"]}
    return make_scenario(
        settings={"late_deliveries": "no"},
        locations=locations,
        resources=[{"code": "R", "weight_kg": 100, "load_s": chance.choice((2, 15))}],
        loaders=[
            {"code": code, "speed_m_s": chance.choice((1, 3)), "tare_kg": tare_kg, "capacity_kg": chance.choice(lifts)}
            | {"returns": chance.choice(("yes", "no", "no"))}
            | spot()
            for code, tare_kg, lifts in (("Cart", 60, (100, 200)), ("Truck", 400, (300, 500)))
        ],
        stock=[{"location": at, "resource": "R", "quantity": chance.randint(2, 4)} for at in "AB"],
        arrivals=[{"location": chance.choice("AC"), "resource": "R", "quantity": 1, "time": chance.randrange(150)}],
        demands=[
            {"code": at, "location": at, "resource": "R", "quantity": chance.randint(1, 3)}
            | {"earliest": chance.choice((0, 100)), "due": chance.randint(170, 450)}
            for at in "CD"
        ],
    )


def cuts(scenario, most):
    """Every list of up to `most` (line, loader) that meets the demands out of the lots. No loader: on site."""
    lots, wanted = scenario.lots, scenario.demands.quantity
    parcels = [
        (Line(demand, lot, units), loader)
        for demand, lot, loader in product(range(len(wanted)), range(len(lots)), (None, 0, 1))
        for units in range(1, int(wanted[demand]) + 1)
        if loader is not None or on_site_s(scenario, demand, lot) is not None
    ]
    for count in range(1, most + 1):
        for cut in combinations_with_replacement(parcels, count):
            if sum(line.quantity for line, _ in cut) == wanted.sum():
                demand, lot, units = zip(*(line for line, _ in cut), strict=True)
                given, taken = np.bincount(demand, units, len(wanted)), np.bincount(lot, units, len(lots))
                if (given == wanted).all() and (taken <= lots.quantity).all():
                    yield cut


def orders(scenario, loader, parcels):
    """(kg m, lines) for every order of the lines in which the loader is never overloaded. The ground is open."""
    places, loaders = scenario.locations, scenario.loaders
    home, tare_kg = complex(loaders.x[loader], loaders.y[loader]), loaders.tare_kg[loader]
    docks, doors = (places.x + 1j * places.y).tolist(), (places.entrance_x + 1j * places.entrance_y).tolist()
    for order in permutations(range(2 * len(parcels))):
        if any(order.index(load) > order.index(load + 1) for load in range(0, len(order), 2)):
            continue
        lines = [parcels[n // 2]._replace(quantity=parcels[n // 2].quantity * (-1) ** n) for n in order]
        work, aboard_kg, dock, door = 0.0, 0, home, home
        for line in lines:
            at = location_of(scenario, line)
            if docks[at] != dock:
                work += (abs(dock - door) + abs(door - doors[at]) + abs(doors[at] - docks[at])) * (tare_kg + aboard_kg)
            dock, door, aboard_kg = docks[at], doors[at], aboard_kg + 100 * line.quantity
            if aboard_kg > loaders.capacity_kg[loader]:
                break
        else:
            yield work + (abs(dock - door) + loaders.returns[loader] * abs(door - home)) * tare_kg, lines


def enumerated(scenario, most):
    """The best plan of up to `most` parcels, with no bound and nothing ruled out."""
    plans, terrain = [], Terrain(scenario)
    for cut in cuts(scenario, most):
        on_site, *hauled = ([line for line, loader in cut if loader == carrier] for carrier in (None, 0, 1))
        for (work_0, lines_0), (work_1, lines_1) in product(*(orders(scenario, k, hauled[k]) for k in (0, 1))):
            plans.append((work_0 + work_1, {0: lines_0, 1: lines_1}, on_site))
    plans.sort(key=lambda plan: plan[0])
    return next(filter(None, (plan_from(scenario, terrain, *plan[1:]) for plan in plans)), None)


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_plain_enumeration(seed):
    scenario = smallest_plant(seed)
    optimum, plain = find_optimum(scenario, most_parcels=3), enumerated(scenario, 3)
    assert optimum.parcels == 3
    assert (optimum.plan and optimum.plan.summary.tonne_km) == pytest.approx(plain and plain.summary.tonne_km)


def test_splits_a_demand_when_a_light_loader_can_make_three_trips():
    scenario = make_scenario(
        locations="code,kind,x,y / W,warehouse,0,0 / C,work_centre,100,0",
        resources="code,weight_kg / R,100",
        loaders=f"{LOADERS} / Cart,0,0,1,100,100 / Truck,0,0,1,1000,2000",
        stock="location,resource,quantity / W,R,3",
        demands="code,location,resource,quantity,due / D,C,R,3,3600",
    )
    works = [find_optimum(scenario, splits=splits).plan.summary.tonne_km for splits in (1, 2)]
    assert works == pytest.approx([0.1 * 2.3, 0.5 * 0.1 + 0.1 * 0.3])


@pytest.mark.parametrize(
    ("docks", "tonne_km"), [(2, 2 * 0.1 * 0.2), (1, 0.1 * 0.2 + 0.15 * 0.2 + 0.15 * 0.1 + 0.1 * 0.1)]
)
def test_goes_to_a_farther_lot_when_a_queue_would_make_it_late(docks, tonne_km):
    scenario = make_scenario(
        locations=f"code,kind,x,y,docks / W,warehouse,0,0,{docks} / Far,warehouse,250,0,1 / C,work_centre,100,0,2",
        resources="code,weight_kg,load_s,unload_s / R,100,100,0",
        loaders=f"{LOADERS} / A,0,0,10,100,100 / B,0,0,10,100,100",
        stock="location,resource,quantity / W,R,2 / Far,R,2",
        demands="code,location,resource,quantity,due / D1,C,R,1,150 / D2,C,R,1,150",
    )
    assert find_optimum(scenario).plan.summary.tonne_km == pytest.approx(tonne_km)


def test_claims_no_proof_when_its_effort_runs_out():
    assert find_optimum(build_scenario(generate_plant("tiny")), effort=1).splits == -1


def test_refuses_a_plant_that_is_not_tiny():
    with pytest.raises(ValueError, match="1 to 8 demands"):
        find_optimum(build_scenario(generate_plant("small")))


def test_the_default_method_is_within_a_thousandth_of_the_optimum():
    gaps = []
    for seed in range(1, 13):
        scenario = build_scenario(generate_plant("tiny", seed))
        optimum, found = find_optimum(scenario, effort=1e6), planned(scenario, iterations=20_000).summary
        assert optimum.splits >= 0
        assert found.met == optimum.plan.summary.met == found.demands
        gaps.append(max(0, found.tonne_km / optimum.plan.summary.tonne_km - 1))
    assert fmean(gaps) <= 0.001
