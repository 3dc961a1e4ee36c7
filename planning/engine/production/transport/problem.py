"""A network of jobs as a delivery problem.

Each batch, purchase and dated lot that production relies on is pegged to the demands that carry it. Only stock is
shared. Demands and lots keep the numbers that they have in the finished plan.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats
from planning.engine.production.job_network import JobNetwork, Origin
from planning.engine.production.scheduling.shop import Sequence
from planning.engine.routing import Problem
from planning.engine.scenario import Demands, Lots, Pegging, Scenario

UNTIMED_S = 1e11  # when the output of an operation is ready, until that is known


class Times(NamedTuple):
    earliest_s: Floats  # per added demand
    due_s: Floats
    from_s: Floats  # per lot


class TransportProblem:
    """Lots are the scenario's, an output per operation, the purchases, and the dated lots' shares for production."""

    def __init__(self, network: JobNetwork, sequence: Sequence) -> None:
        self.network, self.sequence = network, sequence
        self.scenario = scenario = network.shop.scenario
        self.place = network.shop.stations.location[sequence.station]  # per job
        self.first_output, self.first_demand = len(scenario.lots), len(scenario.demands)
        self.first_purchase = self.first_output + len(network.operations)

        flows, lots = network.flows, scenario.lots
        added: list[dict[str, float]] = [
            {"location": place, "resource": batch.product, "quantity": batch.quantity, "from_s": UNTIMED_S}
            for place, (batch, _) in zip(self.place.tolist(), network.operations, strict=False)
        ]
        self.lot = np.full(len(flows), -1)  # per flow, unless it is of stock
        for row, flow in enumerate(flows):
            if flow.origin == Origin.JOB:
                self.lot[row] = self.first_output + flow.source
            elif flow.origin == Origin.PURCHASE:
                self.lot[row], vendor = self.first_output + len(added), network.structure.vendors[flow.resource]
                terms = {"location": vendor.receiving, "from_s": vendor.lead_time_s}
                added.append({**terms, "resource": flow.resource, "quantity": flow.quantity})
        self.plan_lots = lots.followed_by(Lots.of(added))

        dated = [row for row, flow in enumerate(flows) if flow.origin == Origin.ARRIVAL]
        shared, share = np.unique(np.array([flows[row].source for row in dated], np.int64), return_inverse=True)
        quantity = np.bincount(share, [flows[row].quantity for row in dated], len(shared)).astype(np.float64)
        self.lot[dated] = len(self.plan_lots) + share
        self.plan_lot = np.append(np.arange(len(self.plan_lots)), shared)
        left = self.plan_lots.quantity.copy()
        left[shared] = np.maximum(left[shared] - quantity, 0)
        self.lots = replace(self.plan_lots.take(self.plan_lot), quantity=np.append(left, quantity))

        served = network.served_flows
        self.own_lots = self.lot[served:]
        private = np.setdiff1d(np.arange(self.first_output, len(self.lots)), self.own_lots)
        self.lot_peg = np.full(len(self.lots), -1)
        self.lot_peg[private] = np.arange(len(private))

        self.job = network.shop.inputs.job[:served]  # per added demand
        self.resource = np.array([flow.resource for flow in flows[:served]], np.int64)
        self.quantity = np.array([flow.quantity for flow in flows[:served]], np.float64)

    def untimed(self) -> Times:
        return Times(np.zeros(len(self.job)), np.full(len(self.job), UNTIMED_S), self.lots.from_s)

    def delivery(self, times: Times) -> Scenario:
        """The added demands come last, and outrank all of the scenario's."""
        count, own = len(self.job), self.scenario.demands
        priority = np.full(count, 2 * own.priority.max(initial=1))
        added = Demands(
            code=tuple(f"#{row + 1}" for row in range(count)),  # until the plan names them after their goals
            location=self.place[self.job],
            resource=self.resource,
            quantity=self.quantity,
            earliest_s=times.earliest_s,
            due_s=times.due_s,
            priority=priority,
        )
        demand_peg = np.append(np.full(len(own), -1), np.append(self.lot_peg, -1)[self.lot[:count]])
        return replace(
            self.scenario,
            lots=replace(self.lots, from_s=times.from_s),
            demands=own.followed_by(added),
            pegging=Pegging(demand=demand_peg, lot=self.lot_peg),
        )

    def problem(self, times: Times) -> Problem:
        start = self.network.structure.start
        problem = Problem(self.delivery(times), self.network.shop.terrain, len(self.job) + (start.firm if start else 0))
        return problem.continuing(start.booked.problem) if start else problem

    def without_production(self) -> Scenario:
        """The scenario's own demands, and the stock that production leaves them."""
        left = self.lots.quantity[: self.first_output].copy()
        for flow in self.network.flows:
            for peg in flow.pegs if flow.origin == Origin.STOCK else ():
                left[peg.lot] -= peg.quantity
        return replace(self.scenario, lots=replace(self.scenario.lots, quantity=np.maximum(left, 0)))
