"""A drive goes round the roads that are closed at any time during it, or waits until they open, whichever is sooner.

All else in the rules takes the ways as open, which is a lower bound. Only the timing of a route comes here.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inline, inner, kernel
from planning.engine.records import NONE, Record, Table
from planning.engine.rules.tolerances import ROUNDING_S
from planning.engine.rules.travel import drive_s
from planning.engine.rules.working_time import WorkingTime, first_fit
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain, terrain_of
from planning.engine.terrain.ways import CLOSED, Ways, distance

BARRIER_M = 0.05  # roads join to the centimetre
MOST_COPIES = 6  # of the roads. While a later set of them is closed, drives go round all that are ever closed


class Drive(NamedTuple):
    depart_s: float
    metres: float


def terrain_from(scenario: Scenario, at_s: float) -> Terrain:
    """For drives from `at_s` on. Roads that are closed for good by then are no part of it."""
    closures = scenario.closures
    closures = closures.take(np.flatnonzero((closures.road >= 0) & (closures.until_s > at_s)))
    gone = frozenset(closures.road[(closures.from_s <= at_s) & np.isinf(closures.until_s)].tolist())
    spans = []
    for from_s, until_s in pairwise(np.unique([at_s, *closures.from_s, *closures.until_s]).tolist()):
        closed = frozenset(closures.road[(closures.from_s <= from_s) & (closures.until_s >= until_s)].tolist())
        if from_s >= at_s and closed - gone:
            spans.append((from_s, until_s, closed))
    ever = frozenset(closures.road.tolist())
    sets = [*list(dict.fromkeys(closed for _, _, closed in spans if closed != ever))[: MOST_COPIES - 1], ever]
    lasting, *copies = (with_barriers(scenario, np.array(sorted(roads), np.int64)) for roads in (gone, *sets))
    if not spans:
        return terrain_of(lasting)
    terrain = terrain_of(lasting, [version.roads for version in copies])
    first = {closed: number * terrain.size for number, closed in enumerate(sets, 1)}
    rows = [(from_s, until_s, first.get(closed, first[ever]), first[ever]) for from_s, until_s, closed in spans]
    return terrain.with_closures(np.array(rows, CLOSED))


def with_barriers(scenario: Scenario, closed: Ints) -> Scenario:
    """These roads are barred at their middle. Each half is a dead end that runs both ways."""
    roads, closed = scenario.roads, np.unique(closed)
    if not len(closed):
        return scenario
    halved = roads.take(rows := np.sort(np.append(np.arange(len(roads)), closed)))
    x1, y1, x2, y2 = (column.copy() for column in (halved.x1, halved.y1, halved.x2, halved.y2))
    first = np.searchsorted(rows, closed)
    share = 0.5 - np.minimum(0.5, BARRIER_M / np.maximum(np.hypot(x2 - x1, y2 - y1)[first], 1e-9))
    for near, far in ((x1, x2), (y1, y2)):
        step = (far - near)[first] * share
        far[first], near[first + 1] = near[first] + step, far[first + 1] - step
    one_way = halved.one_way & ~np.isin(rows, closed)
    return replace(scenario, roads=replace(halved, x1=x1, y1=y1, x2=x2, y2=y2, one_way=one_way))


@inline
def may_detour(ways: Ways, a: int, b: int) -> bool:
    """Whether a closure could bear on the step between two places."""
    return len(ways.closed) > 0 and b != NONE and b != a


@inline
def _copy_during(ways: Ways, copy: int, from_s: float, until_s: float) -> int:
    """The copy of the roads that is open throughout a span, and has no more of them than `copy`."""
    for span in ways.closed:
        if span.from_s < until_s and span.until_s > from_s:
            copy = span.copy if copy in (0, span.copy) else span.last_copy
    return copy


@inner
def soonest_drive(periods: Table, ways: Ways, loader: Record, a: int, b: int, from_s: float, slack_s: float) -> Drive:
    """The drive between two places that arrives first. `periods` are the loader's own. It may never set out."""
    open_m = distance(ways, a, b)
    best, best_s, row = Drive(math.inf, open_m), math.inf, 0
    while from_s + drive_s(loader, open_m) < best_s:
        metres, copy, depart_s = open_m, 0, first_fit(periods, from_s, drive_s(loader, open_m))
        while depart_s < math.inf:
            needed = _copy_during(ways, copy, depart_s + slack_s, depart_s + drive_s(loader, metres) - slack_s)
            if needed == copy:
                break
            metres, copy = max(metres, distance(ways, a + needed, b + needed)), needed
            depart_s = first_fit(periods, from_s, drive_s(loader, metres))
        if depart_s + drive_s(loader, metres) < best_s:
            best, best_s = Drive(depart_s, metres), depart_s + drive_s(loader, metres)
        while row < len(ways.closed) and ways.closed[row].until_s <= from_s:
            row += 1
        from_s = ways.closed[row].until_s if row < len(ways.closed) else math.inf
    return best


@inner
def drive_for(periods: Table, ways: Ways, loader: Record, a: int, b: int, free_s: float, arrive_s: float) -> Drive:
    """The drive that ends at `arrive_s`, if one can that sets out from `free_s` on. Else the soonest."""
    metres, copy = distance(ways, a, b), 0
    while True:
        depart_s = arrive_s - drive_s(loader, metres)
        if depart_s < free_s - ROUNDING_S:
            return soonest_drive(periods, ways, loader, a, b, free_s - ROUNDING_S / 5, ROUNDING_S)
        needed = _copy_during(ways, copy, depart_s + ROUNDING_S, arrive_s - ROUNDING_S)
        if needed == copy:
            return Drive(depart_s, metres)
        metres, copy = max(metres, distance(ways, a + needed, b + needed)), needed


@kernel
def _drive_all(periods: Table, ways: Ways, fleet: Table, legs: Ints, times: Floats, drives: Floats) -> None:
    for row in range(len(legs)):
        loader, a, b = fleet[legs[row, 0]], legs[row, 1], legs[row, 2]
        own = periods[loader.first_period : loader.end_period]
        drives[0, row], drives[1, row] = drive_for(own, ways, loader, a, b, times[row, 0], times[row, 1])


def drives(
    time: WorkingTime, terrain: Terrain, loader: Ints, a: Ints, b: Ints, free_s: Floats, arrive_s: Floats | None = None
) -> tuple[Floats, Floats]:
    """`drive_for` of many, or with no arrivals the soonest: when each sets out, and its metres."""
    found, wished_s = np.empty((2, len(loader))), np.full(len(loader), -math.inf) if arrive_s is None else arrive_s
    legs, times = np.column_stack([loader, a, b]), np.column_stack([free_s, wished_s])
    _drive_all(time.periods, terrain.ways(), time.loaders(), legs, times, found)
    return found[0], found[1]
