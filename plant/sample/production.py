"""Seeded plants with orders, for tests and benchmarks: machine builders on the generator's sites.

Each order is for a product of its own, so that merging the batches of shared parts spares few operations.
"""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from plant.sample.drawing import Row
from plant.sample.generator import SIZES, Generator, Size, check_choice, clock, goods, lot
from plant.tables import Dataset, dataset_from_rows

# Five levels of assemblies from the lowest up, and then a side assembly. The parts of the lowest are the sixth level.
PARTS_PER_ASSEMBLY = (2, 2, 2, 2, 1, 2)
STANDARD_PARTS_PER_HALL = 4
DAY_S, HOUR_S = 86_400, 3_600

SHIFTS = [
    {"calendar": "TWO", "days": "Mon-Fri", "begin": "06:00", "end": "14:00", "breaks": "10:00-10:30"},
    {"calendar": "TWO", "days": "Mon-Fri", "begin": "14:00", "end": "22:00", "breaks": "18:00-18:30"},
]


class Workload(NamedTuple):
    size: Size  # its `demands` are the plant's own, over the first day
    products: int
    orders: int


def _workload(size: Size, products: int, orders: int) -> Workload:
    return Workload(size._replace(resources=50 * products, demands=2 * orders), products, orders)


WORKLOADS = {
    "tiny": _workload(SIZES["tiny"]._replace(work_centres=24, warehouses=6), 3, 3),
    "small": _workload(SIZES["small"], 12, 12),
    "medium": _workload(SIZES["medium"], 200, 200),
    "tenth": _workload(SIZES["paper"], 1000, 100),
    "paper": _workload(SIZES["paper"], 1000, 1000),
}


def generate_production(size: str, seed: int = 1, *, terrain: str = "roads") -> Dataset:
    """A plant in which every order can be done, and most on time."""
    check_choice("size", size, WORKLOADS)
    return dataset_from_rows(_Works(WORKLOADS[size], seed, terrain).tables())


class _Works:
    """Lists by hall are those of the generator: location `n` of a kind stands in hall `n` modulo their number."""

    def __init__(self, workload: Workload, seed: int, terrain: str) -> None:
        self.workload, self.halls = workload, range(workload.size.halls)
        generator = Generator(workload.size._replace(resources=0, demands=0), seed, terrain, queues=True)
        self.rows: dict[str, list[Row]] = defaultdict(list, generator.tables())
        self.chance, self.near = generator.chance, generator.near
        places, count = self.rows["locations"], workload.size.work_centres
        self.centres = [places[:count][hall :: len(self.halls)] for hall in self.halls]
        self.stores = [places[count:][hall :: len(self.halls)] for hall in self.halls]
        self.lines: dict[str, list[tuple[Row, float]]] = defaultdict(list)  # by product: component and quantity
        self.home: dict[str, int] = {}  # the hall that keeps a resource

    def tables(self) -> dict[str, list[Row]]:
        workload, rows = self.workload, self.rows
        self.machining = [self._equip(hall) for hall in self.halls]
        made = len(self.halls) * STANDARD_PARTS_PER_HALL
        made += workload.products * (len(PARTS_PER_ASSEMBLY) + sum(PARTS_PER_ASSEMBLY))
        each = (workload.size.resources - made) // 3
        self.materials = self._bought("M", each, divisible=True)
        self.components = self._bought("B", workload.size.resources - made - each, divisible=False)
        self.standard = [[self._standard_part(hall) for _ in range(STANDARD_PARTS_PER_HALL)] for hall in self.halls]
        products = [self._product(number % len(self.halls)) for number in range(workload.products)]

        needs: Counter[str] = Counter()
        for number in range(workload.orders):
            self._order(number, products[number * workload.products // workload.orders], needs)
        self._stock(needs)
        for number in range(workload.size.demands):
            self._own_demand(number)
        for row in (*(row for hall in self.centres for row in hall), *rows["loaders"]):
            row["calendar"] = "TWO"
        return rows | {"calendars": [{"code": "TWO", "name": "Two shifts"}], "shifts": SHIFTS}

    def _equip(self, hall: int) -> list[str]:
        """Benches for the hall's assembly and the whole plant's inspection, and groups of like machines.

        Returns the operation of each machine.
        """
        chance, centres = self.chance, self.centres[hall]
        benches, gauges = (math.ceil(share * len(centres)) for share in (0.1, 0.04))
        self._group(centres[:benches], f"assemble-{hall}", setup_s=420, run_s=140)
        self._group(centres[benches : benches + gauges], "inspect", setup_s=120, run_s=40)
        machines = centres[benches + gauges :]
        operations: list[str] = []
        while machines:
            count, operation = chance.randint(3, 9), f"machine-{hall}-{len(operations)}"
            group, machines = machines[:count], machines[count:]
            self._group(group, operation, setup_s=chance.uniform(420, 1200), run_s=chance.uniform(70, 220))
            operations += [operation] * len(group)
        return operations

    def _group(self, centres: list[Row], operation: str, setup_s: float, run_s: float) -> None:
        for centre in centres:
            pace = self.chance.uniform(0.8, 1.25)  # the quicker machine is the dearer one
            self.rows["capabilities"].append(
                {
                    "work_centre": centre["code"],
                    "operation": operation,
                    "setup_s": round(setup_s),
                    "run_s": round(run_s / pace),
                    "cost": round(run_s * pace / 60, 2),
                }
            )

    def _resource(self, prefix: str, hall: int, weight_kg: float, *, divisible: bool = False) -> Row:
        code = f"{prefix}{len(self.rows['resources']):06}"
        row = goods(code, round(weight_kg, 2), self.chance.uniform(1000, 4000), divisible=divisible)
        self.rows["resources"].append(row)
        self.home[code] = hall
        return row

    def _offer(self, resource: Row, price: float) -> Row:
        receiving = self.chance.choice(self.stores[self.home[resource["code"]]][:2])
        lead_time_h = self.chance.choice((1, 2, 4, 8))
        resource.update(lead_time_h=lead_time_h, receiving=receiving["code"], price=round(price, 2))
        return resource

    def _bought(self, prefix: str, count: int, divisible: bool) -> list[list[Row]]:
        """By hall. Material comes by the metre, and components by the piece."""
        rows = []
        for number in range(count):
            weight_kg = self.chance.uniform(15, 120) if divisible else 0.1 * 100 ** self.chance.random()
            resource = self._resource(prefix, number % len(self.halls), weight_kg, divisible=divisible)
            rows.append(self._offer(resource, weight_kg * (1.5 if divisible else 12)))
        return [rows[hall :: len(self.halls)] for hall in self.halls]

    def _nearby(self, hall: int) -> int:
        return hall if self.chance.random() < 0.4 else self.chance.choice(self.near[hall])

    def _recipe(self, prefix: str, hall: int, operations: list[str], lines: list[tuple[Row, float]]) -> Row:
        product = self._resource(prefix, hall, sum(row["weight_kg"] * quantity for row, quantity in lines))
        code = product["code"]
        self.lines[code] = lines
        self.rows["routings"] += [
            {"product": code, "step": 10 * number, "operation": name} for number, name in enumerate(operations, 1)
        ]
        self.rows["bom"] += [{"product": code, "component": row["code"], "quantity": each} for row, each in lines]
        return product

    def _part(self, hall: int, steps: int) -> Row:
        chance = self.chance
        operations = [chance.choice(self.machining[self._nearby(hall)]) for _ in range(steps)]
        material = chance.choice(self.materials[self._nearby(hall)])
        return self._recipe("P", hall, operations, [(material, round(chance.uniform(0.04, 0.4), 2))])

    def _standard_part(self, hall: int) -> Row:
        """Many products share it. Half of these can be bought as well."""
        part = self._part(hall, steps=2)
        return self._offer(part, self.chance.uniform(10, 40)) if self.chance.random() < 0.5 else part

    def _assembly(self, hall: int, parts: int, below: list[Row]) -> Row:
        chance = self.chance
        lines: list[tuple[Row, float]] = [(row, 1) for row in below]
        lines += [(self._part(self._nearby(hall), chance.randint(3, 5)), chance.randint(1, 3)) for _ in range(parts)]
        lines.append((chance.choice(self.components[self._nearby(hall)]), chance.choice((1, 2, 4))))
        if chance.random() < 0.3:
            lines.append((chance.choice(self.standard[self._nearby(hall)]), 1))
        return self._recipe("A", hall, [f"assemble-{self._nearby(hall)}", "inspect"], lines)

    def _product(self, hall: int) -> Row:
        *spine, top, side = PARTS_PER_ASSEMBLY
        below: list[Row] = []
        for parts in spine:
            below = [self._assembly(hall, parts, below)]
        return self._assembly(hall, top, [*below, self._assembly(hall, side, [])])

    def _order(self, number: int, product: Row, needs: Counter[str]) -> None:
        chance = self.chance
        store, quantity = chance.choice(self.stores[self.home[product["code"]]]), chance.randint(4, 16)
        due_s = chance.choice((1, 1, 2, 3)) * DAY_S + chance.randint(4, 16) * HOUR_S
        order = {"code": f"O{number:04}", "due": clock(due_s), "priority": chance.choice((1, 1, 1, 3))}
        self.rows["orders"].append(lot(store, product, quantity) | order)
        self._explode(product, quantity, needs)

    def _explode(self, product: Row, quantity: float, needs: Counter[str]) -> None:
        for component, each in self.lines.get(product["code"], ()):
            needs[component["code"]] += math.ceil(quantity * each)
            self._explode(component, quantity * each, needs)

    def _stock(self, needs: Counter[str]) -> None:
        """Most of what is bought lies ready, and some of each standard part. Of the rest there is too little."""
        chance = self.chance
        for kinds, shares in (
            (self.materials + self.components, (0, 0.5, *[1.5] * 10)),
            (self.standard, (0.1, 0.3)),
        ):
            for resource in (row for rows in kinds for row in rows):
                if quantity := int(chance.choice(shares) * (needs[resource["code"]] or 20) + 0.5):
                    store = chance.choice(self.stores[self.home[resource["code"]]])
                    self.rows["stock"].append(lot(store, resource, quantity))

    def _own_demand(self, number: int) -> None:
        """A call for components, with stock of its own."""
        chance, hall = self.chance, number % len(self.halls)
        resource, quantity = chance.choice(self.components[hall]), chance.randint(1, 20)
        due_s = chance.randint(HOUR_S, 15 * HOUR_S)
        times = {"code": f"D{number:05}", "earliest": clock(max(0, due_s - 2 * HOUR_S)), "due": clock(due_s)}
        self.rows["demands"].append(lot(chance.choice(self.centres[hall]), resource, quantity) | times)
        self.rows["stock"].append(lot(chance.choice(self.stores[hall]), resource, quantity))
