import numpy as np
import pytest

from planning.engine.rules.docks import crowded_out, finished_timetable, first_entry
from planning.engine.scenario import Stays


def timetable(docks, *stays):
    """A stay is entry, exit and route."""
    rows = Stays.of({"location": 0, "enter_s": enter_s, "leave_s": leave_s} for enter_s, leave_s, _ in stays)
    found = finished_timetable(np.array([docks]), rows, np.array([route for _, _, route in stays]))
    found.docks["docks"] = docks
    return found._replace(docks=found.docks.view(np.recarray), bookings=found.bookings.view(np.recarray))


@pytest.mark.parametrize(("route", "stay_s", "entry_s"), [(1, 0, 2), (1, 5, 10), (1, 6, 40), (8, 6, 10)])
def test_a_stay_takes_the_first_gap_that_other_routes_leave(route, stay_s, entry_s):
    assert first_entry(timetable(1, (0, 10, 7), (15, 40, 8)), 0, route, 2, stay_s) == entry_s


def test_with_two_docks_a_third_loader_waits_for_the_first_to_leave():
    assert first_entry(timetable(2, (0, 30, 1)), 0, 2, 5, 10) == 5
    assert first_entry(timetable(2, (0, 30, 1), (5, 15, 2)), 0, 3, 6, 10) == 15


def test_stays_that_follow_each_other_take_one_dock():
    assert first_entry(timetable(2, (0, 10, 1), (10, 20, 2)), 0, 3, 5, 10) == 5


def test_the_later_loader_is_crowded_out_but_a_closure_turns_out_the_earlier():
    nobody = np.zeros(2, bool)
    assert crowded_out([(0, 10, 0, 0), (5, 15, 1, 0)], np.array([1]), nobody).tolist() == [False, True]
    assert crowded_out([(0, 10, 0, 0), (5, 15, -1, 0)], np.array([1]), nobody).tolist() == [True, False]
