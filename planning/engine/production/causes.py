"""Why an order is late or never done: which part, work centre or haul, and by how much."""

import math
from functools import cached_property

import numpy as np

from planning.engine.columns import Ints
from planning.engine.plan import OrderReason, Sentence
from planning.engine.production.job_network import JobNetwork, Origin
from planning.engine.production.netting.needs import Gap
from planning.engine.production.netting.product_structure import NOBODY, ProductStructure
from planning.engine.production.transport.dispatch import Dispatch, Stall
from planning.engine.rules.tolerances import TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.wording import gettext_noop, say

Cause = tuple[OrderReason, tuple[Sentence, ...]]

LACKS = gettext_noop("It lacks {quantity} of {resource}, which has no routing and no lead time.")
NEEDED_FOR = gettext_noop("{resource} goes into {product}.")
NOBODY_CAN = gettext_noop("No work centre can do {operation}, which is step {step} of {product}.")
NO_TIME = gettext_noop("No work centre has the working time left for {operation} of {product}.")
UNLIFTABLE = gettext_noop("No loader may lift a piece of {resource}, which must go from {source} to {location}.")
NO_HAUL = gettext_noop(
    "No loader can bring {quantity} of {resource} from {source} to {location}. "
    "Check the roads, the loaders' shifts, and until when it can be collected."
)
LATE = gettext_noop("It is done at {done_at}, {late_s} after its due time.")
OVERDUE = gettext_noop("It was due at {due_at}, before the plan starts.")
PURCHASE = gettext_noop("{resource} takes {lead_s} to buy, so the order cannot be done before {soonest_at}.")
ARRIVAL = gettext_noop("{resource} arrives only at {from_at}, so the order cannot be done before {soonest_at}.")
RELEASE = gettext_noop("Work on it may not start before {from_at}, so it cannot be done before {soonest_at}.")
LONG_WORK = gettext_noop(
    "Even on free work centres its operations take at least {work_s}; the longest is {operation} of {product} "
    "on {work_centre}, with {longest_s}."
)
WAITS = gettext_noop(
    "It loses {lost_s} to work centres that are busy, slow or off duty; the most, {longest_s}, at {operation} of "
    "{product} on {work_centre}."
)
HAULS = gettext_noop("It loses {lost_s} to hauls; the most, {longest_s}, in bringing {resource} to {location}.")


def of_gap(structure: ProductStructure, gap: Gap) -> Cause:
    scenario, need = structure.scenario, gap.need
    codes, unit = scenario.resources.code, scenario.resources.unit[need.resource]
    context = say(NEEDED_FOR, resource=codes[need.resource], product=codes[need.batch.product]) if need.batch else ()
    for step in structure.steps.get(need.resource, ()):
        if step.machines is NOBODY:
            return OrderReason.NO_WORK_CENTRE, say(NOBODY_CAN, **_step_facts(scenario, step.routing)) + context
    return OrderReason.NO_SUPPLY, say(LACKS, quantity=gap.quantity, unit=unit, resource=codes[need.resource]) + context


def of_stall(network: JobNetwork, places: Ints, stall: Stall) -> Cause:
    """`places`: the location of each job."""
    scenario, inputs = network.shop.scenario, network.shop.inputs
    if stall.flow < 0:
        job = min(stall.job, len(network.operations) - 1)
        return OrderReason.CAPACITY, say(NO_TIME, **_step_facts(scenario, network.operations[job][1].routing))
    flow, producer, codes = network.flows[stall.flow], inputs.producer[stall.flow], scenario.locations.code
    return OrderReason.TRANSPORT, say(
        NO_HAUL if inputs.service_s[stall.flow] < math.inf else UNLIFTABLE,
        quantity=flow.quantity,
        unit=scenario.resources.unit[flow.resource],
        resource=scenario.resources.code[flow.resource],
        source=codes[inputs.location[stall.flow] if producer < 0 else places[producer]],
        location=codes[places[stall.job]],
    )


def _step_facts(scenario: Scenario, row: int) -> dict[str, str]:
    routings = scenario.routings
    product = scenario.resources.code[routings.product[row]]
    return {"operation": routings.operation[row], "step": str(routings.step[row]), "product": product}


class LatenessAnalysis:
    """Follows a late order back through the input that each of its jobs waited for longest."""

    def __init__(self, dispatch: Dispatch) -> None:
        self.dispatch, self.network, self.scenario = dispatch, dispatch.network, dispatch.transport.scenario
        self.producer: list[int] = self.network.shop.inputs.producer.tolist()

    @cached_property
    def least_s(self) -> list[float]:
        least_s = [step.machines.least_s(batch.quantity) for batch, step in self.network.operations]
        return least_s + [0.0] * len(self.network.goals)

    @cached_property
    def soonest(self) -> tuple[list[float], list[float]]:
        """When each job could end, and each flow be ready, with free work centres and no hauls."""
        shop = self.network.shop
        end_s, ready_s = shop.jobs.release_s.tolist(), shop.inputs.ready_s.tolist()
        for job, least_s in enumerate(self.least_s):
            for flow in self.network.flows_of(job):
                ready_s[flow] = ready_s[flow] if self.producer[flow] < 0 else end_s[self.producer[flow]]
                end_s[job] = max(end_s[job], ready_s[flow])
            end_s[job] += least_s
        return end_s, ready_s

    def of_late(self, job: int, done_s: float) -> Cause:
        due_s = self.network.goal_of(job).due_s
        hopeless = self.soonest[0][job] > due_s + TOLERANCE_S
        reason, detail = self._by_nature(job, due_s) if hopeless else self._by_waiting(job)
        return reason, say(LATE, done_at=done_s, late_s=done_s - due_s) + detail

    def _chain(self, job: int, ready_s: list[float] | np.ndarray) -> list[tuple[int, int]]:
        """From the goal back: each job, and its last input or -1."""
        chain = []
        while job >= 0:
            flow = max(self.network.flows_of(job), key=ready_s.__getitem__, default=-1)
            flow = -1 if flow >= 0 and ready_s[flow] < self.network.shop.jobs.release_s[job] else flow
            chain.append((job, flow))
            job = -1 if flow < 0 else self.producer[flow]
        return chain

    def _by_nature(self, goal: int, due_s: float) -> Cause:
        end_s, ready_s = self.soonest
        chain = self._chain(goal, ready_s)
        first, flow = chain[-1]
        begin_s = end_s[first] - self.least_s[first]
        work_s, soonest_at = end_s[goal] - begin_s, end_s[goal]
        if due_s < 0:
            return OrderReason.LEAD_TIME, say(OVERDUE, due_at=due_s)
        if work_s > max(due_s, begin_s):
            job = max((job for job, _ in chain), key=self.least_s.__getitem__)
            return OrderReason.CAPACITY, say(LONG_WORK, work_s=work_s, longest_s=self.least_s[job], **self._facts(job))
        if flow < 0:
            return OrderReason.LEAD_TIME, say(RELEASE, from_at=begin_s, soonest_at=soonest_at)
        resource = self.scenario.resources.code[self.network.flows[flow].resource]
        if self.network.flows[flow].origin == Origin.PURCHASE:
            return OrderReason.LEAD_TIME, say(PURCHASE, resource=resource, lead_s=begin_s, soonest_at=soonest_at)
        return OrderReason.LEAD_TIME, say(ARRIVAL, resource=resource, from_at=begin_s, soonest_at=soonest_at)

    def _by_waiting(self, goal: int) -> Cause:
        times, release_s = self.dispatch, self.network.shop.jobs.release_s
        waits: list[tuple[float, int]] = []
        hauls: list[tuple[float, int]] = []
        for job, flow in self._chain(goal, times.ready_s):
            ready_s = release_s[job] if flow < 0 else times.ready_s[flow]
            if job != goal:
                overrun_s = times.end_s[job] - times.start_s[job] - self.least_s[job]
                waits.append((times.free_s[job] - ready_s + overrun_s, job))
            if flows := self.network.flows_of(job):
                hauls.append((times.start_s[job] - times.free_s[job], flows[0] if flow < 0 else flow))
        waiting_s, hauling_s = (sum(lost_s for lost_s, _ in losses) for losses in (waits, hauls))
        if waits and waiting_s >= hauling_s:
            longest_s, job = max(waits)
            return OrderReason.CAPACITY, say(WAITS, lost_s=waiting_s, longest_s=longest_s, **self._facts(job))
        longest_s, row = max(hauls)
        resource = self.scenario.resources.code[self.network.flows[row].resource]
        location = self.scenario.locations.code[times.transport.place[self.network.flows[row].job]]
        return OrderReason.TRANSPORT, say(
            HAULS, lost_s=hauling_s, longest_s=longest_s, resource=resource, location=location
        )

    def _facts(self, job: int) -> dict[str, str]:
        centre = self.scenario.locations.code[self.dispatch.transport.place[job]]
        return _step_facts(self.scenario, self.network.operations[job][1].routing) | {"work_centre": centre}
