"""Each rule of a replan on a line with known answers. Loaders drive a metre a second; `replan` validates."""

import math
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.actuals import NO_ACTUALS, Actuals
from planning.engine.options import Method, Options, Unsupported
from planning.engine.plan import Action
from planning.engine.scenario import Cancellations, Closures, Corrections, Demands, Roads
from planning.engine.solver import replan
from tests.engine.routing.cases import details, hauls, line_plant, reasons, trips
from tests.support import planned

PLACES = {"W": 100, "C": 300}  # L1 is at W at 100 s, and at C at 300 s
TWO = [{}, {"code": "L2", "x": -200}]
FETCH, BRING = ("L1", "W", "D1", 1), ("L1", "C", "D1", -1)


def again(scenario, plan, at_s, actuals=NO_ACTUALS, *, steps=0, **rows):
    """The scenario with these rows added, and its replan."""
    tables = {"closures": Closures, "corrections": Corrections, "cancellations": Cancellations, "demands": Demands}
    changed = replace(scenario, **{n: getattr(scenario, n).followed_by(tables[n].of(r)) for n, r in rows.items()})
    new = replan(changed, plan, scenario, at_s, Options(iterations=steps, threads=1), actuals=actuals)
    return changed, new


def replanned(scenario, at_s, actuals=NO_ACTUALS, **rows):
    """The scenario into which the replan's rows point, and the replan."""
    changed, plan = again(scenario, planned(scenario), at_s, actuals, **rows)
    return plan.delivers_for(changed), plan


def out(loader, from_s, until_s=math.inf):
    return [(loader, -1, -1, from_s, until_s)]


def row_of(plan, action, which=0):
    return int(np.flatnonzero(plan.tasks.action == action)[which])


def test_without_an_event_nothing_changes_and_begun_work_is_frozen():
    scenario, plan = replanned(line_plant(PLACES), 50)
    assert trips(scenario, plan) == [("L1", "W", 0, 100, 100), ("L1", "C", 100, 300, 300)]
    assert plan.past.tasks.tolist() == [True] * 4 + [False] * 3


def test_cargo_aboard_is_delivered_and_never_fetched_again():
    scenario = line_plant(PLACES | {"W2": 290}, stock=[{}])
    _, plan = again(scenario, planned(scenario), 50, steps=100, corrections=[(2, 0, 9, 50)])
    assert hauls(scenario, plan) == [FETCH, BRING]


def test_an_unloading_stays_one_line_when_a_part_of_it_is_aboard():
    stock = [{"quantity": 1}, {"location": "W2", "quantity": 1}]
    scenario, plan = replanned(line_plant(PLACES | {"W2": 200}, stock=stock, demands=[{"quantity": 2}]), 50)
    assert hauls(scenario, plan) == [FETCH, ("L1", "W2", "D1", 1), ("L1", "C", "D1", -2)]


def test_a_broken_loaders_open_tasks_go_to_others():
    scenario, plan = replanned(line_plant(PLACES, loaders=TWO), 50, closures=out(0, 50))
    assert trips(scenario, plan) == [("L2", "W", 50, 350, 350), ("L2", "C", 350, 550, 550)]


def test_a_broken_loaders_cargo_is_collected_where_it_stands():
    scenario, plan = replanned(line_plant(PLACES, loaders=TWO, stock=[{"quantity": 1}]), 180, closures=out(0, 180))
    assert hauls(scenario, plan) == [FETCH, ("L2", "L1#1", "D1", 1), ("L2", "C", "D1", -1)]
    assert (plan.past.spots.x.tolist(), plan.summary.met) == ([180], 1)


def test_a_loader_works_again_once_it_is_mended():
    scenario, plan = replanned(line_plant(PLACES), 50, closures=out(0, 50, 500))
    assert trips(scenario, plan) == [("L1", "W", 500, 550, 550), ("L1", "C", 550, 750, 750)]


def test_a_loader_makes_no_trip_into_its_coming_closure():
    scenario, plan = replanned(line_plant(PLACES), 50, closures=out(0, 200, 400))
    assert trips(scenario, plan)[1] == ("L1", "C", 400, 600, 600)


def test_a_closed_dock_is_waited_for():
    scenario = line_plant(PLACES, resources=[{"unload_s": 10}])
    scenario, plan = replanned(scenario, 50, closures=[(-1, 1, -1, 50, 1000)])
    assert trips(scenario, plan)[1][-1] == 1010


def test_a_dock_that_closes_for_good_is_named_in_the_log():
    scenario = line_plant(PLACES, resources=[{"load_s": 10}])
    scenario, plan = replanned(scenario, 50, closures=[(-1, 0, -1, 50, math.inf)])
    assert not hauls(scenario, plan)
    assert "The docks of W are closed" in details(scenario, plan)[0]


def test_a_closed_road_is_driven_around():
    corners = [(0, 0, 100, 0), (100, 0, 300, 0), (100, 0, 100, 50), (100, 50, 300, 50), (300, 50, 300, 0)]
    scenario = replace(line_plant(PLACES), roads=Roads.of((*road, False) for road in corners))
    scenario, plan = replanned(scenario, 50, closures=[(-1, -1, 1, 50, math.inf)])
    assert trips(scenario, plan)[1] == ("L1", "C", 100, 400, 400)


def test_missing_stock_is_fetched_elsewhere():
    stock = [{"quantity": 1}, {"location": "W2"}]
    scenario = line_plant(PLACES | {"W2": 500}, stock=stock, loaders=[{"available_from": 60}])
    scenario, plan = replanned(scenario, 50, corrections=[(0, 0, -1, 50)])
    assert hauls(scenario, plan) == [("L1", "W2", "D1", 1), BRING]


def test_found_stock_serves_a_demand_that_had_none():
    scenario, plan = replanned(line_plant(PLACES, stock=[]), 50, corrections=[(0, 0, 1, 50)])
    assert hauls(scenario, plan) == [FETCH, BRING]


def test_a_cancellation_drops_only_what_is_not_yet_fetched():
    scenario, plan = replanned(line_plant(PLACES, demands=[{"quantity": 20}]), 50, cancellations=[(0, -1, 50)])
    assert hauls(scenario, plan) == [("L1", "W", "D1", 10), ("L1", "C", "D1", -10)]
    assert (plan.past.cancelled.tolist(), plan.unmet) == ([10], ())


def test_34_with_14_done_needs_20_however_often_it_is_replanned():
    scenario = line_plant(PLACES, loaders=[{"capacity_kg": 1000}], demands=[{"quantity": 34}])
    plan = planned(scenario)
    actuals = Actuals(done={row_of(plan, Action.LOAD): 14, row_of(plan, Action.UNLOAD): 14})
    for at_s in (300, 310, 320):
        scenario, plan = again(scenario, plan, at_s, actuals, steps=30)
        assert [quantity for *_, quantity in hauls(scenario, plan)] == [14, -14, 20, -20]


def test_what_a_blocked_unloading_leaves_aboard_is_delivered_again():
    scenario = line_plant(PLACES)
    actuals = Actuals(done={row_of(planned(scenario), Action.UNLOAD): 0})
    assert [quantity for *_, quantity in hauls(*replanned(scenario, 300, actuals))] == [1, 0, -1]


def test_a_loader_that_reports_is_as_far_as_its_last_report():
    scenario = line_plant(PLACES)
    actuals = Actuals(done={row_of(planned(scenario), Action.LOAD): 1})
    assert trips(*replanned(scenario, 400, actuals))[1] == ("L1", "C", 400, 600, 600)


def test_a_loader_starts_from_its_reported_position():
    actuals = Actuals(reporting={"L1"}, positions={"L1": (60, 0)})
    assert trips(*replanned(line_plant(PLACES), 500, actuals))[0] == ("L1", "W", 500, 540, 540)


def test_cargo_that_a_delay_would_make_late_goes_first():
    demands = [{"due": 320}, {"code": "D2", "location": "C2"}]
    scenario = line_plant(
        PLACES | {"C2": 200}, resources=[{"unload_s": 10}], demands=demands, loaders=[{"returns": "no"}]
    )
    plan = planned(scenario)
    assert [trip[1] for trip in trips(scenario, plan)][-2:] == ["C2", "C"]
    actuals = Actuals(begun={row_of(plan, Action.LOAD, 1)}, free_s={"L1": 105})
    _, plan = again(scenario, plan, 100, actuals)
    assert ([trip[1] for trip in trips(scenario, plan)][-2:], plan.summary.met) == (["C", "C2"], 2)


def test_cargo_that_cannot_be_on_time_still_comes_and_is_logged():
    scenario = line_plant(PLACES, demands=[{"due": 300}])
    actuals = Actuals(begun={1}, free_s={"L1": 160})
    scenario, plan = replanned(scenario, 100, actuals)
    assert (hauls(scenario, plan), reasons(scenario, plan)) == ([FETCH, BRING], [("D1", "fleet_busy", 1)])


@pytest.mark.parametrize(("gain", "steps", "source"), [(0.05, 100, "W2"), (0.9, 100, "W"), (0.05, 0, "W")])
def test_published_tasks_move_only_for_a_real_gain(gain, steps, source):
    scenario = line_plant({"W": -100, "C": 300, "W2": 200}, loaders=[{"available_from": 60}])
    scenario = replace(scenario, settings=replace(scenario.settings, replan_gain=gain))
    _, plan = again(scenario, planned(scenario), 50, steps=steps, corrections=[(2, 0, 1, 50)])
    assert hauls(scenario, plan)[0] == ("L1", source, "D1", 1)


def test_a_retimed_loader_keeps_its_list_unless_the_gain_is_real():
    scenario = line_plant({"W": -100, "C": 300, "W2": 200}, loaders=[{"available_from": 60}])
    scenario = replace(scenario, settings=replace(scenario.settings, replan_gain=0.9))
    late = Actuals(free_s={"L1": 90})
    _, plan = again(scenario, planned(scenario), 50, late, steps=100, corrections=[(2, 0, 1, 50)])
    assert trips(scenario, plan)[0] == ("L1", "W", 90, 190, 190)


@pytest.mark.parametrize(("closed", "home_s"), [((400, math.inf), []), ((400, 1000), [1300]), ((700, 1000), [600])])
@pytest.mark.parametrize("reports", [False, True])
def test_a_frozen_drive_home_ends_with_a_breakdown_unless_it_was_over(closed, home_s, reports):
    scenario = line_plant(PLACES, loaders=[{"returns": "yes"}])
    plan = planned(scenario)
    actuals = Actuals(done={row_of(plan, Action.UNLOAD): 1}) if reports else NO_ACTUALS
    scenario, plan = again(scenario, plan, 350, actuals)
    assert (plan.tasks.action[-1], plan.past.tasks[-1]) == (Action.END, True)
    _, plan = again(scenario, plan, closed[0], actuals, closures=out(0, *closed))
    assert plan.tasks.seconds[plan.tasks.action == Action.END].tolist() == home_s


def test_a_loader_on_its_way_home_gets_the_time_to_turn_round():
    scenario = line_plant(PLACES, loaders=[{"returns": "yes"}])
    scenario, plan = replanned(scenario, 350, demands=[("D2", 1, 0, 1, 0, 3600, 1)])
    assert trips(scenario, plan)[2] == ("L1", "W", 400, 600, 600)


def test_rows_that_the_past_names_must_stay():
    scenario = line_plant(PLACES)
    with pytest.raises(Unsupported, match="names the demand D1"):
        replan(line_plant(PLACES, demands=[{"code": "D2"}]), planned(scenario), scenario, 50)
    with pytest.raises(Unsupported, match="takes 1 more of R at W"):
        replan(line_plant(PLACES, stock=[]), planned(scenario), scenario, 50)


def test_a_replan_cannot_go_back_in_time_or_use_another_method():
    scenario, plan = again(line_plant(PLACES), planned(line_plant(PLACES)), 50)
    with pytest.raises(Unsupported, match="cannot begin before"):
        again(scenario, plan, 40)
    with pytest.raises(Unsupported, match="default method"):
        replan(scenario, plan, scenario, 60, Options(method=Method.PAPER))


@pytest.mark.parametrize(("at_s", "met"), [(3599, 0), (3601, 1)])
def test_a_cancellation_that_is_dated_after_the_due_time_leaves_the_demand_wanted(at_s, met):
    plan = planned(replace(line_plant(), cancellations=Cancellations.of([{"demand": 0, "at_s": at_s}])))
    assert (plan.summary.demands, plan.summary.met) == (met, met)


@pytest.mark.parametrize("has_begun", [True, False])
def test_the_first_visit_is_frozen_only_once_the_plan_has_begun(has_begun):
    scenario, actuals = line_plant(), Actuals(has_begun=has_begun)
    plan = replan(scenario, planned(scenario), scenario, 0, Options(seconds=0), actuals=actuals)
    assert plan.past.tasks.any() == has_begun


def test_a_delivery_that_rounding_puts_after_its_due_time_does_not_block_its_loader():
    before = line_plant(loaders=[{"speed_m_s": 3}], resources=[{}, {"code": "S"}], stock=[{}, {"resource": "S"}])
    plan = planned(before)
    tight = replace(before.demands, due_s=np.array([plan.summary.finish_s - 0.002]))
    more = Demands.of([{"code": "D2", "location": 1, "resource": 1, "quantity": 10, "due_s": 900}])
    after = replace(before, demands=tight.followed_by(more))
    assert replan(after, plan, before, 0, Options(seconds=0)).summary.met == 2
