"""Sums with working time, against a count of minutes."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.rules.calendars import Calendar, Calendars, period_table
from planning.engine.scenario import Periods
from tests.engine.random_scenarios import random_scenario

MINUTES = 60


def calendar_of(works, endless):
    """`works` has a flag per minute. An endless calendar works from then on."""
    edges = np.flatnonzero(np.diff([False, *works, endless])) * 60.0
    edges = np.append(edges, [math.inf] * endless)
    return Calendar(period_table(edges[::2], edges[1::2]))


def counted(works, endless, ready, work):
    minutes = [minute for minute, on in enumerate([*works, *[endless] * 2 * MINUTES]) if on and minute >= ready]
    if len(minutes) < max(work, 1):
        return math.inf, math.inf
    return minutes[0] * 60, (minutes[work - 1] + 1 if work else minutes[0]) * 60


@pytest.mark.parametrize("seed", range(20))
def test_both_directions_agree_with_a_count_of_minutes(seed):
    rng = random.Random(seed)
    share, endless = rng.choice((0, 0.3, 0.8, 0.8, 1)), rng.random() < 0.5
    works = [rng.random() < share for _ in range(MINUTES)]
    calendar, moments = calendar_of(works, endless), range(-2, MINUTES + 5)
    for work in (0, 1, 2, 7, 30):
        spans = [counted(works, endless, ready, work) for ready in moments]
        assert [calendar.span_from(ready * 60, work * 60) for ready in moments] == spans
        for end_by in moments:
            last_s = max((start_s for start_s, end_s in spans if end_s <= end_by * 60), default=-math.inf)
            if not work and -math.inf < last_s < end_by * 60:
                last_s += 60  # all but the end of that minute
            latest_s = calendar.latest_start(end_by * 60, work * 60)
            assert latest_s == pytest.approx(last_s, abs=0.002)
            assert latest_s == -math.inf or calendar.span_from(latest_s, work * 60)[1] <= end_by * 60


def test_two_hours_from_friday_afternoon_end_on_monday():
    calendar = Calendar(period_table(np.array([8.0, 80.0]) * 3600, np.array([16.5, 88.5]) * 3600))
    assert calendar.span_from(15.5 * 3600, 7200) == (15.5 * 3600, 81 * 3600)
    assert calendar.latest_start(81 * 3600, 7200) == 15.5 * 3600


def test_rounding_does_not_carry_work_over_a_break():
    calendar = Calendar(period_table(np.array([0.0, 100.0]), np.array([0.3, 200.0])))
    assert calendar.span_from(0.1, 0.2)[1] == pytest.approx(0.3)
    assert calendar.latest_start(50, 0.1 + 0.2) == 0


def test_infinite_times_stay_infinite():
    ending, endless = calendar_of([True], False), calendar_of([False], True)
    assert ending.span_from(math.inf, 1) == endless.span_from(math.inf, 0) == (math.inf, math.inf)
    assert (ending.latest_start(math.inf, 10), endless.latest_start(math.inf, 10)) == (50, math.inf)
    assert ending.latest_start(-math.inf, 0) == endless.latest_start(-math.inf, 10) == -math.inf


def test_a_scenario_has_its_calendars_by_number():
    periods = Periods.of([(0, 10, 20), (0, 30, 40), (2, 5, math.inf)])
    calendars = Calendars(
        replace(random_scenario(0), calendars=("A", "CLOSED", "B"), periods=periods), np.array([0, 1, 2, -1]), {}
    )
    assert [calendars.of(owner).span_from(0, 15)[1] for owner in range(4)] == [35, math.inf, 20, 15]
