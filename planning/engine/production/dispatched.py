"""A candidate with real loaders: dispatched at one pace after another, until one keeps what the candidate promised."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planning.engine.production.candidates import Candidate
from planning.engine.production.scheduling.shop import ObjectiveValue
from planning.engine.production.transport.dispatch import Dispatch
from planning.engine.production.transport.pacing import Pace
from planning.engine.production.transport.problem import TransportProblem
from planning.engine.routing import Solution, insert_entitled
from planning.engine.scenario import Objective

MANY_FLOWS = 3000  # beyond this, another pace is tried only to save orders from being late
NOTABLE_SHARE = 0.1  # of so many flows: fewer own demands hardly get in the way of production


@dataclass(frozen=True, eq=False)
class Dispatched:
    candidate: Candidate
    dispatch: Dispatch
    booked: Solution

    @cached_property
    def solution(self) -> Solution:
        """With the final windows, and with as many own demands as fit. Only an attempt without stalls has one."""
        problem = self.dispatch.transport.problem(self.dispatch.times())
        return insert_entitled(self.booked.of(problem))

    @cached_property
    def value(self) -> ObjectiveValue:
        shop, never = self.candidate.network.shop, self.candidate.value.never - self.candidate.sequence.value.never
        orders, settings = shop.jobs.is_order, shop.scenario.settings
        end_s = self.dispatch.end_s[orders]
        if self.dispatch.stalls:
            return ObjectiveValue(never + int(np.isinf(end_s).sum()), np.inf, np.inf, np.inf, np.inf)
        lateness = shop.jobs.priority[orders] @ np.maximum(end_s - shop.jobs.due_s[orders], 0)
        cost, makespan_s = self.dispatch.cost.sum() + shop.purchases, end_s.max(initial=0)
        objective = {
            Objective.TIME: makespan_s,
            Objective.COST: cost,
            Objective.BALANCED: cost + settings.hour_value * makespan_s / 3600,
        }[settings.objective]
        return ObjectiveValue(
            never, float(lateness), self.solution.score.shortfall, float(objective), self.solution.work
        )

    def beats(self, other: "Dispatched") -> bool:
        if self.dispatch.stalls or other.dispatch.stalls:
            return len(self.dispatch.stalls) < len(other.dispatch.stalls)
        return self.value.beats(other.value)


def dispatch_at(candidate: Candidate, pace: Pace, on_progress: Callable[[float], None]) -> Dispatched:
    dispatch = Dispatch(TransportProblem(candidate.network, candidate.sequence), pace)
    return Dispatched(candidate, dispatch, dispatch.run(on_progress))


def best_dispatch(
    candidate: Candidate, on_progress: Callable[[float], None], should_stop: Callable[[], bool]
) -> Dispatched:
    """A hastier pace must do better on more than transport work, which the search will lower for a gentler one."""
    first, *others = _paces(candidate)
    best = dispatch_at(candidate, first, on_progress)
    for pace in others:
        if _keeps_promise(best) or should_stop():
            break
        other = dispatch_at(candidate, pace, on_progress)
        if other.beats(best) and (best.dispatch.stalls or _sans_work(other).beats(_sans_work(best))):
            best = other
    return best


def _sans_work(dispatched: Dispatched) -> ObjectiveValue:
    return dispatched.value._replace(work=0.0)


def _paces(candidate: Candidate) -> Iterator[Pace]:
    scenario, large = candidate.network.shop.scenario, len(candidate.network.flows) > MANY_FLOWS
    if scenario.settings.objective == Objective.COST:
        for buffer_s in (7200.0,) if large else (900.0, 7200.0, 43_200.0):
            yield Pace(buffer_s=buffer_s, just_in_time=True)
    yield Pace()
    if not large:
        yield Pace(buffer_s=7200.0)
        yield Pace(comfort_s=0.0)
    start = candidate.network.structure.start
    if not (start and not start.booked.is_empty) and len(scenario.demands) > large * NOTABLE_SHARE * len(
        candidate.network.flows
    ):
        yield Pace(comfort_s=Pace.comfort_s * large, own_demands_first=False)


def _keeps_promise(dispatched: Dispatched) -> bool:
    promised, network = dispatched.candidate.value, dispatched.candidate.network
    if dispatched.dispatch.stalls:
        return bool(np.isinf(dispatched.candidate.sequence.start_s).any())  # no pace would help
    problem = dispatched.solution.problem
    if len(network.flows) > network.served_flows and len(dispatched.solution.behind(problem.entitled)):
        return False
    if len(network.flows) > MANY_FLOWS:
        return dispatched.value.lateness <= 1.1 * promised.lateness + 1
    return not promised._replace(shortfall=0.0, work=0.0).beats(dispatched.value._replace(shortfall=0.0, work=0.0))
