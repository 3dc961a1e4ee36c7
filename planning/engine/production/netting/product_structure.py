"""How each resource can be had: the master data of production, arranged for looking up one resource at a time."""

import math
from collections import defaultdict
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Ints
from planning.engine.production.scheduling.shop import Stations
from planning.engine.production.start import Start
from planning.engine.rules.service import operation_s
from planning.engine.rules.tolerances import SMALLEST_QTY, TOLERANCE_QTY
from planning.engine.scenario import Scenario


class MachineGroup(NamedTuple):
    """The work centres that can do one operation."""

    first_station: int
    end_station: int
    places: frozenset[int]
    quickest: list[tuple[float, float]]  # set-up and run seconds of those that are the fastest at some quantity
    least_cost: float

    def least_s(self, quantity: float) -> float:
        return min(operation_s(setup_s, run_s, quantity) for setup_s, run_s in self.quickest)


NOBODY = MachineGroup(0, 0, frozenset(), [(math.inf, 0.0)], math.inf)


class Step(NamedTuple):
    routing: int
    machines: MachineGroup
    components: dict[int, float]  # per unit


class Vendor(NamedTuple):
    receiving: int
    lead_time_s: float
    price: float


class ProductStructure:
    def __init__(self, scenario: Scenario, start: Start | None = None) -> None:
        self.scenario, self.start, self.at_s = scenario, start, start.at_s if start else 0.0
        self.divisible: list[bool] = scenario.resources.divisible.tolist()
        buying, routings, bom = scenario.purchasing, scenario.routings, scenario.bom
        terms = map(Vendor, buying.receiving.tolist(), buying.lead_time_s.tolist(), buying.price.tolist())
        self.vendors: dict[int, Vendor] = dict(zip(buying.resource.tolist(), terms, strict=True))

        self.stations, machine_groups = _machine_groups(scenario)
        rows = [Step(row, machine_groups.get(name, NOBODY), {}) for row, name in enumerate(routings.operation)]
        self.steps: dict[int, list[Step]] = {}
        for product, step in zip(routings.product.tolist(), rows, strict=True):
            self.steps.setdefault(product, []).append(step)
        self.makeable = {
            product for product, steps in self.steps.items() if all(s.machines is not NOBODY for s in steps)
        }

        self.in_progress = _in_progress(scenario)
        users: TopologicalSorter[int] = TopologicalSorter()
        for line in np.flatnonzero(bom.routing >= 0).tolist():
            component, components = int(bom.component[line]), rows[bom.routing[line]].components
            components[component] = components.get(component, 0.0) + float(bom.quantity[line])
            users.add(component, int(bom.product[line]))
        # Every product comes before its components. One that is in no bill of materials may come anywhere.
        self.level: dict[int, int] = defaultdict(int, {kind: at for at, kind in enumerate(users.static_order())})

    def rounded(self, resource: int, quantity: float) -> float:
        return (
            max(quantity, SMALLEST_QTY)
            if self.divisible[resource]
            else float(max(1, math.ceil(quantity - TOLERANCE_QTY)))
        )

    def unfinished(self, product: int) -> list[tuple[int, int]]:
        """The steps from which work on it can go on, the last first, each with the resource that it goes on from."""
        found, steps = [], self.steps.get(product, [])
        for number in range(len(steps) - 1, 0, -1):
            if steps[number].machines is NOBODY:
                break
            if (resource := int(self.in_progress[steps[number - 1].routing])) >= 0:
                found.append((number, resource))
        return found

    def can_be_supplied(self, resource: int) -> bool:
        return resource in self.makeable or resource in self.vendors

    def splits_evenly(self, product: int) -> bool:
        """Whether several batches use no more whole pieces than one."""
        return all(
            self.divisible[component] or (each.is_integer() and not self.divisible[product])
            for step in self.steps[product]
            for component, each in step.components.items()
        )


def _in_progress(scenario: Scenario) -> Ints:
    """Per step of the routings, the scenario's resource PRODUCT#STEP; -1 if it has none."""
    codes, routings = scenario.resources.code, scenario.routings
    named = {code: row for row, code in reversed(list(enumerate(codes))) if "#" in code}
    steps = zip(routings.product.tolist(), routings.step.tolist(), strict=True)
    return np.array([named.get(f"{codes[product]}#{step}", -1) for product, step in steps], np.int64)


def _machine_groups(scenario: Scenario) -> tuple[Stations, dict[str, MachineGroup]]:
    able, rows = scenario.capabilities, defaultdict(list)
    for row, operation in enumerate(able.operation):
        rows[operation].append(row)
    machine_groups, first = {}, 0
    for operation, own in rows.items():
        quickest: list[tuple[float, float]] = []
        for setup_s, run_s in sorted(zip(able.setup_s[own].tolist(), able.run_s[own].tolist(), strict=True)):
            if not quickest or run_s < quickest[-1][1]:
                quickest.append((setup_s, run_s))
        places = frozenset(able.work_centre[own].tolist())
        machine_groups[operation] = MachineGroup(first, first + len(own), places, quickest, float(able.cost[own].min()))
        first += len(own)
    able = able.take(np.array([row for own in rows.values() for row in own], dtype=np.int64))
    return Stations(able.work_centre, able.setup_s, able.run_s, able.cost), machine_groups
