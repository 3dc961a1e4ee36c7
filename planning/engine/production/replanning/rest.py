"""What the kept production leaves to do, as a scenario for the planner, and its answer joined to what was kept."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from planning.engine.columns import Floats, Texts, totals
from planning.engine.plan import LEFT_OVER, Production, SupplyMethod
from planning.engine.production.keeping import moved
from planning.engine.production.replanning.frozen_part import FrozenPart, busy_until_s
from planning.engine.production.start import Start
from planning.engine.replanning.residual import ResidualProblem
from planning.engine.routing import Routes, Solution
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario


def outstanding(scenario: Scenario, production: Production) -> Floats:
    """Per order, the quantity that no supply row gives it."""
    supply, orders = production.supply, scenario.orders
    goods = (supply.feeds < 0) & (supply.order >= 0)
    rest = orders.quantity - totals(supply.order[goods], supply.quantity[goods], len(orders))
    return rest * (rest > TOLERANCE_QTY * np.maximum(orders.quantity, 1))


class Rest:
    """`booked` has the routes of `residual` that stay."""

    def __init__(self, given: Scenario, frozen_part: FrozenPart, residual: ResidualProblem, booked: Solution) -> None:
        self.given, self.frozen_part, self.residual, self.booked = given, frozen_part, residual, booked
        quantity, at_s = outstanding(given, frozen_part.production), residual.at_s
        self.orders = np.setdiff1d(np.flatnonzero(quantity), given.cancellations.order)
        orders = replace(given.orders, quantity=quantity, earliest_s=np.maximum(given.orders.earliest_s, at_s))
        base = residual.scenario
        free_s = busy_until_s(frozen_part.production.operations, len(base.locations), at_s)
        self.scenario = replace(
            base,
            under_way=replace(base.outset, centre_free_s=free_s),
            orders=orders.take(self.orders),
            lots=replace(base.lots, from_s=base.lots.from_s * (base.lots.from_s > at_s)),
            purchasing=replace(given.purchasing, lead_time_s=given.purchasing.lead_time_s + at_s),
        )

    def start(self) -> Start:
        residual, booked, lots, production = self.residual, self.booked, self.scenario.lots, self.frozen_part.production
        laid_out = np.zeros(len(lots), np.bool_)
        first, own, supply = len(self.given.lots), len(self.given.demands), production.supply
        laid_out[first : first + len(production.arrivals)] = [c.startswith(LEFT_OVER) for c in production.arrival_codes]
        rows = (supply.demand >= 0) & (supply.demand < own)
        unsupplied = residual.whole.demands.quantity.copy()
        unsupplied -= totals(supply.demand[rows], supply.quantity[rows], len(unsupplied))
        lacking = np.minimum(self.scenario.demands.quantity - booked.placed, unsupplied[residual.whole_demand])
        firm = residual.firm
        lacking[len(lacking) - firm :] = 0
        free = np.maximum(booked.stock_left[: len(lots)], 0) * (lots.until_s >= residual.at_s)
        return Start(residual.at_s, booked, firm, free, laid_out, lacking)

    def joined(self, new: Production, routes: Routes, taken: Texts) -> tuple[FrozenPart, Routes]:
        """The new rows follow the kept ones. The routes are for what is left of both. `taken`: codes not to reuse."""
        old, residual, rest = self.frozen_part.production, self.residual, self.scenario
        cargo, whole = len(residual.inventory.aboard), residual.whole
        added = len(whole.demands) + np.arange(len(new.demands))
        demand = np.concatenate([residual.whole_demand, added, [-1]])
        lot = np.full(len(rest.lots) + len(new.arrivals), -1)
        lot[: len(whole.lots)] = np.arange(len(whole.lots))
        lot[len(rest.lots) :] = len(whole.lots) + np.arange(len(new.arrivals))
        order = np.append(self.orders, -1)
        batch = np.append(old.operations.batch.max(initial=-1) + 1 + np.arange(len(new.operations)), -1)
        feeds = np.append(len(old.operations) + np.arange(len(new.operations)), -1)
        shared = {"order": order, "batch": batch, "demand": demand, "lot": lot}
        supply = moved(new.supply, own_demand=demand, feeds=feeds, **shared)
        supply = replace(supply, order_by_s=supply.order_by_s + residual.at_s)
        ordered_s, bought = np.full(len(new.arrivals), np.nan), supply.method == SupplyMethod.BUY
        ordered_s[supply.lot[bought] - len(whole.lots)] = supply.order_by_s[bought]
        outcomes = dict(zip(self.orders.tolist(), new.outcomes, strict=True))
        demands = replace(new.demands, code=tuple(_unused(new.demands.code, "/", whole.demands.code + taken)))
        production = replace(
            old,
            in_progress=np.append(old.in_progress, new.in_progress),
            demands=old.demands.followed_by(demands),
            arrivals=old.arrivals.followed_by(new.arrivals),
            arrival_codes=old.arrival_codes + tuple(_unused(new.arrival_codes, "#", old.arrival_codes + taken)),
            operations=old.operations.followed_by(moved(new.operations, **shared)),
            supply=old.supply.followed_by(supply),
            outcomes=tuple(outcomes.get(row, outcome) for row, outcome in enumerate(old.outcomes)),
        )
        ended = np.append(self.frozen_part.ended, np.zeros(len(added), np.bool_))
        first = len(residual.open_demands)
        place = np.concatenate([np.arange(first), first + len(added) + np.arange(cargo), first + np.arange(len(added))])
        routes = Routes(moved(routes.lines, demand=place), moved(routes.on_site, demand=place))
        return FrozenPart(production, ended, np.append(self.frozen_part.ordered_s, ordered_s)), routes


def _unused(codes: Texts, mark: str, taken: Texts) -> Iterator[str]:
    """The codes, each counted on from those that are taken."""
    used, counts = set(taken), dict[str, Iterator[int]]()
    for code in codes:
        stem = code.rpartition(mark)[0] + mark
        yield next(name for number in counts.setdefault(stem, count(1)) if (name := f"{stem}{number}") not in used)
