"""Rule 6 for a loader with a calendar: each trip with its visit, and the drive home, lie in one working period."""

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.rules.tolerances import TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.validation.faults import Faults
from planning.engine.validation.replay import Replay


def next_stretch(scenario: Scenario, loader: Ints, from_s: Floats, length_s: Floats, leeway_s: float) -> Floats:
    """The soonest start from `from_s` on of so much work in one period, or inf. `leeway_s` widens the periods."""
    calendar, from_s, length_s = np.broadcast_arrays(scenario.loaders.calendar[loader], from_s, length_s)
    start_s = np.array(from_s, dtype=float)
    for number in np.unique(calendar[calendar >= 0]):
        rows, own = calendar == number, scenario.periods.calendar == number
        begin_s, end_s = scenario.periods.begin_s[own], scenario.periods.end_s[own] + leeway_s
        begin_s = np.where(begin_s > 0, begin_s - leeway_s, 0.0)
        soonest_s, needed_s, found_s = from_s[rows], length_s[rows], np.full(rows.sum(), np.inf)
        period = np.searchsorted(end_s, soonest_s + needed_s)
        left = np.flatnonzero(needed_s <= (end_s - begin_s).max(initial=-1))
        while len(left := left[period[left] < len(end_s)]):
            fits = begin_s[period[left]] + needed_s[left] <= end_s[period[left]]
            found_s[left[fits]] = np.maximum(soonest_s[left], begin_s[period[left]])[fits]
            left = left[~fits]
            period[left] += 1
        start_s[rows] = found_s
    return start_s


def trips_in_periods(replay: Replay) -> Faults:
    scenario, tasks = replay.scenario, replay.plan.tasks
    from_s = np.where(replay.arrives, tasks.depart_s, tasks.seconds - replay.drive_m / replay.speed_m_s)
    until_s = tasks.seconds.copy()
    until_s[replay.arrives] = tasks.seconds[replay.leaves]
    rows = np.flatnonzero((replay.arrives | replay.ends) & np.isfinite(from_s))  # the others break rule 1
    start_s = next_stretch(scenario, tasks.loader[rows], from_s[rows], (until_s - from_s)[rows], TOLERANCE_S)
    off = np.zeros(len(tasks), dtype=bool)
    off[rows] = start_s > np.maximum(from_s[rows], 0)
    yield from replay.open_where(
        "rule 6 (calendar)",
        off,
        lambda row: (
            f"works from {from_s[row]:.3f} s until {until_s[row]:.3f} s, which is not within one period of "
            f"{scenario.calendars[scenario.loaders.calendar[tasks.loader[row]]]}"
        ),
    )
