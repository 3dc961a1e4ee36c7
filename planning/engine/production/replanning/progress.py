"""How far production has come: which operations are begun, and which of the others can stay as they were planned."""

from dataclasses import replace

import numpy as np

from planning.engine.actuals import Actuals
from planning.engine.columns import Flags, totals
from planning.engine.plan import Operations, Production
from planning.engine.production.replanning.withdrawals import Withdrawals
from planning.engine.rules.calendars import centre_calendars
from planning.engine.rules.service import operation_s
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario


class Carried:
    """All that demands carry: the supply rows, and then the batches between their steps. -1 stands for none."""

    def __init__(self, scenario: Scenario, production: Production) -> None:
        operations, supply = production.operations, production.supply
        by_step = np.lexsort((operations.routing, operations.batch))
        follows = np.diff(operations.batch[by_step]) == 0
        self.previous = np.full(len(operations), -1)  # per operation
        self.previous[by_step[1:][follows]] = by_step[:-1][follows]
        self.passed_on = steps = np.flatnonzero((operations.demand >= 0) & (self.previous >= 0))
        self.demand = np.append(supply.demand, operations.demand[steps])
        self.lot = np.append(supply.lot, operations.lot[self.previous[steps]])
        self.quantity = np.append(supply.quantity, operations.quantity[steps])
        self.consumer = np.append(supply.feeds, steps)
        self.carried = self.demand >= len(scenario.demands)  # by an added demand
        maker = np.full(len(scenario.lots) + len(production.arrivals) + 1, -1)
        maker[operations.lot] = np.arange(len(operations))
        self.producer = maker[self.lot]

    def upstream(self, operations: Flags) -> Flags:
        """These operations, and all that they wait for."""
        found, inner = operations.copy(), (self.consumer >= 0) & (self.producer >= 0)
        while len(more := self.producer[inner][found[self.consumer[inner]] & ~found[self.producer[inner]]]):
            found[more] = True
        return found

    def downstream(self, operations: Flags, among: Flags) -> Flags:
        """These operations, and all `among` the others that wait for them."""
        found, inner = operations.copy(), (self.consumer >= 0) & (self.producer >= 0)
        consumer, producer = self.consumer[inner], self.producer[inner]
        while len(more := consumer[found[producer] & ~found[consumer] & among[consumer]]):
            found[more] = True
        return found

    def consumers(self, links: Flags, count: int) -> Flags:
        return np.isin(np.arange(count), self.consumer[links])

    def producers(self, links: Flags, count: int) -> Flags:
        return np.isin(np.arange(count), self.producer[links])


class ProductionProgress:
    """`production` points into `scenario`. `before_s` is the time of the last replan."""

    def __init__(
        self, scenario: Scenario, production: Production, actuals: Actuals, before_s: float, at_s: float
    ) -> None:
        self.scenario, self.production, self.actuals, self.at_s = scenario, production, actuals, at_s
        self.links, self.planned = Carried(scenario, production), production.operations
        planned, rows = self.planned, np.arange(len(self.planned))
        self.finished = np.isin(rows, list(actuals.operations_done))
        self.running = np.isin(rows, [*actuals.operations_begun, *actuals.operations_until]) & ~self.finished
        self.quantity = planned.quantity.copy()
        for row, (_, quantity) in actuals.operations_done.items():
            self.quantity[row] = min(quantity, planned.quantity[row])
        by_code = np.array([code in actuals.reporting_centres for code in scenario.locations.code], np.bool_)
        self.reports = by_code[planned.work_centre]
        self.reports |= np.isin(planned.work_centre, planned.work_centre[self.finished | self.running])
        self.frozen_before = (planned.start_s < before_s) | ((planned.end_s <= before_s) & (before_s > 0))

    def taken(self, withdrawals: Withdrawals, rows: Flags) -> Flags:
        """Per link, whether one of these takes has drawn on its lot."""
        links, count = self.links, len(withdrawals.scenario.locations)
        source = np.append(withdrawals.scenario.lots.location, -1)[links.lot]
        drawn = (withdrawals.demand * count + withdrawals.location)[rows & (withdrawals.quantity > 0)]
        return np.isin(links.demand * count + source, drawn) & (links.lot >= 0) & (links.demand >= 0)

    def begun(self, withdrawals: Withdrawals, lost: Flags) -> tuple[Flags, Operations]:
        """Which operations are begun, and all as they now stand. Demands that are `lost` found too little to fetch.

        An operation whose output was reported loaded or used is finished. One begins on time if its inputs are there,
        and its work centre does not report or has reported a later one.
        """
        links, planned, count, at_s = self.links, self.planned, len(self.planned), self.at_s
        reported = self.finished | self.running
        furthest = np.full(len(self.scenario.locations), -1)
        np.maximum.at(furthest, planned.work_centre[reported], np.flatnonzero(reported))
        made = self.quantity > TOLERANCE_QTY
        proven = links.producers(self.taken(withdrawals, withdrawals.reported), count) & made
        used = links.upstream((proven | reported) & made)
        proven |= links.producers(np.append(used, False)[links.consumer], count)

        wanted = totals(links.demand[links.carried], links.quantity[links.carried], len(lost))
        missing = np.append(withdrawals.brought() < wanted - TOLERANCE_QTY * np.maximum(wanted, 1), False)[links.demand]
        passed = np.arange(count) < furthest[planned.work_centre]
        on_time = (planned.start_s < at_s) & (~self.reports | passed) & ~links.consumers(missing, count)
        stands = self.frozen_before & ~links.consumers(np.append(lost, False)[links.demand], count)
        begun = (proven | reported | on_time | stands) & made

        start_s, end_s = np.minimum(planned.start_s, at_s), planned.end_s.copy()
        for row in np.flatnonzero(self.running & ~proven).tolist():
            since_s = min(self.actuals.operations_begun.get(row, start_s[row]), at_s)
            until_s = self.actuals.operations_until.get(row) or max(end_s[row], self._end_s(row, since_s))
            start_s[row], end_s[row] = max(start_s[row], since_s), max(end_s[row], at_s, until_s)
        # Reported work keeps its planned times, and so must what that has used. Any other end is the reported one.
        for row in np.flatnonzero(self.finished & ~proven).tolist():
            end_s[row] = max(end_s[row], self.actuals.operations_done[row][0])
            start_s[row] = max(start_s[row], min(self.actuals.operations_begun.get(row, 0.0), end_s[row], at_s))
        end_s[proven | self.finished] = np.minimum(end_s[proven | self.finished], at_s)
        return begun, replace(
            planned,
            quantity=np.where(begun, self.quantity, planned.quantity),
            cost=planned.cost * np.where(begun, self.quantity / planned.quantity, 1),
            start_s=np.where(begun, start_s, planned.start_s),
            end_s=np.where(begun, end_s, planned.end_s),
        )

    def _end_s(self, row: int, since_s: float) -> float:
        """One that runs past its calendar's last period is taken to work on."""
        scenario, planned, able = self.scenario, self.planned, self.scenario.capabilities
        centre, kind = planned.work_centre[row], scenario.routings.operation[planned.routing[row]]
        rows = [at for at in np.flatnonzero(able.work_centre == centre) if able.operation[at] == kind]
        work_s = planned.end_s[row] - planned.start_s[row]
        work_s = operation_s(able.setup_s[rows[0]], able.run_s[rows[0]], planned.quantity[row]) if rows else work_s
        end_s = centre_calendars(scenario).of(centre).span_from(since_s, work_s)[1]
        return float(end_s if end_s < np.inf else since_s + work_s)

    def still_possible(self, begun: Flags, operations: Operations, barred: Flags) -> Flags:
        """The operations that are not begun and could run as planned. `barred` demands cannot be met in time."""
        links, count = self.links, len(operations)
        busy_until_s = np.zeros(len(self.scenario.locations))
        np.maximum.at(busy_until_s, operations.work_centre[begun], operations.end_s[begun])
        free_s = np.maximum(busy_until_s[operations.work_centre] - TOLERANCE_S, self.at_s)
        off = (operations.start_s < free_s) | (self.quantity <= TOLERANCE_QTY)
        off |= links.consumers(np.append(barred, False)[links.demand], count)
        short = begun & (operations.quantity < self.planned.quantity - TOLERANCE_QTY)
        return ~begun & ~links.downstream((off & ~begun) | short, among=~begun)
