"""Past and future as one plan's tasks."""

from dataclasses import replace

import numpy as np

from planning.engine.columns import Flags, Ints
from planning.engine.plan import Action, Tasks
from planning.engine.replanning.residual import ResidualProblem
from planning.engine.routing import Routes, drives_home, task_lists, with_details, with_drive_lengths
from planning.engine.rules.goods import Goods, joinable
from planning.engine.rules.tolerances import TOLERANCE_S
from planning.engine.rules.working_time import WorkingTime
from planning.engine.scenario import Scenario


def stitch(residual: ResidualProblem, routes: Routes, homeward: Tasks) -> tuple[Tasks, Flags]:
    """The tasks, and which are frozen. `homeward` has the old `end` rows that loaders have set out for."""
    whole, past = residual.whole, residual.inventory.past
    future = task_lists(residual.scenario, residual.terrain, routes)
    starts = future.action == Action.START
    future = replace(
        future,
        demand=np.append(residual.whole_demand, -1)[future.demand],
        seconds=np.where(starts, whole.loaders.from_s[future.loader].round(3), future.seconds),
    ).take(np.flatnonzero(~(starts & np.isin(future.loader, past.loader))))
    future = _rejoined(whole, future)
    homeward = homeward.take(np.flatnonzero(~np.isin(homeward.loader, future.loader)))
    ends = _drives_home(residual, np.setdiff1d(past.loader, np.append(future.loader, homeward.loader)))
    tasks = past.followed_by(homeward).followed_by(future).followed_by(ends)
    order = np.argsort(tasks.loader, kind="stable")
    frozen = order < len(past) + len(homeward)
    return with_details(whole, with_drive_lengths(whole, residual.terrain, tasks.take(order), frozen)), frozen


def _rejoined(scenario: Scenario, tasks: Tasks) -> Tasks:
    """An unloading of which a part was aboard is planned as two, and must read as the one line that it was."""
    unloads = np.flatnonzero(tasks.action == Action.UNLOAD)
    demand, quantity = tasks.demand[unloads], tasks.quantity.copy()
    follows = (np.diff(unloads, prepend=-2) == 1) & (np.diff(demand, prepend=-1) == 0)
    due_s = scenario.demands.due_s[demand]
    follows &= (tasks.seconds[unloads] <= due_s) | (tasks.seconds[unloads - 1] > due_s + 2 * TOLERANCE_S)
    joined = unloads[joinable(Goods.for_demands(scenario, demand), -quantity[unloads], follows)]
    for row in joined.tolist():
        quantity[row] += quantity[row - 1]
    return replace(tasks, quantity=quantity).take(np.delete(np.arange(len(tasks)), joined - 1))


def _drives_home(residual: ResidualProblem, idle: Ints) -> Tasks:
    """Loaders with no more work return if they can, even after their shift."""
    whole, terrain = residual.whole, residual.terrain
    away = idle[whole.loaders.returns[idle] & (residual.location[idle] >= 0)]
    time = WorkingTime(residual.open_work)
    seconds, metres = drives_home(time, terrain, away, residual.location[away], residual.free_s[away])
    ends = Tasks(loader=away, action=np.full(len(away), Action.END), seconds=seconds.round(3), leg_m=metres)
    return ends.take(np.flatnonzero(np.isfinite(seconds)))
