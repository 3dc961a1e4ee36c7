"""Faults that whole days have shown: reports that cross a change of plan, and shelves that hold less than listed."""

from datetime import timedelta

import pytest

from planning.models import Closing, Entry
from planning.services.ledger.reportable import reportable_tasks
from planning.services.ledger.summing import KEPT, close_books
from tests.orders import pins
from tests.planning.ledger.conftest import TWO_LOADERS, Day, boxes, moment

ONE_TRIP = "code,location,resource,quantity,due / D,A,BOX,10,9000"
ORDER = "code,location,resource,quantity,due / O,W,PIN,4,9000"
RECEIPT = {"location": "W", "resource": "BOX", "quantity": 1}


def test_what_the_list_said_is_booked_though_the_list_has_changed_since(day):
    load, unload = day.lines()[:2]
    assert day.report("short", load, quantity=5, planned_quantity=8)["planned_quantity"] == 8
    day.report("done", unload, planned_quantity=3)
    assert (day.stock(), day.open()) == ({("W", "BOX"): 42, ("L1", "BOX"): 2}, 31)


@pytest.mark.parametrize("listed", [0, 2.5, 15])
def test_a_list_cannot_have_said_what_the_task_does_not_allow(day, listed):
    report = {"kind": "done", "plan": day.plan.pk, "loader": "L1", "task": day.lines()[0].number}
    assert list(day.post(report | {"planned_quantity": listed}).json()) == ["planned_quantity"]


def test_an_unloading_after_a_short_pick_leaves_other_cargo_for_that_need_aboard(day):
    first = Entry(kind="short", action="load", subject="first", quantity=3, planned_quantity=5)
    second = Entry(kind="done", action="load", subject="second", quantity=4, planned_quantity=4)
    unloading = Entry(kind="done", action="unload", subject="third", quantity=3, planned_quantity=5)
    unloading.links = {"loads": [["first", "W", 5, []]], "fulfils": []}
    for second_s, entry in enumerate((first, second, unloading)):
        entry.plant, entry.key, entry.loader, entry.resource, entry.need = day.plant, entry.subject, "L1", "BOX", "N"
        entry.location, entry.plan_start = "W" if entry.action == "load" else "A", day.plan.start
        entry.time = entry.planned_at = moment(second_s)
        entry.save()
    assert day.stock() == {("W", "BOX"): 41, ("L1", "BOX"): 4, ("A", "BOX"): 3}


@pytest.mark.parametrize("is_closed", [False, True])
def test_goods_that_come_later_do_not_pay_for_a_short_pick_at_an_empty_shelf(db, is_closed):
    day = Day(boxes(demands=ONE_TRIP, arrivals="location,resource,quantity,time / W,BOX,20,5000"))
    day.send(
        upsert={"corrections": [{"code": "K", "location": "W", "resource": "BOX", "quantity": -46, "time": moment(0)}]}
    )
    day.at(10)
    day.report("short", day.lines()[0], quantity=4)
    day.at(5001)
    if is_closed:
        day.plan_anew()
    assert day.stock() == {("W", "BOX"): 20, ("L1", "BOX"): 4}


def test_late_reports_stand_for_the_new_plans_lines_in_their_turn(db):
    """The replan retimes the loadings, and not the unloadings, which wait for their hour."""
    demands = "code,location,resource,quantity,due,earliest / D,A,BOX,14,9000,2000 / E,A,BOX,14,9000,5000"
    day = Day(boxes(demands=demands))
    old = day.lines()
    day.report("started", old[0])
    day.replan({"kind": "dock_closed", "location": "W", "time": moment(2000), "until": moment(3000)})
    day.work(old[:3])
    day.report("done", day.lines()[3], time=moment(old[2].seconds + 60))
    assert (day.get("live")["figures"]["off_plan"], day.next_tasks()["tasks"]) == (0, [])
    assert day.stock() == {("W", "BOX"): 22}


def test_cargo_that_is_unloaded_by_an_old_list_is_no_longer_aboard_in_the_new_plan(db):
    locations = "code,kind,x,y / W,warehouse,0,0 / V,warehouse,50,0 / A,work_centre,100,0"
    day = Day(boxes(demands=ONE_TRIP, locations=locations, stock="location,resource,quantity / W,BOX,10"))
    old = day.lines()
    day.report("started", old[0])
    day.send(upsert={"demands": [{"code": "D", "quantity": 14}], "stock": [RECEIPT | {"location": "V", "quantity": 4}]})
    day.at(1)
    day.plan_anew()
    assert [line.quantity for line in day.lines()] == [10, 4, -14]
    day.work(old)
    assert [(task["action"], task["quantity"]) for task in day.next_tasks()["tasks"]] == [("load", 4), ("unload", 4)]
    day.replan()
    day.drive()
    assert (day.open(), day.stock()) == (0, {})


def test_a_late_report_of_less_than_the_new_plan_has_raises_a_proposal(db):
    day = Day(boxes(demands=ONE_TRIP, loaders=TWO_LOADERS))
    old = day.lines()
    day.send(upsert={"demands": [{"code": "D", "quantity": 14}]})
    day.report("started", old[0])
    day.plan_anew()
    day.work(old[:1])
    day.publish(*day.proposals())
    day.drive("L1"), day.drive("L2")
    assert day.open() == 0


def test_a_passed_loading_does_not_make_a_confirmed_batch_again(db):
    shop = Day(pins(orders=ORDER, demands=[]))
    lines = shop.lines()
    at = lines.index(shop.lines(resource="PIN#10")[0])
    shop.work(lines[:at])
    shop.report("done", plan=shop.plan.pk, operation=1)
    shop.work(lines[at + 1 : at + 2])
    assert [one["action"] for one in shop.plant.ledger.first().implies] == ["load"]


@pytest.fixture
def two_batches(db):
    """The second order comes when the first batch is begun."""
    shop = Day(pins(orders=ORDER, demands=[], stock="location,resource,quantity / A,BAR,4 / B,SEAL,8"))
    shop.at(shop.plan.operations.first().start_s + 1)
    shop.replan({"kind": "rush_order", "location": "W", "resource": "PIN", "quantity": 4, "due": moment(9000)})
    return shop


def test_a_loading_takes_the_batch_that_is_there_and_proves_no_other(two_batches):
    shop = two_batches
    first, second = shop.lines(resource="PIN#10", action="load")
    shop.at(second.seconds)
    shop.report("done", plan=shop.plan.pk, operation=1)
    shop.report("blocked", first)
    shop.report("done", second)
    assert (shop.stock()["A", "BAR"], shop.stock()["L", "PIN#10"]) == (2, 4)


def test_a_haul_that_outlives_its_order_still_proves_its_batch(db):
    shop = Day(pins(orders=ORDER, demands=[], stock="location,resource,quantity / A,BAR,2 / B,SEAL,4"))
    load = shop.lines(resource="PIN#10")[0]
    shop.at(load.seconds - 1)
    shop.report("started", load)
    shop.replan({"kind": "cancellation", "order": "O"})
    assert "made" in reportable_tasks(shop.plan).line("L", load.number).links
    shop.drive("L")
    assert shop.stock() == {("B", "PIN#10"): 4, ("B", "SEAL"): 4}


def test_rows_that_reports_have_left_are_dropped_once_they_are_over(day):
    day.at(5)
    day.report("short", day.lines()[0], quantity=4)
    day.report("breakdown", loader="L1")
    day.publish(day.proposals()[0])
    day.at(600)
    day.replan({"kind": "reopening", "loader": "L1"}, {"kind": "dock_closed", "location": "A", "until": moment(700)})
    day.at(800)
    left = []
    for _ in range(2):
        day.plan_anew()
        left.append((day.plant.closures.count(), day.plant.corrections.count()))
    assert (left, day.stock()["W", "BOX"], day.to_bring()) == ([(2, 1), (1, 0)], 36, 34)


def test_a_report_from_weeks_ago_does_not_reopen_all_history(day):
    for back in range(1, 41):
        time = day.plan.start - timedelta(days=back)
        day.plant.ledger.create(key=str(back), kind="received", time=time, plan_start=time, **RECEIPT)
    close_books(day.plant)
    day.report("reversal", reverses="20")
    assert day.plan.start - Closing.objects.filter(spoilt_by=None).latest("before").before < timedelta(days=40)
    assert day.stock() == {("W", "BOX"): 50 + 39}
    assert Closing.objects.count() <= KEPT + 6


@pytest.mark.parametrize(("capacity_kg", "ahead"), [(140, []), (280, [14, 14])])
def test_cargo_that_could_not_be_unloaded_keeps_its_room(db, capacity_kg, ahead):
    demands = "code,location,resource,quantity,due,earliest / D,A,BOX,14,500, / E,A,BOX,14,9000,5000"
    loaders = f"code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,{capacity_kg},100"
    arrivals = "location,resource,quantity,time / W,BOX,14,600"
    day = Day(boxes(demands=demands, loaders=loaders, arrivals=arrivals, stock=[RECEIPT | {"quantity": 14}]))
    day.work(day.lines()[:1])
    day.at(700)
    day.report("blocked", day.lines()[1])
    assert [task["quantity"] for task in day.next_tasks()["tasks"]] == ahead
    day.publish(*day.proposals())
    assert not day.plan.tasks.filter(action="set_down").exists()


def test_a_replan_sends_nobody_for_cargo_that_was_put_down(db):
    day = Day(boxes(demands=ONE_TRIP, stock=[RECEIPT | {"quantity": 10}]))
    day.work(day.lines()[:1])
    day.send(replace={"demands": []})
    day.plan_anew()
    day.report("received", loader="L1", location="W", resource="BOX", quantity=10)
    for code in "EF":
        day.replan(
            {"kind": "rush_demand", "code": code, "location": "A", "resource": "BOX", "quantity": 1, "due": moment(900)}
        )
        assert not day.lines(location="L1#0")
