"""Past and future as one plan's tasks, with its figures."""

import math
from dataclasses import replace

import numpy as np

from planning.engine.plan import CRUMB, TOLERANCE_S, Action, OnSite, Plan, Summary, Tasks
from planning.engine.replanning.residual import ResidualProblem
from planning.engine.routing.routes import Routes, lay_out
from planning.engine.rules.working_time import WorkingTime
from planning.engine.scenario import Flags, Floats, Scenario
from planning.engine.terrain import Terrain


def stitch(residual: ResidualProblem, routes: Routes, homeward: Tasks) -> tuple[Tasks, Flags]:
    """The tasks, and which are frozen. `homeward` has the old `end` rows that loaders have set out for."""
    whole, past = residual.whole, residual.inventory.past
    future = lay_out(residual.scenario, residual.terrain, routes)[0]
    starts = future.action == Action.START
    future = replace(
        future,
        demand=np.append(residual.whole_demand, -1)[future.demand],
        seconds=np.where(starts, whole.loaders.from_s[future.loader].round(3), future.seconds),
    ).take(np.flatnonzero(~(starts & np.isin(future.loader, past.loader))))
    future = _rejoined(future, whole.demands.due_s)
    homeward = homeward.take(np.flatnonzero(~np.isin(homeward.loader, future.loader)))
    ends = _drives_home(residual, np.setdiff1d(past.loader, np.append(future.loader, homeward.loader)).tolist())
    tasks = past.followed_by(homeward).followed_by(future).followed_by(ends)
    order = np.argsort(tasks.loader, kind="stable")
    return tasks.take(order), order < len(past) + len(homeward)


def _rejoined(tasks: Tasks, due_s: Floats) -> Tasks:
    """An unloading of which a part was aboard is planned as two, and must read as the one line that it was."""
    unloads = np.flatnonzero(tasks.action == Action.UNLOAD)
    follows = (np.diff(unloads) == 1) & (np.diff(tasks.demand[unloads]) == 0)
    follows &= (tasks.seconds[unloads] <= due_s[tasks.demand[unloads]])[1:]
    quantity = tasks.quantity.copy()
    for row in unloads[1:][follows].tolist():
        quantity[row] += quantity[row - 1]
    return replace(tasks, quantity=quantity).take(np.delete(np.arange(len(tasks)), unloads[:-1][follows]))


def _drives_home(residual: ResidualProblem, idle: list[int]) -> Tasks:
    """Loaders with no more work return if they can, even after their shift."""
    loaders, terrain, rows = residual.whole.loaders, residual.terrain, []
    working_time = WorkingTime(residual.open_work)
    for loader in (loader for loader in idle if loaders.returns[loader] and residual.location[loader] >= 0):
        drive_s = terrain.distances(residual.location[[loader]], terrain.home(loader)) / loaders.speed_m_s[loader]
        if residual.free_s[loader] + drive_s[0] < math.inf:
            seconds = (working_time.sets_out_s(np.array([loader]), residual.free_s[[loader]], drive_s) + drive_s)[0]
            rows += [(loader, Action.END, -1, round(seconds, 3), -1, 0.0, math.nan)] * bool(seconds < math.inf)
    return Tasks.of(rows)


def brought(scenario: Scenario, tasks: Tasks, on_site: OnSite) -> tuple[Floats, Floats]:
    """Per demand: the quantity that is there on time, and the quantity brought late."""
    unloads, due_s = tasks.take(np.flatnonzero(tasks.action == Action.UNLOAD)), scenario.demands.due_s
    demand, quantity = np.append(unloads.demand, on_site.demand), np.append(-unloads.quantity, on_site.quantity)
    by_s = np.append(due_s[unloads.demand], np.maximum(due_s[on_site.demand], 0))
    punctual = np.append(unloads.seconds, on_site.seconds) <= by_s + TOLERANCE_S
    on_time, late = (
        np.bincount(demand, quantity * mask, len(due_s)).astype(np.float64) for mask in (punctual, ~punctual)
    )
    return on_time, late


def drives_m(scenario: Scenario, terrain: Terrain, tasks: Tasks, frozen: Flags) -> Floats:
    """Per row, the drive that ends in it. A frozen one is as long as its time says, whatever the roads are now."""
    place = np.where(tasks.location < 0, terrain.home(tasks.loader), tasks.location)
    ends, speed = tasks.action == Action.END, scenario.loaders.speed_m_s[tasks.loader]
    drives, metres = ends | np.isfinite(tasks.depart_s), np.zeros(len(tasks))
    metres[drives] = terrain.distances(np.roll(place, 1)[drives], place[drives])
    timed_m = (tasks.seconds - np.where(ends, np.roll(tasks.seconds, 1), tasks.depart_s)) * speed
    other_way = (metres > timed_m + TOLERANCE_S * speed) | (~ends & (metres < timed_m - TOLERANCE_S * speed))
    return np.where(frozen & drives & other_way, timed_m, metres)


def summarise(scenario: Scenario, terrain: Terrain, plan: Plan) -> Summary:
    """`scenario` is the one that the plan delivers for."""
    assert plan.past
    tasks, demands = plan.tasks, scenario.demands
    lines, docks = np.isin(tasks.action, (Action.LOAD, Action.UNLOAD)), tasks.action == Action.DOCK
    apron_m = np.append(scenario.locations.apron_m, 0.0)[tasks.location]
    metres = drives_m(scenario, terrain, tasks, plan.past.tasks) + apron_m * (docks | (lines & ~np.roll(lines, -1)))
    unit_kg = np.append(scenario.resources.weight_kg[demands.resource], 0.0)[tasks.demand]
    on_time, late = brought(scenario, tasks, plan.on_site)
    wanted, short = demands.quantity > CRUMB, demands.quantity - on_time
    short[short <= CRUMB] = 0
    way_s = apron_m / scenario.loaders.speed_m_s[tasks.loader]
    # Every loader ends empty, so sums over the whole table give what is aboard each.
    return Summary(
        tonne_km=float(metres @ (scenario.loaders.tare_kg[tasks.loader] + np.cumsum(tasks.quantity * unit_kg))) / 1e6,
        km=float(metres.sum()) / 1e3,
        demands=int(wanted.sum()),
        met=int((wanted & (short == 0)).sum()),
        late=int((late > 0).sum()),
        shortfall=float(demands.priority[wanted] @ (short[wanted] / demands.quantity[wanted])),
        empty_km=float(metres[np.cumsum(tasks.quantity) < CRUMB].sum()) / 1e3,
        loaders_used=len(np.unique(tasks.loader)),
        queue_s=float(np.maximum(tasks.seconds - way_s - np.roll(tasks.seconds, 1), 0)[docks].sum()),
        finish_s=float(tasks.seconds.max(initial=0)),
    )
