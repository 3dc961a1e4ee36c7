"""The error log as remedies see it: who misses what, and which orders suffer."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from planning.engine.plan import Plan, Reason
from planning.engine.scenario import Scenario


@dataclass(frozen=True)
class Entry:
    demand: int  # in `plan.delivers_for(scenario)`, as are the next two
    location: int
    resource: int
    code: str
    quantity: float
    reason: Reason
    facts: Mapping[str, Any]  # of all its sentences; of two with one name, the cause's
    orders: frozenset[str]  # that it serves
    is_own: bool  # a row of the plant's demands, and not one that the plan added


@dataclass(frozen=True)
class Misses:
    """By code. A demand that a plan adds has another code in the next plan, so its orders stand for it."""

    demands: frozenset[str]
    orders: frozenset[str]

    def has(self, entry: Entry) -> bool:
        return entry.code in self.demands if entry.is_own else not entry.orders or bool(entry.orders & self.orders)


def misses_of(scenario: Scenario, plan: Plan) -> Misses:
    own, outcomes = scenario.demands.code, plan.production.outcomes if plan.production else ()
    return Misses(
        frozenset(own[row.demand] for row in plan.unmet if row.demand < len(own)),
        frozenset(scenario.orders.code[order] for order, outcome in enumerate(outcomes) if outcome.reason),
    )


def entries_of(scenario: Scenario, plan: Plan) -> list[Entry]:
    demands, served = plan.delivers_for(scenario).demands, defaultdict(set)
    if plan.production:
        supply = plan.production.supply
        short = np.isin(supply.demand, [row.demand for row in plan.unmet]) & (supply.order >= 0)
        for demand, order in zip(supply.demand[short].tolist(), supply.order[short].tolist(), strict=True):
            served[demand].add(scenario.orders.code[order])
    return [
        Entry(
            row.demand,
            int(demands.location[row.demand]),
            int(demands.resource[row.demand]),
            demands.code[row.demand],
            row.quantity,
            row.reason,
            {name: fact for sentence in reversed(row.detail) for name, fact in sentence.facts.items()},
            frozenset(served[row.demand]),
            row.demand < len(scenario.demands),
        )
        for row in plan.unmet
    ]
