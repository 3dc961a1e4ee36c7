"""The way that each drive of a plan takes. Its length tells which closed roads it goes round."""

import numpy as np

from planning.engine.plan import Action, Plan
from planning.engine.rules.road_closures import with_barriers
from planning.engine.scenario import Floats, Ints, Scenario
from planning.engine.terrain import terrain_of

SAME_M = 0.25
MOST_NETWORKS = 12  # each is built anew


def drive_paths(scenario: Scenario, plan: Plan) -> tuple[Ints, list[Floats]]:
    """The rows that end a drive, and the corners of each. `scenario` is the one that the plan delivers for."""
    tasks = plan.tasks
    rows = np.flatnonzero(np.isin(tasks.action, (Action.ARRIVE, Action.HALT, Action.END)))
    place = np.where(tasks.location < 0, len(scenario.locations) + tasks.loader, tasks.location)
    origin, goal = place[rows - 1], place[rows]
    paths = terrain_of(scenario).paths(origin, goal)
    if not plan.past:
        return rows, paths

    def misfit_m(drive: int, path: Floats) -> float:
        return abs(np.hypot(*np.diff(path, axis=0).T).sum() - tasks.leg_m[rows[drive]]) if len(path) else np.inf

    doubtful = list(range(len(rows)))
    for closed in _closed_together(scenario, plan.past.at_s):
        if not (doubtful := [drive for drive in doubtful if misfit_m(drive, paths[drive]) > SAME_M]):
            break
        detours = terrain_of(with_barriers(scenario, closed)).paths(origin[doubtful], goal[doubtful])
        for drive, path in zip(doubtful, detours, strict=True):
            if misfit_m(drive, path) < misfit_m(drive, paths[drive]):
                paths[drive] = path

    # A loader may be reported at a place to which no way is known.
    x = np.append(scenario.locations.entrance_x, scenario.loaders.x)
    points = np.column_stack([x, np.append(scenario.locations.entrance_y, scenario.loaders.y)])
    return rows, [path if len(path) else points[[a, b]] for path, a, b in zip(paths, origin, goal, strict=True)]


def _closed_together(scenario: Scenario, at_s: float) -> list[Ints]:
    """The sets of roads that a drive may have gone round, the likeliest first."""
    closures = scenario.closures.take(np.flatnonzero(scenario.closures.road >= 0))
    moments = np.unique(np.append(closures.from_s, closures.until_s))[::-1]
    sets = [closures.until_s > at_s, *((closures.from_s <= then_s) & (closures.until_s > then_s) for then_s in moments)]
    return list({rows.tobytes(): closures.road[rows] for rows in sets if rows.any()}.values())[:MOST_NETWORKS]
