"""What follows from the rows of production, worked out once for all its rules."""

from collections.abc import Callable

import numpy as np

from planning.engine.plan import CRUMB, Production, SupplyMethod
from planning.engine.scenario import Flags, Floats, Ints, Scenario
from planning.engine.validation.faults import Faults, each
from planning.engine.validation.replay import Replay

PEGGING = "pegging"


def rule(number: int, subject: str) -> str:
    return f"production rule {number} ({subject})"


def totals(group: Ints, quantity: Floats, count: int) -> Floats:
    return np.bincount(group, quantity, count).astype(np.float64)


def differs(a: Floats, b: Floats) -> Flags:
    return np.abs(a - b) > CRUMB * np.maximum(np.maximum(np.abs(a), np.abs(b)), 1)


def rounded_up(quantity: Floats, divisible: Flags) -> Floats:
    return np.where(divisible, quantity, np.ceil(quantity - 1e-9))


def marked(rows: Ints, count: int) -> Flags:
    return np.bincount(rows, minlength=count) > 0


class Ledger:
    """`scenario` is the one that was read. `demands`, `lots` and `resources` have the added rows too."""

    def __init__(self, scenario: Scenario, production: Production, replay: Replay) -> None:
        self.scenario, self.production, self.replay = scenario, production, replay
        self.demands, self.lots, self.resources = (
            replay.scenario.demands,
            replay.scenario.lots,
            replay.scenario.resources,
        )
        self.operations, self.supply = operations, supply = production.operations, production.supply
        routings = scenario.routings

        # Per operation.
        self.product = routings.product[operations.routing]
        self.opens = (np.diff(routings.product, prepend=-1) != 0)[operations.routing]  # its routing's first step
        self.closes = (np.diff(routings.product, append=-1) != 0)[operations.routing]
        in_progress = np.full(len(routings), -1)
        in_progress[production.in_progress] = len(scenario.resources) + np.arange(len(production.in_progress))
        self.output = np.where(self.closes, self.product, in_progress[operations.routing])  # a resource, or -1
        batches, self.batch = np.unique(operations.batch, return_inverse=True)  # numbered without gaps
        by_step = np.lexsort((operations.routing, self.batch))
        follows = np.diff(self.batch[by_step]) == 0
        self.previous = np.full(len(operations), -1)  # the operation before it in its batch
        self.previous[by_step[1:][follows]] = by_step[:-1][follows]
        self.last = by_step[np.diff(self.batch[by_step], append=-1) != 0]  # per batch

        # Per supply row.
        self.made, self.bought = supply.method == SupplyMethod.MAKE, supply.method == SupplyMethod.BUY
        self.source_batch = np.where(self.made, np.searchsorted(batches, supply.batch), -1)
        self.carried = supply.demand >= len(scenario.demands)  # by an added demand, and so bound to its lot
        self.feeding = supply.feeds >= 0
        self.for_order = ~self.feeding & (supply.order >= 0)

        # Per order.
        self.done_s = np.array([np.inf if row.done_s is None else row.done_s for row in production.outcomes])

        # All that added demands carry: the supply rows, and then the batches between their steps.
        moved = np.flatnonzero((operations.demand >= 0) & (self.previous >= 0))
        self.peg_demand = np.concatenate([supply.demand[self.carried], operations.demand[moved]])
        self.peg_lot = np.concatenate([supply.lot[self.carried], operations.lot[self.previous[moved]]])
        self.peg_quantity = np.concatenate([supply.quantity[self.carried], operations.quantity[moved]])

    def operation_name(self, row: int) -> str:
        operations, scenario = self.operations, self.scenario
        return (
            f"step {scenario.routings.step[operations.routing[row]]} of {scenario.resources.code[self.product[row]]} "
            f"(batch {operations.batch[row]}) on {scenario.locations.code[operations.work_centre[row]]}"
        )

    def operations_where(self, rule: str, broken: Flags, what: Callable[[int], str]) -> Faults:
        return each(rule, broken, lambda row: f"{self.operation_name(row)} {what(row)}")

    def supply_where(self, rule: str, broken: Flags, what: Callable[[int], str]) -> Faults:
        codes, resource = self.resources.code, self.supply.resource
        return each(rule, broken, lambda row: f"supply row {row + 1} ({codes[resource[row]]}) {what(row)}")

    def orders_where(self, rule: str, broken: Flags, what: Callable[[int], str]) -> Faults:
        return each(rule, broken, lambda order: f"order {self.scenario.orders.code[order]} {what(order)}")

    def lots_where(self, rule: str, broken: Flags, what: Callable[[int], str]) -> Faults:
        def describe(lot: int) -> str:
            resource, location = self.lots.resource[lot], self.lots.location[lot]
            return f"a lot of {self.resources.code[resource]} at {self.scenario.locations.code[location]} {what(lot)}"

        return each(rule, broken, describe)
