"""How often each road is driven. Where there are no roads, each straight stretch of ground counts as one."""

from dataclasses import dataclass

import numpy as np
import shapely

from planning.engine.scenario import Columns, Floats, Ints, Roads, Scenario
from planning.reports.playback import State
from planning.reports.usage.stretches import Stretches, Window

NEAR_M = 0.03  # the playback is rounded to the centimetre


@dataclass(frozen=True, eq=False)
class Traffic(Columns):
    road: Ints  # -1: a stretch of ground
    x1: Floats
    y1: Floats
    x2: Floats
    y2: Floats
    passes: Ints
    empty_passes: Ints


def traffic(scenario: Scenario, stretches: Stretches, window: Window) -> Traffic:
    """All that is driven in the window, the busiest first."""
    drives = stretches.drives()
    if len(scenario.roads):
        found = _on_roads(scenario.roads, _tally(drives.within(window)))
    else:
        drives = drives.take(np.flatnonzero(window.overlap_s(drives.from_s, drives.until_s) > 0))
        if len(scenario.obstacles):
            drives = _cell_by_cell(drives, scenario.settings.cell_m)
        drives = drives.take(np.flatnonzero(window.has((drives.from_s + drives.until_s) / 2)))
        backwards = ((drives.x1 > drives.x2) | ((drives.x1 == drives.x2) & (drives.y1 > drives.y2))).astype(float)
        found = _tally(drives.part(backwards, 1 - backwards))
    return found.take(np.argsort(-found.passes, kind="stable"))


def _tally(drives: Stretches) -> Traffic:
    """A row for all drives with the same beginning and end."""
    ends = np.round([drives.x1, drives.y1, drives.x2, drives.y2], 2)
    order = np.lexsort(ends)
    is_new = np.diff(ends[:, order], axis=1, prepend=np.nan).any(axis=0)
    row = np.cumsum(is_new) - 1
    x1, y1, x2, y2 = ends[:, order[is_new]]
    empty = np.bincount(row[drives.state[order] == State.DRIVING_EMPTY], minlength=len(x1))
    return Traffic(np.full(len(x1), -1), x1, y1, x2, y2, np.bincount(row), empty)


def _cell_by_cell(drives: Stretches, cell_m: float) -> Stretches:
    """Runs of different lengths share cells, so they are counted step by step."""
    cells = np.maximum(np.abs(drives.x2 - drives.x1), np.abs(drives.y2 - drives.y1)) / cell_m
    counts = np.where(np.abs(cells - np.rint(cells)) * cell_m < NEAR_M, np.rint(cells), 1).astype(np.int64).clip(1)
    rows = np.repeat(np.arange(len(drives)), counts)
    step = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
    return drives.take(rows).part(step / counts[rows], (step + 1) / counts[rows])


def _on_roads(roads: Roads, lines: Traffic) -> Traffic:
    """A line may run along several roads or a part of one. Those that it only crosses or touches do not count."""
    line, road = shapely.STRtree(_shapes(roads)).query(_shapes(lines), "dwithin", NEAR_M)
    # Points as complex numbers, turned so that the road runs east from the origin.
    origin = (roads.x1 + 1j * roads.y1)[road]
    course = (roads.x2 + 1j * roads.y2)[road] - origin
    turn = np.exp(-1j * np.angle(course))
    begin, end = (((x + 1j * y)[line] - origin) * turn for x, y in ((lines.x1, lines.y1), (lines.x2, lines.y2)))
    along = end.real - begin.real
    slope = (end.imag - begin.imag) / np.where(along == 0, 1, along)
    first, last = np.clip([begin.real, end.real], 0, np.abs(course))
    aside_m = np.abs(begin.imag + slope * (np.array([first, last]) - begin.real)).max(axis=0)
    driven_m = np.where(roads.one_way[road], last - first, np.abs(last - first))
    kept = (aside_m < NEAR_M) & (driven_m > 2 * NEAR_M)

    passes, empty = (
        np.bincount(road[kept], counts[line[kept]], len(roads)).astype(np.int64)
        for counts in (lines.passes, lines.empty_passes)
    )
    every = Traffic(np.arange(len(roads)), roads.x1, roads.y1, roads.x2, roads.y2, passes, empty)
    return every.take(np.flatnonzero(passes))


def _shapes(lines: Roads | Traffic) -> np.ndarray:
    return np.asarray(shapely.linestrings(np.column_stack([lines.x1, lines.y1, lines.x2, lines.y2]).reshape(-1, 2, 2)))
