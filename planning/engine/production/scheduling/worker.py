"""One thread's search: rounds of three methods, each of which gets effort by what it last gained."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from planning.engine.budget import Budget
from planning.engine.production.scheduling.annealing import ScheduleAnnealer
from planning.engine.production.scheduling.building import Builder, Halted
from planning.engine.production.scheduling.placing import SHORTLIST
from planning.engine.production.scheduling.rules import Rule, fresh_rule, some_params, varied
from planning.engine.production.scheduling.shop import ObjectiveValue, Sequence

Efforts = Iterator[float]  # a method says what it has spent wherever it can be interrupted

ANNEALED = 1000  # jobs; up to here annealing wins in the end, and always gets a full share
LEAST_SHARE = 1 / 16
CLOSING = 0.9  # of the budget; the rest goes to the lower levels of value, which gains above them keep upsetting
MOST_UPHILL, COOLING = 0.05, 0.05  # the share of uphill moves as an annealing begins, and what is left of it at the end
TOLERANCE = 1e-6


class Worker:
    def __init__(
        self, builder: Builder, sequence: Sequence, bound: ObjectiveValue, budget: Budget, number: int
    ) -> None:
        self.builder, self.best, self.bound, self.budget, self.rng = builder, sequence, bound, budget, builder.rng
        jobs = builder.model.jobs
        choices = np.minimum(jobs["end_choice"] - jobs["first_choice"], SHORTLIST)
        self.size, self._pass_effort = len(jobs), 40_000 + float((120 + 20 * choices).sum())
        self._gain, self._efforts = 0.0, self._rounds(number)
        self._rule: tuple[Rule, Sequence] | None = None

    def advance(self, best: Sequence, effort: float) -> float:
        """Go on from the best sequence of all threads. Returns the effort spent."""
        self.best, spent = best, 0.0
        with suppress(Halted):
            while spent < effort and not self.builder.halt.is_set():
                spent += next(self._efforts)
        return spent

    def _rounds(self, number: int) -> Efforts:
        methods: list[Callable[[float], Efforts]] = [self._tighten, self._redispatch, self._anneal]
        shares, effort = np.full(3, 0.25 if self.size <= ANNEALED else 1.0), 2000.0 * self.size
        while True:
            rates = np.zeros(3)
            for which in np.roll(range(3), -number):
                self._gain, spent = 0.0, 0.0
                thorough = methods[which] == self._anneal and self.size <= ANNEALED
                if self._closing or (self.size > ANNEALED and self.rng.random() > 4 * shares[which]):
                    continue
                for step in methods[which](effort * (1.0 if thorough else shares[which])):
                    spent += step
                    yield step
                rates[which] = self._gain / max(spent, 1.0)
            yield from self._close(effort / 8)
            shares = np.maximum(
                rates / rates.max() if rates.any() else (self.size > ANNEALED) * np.ones(3), LEAST_SHARE
            )
            effort *= 2 if self.size <= ANNEALED or not rates.any() else 1.2

    @property
    def _open_levels(self) -> list[int]:
        return [level for level in range(4) if self.best.value[level + 1] > self.bound[level + 1] + TOLERANCE]

    @property
    def _closing(self) -> bool:
        return self.budget.used >= CLOSING and len(self._open_levels) > 1

    def _placement(self, sequence: Sequence) -> None:
        if sequence.value.beats(self.best.value):
            for level, (new, old) in enumerate(zip(sequence.value, self.best.value, strict=True)):
                if new < old - TOLERANCE:
                    self._gain += (1 - new / old) * 1e-3**level
                    break
            self.best = sequence

    def _tighten(self, effort: float) -> Efforts:
        for _ in range(math.ceil(effort / self._pass_effort / 2)):
            if not self._closing:
                self._placement(self._justified(self.best))
                yield 2 * self._pass_effort

    def _justified(self, sequence: Sequence) -> Sequence:
        first = self.builder.late(sequence) & (self.rng.random(self.size) < self.rng.random())
        return self.builder.justify(sequence, some_params(self.builder), first)

    def _redispatch(self, effort: float) -> Efforts:
        """Climb among dispatch rules. A better rule's schedule is justified for as long as that gains."""
        builder = self.builder
        while effort > 0 and not self._closing:
            anew = self._rule is None or self.rng.random() < (0.5 if self.size < 100 else 0.1)
            rule = fresh_rule(builder, self.best) if anew or not self._rule else varied(builder, *self._rule)
            stretch = rule.stretch * (1 + rule.params.noise * self.rng.random(self.size))
            tried = builder.dispatch(rule.key, stretch, rule.params)
            self._placement(tried)
            effort -= self._pass_effort
            yield self._pass_effort
            gains = self._rule is None or tried.value.beats(self._rule[1].value)
            if gains:
                self._rule = rule, tried
            while gains and not self._closing:
                before, tried = tried, self._justified(tried)
                self._placement(tried)
                gains, effort = _ahead(tried.value, before.value), effort - 2 * self._pass_effort
                yield 2 * self._pass_effort

    def _anneal(self, effort: float) -> Efforts:
        levels = self._open_levels
        if levels:
            yield from self._cool(levels[0], effort, CLOSING if len(levels) > 1 else 1.0)

    def _close(self, effort: float) -> Efforts:
        if self.builder.has_choice:
            self._placement(self.builder.justify(self.best, self.builder.frugal))
        yield 2 * self._pass_effort * self.builder.has_choice
        levels = self._open_levels[1:]
        for rank, level in enumerate(levels):
            yield from self._cool(level, effort, 1 - (1 - CLOSING) * (len(levels) - 1 - rank) / len(levels))

    def _cool(self, level: int, effort: float, until: float) -> Efforts:
        """Anneal a level with so much effort, or less if the share `until` of the budget is used sooner."""
        used, done, progress = self.budget.used, 0.0, 0.0
        hot = min(math.sqrt(effort) / self.size / 1000, MOST_UPHILL) * 2 ** self.rng.uniform(-0.5, 0.5)
        annealer = ScheduleAnnealer(self.builder, self.best, level, hot)
        yield 20_000 + 60 * self.size
        while progress < 1:
            spent, gained = annealer.run(min(max(effort / 20, 10_000), 2_000_000), hot * COOLING**progress)
            if gained:
                self._placement(annealer.sequence())
            spent += 5_000 + gained * (15_000 + 30 * self.size)
            done += spent
            yield spent
            progress = max(done / effort, (self.budget.used - used) / (until - used) if until > used else 1.0)


def _ahead(value: ObjectiveValue, other: ObjectiveValue) -> bool:
    """Clearly better in more than transport work."""
    return ObjectiveValue(*value[:4], 0.0).beats(
        ObjectiveValue(other.never, other.lateness * 0.995, other.shortfall, other.objective * 0.998, 0.0)
    )
