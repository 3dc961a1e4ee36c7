"""What remedies are sought for: the error log's entries, and the orders that are late or never done."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from planning.engine.plan import OrderReason, Plan, Production, Reason, Sentence, SupplyMethod
from planning.engine.scenario import Scenario

# The reason of the error log whose remedies fit an order too.
LIKE = {
    OrderReason.NO_SUPPLY: Reason.NO_STOCK,
    OrderReason.LEAD_TIME: Reason.STOCK_TOO_LATE,
    OrderReason.TRANSPORT: Reason.FLEET_BUSY,
}


@dataclass(frozen=True)
class Entry:
    code: str
    is_order: bool
    due_s: float
    reason: Reason | None  # None: an order that only a later due time could help
    location: int  # where something is lacking, with the next two. These point into `plan.delivers_for(scenario)`
    resource: int
    quantity: float
    facts: Mapping[str, Any]  # of all its sentences; of two with one name, the first


@dataclass(frozen=True)
class Misses:
    """By code. The demands that a plan adds for orders are always met, so it is the order that is late."""

    demands: frozenset[str]
    orders: frozenset[str]

    def has(self, entry: Entry) -> bool:
        return entry.code in (self.orders if entry.is_order else self.demands)


def misses_of(scenario: Scenario, plan: Plan) -> Misses:
    codes, outcomes = plan.delivers_for(scenario).demands.code, plan.production.outcomes if plan.production else ()
    return Misses(
        frozenset(codes[row.demand] for row in plan.unmet),
        frozenset(scenario.orders.code[order] for order, outcome in enumerate(outcomes) if outcome.reason),
    )


def entries_of(scenario: Scenario, plan: Plan) -> list[Entry]:
    whole = plan.delivers_for(scenario)
    demands, entries = whole.demands, []
    for row in plan.unmet:
        lack = int(demands.location[row.demand]), int(demands.resource[row.demand]), row.quantity
        due_s = float(demands.due_s[row.demand])
        entries.append(Entry(demands.code[row.demand], False, due_s, row.reason, *lack, _facts(row.detail)))
    return [*entries, *(_late_orders(scenario, whole, plan.production) if plan.production else ())]


def _late_orders(scenario: Scenario, whole: Scenario, production: Production) -> Iterator[Entry]:
    orders, supply = scenario.orders, production.supply
    resources, locations = ({code: at for at, code in enumerate(t.code)} for t in (whole.resources, whole.locations))
    for order, outcome in enumerate(production.outcomes):
        if not outcome.reason:
            continue
        facts = _facts(outcome.detail)
        resource = resources.get(facts.get("resource", ""), int(orders.resource[order]))
        location = locations.get(facts.get("location", ""), int(orders.location[order]))
        taken = (supply.order == order) & (supply.resource == resource) & (supply.method != SupplyMethod.MAKE)
        if taken.any():
            facts.setdefault("source", whole.locations.code[whole.lots.location[supply.lot[taken]][-1]])
        quantity = facts.get("quantity", float(supply.quantity[taken].sum()))
        reason = LIKE.get(outcome.reason) if "resource" in facts else None
        yield Entry(orders.code[order], True, float(orders.due_s[order]), reason, location, resource, quantity, facts)


def _facts(detail: tuple[Sentence, ...]) -> dict[str, Any]:
    return {name: fact for sentence in reversed(detail) for name, fact in sentence.facts.items()}
