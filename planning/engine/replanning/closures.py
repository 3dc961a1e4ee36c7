"""Closures of roads and loaders, as roads and calendars that the rest of the engine knows."""

from dataclasses import replace

import numpy as np

from planning.engine.rules.calendars import Calendar
from planning.engine.scenario import Flags, Floats, Periods, Roads, Scenario

GAP_M = 0.05  # roads join to the centimetre


def with_barriers(scenario: Scenario, at_s: float) -> Scenario:
    """A road that is closed now or later is barred at its middle. Each half is a dead end that runs both ways."""
    closures, roads = scenario.closures, scenario.roads
    closed = np.unique(closures.road[(closures.road >= 0) & (closures.until_s > at_s)])
    if not len(closed):
        return scenario
    rows = np.sort(np.append(np.arange(len(roads)), closed))
    x1, y1, x2, y2, one_way = (column[rows] for column in vars(roads).values())
    first = np.searchsorted(rows, closed)
    share = 0.5 - np.minimum(0.5, GAP_M / np.maximum(np.hypot(x2 - x1, y2 - y1)[first], 1e-9))
    for near, far in ((x1, x2), (y1, y2)):
        step = (far - near)[first] * share
        far[first], near[first + 1] = near[first] + step, far[first + 1] - step
    one_way[first] = one_way[first + 1] = False
    return replace(scenario, roads=Roads(x1, y1, x2, y2, one_way))


def back_s(scenario: Scenario, at_s: float) -> Floats:
    """Per loader, the first moment from `at_s` on at which it is not closed."""
    closures, moments = scenario.closures, np.full(len(scenario.loaders), float(at_s))
    for row in np.argsort(closures.from_s, kind="stable"):
        if (loader := closures.loader[row]) >= 0 and closures.from_s[row] <= moments[loader]:
            moments[loader] = max(moments[loader], closures.until_s[row])
    return moments


def with_time_off(scenario: Scenario, at_s: float, out: Flags) -> Scenario:
    """A loader with a closure still to come gets a calendar of its own, and those that are `out` an empty one."""
    closures, loaders = scenario.closures, scenario.loaders
    coming = (closures.loader >= 0) & (closures.from_s > at_s)
    if not coming.any() and not out.any():
        return scenario
    calendars, names, numbers, rows = Calendar.all_of(scenario), list(scenario.calendars), loaders.calendar.copy(), []
    for loader in np.unique(closures.loader[coming]).tolist():
        spans = calendars[numbers[loader]].periods[["begin_s", "end_s"]].tolist()
        for row in np.flatnonzero(coming & (closures.loader == loader)):
            off_s, on_s = closures.from_s[row], closures.until_s[row]
            cut = (half for begin, end in spans for half in ((begin, min(end, off_s)), (max(begin, on_s), end)))
            spans = [(begin, end) for begin, end in cut if begin < end]
        rows += [(len(names), *span) for span in spans]
        numbers[loader] = len(names)
        names.append(f"{loaders.code[loader]}#closures")
    numbers[out] = len(names)
    names.append("#out")
    periods = scenario.periods.followed_by(Periods.of(rows))
    return replace(scenario, calendars=tuple(names), periods=periods, loaders=replace(loaders, calendar=numbers))
