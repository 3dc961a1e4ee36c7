"""What all studies share: a changed copy of the data, a time budget, and a plan's figures."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from planning.engine.options import Options, ShouldStop
from planning.engine.plan import Plan
from planning.engine.scenario import Scenario
from planning.files import build_scenario
from plant.tables import Dataset
from plant.tables.merging import Changes
from plant.tables.patching import patched

Edits = Mapping[str, Any]  # the parts of `Changes`, as JSON


def scenario_with(dataset: Dataset, changes: Edits) -> Scenario:
    """Raises `Refused` if the changes would spoil the data."""
    return build_scenario(patched(dataset, Changes(**changes)) if changes else dataset)


@dataclass(frozen=True)
class Figures:
    demands: int
    met: int
    orders: int
    orders_on_time: int
    tonne_km: float
    loaders_used: int

    @classmethod
    def of(cls, plan: Plan) -> Self:
        summary, made = plan.summary, plan.production and plan.production.summary
        orders, on_time = (made.orders, made.orders_on_time) if made else (0, 0)
        return cls(summary.demands, summary.met, orders, on_time, summary.tonne_km, summary.loaders_used)

    @property
    def missed(self) -> int:
        """Orders add as many demands as their plan needs, so only what is missed compares between plans."""
        return self.demands - self.met

    def is_as_punctual_as(self, other: "Figures") -> bool:
        return self.missed <= other.missed and self.orders_on_time >= other.orders_on_time


class Bench:
    """Shares a study's `options.seconds` among its trials. With `iterations`, each has that many, and time is free."""

    def __init__(
        self,
        options: Options,
        should_stop: ShouldStop = lambda: False,
        on_trial: Callable[[float], None] = lambda share: None,
    ) -> None:
        self.options, self.should_stop, self._on_trial = options, should_stop, on_trial
        self._began, self.trials, self._expected = time.monotonic(), 0, 1

    def trial_options(self, trials: int, longest_s: float) -> Options:
        """The same for every trial, so that they compare. A part of the time is left for all that is not search."""
        self._expected = trials
        return replace(self.options, seconds=min(0.7 * self.options.seconds / trials, longest_s))

    def count_trial(self) -> None:
        self.trials += 1
        self._on_trial(min(max(self.trials / self._expected, self._time_used), 0.99))

    @property
    def is_over(self) -> bool:
        return self.should_stop() or self._time_used >= 1

    @property
    def _time_used(self) -> float:
        if self.options.iterations is not None:
            return 0.0
        return (time.monotonic() - self._began) / max(self.options.seconds, 1e-9)
