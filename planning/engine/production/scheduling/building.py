"""Whole schedules in one pass or two: by a dispatch rule, or by pushing a schedule to its deadlines and back."""

from threading import Event

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.production.scheduling.machine_timetable import empty_timetable
from planning.engine.production.scheduling.model import mirror, model_of, pull_back
from planning.engine.production.scheduling.placing import PlacingParams, place_all
from planning.engine.production.scheduling.records import Model
from planning.engine.production.scheduling.shop import ObjectiveValue, Sequence, Shop
from planning.engine.production.scheduling.timing import LATE_S, Timer, last_order_s, weights
from planning.engine.records import NONE, Table

BY_GOAL = 1e-6  # a stretch so small that the jobs of one goal stay together
QUICK = PlacingParams(thrift=0.5)
SMALL = 5000  # jobs; up to here `construct` tries more rules
BATCH = 4096  # jobs placed between two looks at `halt`
NO_JOBS = np.zeros(0, np.int64)


class Halted(Exception):
    """A builder was told to stop."""


def construct(shop: Shop) -> Sequence:
    """The best schedule of a few dispatch rules, tightened, and then made as cheap as its deadlines allow."""
    if not len(shop.jobs):
        nothing = np.zeros(0)
        return Sequence(
            NO_JOBS, NO_JOBS, nothing, nothing, ObjectiveValue(0, 0.0, 0.0, weights(shop)[0] * shop.purchases, 0.0)
        )
    timer = Timer(shop)
    builder = Builder(timer, model_of(timer), np.random.default_rng(0))
    small, due_s = len(shop.jobs) <= SMALL, shop.jobs.due_s
    key, stretch = np.zeros(len(due_s)), 1.0  # most work remaining
    best = builder.dispatch(key, stretch, QUICK)
    worth = builder.by_worth(best)
    rules = [(due_s, 2.0), (worth, BY_GOAL), (due_s, BY_GOAL), (worth, 1.0)]  # slack, priority, due time, and a blend
    for rule in rules if small else rules[:2]:
        if best.value[:3] == (0, 0, 0):
            break
        tried = builder.dispatch(*rule, QUICK)
        if tried.value.beats(best.value):
            best, (key, stretch) = tried, rule
    for params in builder.other_parameters()[: None if small else int(builder.per_cost)]:
        best = better(best, builder.dispatch(key, stretch, params))
    if small or best.value.lateness or builder.per_second:
        best = better(best, builder.justify(best, QUICK, first=builder.late(best)))
    return better(best, builder.justify(best, builder.frugal)) if builder.has_choice else best


def better(sequence: Sequence, other: Sequence) -> Sequence:
    return other if other.value.beats(sequence.value) else sequence


class Builder:
    """For one thread."""

    def __init__(self, timer: Timer, model: Model, rng: np.random.Generator) -> None:
        self.shop, self.timer, self.model, self.rng = timer.shop, timer, model, rng
        self.ways, self.rng_state = self.shop.terrain.ways(), rng.integers(1 << 63, size=1, dtype=np.uint64)
        self.per_cost, self.per_second = weights(self.shop)
        self.halt = Event()
        self.frugal = PlacingParams(self.per_cost, 0.0)
        self.has_choice = bool((model.jobs["end_choice"] - model.jobs["first_choice"] > 1).any())
        self._hopeful = self.shop.jobs.is_goal & np.isfinite(model.jobs["soonest_s"])

    def other_parameters(self) -> list[PlacingParams]:
        """What else is worth a try, most promising first."""
        if not self.has_choice:
            return []
        cheap = [PlacingParams(1.0, 1e-9)] if self.per_cost else []
        if self.per_cost and self.per_second:  # a second of one job delays the last order by at most a second
            cheap += [PlacingParams(1.0, self.per_second * share) for share in (1.0, 0.1)]
        return [*cheap, PlacingParams(), PlacingParams(thrift=3.0)]

    def by_worth(self, sequence: Sequence) -> Floats:
        """Per goal, when it would be done if the most priority for the least work went first; or its due time."""
        jobs, goals = self.shop.jobs, np.flatnonzero(self._hopeful)
        content_s = self.model.jobs["content_s"][goals]
        rank = np.lexsort((content_s / jobs.priority[goals], ~jobs.is_order[goals]))
        key, span_s = jobs.due_s.copy(), sequence.end_s.max(initial=0.0, where=np.isfinite(sequence.end_s))
        done_s = np.cumsum(content_s[rank]) * span_s / max(content_s.sum(), 1e-9)
        key[goals[rank]] = np.maximum(key[goals[rank]], done_s)
        return key

    def late(self, sequence: Sequence) -> Flags:
        jobs = self.shop.jobs
        return jobs.is_goal & np.isfinite(sequence.end_s) & (sequence.end_s > jobs.due_s + LATE_S)

    def dispatch(self, goal_key: Floats, stretch: float | Floats, params: PlacingParams) -> Sequence:
        """A new schedule. Jobs go by their goals' least key, less `stretch` times the time from them to that goal."""
        key = np.where(self._hopeful, np.minimum(goal_key, 1e12), np.inf)
        pull_back(self.model, key, np.full(len(key), stretch))
        order, slots = np.argsort(key, kind="stable"), empty_timetable(len(key), len(self.model.sites))
        self._place(self.model, slots, NO_JOBS, order, params)
        return self.timer.sequence(slots["station"][: len(key)].astype(np.int64), _by_time(slots, order))

    def justify(
        self, sequence: Sequence, params: PlacingParams, first: Flags | None = None, longer: float = 1.0
    ) -> Sequence:
        """Move each job as late as the goals allow, and then as early as it can be: those for the goals `first` first.

        No goal gets late or later. Unless some go first, the last order ends within `longer` times its present time.
        """
        jobs, done = self.shop.jobs, np.isfinite(sequence.end_s)
        horizon_s = 1.0 + 2 * sequence.end_s.max(initial=0.0, where=done)
        last_s = max(horizon_s, jobs.due_s.max(initial=0.0, where=jobs.is_goal & np.isfinite(jobs.due_s)))
        horizon_s = min(last_s, 1e8) if horizon_s < 1e8 else horizon_s
        hurried = first is not None and bool(first.any())
        deadline_s = np.minimum(np.maximum(jobs.due_s, sequence.end_s), horizon_s)
        if self.per_second and not hurried:
            makespan_s = longer * last_order_s(self.shop, sequence.end_s)
            deadline_s[jobs.is_order] = np.minimum(deadline_s[jobs.is_order], makespan_s)
        order = sequence.turn[done[sequence.turn]][::-1]
        slots = self._mirrored(sequence.station, sequence.start_s, sequence.end_s, order, horizon_s)
        order = _by_time(slots, order)
        self._place(mirror(self.model, self.timer.first_period, horizon_s, deadline_s), slots, order, order, params)
        slots = self._mirrored(slots["station"][: len(jobs)], slots["start_s"], slots["end_s"], order, horizon_s)
        order = booked = _by_time(slots, order[::-1])
        if first is not None and hurried:
            key = np.where(first, 0.0, 1.0)
            pull_back(self.model, key, np.zeros(len(key)))
            order = booked[np.argsort(key[booked], kind="stable")]
        self._place(self.model, slots, booked, order, params)
        order = np.append(_by_time(slots, order), np.flatnonzero(~done))
        return self.timer.sequence(slots["station"][: len(jobs)].astype(np.int64), order)

    def _mirrored(self, station: Ints, start_s: Floats, end_s: Floats, jobs: Ints, horizon_s: float) -> Table:
        slots = empty_timetable(len(station), len(self.model.sites))
        slots["station"][: len(station)], slots["site"][: len(station)] = station, self.model.stations["site"][station]
        slots["start_s"][jobs], slots["end_s"][jobs] = horizon_s - end_s[jobs], horizon_s - start_s[jobs]
        return slots

    def _place(self, model: Model, slots: Table, booked: Ints, order: Ints, params: PlacingParams) -> None:
        glued, full = np.full(len(model.jobs), NONE), len(booked) > 0
        for first in range(0, len(order), BATCH):
            if self.halt.is_set():
                raise Halted
            batch = order[first : first + BATCH]
            place_all(model, self.ways, slots, NO_JOBS if first else booked, batch, params, full, glued, self.rng_state)


def _by_time(slots: Table, order: Ints) -> Ints:
    """Jobs that take no time keep their order, so that each still stands after its producers."""
    return order[np.lexsort((slots["end_s"][order], slots["start_s"][order]))]
