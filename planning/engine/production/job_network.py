"""A supply plan as jobs, and the flows of material into each."""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from planning.engine.plan import SupplyMethod
from planning.engine.production.netting.needs import Batch, Goal, Peg, Sourcing
from planning.engine.production.netting.product_structure import ProductStructure, Step
from planning.engine.production.scheduling.shop import Inputs, Jobs, Shop, Stations
from planning.engine.production.transport.fleet import Fleet
from planning.engine.terrain import Terrain


class Origin(Enum):
    STOCK = "stock"  # any of the resource's lots that are always there
    ARRIVAL = "arrival"  # one dated lot
    PURCHASE = "purchase"
    JOB = "job"


@dataclass(slots=True)
class Flow:
    """All that one job gets from one origin."""

    job: int
    resource: int  # for work in progress, its product
    origin: Origin
    source: int  # the lot or the job; else -1
    quantity: float = 0.0
    pegs: list[Peg] = field(default_factory=list)  # none for work in progress


class JobNetwork:
    """Jobs are the operations, then the orders, then the own demands that something is made or bought for."""

    def __init__(self, structure: ProductStructure, fleet: Fleet, terrain: Terrain, sourcing: Sourcing) -> None:
        self.structure, self.fleet, self.sourcing = structure, fleet, sourcing
        self.operations: list[tuple[Batch, Step]] = []
        self.first_job: dict[Batch, int] = {}
        for batch in reversed(sourcing.batches):
            self.first_job[batch] = len(self.operations)
            self.operations += [(batch, step) for step in batch.steps(structure)]
        supplied = {peg.need.goal.number for peg in sourcing.pegs if peg.method != SupplyMethod.STOCK}
        self.goals = sorted(goal for goal in sourcing.goals if goal.is_order or goal.number in supplied)
        self.goal_job = {goal.number: len(self.operations) + at for at, goal in enumerate(self.goals)}
        self.served_jobs = len(self.operations) + sum(goal.is_order for goal in self.goals)

        self.flows = sorted(self._flows(), key=lambda flow: flow.job)
        self.shop = Shop(structure.scenario, terrain, *self._jobs(), self._inputs(), self._purchases())
        self.first_flow: list[int] = np.searchsorted(self.shop.inputs.job, np.arange(len(self.shop.jobs) + 1)).tolist()
        # Each flow before this one becomes a demand. The rest are those of own demands.
        self.served_flows = self.first_flow[self.served_jobs]

    def last_job(self, batch: Batch) -> int:
        return self.first_job[batch] + len(batch.steps(self.structure)) - 1

    def flows_of(self, job: int) -> range:
        return range(self.first_flow[job], self.first_flow[job + 1])

    def goal_of(self, job: int) -> Goal:
        return self.goals[job - len(self.operations)]

    def shares(self) -> dict[Batch, dict[Goal, float]]:
        """How much of each batch is for which goal."""
        shares: dict[Batch, dict[Goal, float]] = defaultdict(lambda: defaultdict(float))
        for peg in self.sourcing.pegs:
            if peg.batch:
                shares[peg.batch][peg.need.goal] += peg.quantity
        return shares

    def _flows(self) -> list[Flow]:
        lots, flows = self.structure.scenario.lots, dict[tuple[int, int, Origin, int], Flow]()
        dated = ((lots.from_s > 0) | (lots.until_s < np.inf)).tolist()
        for peg in self.sourcing.pegs:
            need = peg.need
            job = self.first_job[need.batch] + need.step if need.batch else self.goal_job.get(need.goal.number)
            if job is None or (job >= self.served_jobs and peg.method == SupplyMethod.STOCK):
                continue
            if peg.batch:
                key = job, need.resource, Origin.JOB, self.last_job(peg.batch)
            elif peg.method == SupplyMethod.BUY:
                key = job, need.resource, Origin.PURCHASE, -1
            elif dated[peg.lot]:
                key = job, need.resource, Origin.ARRIVAL, peg.lot
            else:
                key = job, need.resource, Origin.STOCK, -1
            flow = flows.get(key) or flows.setdefault(key, Flow(*key))
            flow.quantity += peg.quantity
            flow.pegs.append(peg)
        in_progress = (
            Flow(job, batch.product, Origin.JOB, job - 1, batch.quantity)
            for job, (batch, _) in enumerate(self.operations)
            if job != self.first_job[batch]
        )
        return [*in_progress, *flows.values()]

    def _jobs(self) -> tuple[Stations, Jobs]:
        stations = self.structure.stations
        operations = Jobs.of(
            (
                step.machines.first_station,
                step.machines.end_station,
                batch.quantity,
                batch.release_s,
                False,
                False,
                0,
                0,
            )
            for batch, step in self.operations
        )
        goals = Jobs.of(
            (station, station + 1, goal.quantity, 0, True, goal.is_order, goal.due_s, goal.priority)
            for station, goal in enumerate(self.goals, len(stations))
        )
        places = Stations.of((goal.location, 0, 0, 0) for goal in self.goals)
        return stations.followed_by(places), operations.followed_by(goals)

    def _inputs(self) -> Inputs:
        lots, vendors = self.structure.scenario.lots, self.structure.vendors
        job = np.array([flow.job for flow in self.flows], np.int64)
        producer, location, ready_s = np.full(len(job), -1), np.full(len(job), -1), np.zeros(len(job))
        for row, flow in enumerate(self.flows):
            if flow.origin == Origin.JOB:
                producer[row] = flow.source
            elif flow.origin == Origin.PURCHASE:
                location[row], ready_s[row], _ = vendors[flow.resource]
            else:
                location[row], ready_s[row] = lots.location[flow.pegs[0].lot], lots.from_s[flow.pegs[0].lot]
        resource = np.array([flow.resource for flow in self.flows], np.int64)
        hauls = self.fleet.hauls(resource, np.array([flow.quantity for flow in self.flows], np.float64))
        return Inputs(job, producer, location, ready_s, *hauls)

    def _purchases(self) -> float:
        vendors = self.structure.vendors
        return sum(
            vendors[flow.resource].price * flow.quantity for flow in self.flows if flow.origin == Origin.PURCHASE
        )
