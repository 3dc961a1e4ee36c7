"""How long the search may go on: by the clock, or by a count of steps, which makes a run repeatable."""

import math
from dataclasses import dataclass, replace

from planning.engine.jit.clock import now_s
from planning.engine.options import Options


@dataclass
class Budget:
    seconds: float = math.inf
    steps: float = math.inf
    steps_done: int = 0

    def __post_init__(self) -> None:
        self.started = now_s()

    @property
    def elapsed_s(self) -> float:
        return now_s() - self.started

    @property
    def used(self) -> float:
        """The share that is spent, from 0 to 1."""
        if self.seconds <= 0 or self.steps <= 0:
            return 1.0
        return min(1.0, max(self.elapsed_s / self.seconds, self.steps_done / self.steps))

    def rest(self, share: float = 1.0, most_steps: float = math.inf) -> "Budget":
        """A share of what is left, starting now."""
        return Budget((self.seconds - self.elapsed_s) * share, min((self.steps - self.steps_done) * share, most_steps))


class Allowance:
    """A run's search time, handed out to one search after another."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.budget = Budget(options.seconds) if options.iterations is None else Budget(steps=options.iterations)

    @property
    def is_spent(self) -> bool:
        return self.budget.used >= 1

    def take(self, share: float) -> Options:
        """The options of a search that gets a share of what is left."""
        rest = self.budget.rest(share)
        if self.options.iterations is None:
            return replace(self.options, seconds=max(0.0, rest.seconds))
        self.budget.steps_done += (steps := math.ceil(rest.steps))
        return replace(self.options, iterations=steps)
