"""A loader makes each trip together with its visit, and its drive home, inside one period of its calendar.

The kernels take one calendar's periods. A line is described by `leg_s`, the time from the dock before to its own,
and `way_s`, the time between its dock and its entrance. A leg of 0 behind an apron continues the visit before, unless
a break parts the two. The drive home is a trip to a line that has no way in and handles nothing.
"""

import math

import numpy as np

from planning.engine.jit import inline, inner
from planning.engine.rules.calendars import HAIR_S, Table, all_periods, period_at
from planning.engine.scenario import Flags, Floats, Ints, Scenario

ROUNDED_S = 0.005  # by so much, times that were rounded for a plan may overrun a period
SPLIT_SHARE = 0.25  # of a usual period: a load that takes longer to handle may be cut down to fit


@inline
def first_period(periods: Table, from_s: float, length_s: float) -> int:
    """The first period that holds a stretch of this length from `from_s` on; their count if there is none."""
    row = period_at(periods, from_s + length_s - HAIR_S)
    while row < len(periods) and periods[row].begin_s + length_s > periods[row].end_s + HAIR_S:
        row += 1
    return row


@inline
def first_fit(periods: Table, from_s: float, length_s: float) -> float:
    """The soonest start, from `from_s` on, of a stretch without a break. inf: there is none."""
    row = first_period(periods, from_s, length_s)
    return max(from_s, periods[row].begin_s) if row < len(periods) else math.inf


@inline
def last_period(periods: Table, by_s: float, length_s: float) -> int:
    """The last period that holds a stretch of this length which starts by `by_s`; -1 if there is none."""
    row = min(period_at(periods, by_s + HAIR_S), len(periods) - 1)
    while row >= 0 and periods[row].begin_s > min(by_s, periods[row].end_s - length_s) + HAIR_S:
        row -= 1
    return row


@inner
def begin_after(
    periods: Table, done_s: float, way_out_s: float, leg_s: float, way_s: float, open_s: float, service_s: float
) -> float:
    """The soonest that a line begins, when the one before is done at `done_s` and `way_out_s` from its entrance."""
    if leg_s == 0 and way_s > 0 and done_s < math.inf:
        begin_s = max(done_s, open_s)
        if first_fit(periods, done_s, begin_s - done_s + service_s + way_s) == done_s:
            return begin_s
        leg_s = 2 * way_s
    lead_s = leg_s - way_out_s
    return first_fit(periods, max(done_s + way_out_s, open_s - lead_s), lead_s + service_s + way_s) + lead_s


@inline
def done_by(
    periods: Table, row: int, latest_s: float, way_out_s: float, leg_s: float, way_s: float, service_s: float
) -> tuple[float, int]:
    """The last `done_s` for which `begin_after` is no later than `latest_s`, or -inf.

    For a pass backwards along a route, it takes and returns the period that the line would lie in; -1 if not known.
    """
    lead_s = leg_s - way_out_s if leg_s > 0 else way_s
    by_s, length_s = latest_s - lead_s, lead_s + service_s + way_s
    if row < 0 or periods[row].begin_s > by_s or by_s + length_s > periods[row].end_s:
        row = last_period(periods, by_s, length_s)
    return (min(by_s, periods[row].end_s - length_s) + lead_s - leg_s if row >= 0 else -math.inf), row


class WorkingTime:
    """The fleet's calendars. Loader k has the `periods` from `first[k]` up to `end[k]`; without a calendar, one."""

    def __init__(self, scenario: Scenario) -> None:
        self.calendar = scenario.loaders.calendar
        self.periods, bounds = all_periods(scenario)
        self.first, self.end = bounds[self.calendar + 1], bounds[self.calendar + 2]
        self.has_breaks: Flags = self.calendar >= 0
        length_s = self.periods["end_s"] - self.periods["begin_s"]
        usual_s = [np.quantile(s, 0.5, method="lower") if len(s) else np.inf for s in np.split(length_s, bounds[1:-1])]
        self.split_s: Floats = SPLIT_SHARE * np.array(usual_s)[self.calendar + 1]

    def of(self, loader: int) -> Table:
        return self.periods[self.first[loader] : self.end[loader]]

    def since(self, loaders: Ints, from_s: Floats, until_s: Floats) -> Floats:
        """Per stretch of a plan, the begin of the working period that holds it; inf if none does."""
        begin_s = np.zeros(len(loaders))
        for calendar in np.unique(self.calendar[self.has_breaks]):
            rows = np.flatnonzero(self.calendar[loaders] == calendar)
            periods = self.of(int(np.argmax(self.calendar == calendar)))
            begin_s[rows] = np.append(periods["begin_s"], np.inf)[
                periods["end_s"].searchsorted(until_s[rows] - ROUNDED_S)
            ]
        return np.where(begin_s <= from_s + ROUNDED_S, begin_s, np.inf)

    def sets_out_s(self, loaders: Ints, free_s: Floats, drive_s: Floats) -> Floats:
        """When each of the loaders starts a drive for which it is free from `free_s` on; inf if it never can."""
        start_s = free_s.copy()
        for row in np.flatnonzero(self.has_breaks[loaders]):
            periods = self.of(loaders[row])
            starts_s = np.maximum(periods["begin_s"], free_s[row])
            start_s[row] = starts_s[starts_s + drive_s[row] <= periods["end_s"] + ROUNDED_S].min(initial=np.inf)
        return start_s
