"""A value that no schedule beats at any level, among those that do all that can be done."""

import numpy as np

from planning.engine.columns import Floats
from planning.engine.jit import kernel
from planning.engine.production.scheduling.building import Builder
from planning.engine.production.scheduling.shop import ObjectiveValue, Sequence
from planning.engine.production.scheduling.timing import LATE_S, last_order_s
from planning.engine.records import Table


def lower_bound(builder: Builder, sequence: Sequence) -> ObjectiveValue:
    shop, jobs = builder.shop, builder.model.jobs
    end_s, hopeful = jobs["soonest_s"], np.isfinite(jobs["soonest_s"])
    orders = jobs["is_order"] & hopeful
    missed = jobs["is_goal"] & ~jobs["is_order"] & (~hopeful | (end_s > jobs["due_s"] + LATE_S))
    cost = shop.purchases + jobs["least_cost"][hopeful].sum()
    return ObjectiveValue(
        never=int(np.count_nonzero(jobs["is_order"] & ~hopeful)),
        lateness=float((jobs["priority"][orders] * np.maximum(end_s[orders] - jobs["due_s"][orders], 0.0)).sum()),
        shortfall=float(jobs["priority"][missed].sum()),
        objective=float(builder.per_cost * cost + builder.per_second * _last_order_s(builder)),
        work=0.0 if builder.has_choice else sequence.value.work,
    )


def _last_order_s(builder: Builder) -> float:
    """The longest chain; or the work that only one group of stations can do, between its soonest start and its tail."""
    jobs, choices = builder.model.jobs, builder.model.choices
    tail_s = np.where(jobs["is_order"] & np.isfinite(jobs["soonest_s"]), 0.0, -np.inf)
    _tails(jobs, builder.model.feeds, tail_s)
    counts = np.isfinite(tail_s) & ~jobs["is_goal"]
    jobs, tail_s = jobs[counts], tail_s[counts]
    size = jobs["end_choice"] - jobs["first_choice"]
    _, group = np.unique(
        np.where(size == 1, -1 - choices["site"][jobs["first_choice"]], jobs["first_choice"]), return_inverse=True
    )
    head_s, least_tail_s = np.full((2, group.max(initial=-1) + 1), np.inf)
    np.minimum.at(head_s, group, jobs["soonest_s"] - jobs["least_s"])
    np.minimum.at(least_tail_s, group, tail_s)
    busy_s = head_s + np.bincount(group, jobs["least_s"] / size) + least_tail_s
    return max(last_order_s(builder.shop, builder.model.jobs["soonest_s"]), float(busy_s.max(initial=0.0)))


@kernel
def _tails(jobs: Table, feeds: Table, tail_s: Floats) -> None:
    """The least time from each job's end until an order is done."""
    for index in range(len(jobs) - 1, -1, -1):
        for feed in feeds[jobs[index].first_feed : jobs[index].end_feed]:
            tail_s[index] = max(tail_s[index], tail_s[feed.other] + jobs[feed.other].least_s)
