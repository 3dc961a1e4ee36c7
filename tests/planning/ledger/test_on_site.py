"""What a demand or an order takes from its own location."""

import pytest

from tests.orders import pins
from tests.planning.ledger.conftest import Day, boxes, moment

COUNT = [{"location": "W", "resource": "BOX", "quantity": 21}]


@pytest.fixture
def day(db):
    return Day(boxes(stock="location,resource,quantity / W,BOX,50 / A,BOX,5"))


def test_it_is_booked_once_and_when_it_is_due(day):
    day.work(day.lines())
    assert (day.open(), day.stock()) == (5, {("A", "BOX"): 5, ("W", "BOX"): 21})
    day.at(9001)
    assert (day.open(), day.stock()) == (0, {("W", "BOX"): 21})
    day.replan()
    assert (day.open(), day.to_bring()) == (0, 0)
    taken = day.plant.ledger.get(action="take")
    assert "D takes BOX from its own location" in day.client.get("/plants/day/ledger/").text
    day.report("reversal", reverses=taken.key)
    assert day.open() == 5


@pytest.mark.parametrize("more", [{}, {"settings": {"start": moment(20000)}}])
def test_a_count_without_demands_does_not_have_it_fetched_again(day, more):
    day.work(day.lines())
    day.at(10000)
    day.send(replace={"stock": COUNT}, **more)
    day.plan_anew()
    assert (day.to_bring(), day.open(), day.stock()) == (0, 0, {("W", "BOX"): 21})


def test_an_open_quantity_that_comes_with_the_count_stands(day):
    day.work(day.lines())
    day.at(10000)
    rest = {"code": "D", "location": "A", "resource": "BOX", "quantity": 7, "due": moment(9000)}
    day.send(replace={"stock": COUNT, "demands": [rest]}, counted_at=moment(9500))
    day.plan_anew()
    assert day.to_bring() == 7


def test_a_replan_does_not_write_it_off_as_missing_from_a_count(day):
    day.work(day.lines())
    day.at(10000)
    day.send(replace={"stock": [*COUNT, {"location": "A", "resource": "BOX", "quantity": 3}]})
    day.replan({"kind": "rush_demand", "location": "A", "resource": "BOX", "quantity": 4, "due": moment(15000)})
    assert day.to_bring() == 1


def test_a_plan_that_nobody_works_to_books_nothing(day):
    day.at(10000)
    assert day.open() == 34


def test_an_order_is_credited_with_the_stock_at_its_place_and_once_with_what_is_made_there(db):
    stock = "location,resource,quantity / W,BAR,5 / B,PIN,1"
    shop = Day(pins(orders="code,location,resource,quantity,due / O,B,PIN,3,5000", demands=[], stock=stock))
    shop.at(5001)
    shop.post({}, "ledger/as-planned")
    assert shop.get("progress", code="O")["results"][0]["done"] == 3
    assert ("B", "PIN") not in shop.stock()
