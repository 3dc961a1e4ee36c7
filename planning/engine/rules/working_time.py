"""When a loader works. It makes each trip together with its visit, and its drive home, inside one period."""

import math
from collections import defaultdict

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.jit import inline
from planning.engine.records import Table, record
from planning.engine.rules.calendars import Calendars, TimeOff, period_at
from planning.engine.rules.load import LOAD
from planning.engine.rules.tolerances import EPSILON_S, ROUNDING_S
from planning.engine.rules.travel import Profiles
from planning.engine.scenario import Scenario

SPLIT_SHARE = 0.25  # of a usual period: a load that takes longer to handle may be cut down to fit
# A loader as the rules read it. It works in the periods from `first_period` up to `end_period`.
LOADER = record("tare_kg pace", "first_period end_period", "has_breaks", capacity=LOAD)


@inline
def first_period(periods: Table, from_s: float, length_s: float) -> int:
    """The first period that holds a stretch of this length from `from_s` on; their count if there is none."""
    row = period_at(periods, from_s + length_s - EPSILON_S)
    while row < len(periods) and periods[row].begin_s + length_s > periods[row].end_s + EPSILON_S:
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
    row = min(period_at(periods, by_s + EPSILON_S), len(periods) - 1)
    while row >= 0 and periods[row].begin_s > min(by_s, periods[row].end_s - length_s) + EPSILON_S:
        row -= 1
    return row


@inline
def next_break_s(periods: Table, done_s: float) -> float:
    """The end of the period in which work is done at that time."""
    row = period_at(periods, done_s - 2 * EPSILON_S)
    return periods[row].end_s if row < len(periods) else math.inf


def back_s(scenario: Scenario, at_s: float) -> Floats:
    """Per loader, the first moment from `at_s` on at which it is not closed."""
    closures, moments = scenario.closures, np.full(len(scenario.loaders), float(at_s))
    for row in np.argsort(closures.from_s, kind="stable"):
        if (loader := closures.loader[row]) >= 0 and closures.from_s[row] <= moments[loader]:
            moments[loader] = max(moments[loader], closures.until_s[row])
    return moments


class WorkingTime(Calendars):
    """The fleet's calendars, less the closures that are still to come."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario, scenario.loaders.calendar, _time_off(scenario))
        self.scenario = scenario
        self.has_breaks: Flags = self.number > 0
        lengths_s = (calendar.periods["end_s"] - calendar.periods["begin_s"] for calendar in self.numbered)
        usual_s = [np.quantile(length_s, 0.5, method="lower") if len(length_s) else np.inf for length_s in lengths_s]
        self.split_s: Floats = SPLIT_SHARE * np.array(usual_s)[self.number]

    def loaders(self) -> Table:
        loaders = self.scenario.loaders
        table = np.zeros(len(loaders), LOADER)
        table["tare_kg"], table["capacity"] = loaders.tare_kg, loaders.capacity
        table["pace"] = Profiles.of(self.scenario, np.arange(len(loaders))).pace
        table["first_period"], table["end_period"], table["has_breaks"] = self.first, self.end, self.has_breaks
        return table

    def since(self, loaders: Ints, from_s: Floats, until_s: Floats) -> Floats:
        """Per stretch of a plan, the begin of the working period that holds it; inf if none does."""
        begin_s = np.zeros(len(loaders))
        for number in np.unique(self.number[self.has_breaks]):
            rows, periods = np.flatnonzero(self.number[loaders] == number), self.numbered[number].periods
            period = periods["end_s"].searchsorted(until_s[rows] - ROUNDING_S)
            begin_s[rows] = np.append(periods["begin_s"], np.inf)[period]
        return np.where(begin_s <= from_s + ROUNDING_S, begin_s, np.inf)

    def sets_out_s(self, loaders: Ints, free_s: Floats, drive_s: Floats) -> Floats:
        """When each of the loaders starts a drive for which it is free from `free_s` on; inf if it never can."""
        start_s = free_s.copy()
        for row in np.flatnonzero(self.has_breaks[loaders]):
            periods = self.of(loaders[row]).periods
            starts_s = np.maximum(periods["begin_s"], free_s[row])
            start_s[row] = starts_s[starts_s + drive_s[row] <= periods["end_s"] + ROUNDING_S].min(initial=np.inf)
        return start_s


def _time_off(scenario: Scenario) -> TimeOff:
    """A closure that has begun is part of the outset: the loader is free later, or its shift is over."""
    closures, at_s = scenario.closures, scenario.outset.at_s
    off: dict[int, tuple[tuple[float, float], ...]] = defaultdict(tuple)
    for row in np.flatnonzero((closures.loader >= 0) & (closures.from_s > at_s)):
        off[int(closures.loader[row])] += ((closures.from_s[row], closures.until_s[row]),)
    over = np.flatnonzero(scenario.loaders.until_s < at_s).tolist() if scenario.under_way else []
    return off | dict.fromkeys(over, ((0.0, math.inf),))
