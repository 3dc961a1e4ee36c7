"""The plan of `plans.py` under calendars: its trips last from 0 to 80 s and from 80 to 210 s."""

import pytest

from planning.engine.plan import Action, Reason
from planning.engine.validation import find_faults
from tests.engine.routing.cases import with_hours
from tests.engine.validation.plans import ROWS, TABLES, plan_with, scenario_with

AFTER_A_BREAK = [*ROWS[:4], *({**row, "seconds": row["seconds"] + 420} for row in ROWS[4:])]
AFTER_A_BREAK[4]["depart_s"] = 500


def faults(hours, plan, **tables):
    return find_faults(with_hours(scenario_with(**tables), hours), plan)


def test_trips_may_fill_their_periods_with_cargo_aboard_between_them():
    assert faults([(0, 210)], plan_with()) == []
    assert faults([(0, 80), (500, 630)], plan_with(AFTER_A_BREAK, finish_s=630)) == []


@pytest.mark.parametrize(
    ("hours", "stretch"),
    [
        ([(1, 900)], "from 0.000 s until 80.000 s"),  # setting out
        ([(0, 60), (61, 900)], "from 0.000 s until 80.000 s"),  # in the dock
        ([(0, 100), (101, 900)], "from 80.000 s until 210.000 s"),  # on the road
        ([(0, 209)], "from 80.000 s until 210.000 s"),  # on the way out
    ],
)
def test_a_break_within_a_trip_or_its_visit_is_a_fault(hours, stretch):
    (fault,) = faults(hours, plan_with())
    assert fault.startswith("rule 6 (calendar)")
    assert f"works {stretch}, which is not within one period of K1" in fault


def test_a_calendar_without_periods_allows_nothing():
    assert len(faults([], plan_with())) == 2


@pytest.mark.parametrize(("end_s", "count"), [(650, 0), (649, 1), (360, 1)])
def test_the_drive_home_lies_in_one_period(end_s, count):
    loaders = "code,x,y,speed_m_s,capacity_kg,tare_kg,returns / L1,0,0,2,500,1000,yes"
    rows = [*ROWS, {"action": Action.END, "seconds": end_s}]
    plan = plan_with(rows, tonne_km=0.775, km=0.66, empty_km=0.43, finish_s=end_s)
    assert len(faults([(0, 300), (500, 900)], plan, loaders=loaders)) == count


@pytest.mark.parametrize(
    ("hours", "right", "wrong"),
    [
        ([(0, 100), (878, 2000)], Reason.FLEET_BUSY, Reason.TOO_FAR),  # one piece is there by 1000 s
        ([(0, 100), (879, 2000)], Reason.TOO_FAR, Reason.FLEET_BUSY),
    ],
)
def test_the_idle_fleet_of_rule_9_keeps_its_calendars(hours, right, wrong):
    def logged(reason):
        figures = {"tonne_km": 0, "km": 0, "met": 0, "shortfall": 1, "empty_km": 0, "loaders_used": 0, "finish_s": 0}
        demands = TABLES["demands"].replace("1000", "1000.5")
        return faults(hours, plan_with([], unmet=[(0, 5, reason)], **figures), demands=demands)

    assert logged(right) == []
    assert [fault[:6] for fault in logged(wrong)] == ["rule 9"]
