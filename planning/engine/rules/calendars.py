"""Sums with working time. Kernels pass one calendar's periods; Python uses a `Calendar`."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning.engine.jit import inline, inner, kernel
from planning.engine.scenario import Floats, Ints, Scenario

Table = NDArray[Any]
PERIOD = np.dtype([("begin_s", "f8"), ("end_s", "f8"), ("worked_s", "f8")])  # worked_s: in all periods before
HAIR_S = 1e-6  # work that overruns a period by less still ends in it


def period_table(begin_s: Floats, end_s: Floats) -> Table:
    table = np.zeros(len(begin_s), PERIOD)
    table["begin_s"], table["end_s"] = begin_s, end_s
    table["worked_s"][1:] = np.cumsum((end_s - begin_s)[:-1])
    return table


def all_periods(scenario: Scenario) -> tuple[Table, Ints]:
    """One table, in which calendar c has the rows from `first[c + 1]` up to `first[c + 2]`. -1 always works."""
    periods = scenario.periods
    bounds = np.searchsorted(periods.calendar, np.arange(len(scenario.calendars) + 1))
    tables = [period_table(np.zeros(1), np.full(1, np.inf))]
    tables += [period_table(periods.begin_s[a:b], periods.end_s[a:b]) for a, b in pairwise(bounds)]
    return np.concatenate(tables), np.append(0, bounds + 1)


@inline
def period_at(periods: Table, at_s: float) -> int:
    """The first period that ends after `at_s`; their count if there is none."""
    low, high = 0, len(periods)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if periods[middle].end_s <= at_s else (low, middle)
    return low


@inline
def _period_of_work(periods: Table, worked_s: float) -> int:
    """The last period before which at most so much is worked; -1 if there is none."""
    low, high = 0, len(periods)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if periods[middle].worked_s <= worked_s else (low, middle)
    return low - 1


@inner
def span_from(periods: Table, ready_s: float, work_s: float) -> tuple[float, float]:
    """The start and end of work that begins as soon as it can, and pauses outside working time. inf: never."""
    row = period_at(periods, ready_s + HAIR_S)
    if row == len(periods):
        return math.inf, math.inf
    start_s = max(ready_s, periods[row].begin_s)
    if start_s + work_s <= periods[row].end_s + HAIR_S:
        return start_s, start_s + work_s
    total_s = periods[row].worked_s + (start_s - periods[row].begin_s) + work_s
    last = periods[_period_of_work(periods, total_s - HAIR_S)]
    end_s = last.begin_s + (total_s - last.worked_s)
    return (start_s, end_s) if end_s <= last.end_s + HAIR_S else (math.inf, math.inf)


@inner
def latest_start(periods: Table, end_by_s: float, work_s: float) -> float:
    """The last moment from which `span_from` ends by `end_by_s`. -inf: there is none."""
    if not len(periods):
        return -math.inf
    row = min(period_at(periods, end_by_s), len(periods) - 1)
    period = periods[row]
    if period.begin_s <= end_by_s - work_s and end_by_s < period.end_s - 1e3 * HAIR_S:
        return end_by_s - work_s
    # Work of no length must still begin inside a period, and not at its end.
    total_s = period.worked_s + min(max(end_by_s, period.begin_s), period.end_s) - period.begin_s
    total_s -= max(work_s, 1e3 * HAIR_S)
    row = _period_of_work(periods, total_s + HAIR_S)
    return -math.inf if row < 0 else periods[row].begin_s + max(0.0, total_s - periods[row].worked_s)


@kernel
def _forwards(periods: Table, ready_s: float, work_s: float) -> tuple[float, float]:
    return span_from(periods, ready_s, work_s)


@kernel
def _backwards(periods: Table, end_by_s: float, work_s: float) -> float:
    return latest_start(periods, end_by_s, work_s)


class Calendar:
    def __init__(self, periods: Table) -> None:
        self.periods = periods

    @classmethod
    def all_of(cls, scenario: Scenario) -> list["Calendar"]:
        """By number. The last one always works, so that -1 finds it."""
        table, first = all_periods(scenario)
        always, *others = (cls(table[a:b]) for a, b in pairwise(first))
        return [*others, always]

    def span_from(self, ready_s: float, work_s: float) -> tuple[float, float]:
        return _forwards(self.periods, float(ready_s), float(work_s))

    def latest_start(self, end_by_s: float, work_s: float) -> float:
        return _backwards(self.periods, float(end_by_s), float(work_s))
