"""Cargo that is aboard when a plant is planned in full."""

import pytest

from tests.planning.ledger.conftest import TWO_LOADERS, Day, boxes, moment
from tests.planning.ledger.test_counts import demand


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
