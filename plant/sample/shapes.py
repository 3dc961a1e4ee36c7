"""Seeded plants that are hard on a planner: few stores, few loaders, long routes, or much of one thing."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial

from plant.sample.drawing import Point, Row, Street, roads
from plant.sample.generator import check_choice, clock, lot
from plant.tables import Dataset, dataset_from_rows

HOUR_S, DAY_S = 3_600, 86_400
YARD_M = 800
FIRST_DUE_S = 1_800
FORKLIFT = {"speed_m_s": 2.5, "capacity_kg": 1500, "tare_kg": 2500}

AISLES_Y, CROSS_AISLES_X = (0, 25, 50, 75, 100), (0, 60, 120, 180)
PALLET = {"weight_kg": 400, "load_s": 20}
PALLET_TRUCK = {"speed_m_s": 2, "capacity_kg": 400, "tare_kg": 2500}
PALLETS_PER_LORRY = 33
PUT_AWAY_S, LORRY_STAYS_S = 1_200, 5_400


class _Plant:
    def __init__(self, scale: float, seed: int) -> None:
        self.scale, self.chance = scale, random.Random(seed)
        self.rows: dict[str, list[Row]] = defaultdict(list, settings=[{"setting": "start", "value": clock(0)}])

    def scaled(self, amount: float) -> int:
        return math.ceil(amount * self.scale)

    def add(self, table: str, **row: object) -> Row:
        self.rows[table].append(row)
        return row

    def place(self, code: str, kind: str, point: Point, docks: int) -> Row:
        return self.add("locations", code=code, kind=kind, x=point[0], y=point[1], docks=docks)

    def fleet(self, size: int, kind: Row, home: Point) -> None:
        self.rows["loaders"] += [{"code": f"L{n:02}", "x": home[0], "y": home[1]} | kind for n in range(size)]

    def yard(self, stores: int, centres: int, loaders: int) -> tuple[list[Row], list[Row]]:
        """Stores and work centres on open ground. The first store stands in the middle, with the loaders."""
        middle = YARD_M / 2, YARD_M / 2
        self.fleet(loaders, FORKLIFT, middle)
        return (
            [self.place(f"W{n}", "warehouse", self._anywhere() if n else middle, 2) for n in range(stores)],
            [self.place(f"C{n:03}", "work_centre", self._anywhere(), 1) for n in range(centres)],
        )

    def _anywhere(self) -> Point:
        return self.chance.randrange(YARD_M), self.chance.randrange(YARD_M)


def _calls(plant: _Plant, *, stores: int, centres: int, loaders: int, demands: int, hours: float) -> None:
    """Work centres call for a few pieces each time, at an even pace. Each resource is kept in one store."""
    chance, (warehouses, users) = plant.chance, plant.yard(stores, centres, loaders)
    count, last_due_s = plant.scaled(demands), FIRST_DUE_S + plant.scaled(hours * HOUR_S - FIRST_DUE_S)
    resources = [
        plant.add("resources", code=f"R{n:03}", weight_kg=chance.randint(5, 95), load_s=chance.randint(3, 10))
        for n in range(200)
    ]
    plant.rows["stock"] = [lot(chance.choice(warehouses), resource, 10 * count) for resource in resources]
    for number in range(count):
        wanted = lot(chance.choice(users), chance.choice(resources), chance.randint(1, 10))
        plant.add("demands", code=f"D{number:05}", due=clock(chance.randint(FIRST_DUE_S, last_due_s)), **wanted)


def _order(plant: _Plant, product: Row, quantity: int, steps: int, days: int) -> list[Row]:
    """One order, with two machines for each of its steps. Returns the stores."""
    stores, machines = plant.yard(3, 2 * steps, 5)
    plant.add("resources", **product)
    for step in range(steps):
        plant.add("routings", product=product["code"], step=step + 1, operation=f"Step {step + 1}")
        for machine in machines[step::steps]:
            plant.add("capabilities", work_centre=machine["code"], operation=f"Step {step + 1}", setup_s=300, run_s=1)
    due_s = DAY_S + plant.scaled(days * DAY_S)
    plant.add("orders", code="ORDER", due=clock(due_s), **lot(stores[1], product, quantity))
    return stores


def _wide_bill(plant: _Plant) -> None:
    stores = _order(plant, {"code": "MACHINE", "weight_kg": 500, "load_s": 60}, quantity=2, steps=1, days=4)
    for number in range(plant.scaled(3_000)):
        part = plant.add("resources", code=f"R{number:05}", weight_kg=plant.chance.choice((0.1, 1, 10)), load_s=2)
        plant.add("bom", product="MACHINE", component=part["code"], quantity=plant.chance.randint(1, 4))
        plant.add("stock", **lot(plant.chance.choice(stores), part, 100))


def _million_pieces(plant: _Plant) -> None:
    piece, quantity = {"weight_kg": 1.4, "load_s": 0.05}, plant.scaled(1_000_000)
    stores = _order(plant, {"code": "PIECE"} | piece, quantity, steps=2, days=39)
    plant.add("stock", **lot(stores[2], plant.add("resources", code="BLANK", **piece), quantity))
    plant.add("bom", product="PIECE", component="BLANK", quantity=1)


def _pallet_day(plant: _Plant) -> None:
    """A block store. Pallets come off the lines round the clock, and lorries come by day for a load each."""
    chance, east, north = plant.chance, CROSS_AISLES_X[-1], AISLES_Y[-1]
    aisles = [Street([(x, y) for x in CROSS_AISLES_X]) for y in AISLES_Y]
    plant.rows["roads"] += roads(aisles + [Street([(x, 0), (x, north)]) for x in CROSS_AISLES_X])
    plant.fleet(18, PALLET_TRUCK, (east / 2, north / 2))
    lines = [plant.place(f"LINE{n}", "work_centre", (0, 20 + 20 * n), 2) for n in range(4)]
    doors = [plant.place(f"DOOR{n}", "warehouse", (45 + 12 * n, 0), 2) for n in range(10)]
    bays = [plant.place(f"BAY{n:02}", "warehouse", (10 + 14 * (n // 3), 30 + 25 * (n % 3)), 3) for n in range(36)]

    made = plant.scaled(2_600)
    for number in range(made):
        ready_s = int((number + chance.random()) / made * plant.scaled(DAY_S))
        pallet = plant.add("resources", code=f"NEW{number:05}", **PALLET)  # its own, so that no other can stand in
        plant.add("arrivals", time=clock(ready_s), **lot(chance.choice(lines), pallet, 1))
        times = {"earliest": clock(ready_s), "due": clock(ready_s + PUT_AWAY_S)}
        plant.add("demands", code=f"IN{number:05}", **lot(chance.choice(bays), pallet, 1), **times)

    articles = [plant.add("resources", code=f"SKU{n:02}", **PALLET) for n in range(len(bays))]
    lorries, shipped = plant.scaled(120), Counter[int]()
    for number in range(lorries):
        day, share = divmod((number + chance.random()) / lorries * plant.scale, 1)
        comes_s, bay = int(day * DAY_S + share * 18 * HOUR_S), chance.randrange(len(bays))
        shipped[bay] += PALLETS_PER_LORRY
        load = lot(doors[number % len(doors)], articles[bay], PALLETS_PER_LORRY)
        plant.add(
            "demands", code=f"OUT{number:04}", earliest=clock(comes_s), due=clock(comes_s + LORRY_STAYS_S), **load
        )
    plant.rows["stock"] = [lot(bays[bay], articles[bay], pallets) for bay, pallets in shipped.items()]


SHAPES: dict[str, Callable[[_Plant], None]] = {
    "central-store": partial(_calls, stores=1, centres=100, loaders=10, demands=1_000, hours=8),
    "long-routes": partial(_calls, stores=5, centres=60, loaders=5, demands=5_000, hours=7 * 24),
    "wide-bill": _wide_bill,
    "million-pieces": _million_pieces,
    "pallet-day": _pallet_day,
    "overloaded-fleet": partial(_calls, stores=5, centres=100, loaders=3, demands=1_000, hours=8),
    "overloaded-docks": partial(_calls, stores=1, centres=100, loaders=30, demands=1_000, hours=3),
}


def generate_shape(shape: str, scale: float = 1, seed: int = 1) -> Dataset:
    """At `scale` times the work, the same site and fleet get as many times the time, and so are as busy."""
    check_choice("shape", shape, SHAPES)
    if not 0 < scale < math.inf:
        raise ValueError(f"scale must be a number above 0, not {scale!r}")
    plant = _Plant(scale, seed)
    SHAPES[shape](plant)
    return dataset_from_rows(plant.rows)
