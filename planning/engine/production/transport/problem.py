"""A network of jobs as a delivery problem.

Each batch, purchase and dated lot that production relies on is a resource of its own here, so that the delivery search
keeps the pegging. Only stock is shared. Demands and lots keep the numbers that they have in the finished plan.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planning.engine.production.job_network import JobNetwork, Origin
from planning.engine.production.scheduling.shop import Sequence
from planning.engine.routing.search.problem import Problem
from planning.engine.scenario import Demands, Floats, Lots, Scenario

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
        added = [
            (place, batch.product, batch.quantity, UNTIMED_S, np.inf)
            for place, (batch, _) in zip(self.place.tolist(), network.operations, strict=False)
        ]
        self.lot = np.full(len(flows), -1)  # per flow, unless it is of stock
        for row, flow in enumerate(flows):
            if flow.origin == Origin.JOB:
                self.lot[row] = self.first_output + flow.source
            elif flow.origin == Origin.PURCHASE:
                self.lot[row], vendor = self.first_output + len(added), network.structure.vendors[flow.resource]
                added.append((vendor.receiving, flow.resource, flow.quantity, vendor.lead_time_s, np.inf))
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
        self.resources = scenario.resources.followed_by(scenario.resources.take(self.lots.resource[private]))
        pool = self.lots.resource.copy()
        pool[private] = len(scenario.resources) + np.arange(len(private))
        self.lots = replace(self.lots, resource=pool)

        self.job = network.shop.inputs.job[:served]  # per added demand
        self.resource = np.array([flow.resource for flow in flows[:served]], np.int64)
        self.quantity = np.array([flow.quantity for flow in flows[:served]], np.float64)
        self.pool = np.where(self.lot[:served] < 0, self.resource, np.append(pool, -1)[self.lot[:served]])

    def untimed(self) -> Times:
        return Times(np.zeros(len(self.job)), np.full(len(self.job), UNTIMED_S), self.lots.from_s)

    def delivery(self, times: Times) -> Scenario:
        """The added demands come last, and outrank all of the scenario's."""
        count, own = len(self.job), self.scenario.demands
        priority = np.full(count, 2 * own.priority.max(initial=1))
        codes = tuple(f"\0{row}" for row in range(count))  # no code of a scenario has that character
        added = Demands(codes, self.place[self.job], self.pool, self.quantity, *times[:2], priority)
        lots = replace(self.lots, from_s=times.from_s)
        return replace(self.scenario, resources=self.resources, lots=lots, demands=own.followed_by(added))

    def problem(self, times: Times) -> Problem:
        start = self.network.structure.start
        problem = Problem(self.delivery(times), self.network.shop.terrain, len(self.job) + (start.firm if start else 0))
        if start:
            for name in ("worth", "in_reach"):
                problem.demands[name][: self.first_demand] = start.booked.problem.demands[name]
        return problem

    def without_production(self) -> Scenario:
        """The scenario's own demands, and the stock that production leaves them."""
        left = self.lots.quantity[: self.first_output].copy()
        for flow in self.network.flows:
            for peg in flow.pegs if flow.origin == Origin.STOCK else ():
                left[peg.lot] -= peg.quantity
        return replace(self.scenario, lots=replace(self.scenario.lots, quantity=np.maximum(left, 0)))
