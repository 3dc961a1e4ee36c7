"""How long the search may go on: by the clock, or by a count of steps, which makes a run repeatable."""

import math
import time
from dataclasses import dataclass


@dataclass
class Budget:
    seconds: float = math.inf
    steps: float = math.inf
    steps_done: int = 0

    def __post_init__(self) -> None:
        self.started = time.monotonic()

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self.started

    @property
    def used(self) -> float:
        """The share that is spent, from 0 to 1."""
        if self.seconds <= 0 or self.steps <= 0:
            return 1.0
        return min(1.0, max(self.elapsed_s / self.seconds, self.steps_done / self.steps))

    def rest(self, share: float = 1.0, most_steps: float = math.inf) -> "Budget":
        """A share of what is left, starting now."""
        return Budget((self.seconds - self.elapsed_s) * share, min((self.steps - self.steps_done) * share, most_steps))
