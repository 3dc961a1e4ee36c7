"""Awkward calendars for a scenario's loaders, from a seed: short periods, tiny breaks, odd ends, and none at all."""

import math
import random
from dataclasses import replace

import numpy as np

from planning.engine.scenario import Periods


def with_random_calendars(scenario, seed):
    """The scenario with a few more calendars, scaled to its due times. Most loaders get one; locations keep theirs."""
    rng = random.Random(f"calendars {seed}")
    horizon_s = max(scenario.demands.due_s.max(initial=0), scenario.orders.due_s.max(initial=0), 200)
    known = len(scenario.calendars)
    added = range(known, known + rng.randint(1, 3))
    rows = [(calendar, *period) for calendar in added for period in _periods(rng, float(horizon_s))]
    chosen = [-1 if rng.random() < 0.15 else rng.choice(added) for _ in range(len(scenario.loaders))]
    return replace(
        scenario,
        calendars=(*scenario.calendars, *(f"RANDOM-{calendar}" for calendar in added)),
        periods=scenario.periods.followed_by(Periods.of(rows)),
        loaders=replace(scenario.loaders, calendar=np.array(chosen, dtype=np.int64)),
    )


def _periods(rng, horizon_s):
    if rng.random() < 0.04:
        return []
    work_s = horizon_s * rng.choice((0.05, 0.15, 0.3, 0.6))
    off_s = work_s * rng.choice((0.02, 0.3, 1, 2))
    spread, digits = rng.choice((0, 0.5, 0.9)), rng.choice((-1, 0, 2))

    def about(seconds):
        return max(1, round(seconds * rng.uniform(1 - spread, 1 + spread), digits))

    periods, begin_s, last_s = [], rng.choice((0, 0, about(off_s))), horizon_s * rng.choice((0.7, 2, 6))
    while not periods or begin_s < last_s:
        periods.append((begin_s, begin_s + about(work_s)))
        begin_s = periods[-1][1] + about(off_s)
    return [*periods, (begin_s, math.inf)] if rng.random() < 0.25 else periods
