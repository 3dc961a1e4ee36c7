"""What follows from the rows of production, worked out once for all its rules."""

from collections.abc import Callable

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.plan import LEFT_OVER, Production, SupplyMethod
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario
from planning.engine.validation.faults import Faults, each
from planning.engine.validation.replay import Replay

PEGGING = "pegging"


def rule(number: int, subject: str) -> str:
    return f"production rule {number} ({subject})"


def totals(group: Ints, quantity: Floats, count: int) -> Floats:
    return np.bincount(group, quantity, count).astype(np.float64)


def differs(a: Floats, b: Floats) -> Flags:
    return np.abs(a - b) > TOLERANCE_QTY * np.maximum(np.maximum(np.abs(a), np.abs(b)), 1)


def rounded_up(quantity: Floats, divisible: Flags) -> Floats:
    return np.where(divisible, quantity, np.ceil(quantity - 1e-9))


def marked(rows: Ints, count: int) -> Flags:
    return np.bincount(rows, minlength=count) > 0


class Extended:
    """`scenario` is the one that was read. `demands`, `lots` and `resources` have the added rows too."""

    def __init__(self, scenario: Scenario, production: Production, replay: Replay) -> None:
        self.scenario, self.production, self.replay = scenario, production, replay
        self.demands, self.resources = replay.scenario.demands, replay.scenario.resources
        self.lots = scenario.lots.followed_by(production.arrivals)  # as they came, before any correction
        self.past = past = replay.plan.past
        self.operations, self.supply = operations, supply = production.operations, production.supply
        routings = scenario.routings

        # Per operation.
        self.product = routings.product[operations.routing]
        self.opens = (np.diff(routings.product, prepend=-1) != 0)[operations.routing]  # its routing's first step
        self.closes = (np.diff(routings.product, append=-1) != 0)[operations.routing]
        named, codes = {code: row for row, code in enumerate(self.resources.code) if "#" in code}, self.resources.code
        steps = zip(routings.product.tolist(), routings.step.tolist(), strict=True)
        in_progress = np.array([named.get(f"{codes[product]}#{step}", -1) for product, step in steps], np.int64)
        # What is begun was judged when it was planned, and has since gone as it was reported.
        self.begun = operations.start_s <= (past.at_s if past else -1)
        self.output = np.where(self.closes, self.product, in_progress[operations.routing])  # a resource, or -1
        batches, self.batch = np.unique(operations.batch, return_inverse=True)  # numbered without gaps
        by_step = np.lexsort((operations.routing, self.batch))
        follows = np.diff(self.batch[by_step]) == 0
        self.previous = np.full(len(operations), -1)  # the operation before it in its batch
        self.previous[by_step[1:][follows]] = by_step[:-1][follows]
        self.last = by_step[np.diff(self.batch[by_step], append=-1) != 0]  # per batch
        # The work in progress from which a batch goes on, if it does not open its routing; else -1.
        before, count = in_progress[operations.routing - 1], len(self.resources)
        fed = np.isin(np.arange(len(operations)) * count + before, supply.feeds * count + supply.resource)
        self.resumes = np.where((self.previous < 0) & ~self.opens & fed, before, -1)

        # Per supply row.
        self.made, self.bought = supply.method == SupplyMethod.MAKE, supply.method == SupplyMethod.BUY
        self.source_batch = np.where(self.made, np.searchsorted(batches, supply.batch), -1)
        self.carried = supply.demand >= len(scenario.demands)  # by an added demand, and so bound to its lot
        self.spare, self.has_lot = supply.demand < 0, supply.lot >= 0
        self.feeding = supply.feeds >= 0
        self.for_order = ~self.feeding & (supply.order >= 0)

        # Per order.
        self.done_s = np.array([np.inf if row.done_s is None else row.done_s for row in production.outcomes])

        # All that added demands carry: the supply rows, and then the batches between their steps.
        moved = np.flatnonzero((operations.demand >= 0) & (self.previous >= 0))
        passed_on = operations.quantity[moved]
        passed_on = np.where(
            self.begun[moved], np.minimum(passed_on, self.demands.quantity[operations.demand[moved]]), passed_on
        )
        self.peg_demand = np.concatenate([supply.demand[self.carried], operations.demand[moved]])
        self.peg_lot = np.concatenate([supply.lot[self.carried], operations.lot[self.previous[moved]]])
        self.peg_quantity = np.concatenate([supply.quantity[self.carried], passed_on])

        # Per lot, the demand of which it is left over; else -1.
        left_by = {LEFT_OVER + code: row for row, code in enumerate(self.demands.code)} if past else {}
        left_by_row = [left_by.get(code, -1) for code in production.arrival_codes]
        self.left_by = np.array([-1] * len(scenario.lots) + left_by_row, np.int64)

    def open_where(self, rule: str, broken: Flags, what: Callable[[int], str]) -> Faults:
        return self.operations_where(rule, broken & ~self.begun, what)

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
