"""Rule 1 of production: needs are netted level by level, and the rest is made or bought."""

import heapq
import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, field

from planning.engine.plan import SupplyMethod
from planning.engine.production.netting import batching, estimates
from planning.engine.production.netting.availability import Availability
from planning.engine.production.netting.estimates import NEVER, Estimate
from planning.engine.production.netting.needs import Batch, Choice, Gap, Goal, Need, Peg, Sourcing
from planning.engine.production.netting.product_structure import ProductStructure
from planning.engine.rules.tolerances import TOLERANCE_QTY


@dataclass(frozen=True)
class Policy:
    """What netting leaves open, and only a schedule can judge."""

    merge_s: float = 0.0  # see `batching.merged`
    most_parts: int = 1  # see `batching.split`
    choices: Mapping[Choice, SupplyMethod] = field(default_factory=dict)
    out_of_reach: frozenset[tuple[int, int]] = frozenset()  # a goal's number, and a lot that it cannot get


def source(structure: ProductStructure, goals: list[Goal], policy: Policy) -> tuple[Sourcing, dict[int, Gap]]:
    """The supply of all goals that can be completed, and for each other one, by number, what it lacks.

    Where stock is too scarce for all, goals are admitted in their given order. One that fails holds nothing back.
    """
    available, barred = Availability(structure.scenario, structure.start), set[Choice]()
    together = _Netting(structure, available, policy, barred).run(goals)
    if not together.gaps:
        return together, {}

    available.undo(0)
    apart, refused = Sourcing(), dict[int, Gap]()
    for goal in goals:
        mark = len(available.journal)
        while (trial := _Netting(structure, available, policy, barred).run([goal])).gaps:
            available.undo(mark)
            forks = [_fork(structure, available, gap.need) for gap in trial.gaps]
            refused.setdefault(goal.number, trial.gaps[forks.index(None) if None in forks else 0])
            if None in forks:
                break
            barred.update(fork for fork in forks if fork)
        else:
            refused.pop(goal.number, None)
            apart.add(trial)
    available.undo(0)
    together = _Netting(structure, available, policy, barred).run(apart.goals)
    return apart if together.gaps else together, refused


def _fork(structure: ProductStructure, available: Availability, need: Need) -> Choice | None:
    """The nearest product above a need that could be had without making it."""
    above = need.parent
    while above:
        optional = above.batch is None and not above.goal.is_order
        if (
            optional
            or above.resource in structure.vendors
            or available.total(above.resource) >= above.quantity - TOLERANCE_QTY
        ):
            return above.goal.number, above.resource
        above = above.parent
    return None


class _Netting:
    def __init__(
        self, structure: ProductStructure, available: Availability, policy: Policy, barred: Container[Choice]
    ) -> None:
        """`barred`: what a goal must not have made."""
        self.structure, self.available, self.policy, self.barred = structure, available, policy, barred
        self.settings = structure.scenario.settings
        self.result = Sourcing()
        self.needs: dict[int, list[Need]] = {}
        self.resumed: dict[tuple[int, int], batching.Shares] = {}  # by first step, and lot of work in progress
        self.pending: list[tuple[int, int]] = []

    def run(self, goals: list[Goal]) -> Sourcing:
        self.result.goals = goals
        for goal in goals:
            self._ask(Need(goal, goal.resource, goal.quantity, goal.due_s))
        while self.pending:
            resource = heapq.heappop(self.pending)[1]
            needs = self._in_turn(resource, self.needs.pop(resource))
            self._make(resource, [(need, rest) for need in needs if (rest := self._cover(need))])
            self._finish(resource)
        return self.result

    def _ask(self, need: Need) -> None:
        if need.resource not in self.needs:
            heapq.heappush(self.pending, (self.structure.level[need.resource], need.resource))
        self.needs.setdefault(need.resource, []).append(need)

    def _in_turn(self, resource: int, needs: list[Need]) -> list[Need]:
        """By time. If stock does not cover all, those that new supply would be too late for come first, by rank."""
        needs.sort(key=lambda need: need.by_s)
        lacking = sum(need.quantity for need in needs) - self.available.total(resource, 0.0)
        if len(needs) > 1 and lacking > TOLERANCE_QTY and self.available.total(resource) > TOLERANCE_QTY:
            made = estimates.to_make(self.structure, self.available, resource, lacking, 0.0)
            new_s = min(made, estimates.to_buy(self.structure, resource, lacking)).ready_s
            needs.sort(key=lambda need: (0, *need.goal.rank[:2]) if need.by_s < new_s else (1,))
        return needs

    def _cover(self, need: Need) -> float:
        """Peg a need to lots and purchases. Returns what is to be made."""
        rest = self._take(need, need.quantity, max(need.by_s, self.structure.at_s))
        if not rest:
            return 0.0
        optional = need.batch is None and not need.goal.is_order
        must_be_timely = optional and not self.settings.late_deliveries
        waiting = self.available.total(need.resource) > TOLERANCE_QTY
        method, estimate = self._choose(need, rest, estimated=waiting or must_be_timely)
        if must_be_timely and estimate.ready_s > need.by_s:
            return 0.0
        rest = self._take(need, rest, estimate.ready_s) if waiting else rest
        rest = self._resume(need, rest)
        if rest and method == SupplyMethod.BUY:
            self.result.pegs.append(Peg(need, self.structure.rounded(need.resource, rest), method))
        elif rest and method is None and not optional:
            self.result.gaps.append(Gap(need, rest))
        return self.structure.rounded(need.resource, rest) if rest and method == SupplyMethod.MAKE else 0.0

    def _take(self, need: Need, quantity: float, by_s: float) -> float:
        handy = need.batch.steps(self.structure)[need.step].machines.places if need.batch else (need.goal.location,)
        lots = self.available.there(need.resource, by_s)
        lots = [lot for lot in lots if (need.goal.number, lot) not in self.policy.out_of_reach]
        for lot, share in self.available.take(lots, quantity, handy):
            self.result.pegs.append(Peg(need, share, SupplyMethod.STOCK, lot))
            quantity -= share
        return quantity if quantity > TOLERANCE_QTY / 10 else 0.0

    def _resume(self, need: Need, quantity: float) -> float:
        """Work in progress is finished before any is begun. Returns what it does not cover."""
        goal = need.goal.number
        for step, resource in (
            self.structure.unfinished(need.resource) if (goal, need.resource) not in self.barred else ()
        ):
            lots = [
                lot for lot in self.available.there(resource, math.inf) if (goal, lot) not in self.policy.out_of_reach
            ]
            for lot, share in self.available.take(lots, quantity, ()):
                self.resumed.setdefault((step, lot), []).append((need, share))
                quantity -= share
        return quantity if quantity > TOLERANCE_QTY / 10 else 0.0

    def _finish(self, product: int) -> None:
        for (step, lot), wanted in self.resumed.items():
            resource = int(self.structure.scenario.lots.resource[lot])
            for shares in batching.merged(wanted, math.inf):
                batch = self._add_batch(product, shares, step)
                for need, quantity in shares:
                    begun = Need(need.goal, resource, quantity, need.by_s, batch, 0, need)
                    self.result.pegs.append(Peg(begun, quantity, SupplyMethod.STOCK, lot))
        self.resumed = {}

    def _choose(self, need: Need, quantity: float, *, estimated: bool) -> tuple[SupplyMethod | None, Estimate]:
        """How new supply comes. The estimate for making is worked out only if it is asked for, or decides."""
        choice = need.goal.number, need.resource
        bought = estimates.to_buy(self.structure, need.resource, quantity)
        if need.resource not in self.structure.makeable or choice in self.barred:
            return None if bought is NEVER else SupplyMethod.BUY, bought
        if bought is NEVER and not estimated:
            return SupplyMethod.MAKE, NEVER
        made = estimates.to_make(self.structure, self.available, need.resource, quantity, need.goal.release_s)
        better = bought.rank(need.by_s, self.settings) < made.rank(need.by_s, self.settings)
        method = SupplyMethod.BUY if better else SupplyMethod.MAKE
        if bought is not NEVER and made.ready_s < math.inf:
            method = self.result.choices[choice] = self.policy.choices.get(choice, method)
        return method, bought if method == SupplyMethod.BUY else made

    def _make(self, product: int, wanted: batching.Shares) -> None:
        for group in batching.merged(wanted, self.policy.merge_s):
            for shares in batching.split(self.structure, product, group, self.policy.most_parts):
                self._add_batch(product, shares)

    def _add_batch(self, product: int, shares: batching.Shares, first_step: int = 0) -> Batch:
        batch = Batch(product, sum(quantity for _, quantity in shares), shares[0][0].goal.release_s, first_step)
        self.result.batches.append(batch)
        self.result.pegs += [Peg(need, quantity, SupplyMethod.MAKE, batch=batch) for need, quantity in shares]
        for need in batching.components(self.structure, batch, shares):
            self._ask(need)
        return batch
