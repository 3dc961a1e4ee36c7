import random

import numpy as np
import pytest

from planning.engine.rules.docks import (
    BOOKING,
    DockTimetable,
    book,
    crowded_out,
    empty_docks,
    finished_timetable,
    first_entry,
    link,
    unlink,
)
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


@pytest.mark.parametrize("seed", range(6))
def test_a_sorted_list_gives_the_entries_that_a_look_at_every_stay_gives(seed):
    rng, count, stays = random.Random(seed), 1 + seed % 3, {}
    docks, bookings = empty_docks(np.array([count])).view(np.recarray), np.zeros(50, BOOKING).view(np.recarray)
    bookings.docks, table = 1, DockTimetable(docks, bookings, 0.001, (), ())

    def is_free(enter_s, stay_s):
        moments = [enter_s, *(a for a, _ in stays.values() if enter_s < a < enter_s + stay_s)]
        return all(sum(a <= at_s < b for a, b in stays.values()) < count for at_s in moments)

    for _ in range(120):
        row, enter_s, stay_s = rng.randrange(50), rng.randrange(6000), rng.choice((5, 40, 200, 200, 1500))
        moments = sorted([enter_s, *(b for _, b in stays.values() if b > enter_s)])
        entry_s = next(at_s for at_s in moments if is_free(at_s, stay_s))
        assert first_entry(table, 0, 1, enter_s, stay_s) == entry_s
        if row in stays and rng.random() < 0.3:
            unlink(docks, bookings, 0, row)
            del stays[row]
            continue
        if row not in stays:
            link(docks, bookings, 0, row)
        stays[row] = entry_s, entry_s + stay_s
        book(docks, bookings, 0, row, *stays[row])
    assert docks.is_sorted[0]
