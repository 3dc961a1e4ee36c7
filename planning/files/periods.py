"""From calendars as they are written, by week and date on the plant's clock, to periods in seconds from the start.

Times on the clock are counted here as seconds since 00:00 of 1 January 1970 on that clock, so that every day has
86,400 of them. They become real seconds last.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from planning.engine.scenario import NO_PERIODS, Flags, Floats, Ints, Periods
from plant.tables import TABLES, Dataset, Kind
from plant.tables.hours import DAY_S, weekdays, working_spans

AHEAD_DAYS = 731  # two years past the last date that the scenario names
MOST_DAYS = 3653  # but no more than ten years past its start

Row = Mapping[str, Any]
NO_SPANS = np.zeros((0, 3), np.int64)  # each is its day, and its begin and end on the clock


def build_periods(dataset: Dataset) -> Periods:
    codes = dataset.tables["calendars"]["code"]
    if not codes:
        return NO_PERIODS
    start = dataset.settings["start"]
    today, named = _number(start.astimezone(dataset.zone).date()), _last_named_day(dataset)
    days = np.arange(today - 1, min(max(named, today) + AHEAD_DAYS, today + MOST_DAYS) + 1)  # last night's shift too
    clock = _Clock(dataset.zone, days)
    shifts, special = _by_calendar(dataset.rows("shifts")), _by_calendar(dataset.rows("special_days"))
    is_common, common = _special_spans(special[None], days)
    tables = []
    for number, code in enumerate(codes):
        is_own, own = _special_spans(special[code], days)
        usual = days[~(is_common | is_own)]
        spans = np.concatenate([own, common[~is_own[common[:, 0] - days[0]]], _weekly_spans(shifts[code], usual)])
        begin_s, end_s = _joined(*np.maximum(clock.timestamps(spans[:, 1:]) - start.timestamp(), 0).T)
        is_settled = all(_number(_last_date(row)) < days[-2] for row in (*special[None], *special[code]))
        if is_settled and _never_stops(shifts[code]):
            end_s[-1] = np.inf
        tables.append((np.full(len(begin_s), number), begin_s, end_s))
    return Periods(*map(np.concatenate, zip(*tables, strict=True)))


def _number(day: date) -> int:
    return (day - date(1970, 1, 1)).days


def _last_date(special_day: Row) -> date:
    return special_day["last_date"] or special_day["date"]


def _last_named_day(dataset: Dataset) -> int:
    last = [
        max(filter(None, columns[column.name]), default=None)
        for name, columns in dataset.tables.items()
        for column in TABLES[name].columns
        if column.kind in (Kind.TIME, Kind.DATE)
    ]
    dates = (at.astimezone(dataset.zone).date() if isinstance(at, datetime) else at for at in last if at)
    return max(map(_number, dates), default=0)


def _by_calendar(rows: Iterable[Row]) -> defaultdict[str | None, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["calendar"]].append(row)
    return groups


def _on_its_weekdays(row: Row, days: Ints) -> Ints:
    is_named = np.zeros(7, np.bool_)
    is_named[list(weekdays(row["days"]))] = True
    return days[is_named[(days + 3) % 7]]  # day 0 was a Thursday


def _spans(row: Row, days: Ints) -> Ints:
    worked = working_spans(row["begin"], row["end"], row["breaks"]) if row["begin"] else []
    return np.concatenate([NO_SPANS, *(np.c_[days, days * DAY_S + begin, days * DAY_S + end] for begin, end in worked)])


def _weekly_spans(shifts: list[Row], days: Ints) -> Ints:
    return np.concatenate([NO_SPANS, *(_spans(row, _on_its_weekdays(row, days)) for row in shifts)])


def _special_spans(rows: list[Row], days: Ints) -> tuple[Flags, Ints]:
    """Which days these rows govern, and what is worked on them. A shorter run of dates overrules a longer one."""
    shortest, spans = np.full(len(days), np.inf), [NO_SPANS]
    for row in sorted(rows, key=lambda row: _last_date(row) - row["date"]):
        first, last = _number(row["date"]), _number(_last_date(row))
        covered = _on_its_weekdays(row, np.arange(max(first, days[0]), min(last, days[-1]) + 1))
        covered = covered[shortest[covered - days[0]] >= last - first]
        shortest[covered - days[0]] = last - first
        spans.append(_spans(row, covered))
    return np.isfinite(shortest), np.concatenate(spans)


def _joined(begin_s: Floats, end_s: Floats) -> tuple[Floats, Floats]:
    """The same time as periods in order, which are not empty and neither overlap nor touch."""
    order = np.flatnonzero(begin_s < end_s)
    order = order[np.argsort(begin_s[order], kind="stable")]
    begin_s, end_s = begin_s[order], np.maximum.accumulate(end_s[order])
    is_first = begin_s > np.append(-np.inf, end_s)[:-1]
    return begin_s[is_first], end_s[np.roll(is_first, -1)]


def _never_stops(shifts: list[Row]) -> bool:
    begin_s, end_s = _joined(*_weekly_spans(shifts, np.arange(-1, 7))[:, 1:].astype(np.float64).T)
    return bool(np.any((begin_s <= 0) & (end_s >= 7 * DAY_S)))


class _Clock:
    """A time zone over some days, as the stretches between its clock changes."""

    def __init__(self, zone: ZoneInfo, days: Ints) -> None:
        def offset_s(timestamp: int) -> float:
            return (datetime.fromtimestamp(timestamp, zone).replace(tzinfo=None) - epoch).total_seconds() - timestamp

        epoch = datetime(1970, 1, 1)
        probes = range(max(int(days[0]) - 1, 0) * DAY_S, (int(days[-1]) + 4) * DAY_S, DAY_S)
        since, offsets = [-np.inf], [offset_s(probes[0])]
        for after in probes:
            if offset_s(after) != offsets[-1]:
                before = after - DAY_S
                while after - before > 1:
                    middle = (before + after) // 2
                    before, after = (middle, after) if offset_s(middle) == offsets[-1] else (before, middle)
                since.append(after)
                offsets.append(offset_s(after))
        self.since, self.offset_s = np.array(since), np.array(offsets)

    def timestamps(self, shown_s: Ints) -> Floats:
        """When the clock first shows each time, or jumps past it."""
        stretch = np.searchsorted(self.since[1:] + self.offset_s[:-1], shown_s, side="right")
        return np.maximum(shown_s - self.offset_s[stretch], self.since[stretch])
