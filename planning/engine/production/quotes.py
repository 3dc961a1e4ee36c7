"""How soon, and at what cost, new supply could be had if work centres were free and hauls took no time."""

import heapq
import math
from typing import NamedTuple

from planning.engine.plan import CRUMB
from planning.engine.production.ledger import Ledger
from planning.engine.production.recipes import Recipes
from planning.engine.scenario import Objective, Settings


class Quote(NamedTuple):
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


NEVER = Quote(math.inf, math.inf)


def to_buy(recipes: Recipes, resource: int, quantity: float) -> Quote:
    vendor = recipes.vendors.get(resource)
    return Quote(vendor.lead_time_s, vendor.price * quantity) if vendor else NEVER


def to_make(recipes: Recipes, ledger: Ledger, product: int, quantity: float, release_s: float) -> Quote:
    """Explode down against what is left, then add up again. Each component comes by its quickest way."""
    gross, net, pending = {product: quantity}, {}, [(0, product)]
    while pending:
        resource = heapq.heappop(pending)[1]
        net[resource] = gross[resource] - (ledger.available(resource, 0.0) if resource != product else 0.0)
        for step in recipes.steps[resource] if net[resource] > CRUMB and resource in recipes.makeable else ():
            for component, each in step.components.items():
                if component not in gross:
                    heapq.heappush(pending, (recipes.level[component], component))
                gross[component] = gross.get(component, 0.0) + recipes.rounded(component, each * net[resource])

    quotes: dict[int, Quote] = {}
    for resource, lacking in reversed(net.items()):
        made = NEVER
        if lacking > CRUMB and resource in recipes.makeable:
            at_s, cost = release_s, 0.0
            for step in recipes.steps[resource]:
                for component, each in step.components.items():
                    at_s = max(at_s, quotes[component].ready_s)
                    cost += quotes[component].cost * each * lacking / gross[component]
                at_s, cost = at_s + step.trade.least_s(lacking), cost + step.trade.least_cost * lacking
            made = Quote(at_s, cost)
        if resource == product:
            return made
        there = Quote(ledger.complete_s(resource, gross[resource]), 0.0)
        quotes[resource] = min(there, made, to_buy(recipes, resource, max(lacking, 0.0)))
    return NEVER
