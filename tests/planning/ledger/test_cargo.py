"""Cargo that is aboard when a plant is planned in full."""

import pytest

from tests.planning.ledger.conftest import DAY_S, TWO_LOADERS, Day, boxes, moment
from tests.planning.ledger.test_counts import TOMORROW, demand, stock
from tests.planning.ledger.test_imported_counts import STOCK, confirm, preview, undo
from tests.planning.ledger.test_imported_counts import TOMORROW as TOMORROWS_FILE

# One trip: what is loaded at W is unloaded at A, and what is loaded on the way there goes on to B.
TWO_DEMANDS = {
    "locations": "code,kind,x,y / W,warehouse,0,0 / V,warehouse,50,0 / A,work_centre,100,0 / B,work_centre,150,0",
    "resources": "code,weight_kg,load_s / BOX,10,1 / TIN,10,1",
    "stock": "location,resource,quantity / W,BOX,50 / V,TIN,3",
    "demands": "code,location,resource,quantity,due / D,A,BOX,7,9000 / E,B,TIN,3,9000",
}


@pytest.fixture
def laden(db):
    """L1 has loaded 14 of the 34, and the plant is planned anew. `old` are its lines in the plan before."""
    day = Day(boxes(loaders=TWO_LOADERS))
    day.old = day.lines(loader="L1")
    day.work(day.old[:1])
    day.plan_anew()
    day.at(20)
    return day


@pytest.mark.parametrize("then", ["nothing", "replan", "plan anew", "confirm"])
def test_cargo_stays_with_its_loader_and_is_delivered_first(laden, then):
    {"replan": laden.replan, "plan anew": laden.plan_anew}.get(then, lambda: None)()
    first = laden.next_tasks()["tasks"][0]
    assert (first["action"], first["quantity"], laden.next_tasks()["spare"]) == ("unload", 14, [])
    assert laden.next_tasks()["status"]["lines_done"] == 0
    assert "L1#0" not in laden.client.get("/plants/day/shift-sheets/").text
    if then == "confirm":
        laden.at(9000)
        laden.post({}, "ledger/as-planned")
    else:
        assert sum(quantity for action, quantity in laden.drive() if action == "load") == 20
    assert (laden.open(), laden.stock()) == (0, {("W", "BOX"): 16})


@pytest.mark.parametrize("mishap", ["breakdown", "blocked", "unloaded by the old plan"])
@pytest.mark.parametrize("then", ["replan", "plan anew"])
def test_such_cargo_arrives_once_whatever_befalls_it(laden, mishap, then):
    if mishap == "breakdown":
        laden.report("breakdown", loader="L1")
    elif mishap == "blocked":
        laden.report("blocked", laden.lines(loader="L1", action="unload")[0], until=moment(200))
    else:
        laden.report("done", laden.old[1])
    laden.replan() if then == "replan" else laden.plan_anew()
    assert laden.to_bring() <= 34
    laden.drive("L1"), laden.drive("L2")
    spare = sum(row["quantity"] for row in laden.next_tasks()["spare"])  # a broken loader's need not be collected
    assert spare == 0 or (mishap, then) == ("breakdown", "plan anew")
    assert (laden.open(), sum(laden.stock().values()), laden.stock()["W", "BOX"] + spare) == (0, 16, 16)


def test_cargo_that_no_task_needs_is_put_down_once(day):
    day.work(day.lines()[:1])
    day.send(replace={"demands": demand(4)})
    day.plan_anew()
    assert [row["quantity"] for row in day.next_tasks()["spare"]] == [10]
    assert "Has 10 pcs &lt;b&gt;Box aboard" in day.client.get("/plants/day/drivers/").text
    put_down = {"kind": "received", "loader": "L1", "location": "W", "resource": "BOX"}
    assert "only 14" in day.post(put_down | {"quantity": 15}).json()["quantity"][0]
    day.report(**put_down, quantity=10)
    day.drive()
    assert (day.next_tasks()["spare"], day.open(), day.stock()) == ([], 0, {("W", "BOX"): 46})
    assert "receipt" not in {row["kind"] for row in day.get("postings")["results"]}


@pytest.mark.parametrize(("unloaded", "offered"), [(0, []), (7, []), (8, [8, 8])])
def test_no_loading_is_offered_for_which_cargo_that_stayed_aboard_leaves_no_room(db, unloaded, offered):
    demands = "code,location,resource,quantity,due / D,A,BOX,14,150 / E,A,BOX,8,9000"
    day = Day(boxes(demands=demands))
    load, unload = day.lines(demand="D")
    day.work([load])
    day.report("short", unload, quantity=unloaded)
    assert [task["quantity"] for task in day.next_tasks()["tasks"]] == offered


def test_a_proposal_gives_nobody_the_unloading_that_was_blocked_as_a_task_of_nothing(day):
    load, unload = day.lines()[:2]
    day.work([load])
    day.at(unload.seconds - 5)
    day.report("blocked", unload)
    day.publish(*day.proposals())
    changes = day.client.get(f"/api/v1/plans/{day.plan.pk}/differences/").json()["loaders"]
    assert 0 not in [task["quantity"] for change in changes for task in change["gained"]]


def load_on_paper(day):
    day.at(day.lines()[0].seconds)
    assert day.post({}, "ledger/as-planned").json()["created"] == 1


@pytest.mark.parametrize("is_planned_anew", [False, True])
@pytest.mark.parametrize(
    ("is_paper", "counted_s", "aboard"), [(True, None, 0), (True, 9000, 0), (True, 60, 14), (False, None, 14)]
)
def test_a_new_start_has_in_its_count_what_a_sheet_has_unloaded(day, is_planned_anew, is_paper, counted_s, aboard):
    load_on_paper(day) if is_paper else day.work(day.lines()[:1])
    if is_planned_anew:
        day.plan_anew()
    day.at(DAY_S / 2)
    when = {"counted_at": moment(counted_s)} if counted_s else {}
    day.send(settings=TOMORROW, replace={"stock": stock(16), "demands": demand(15)}, **when)
    assert (day.stock().get(("L1", "BOX"), 0), day.stock()["W", "BOX"], day.open()) == (aboard, 16, 15)


def test_what_was_loaded_on_the_way_to_that_unloading_is_not_left_aboard(db):
    day = Day(boxes(**TWO_DEMANDS))
    assert [line.action for line in day.lines()] == ["load", "load", "unload", "unload"]
    load_on_paper(day)
    day.at(DAY_S / 2)
    day.send(settings=TOMORROW, replace={"stock": stock(43), "demands": []})
    assert day.stock() == {("W", "BOX"): 43}


@pytest.mark.parametrize("has_confirmed_before", [False, True])
def test_what_a_sheet_has_loaded_for_after_the_count_is_aboard(day, has_confirmed_before):
    if has_confirmed_before:
        load_on_paper(day)
    second = day.lines()[2]
    day.at(second.seconds + 1)
    day.send(settings=TOMORROW, replace={"stock": stock(22)}, counted_at=moment(second.seconds + 1))
    assert day.stock().get(("L1", "BOX"), 0) == (second.quantity if has_confirmed_before else 0)


def test_a_new_start_has_in_its_count_what_another_loader_was_to_take_over(db):
    day = Day(boxes(loaders=TWO_LOADERS))
    load_on_paper(day)
    day.report("breakdown", loader="L1")
    day.replan()
    day.at(DAY_S / 2)
    day.send(settings=TOMORROW, replace={"stock": stock(16), "demands": []})
    assert day.stock() == {("W", "BOX"): 16}


@pytest.mark.parametrize(("sent_before", "left"), [(None, 20), (demand(15), 15)])
def test_such_an_unloading_counts_for_its_demand_and_not_for_a_new_one_with_its_code(day, sent_before, left):
    load_on_paper(day)
    day.at(DAY_S / 2)
    if sent_before:
        day.send(replace={"demands": sent_before})
    day.send(settings=TOMORROW, replace={"stock": stock(36)})
    assert (day.stock(), day.open()) == ({("W", "BOX"): 36}, left)


def test_such_cargo_is_aboard_again_when_the_import_is_undone(day):
    load_on_paper(day)
    day.at(DAY_S / 2)
    confirm(day, preview(day, stock=STOCK + "W,BOX,16", settings=TOMORROWS_FILE))
    assert day.stock() == {("W", "BOX"): 16}
    undo(day)
    assert (day.stock(), day.open()) == ({("W", "BOX"): 36, ("L1", "BOX"): 14}, 34)
