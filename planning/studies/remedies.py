"""Remedies for the error log. Each is tried by replanning, and held against a replan in which nothing was changed."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from planning.engine.actuals import NO_ACTUALS, Actuals
from planning.engine.options import Options, Unsupported
from planning.engine.plan import Plan, Sentence
from planning.engine.scenario import Scenario
from planning.studies.entries import Entry, Misses, entries_of, misses_of
from planning.studies.ideas import Adviser, Dose, Idea, Kind
from planning.studies.trials import Bench, Edits, scenario_with
from plant.tables import Dataset, Refused

LONGEST_SEARCH_S = 2.0
MOST_EXPECTED = 40  # trials; with more ideas than that, each keeps its search time and the last go untried


@dataclass(frozen=True)
class Remedy:
    """Demands and orders are given by code."""

    kind: Kind
    title: tuple[Sentence, ...]
    changes: Edits
    from_scratch: bool  # the plan could not be continued with these changes
    for_orders: bool  # whether the next two are orders, and not demands
    meant_for: list[str]
    meets: list[str]  # of those
    also_meets: list[str]  # other demands
    hurts: list[str]
    orders_helped: list[str]  # other orders
    orders_hurt: list[str]
    tonne_km: float  # more than without it

    @property
    def worth(self) -> int:
        return len(self.meets) - len(self.hurts) - len(self.orders_hurt)


@dataclass(frozen=True)
class Findings:
    remedies: Sequence[Remedy]  # the most helpful first
    trials: int
    search_s: float  # of each
    tried_for: Sequence[str]  # the demands for which something was tried
    untried: int  # ideas for which there was no time
    met_anyway: Sequence[str]  # demands, by a replan with no change


class Result(NamedTuple):
    misses: Misses
    tonne_km: float
    from_scratch: bool


@dataclass(frozen=True)
class Case:
    """`plan` was made for `scenario`, which is `dataset`. Trials begin at `at_s`; with None, where the plan does."""

    dataset: Dataset
    scenario: Scenario
    plan: Plan
    at_s: float | None = None
    actuals: Actuals = NO_ACTUALS

    @property
    def from_s(self) -> float:
        return max(self.at_s or 0.0, self.plan.past.at_s if self.plan.past else 0.0)


def find_remedies(case: Case, bench: Bench, demand: str = "") -> Iterator[Findings]:
    """The findings so far, after each trial. With a `demand`, only ideas that concern it are tried.

    Every idea has its mildest dose before any has its second, and a stronger dose is kept only if it does more.
    """
    entries = entries_of(case.scenario, case.plan)
    ideas = Adviser(case.dataset, case.scenario, case.plan, case.from_s).ideas(entries)
    ideas = [idea for idea in ideas if not demand or demand in _demands(idea.entries)]
    trials = _Trials(case, bench, bench.trial_options(min(2 * len(ideas), MOST_EXPECTED) + 1, LONGEST_SEARCH_S))
    unchanged = trials.control(from_scratch=False).misses if entries else trials.planned
    met_anyway = sorted(_demands(entry for entry in entries if not unchanged.has(entry)))
    remedies, tried_for, count, untried = list[Remedy](), set[str](), 0, len(ideas)

    def findings() -> Findings:
        ranked = sorted(remedies, key=lambda one: (one.kind == Kind.DUE_TIME, -one.worth, one.tonne_km))
        return Findings(ranked, count, trials.options.seconds, sorted(tried_for), untried, met_anyway)

    waiting = deque((idea, idea.doses(), -math.inf, True) for idea in ideas)
    while waiting and not (bench.is_over and count):
        idea, doses, best, is_new = waiting.popleft()
        if dose := next(doses, None):
            remedy = trials.weigh(idea, dose)
            if bench.should_stop():
                break
            count += 1
            tried_for.update(_demands(idea.entries))
            if remedy and remedy.worth > best:
                remedies.append(remedy)
                best = remedy.worth
            if best < len({entry.code for entry in idea.entries if unchanged.has(entry)}):
                waiting.append((idea, doses, best, False))
        untried -= is_new
        yield findings()
    yield findings()


def _demands(entries: Iterable[Entry]) -> set[str]:
    return {entry.code for entry in entries if not entry.is_order}


class _Trials:
    def __init__(self, case: Case, bench: Bench, options: Options) -> None:
        self.case, self.bench, self.options = case, bench, options
        self.planned = misses_of(case.scenario, case.plan)
        self._controls: dict[bool, Result] = {}

    def control(self, *, from_scratch: bool) -> Result:
        """What more search alone would do, which is no remedy's merit."""
        if from_scratch not in self._controls:
            result = self._plan(self.case.scenario, from_scratch)
            self._controls[from_scratch] = self._controls[result.from_scratch] = result
        return self._controls[from_scratch]

    def weigh(self, idea: Idea, dose: Dose) -> Remedy | None:
        """None unless it meets some of its entries, and more in all than it hurts."""
        try:
            result = self._plan(scenario_with(self.case.dataset, dose.changes), from_scratch=False)
        except Refused:  # such as one loader more than a plant may have
            return None
        control = self.control(from_scratch=result.from_scratch)
        planned, before, after = self.planned, control.misses, result.misses
        meets = {entry.code for entry in idea.entries if before.has(entry) and not after.has(entry)}
        gained, hurts = (before.demands & planned.demands) - after.demands, after.demands - before.demands
        helped, hurt = (before.orders & planned.orders) - after.orders, after.orders - before.orders
        if not meets or len(gained) + len(helped) <= len(hurts) + len(hurt):
            return None
        for_orders = idea.entries[0].is_order
        return Remedy(
            kind=idea.kind,
            title=dose.title,
            changes=dose.changes,
            from_scratch=result.from_scratch,
            for_orders=for_orders,
            meant_for=sorted({entry.code for entry in idea.entries}),
            meets=sorted(meets),
            also_meets=sorted(gained if for_orders else gained - meets),
            hurts=sorted(hurts),
            orders_helped=sorted(helped - meets if for_orders else helped),
            orders_hurt=sorted(hurt),
            tonne_km=result.tonne_km - control.tonne_km,
        )

    def _plan(self, scenario: Scenario, from_scratch: bool) -> Result:
        from planning.engine.solver import replan, solve  # here, because only workers need them

        case, stop, plan = self.case, self.bench.should_stop, None
        if not from_scratch:
            with suppress(Unsupported):
                plan = replan(
                    scenario, case.plan, case.scenario, case.at_s, self.options, actuals=case.actuals, should_stop=stop
                )
        from_scratch, plan = plan is None, plan or solve(scenario, self.options, should_stop=stop)
        self.bench.count_trial()
        return Result(misses_of(scenario, plan), plan.summary.tonne_km, from_scratch)
