from itertools import permutations

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from pytest_django.asserts import assertContains, assertNotContains

from planning.models import Entry
from plant.services import delete_plant
from tests.members import member
from tests.planning.ledger.conftest import Day, boxes, moment


def test_a_report_sent_twice_is_entered_once(day):
    load = day.lines()[0]
    first = day.report("done", load, key="a")
    assert day.report("done", load, key="a") == day.report("done", load, key="b") == day.report("done", load) == first
    assert day.stock() == {("W", "BOX"): 50 - load.quantity, ("L1", "BOX"): load.quantity}
    assert "another report" in day.post({"kind": "breakdown", "loader": "L1", "key": "a"}).json()["key"][0]


def test_the_order_of_reports_does_not_matter(day):
    load, unload = day.lines()[:2]
    day.at(500)
    reports = [
        ("done", load, {"key": "wrong", "time": moment(10)}),
        ("reversal", None, {"reverses": "wrong"}),
        ("short", load, {"quantity": 3, "time": moment(5)}),
        ("done", unload, {"time": moment(130)}),
    ]
    for order in list(permutations(reports))[::3]:
        with transaction.atomic():
            for kind, task, facts in order:
                day.report(kind, task, **facts)
            assert (day.open(), day.stock()) == (31, {("W", "BOX"): 50 - load.quantity})
            transaction.set_rollback(True)


def test_an_unloading_books_the_loading_that_nobody_reported(day):
    unload = day.lines()[1]
    day.report("done", unload)
    assert (day.open(), day.stock()) == (34 + unload.quantity, {("W", "BOX"): 50 + unload.quantity})


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"task": 2}, "task"),
        ({"plan": 2**31 - 1}, "plan"),
        ({"kind": "short", "quantity": 99}, "quantity"),
        ({"kind": "short", "quantity": 0.5}, "quantity"),
        ({"quantity": 1}, "quantity"),
        ({"time": "2027-03-01T08:00"}, "time"),
        ({"time": "2031-03-01T08:00Z"}, "time"),
    ],
)
def test_a_batch_with_a_mistake_enters_nothing(day, change, field):
    good = {"kind": "done", "plan": day.plan.pk, "loader": "L1", "task": 4}
    answer = day.post({"reports": [good, good | change]}, "ledger/batch")
    assert (answer.status_code, list(answer.json()["reports"]["1"])) == (400, [field])
    assert not Entry.objects.exists()


def test_a_driver_reports_and_reverses_only_for_their_own_loader(day):
    key = day.report("done", day.lines()[0])["key"]
    day.client.force_login(member(day.plant, "driver", loader="L2"))
    for body in ({"kind": "breakdown", "loader": "L1"}, {"kind": "reversal", "reverses": key}):
        assert day.post(body).status_code == 403
    for page in ("/api/v1/plants/day/next-tasks/", "/plants/day/my-tasks/", "/plants/day/shift-sheets/"):
        assert day.client.get(page, {"loader": "L1"}).status_code == 403
    day.report("reversal", reverses="yet to come")
    day.client.force_login(member(day.plant, "driver", "other", loader="L1"))
    day.report("done", day.lines()[1], key="yet to come")
    assert day.plant.ledger.standing().count() == 2


def test_entries_are_never_changed_and_outlive_their_plan(day):
    day.work(day.lines()[:2])
    entry, left = Entry.objects.first(), day.open()
    for change in (entry.save, entry.delete, day.plant.ledger.all().delete, lambda: Entry.objects.update(note="")):
        with pytest.raises(TypeError, match="reversing entry"):
            change()
    day.plan.delete()
    assert day.open() == left < 34
    delete_plant(day.plant)
    assert not Entry.objects.exists()


def test_live_tells_who_is_behind_in_as_many_queries_whatever_is_reported(db):
    day = Day(boxes(demands="code,location,resource,quantity,due / D,A,BOX,34,700"))
    lines, counts = day.lines(), []
    assert day.get("live")["loaders"][0]["state"] == "silent"
    for line in lines[:4]:
        day.at(line.seconds + 400)
        day.report("done", line)
        with CaptureQueriesContext(connection) as queries:
            live = day.get("live", tasks="true")
        counts.append(len(queries))
    [loader], figures = live["loaders"], live["figures"]
    assert (loader["state"], loader["x"], loader["next_task"]) == ("working", 100, lines[4].number)
    assert loader["behind_s"] == pytest.approx(400)
    assert [task["done_s"] - task["planned_s"] for task in live["tasks"]] == pytest.approx([400] * 4)
    assert (figures["deliveries"], figures["deliveries_on_time"], figures["loaders_behind"]) == (2, 1, 1)
    assert len(set(counts)) == 1


def test_the_pages_show_reports_and_keep_names_as_text(day):
    day.report("short", day.lines()[0], quantity=2, note="<i>wet")
    assertContains(day.client.get("/plants/day/ledger/"), "&lt;i&gt;wet")
    assertContains(day.client.get("/plants/day/drivers/"), "0 of 6")
    sheet = day.client.get("/plants/day/shift-sheets/", {"loader": "L1"})
    assertContains(sheet, "&lt;b&gt;Box", count=6)
    assertNotContains(sheet, "<b>Box")
