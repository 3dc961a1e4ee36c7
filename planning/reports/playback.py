"""Where every working loader is at every moment of a plan, and what it is doing there.

A track is a list of frames. From one frame to the next the loader moves in a straight line at an even speed, in the
state of the earlier frame. The stored form is gzipped JSON, which the API hands out as it is.
"""

import gzip
import json
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planning.engine.plan import Action, Plan, Tasks
from planning.engine.scenario import Flags, Floats, Ints, Scenario
from planning.reports.drive_paths import drive_paths

VERSION = 1
JITTER_MS = 2  # task times are rounded to the millisecond, which leaves states this short between others


class State(IntEnum):
    IDLE = 0
    DRIVING_EMPTY = 1
    DRIVING_LOADED = 2
    WAITING = 3
    LOADING = 4
    UNLOADING = 5


class Frames(NamedTuple):
    task: Ints  # the row of the plan's tasks that the frame leads up to
    seconds: Floats
    x: Floats
    y: Floats
    state: Ints


def build_playback(scenario: Scenario, plan: Plan) -> bytes:
    """`scenario` is the one that the plan delivers for."""
    document = {
        "version": VERSION,
        "states": [state.name.lower() for state in State],
        "tracks": _tracks(scenario, plan) if len(plan.tasks) else [],
    }
    return gzip.compress(json.dumps(document, separators=(",", ":")).encode(), compresslevel=5, mtime=0)


def _tracks(scenario: Scenario, plan: Plan) -> list[dict[str, object]]:
    tasks = plan.tasks
    driving = np.where(tasks.is_loaded, State.DRIVING_LOADED, State.DRIVING_EMPTY)
    parts = [_starts(scenario, tasks), _drives(scenario, plan, driving), *_visits(scenario, tasks, driving)]
    frames = Frames(*map(np.concatenate, zip(*parts, strict=True)))
    order = np.argsort(frames.task, kind="stable")
    frames = Frames._make(column[order] for column in frames)
    loader = tasks.loader[frames.task]

    tracks: list[dict[str, object]] = []
    for first, end in pairwise([*np.flatnonzero(np.diff(loader, prepend=-1)), len(loader)]):
        ms = np.maximum.accumulate(np.rint(frames.seconds[first:end] * 1000))
        lasts = np.append(np.diff(ms) > JITTER_MS, True)
        tracks.append(
            {
                "loader": scenario.loaders.code[loader[first]],
                "ms": _steps(ms[lasts]),
                "x_cm": _steps(frames.x[first:end][lasts] * 100),
                "y_cm": _steps(frames.y[first:end][lasts] * 100),
                "state": frames.state[first:end][lasts].tolist(),
            }
        )
    return tracks


def _steps(values: Floats) -> list[int]:
    """Whole numbers, each as its difference from the one before: these are short, and compress well."""
    return np.diff(np.rint(values).astype(np.int64), prepend=0).tolist()


def _frames(task: Ints, seconds: Floats, x: Floats, y: Floats, state: ArrayLike) -> Frames:
    return Frames(task, seconds, x, y, np.broadcast_to(state, len(task)).astype(np.int64))


def _starts(scenario: Scenario, tasks: Tasks) -> Frames:
    rows = np.flatnonzero(tasks.action == Action.START)
    loader = tasks.loader[rows]
    return _frames(rows, tasks.seconds[rows], scenario.loaders.x[loader], scenario.loaders.y[loader], State.IDLE)


def _drives(scenario: Scenario, plan: Plan, driving: Ints) -> Frames:
    """A frame at each bend of the way to an entrance, to a halt, or back to the loader's start."""
    tasks = plan.tasks
    rows, paths = drive_paths(scenario, plan)
    points = np.concatenate(paths)
    drive = np.repeat(np.arange(len(rows)), [len(path) for path in paths])
    first, last = np.diff(drive, prepend=-1) != 0, np.diff(drive, append=-1) != 0

    along_m = np.cumsum(np.append(0, np.hypot(*np.diff(points, axis=0).T)) * ~first)
    along_m -= along_m[first][drive]
    share = np.where(last, 1, along_m / np.maximum(along_m[last], 1e-9)[drive])
    depart_s = tasks.sets_out_s[rows]
    seconds = depart_s[drive] + share * (tasks.seconds[rows] - depart_s)[drive]
    state = np.where(
        last, np.where(tasks.action[rows] == Action.ARRIVE, State.WAITING, State.IDLE)[drive], driving[rows][drive]
    )

    kept = first | last | _bends(points)
    return _frames(rows[drive][kept], seconds[kept], points[kept, 0], points[kept, 1], state[kept])


def _bends(points: Floats) -> Flags:
    """All points but those that lie straight on from their neighbours."""
    before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
    sideways = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
    onward = (before * after).sum(axis=1)
    return np.abs(sideways) >= 1e-9 * onward


def _visits(scenario: Scenario, tasks: Tasks, driving: Ints) -> list[Frames]:
    """The way in, each line's handling, and the way out."""
    locations = scenario.locations
    is_line = np.isin(tasks.action, (Action.LOAD, Action.UNLOAD))
    closes = is_line & ~np.roll(is_line, -1)
    docks, lines, exits = (np.flatnonzero(mask) for mask in (tasks.action == Action.DOCK, is_line, closes))

    def outside(rows: Ints, seconds: Floats, state: ArrayLike) -> Frames:
        at = tasks.location[rows]
        return _frames(rows, seconds, locations.entrance_x[at], locations.entrance_y[at], state)

    def inside(rows: Ints, seconds: Floats, state: ArrayLike) -> Frames:
        at = tasks.location[rows]
        return _frames(rows, seconds, locations.x[at], locations.y[at], state)

    handling = np.where(tasks.action[lines] == Action.LOAD, State.LOADING, State.UNLOADING)
    return [
        outside(docks, tasks.enter_s[docks], driving[docks]),
        inside(docks, tasks.seconds[docks], State.WAITING),
        inside(lines, tasks.begin_s[lines], handling),
        inside(lines, tasks.done_s[lines], np.where(closes[lines], driving[lines], State.WAITING)),
        outside(exits, tasks.seconds[exits], State.IDLE),
    ]
