"""Tomorrow's data: a count has in it all that is dated before it."""

import pytest

from planning.models import Closing
from planning.services.rolling import roll_forward
from plant.importing import files
from plant.services import export_scenario, import_scenario
from plant.tables.options import GIVEN, ReadOptions
from tests.planning.ledger.conftest import DAY_S, Day, boxes, moment

TOMORROW = {"start": moment(DAY_S)}
CORRECTION = {"kind": "stock_correction", "location": "W", "resource": "BOX", "quantity": -30}


def stock(quantity, location="W"):
    return [{"location": location, "resource": "BOX", "quantity": quantity}]


def demand(quantity, due_s=DAY_S + 9000, code="D"):
    return [{"code": code, "location": "A", "resource": "BOX", "quantity": quantity, "due": moment(due_s)}]


def test_a_count_supersedes_the_corrections_and_arrivals_before_it(db):
    day = Day(boxes(arrivals="location,resource,quantity,time / W,BOX,100,5000 / W,BOX,7,90000"))
    day.replan(CORRECTION)
    day.send(settings=TOMORROW, replace={"stock": stock(50), "demands": demand(200)})
    day.at(DAY_S)
    assert day.stock() == {("W", "BOX"): 50}
    day.plan_anew()
    assert day.to_bring() == 57


def test_an_arrival_before_the_first_start_is_there_at_the_start(db):
    dataset = boxes(stock=[], arrivals="location,resource,quantity,time / W,BOX,34,-60")
    day = Day(dataset)
    roll_forward(day.plant, moment(DAY_S))
    import_scenario(dataset, "day")
    day.plan_anew()
    assert day.to_bring() == 34


@pytest.mark.parametrize("code", ["D", "E"])
@pytest.mark.parametrize("way", ["together", "count first", "demands first", "files"])
def test_yesterdays_cancellation_touches_no_demand_of_today(day, tmp_path, code, way):
    day.at(-1)
    day.replan({"kind": "cancellation", "demand": "D"})
    day.at(DAY_S - 3600)
    count, demands = {"settings": TOMORROW, "replace": {"stock": stock(50)}}, {"demands": demand(5, code=code)}
    if way == "files":
        (tmp_path / "demands.csv").write_text(f"code,location,resource,quantity,due\n{code},A,BOX,5,2027-03-02T11:00")
        files.store(files.read_for(day.plant, tmp_path, files.report_for(day.plant, ReadOptions(GIVEN))), "day")
    elif way == "together":
        day.send(settings=TOMORROW, replace={"stock": stock(50), **demands})
    else:
        for parts in (count, {"replace": demands})[:: 1 if way == "count first" else -1]:
            day.send(**parts)
    day.plan_anew()
    assert (day.to_bring(), day.plant.cancellations.count()) == (5, 0)


def test_a_count_alone_brings_back_neither_what_is_cancelled_nor_what_is_delivered(db):
    day = Day(boxes(demands="code,location,resource,quantity,due / D,A,BOX,14,900 / E,A,BOX,9,80000"))
    day.work(day.lines(demand="D"))
    day.send(upsert={"cancellations": [{"code": "X", "demand": "E", "time": moment(900)}]})
    day.send(settings=TOMORROW, replace={"stock": stock(36)})
    day.plan_anew()
    assert (day.to_bring(), day.stock()) == (0, {("W", "BOX"): 36})


@pytest.mark.parametrize("order", [1, -1])
def test_open_quantities_may_come_before_or_after_their_count(day, order):
    day.work(day.lines()[:2])
    for parts in ({"settings": TOMORROW, "replace": {"stock": stock(36)}}, {"upsert": {"demands": demand(20)}})[
        ::order
    ]:
        day.send(**parts)
    assert day.open() == 20


@pytest.mark.parametrize("way", ["replace", "upsert", "row", "import"])
def test_stock_that_is_sent_without_a_start_is_counted_now(day, way):
    day.work(day.lines()[:2])
    if way == "row":
        path = f"/api/v1/plants/day/stock/{day.plant.stock.get().pk}/"
        assert day.erp.patch(path, {"quantity": 36}, "application/json").status_code == 200
    elif way == "import":
        import_scenario(boxes(stock=stock(36)), "day")
    else:
        day.send(**{way: {"stock": stock(36)}})
    assert (day.stock(), day.open()) == ({("W", "BOX"): 36}, 20)
    day.report("done", day.lines()[2])  # in the same instant, but after it
    assert day.stock()["W", "BOX"] == 36 - day.lines()[2].quantity


def test_a_count_of_one_shelf_leaves_the_reports_on_the_others(day):
    day.work(day.lines()[:2])
    day.send(upsert={"stock": stock(3, "A")})
    assert day.stock() == {("W", "BOX"): 36, ("A", "BOX"): 3}


def test_a_count_may_say_when_it_was_taken(day):
    day.work(day.lines()[:3])
    assert "future" in str(day.send(400, replace={"stock": stock(30)}, counted_at=moment(DAY_S)))
    day.send(replace={"stock": stock(30)}, counted_at=moment(day.lines()[1].seconds))
    assert day.stock()["W", "BOX"] == 30 - day.lines()[2].quantity


def test_a_replan_takes_in_a_count_during_the_shift(day):
    day.work(day.lines()[:2])
    day.send(replace={"stock": stock(15)})
    for _ in range(2):
        day.replan()
        assert -sum(line.quantity for line in day.lines(action="unload")) == 14 + 15
        day.send(settings={"name": str(day.plan)})


def test_the_running_plan_can_be_replanned_after_tomorrows_data_has_come(day):
    day.work(day.lines()[:2])
    day.send(settings=TOMORROW, replace={"stock": stock(1), "demands": demand(1, code="NEW")})
    day.replan({"kind": "dock_closed", "location": "A", "until": moment(900)})
    assert {line.demand for line in day.lines()} == {"D"}
    assert -sum(line.quantity for line in day.lines(action="unload")) == 34


def test_cargo_aboard_outlasts_a_count_of_the_shelves(day):
    load, unload = day.lines()[:2]
    day.work([load])
    day.at(60)
    day.send(settings={"start": moment(60)}, replace={"stock": stock(36), "demands": demand(34, 9000)})
    assert day.stock() == {("W", "BOX"): 36, ("L1", "BOX"): 14}
    day.work([unload])
    assert (day.stock(), day.open()) == ({("W", "BOX"): 36}, 20)


def test_a_late_report_or_reversal_reopens_the_closed_books(day):
    old = day.lines()
    day.work(old[:2])
    day.plan_anew()
    assert (day.stock(), Closing.objects.count()) == ({("W", "BOX"): 36}, 1)
    key = day.report("done", old[2])["key"]
    assert day.stock() == {("W", "BOX"): 36 - old[2].quantity, ("L1", "BOX"): old[2].quantity}
    day.report("reversal", reverses=key)
    assert (day.stock(), day.open()) == ({("W", "BOX"): 36}, 20)
    day.send(replace={"stock": stock(40)}, counted_at=moment(1))
    assert day.stock() == {("W", "BOX"): 26}
    import_scenario(export_scenario(day.plant), "day")
    assert day.stock() == {("W", "BOX"): 26}
