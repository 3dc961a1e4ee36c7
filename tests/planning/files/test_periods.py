import re
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.engine.rules.calendars import Calendars
from planning.files import build_scenario
from tests.support import make_dataset, make_scenario

SHIFTS = "calendar,days,begin,end,breaks / "
SPECIAL = "calendar,date,last_date,days,begin,end / "
OFFICE = SHIFTS + "C,Mon-Fri,08:00,16:30,"
ALWAYS = SHIFTS + "C,Mon-Sun,06:00,14:00, / C,Mon-Sun,14:00,22:00, / C,Mon-Sun,22:00,06:00,"


def with_calendar(shifts, start="2027-03-01T00:00", zone="Europe/Berlin", **tables):
    return make_scenario(settings={"start": start, "time_zone": zone}, calendars="code / C", shifts=shifts, **tables)


def shown(scenario, count):
    """The first periods, on the plant's clock."""
    periods = list(zip(scenario.periods.begin_s, scenario.periods.end_s, strict=True))[:count]
    return [f"{scenario.settings.moment(a):%a %d %H:%M}-{scenario.settings.moment(b):%H:%M}" for a, b in periods]


def test_two_hours_from_friday_afternoon_end_on_monday_morning():
    scenario = with_calendar(OFFICE, start="2027-03-26T15:30")  # the clocks go forward that weekend
    start_s, end_s = Calendars(scenario, np.array([0]), {}).of(0).span_from(0, 2 * 3600)
    assert (start_s, scenario.settings.moment(end_s).isoformat()) == (0, "2027-03-29T09:00:00+02:00")


@pytest.mark.parametrize(("saturday", "hours"), [("2027-03-20", 8), ("2027-03-27", 7), ("2027-10-30", 9)])
def test_a_night_shift_follows_the_clock(saturday, hours):
    periods = with_calendar(SHIFTS + "C,Sat,22:00,06:00,", start=f"{saturday}T21:00").periods
    assert (periods.begin_s[0], periods.end_s[0]) == (3600, (1 + hours) * 3600)


def test_last_nights_shift_is_under_way_at_the_start():
    scenario = with_calendar(SHIFTS + "C,Sun,22:00,06:00,23:00-23:30|02:00-02:30", start="2027-03-01T01:00")
    assert shown(scenario, 3) == ["Mon 01 01:00-02:00", "Mon 01 02:30-06:00", "Sun 07 22:00-23:00"]


def test_a_holiday_a_short_day_and_an_extra_saturday():
    special = SPECIAL + ",2027-03-02,,,, / C,2027-03-03,2027-03-04,,08:00,12:00 / C,2027-03-06,,,09:00,13:00"
    assert shown(with_calendar(OFFICE, special_days=special), 6) == [
        "Mon 01 08:00-16:30",
        "Wed 03 08:00-12:00",
        "Thu 04 08:00-12:00",
        "Fri 05 08:00-16:30",
        "Sat 06 09:00-13:00",
        "Mon 08 08:00-16:30",
    ]


def test_a_calendars_own_days_overrule_common_ones_and_a_single_day_a_run_of_days():
    special = SPECIAL + ",2027-03-01,,,, / C,2027-03-01,2027-03-03,,10:00,11:00 / C,2027-03-02,,,,"
    assert shown(with_calendar(OFFICE, special_days=special), 2) == ["Mon 01 10:00-11:00", "Wed 03 10:00-11:00"]


def test_work_round_the_clock_has_no_end_after_its_last_holiday():
    assert with_calendar(ALWAYS).periods.end_s.tolist() == [np.inf]
    periods = with_calendar(ALWAYS, special_days=SPECIAL + ",2027-03-02,,,,").periods
    assert (periods.begin_s.tolist(), periods.end_s.tolist()) == ([0, 54 * 3600], [30 * 3600, np.inf])


@pytest.mark.parametrize(
    ("shifts", "holiday", "last_day"),
    [(OFFICE, "2020-01-01", "2029-03-01"), (OFFICE, "2030-01-07", "2032-01-08"), (ALWAYS, "2199-01-01", "2037-03-02")],
)
def test_periods_reach_two_years_past_the_last_date_and_ten_at_most(shifts, holiday, last_day):
    scenario = with_calendar(shifts, special_days=f"date / {holiday}")
    assert str(scenario.settings.moment(scenario.periods.end_s[-1]).date()) == last_day


def test_a_calendar_without_hours_has_no_periods():
    assert len(with_calendar([], start="1970-01-01T01:00").periods) == 0


# Clock changes at night, at midnight, by half an hour, and the day that Samoa left out.
CHANGES = [
    ("Europe/Berlin", date(2027, 3, 28)),
    ("Europe/Berlin", date(2027, 10, 31)),
    ("America/Havana", date(2027, 3, 14)),
    ("America/Santiago", date(2027, 4, 4)),
    ("Australia/Lord_Howe", date(2027, 4, 4)),
    ("Pacific/Apia", date(2011, 12, 30)),
]
HALF_HOUR, NAMES = timedelta(minutes=30), ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@st.composite
def hours(draw):
    """Days of the week, and half hours from midnight: the begin, the end and those of the breaks."""
    begin, length = draw(st.integers(0, 47)), draw(st.integers(1, 48))
    pauses = draw(st.sets(st.integers(begin, begin + length - 1), max_size=3))
    return draw(st.sets(st.integers(0, 6), min_size=1)), begin, begin + length, pauses


def as_row(days, begin, end, pauses):
    def clock(half_hours):
        return "24:00" if half_hours == 48 else f"{half_hours % 48 // 2}:{half_hours % 2 * 30:02}"

    breaks = "; ".join(f"{clock(pause)} - {clock(pause + 1)}" for pause in pauses)
    return {"days": ",".join(NAMES[day] for day in days), "begin": clock(begin), "end": clock(end), "breaks": breaks}


def works_at(clock, shifts, special):
    """The rules of the manual, for one moment on the clock."""
    for day in (clock.date() - timedelta(1), clock.date()):
        named = [
            ((not is_own, last - first), shift if is_worked else None)
            for is_own, first, last, is_worked, shift in special
            if first <= day <= last and day.weekday() in shift[0]
        ]
        best = min((rank for rank, _ in named), default=None)
        half_hour = (clock - datetime.combine(day, time())) // HALF_HOUR
        for days, begin, end, pauses in [shift for rank, shift in named if shift and rank == best] if named else shifts:
            if day.weekday() in days and begin <= half_hour < end and half_hour not in pauses:
                return True
    return False


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    change=st.sampled_from(CHANGES),
    lead=st.integers(48, 200),
    shifts=st.lists(hours(), max_size=3),
    special=st.lists(
        st.tuples(st.booleans(), st.integers(-4, 2), st.integers(0, 3), st.booleans(), hours()), max_size=4
    ),
)
def test_periods_agree_with_a_walk_along_the_clock(change, lead, shifts, special):
    zone, day = change
    start = datetime.combine(day, time(), UTC) - lead * HALF_HOUR
    special = [(own, day + timedelta(at), day + timedelta(at + more), *rest) for own, at, more, *rest in special]
    for _, first, _, _, (days, *_) in special:
        days.add(first.weekday())  # a row that names no day at all is refused
    rows = [
        {"calendar": "C" * is_own, "date": first, "last_date": last}
        | (as_row(*shift) if is_worked else {"days": as_row(*shift)["days"]})
        for is_own, first, last, is_worked, shift in special
    ]
    periods = with_calendar(
        [as_row(*one) | {"calendar": "C"} for one in shifts], start, zone, special_days=rows
    ).periods
    assert np.all(np.diff(np.c_[periods.begin_s, periods.end_s].ravel()) > 0)
    latest = datetime.min
    for seconds in range(900, 9 * 86_400, 1800):
        clock = (start + timedelta(seconds=seconds)).astimezone(ZoneInfo(zone)).replace(tzinfo=None)
        latest = max(latest, clock)  # a time that is shown twice counts the first time
        assert np.any((periods.begin_s <= seconds) & (seconds < periods.end_s)) == works_at(latest, shifts, special)


def test_the_manuals_example_is_read_without_a_warning():
    page = (Path(__file__).parents[3] / "docs/using/calendars.md").read_text(encoding="utf-8")
    tables = dict(re.findall(r"`(\w+)\.csv`[^`]*```csv\n(.*?)```", page, re.DOTALL))
    dataset = make_dataset(settings={"start": "2027-03-25T12:15"}, **tables)
    assert dataset.warnings == ()
    assert shown(build_scenario(dataset), 2) == ["Thu 25 12:30-17:00", "Mon 29 08:00-10:00"]
