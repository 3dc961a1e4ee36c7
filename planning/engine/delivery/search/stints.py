"""Annealing one part for a while, on whichever thread or machine it is given to."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planning.engine.delivery.search import kernels
from planning.engine.delivery.search.budget import Budget
from planning.engine.delivery.search.kits import Bench
from planning.engine.delivery.search.records import TIE, Copy
from planning.engine.scenario import Floats
from planning.engine.terrain.ways import Ways

BATCH = 48  # steps between looks at the clock


class Stint(NamedTuple):
    seconds: float
    steps: float
    hot: float  # the temperatures at its beginning and its end, as work
    cold: float
    rent: float  # as a share of the part's work per busy second
    drift: float  # how much the shortfall may grow, if the part has demands that are behind


class Yield(NamedTuple):
    """What a stint has made of a part."""

    now: Copy
    best: Copy
    urge: Floats
    work_before: float
    steps: int


def anneal(
    bench: Bench,
    ways: Ways,
    stint: Stint,
    budget: Budget,
    stopped: Callable[[], bool],
    after_step: Callable[[], None] | None = None,
) -> Yield:
    """`budget` is the stint's, begun before the bench was laid out."""
    part = bench.part
    kernels.hasten(part)
    kernels.anneal(part, bench.undo, bench.best, ways, 0, 0.0)
    if len(part.demands):
        _tune(bench, stint)
    else:
        budget.steps = budget.steps_done = int(min(budget.steps, BATCH))
    while (used := budget.used) < 1 and not stopped():
        steps = int(min(1 if after_step else BATCH, budget.steps - budget.steps_done))
        kernels.anneal(part, bench.undo, bench.best, ways, steps, stint.hot ** (1 - used) * stint.cold**used)
        budget.steps_done += steps
        if after_step:
            after_step()
    return Yield(bench.now, bench.best, np.array(part.demands["urge"]), bench.work_before, budget.steps_done)


def _tune(bench: Bench, stint: Stint) -> None:
    part = bench.part
    record, routes, demands = part.state["tuning"], part.routes, part.demands
    busy_s = part.stops["busy_s"][routes["base"] + routes["size"] - 1].sum()
    record["rent"] = stint.rent * routes["work"].sum() / max(busy_s, 1.0)
    if stint.drift and (demands["in_reach"] & (demands["on_time"] < demands["wanted"] - TIE)).any():
        record["drift"] = stint.drift
    else:
        demands["urge"] = 1
