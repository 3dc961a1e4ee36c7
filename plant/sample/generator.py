"""Seeded plants for tests and benchmarks."""

import math
import random
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from plant.sample import layouts
from plant.sample.drawing import Row, location, outline, roads
from plant.sample.layouts import Plot
from plant.tables import Dataset, dataset_from_rows

START = datetime(2027, 1, 11, 6, tzinfo=UTC)
LEAD_S = 900  # no demand is due sooner after the start, or after its supply
NEAR_HALLS = 4  # a demand's supply lies in one of so many nearest halls, its own included


class Size(NamedTuple):
    width_m: int
    height_m: int
    halls: int
    work_centres: int
    warehouses: int
    loaders: int
    resources: int
    demands: int
    horizon_s: int
    mesh_segments: int


_PAPER = Size(3000, 2200, 120, 10_000, 7_000, 1_000, 50_000, 4_000, 1800, 50_000)
SIZES = {
    "tiny": Size(240, 120, 2, 5, 3, 3, 5, 6, 1800, 120),
    "small": Size(480, 330, 4, 120, 60, 20, 300, 100, 2700, 1_200),
    "medium": Size(1400, 1000, 28, 2_000, 1_200, 200, 8_000, 1_000, 2400, 10_000),
    "paper": _PAPER,
    "shift": _PAPER._replace(demands=64_000, horizon_s=8 * 3600),
}
TERRAINS = ("roads", "open", "cells", "mesh")

# Every hall gets these in turn. The first can lift any batch.
LOADER_KINDS = [
    {"name": "Forklift", "speed_m_s": 3.2, "capacity_kg": 2000, "volume_m3": 3.0, "tare_kg": 3300},
    {"name": "Tugger", "speed_m_s": 3.6, "capacity_kg": 900, "volume_m3": 2.4, "tare_kg": 850},
    {"name": "Pallet truck", "speed_m_s": 1.7, "capacity_kg": 500, "volume_m3": 1.0, "tare_kg": 240},
]


def generate_plant(size: str, seed: int = 1, *, terrain: str = "roads", queues: bool = True) -> Dataset:
    """A plant in which every demand can be met. Without `queues`, each location has a dock for every loader."""
    check_choice("size", size, SIZES)
    return dataset_from_rows(Generator(SIZES[size], seed, terrain, queues).tables())


def check_choice(name: str, value: str, known: Collection[str]) -> None:
    if value not in known:
        raise ValueError(f"{name} must be one of {', '.join(known)}, not {value!r}")


class Generator:
    def __init__(self, size: Size, seed: int, terrain: str, queues: bool) -> None:
        check_choice("terrain", terrain, TERRAINS)
        self.size, self.terrain, self.queues = size, terrain, queues
        self.chance = random.Random(seed)
        self.site = Plot(0, 0, size.width_m, size.height_m)
        self.plots, self.streets = layouts.divide(self.site, size.halls, self.chance)
        self.near = [
            sorted(range(size.halls), key=lambda hall: math.dist(self.plots[hall].centre, plot.centre))[:NEAR_HALLS]
            for plot in self.plots
        ]
        self.spot = layouts.behind_wall if terrain == "cells" else layouts.beside_aisle

    def tables(self) -> dict[str, list[Row]]:
        halls = [{"code": _hall(number), "outline": outline(plot.hall)} for number, plot in enumerate(self.plots)]
        work_centres = self._locations("C", self.size.work_centres, is_warehouse=False)
        warehouses = self._locations("W", self.size.warehouses, is_warehouse=True)
        resources = [self._resource(number) for number in range(self.size.resources)]
        settings = {"start": clock(0), "late_deliveries": "no"}
        return {
            "settings": [{"setting": setting, "value": value} for setting, value in settings.items()],
            "facilities": halls,
            "locations": work_centres + warehouses,
            "resources": resources,
            "loaders": [self._loader(number) for number in range(self.size.loaders)],
            **self._flows(work_centres, warehouses, resources),
            "obstacles": halls if self.terrain == "cells" else [],
            "roads": self._roads(),
        }

    def _roads(self) -> list[Row]:
        if self.terrain == "mesh":
            return layouts.mesh(self.site, self.size.mesh_segments, self.chance)
        if self.terrain == "roads":
            aisles = [aisle for plot in self.plots for aisle in layouts.aisles(plot, self.chance)]
            return list(roads(self.streets + aisles))
        return []

    def _locations(self, prefix: str, count: int, is_warehouse: bool) -> list[Row]:
        """Location `n` stands in hall `n` modulo the number of halls."""
        rows = []
        for number in range(count):
            hall = number % self.size.halls
            point, entrance = self.spot(self.plots[hall], self.chance)
            docks = 2 if is_warehouse and number % 5 == 4 else 1
            docks = docks if self.queues else self.size.loaders
            rows.append(location(f"{prefix}{number:05}", is_warehouse, _hall(hall), point, entrance, docks))
        return rows

    def _resource(self, number: int) -> Row:
        weight_kg = round(0.2 * 4000 ** (self.chance.random() ** 1.3), 2)
        return goods(f"{number:07}", weight_kg, self.chance.uniform(500, 4000), divisible=self.chance.random() < 0.1)

    def _loader(self, number: int) -> Row:
        turn, hall = divmod(number, self.size.halls)
        _, (x, y) = self.spot(self.plots[hall], self.chance)
        return {"code": f"L{number:04}", "x": round(x, 1), "y": round(y, 1)} | LOADER_KINDS[turn % len(LOADER_KINDS)]

    def _flows(self, work_centres: list[Row], warehouses: list[Row], resources: list[Row]) -> dict[str, list[Row]]:
        """Stock of everything somewhere, and for each demand a supply of its own in a hall nearby."""
        chance, halls = self.chance, self.size.halls
        stock = [lot(chance.choice(warehouses), row, self._batch(row)) for row in resources for _ in range(2)]
        arrivals, demands = [], []
        for number in range(self.size.demands):
            user = chance.randrange(len(work_centres))
            resource = self._favourite(resources)
            quantity, due_s = self._batch(resource), chance.randint(LEAD_S, self.size.horizon_s)
            demand = lot(work_centres[user], resource, quantity) | {"code": f"D{number:05}", "due": clock(due_s)}
            if due_s > 2 * LEAD_S or chance.random() < 0.2:
                demand["earliest"] = clock(max(0, due_s - chance.randint(LEAD_S, 2 * LEAD_S)))
            demands.append(demand)
            hall = chance.choice(self.near[user % halls])
            if chance.random() < 0.1:
                ready_s = max(0, due_s - chance.randint(LEAD_S, 2 * LEAD_S))
                maker = chance.choice(work_centres[hall::halls])
                arrivals.append(lot(maker, resource, quantity) | {"time": clock(ready_s)})
            else:
                stock.append(lot(self._favourite(warehouses[hall::halls]), resource, quantity))
        return {"stock": stock, "arrivals": arrivals, "demands": demands}

    def _favourite(self, rows: list[Row]) -> Row:
        """A random row, the first ones far more often: some parts run fast, and some stores are busy."""
        return rows[int(len(rows) * self.chance.random() ** 2)]

    def _batch(self, resource: Row) -> int:
        """Up to 600 kg and a minute's handling, or one piece."""
        most = min(600 / resource["weight_kg"], 60 / resource["load_s"])
        return max(1, int(most * self.chance.uniform(0.2, 1)))


def goods(code: str, weight_kg: float, kg_per_m3: float, *, divisible: bool = False) -> Row:
    return {
        "code": code,
        "weight_kg": weight_kg,
        "volume_m3": round(weight_kg / kg_per_m3, 6),
        "load_s": round(0.3 + 1.1 * math.sqrt(weight_kg), 1),
        "divisible": "yes" if divisible else "no",
    }


def _hall(number: int) -> str:
    return f"H{number:03}"


def lot(place: Row, resource: Row, quantity: int) -> Row:
    return {"location": place["code"], "resource": resource["code"], "quantity": quantity}


def clock(seconds: int) -> str:
    return (START + timedelta(seconds=seconds)).isoformat()
