"""A finished attempt as the tables of a plan."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from planning.engine.columns import Floats, Texts
from planning.engine.plan import Operations, Outcome, Production, ProductionSummary
from planning.engine.production.causes import Cause, LatenessAnalysis, of_gap
from planning.engine.production.dispatched import Dispatched
from planning.engine.production.job_network import Origin
from planning.engine.production.netting.needs import Goal
from planning.engine.production.pegging import supply_rows
from planning.engine.routing import Routes, Take, out_times
from planning.engine.rules.tolerances import TOLERANCE_S
from planning.engine.scenario import Demands, Lots


class PlanTables:
    def __init__(self, dispatched: Dispatched, routes: Routes, takes: list[Take]) -> None:
        """`takes` say which lots the routes draw on."""
        self.dispatched, self.routes, self.takes = dispatched, routes, takes
        self.dispatch, self.network, self.transport = (
            dispatched.dispatch,
            dispatched.candidate.network,
            dispatched.dispatch.transport,
        )
        self.scenario, self.count = self.transport.scenario, len(self.network.operations)
        self.delivery = dispatched.solution.problem.scenario
        self.shares = self.network.shares()
        batches = [batch for batch, _ in self.network.operations]
        first = {batch: min(goals, key=lambda goal: goal.rank) for batch, goals in self.shares.items()}
        self.goals: list[Goal] = [*(first[batch] for batch in batches), *self.network.goals]  # per job
        self.routing = np.array([step.routing for _, step in self.network.operations], np.int64)
        self.goes_on = np.array([self.network.last_job(batch) != job for job, batch in enumerate(batches)], np.bool_)
        known = self.network.structure.in_progress[self.routing]
        self.output = np.where(self.goes_on, known, self.scenario.routings.product[self.routing])
        self.in_progress, kind = np.unique(self.routing[self.output < 0], return_inverse=True)
        self.output[self.output < 0] = len(self.scenario.resources) + kind
        self.needed_s = self._needed_s()

    def production(self, causes: Mapping[int, Cause]) -> Production:
        """`causes`: why goals were given up."""
        by_start = np.argsort(np.argsort(self.transport.sequence.turn)[: self.count])
        by_start = by_start[np.argsort(self.dispatch.start_s[by_start], kind="stable")]
        number, from_s = np.argsort(by_start), self._lot_times()
        outcomes = tuple(self._outcomes(causes))
        done_s = [outcome.done_s for outcome in outcomes if outcome.done_s is not None]
        purchases = range(1, len(self.transport.plan_lots) - self.transport.first_purchase + 1)
        return Production(
            in_progress=self.in_progress,
            demands=self._demands(),
            arrivals=self._arrivals(from_s),
            arrival_codes=(*(f"MAKE#{row + 1}" for row in number.tolist()), *(f"BUY#{row}" for row in purchases)),
            operations=self._operations().take(by_start),
            supply=supply_rows(self.dispatch, self.takes, self.needed_s, from_s, number),
            outcomes=outcomes,
            summary=ProductionSummary(
                cost=float(self.dispatch.cost.sum() + self.network.shop.purchases),
                makespan_s=max(done_s, default=0.0),
                orders=len(outcomes),
                orders_done=len(done_s),
                orders_on_time=sum(outcome.reason is None for outcome in outcomes),
            ),
        )

    def _needed_s(self) -> Floats:
        """Per job. An order is done when its last delivery is, which the search may have brought forward."""
        jobs, lines, on_site = self.network.shop.jobs, self.routes.lines, self.routes.on_site
        last_s = np.zeros(len(self.delivery.demands))
        np.maximum.at(last_s, lines.demand, out_times(self.delivery, lines))
        np.maximum.at(last_s, on_site.demand, on_site.seconds)
        done_s = np.zeros(len(jobs))
        np.maximum.at(done_s, self.transport.job, last_s[self.transport.first_demand :])
        return np.where(jobs.is_order, done_s.round(3), np.where(jobs.is_goal, jobs.due_s, self.dispatch.start_s))

    def _lot_times(self) -> Floats:
        """A purchase for production comes in the minute in which it is first taken, and no sooner."""
        lines, on_site, transport = self.routes.lines, self.routes.on_site, self.transport
        first_s = np.full(len(self.delivery.demands), np.inf)
        np.minimum.at(first_s, lines.demand, lines.begin_s)
        np.minimum.at(first_s, on_site.demand, on_site.seconds)
        flows = self.network.flows[: self.network.served_flows]
        bought = np.array([row for row, flow in enumerate(flows) if flow.origin == Origin.PURCHASE], np.int64)
        from_s = self.delivery.lots.from_s.copy()
        from_s[transport.lot[bought]] = np.maximum(
            from_s[transport.lot[bought]], first_s[transport.first_demand + bought] // 60 * 60
        )
        return from_s

    def _arrivals(self, from_s: Floats) -> Lots:
        rows = np.arange(self.transport.first_output, len(self.transport.plan_lots))
        arrivals = self.transport.plan_lots.take(rows)
        return replace(arrivals, resource=np.append(self.output, arrivals.resource[self.count :]), from_s=from_s[rows])

    def _demands(self) -> Demands:
        job, producer = self.transport.job, self.network.shop.inputs.producer[: len(self.transport.job)]
        added = self.delivery.demands.take(self.transport.first_demand + np.arange(len(job)))
        return replace(
            added,
            code=self._demand_codes(),
            resource=np.where(producer < 0, self.transport.resource, np.append(self.output, -1)[producer]),
            earliest_s=np.minimum(added.earliest_s, self.needed_s[job]),
            due_s=self.needed_s[job],
            priority=np.array([goal.priority for goal in self.goals], np.float64)[job],
        )

    def _demand_codes(self) -> Texts:
        """Each is named after its first goal, and counted within it."""
        names, taken = self.scenario.orders.code + self.scenario.demands.code, set(self.scenario.demands.code)
        codes, counts = [], dict[str, int]()
        for job in self.transport.job.tolist():
            name = names[self.goals[job].number]
            counts[name] = counts.get(name, 0) + 1
            while f"{name}/{counts[name]}" in taken:
                counts[name] += 1
            codes.append(f"{name}/{counts[name]}")
        return tuple(codes)

    def _operations(self) -> Operations:
        jobs, dispatch = np.arange(self.count), self.dispatch
        follows = np.roll(self.goes_on, 1)  # the batch itself is the first flow of each later step
        return Operations(
            batch=np.cumsum(~follows) - 1,
            order=np.array([goal.number if goal.is_order else -1 for goal in self.goals], np.int64)[jobs],
            routing=self.routing,
            work_centre=self.transport.place[jobs],
            quantity=self.network.shop.jobs.quantity[jobs],
            start_s=dispatch.start_s[jobs],
            end_s=dispatch.end_s[jobs],
            cost=dispatch.cost[jobs],
            demand=np.where(follows, self.transport.first_demand + np.array(self.network.first_flow)[jobs], -1),
            lot=self.transport.first_output + jobs,
        )

    def _costs(self) -> list[float]:
        """Per goal's number."""
        costs = [0.0] * (len(self.scenario.orders) + len(self.scenario.demands))
        for cost, (batch, _) in zip(self.dispatch.cost.tolist(), self.network.operations, strict=False):
            for goal, quantity in self.shares[batch].items():
                costs[goal.number] += cost * quantity / batch.quantity
        for flow in self.network.flows:
            for peg in flow.pegs if flow.origin == Origin.PURCHASE else ():
                costs[peg.need.goal.number] += peg.quantity * self.network.structure.vendors[flow.resource].price
        return costs

    def _outcomes(self, causes: Mapping[int, Cause]) -> Iterator[Outcome]:
        costs, analysis = self._costs(), LatenessAnalysis(self.dispatch)
        for order, due_s in enumerate(self.scenario.orders.due_s.tolist()):
            job = self.network.goal_job.get(order)
            if job is None:
                cause = causes.get(order) or of_gap(self.network.structure, self.dispatched.candidate.gaps[order])
                yield Outcome(None, 0.0, *cause)
            elif (done_s := float(self.needed_s[job])) > due_s + TOLERANCE_S:
                yield Outcome(done_s, costs[order], *analysis.of_late(job, done_s))
            else:
                yield Outcome(done_s, costs[order], None)
