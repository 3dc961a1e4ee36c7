"""Improve a sequence within a budget. Threads work in short slices, and share their best between them."""

import math
from collections.abc import Callable
from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from planning.engine.budget import Budget
from planning.engine.production.scheduling.bounds import lower_bound
from planning.engine.production.scheduling.building import Builder, better
from planning.engine.production.scheduling.model import model_of
from planning.engine.production.scheduling.shop import ObjectiveValue, Sequence, Shop
from planning.engine.production.scheduling.timing import Timer
from planning.engine.production.scheduling.worker import Worker

# Effort is counted in jobs timed, of which a core does some 100 million a second.
STEP = 5_000  # about as long as a step of the delivery search
SLICE = 10_000_000
POLL_S = 0.05
PATIENCE = 100_000  # times the operations squared: the effort without gain after which the search ends
FEW_OPERATIONS = 12  # more threads would only wait for each other


def improve(
    shop: Shop,
    sequence: Sequence,
    budget: Budget,
    *,
    seed: int = 0,
    threads: int = 1,
    should_stop: Callable[[], bool] | None = None,
    on_best: Callable[[Sequence], None] | None = None,
) -> Sequence:
    """A sequence that is no worse. With a budget of steps, the same seed and threads give the same one."""
    operations = int(np.count_nonzero(~shop.jobs.is_goal))
    if not operations or budget.used >= 1:
        return sequence
    timer = Timer(shop)
    model, count = model_of(timer), max(threads, 1) if operations > FEW_OPERATIONS else 1
    builders = [Builder(timer, model, np.random.default_rng([seed % (1 << 64), number])) for number in range(count)]
    bound = lower_bound(builders[0], sequence)
    workers = [Worker(builder, sequence, bound, budget, number) for number, builder in enumerate(builders)]
    search = _Search(sequence, bound, budget, PATIENCE * operations**2, should_stop or (lambda: False), on_best)
    with ThreadPoolExecutor(count, "sequencing") as pool:
        try:
            search.run(pool, workers)
        finally:
            for builder in builders:
                builder.halt.set()
    search.collect(workers)
    return search.best


@dataclass
class _Search:
    best: Sequence
    bound: ObjectiveValue
    budget: Budget
    patience: float
    should_stop: Callable[[], bool]
    on_best: Callable[[Sequence], None] | None

    def __post_init__(self) -> None:
        self.first, self.effort, self.gained_at = self.best, 0.0, 0.0

    def run(self, pool: ThreadPoolExecutor, workers: list[Worker]) -> None:
        """By steps all threads end a slice before any begins the next, so that the clock has no say."""
        budget, in_step = self.budget, self.budget.steps < math.inf
        running: dict[Future[float], Worker] = {}
        while self._goes_on() and not self.should_stop():
            share = min(SLICE, self.patience / 4, (budget.steps - budget.steps_done) * STEP / len(workers))
            for worker in workers:
                if worker not in running.values():
                    running[pool.submit(worker.advance, self.best, share)] = worker
            done, busy = wait(running, POLL_S, ALL_COMPLETED if in_step else FIRST_COMPLETED)
            if done and not (in_step and busy):
                spent = sum(future.result() for future in running if future in done)
                self.effort += spent
                budget.steps_done += math.ceil(spent / STEP)
                self.collect([running.pop(future) for future in list(running) if future in done])

    def collect(self, workers: list[Worker]) -> None:
        before = self.best
        for worker in workers:
            if worker.best.value.beats(self.first.value):  # ties must not add up to a loss
                self.best = better(self.best, worker.best)
        if self.best is not before:
            self.gained_at = self.effort
            if self.on_best:
                self.on_best(self.best)

    def _goes_on(self) -> bool:
        stale = self.effort - self.gained_at >= max(self.patience, self.gained_at)
        return self.budget.used < 1 and self.bound.beats(self.best.value) and not stale
