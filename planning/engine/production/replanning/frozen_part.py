"""The part of the old production that a replan keeps.

A demand is held if what it feeds is kept; any other ends with what has been fetched for it. Goods that then lie at a
work centre with no operation to use them become the arrival `LEFT#` and the demand's code.
"""

from dataclasses import dataclass, replace

import numpy as np

from planning.engine.columns import Flags, Floats, Ints, totals
from planning.engine.plan import LEFT_OVER, Operations, Production, SupplyMethod
from planning.engine.production.keeping import moved, with_production_first
from planning.engine.production.replanning.progress import ProductionProgress
from planning.engine.production.replanning.withdrawals import Withdrawals
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Cancellations, Lots, Pins, Scenario

CATCH_UP_S = 3600.0  # for bringing what an operation was reported begun without


@dataclass(frozen=True, eq=False)
class FrozenPart:
    production: Production  # with the old outcomes and summary, and without rows for what nobody needs
    ended: Flags  # per added demand: nothing more is fetched for it
    ordered_s: Floats  # per added arrival; nan unless it is bought

    def deliveries(self, scenario: Scenario) -> Scenario:
        """What is made or bought for a demand is fetched where that is, so that the search keeps the pegging."""
        production, own = self.production, len(scenario.demands)
        supply, operations = production.supply, production.operations
        extended = with_production_first(scenario, production)
        source = np.full(len(extended.demands) + 1, -1)
        new = supply.method != SupplyMethod.STOCK
        source[supply.demand[new]] = extended.lots.location[supply.lot[new]]
        source[supply.demand[~new]] = -1
        by_step = np.lexsort((operations.routing, operations.batch))
        source[operations.demand[by_step[1:]]] = operations.work_centre[by_step[:-1]]
        pinned = own + np.flatnonzero(source[own:-1] >= 0)
        ended = Cancellations(demand=own + np.flatnonzero(self.ended))
        return replace(
            extended,
            pins=scenario.pins.followed_by(Pins(demand=pinned, source=source[pinned])),
            cancellations=scenario.cancellations.followed_by(ended),
        )


class Freezer:
    """Settles what is begun and kept, lowering `withdrawals` to what there was. Flags on demands are per old demand.

    Unless `steady`, of the work that is not begun only that stays which a loader has set out to collect.
    """

    def __init__(self, progress: ProductionProgress, withdrawals: Withdrawals, barred: Flags, *, steady: bool) -> None:
        self.progress, self.withdrawals, self.barred, self.steady = progress, withdrawals, barred, steady
        self.scenario, self.old, self.links = progress.scenario, progress.production, progress.links
        self.demands, self.lots = withdrawals.scenario.demands, withdrawals.scenario.lots
        self.is_goods, self.unwanted = self._goods()
        before = withdrawals.fetched()
        doubtful = self.lots.take(np.flatnonzero(self.lots.from_s > 0)).followed_by(self.old.arrivals)
        while True:
            self._choose(lost=withdrawals.fetched() < before - TOLERANCE_QTY)
            aboard = withdrawals.fetched() > withdrawals.brought() + TOLERANCE_QTY
            there_s = np.where(aboard, progress.at_s + 2 * TOLERANCE_S, self.demands.due_s)
            arrivals = self.frozen_part(withdrawals.fetched(), there_s).production.arrivals
            if not self._limit_to_outputs() and not withdrawals.limit_to_shelves(
                self.scenario.lots.followed_by(arrivals), doubtful
            ):
                return

    def _goods(self) -> tuple[Flags, Flags]:
        """Per supply row: whether it is what an order asks for, and whether its order or demand has been withdrawn."""
        scenario, supply = self.scenario, self.old.supply
        orders, called_off = scenario.orders, scenario.cancellations
        goods = (supply.feeds < 0) & (supply.order >= 0)
        goods &= (supply.resource == orders.resource[supply.order]) & (supply.location == orders.location[supply.order])
        given = totals(supply.order[goods], supply.quantity[goods], len(orders))
        withdrawn = (given > np.ceil(orders.quantity) + TOLERANCE_QTY) | (given == 0)
        withdrawn |= scenario.resources.divisible[orders.resource] & (given > orders.quantity + TOLERANCE_QTY)
        withdrawn |= np.isin(np.arange(len(orders)), called_off.order)
        for_own = (supply.own_demand >= 0) & ~np.isin(supply.own_demand, called_off.demand)
        return goods, np.where(supply.order >= 0, withdrawn[supply.order], ~for_own)

    def _choose(self, lost: Flags) -> None:
        progress, links, supply, count = self.progress, self.links, self.old.supply, len(self.old.operations)
        self.begun, self.operations = progress.begun(self.withdrawals, lost)
        barred = self.barred | lost
        self.taken = progress.taken(self.withdrawals, np.ones(len(self.withdrawals.demand), np.bool_))
        possible = progress.still_possible(self.begun, self.operations, barred)
        wanted = links.producers(self.taken, count)
        if self.steady:
            idle = np.isin(self.operations.batch, supply.batch[self.unwanted & (supply.demand >= 0)])
            wanted |= ~links.downstream(idle & ~self.begun, among=~self.begun)
        self.stays = self.begun | (possible & links.upstream(wanted & possible))

        self.whole = self.stays & (self.operations.quantity >= progress.planned.quantity - TOLERANCE_QTY)
        goods = np.append(self.is_goods & ~self.unwanted & self.steady, np.zeros(len(links.passed_on), np.bool_))
        sound = (np.append(self.whole, False)[links.consumer] | goods) & np.append(self.whole, True)[links.producer]
        sound &= links.carried
        pegged = totals(links.demand[sound], links.quantity[sound], len(barred))
        self.held = (pegged >= self.demands.quantity - TOLERANCE_QTY * np.maximum(pegged, 1)) & (pegged > 0) & ~barred

    def _limit_to_outputs(self) -> bool:
        """A demand that is pegged to one batch alone gets nothing from another."""
        links, withdrawals, operations = self.links, self.withdrawals, self.operations
        maker = np.full(len(self.demands) + 1, -1)
        maker[links.demand[links.carried]] = links.producer[links.carried]
        maker[links.demand[links.carried & (links.producer != maker[links.demand])]] = -1
        pool = maker[withdrawals.demand]
        pool[withdrawals.location != np.append(operations.work_centre, -1)[pool]] = -1
        # Like goods may have been taken before the batch was done, which then takes their place.
        planned_s = np.append(self.progress.planned.end_s, 0.0)[pool] - TOLERANCE_S
        waits = (np.arange(len(pool)) < len(withdrawals.rows)) & (withdrawals.begin_s >= planned_s)
        by_s = np.where(waits, withdrawals.begin_s, np.inf)
        return withdrawals.limit(
            pool, np.arange(len(operations)), operations.quantity * self.stays, operations.end_s, by_s
        )

    def frozen_part(self, fetched: Floats, there_s: Floats) -> FrozenPart:
        """Per old demand: what has been fetched for it, and when the last of that is there."""
        old, links, own, first_lot = self.old, self.links, len(self.scenario.demands), len(self.scenario.lots)
        quantity = np.where(self.held, self.demands.quantity, fetched)
        used = self._used(quantity)
        left = (quantity - totals(links.demand[links.carried], used[links.carried], len(quantity)))[own:]
        due_s = self._due_s(fetched, there_s)
        demands = np.flatnonzero((self.held | self.withdrawals.named())[own:])
        demand = _renumbering(own, demands, len(old.demands))

        lots, ordered_s = self._lots()
        over = np.flatnonzero(left > TOLERANCE_QTY * np.maximum(quantity[own:], 1))
        codes = [old.arrival_codes[row] for row in lots.tolist()] + [LEFT_OVER + old.demands.code[row] for row in over]
        place = {code: first_lot + row for row, code in enumerate(codes)}
        lot = np.array([*range(first_lot), *(place.get(code, -1) for code in old.arrival_codes), -1], np.int64)
        there = old.demands.take(over)
        left_over = Lots(
            location=there.location, resource=there.resource, quantity=left[over], from_s=due_s[own:][over]
        )

        rows = np.flatnonzero(self.stays)
        passed = np.isin(np.arange(len(self.stays)), links.passed_on[used[len(old.supply) :] > 0])
        operations = replace(self.operations, demand=np.where(passed, self.operations.demand, -1)).take(rows)
        supply = replace(old.supply, quantity=used[: len(old.supply)])
        supply = moved(supply, demand=demand, lot=lot, feeds=_renumbering(0, rows, len(self.stays)))
        supply = supply.take(np.flatnonzero((supply.quantity > 0) & ((supply.lot >= 0) | (supply.demand >= own))))
        production = replace(
            old,
            demands=replace(old.demands, due_s=due_s[own:]).take(demands),
            arrivals=self._arrivals().take(lots).followed_by(left_over),
            arrival_codes=tuple(codes),
            operations=moved(operations, demand=demand, lot=lot),
            supply=supply,
        )
        return FrozenPart(production, ~self.held[own:][demands], np.append(ordered_s[lots], np.full(len(over), np.nan)))

    def _used(self, quantity: Floats) -> Floats:
        """Per link, the share of its demand's `quantity` that its operation or order uses."""
        links, supply, scenario = self.links, self.old.supply, self.scenario
        share = np.append(self.stays * self.operations.quantity / self.progress.planned.quantity, 0.0)[links.consumer]
        used = links.quantity * share
        divisible = self.withdrawals.scenario.resources.divisible[np.append(self.demands.resource, 0)[links.demand]]
        used = np.where(divisible, used, np.minimum(np.ceil(used - TOLERANCE_QTY), links.quantity))
        rows = np.flatnonzero(~links.carried[: len(supply)] & ~self.unwanted)
        used[rows] = supply.quantity[rows]
        orders, left = scenario.orders, quantity.copy()
        asked = np.where(
            scenario.resources.divisible[orders.resource], orders.quantity, np.ceil(orders.quantity - TOLERANCE_QTY)
        )
        is_goods = np.append(self.is_goods, np.zeros(len(links.passed_on), np.bool_))
        for link in np.flatnonzero(links.carried)[np.argsort(~self.taken[links.carried], kind="stable")].tolist():
            if is_goods[link]:
                used[link] = min(links.quantity[link], asked[supply.order[link]] + TOLERANCE_QTY / 10)
            if used[link] > left[links.demand[link]] + TOLERANCE_QTY:
                used[link] = left[links.demand[link]]
            used[link] = (used[link] if divisible[link] else round(used[link])) * (used[link] > TOLERANCE_QTY / 2)
            left[links.demand[link]] -= used[link]
            if is_goods[link]:
                asked[supply.order[link]] -= used[link]
        return used

    def _due_s(self, fetched: Floats, there_s: Floats) -> Floats:
        """Only an operation that has yet to begin holds its inputs to their time."""
        links, due_s = self.links, self.demands.due_s
        awaited, overtaken = (
            np.isin(np.arange(len(due_s)), links.demand[np.append(operations, False)[links.consumer]])
            for operations in (self.stays & ~self.begun, self.begun)
        )
        behind = overtaken & self.held & (fetched < self.demands.quantity - TOLERANCE_QTY)
        soft_s = np.maximum(np.maximum(due_s, there_s), behind * (self.progress.at_s + CATCH_UP_S))
        return np.where(awaited, due_s, soft_s)

    def _lots(self) -> tuple[Ints, Floats]:
        """The outputs and purchases that stay, as rows of the old arrivals, and when each of those was ordered."""
        links, supply, first_lot = self.links, self.old.supply, len(self.scenario.lots)
        ordered_s, bought = np.full(len(self.lots), np.nan), supply.method == SupplyMethod.BUY
        ordered_s[supply.lot[bought]] = supply.order_by_s[bought]
        for_own = ~links.carried[: len(supply)] & ~self.unwanted & self.steady
        needed = np.append(links.lot[self.taken | np.append(self.held, False)[links.demand]], supply.lot[for_own])
        lots = np.arange(len(self.lots))
        stays = np.isfinite(ordered_s) & ((ordered_s < self.progress.at_s) | np.isin(lots, needed))
        stays |= np.isin(lots, self.operations.lot[self.stays])
        return np.flatnonzero(stays[first_lot:]), ordered_s[first_lot:]

    def _arrivals(self) -> Lots:
        arrivals, operations = self.old.arrivals, self.operations
        quantity, from_s = arrivals.quantity.copy(), arrivals.from_s.copy()
        rows = operations.lot - len(self.scenario.lots)
        quantity[rows], from_s[rows] = operations.quantity, operations.end_s
        return replace(arrivals, quantity=quantity, from_s=from_s)


def _renumbering(first: int, rows: Ints, count: int) -> Ints:
    """Of `count` rows after the `first`, these stay. The others, and -1, become -1."""
    number = np.append(np.arange(first), np.full(count + 1, -1))
    number[first + rows] = first + np.arange(len(rows))
    return number


def busy_until_s(operations: Operations, locations: int, at_s: float) -> Floats:
    until_s = np.full(locations, at_s)
    np.maximum.at(until_s, operations.work_centre, operations.end_s)
    return until_s
