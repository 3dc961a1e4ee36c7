"""Trying out what netting leaves open: how batches are merged or split, and what is made or bought."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from planning.engine.plan import TOLERANCE_S, SupplyMethod
from planning.engine.production.fleet import Fleet
from planning.engine.production.needs import Choice, Gap, Goal
from planning.engine.production.netting import Policy, source
from planning.engine.production.network import Network
from planning.engine.production.recipes import Recipes
from planning.engine.production.sequencing import construct
from planning.engine.production.shop import Merit, Sequence
from planning.engine.scenario import Objective, Scenario
from planning.engine.terrain import Terrain

MERGE_WINDOWS_S = (86_400.0, 0.0, math.inf, 4 * 3600.0, 7 * 86_400.0)  # the likeliest first
PARTS = (2, 3, 4, 8)
FIXED_EFFORT = 100  # of a draft, in jobs


@dataclass(frozen=True, eq=False)
class Draft:
    """Supply and a sequence of operations, before any loader is booked."""

    policy: Policy
    network: Network
    gaps: dict[int, Gap]
    sequence: Sequence

    @property
    def merit(self) -> Merit:
        orders = len(self.network.shop.scenario.orders) - sum(goal.is_order for goal in self.network.goals)
        return self.sequence.merit._replace(never=self.sequence.merit.never + orders)


class Drafter:
    def __init__(self, scenario: Scenario, terrain: Terrain) -> None:
        self.recipes, self.fleet, self.terrain = Recipes(scenario), Fleet(scenario), terrain

    def explore(self, goals: list[Goal], policy: Policy, merging: bool, go_on: Callable[[int], bool]) -> list[Draft]:
        """Change one thing after another, and keep each change that helps. Returns all that did, the best first.

        `go_on` is told the effort so far, in jobs netted.
        """
        self.goals, self.seen, self.effort = goals, set[int](), 0
        first = self._draft(replace(policy, merge_s=MERGE_WINDOWS_S[0] * merging))
        assert first, "nothing was seen before it"
        self.best, kept = first, [first]
        for trial in chain(self._mergings() if merging else (), self._switches(), self._splittings(), self._details()):
            if not go_on(self.effort):
                break
            if (draft := self._draft(trial)) and _gains(draft, self.best):
                self.best = draft
                kept.append(draft)
        return kept[::-1]

    def _draft(self, policy: Policy) -> Draft | None:
        """None if the policy comes to the same as an earlier one."""
        sourcing, gaps = source(self.recipes, self.goals, policy)
        self.effort += FIXED_EFFORT + len(sourcing.pegs) + len(sourcing.batches)
        pegs = tuple((peg.need.goal.number, peg.need.resource, peg.quantity, peg.method) for peg in sourcing.pegs)
        fingerprint = hash((pegs, tuple((batch.product, batch.quantity) for batch in sourcing.batches)))
        if fingerprint in self.seen:
            return None
        self.seen.add(fingerprint)
        network = Network(self.recipes, self.fleet, self.terrain, sourcing)
        return Draft(policy, network, gaps, construct(network.shop))

    def _mergings(self) -> Iterator[Policy]:
        for window_s in MERGE_WINDOWS_S[1:] if len(self.goals) > 1 else ():
            yield replace(self.best.policy, merge_s=window_s)

    def _splittings(self) -> Iterator[Policy]:
        """Splitting costs nothing but hauls, and gains nothing but time."""
        for parts in PARTS:
            before = self.best
            if self.recipes.scenario.settings.objective == Objective.COST and not any(before.merit[1:3]):
                return
            yield replace(before.policy, most_parts=parts)
            if self.best is before and parts > PARTS[1]:
                return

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


def _gains(draft: Draft, best: Draft) -> bool:
    """Fewer orders undone count only if they are not won by passing over one that ranks higher."""
    return draft.merit.beats(best.merit) and (
        draft.merit.never == best.merit.never or set(draft.gaps) <= set(best.gaps)
    )
