"""Dated rows and reports count for their own time, from the request to the published plan."""

import pytest

from tests.orders import pins
from tests.planning.ledger.conftest import Day, boxes, moment

ORDER = "code,location,resource,quantity,due / O,W,PIN,4,2000"


@pytest.mark.parametrize("drivers_report", [True, False])
@pytest.mark.parametrize("report", [{"kind": "done"}, {"kind": "started", "until": moment(2400)}])
def test_work_follows_an_operation_that_is_late(db, drivers_report, report):
    shop = Day(pins(orders=ORDER, demands=[]))
    assert shop.plan.orders_on_time == 1
    shop.work(shop.lines(resource="BAR") if drivers_report else [])
    shop.at(1970)
    shop.report(plan=shop.plan.pk, operation=1, **report)
    shop.publish(*shop.proposals())
    end_s = 2400 if "until" in report else 1970
    haul = [line.seconds for line in shop.lines(resource="PIN#10") if line.quantity]
    assert shop.plan.operations.get(step=10).end_s == end_s
    assert end_s <= min(haul) <= max(haul) <= shop.plan.operations.get(step=20).start_s
    assert shop.plan.orders_on_time == 0


def test_a_road_is_avoided_only_while_it_is_closed(db):
    roads = "code,x1,y1,x2,y2 / MAIN,0,0,100,0 / UP,0,0,0,30 / OVER,0,30,100,30 / DOWN,100,30,100,0"
    day = Day(boxes(roads=roads))
    day.replan({"kind": "road_closed", "road": "MAIN", "until": moment(180)})
    legs = [task.leg_m for task in day.plan.tasks.filter(action="arrive") if task.leg_m]
    assert legs == [160, 100, 100, 100, 100]


def test_a_plan_that_has_not_begun_has_nothing_frozen(day):
    day.at(-3600)
    day.replan({"kind": "cancellation", "demand": "D"})
    assert day.lines() == []


def test_a_cancelled_order_is_neither_on_time_nor_late(db):
    shop = Day(pins(orders=ORDER + " / P,W,PIN,2,8000", demands=[]))
    shop.replan({"kind": "cancellation", "order": "P"})
    plan = shop.client.get(f"/api/v1/plans/{shop.plan.pk}/").json()
    assert (plan["orders_on_time"], plan["orders"], plan["met"]) == (1, 1, plan["demands"])
