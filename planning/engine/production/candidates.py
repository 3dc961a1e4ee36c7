"""Trying out what netting leaves open: how batches are merged or split, and what is made or bought."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from planning.engine.plan import SupplyMethod
from planning.engine.production.job_network import JobNetwork
from planning.engine.production.netting.needs import Choice, Gap, Goal
from planning.engine.production.netting.product_structure import ProductStructure
from planning.engine.production.netting.sourcing import Policy, source
from planning.engine.production.scheduling import construct
from planning.engine.production.scheduling.shop import ObjectiveValue, Sequence
from planning.engine.production.start import Start
from planning.engine.production.transport.fleet import Fleet
from planning.engine.rules.tolerances import TOLERANCE_S
from planning.engine.scenario import Objective, Scenario
from planning.engine.terrain import Terrain

MERGE_WINDOWS_S = (86_400.0, 0.0, math.inf, 4 * 3600.0, 7 * 86_400.0)  # the likeliest first
PARTS = (2, 4, 8, 3)  # the last two only if one of the first has helped
SPLIT_GAIN = 0.01  # of the objective: less is not worth more batches, whose hauls real loaders may not keep up with
FIXED_EFFORT = 100  # of a candidate, in jobs


@dataclass(frozen=True, eq=False)
class Candidate:
    """Supply and a sequence of operations, before any loader is booked."""

    policy: Policy
    network: JobNetwork
    gaps: dict[int, Gap]
    sequence: Sequence

    @property
    def value(self) -> ObjectiveValue:
        orders = len(self.network.shop.scenario.orders) - sum(goal.is_order for goal in self.network.goals)
        return self.sequence.value._replace(never=self.sequence.value.never + orders)


class CandidateSearch:
    """Changes one thing after another, the likeliest to help first, and keeps each change that does."""

    def __init__(self, scenario: Scenario, terrain: Terrain, start: Start | None = None) -> None:
        self.structure, self.fleet, self.terrain = ProductStructure(scenario, start), Fleet(scenario), terrain

    def begin(self, goals: list[Goal], policy: Policy, *, merging: bool) -> None:
        self.goals, self.seen, self.effort, self.tried = goals, set[int](), 0, 0
        first = self._candidate(replace(policy, merge_s=MERGE_WINDOWS_S[0] * merging))
        assert first, "nothing was seen before it"
        self.best, self.runners_up = first, list[Candidate]()
        windows_s = MERGE_WINDOWS_S if merging and len(goals) > 1 else ()
        self.trials = chain(
            self._mergings(windows_s[1:2]),
            self._switches(),
            self._splittings(),
            self._mergings(windows_s[2:]),
            self._details(),
        )

    def explore(self, go_on: Callable[[], bool]) -> None:
        """Go on from where the last call ended."""
        while go_on() and (trial := next(self.trials, None)):
            self.tried += 1
            if (candidate := self._candidate(trial)) and _gains(candidate, self.best):
                self.runners_up = [self.best, *self.runners_up[-1:]]  # the last before it, and the very first
                self.best = candidate

    def _candidate(self, policy: Policy) -> Candidate | None:
        """None if the policy comes to the same as an earlier one."""
        sourcing, gaps = source(self.structure, self.goals, policy)
        self.effort += FIXED_EFFORT + len(sourcing.pegs) + len(sourcing.batches)
        pegs = tuple((peg.need.goal.number, peg.need.resource, peg.quantity, peg.method) for peg in sourcing.pegs)
        fingerprint = hash((pegs, tuple((batch.product, batch.quantity) for batch in sourcing.batches)))
        if fingerprint in self.seen:
            return None
        self.seen.add(fingerprint)
        network = JobNetwork(self.structure, self.fleet, self.terrain, sourcing)
        return Candidate(policy, network, gaps, construct(network.shop))

    def _mergings(self, windows_s: tuple[float, ...]) -> Iterator[Policy]:
        for window_s in windows_s:
            yield replace(self.best.policy, merge_s=window_s)

    def _splittings(self) -> Iterator[Policy]:
        """Splitting costs nothing but hauls, and gains nothing but time."""
        if self.structure.scenario.settings.objective == Objective.COST and not any(self.best.value[1:3]):
            return
        for parts in PARTS:
            if parts in PARTS[:2] or self.best.policy.most_parts > 1:
                yield replace(self.best.policy, most_parts=parts)

    def _switches(self) -> Iterator[Policy]:
        """Make or buy all that is open: for late goals, and then for all."""
        for method in (SupplyMethod.BUY, SupplyMethod.MAKE):
            network, end_s = self.best.network, self.best.sequence.end_s
            late = {g.number for g in network.goals if end_s[network.goal_job[g.number]] > g.due_s + TOLERANCE_S}
            yield from self._switched([choice for choice in network.sourcing.choices if choice[0] in late], method)
            yield from self._switched(list(self.best.network.sourcing.choices), method)

    def _details(self) -> Iterator[Policy]:
        """Switch each resource, and then each single need."""
        by_resource: dict[int, list[Choice]] = {}
        for choice in self.best.network.sourcing.choices:
            by_resource.setdefault(choice[1], []).append(choice)
        singles = [[choice] for group in by_resource.values() if len(group) > 1 for choice in group]
        for group in [*by_resource.values(), *singles]:
            for method in (SupplyMethod.BUY, SupplyMethod.MAKE):
                yield from self._switched(group, method)

    def _switched(self, choices: list[Choice], method: SupplyMethod) -> Iterator[Policy]:
        policy, chosen = self.best.policy, self.best.network.sourcing.choices
        if any(chosen.get(choice, method) != method for choice in choices):
            yield replace(policy, choices={**policy.choices, **dict.fromkeys(choices, method)})


def _gains(candidate: Candidate, best: Candidate) -> bool:
    value, before = candidate.value, best.value
    if candidate.policy.most_parts > best.policy.most_parts:
        before = before._replace(objective=before.objective * (1 - SPLIT_GAIN), work=0.0)
    # Fewer orders undone count only if they are not won by passing over one that ranks higher.
    return value.beats(before) and (value.never == before.never or set(candidate.gaps) <= set(best.gaps))
