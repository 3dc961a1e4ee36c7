"""How much of a stretch of time a calendar works, and when it does not."""

import numpy as np

from planning.engine.scenario import Floats, Ints, Scenario


def time_off(scenario: Scenario, calendar: int, until_s: float) -> tuple[Floats, Floats]:
    """The beginnings and ends of what lies between a calendar's periods, from the start up to `until_s`."""
    periods = scenario.periods
    own = periods.calendar == calendar
    begin_s = np.append(0, periods.end_s[own])
    end_s = np.minimum(np.append(periods.begin_s[own], np.inf), until_s)
    return begin_s[begin_s < end_s], end_s[begin_s < end_s]


def worked_s(scenario: Scenario, calendar: Ints, until_s: Floats) -> Floats:
    """The working time of each calendar from the start up to each moment. Calendar -1 always works."""
    worked = until_s.astype(np.float64)
    for number in np.unique(calendar[calendar >= 0]).tolist():
        rows = calendar == number
        begin_s, end_s = time_off(scenario, number, until_s[rows].max())
        if len(begin_s):
            off_s = np.cumsum(end_s - begin_s)
            edges = np.column_stack([begin_s, end_s]).ravel()
            worked[rows] -= np.interp(until_s[rows], edges, np.column_stack([off_s - (end_s - begin_s), off_s]).ravel())
    return worked
