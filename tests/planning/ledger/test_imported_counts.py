"""A count that comes as a file: by the import page, by API and by command."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.planning.ledger.conftest import DAY_S, moment

STOCK = "location,resource,quantity\n"
TOMORROW = "setting,value\nstart,2027-03-02 08:00\n"
DEMANDS = "code,location,resource,quantity,due\n"


@pytest.fixture
def worked(day):
    """A trip of 14 was made by 08:10, and the next was loaded short at 09:00. It is 10:00."""
    day.work(day.lines()[:2])
    day.at(3600)
    day.report("short", day.lines()[2], quantity=day.lines()[2].quantity - 1)
    day.taken = day.lines()[2].quantity
    day.at(7200)
    return day


def preview(day, options=None, **texts):
    sent = [SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in texts.items()]
    return day.erp.post("/plants/day/import/", {"file": sent, **(options or {})}, follow=True)


def confirm(day, page, counted_at=""):
    job = page.context["job"]
    return day.erp.post(f"/imports/{job.pk}/", {"confirm": job.attempt, "counted_at": counted_at}, follow=True)


def undo(day):
    address = "/plants/day/import/undo/"
    page = day.erp.get(address)
    assert 'id="confirm"' in page.text
    day.erp.post(address, {"revision": page.context["undoing"].revision})


def test_the_page_asks_when_stock_was_counted_and_says_what_it_would_assume(worked):
    question = "When was this stock counted?"
    assert question not in preview(worked, demands=DEMANDS + "D,A,BOX,35,2027-03-01 12:00").text
    assert "Empty: at the start, " in preview(worked, stock=STOCK + "W,BOX,40", settings=TOMORROW).text
    page = preview(worked, stock=STOCK + "W,BOX,40")
    assert question in page.text
    assert "Empty: now." in page.text
    assert "in the future" in confirm(worked, page, "2027-03-01T10:01").text
    assert "no such date" in confirm(worked, page, "2027-02-30T08:00").text
    assert worked.stock()["W", "BOX"] == 36 - worked.taken
    assert "as counted on" in confirm(worked, page, "2027-03-01T08:30").text
    assert worked.stock()["W", "BOX"] == 40 - worked.taken


def test_a_count_that_finds_the_stored_figures_is_a_count_too_and_can_be_undone(worked):
    confirm(worked, preview(worked, stock=STOCK + "W,BOX,50"), "2027-03-01T09:30")
    assert worked.stock()["W", "BOX"] == 50
    undo(worked)
    assert worked.stock()["W", "BOX"] == 36 - worked.taken


def test_a_time_of_count_comes_by_api_and_by_command(worked, tmp_path):
    def put(name, text):
        body = {"file": SimpleUploadedFile(name, text.encode()), "tables": "given", "counted_at": moment(1800)}
        return worked.erp.put("/api/v1/plants/day/scenario/", encode_multipart(BOUNDARY, body), MULTIPART_CONTENT)

    assert "needs stock" in put("demands.csv", DEMANDS).text
    assert put("stock.csv", STOCK + "W,BOX,40").status_code == 200
    assert worked.stock()["W", "BOX"] == 40 - worked.taken
    (path := tmp_path / "stock.csv").write_text(STOCK + "W,BOX,45")
    with pytest.raises(CommandError, match="--counted-at"):
        call_command("import_scenario", path, "--plant=day", "--tables=stock", "--counted-at=noon")
    call_command("import_scenario", path, "--plant=day", "--tables=stock", "--counted-at=2027-03-01 08:30")
    assert worked.stock()["W", "BOX"] == 45 - worked.taken


@pytest.mark.parametrize("start", [{}, {"settings": TOMORROW}])
def test_rows_that_an_import_only_keeps_are_not_counted_anew(worked, start):
    files = {"stock": STOCK + "A,BOX,3", "demands": DEMANDS + "E,A,BOX,1,2027-03-02 12:00", **start}
    confirm(worked, preview(worked, {"keep_rows": "on"}, **files))
    assert (worked.stock()["W", "BOX"], worked.stock()["A", "BOX"], worked.open()) == (36 - worked.taken, 3, 20)


def test_undoing_an_import_brings_back_all_that_its_count_superseded(worked):
    worked.send(upsert={"stock": [{"location": "W", "resource": "BOX", "quantity": 30}]}, counted_at=moment(1800))
    correction = {"code": "K", "location": "W", "resource": "BOX", "quantity": -2, "time": moment(4000)}
    worked.send(upsert={"corrections": [correction]})
    before = worked.stock()
    files = {"stock": STOCK + "W,BOX,999", "demands": DEMANDS + "D,A,BOX,7,2027-03-02 12:00", "settings": TOMORROW}
    confirm(worked, preview(worked, **files))
    worked.at(DAY_S)
    worked.plan_anew()
    assert (worked.stock()["W", "BOX"], worked.open()) == (999, 7)
    undo(worked)
    assert (worked.stock(), worked.open(), before["W", "BOX"]) == (before, 20, 28 - worked.taken)
