"""A draft with real loaders: dispatched at one pace after another, until one keeps what the draft promised."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planning.engine.delivery.search.greedy import insert_missing
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.production.dispatch import Dispatch
from planning.engine.production.drafts import Draft
from planning.engine.production.pacing import Pace
from planning.engine.production.shop import Merit
from planning.engine.production.yard import Yard
from planning.engine.scenario import Objective

MANY_FLOWS = 3000  # beyond this, another pace is tried only to save orders from being late
NOTABLE_SHARE = 0.1  # of so many flows: fewer own demands hardly get in the way of production


@dataclass(frozen=True, eq=False)
class Attempt:
    draft: Draft
    dispatch: Dispatch
    booked: Schedule

    @cached_property
    def schedule(self) -> Schedule:
        """With the final windows, and with as many own demands as fit. Only an attempt without stalls has one."""
        problem = self.dispatch.yard.problem(self.dispatch.times())
        return insert_missing(replace(self.booked, problem=problem), problem.entitled)

    @cached_property
    def merit(self) -> Merit:
        shop, never = self.draft.network.shop, self.draft.merit.never - self.draft.sequence.merit.never
        orders, settings = shop.jobs.is_order, shop.scenario.settings
        end_s = self.dispatch.end_s[orders]
        if self.dispatch.stalls:
            return Merit(never + int(np.isinf(end_s).sum()), np.inf, np.inf, np.inf, np.inf)
        lateness = shop.jobs.priority[orders] @ np.maximum(end_s - shop.jobs.due_s[orders], 0)
        cost, makespan_s = self.dispatch.cost.sum() + shop.purchases, end_s.max(initial=0)
        objective = {
            Objective.TIME: makespan_s,
            Objective.COST: cost,
            Objective.BALANCED: cost + settings.hour_value * makespan_s / 3600,
        }[settings.objective]
        return Merit(never, float(lateness), self.schedule.score.shortfall, float(objective), self.schedule.work)

    def beats(self, other: "Attempt") -> bool:
        if self.dispatch.stalls or other.dispatch.stalls:
            return len(self.dispatch.stalls) < len(other.dispatch.stalls)
        return self.merit.beats(other.merit)


def attempt(draft: Draft, pace: Pace, on_progress: Callable[[float], None]) -> Attempt:
    dispatch = Dispatch(Yard(draft.network, draft.sequence), pace)
    return Attempt(draft, dispatch, dispatch.run(on_progress))


def best_attempt(draft: Draft, on_progress: Callable[[float], None], should_stop: Callable[[], bool]) -> Attempt:
    """A hastier pace must do better on more than transport work, which the search will lower for a gentler one."""
    first, *others = _paces(draft)
    best = attempt(draft, first, on_progress)
    for pace in others:
        if _keeps_promise(best) or should_stop():
            break
        other = attempt(draft, pace, on_progress)
        if other.beats(best) and (best.dispatch.stalls or _sans_work(other).beats(_sans_work(best))):
            best = other
    return best


def _sans_work(attempt: Attempt) -> Merit:
    return attempt.merit._replace(work=0.0)


def _paces(draft: Draft) -> Iterator[Pace]:
    scenario, large = draft.network.shop.scenario, len(draft.network.flows) > MANY_FLOWS
    if scenario.settings.objective == Objective.COST:
        for buffer_s in (7200.0,) if large else (900.0, 7200.0, 43_200.0):
            yield Pace(buffer_s=buffer_s, just_in_time=True)
    yield Pace()
    if not large:
        yield Pace(buffer_s=7200.0)
        yield Pace(comfort_s=0.0)
    start = draft.network.recipes.start
    if not (start and len(start.booked.parcels)) and len(scenario.demands) > large * NOTABLE_SHARE * len(
        draft.network.flows
    ):
        yield Pace(comfort_s=Pace.comfort_s * large, own_demands_first=False)


def _keeps_promise(attempt: Attempt) -> bool:
    promised, network = attempt.draft.merit, attempt.draft.network
    if attempt.dispatch.stalls:
        return bool(np.isinf(attempt.draft.sequence.start_s).any())  # no pace would help
    problem = attempt.schedule.problem
    if len(network.flows) > network.served_flows and len(attempt.schedule.behind(problem.entitled)):
        return False
    if len(network.flows) > MANY_FLOWS:
        return attempt.merit.lateness <= 1.1 * promised.lateness + 1
    return not promised._replace(shortfall=0.0, work=0.0).beats(attempt.merit._replace(shortfall=0.0, work=0.0))
