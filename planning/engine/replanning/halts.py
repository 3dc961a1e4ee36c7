"""Loaders that stand somewhere other than at their last visit: interrupted on the way, or reported elsewhere."""

import math
from typing import NamedTuple

import numpy as np

from planning.engine.actuals import Actuals
from planning.engine.columns import Ints
from planning.engine.plan import Action, Tasks
from planning.engine.replanning.freezing import Frozen
from planning.engine.rules.travel import drive_times
from planning.engine.scenario import Locations, Scenario
from planning.engine.terrain import Terrain

NEAR_M = 15.0  # a loader so near an entrance stands at it
Point = tuple[float, float]


class Halt(NamedTuple):
    loader: int
    location: int
    depart_s: float  # nan, like `seconds`, if only the place is known
    seconds: float


def last_rows(tasks: Tasks, loaders: int) -> Ints:
    """Per loader, its last row; -1 if it has none."""
    last = np.full(loaders, -1)
    np.maximum.at(last, tasks.loader, np.arange(len(tasks)))
    return last


def find_halts(scenario: Scenario, frozen: Frozen, at_s: float, actuals: Actuals) -> tuple[list[Halt], Locations]:
    """The halts, and the spots that they add to the scenario's locations."""
    finder = _Finder(scenario, frozen)
    number = {code: loader for loader, code in enumerate(scenario.loaders.code)} if len(scenario.demands) else {}
    positions = {number[code]: point for code, point in actuals.positions.items() if code in number}
    halts = []
    for loader, (row, stop_s) in frozen.interruptions.items():
        depart_s, arrive_s = float(frozen.tasks.depart_s[row]), float(frozen.tasks.seconds[row])
        if loader in positions:
            halts.append(Halt(loader, finder.place(loader, positions[loader]), math.nan, math.nan))
        elif stop_s >= arrive_s:
            halts.append(Halt(loader, int(frozen.tasks.location[row]), depart_s, arrive_s))
        else:
            point = finder.on_the_way(loader, row, (stop_s - depart_s) / (arrive_s - depart_s))
            halts.append(Halt(loader, finder.place(loader, point, 0.0), depart_s, stop_s))
    for loader, point in positions.items():
        busy = finder.seconds[loader] > at_s or actuals.free_s.get(scenario.loaders.code[loader], -math.inf) >= at_s
        if loader not in frozen.interruptions and not busy and math.dist(point, finder.point(loader)) > NEAR_M:
            halts.append(Halt(loader, finder.place(loader, point), math.nan, math.nan))
    return halts, Locations.of(finder.spots)


def timed(halts: list[Halt], scenario: Scenario, terrain: Terrain, past: Tasks, at_s: float) -> Tasks:
    """The past with a row for each halt. One that was only reported is reached by the shortest way."""
    last, loaders, rows = last_rows(past, len(scenario.loaders)), scenario.loaders, []
    for loader, location, depart_s, seconds in halts:
        row = last[loader]
        if row < 0:
            rows.append(_row(loader, Action.START, -1, loaders.from_s[loader], math.nan))
        if math.isnan(seconds):
            free_s = past.seconds[row] if row >= 0 else loaders.from_s[loader]
            place = past.location[row] if row >= 0 and past.location[row] >= 0 else terrain.home(loader)
            drive_s = float(drive_times(scenario, np.array(loader), terrain.distances(place, location)))
            drive_s = drive_s if drive_s < math.inf else 0.0
            depart_s = max(free_s, at_s - drive_s)
            seconds = depart_s + drive_s
        rows.append(_row(loader, Action.HALT, location, round(seconds, 3), round(depart_s, 3)))
    return by_loader(past.followed_by(Tasks.of(rows)))


def _row(loader: int, action: Action, location: int, seconds: float, depart_s: float) -> dict[str, object]:
    return {"loader": loader, "action": action, "location": location, "seconds": seconds, "depart_s": depart_s}


def by_loader(tasks: Tasks) -> Tasks:
    return tasks.take(np.argsort(tasks.loader, kind="stable"))


class _Finder:
    def __init__(self, scenario: Scenario, frozen: Frozen) -> None:
        self.scenario, self.frozen, self.spots = scenario, frozen, list[dict[str, object]]()
        past = frozen.tasks.take(np.flatnonzero(frozen.is_past))
        last = last_rows(past, len(scenario.loaders))
        self.location, self.seconds = np.append(past.location, -1)[last], np.append(past.seconds, 0.0)[last]

    def point(self, loader: int) -> Point:
        locations, loaders, at = self.scenario.locations, self.scenario.loaders, self.location[loader]
        return (
            (loaders.x[loader], loaders.y[loader]) if at < 0 else (locations.entrance_x[at], locations.entrance_y[at])
        )

    def on_the_way(self, loader: int, row: int, share: float) -> Point:
        terrain, at = Terrain(self.scenario), self.location[loader]
        (path,) = terrain.paths(at if at >= 0 else terrain.home(loader), self.frozen.tasks.location[row])
        if len(path) < 2:
            return self.point(loader)
        along_m = np.append(0, np.cumsum(np.hypot(*np.diff(path, axis=0).T)))
        x, y = (round(float(np.interp(share * along_m[-1], along_m, side)), 2) for side in path.T)
        return x, y

    def place(self, loader: int, point: Point, near_m: float = NEAR_M) -> int:
        locations = self.scenario.locations
        metres = np.hypot(locations.entrance_x - point[0], locations.entrance_y - point[1])
        if metres.min(initial=math.inf) <= near_m:
            return int(metres.argmin())
        stem, taken = self.scenario.loaders.code[loader], set(locations.code)
        code = next(code for count in range(1, len(taken) + 2) if (code := f"{stem}#{count}") not in taken)
        self.spots.append({"code": code, "x": point[0], "y": point[1]})
        return len(locations) + len(self.spots) - 1
