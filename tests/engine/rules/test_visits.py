"""The timing of a route, on stops that belong to no parcel."""

import math

import numpy as np

from planning.engine.records import NONE
from planning.engine.rules.calendars import period_table
from planning.engine.rules.docks import BOOKING, book, empty_docks, link
from planning.engine.rules.visits import CALL, END, START, TIMED_STOP, time_visits
from planning.engine.rules.working_time import LOADER
from planning.engine.terrain.ways import Ways


def timed(*, hours=None, booked=None, close_s=math.inf):
    """A call of 30 s at a dock 10 m behind its entrance, which is 100 m away, at 1 m/s."""
    stops, loaders, bookings = (np.zeros(3, kind).view(np.recarray) for kind in (TIMED_STOP, LOADER, BOOKING))
    stops.kind, stops.place, stops.close_s = (START, CALL, END), (1, 0, NONE), (0, close_s, math.inf)
    stops.latest_s = math.inf
    stops.leg_m, stops.apron_m, stops.service_s = (0, 110, 10), (0, 10, 0), (0, 30, 0)
    periods = period_table(*np.array(hours or [(0, math.inf)], float).T).view(np.recarray)
    loaders.pace, loaders.has_breaks, loaders.end_period = 1, bool(hours), len(periods)
    docks = empty_docks(np.array([1, 0])).view(np.recarray)
    if booked:
        bookings.docks, bookings.route = 1, 7
        link(docks, bookings, 0, 0)
        book(docks, bookings, 0, 0, *booked)
    timing = time_visits(stops, docks, bookings, periods, Ways(np.zeros(0)), loaders[0], 0, 1, 2)
    return timing.missed, (stops[1].arrive_s, stops[1].enter_s, stops[1].begin_s, stops[1].leave_s)


def test_a_call_is_timed_as_any_visit_is():
    assert timed() == (NONE, (100, 100, 110, 150))


def test_it_queues_behind_another_route():
    assert timed(booked=(90, 200)) == (NONE, (100, 200, 210, 250))


def test_its_trip_waits_for_a_period_that_holds_it():
    assert timed(hours=[(0, 149), (500, 900)]) == (NONE, (600, 600, 610, 650))


def test_a_window_that_closes_too_soon_is_missed():
    assert timed(close_s=109)[0] == 1
