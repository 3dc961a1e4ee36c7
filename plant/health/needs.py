"""What a plant's demands and orders ask for in all, against what it has. Times play no part."""

import math
from collections import defaultdict
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Any

from plant.health.findings import Point
from plant.tables import Dataset
from plant.tables.in_progress import split_code
from plant.tables.packing import Room, packings, rooms

SLACK = 1e-6  # sums of fractions are inexact


class Needs:
    def __init__(self, dataset: Dataset) -> None:
        self.dataset, resources = dataset, dataset.tables["resources"]
        self.row_of = {code: row for row, code in enumerate(resources["code"])}
        self.bought = {code for code, hours in self.cells("resources", "code", "lead_time_h") if hours is not None}
        self.routed = set(dataset.tables["routings"]["product"])
        self.bills: dict[str, list[tuple[str, float, int]]] = defaultdict(list)
        for product, component, quantity, step in self.cells("bom", "product", "component", "quantity", "step"):
            self.bills[product].append((component, quantity, step or 0))
        self._points = {code: (x, y) for code, x, y in self.cells("locations", "code", "x", "y")}
        self.packings = packings(resources, dataset.tables["containers"])
        self.fleets: dict[str, set[Room]] = {}  # by cargo class: the kinds of loaders that may carry it
        for room, classes in rooms(dataset.tables["loaders"]):
            for name in ("", *classes.split("|")):
                self.fleets.setdefault(name, set()).add(room)

        self.demands, self.orders = self._open("demands", "demand"), self._open("orders", "order")
        self.supply: dict[str, float] = defaultdict(float)
        left: dict[tuple[str, str], float] = defaultdict(float)
        for table in ("stock", "arrivals", "corrections"):
            for location, resource, quantity in self.cells(table, "location", "resource", "quantity"):
                self.supply[resource] += quantity
                left[location, resource] += quantity
        self.needed: dict[str, float] = defaultdict(float)
        self.carried: dict[str, str] = {}  # the resources that need a trip, each with a place that asks for it, if any
        for _, location, resource, quantity in self.demands + self.orders:
            self.needed[resource] += quantity
            left[location, resource] -= quantity
            if left[location, resource] < -SLACK:
                self.carried.setdefault(resource, location)
        self.made: set[str] = set()
        if self.orders:  # without any, a plan neither makes nor buys
            self._explode()

    def cells(self, table: str, *columns: str) -> "zip[tuple[Any, ...]]":
        return zip(*(self.dataset.tables[table][name] for name in columns), strict=True)

    def point(self, location: str) -> Point | None:
        return self._points.get(location)

    def is_short(self, resource: str) -> bool:
        return self.needed.get(resource, 0) > max(self.supply.get(resource, 0), 0) + SLACK

    def _open(self, table: str, column: str) -> list[tuple[int, str, str, float]]:
        """The row, location, resource and quantity of all that is not cancelled."""
        cancelled = set(self.dataset.tables["cancellations"][column])
        rows = enumerate(self.cells(table, "code", "location", "resource", "quantity"))
        return [(row, at, resource, count) for row, (code, at, resource, count) in rows if code not in cancelled]

    def _explode(self) -> None:
        """Add the components of whatever can only be had by making it, less those that work in progress has in it."""
        graph = {product: [part for part, *_ in self.bills.get(product, ())] for product in sorted(self.routed)}
        order: list[str] = []
        with suppress(CycleError):  # the check of the stored data names the loop
            order = list(TopologicalSorter(graph).static_order())
        divisible = self.dataset.tables["resources"]["divisible"]
        in_progress = defaultdict(list)
        for code, quantity in self.supply.items():
            product, done = split_code(code)
            if done is not None and quantity > 0:
                in_progress[product].append((done, quantity))
        for product in reversed(order):
            if product in self.routed and product not in self.bought and self.is_short(product):
                self.made.add(product)
                batch = self.needed[product] - max(self.supply[product], 0)
                if not divisible[self.row_of[product]] and math.isfinite(batch):
                    batch = math.ceil(batch - SLACK)
                for component, quantity, step in self.bills.get(product, ()):
                    if (rest := batch - sum(count for done, count in in_progress[product] if done >= step)) > 0:
                        self.needed[component] += rest * quantity
                        self.carried.setdefault(component, "")
