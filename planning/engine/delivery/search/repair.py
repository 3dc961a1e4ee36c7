"""Queue resolution: make an existing plan hold under today's master data, changing as few routes as can be."""

from dataclasses import replace

import numpy as np

from planning.engine.delivery.routes import Routes
from planning.engine.delivery.search.adoption import Adoption
from planning.engine.delivery.search.greedy import complete, insert_missing
from planning.engine.delivery.search.mending import mended
from planning.engine.delivery.search.method import improve
from planning.engine.delivery.search.precedence import pass_up
from planning.engine.delivery.search.problem import Problem
from planning.engine.delivery.search.records import NOTHING
from planning.engine.options import OnProgress, Options, ShouldStop
from planning.engine.plan import Plan
from planning.engine.scenario import Scenario
from planning.engine.wording import worded


def repair(
    problem: Problem,
    plan: Plan,
    planned_for: Scenario,
    options: Options,
    on_progress: OnProgress,
    should_stop: ShouldStop,
) -> Routes:
    """Retime the routes that no longer hold. What then fits no more is planned again, with them and idle loaders."""
    adopted, changed = Adoption(problem, plan, planned_for).schedule()
    schedule, broken, _ = mended(adopted, changed)
    if (schedule.placed < problem.entitled - NOTHING).any():
        free = np.flatnonzero(broken | (np.diff(schedule.bounds) == 0))
        schedule = insert_missing(schedule, problem.entitled, loaders=free)
        lost = (schedule.on_time < adopted.on_time - NOTHING).any()
        # Other routes take on only what these cannot bring on time.
        schedule = insert_missing(schedule, problem.entitled) if lost else schedule
        if broken.any() or lost:
            schedule = improve(schedule, options, on_progress, should_stop, loaders=free)
        schedule = complete(schedule)
    note = worded(
        "{broken} of {routes} routes no longer held and were retimed.",
        broken=broken.sum(),
        routes=np.count_nonzero(np.diff(adopted.bounds)),
    )
    return replace(pass_up(schedule).routes(), notes=(note,))
