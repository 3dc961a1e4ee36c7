"""Loaders with calendars, in cases whose times are known. Unless a case says otherwise, W is at 0 m and C at 100 m."""

import math

import pytest

from planning.engine.plan import Action
from planning.engine.routing.unassigned import prospects
from planning.engine.terrain import Terrain
from tests.engine.routing.cases import details, hauls, line_plant, reasons, trips, with_hours
from tests.support import make_scenario, planned

LUNCH = [(0, 1000), (2000, 5000)]
HANDLED = [{"load_s": 10, "unload_s": 20}]
every_method = pytest.mark.parametrize("method", ["best", "paper", "exhaustive"])


def lot(time, quantity=1, **more):
    return {"stock": [], "arrivals": [{"time": time, "quantity": quantity, **more}]}


@every_method
@pytest.mark.parametrize(("lot_s", "haul"), [(870, (880, 980, 1000)), (871, (2000, 2100, 2120))])
def test_a_trip_that_would_run_into_lunch_is_made_after_it(method, lot_s, haul):
    scenario = with_hours(line_plant(resources=HANDLED, **lot(lot_s)), LUNCH)
    plan = planned(scenario, method=method)
    assert trips(scenario, plan) == [("L1", "W", lot_s, lot_s, lot_s + 10), ("L1", "C", *haul)]
    assert plan.summary.queue_s == 0


@every_method
def test_what_arrives_on_friday_evening_is_fetched_on_monday_morning(method):
    scenario = line_plant(
        loaders=[{"x": -60, "calendar": "DAYS"}],
        calendars=[{"code": "DAYS"}],
        shifts=[{"calendar": "DAYS", "days": "mon-fri", "begin": "08:00", "end": "16:30"}],
        demands=[{"due": "2027-03-08 09:00"}],
        **lot("2027-03-05 17:00"),
    )
    monday_s = 7 * 86_400
    assert trips(scenario, planned(scenario, method=method)) == [
        ("L1", "W", monday_s, monday_s + 60, monday_s + 60),
        ("L1", "C", monday_s + 60, monday_s + 160, monday_s + 160),
    ]


@every_method
@pytest.mark.parametrize(("lot_s", "home_s"), [(800, 1000), (801, 2100)])
def test_the_drive_home_waits_for_a_period_that_holds_it(method, lot_s, home_s):
    scenario = with_hours(line_plant(loaders=[{"returns": "yes"}], **lot(lot_s)), LUNCH)
    tasks = planned(scenario, method=method).tasks
    assert tasks.seconds[-2:].tolist() == [lot_s + 100, home_s]
    assert tasks.action[-1] == Action.END


@every_method
def test_a_loader_stays_at_home_if_it_could_not_get_back(method):
    scenario = with_hours(line_plant(loaders=[{"returns": "yes", "available_until": 2050}], **lot(850)), LUNCH)
    assert reasons(scenario, planned(scenario, method=method)) == [("D1", "stock_too_late", 1)]


def two_at_one_dock(hours, due_s):
    plant = line_plant(
        resources=[{"weight_kg": 100, "load_s": 600, "unload_s": 0}],
        loaders=[{"code": "L1"}, {"code": "L2"}],
        demands=[{"code": "D1", "due": 700}, {"code": "D2", "due": due_s}],
    )
    return with_hours(plant, [(0, 700)], hours)


@every_method
def test_a_queue_that_outlasts_the_period_moves_the_trip_and_is_no_queue(method):
    scenario = two_at_one_dock(LUNCH, 3600)
    plan = planned(scenario, method=method)
    assert trips(scenario, plan)[2:] == [("L2", "W", 2000, 2000, 2600), ("L2", "C", 2600, 2700, 2700)]
    assert (plan.summary.met, plan.summary.queue_s) == (2, 0)


@every_method
def test_a_queue_that_ends_in_time_is_waited_out(method):
    scenario = two_at_one_dock([(10, 1200), (2000, 5000)], 3600)
    plan = planned(scenario, method=method)
    assert trips(scenario, plan)[2:] == [("L2", "W", 10, 10, 1200), ("L2", "C", 2000, 2100, 2100)]
    assert plan.summary.queue_s == 590


def test_a_queue_that_runs_into_the_break_is_named_as_the_reason():
    scenario = two_at_one_dock([(10, 1000), (2000, 5000)], 1500)
    assert reasons(scenario, planned(scenario)) == [("D2", "dock_queue", 1)]


@every_method
def test_a_break_parts_a_visit(method):
    scenario = make_scenario(
        locations="code,kind,x,y,entrance_x,entrance_y / W,warehouse,0,5,0,0 / C,work_centre,100,0,100,0",
        resources="code,weight_kg,load_s,unload_s / R,1,600,0",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,100,100",
        stock="location,resource,quantity / W,R,2",
        demands="code,location,resource,quantity,earliest,due / D1,C,R,1,2700,2800 / D2,C,R,1,2700,2800",
    )
    scenario = with_hours(scenario, LUNCH)
    plan = planned(scenario, method=method, debug=True)
    assert trips(scenario, plan) == [
        ("L1", "W", 0, 0, 610),
        ("L1", "W", 2000, 2000, 2610),
        ("L1", "C", 2610, 2710, 2710),
    ]
    assert plan.summary.km == pytest.approx(0.12)


@every_method
@pytest.mark.parametrize("divisible", ["no", "yes"])
@pytest.mark.parametrize("due_s", [0, 100_000])
def test_a_load_that_no_period_holds_is_cut_down(method, divisible, due_s):
    resources = [{"weight_kg": 0.01, "load_s": 1, "unload_s": 1, "divisible": divisible}]
    plant = line_plant(
        late=True, resources=resources, stock=[{"quantity": 2500}], demands=[{"quantity": 2500, "due": due_s}]
    )
    scenario = with_hours(plant, [(day * 2000, day * 2000 + 1000) for day in range(30)])
    plan = planned(scenario, method=method, seconds=0)
    assert sum(quantity for *_, quantity in hauls(scenario, plan) if quantity < 0) == pytest.approx(-2500)
    assert plan.summary.met == (due_s > 0)


def test_a_late_load_does_not_wait_for_the_one_period_that_holds_it_whole():
    resources = [{"weight_kg": 1, "load_s": 0, "unload_s": 100}]
    plant = line_plant(late=True, resources=resources, demands=[{"quantity": 12, "due": 0}])
    scenario = with_hours(plant, [(0, 1000), (2000, 3000), (4000, 5000), (90_000, math.inf)])
    assert planned(scenario, seconds=0).summary.finish_s == 2300


@every_method
@pytest.mark.parametrize("due_s", [0, 3600])
def test_the_day_shift_brings_it_although_the_night_shift_stands_nearer(method, due_s):
    nights = [{"code": f"N{number}"} for number in range(20)]
    plant = line_plant(late=True, loaders=[*nights, {"code": "DAY", "x": -900}], demands=[{"due": due_s}])
    scenario = with_hours(plant, *[[(40_000, 70_000)]] * len(nights), [(0, 30_000)])
    assert trips(scenario, planned(scenario, method=method, seconds=0))[-1] == ("DAY", "C", 900, 1000, 1000)


@pytest.mark.parametrize(
    ("hours", "tables", "reason", "detail"),
    [
        (
            [(0, 60), (7200, 9000)],
            {},
            "too_far",
            "L1 could be on time but for its calendar K1, which has time off from 08:01:00 until 10:00:00. "
            "The earliest delivery is 10:01:40, 1 h 1 min 40 s late, from W by L1.",
        ),
        (
            [(0, 1000), (7200, 9000)],
            lot(950),
            "stock_too_late",
            "R arrives at W only at 08:15:50, too late for 09:00:00. "
            "L1 could be on time but for its calendar K1, which has time off from 08:16:40 until 10:00:00. "
            "The earliest delivery is 10:01:40, 1 h 1 min 40 s late, from W by L1.",
        ),
        (
            [(0, 60)],
            {},
            "too_far",
            "L1 could be on time but for its calendar K1, which has no working time after 08:01:00.",
        ),
        ([], {}, "too_far", "L1 could be on time but for its calendar K1, which has no working time after 08:00:00."),
        (
            [(0, 60), (100, 160), (7200, 7260)],
            {},
            "too_far",
            "L1 could be on time but for its calendar K1: each trip with its visit, and any drive home, must fit",
        ),
        (LUNCH, {"demands": [{"due": 40}]}, "too_far", "The earliest delivery is 08:01:40, 1 min late, from W by L1."),
    ],
)
def test_the_error_log_says_when_time_off_is_the_obstacle(hours, tables, reason, detail):
    scenario = with_hours(line_plant(**tables), hours)
    plan = planned(scenario)
    assert reasons(scenario, plan) == [("D1", reason, 1)]
    assert details(scenario, plan)[0].startswith(detail)


def test_a_demand_is_met_by_a_loader_that_other_work_has_left_close_by():
    """From its start, the way to W is too long after lunch; from C2 it is not."""
    plant = line_plant(
        {"W2": -800, "C2": -10, "W": 0, "C": 100},
        resources=[{}, {"code": "R2"}],
        loaders=[{"x": -800}],
        stock=[{"location": "W2", "resource": "R2"}],
        arrivals=[{"time": 1500, "quantity": 1}],
        demands=[{"code": "D0", "location": "C2", "resource": "R2", "due": 1000}, {"due": 2110}],
    )
    scenario = with_hours(plant, LUNCH)
    assert prospects(scenario, Terrain(scenario))[0].all()
    assert trips(scenario, planned(scenario))[-1] == ("L1", "C", 2010, 2110, 2110)
