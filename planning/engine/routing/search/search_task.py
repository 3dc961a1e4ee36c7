"""Annealing one subproblem for a while, on whichever thread or machine it is given to."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planning.engine.budget import Budget
from planning.engine.columns import Floats
from planning.engine.routing.search import kernels
from planning.engine.routing.search.records import TIE, Snapshot
from planning.engine.routing.search.workspace import OpenSubproblem
from planning.engine.terrain.ways import Ways

BATCH = 48  # steps between looks at the clock


class SearchTask(NamedTuple):
    seconds: float
    steps: float
    hot: float  # the temperatures at its beginning and its end, as work
    cold: float
    time_cost: float  # as a share of the subproblem's work per busy second
    drift: float  # how much the shortfall may grow, if the subproblem has demands that are behind


class SearchResult(NamedTuple):
    """What a search task has made of a subproblem."""

    now: Snapshot
    best: Snapshot
    penalty: Floats
    work_before: float
    steps: int


def anneal(
    opened: OpenSubproblem,
    ways: Ways,
    search_task: SearchTask,
    budget: Budget,
    stopped: Callable[[], bool],
    after_step: Callable[[], None] | None = None,
) -> SearchResult:
    """`budget` is the search_task's, begun before the opened was laid out."""
    space = opened.space
    kernels.hasten(space, ways)
    kernels.anneal(space, opened.undo, opened.best, ways, 0, 0.0)
    if len(space.demands):
        _tune(opened, search_task)
    else:
        budget.steps = budget.steps_done = int(min(budget.steps, BATCH))
    while (used := budget.used) < 1 and not stopped():
        steps = int(min(1 if after_step else BATCH, budget.steps - budget.steps_done))
        kernels.anneal(
            space, opened.undo, opened.best, ways, steps, search_task.hot ** (1 - used) * search_task.cold**used
        )
        budget.steps_done += steps
        if after_step:
            after_step()
    return SearchResult(
        opened.now, opened.best, np.array(space.demands["penalty"]), opened.work_before, budget.steps_done
    )


def _tune(opened: OpenSubproblem, search_task: SearchTask) -> None:
    space = opened.space
    record, routes, demands = space.state["tuning"], space.routes, space.demands
    busy_s = space.stops["busy_s"][routes["base"] + routes["size"] - 1].sum()
    record["time_cost"] = search_task.time_cost * routes["work"].sum() / max(busy_s, 1.0)
    if search_task.drift and (demands["in_reach"] & (demands["on_time"] < demands["wanted"] - TIE)).any():
        record["drift"] = search_task.drift
    else:
        demands["penalty"] = 1
