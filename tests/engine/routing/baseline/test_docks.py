import numpy as np

from planning.engine.routing.baseline.docks import Docks


def test_a_stay_takes_the_first_gap_that_is_long_enough():
    docks = Docks(np.array([1]))
    docks.book(0, 0, (10, 0, 7))
    docks.book(0, 0, (40, 15, 8))
    assert [docks.first_gap(0, 1, 2, stay_s)[0] for stay_s in (0, 5, 6)] == [2, 10, 40]
    assert docks.first_gap(0, 8, 2, 6) == (10, 0)
    docks.release(0, 0, (10, 0, 7))
    assert docks.first_gap(0, 1, 2, 6) == (2, 0)


def test_a_second_dock_is_opened_and_a_third_loader_waits_for_the_first_to_leave():
    docks = Docks(np.array([2]))
    docks.book(0, 0, (30, 0, 1))
    assert docks.first_gap(0, 2, 5, 10) == (5, 1)
    docks.book(0, 1, (15, 5, 2))
    assert docks.first_gap(0, 3, 6, 10) == (15, 1)
