"""Closing the books of a replan: the pegging by what loaders really take, and what becomes of each order."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np

from planning.engine.columns import Floats, totals
from planning.engine.plan import Action, OrderReason, Outcome, Plan, Production, ProductionSummary, Supply, SupplyMethod
from planning.engine.production.causes import LATE
from planning.engine.production.keeping import moved
from planning.engine.production.replanning.frozen_part import FrozenPart
from planning.engine.production.replanning.progress import Carried
from planning.engine.production.replanning.rest import outstanding
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.wording import gettext_noop, say

CANCELLED = gettext_noop("It was cancelled at {cancelled_at}, with {quantity} still to come.")
Row = dict[str, Any]  # of supply, by column


def closed(scenario: Scenario, frozen_part: FrozenPart, plan: Plan) -> Production:
    """`plan` has the tasks for `frozen_part`."""
    production = replace(frozen_part.production, supply=_Pegging(scenario, frozen_part, plan).supply())
    cost, shares = _costs(scenario, production)
    outcomes = tuple(_outcomes(scenario, production, shares))
    done_s = [outcome.done_s for outcome in outcomes if outcome.done_s is not None]
    on_time = sum(outcome.reason is None for outcome in outcomes)
    wanted = sum(outcome.reason != OrderReason.CANCELLED for outcome in outcomes)
    summary = ProductionSummary(cost, max(done_s, default=0.0), wanted, len(done_s), on_time)
    return _by_start(scenario, replace(production, outcomes=outcomes, summary=summary))


class _Pegging:
    """Lots of one resource at one location are alike to loaders, so a row whose lot has run out gets another."""

    def __init__(self, scenario: Scenario, frozen_part: FrozenPart, plan: Plan) -> None:
        self.production = production = frozen_part.production
        self.own, self.extended = len(scenario.demands), production.extend(scenario)
        self.lots, operations, links = self.extended.lots, production.operations, Carried(scenario, production)
        self.wanted = self.extended.demands.quantity - (plan.past.cancelled if plan.past else 0)
        steps = slice(len(production.supply), None)
        self.left = self.lots.quantity - totals(links.lot[steps], links.quantity[steps], len(self.lots))
        self.shelves = defaultdict(list)
        for lot, shelf in enumerate(zip(self.lots.location.tolist(), self.lots.resource.tolist(), strict=True)):
            self.shelves[shelf].append(lot)

        self.ordered_s = np.append(np.full(len(scenario.lots), np.nan), frozen_part.ordered_s)
        self.batch, last = np.full(len(self.lots), -1), ~np.isin(np.arange(len(operations)), links.previous)
        self.batch[operations.lot[last]] = operations.batch[last]
        closes = (np.diff(scenario.routings.product, append=-1) != 0)[operations.routing]
        self.goods = np.append(operations.lot[closes], np.flatnonzero(np.isfinite(self.ordered_s)))

        tasks, on_site = plan.tasks.take(np.flatnonzero(plan.tasks.action == Action.LOAD)), plan.on_site
        self.taken: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for demand, location, quantity in zip(
            np.append(tasks.demand, on_site.demand).tolist(),
            np.append(tasks.location, self.extended.demands.location[on_site.demand]).tolist(),
            np.append(tasks.quantity, on_site.quantity).tolist(),
            strict=True,
        ):
            self.taken[demand][location] += quantity

    def supply(self) -> Supply:
        names, supply = [field.name for field in fields(Supply)], self.production.supply
        columns = (getattr(supply, name).tolist() for name in names)
        rows = [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]
        carried = [row for row in rows if row["demand"] >= self.own]
        found = [share for row in carried if row["lot"] >= 0 for share in self._take(row, [row["lot"]])]
        for row in (row for row in carried if row["quantity"] > 0):
            lots = [lot for place in self.taken[row["demand"]] for lot in self.shelves[place, row["resource"]]]
            found += self._take(row, [lot for lot in lots if self.lots.from_s[lot] <= row["needed_s"] + TOLERANCE_S])
            if row["quantity"] > 0:
                found.append(self._from(row, -1, row["quantity"]))
        for row in (row for row in reversed(rows) if 0 <= row["demand"] < self.own):
            most = self.wanted[row["demand"]]
            most = most if self.extended.resources.divisible[row["resource"]] else math.ceil(most - TOLERANCE_QTY)
            share = min(row["quantity"], self.left[row["lot"]], most)
            if share > TOLERANCE_QTY and self._fits(row):
                self.left[row["lot"]] -= share
                self.wanted[row["demand"]] -= share
                found.append(self._from(row, row["lot"], share))
        found += [self._spare(lot) for lot in self.goods.tolist() if self.left[lot] > TOLERANCE_QTY]
        found.sort(key=lambda row: (row["demand"] < 0, row["own_demand"], row["order"], -row["needed_s"]))
        return Supply.of(tuple(row[name] for name in names) for row in found)

    def _fits(self, row: Row) -> bool:
        demands, demand = self.extended.demands, row["demand"]
        return bool(demands.resource[demand] == row["resource"] and demands.location[demand] == row["location"])

    def _take(self, row: Row, lots: list[int]) -> Iterator[Row]:
        """Lowers the row's quantity by what these lots can have given."""
        taken = self.taken[row["demand"]]
        for lot in lots:
            place = int(self.lots.location[lot])
            share = min(row["quantity"], self.left[lot], taken.get(place, 0.0))
            share = row["quantity"] if share > row["quantity"] - TOLERANCE_QTY / 2 else share * (share > TOLERANCE_QTY)
            if share > 0:
                self.left[lot], taken[place] = self.left[lot] - share, taken[place] - share
                row["quantity"] -= share
                yield self._from(row, lot, share)

    def _from(self, row: Row, lot: int, quantity: float) -> Row:
        batch, ordered_s = (self.batch[lot], self.ordered_s[lot]) if lot >= 0 else (-1, math.nan)
        method = SupplyMethod.MAKE if batch >= 0 else SupplyMethod.STOCK if math.isnan(ordered_s) else SupplyMethod.BUY
        row = row | {"lot": lot, "quantity": quantity, "method": method, "batch": batch, "order_by_s": ordered_s}
        if row["demand"] >= self.own and row["feeds"] < 0:
            row["needed_s"] = self.extended.demands.due_s[row["demand"]]
        return row

    def _spare(self, lot: int) -> Row:
        """What is made or bought, and no longer for anybody in particular."""
        row: Row = dict.fromkeys(("order", "own_demand", "feeds", "demand"), -1)
        row |= {"resource": self.lots.resource[lot], "location": self.lots.location[lot]}
        return self._from(row | {"needed_s": self.lots.from_s[lot]}, lot, self.left[lot])


def _costs(scenario: Scenario, production: Production) -> tuple[float, Floats]:
    """The whole cost, and each order's share. What no row claims of a batch falls on the order that it names."""
    supply, operations, purchasing = production.supply, production.operations, scenario.purchasing
    count, bought = len(scenario.orders) + 1, supply.method == SupplyMethod.BUY
    price = totals(purchasing.resource, purchasing.price, len(scenario.resources))[supply.resource[bought]]
    paid = price * supply.quantity[bought]
    shares = totals(supply.order[bought] + 1, paid, count)

    batches, made = operations.batch.max(initial=-1) + 1, (supply.batch >= 0) & (supply.demand >= 0)
    size, named = np.zeros(batches), np.full(batches, -1)
    np.maximum.at(size, operations.batch, operations.quantity)
    named[operations.batch] = operations.order
    cost, batch = totals(operations.batch, operations.cost, batches), supply.batch[made]
    claimed = cost[batch] * supply.quantity[made] / size[batch]
    shares += totals(supply.order[made] + 1, claimed, count)
    shares += totals(named + 1, np.maximum(cost - totals(batch, claimed, batches), 0), count)
    return float(paid.sum() + operations.cost.sum()), shares[1:]


def _outcomes(scenario: Scenario, production: Production, costs: Floats) -> Iterator[Outcome]:
    supply, orders, called_off = production.supply, scenario.orders, scenario.cancellations
    goods, done_s = (supply.feeds < 0) & (supply.order >= 0), np.zeros(len(orders))
    np.maximum.at(done_s, supply.order[goods], supply.needed_s[goods])
    rest = outstanding(scenario, production)
    for order, was in enumerate(production.outcomes):
        done, late_s, cost = float(done_s[order]), done_s[order] - orders.due_s[order], float(costs[order])
        if rest[order] and order in called_off.order:
            at_s, unit = (
                called_off.at_s[called_off.order == order].min(),
                scenario.resources.unit[orders.resource[order]],
            )
            detail = say(CANCELLED, cancelled_at=at_s, quantity=rest[order], unit=unit)
            yield Outcome(None, 0.0, OrderReason.CANCELLED, detail)
        elif rest[order]:
            yield was
        elif late_s <= TOLERANCE_S:
            yield Outcome(done, cost, None)
        else:
            known = was.done_s is not None and was.reason is not None
            reason, why = (was.reason, was.detail[1:]) if known else (OrderReason.TRANSPORT, ())
            yield Outcome(done, cost, reason, say(LATE, done_at=done, late_s=late_s) + why)


def _by_start(scenario: Scenario, production: Production) -> Production:
    """An output is named after its operation's number."""
    turn = np.argsort(production.operations.start_s, kind="stable")
    operations, codes = production.operations.take(turn), list(production.arrival_codes)
    for number, lot in enumerate(operations.lot.tolist(), 1):
        codes[lot - len(scenario.lots)] = f"MAKE#{number}"
    supply = moved(production.supply, feeds=np.append(np.argsort(turn), -1))
    return replace(production, operations=operations, supply=supply, arrival_codes=tuple(codes))
