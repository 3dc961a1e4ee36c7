"""How soon, and at what cost, new supply could be had if work centres were free and hauls took no time."""

import heapq
import math
from typing import NamedTuple

from planning.engine.production.netting.availability import Availability
from planning.engine.production.netting.product_structure import ProductStructure
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Objective, Settings


class Estimate(NamedTuple):
    ready_s: float
    cost: float

    def rank(self, by_s: float, settings: Settings) -> tuple[float, ...]:
        """Rule 5 for one need: less lateness, then the objective."""
        if self.ready_s == math.inf:
            return (math.inf,)
        late_s = max(0.0, self.ready_s - by_s)
        if settings.objective == Objective.TIME:
            return late_s, self.ready_s, self.cost
        hour_value = settings.hour_value if settings.objective == Objective.BALANCED else 0.0
        return late_s, self.cost + hour_value * self.ready_s / 3600, self.ready_s


NEVER = Estimate(math.inf, math.inf)


def to_buy(structure: ProductStructure, resource: int, quantity: float) -> Estimate:
    vendor = structure.vendors.get(resource)
    return Estimate(vendor.lead_time_s, vendor.price * quantity) if vendor else NEVER


def to_make(
    structure: ProductStructure, available: Availability, product: int, quantity: float, release_s: float
) -> Estimate:
    """Explode down against what is left, then add up again. Each component comes by its quickest way."""
    gross, net, pending = {product: quantity}, {}, [(0, product)]
    while pending:
        resource = heapq.heappop(pending)[1]
        net[resource] = gross[resource] - (available.total(resource, 0.0) if resource != product else 0.0)
        for step in (
            structure.steps[resource] if net[resource] > TOLERANCE_QTY and resource in structure.makeable else ()
        ):
            for component, each in step.components.items():
                if component not in gross:
                    heapq.heappush(pending, (structure.level[component], component))
                gross[component] = gross.get(component, 0.0) + structure.rounded(component, each * net[resource])

    estimates: dict[int, Estimate] = {}
    for resource, lacking in reversed(net.items()):
        made = NEVER
        if lacking > TOLERANCE_QTY and resource in structure.makeable:
            at_s, cost = release_s, 0.0
            for step in structure.steps[resource]:
                for component, each in step.components.items():
                    at_s = max(at_s, estimates[component].ready_s)
                    cost += estimates[component].cost * each * lacking / gross[component]
                at_s, cost = at_s + step.machines.least_s(lacking), cost + step.machines.least_cost * lacking
            made = Estimate(at_s, cost)
        if resource == product:
            return made
        there = Estimate(available.complete_s(resource, gross[resource]), 0.0)
        estimates[resource] = min(there, made, to_buy(structure, resource, max(lacking, 0.0)))
    return NEVER
