import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from planning.services.feed import postings
from planning.services.feed.postings import read_postings
from planning.services.ledger.report import Report
from planning.services.ledger.reports import record
from tests.orders import pins
from tests.planning.ledger.conftest import DAY_S, Day, boxes, moment
from tests.planning.services.races import at_once, committing
from tests.servers import wait_for

ORDER = "code,location,resource,quantity,due / O,W,PIN,4,9000"


class Erp:
    """Books each posting that it is given, and knows nothing of reversals."""

    def __init__(self, day, page_size=3):
        self.day, self.page_size, self.cursor, self.booked = day, page_size, 0, []
        self.opening = day.stock()

    def read(self, *names):
        count, page = len(self.booked), {"more": True}
        while page["more"]:
            page = self.day.get("postings", after=self.cursor, page_size=self.page_size)
            self.booked += page["results"]
            self.cursor = page["cursor"]
        assert [one["number"] for one in self.booked] == list(range(1, self.cursor + 1))
        return [tuple(one[name] for name in names) for one in self.booked[count:]]

    def stock(self):
        self.read()
        stock = Counter(self.opening)
        for one in self.booked:
            if one["kind"] != "confirmation" and not one["demand"] and not one["order"]:
                stock[one["location"], one["resource"]] += one["quantity"]
            if one["kind"] in ("load", "unload"):
                stock[one["loader"], one["resource"]] -= one["quantity"]
        return {key: quantity for key, quantity in stock.items() if abs(quantity) > 1e-9}


@pytest.fixture
def day(db):
    return Day(boxes())


def test_a_correction_reverses_what_was_read_and_posts_anew(day):
    erp, (load, unload, *_) = Erp(day), day.lines()
    day.at(500)
    done = day.report("done", load)
    day.report("position", loader="L1", x=1, y=1)
    assert erp.read("kind", "location", "quantity", "loader", "report") == [
        ("load", "W", -load.quantity, "L1", done["key"])
    ]
    assert erp.read() == []

    day.report("reversal", reverses=done["key"])
    day.report("short", load, quantity=2)
    day.report("done", unload)
    assert erp.read("kind", "quantity", "reverses", "demand") == [
        ("load", load.quantity, 1, ""),
        ("load", -2, None, ""),
        ("loss", 2 - load.quantity, None, ""),
        ("unload", 2, None, "D"),
    ]
    assert day.get("postings")["results"] == erp.booked


def test_a_reversal_that_comes_before_its_report_leaves_nothing_to_book(day):
    erp = Erp(day)
    day.report("reversal", reverses="k")
    erp.read()
    day.report("done", day.lines()[0], key="k")
    assert erp.read() == []


def test_an_operation_is_confirmed_once_whether_implied_or_reported(db):
    day = Day(pins(orders=ORDER, demands=[]))
    erp = Erp(day)
    day.at(8000)
    day.drive("L")
    fields = ("kind", "resource", "step", "quantity", "orders", "is_implied")
    assert [one[1:] for one in erp.read(*fields) if one[0] == "confirmation"] == [
        ("PIN", step, 4, {"O": 4}, True) for step in (10, 20)
    ]
    assert [(one["kind"], one["quantity"]) for one in erp.booked if one["order"] == "O"] == [("unload", 4)]
    day.report("done", order="O", product="PIN", step=10)
    assert (erp.read(), erp.stock()) == ([], day.stock())


def test_reports_outlive_their_plan(db):
    day = Day(pins(orders=ORDER, demands=[]))
    day.at(8000)
    day.drive("L")
    day.plan.delete()
    confirmed = [one for one in day.get("postings")["results"] if one["kind"] == "confirmation"]
    assert [(one["resource"], one["step"]) for one in confirmed] == [("PIN", 10), ("PIN", 20)]


def test_cargo_that_stays_aboard_overnight_is_unloaded_once(db):
    day = Day(boxes(stock="location,resource,quantity / W,BOX,34"))
    erp = Erp(day)
    day.work(day.lines()[:1])
    erp.read()
    day.at(DAY_S)
    due = {"code": "D", "due": moment(DAY_S + 9000)}
    day.send(settings={"start": moment(DAY_S)}, upsert={"demands": [due]})
    day.plan_anew()
    day.drive()
    assert erp.stock() == day.stock() == {}
    assert sum(one["quantity"] for one in erp.booked if one["demand"]) == 34


@pytest.mark.parametrize("seed", range(4))
def test_the_postings_add_up_to_the_stock_whatever_is_reported_and_whenever_they_are_read(db, monkeypatch, seed):
    chance = random.Random(seed)
    monkeypatch.setattr(postings, "ENTRIES_AT_ONCE", chance.choice([2, 1000]))
    plenty = "location,resource,quantity / W,BAR,50 / A,BAR,0"
    day = Day(pins(orders=ORDER, demands=[], stock=plenty) if seed % 2 else boxes())
    erp, keys = Erp(day), []
    for step, line in enumerate(day.lines()):
        day.at(5000 + step)
        for _ in range(chance.randint(1, 3)):
            kind = chance.choice(["done", "done", "reversal"])
            keys.append(day.report(kind, line)["key"] if kind == "done" else "")
            if kind == "reversal" and any(keys):
                day.report(kind, reverses=next(filter(None, reversed(keys))))
            if chance.random() < 0.5:
                assert erp.stock() == day.stock()
    assert erp.stock() == day.stock()


def test_a_count_posts_nothing_and_a_report_from_before_it_is_still_posted_once(day):
    erp, (load, unload, *_) = Erp(day), day.lines()
    day.at(500)
    day.report("done", load)
    assert erp.read("kind") == [("load",)]
    day.at(900)
    day.send(replace={"stock": [{"location": "W", "resource": "BOX", "quantity": 7}]}, counted_at=moment(800))
    assert erp.read() == []
    day.report("done", unload, time=moment(600))
    assert erp.read("kind", "quantity") == [("unload", load.quantity)]


def test_a_loss_stops_at_an_empty_shelf_and_no_later_count_changes_it(day):
    erp, (load, unload, *_) = Erp(day), day.lines()
    day.at(100)
    day.send(replace={"stock": [{"location": "W", "resource": "BOX", "quantity": 3}]}, counted_at=moment(100))
    erp.opening = day.stock()
    day.at(500)
    day.report("short", load, quantity=2)
    assert erp.read("kind", "quantity") == [("load", -2), ("loss", -1)]
    assert erp.stock() == day.stock() == {("L1", "BOX"): 2}
    day.at(900)
    day.send(replace={"stock": [{"location": "W", "resource": "BOX", "quantity": 70}]}, counted_at=moment(800))
    day.report("done", unload)
    assert erp.read("kind", "quantity") == [("unload", 2)]


def test_goods_that_have_not_come_are_no_loss(db):
    day = Day(boxes(stock=[], arrivals="code,location,resource,quantity,time / IN,W,BOX,34,0"))
    erp, (load, *_) = Erp(day), day.lines()
    erp.opening = {}
    day.at(500)
    day.report("short", load, quantity=0)
    assert erp.read() == []
    day.at(900)
    day.report("received", arrival="IN")
    assert erp.stock() == day.stock() == {("W", "BOX"): 34}


def test_each_receipt_is_a_posting_of_its_own(day):
    erp = Erp(day)
    keys = [day.report("received", location="W", resource="BOX", quantity=5, key=key)["key"] for key in "aab"]
    assert erp.read("kind", "quantity", "report") == [("receipt", 5, "a"), ("receipt", 5, "b")]
    day.report("reversal", reverses=keys[0])
    assert (erp.read("quantity", "reverses"), erp.stock()) == ([(-5, 1)], day.stock())


def test_a_cursor_from_elsewhere_is_refused(day):
    answer = day.client.get("/api/v1/plants/day/postings/?after=7")
    assert (answer.status_code, "no posting 7" in answer.json()["detail"]) == (409, True)


def done(line):
    return [Report(kind="done", plan=line.plan_id, loader=line.loader, task=line.number)]


@committing
def test_readers_at_once_post_nothing_twice(day):
    day.drive()
    pages = at_once(lambda _: read_postings(day.plant, 0, 100), range(4))
    assert [[one.number for one in page.results] for page in pages] == [[1, 2, 3, 4, 5, 6]] * 4


@committing
@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")
@pytest.mark.parametrize("is_locked", [True, False])
def test_a_report_that_commits_late_is_not_passed_over(day, monkeypatch, is_locked):
    """Without the plant's lock it is, which shows that the race is real."""
    if not is_locked:
        monkeypatch.setattr("planning.services.ledger.reports.lock_plant", lambda plant: None)
    entered, may_commit = threading.Event(), threading.Event()

    def report(facts, is_slow):
        with transaction.atomic():
            record(day.plant, [Report(kind="received", location="W", resource="BOX", **facts)])
            entered.set()
            assert not is_slow or may_commit.wait(60)
        connection.close()

    def is_blocked():
        with connection.cursor() as cursor:
            return cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted").fetchone()[0]

    erp = Erp(day)
    with ThreadPoolExecutor(2) as pool:
        slow = pool.submit(report, {"quantity": 1}, True)
        assert entered.wait(60)
        quick = pool.submit(report, {"quantity": 2}, False)
        wait_for(lambda: quick.done() or is_blocked())
        erp.read()
        may_commit.set()
        slow.result(), quick.result()
    erp.read()
    assert sorted(one["quantity"] for one in erp.booked) == ([1, 2] if is_locked else [2])
