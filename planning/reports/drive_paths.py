"""The way that each drive of a plan takes. In a replan, that depends on the roads that were barred at its time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planning.engine.plan import TOLERANCE_S, Action, Plan
from planning.engine.replanning.closures import with_barriers
from planning.engine.scenario import Flags, Floats, Ints, Scenario
from planning.engine.terrain import Terrain, terrain_of

MOST_NETWORKS = 12  # each is built anew


def drive_paths(scenario: Scenario, plan: Plan) -> tuple[Ints, list[Floats]]:
    """The rows that end a drive, and the corners of each. `scenario` is the one that the plan delivers for.

    A plan does not say which closures were known when a frozen drive was planned. It takes the way that fits its time.
    """
    tasks = plan.tasks
    rows = np.flatnonzero(np.isin(tasks.action, (Action.ARRIVE, Action.HALT, Action.END)))
    place = np.where(tasks.location < 0, len(scenario.locations) + tasks.loader, tasks.location)
    origin, goal = place[rows - 1], place[rows]
    paths = terrain_of(with_barriers(scenario, plan.past.at_s) if plan.past else scenario).paths(origin, goal)
    if not plan.past:
        return rows, paths

    homeward, speed_m_s = tasks.action[rows] == Action.END, scenario.loaders.speed_m_s[tasks.loader[rows]]
    took_s = tasks.seconds[rows] - np.where(homeward, tasks.seconds[rows - 1], tasks.depart_s[rows])

    def misfit_s(drive: int, path: Floats) -> float:
        over_s = np.hypot(*np.diff(path, axis=0).T).sum() / speed_m_s[drive] - took_s[drive] if len(path) else np.inf
        return float(over_s if homeward[drive] else abs(over_s))  # the drive home may follow a wait

    doubtful = np.flatnonzero(plan.past.tasks[rows]).tolist()
    for closed in _earlier_closures(scenario):
        if not (doubtful := [drive for drive in doubtful if misfit_s(drive, paths[drive]) > TOLERANCE_S]):
            break
        then = with_barriers(replace(scenario, closures=scenario.closures.take(np.flatnonzero(closed))), -np.inf)
        for drive, path in zip(doubtful, Terrain(then).paths(origin[doubtful], goal[doubtful]), strict=True):
            if misfit_s(drive, path) < misfit_s(drive, paths[drive]):
                paths[drive] = path

    # A loader may be reported at a place to which no way is known.
    x = np.append(scenario.locations.entrance_x, scenario.loaders.x)
    points = np.column_stack([x, np.append(scenario.locations.entrance_y, scenario.loaders.y)])
    return rows, [path if len(path) else points[[a, b]] for path, a, b in zip(paths, origin, goal, strict=True)]


def _earlier_closures(scenario: Scenario) -> Iterator[Flags]:
    """The sets of closures that may have barred roads together: none, and those in force as each began or ended."""
    closures = scenario.closures
    of_road = closures.road >= 0
    moments = np.unique(np.append(closures.from_s[of_road], closures.until_s[of_road]))
    sets = (of_road & (closures.from_s <= at_s) & (closures.until_s > at_s) for at_s in (-np.inf, *moments[::-1]))
    if of_road.any():
        yield from list({closed.tobytes(): closed for closed in sets}.values())[:MOST_NETWORKS]
