"""A plan's production, as the lists that the API shows. For a plan without orders they have no rows."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning.api.reading.listing import Listing, goods, sums, texts
from planning.api.reading.pegging import Branch, Pegging
from planning.api.reading.working_time import time_off, worked_s
from planning.engine.plan import Operations, Plan, Production, ProductionSummary, Supply, SupplyMethod
from planning.engine.scenario import Demands, Floats, Ints, Lots, Scenario
from planning.models.production import SUPPLY_METHODS

DAY_S = 86_400
NO_PRODUCTION = Production(
    *(np.zeros(0, np.int64), Demands.of(), Lots.of(), ()),
    *(Operations.of(), Supply.of(), (), ProductionSummary(0, 0, 0, 0, 0)),
)


class ProductionReader:
    def __init__(self, planned: Scenario, scenario: Scenario, result: Plan) -> None:
        """`scenario` is the one that `result` delivers for."""
        self.planned, self.scenario, self.production = planned, scenario, result.production or NO_PRODUCTION
        self.pegging = Pegging(self.production, planned.orders.code)
        self.last_end_s = float(self.production.operations.end_s.max(initial=0))

    @cached_property
    def orders(self) -> Listing:
        orders, outcomes, operations = self.planned.orders, self.production.outcomes, self.production.operations
        done_s = np.array([np.inf if one.done_s is None else one.done_s for one in outcomes], dtype=np.float64)
        on_time = np.array([one.reason is None for one in outcomes], dtype=np.bool_)
        pegs = self.pegging.batches
        batches = max(operations.batch.max(initial=-1), pegs.things.max(initial=-1)) + 1
        return Listing(
            code=texts(orders.code),
            **goods(self.scenario, orders.location, orders.resource),
            **{name: getattr(orders, name) for name in ("quantity", "priority", "earliest_s", "due_s")},
            start_s=_least(
                pegs.orders, _least(operations.batch, operations.start_s, batches)[pegs.things], len(orders)
            ),
            done_s=done_s,
            late_s=np.where(on_time, 0, np.maximum(done_s - orders.due_s, 0)).round(3),
            status=np.select([on_time, np.isfinite(done_s)], ["on_time", "late"], "never").astype(object),
            reason=texts([one.reason.value if one.reason else "" for one in outcomes]),
            cost=np.array([one.cost for one in outcomes], dtype=np.float64),
            index=np.arange(len(orders)),
        ).ordered("due_s")

    @cached_property
    def operations(self) -> Listing:
        operations, routings = self.production.operations, self.scenario.routings
        made = goods(self.scenario, operations.work_centre, routings.product[operations.routing])
        return Listing(
            id=np.arange(len(operations)) + 1,
            batch=operations.batch + 1,
            product=made["resource"],
            product_name=made["resource_name"],
            unit=made["unit"],
            step=routings.step[operations.routing],
            operation=texts(routings.operation)[operations.routing],
            work_centre=made["location"],
            work_centre_name=made["location_name"],
            **{name: getattr(operations, name) for name in ("quantity", "start_s", "end_s", "cost")},
            work_s=self._work_s.round(3),
            orders=operations.batch,
            delivery=operations.demand,
        )

    @cached_property
    def purchases(self) -> Listing:
        supply, lots, terms = self.production.supply, self.scenario.lots, self.scenario.purchasing
        shares = supply.take(np.flatnonzero(supply.method == SupplyMethod.BUY))
        lot, purchase = np.unique(shares.lot, return_inverse=True)
        price = sums(terms.resource, terms.price, len(self.scenario.resources))[lots.resource[lot]]
        return Listing(
            code=self._lot_codes[lot],
            **goods(self.scenario, lots.location[lot], lots.resource[lot]),
            quantity=lots.quantity[lot],
            order_by_s=_least(purchase, shares.order_by_s, len(lot)),
            arrives_s=lots.from_s[lot],
            needed_s=_least(purchase, shares.needed_s, len(lot)),
            price=price,
            cost=price * lots.quantity[lot],
            orders=lot,
        ).ordered("order_by_s")

    @cached_property
    def work_centres(self) -> Listing:
        locations, operations = self.scenario.locations, self.production.operations
        count = np.bincount(operations.work_centre, minlength=len(locations))
        work_s = sums(operations.work_centre, self._work_s, len(locations))
        available_s = worked_s(self.scenario, locations.calendar, np.full(len(locations), self.last_end_s))
        return Listing(
            np.flatnonzero(~locations.is_warehouse | (count > 0)),
            code=texts(locations.code),
            name=texts(locations.name),
            facility=texts((*self.scenario.facilities.code, ""))[locations.facility],
            calendar=texts((*self.scenario.calendars, ""))[locations.calendar],
            used=count > 0,
            operations=count,
            work_s=work_s.round(3),
            available_s=available_s.round(3),
            load=np.divide(work_s, available_s, np.zeros(len(locations)), where=available_s > 0).round(6),
        ).ordered("-load")

    @cached_property
    def horizon_s(self) -> float:
        """A day after the last operation, promise and due date."""
        last_due_s = self.planned.orders.due_s.max(initial=0)
        return float(max(self.last_end_s, self.production.summary.makespan_s, last_due_s)) + DAY_S

    @cached_property
    def time_off(self) -> Listing:
        codes = self.scenario.calendars
        spans = [time_off(self.scenario, calendar, self.horizon_s) for calendar in range(len(codes))]
        return Listing(
            calendar=np.repeat(texts(codes), [len(begin_s) for begin_s, _ in spans]),
            start_s=np.concatenate([np.zeros(0), *(begin_s for begin_s, _ in spans)]),
            end_s=np.concatenate([np.zeros(0), *(end_s for _, end_s in spans)]),
        )

    def tree(self, order: int) -> Listing:
        row, parent, same_as, depth = np.array(self.pegging.tree(order), np.int64).reshape(-1, len(Branch._fields)).T
        supply, lots = self.production.supply.take(row), self.scenario.lots
        has_lot = supply.lot >= 0
        return Listing(
            id=row + 1,
            parent=numbers(parent),
            same_as=numbers(same_as),
            depth=depth,
            feeds=numbers(supply.feeds),
            method=texts(SUPPLY_METHODS)[supply.method],
            **goods(self.scenario, supply.location, supply.resource),
            **{name: getattr(supply, name) for name in ("quantity", "needed_s", "order_by_s")},
            source=np.where(has_lot, texts(self.scenario.locations.code)[lots.location[supply.lot]], ""),
            ready_s=np.where(has_lot, lots.from_s[supply.lot], np.nan),
            purchase=np.where(supply.method == SupplyMethod.BUY, self._lot_codes[supply.lot], ""),
            batch=numbers(supply.batch),
            operations=np.where(same_as < 0, supply.batch, -1),
            delivery=supply.demand,
        )

    def steps(self, batch: int) -> list[dict[str, Any]]:
        return Listing(self.pegging.steps_of_batch[batch], **self.operations.columns)[:]

    @cached_property
    def consumers(self) -> Ints:
        """For each demand, the operation that waits for it, or -1."""
        supply, operations = self.production.supply, self.production.operations
        consumer = np.full(len(self.scenario.demands) + 1, -1)  # demand -1 lands in the last place
        consumer[supply.demand], consumer[operations.demand] = supply.feeds, np.arange(len(operations))
        return consumer[:-1]

    @cached_property
    def _work_s(self) -> Floats:
        """Each operation's working time, without its pauses."""
        operations = self.production.operations
        calendar = self.scenario.locations.calendar[operations.work_centre]
        return worked_s(self.scenario, calendar, operations.end_s) - worked_s(
            self.scenario, calendar, operations.start_s
        )

    @cached_property
    def _lot_codes(self) -> NDArray[np.object_]:
        codes = ("",) * len(self.planned.lots) + self.production.arrival_codes
        return texts(codes + ("",) * (len(self.scenario.lots) - len(codes)))


def numbers(indices: Ints) -> NDArray[np.object_]:
    """Counted from 1, and null for -1."""
    return np.where(indices >= 0, (indices + 1).astype(object), np.array(None))


def _least(index: Ints, values: Floats, count: int) -> Floats:
    least = np.full(count, np.inf)
    np.fmin.at(least, index, values)
    return least
