"""During the shift: breakdowns, undo, short picks, and reports that come late."""

import pytest

from plant.services import import_scenario
from tests.planning.ledger.conftest import TWO_LOADERS, Day, boxes, moment

L1_OUT = {"kind": "loader_out", "loader": "L1"}


def undo(day):
    listed = day.next_tasks()
    for key in listed["undo"]:
        day.report("reversal", reverses=key)
    return listed["last_report"]["kind"]


@pytest.mark.parametrize(("now_s", "ahead_s"), [(60.001, 0), (60.4, 0), (60.6, 0), (60, 20.3)])
def test_a_broken_loader_sets_its_cargo_down_whatever_the_fraction_of_the_second(db, now_s, ahead_s):
    day = Day(boxes(loaders=TWO_LOADERS))
    day.work(day.lines(loader="L1")[:1])
    day.at(now_s)
    day.report("breakdown", loader="L1", time=moment(now_s + ahead_s))
    day.publish(*day.proposals())
    assert (day.to_bring(loader="L2"), day.lines(loader="L1", action="unload")) == (34, [])


def test_undo_takes_back_the_last_tap_whatever_it_was(day):
    day.work(day.lines()[:2])
    day.report("started", day.lines()[2])
    day.report("breakdown", loader="L1")
    day.report("repaired", loader="L1")
    assert (undo(day), day.next_tasks()["status"]["state"]) == ("repaired", "broken_down")
    assert (undo(day), day.next_tasks()["started"], day.proposals()) == ("breakdown", True, [])
    assert (undo(day), day.next_tasks()["started"], day.open()) == ("started", False, 20)
    assert (undo(day), day.next_tasks()["tasks"][0]["task"], day.open()) == ("done", day.lines()[1].number, 34)


def test_undo_takes_back_the_last_tap_of_a_phone_whose_clock_has_stepped_back(day):
    day.at(60)
    day.report("done", day.lines()[0])
    day.report("started", day.lines()[1], time=moment(59.2))
    assert undo(day) == "started"


def test_a_withdrawn_breakdown_leaves_the_proposal_for_another(db):
    day = Day(boxes(loaders=TWO_LOADERS))
    key = day.report("breakdown", loader="L1")["key"]
    other = day.report("breakdown", loader="L2")["id"]
    day.report("reversal", reverses=key)
    [proposal] = day.proposals()
    day.publish(proposal)
    assert list(day.plant.closures.values_list("code", flat=True)) == [f"report-{other}"]


@pytest.mark.parametrize("is_published", [True, False])
def test_back_in_use_reaches_the_driver_and_outlasts_an_import(day, is_published):
    day.at(5)
    day.report("breakdown", loader="L1")
    if is_published:
        day.publish(*day.proposals())
    day.at(600)
    day.replan({"kind": "reopening", "loader": "L1"})
    assert (day.to_bring(), day.proposals()) == (34, [])
    import_scenario(boxes(), "day")
    assert day.next_tasks()["status"]["state"] in ("silent", "working")


def test_loader_out_reaches_the_driver_for_its_own_time(day):
    day.replan(L1_OUT | {"time": moment(300), "until": moment(900)})
    states = [(day.at(seconds), day.next_tasks()["status"]["state"])[1] for seconds in (299, 300, 900)]
    assert states == ["silent", "closed", "silent"]


def test_a_short_pick_is_not_done_and_is_unloaded_as_it_is(day):
    load, unload = day.lines()[:2]
    day.report("short", load, quantity=4)
    assert day.report("done", unload)["quantity"] == 4
    assert (day.next_tasks()["status"]["lines_done"], len(day.proposals())) == (1, 1)


def test_a_blocked_unloading_leaves_cargo_aboard_and_raises_a_proposal(day):
    day.work(day.lines()[:-1])
    day.report("blocked", day.lines()[-1])
    listed = day.next_tasks()
    assert (listed["status"]["state"], listed["aboard"][0]["quantity"]) == ("blocked", -day.lines()[-1].quantity)
    day.publish(*day.proposals())
    assert (day.next_tasks()["aboard"], len(day.drive()), day.open()) == ([], 1, 0)


def test_a_line_that_was_passed_without_a_report_is_booked(day):
    day.work([day.lines()[0], day.lines()[2]])
    assert (day.open(), day.stock()["L1", "BOX"]) == (20, day.lines()[2].quantity)


@pytest.mark.parametrize(
    ("replaced_by", "late", "then"),
    [
        *(("replan", late, then) for late, then in ((1, "nothing"), (2, "replan"), (3, "replan"), (6, "replan"))),
        *(("plan anew", late, then) for late, then in ((1, "replan"), (3, "nothing"), (2, "plan anew"))),
    ],
)
def test_nothing_is_fetched_twice_when_reports_on_the_old_plan_come_late(db, replaced_by, late, then):
    day = Day(boxes(loaders=TWO_LOADERS))
    old = day.lines()
    day.report("started", old[0])
    day.at(1)
    day.send(upsert={"demands": [{"code": "D", "pinned_loader": "L2"}]})
    steps = {"replan": day.replan, "plan anew": day.plan_anew, "nothing": lambda: None}
    steps[replaced_by]()
    day.at(1000)
    day.report("position", loader="L2", x=0, y=-900)
    day.report("started", day.lines(loader="L2")[0])
    for line in old[:late]:
        day.report("done", line, time=moment(line.seconds))
    steps[then]()
    loaded = sum(line.quantity for line in old[:late] if line.action == "load")
    if then == "replan":
        assert sum(line.quantity for line in day.lines(action="load", frozen=False)) <= 34 - loaded
    day.drive("L1"), day.drive("L2")
    assert (day.open(), day.stock()) == (0, {("W", "BOX"): 16})
