"""Counts that hold work in progress."""

import pytest

from planning.engine.validation import validate
from planning.files import build_scenario, read_plan, write_plan
from planning.services.health import read_health
from plant.editing import delete_row
from tests.orders import pins
from tests.planning.ledger.conftest import DAY_S, Day, moment
from tests.support import planned

ORDER = {
    "orders": "code,location,resource,quantity,due / O,W,PIN,4,200000",
    "demands": [],
    "shifts": "calendar,days,begin,end / DAY,Mon-Fri,08:00,16:00",
}
BEGUN = "location,resource,quantity / W,BAR,5 / A,PIN#10,2"


def to_make(day):
    steps = list(day.plan.operations.values_list("step", "quantity"))
    return {step: sum(count for one, count in steps if one == step) for step, _ in steps}


def count(day):
    return [{"location": at, "resource": code, "quantity": there} for (at, code), there in day.stock().items()]


@pytest.fixture
def turned(db):
    """Four pins are reported past their first step."""
    day = Day(pins(**ORDER))
    turning = day.plan.operations.get(step=10)
    day.work(day.lines(resource="BAR"))
    day.at(turning.end_s)
    day.report("done", plan=day.plan.pk, operation=turning.number)
    return day


def test_the_current_stock_is_tomorrows_count(turned):
    day, evening = turned, turned.stock()
    assert evening == {("W", "BAR"): 3, ("A", "PIN#10"): 4}
    day.at(DAY_S)
    day.send(settings={"start": moment(DAY_S)}, replace={"stock": count(day)})
    assert day.stock() == evening
    day.plan_anew()
    assert to_make(day) == {20: 4}
    day.replan({"kind": "rush_demand", "location": "B", "resource": "BAR", "quantity": 1, "due": moment(2 * DAY_S)})
    assert to_make(day) == {20: 4}
    day.work(day.lines())
    day.report("done", plan=day.plan.pk, operation=day.plan.operations.get().number)
    assert (day.open("O"), day.stock()) == (0, {("W", "BAR"): 2})


def test_the_current_stock_sent_back_during_the_shift_changes_nothing(turned):
    day, before = turned, turned.stock()
    day.send(replace={"stock": count(day)})
    day.replan({"kind": "dock_closed", "location": "W", "time": moment(DAY_S)})
    assert (day.stock(), to_make(day)) == (before, {10: 4, 20: 4})
    day.plan_anew()
    assert to_make(day) == {20: 4}


@pytest.mark.parametrize("way", ["correction", "count"])
def test_what_is_missing_of_it_is_made_again(db, way):
    day = Day(pins(**ORDER | {"stock": BEGUN.replace("#10,2", "#10,4")}))
    assert to_make(day) == {20: 4}
    shelf = {"location": "A", "resource": "PIN#10"}
    day.at(1)
    if way == "count":
        day.send(upsert={"stock": [shelf | {"quantity": 2}]})
        day.replan({"kind": "dock_closed", "location": "W", "time": moment(DAY_S)})
    else:
        day.replan({"kind": "stock_correction", "quantity": -2, **shelf})
    assert (day.stock()["A", "PIN#10"], to_make(day)) == (2, {10: 2, 20: 4})


def test_a_row_of_it_is_counted_apart_from_the_finished_ones(turned):
    row = {"location": "A", "resource": "PIN", "quantity": 1}
    for sent in (row, row | {"resource": "PIN#10", "quantity": 3}):
        turned.erp.post("/api/v1/plants/day/stock/", sent, "application/json")
    assert turned.stock() == {("W", "BAR"): 3, ("A", "PIN"): 1, ("A", "PIN#10"): 3}


def test_health_names_reported_work_whose_step_is_gone(turned):
    def stranded():
        turned.plant.refresh_from_db()
        checks = (one for one in read_health(turned.plant).checks if one["code"] == "work_without_step")
        return [(finding["code"], finding["text"]) for one in checks for finding in one["findings"]]

    assert stranded() == []
    turned.plant.bom.update(step=None)
    delete_row(turned.plant.routings.get(step=20))
    assert stranded() == [("PIN", "Of PIN#10, 4 are reported.")]
    turned.send(replace={"stock": [{"location": "A", "resource": "PIN", "quantity": 4}]})
    assert stranded() == []


def test_its_plan_is_read_back_from_files(tmp_path):
    scenario = build_scenario(pins(**ORDER, stock=BEGUN))
    plan = planned(scenario)
    write_plan(scenario, plan, tmp_path)
    known, read = read_plan(scenario, tmp_path)
    validate(known, read)
    operations = read.production.operations
    assert [operations.quantity[operations.routing == row].sum() for row in (0, 1)] == [2, 4]
