"""Dispatch rules and parameters drawn by chance, and changes to a rule that its schedule suggests."""

from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats
from planning.engine.production.scheduling.building import BY_GOAL, Builder
from planning.engine.production.scheduling.placing import PlacingParams
from planning.engine.production.scheduling.shop import Sequence

NOISY = 30  # jobs; in larger shops there is less noise, since each job would add its own harm


class Rule(NamedTuple):
    """What `Builder.dispatch` takes."""

    key: Floats
    stretch: float
    params: PlacingParams


def some_params(builder: Builder) -> PlacingParams:
    rng, jobs = builder.rng, builder.model.jobs
    thrift, noise = 10 ** rng.uniform(-1, 1), rng.choice((0, 1)) * 10 ** rng.uniform(-1, 1) * min(1, NOISY / len(jobs))
    if builder.per_cost and rng.random() < 0.7:
        per_second = (jobs["least_cost"].sum() + 1e-6) / (jobs["usual_s"].sum() + 1e-6)
        per_second = builder.per_second if builder.per_second and rng.random() < 0.5 else per_second
        return PlacingParams(1.0, float(per_second * 10 ** rng.uniform(-3, 0)), thrift, float(noise))
    return PlacingParams(0.0, 1.0, thrift, float(noise))


def fresh_rule(builder: Builder, best: Sequence) -> Rule:
    keys = (np.zeros(len(best.end_s)), builder.shop.jobs.due_s, builder.by_worth(best), best.end_s)
    return Rule(keys[builder.rng.integers(len(keys))], builder.rng.choice((BY_GOAL, 1.0, 3.0)), some_params(builder))


def varied(builder: Builder, rule: Rule, result: Sequence) -> Rule:
    """Another params; or the goals that were late, or else last, go sooner (Joslin and Clements' squeaky wheel)."""
    rng, jobs = builder.rng, builder.shop.jobs
    if rng.random() < 0.3:
        return Rule(rule.key, rule.stretch * 2 ** rng.normal(), some_params(builder))
    late, blame_s = builder.late(result), np.where(np.isfinite(result.end_s), result.end_s, 0.0)
    if late.any():
        blame_s = np.where(late, blame_s - jobs.due_s, 0.0) * jobs.priority / jobs.priority[late].mean()
    return rule._replace(key=rule.key - blame_s * rng.random(len(late)) * 10 ** rng.uniform(-2, 0))
