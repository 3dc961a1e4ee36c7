"""Sums with working time, for work that may pause. Kernels pass one calendar's periods; Python uses a `Calendar`."""

import math
from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inline, inner, kernel
from planning.engine.records import Table, group_starts
from planning.engine.rules.tolerances import EPSILON_S
from planning.engine.scenario import Scenario

TimeOff = Mapping[int, tuple[tuple[float, float], ...]]  # by owner: from when until when
PERIOD = np.dtype([("begin_s", "f8"), ("end_s", "f8"), ("worked_s", "f8")])  # worked_s: in all periods before


def period_table(begin_s: Floats, end_s: Floats) -> Table:
    table = np.zeros(len(begin_s), PERIOD)
    table["begin_s"], table["end_s"] = begin_s, end_s
    table["worked_s"][1:] = np.cumsum((end_s - begin_s)[:-1])
    return table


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
    row = period_at(periods, ready_s + EPSILON_S)
    if row == len(periods):
        return math.inf, math.inf
    start_s = max(ready_s, periods[row].begin_s)
    if start_s + work_s <= periods[row].end_s + EPSILON_S:
        return start_s, start_s + work_s
    total_s = periods[row].worked_s + (start_s - periods[row].begin_s) + work_s
    last = periods[_period_of_work(periods, total_s - EPSILON_S)]
    end_s = last.begin_s + (total_s - last.worked_s)
    return (start_s, end_s) if end_s <= last.end_s + EPSILON_S else (math.inf, math.inf)


@inner
def latest_start(periods: Table, end_by_s: float, work_s: float) -> float:
    """The last moment from which `span_from` ends by `end_by_s`. -inf: there is none."""
    if not len(periods):
        return -math.inf
    row = min(period_at(periods, end_by_s), len(periods) - 1)
    period = periods[row]
    if period.begin_s <= end_by_s - work_s and end_by_s < period.end_s - 1e3 * EPSILON_S:
        return end_by_s - work_s
    # Work of no length must still begin inside a period, and not at its end.
    total_s = period.worked_s + min(max(end_by_s, period.begin_s), period.end_s) - period.begin_s
    total_s -= max(work_s, 1e3 * EPSILON_S)
    row = _period_of_work(periods, total_s + EPSILON_S)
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

    def span_from(self, ready_s: float, work_s: float) -> tuple[float, float]:
        return _forwards(self.periods, float(ready_s), float(work_s))

    def latest_start(self, end_by_s: float, work_s: float) -> float:
        return _backwards(self.periods, float(end_by_s), float(work_s))

    def without(self, spans: tuple[tuple[float, float], ...]) -> "Calendar":
        begin_s, end_s = self.periods["begin_s"], self.periods["end_s"]
        for off_s, on_s in spans:
            begin_s = np.column_stack([begin_s, np.maximum(begin_s, on_s)]).ravel()
            end_s = np.column_stack([np.minimum(end_s, off_s), end_s]).ravel()
            begin_s, end_s = begin_s[begin_s < end_s], end_s[begin_s < end_s]
        return Calendar(period_table(begin_s, end_s))


class Calendars:
    """The working time of some owners: each one's `calendar` of the scenario, or -1, less its time off.

    Owner k has the `periods` from `first[k]` up to `end[k]`, which are `numbered[number[k]]`. Number 0 always works.
    """

    def __init__(self, scenario: Scenario, calendar: Ints, time_off: TimeOff) -> None:
        periods, self.number = scenario.periods, calendar + 1
        self.numbered = [Calendar(period_table(np.zeros(1), np.full(1, np.inf)))]
        for first, end in pairwise(group_starts(periods.calendar, len(scenario.calendars))):
            self.numbered.append(Calendar(period_table(periods.begin_s[first:end], periods.end_s[first:end])))
        known: dict[object, int] = {}
        for owner, spans in time_off.items():
            if (key := (self.number[owner], spans)) not in known:
                known[key] = len(self.numbered)
                self.numbered.append(self.of(owner).without(spans))
            self.number[owner] = known[key]
        self.periods = np.concatenate([one.periods for one in self.numbered])
        self.first_period = np.cumsum([0, *(len(one.periods) for one in self.numbered)])  # by number, and one more
        self.first, self.end = self.first_period[self.number], self.first_period[self.number + 1]

    def of(self, owner: int) -> Calendar:
        return self.numbered[self.number[owner]]


def centre_calendars(scenario: Scenario) -> Calendars:
    """Per location, when it can do operations: by its calendar, once those that are under way have ended."""
    free_s, centres = scenario.outset.centre_free_s, np.unique(scenario.capabilities.work_centre).tolist()
    busy = {centre: ((0.0, float(free_s[centre])),) for centre in centres} if len(free_s) else {}
    return Calendars(scenario, scenario.locations.calendar, busy)
