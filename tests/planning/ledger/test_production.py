"""Plants that confirm their operations in an ERP, or not at all."""

import pytest

from planning.services.actuals import actuals_for
from tests.members import member
from tests.orders import pins
from tests.planning.ledger.conftest import Day, moment

STEP_10 = {"order": "O", "product": "PIN", "step": 10}


@pytest.fixture
def shop(db):
    """Two bars are turned at A into four pins, which get four bought seals at B, and go to W."""
    return Day(pins(orders="code,location,resource,quantity,due / O,W,PIN,4,9000", demands=[]))


def test_an_output_that_is_loaded_was_made_and_has_used_up_its_inputs(shop):
    lines = shop.lines()
    shop.work(lines[: lines.index(shop.lines(resource="PIN#10")[0])])
    key = shop.report("done", shop.lines(resource="PIN#10")[0])["key"]
    assert ("A", "BAR") not in shop.stock()
    assert shop.get("live")["figures"]["operations_done"] == 1
    shop.report("reversal", reverses=key)
    assert shop.stock()["A", "BAR"] == 2
    shop.drive("L")
    assert (shop.stock(), shop.open("O")) == ({("W", "BAR"): 3}, 0)
    shop.send(
        upsert={"orders": [{"code": "P", "location": "W", "resource": "PIN", "quantity": 4, "due": moment(9000)}]}
    )
    shop.plan_anew()
    assert list(shop.plan.operations.values_list("step", "quantity")) == [(10, 4), (20, 4)]
    assert sum(line.quantity for line in shop.lines(action="load", resource__in=("BAR", "SEAL"))) == 6


def test_confirmations_by_order_and_step_add_up_and_book_the_hauls_of_silent_loaders(shop):
    shop.at(3000)
    first = shop.report("done", key="a", quantity=1, **STEP_10)
    assert shop.report("done", key="a", quantity=1, **STEP_10) == first
    assert "only 3" in shop.post({"kind": "done", "quantity": 4, **STEP_10}).json()["quantity"][0]
    shop.report("done", quantity=3, **STEP_10)
    assert shop.stock() == {("W", "BAR"): 3, ("A", "PIN#10"): 4}
    shop.report("done", **STEP_10 | {"step": 20})
    assert shop.stock() == {("W", "BAR"): 3, ("B", "PIN"): 4}
    assert "no step 30" in shop.post({"kind": "done", **STEP_10, "step": 30}).json()["order"][0]


@pytest.mark.parametrize("is_first", [True, False])
def test_a_purchase_is_booked_once_with_its_receipt_before_or_after_its_loading(shop, is_first):
    if is_first:
        shop.report("received", resource="SEAL", quantity=10)
        assert shop.stock()["W", "SEAL"] == 10
    shop.drive("L")
    if not is_first:
        shop.report("received", resource="SEAL", quantity=10)
    assert shop.stock() == {("W", "BAR"): 3, ("W", "SEAL"): 6}


def test_what_is_received_is_not_bought_again_and_replaces_its_arrival(shop):
    arrival = {"code": "PO", "location": "W", "resource": "SEAL", "quantity": 3, "time": moment(60)}
    shop.send(upsert={"arrivals": [arrival]})
    shop.report("received", arrival="PO")
    shop.report("received", resource="SEAL", quantity=1)
    shop.at(100)
    assert shop.stock()["W", "SEAL"] == 4
    shop.plan_anew()
    assert not shop.plan.supply.filter(method="buy").exists()


@pytest.mark.parametrize(
    ("report", "field"),
    [
        ({"kind": "received", "resource": "TIN", "quantity": 1}, "resource"),
        ({"kind": "received", "resource": "BAR", "quantity": 1}, "location"),
        ({"kind": "received", "resource": "SEAL", "quantity": 0.5}, "quantity"),
        ({"kind": "received", "arrival": "NONE"}, "arrival"),
        ({"kind": "done", "order": "O", "product": "PIN"}, "step"),
        ({"kind": "done", "task": 4, **STEP_10}, "task"),
    ],
)
def test_a_bad_report_of_an_erp_is_refused_by_its_field(shop, report, field):
    assert list(shop.post(report).json()) == [field]


def test_a_driver_confirms_no_operation_and_receives_no_goods(shop):
    shop.client.force_login(member(shop.plant, "driver", loader="L"))
    for report in ({"kind": "done", **STEP_10}, {"kind": "received", "resource": "SEAL", "quantity": 1}):
        assert shop.post(report).status_code == 403
    assert shop.post({}, "ledger/as-planned").status_code == 403


@pytest.mark.parametrize(
    ("report", "told", "stock"),
    [
        ({"kind": "started", "until": moment(5000)}, "runs late", {("A", "BAR"): 2}),
        ({"kind": "short", "quantity": 2}, "A has made 2 of 4 PIN#10", {("A", "BAR"): 1, ("A", "PIN#10"): 2}),
        ({"kind": "blocked"}, "PIN#10 at A is blocked", {("A", "BAR"): 2}),
    ],
)
def test_a_shift_is_not_confirmed_past_an_operation_that_went_otherwise(shop, report, told, stock):
    shop.at(3600)
    shop.report(plan=shop.plan.pk, operation=1, **report)
    assert told in shop.client.get("/plants/day/drivers/").text
    shop.post({}, "ledger/as-planned")
    assert ({shelf: left for shelf, left in shop.stock().items() if shelf[0] == "A"}, shop.open("O")) == (stock, 4)


def test_a_shift_is_not_confirmed_past_a_breakdown(shop):
    shop.at(1)
    shop.report("breakdown", loader="L")
    shop.at(3600)
    shop.post({}, "ledger/as-planned")
    assert shop.get("live")["figures"]["operations_done"] == 0


def test_the_shop_floor_gives_a_time_and_says_until_when_it_runs_late(shop):
    def send(**facts):
        return shop.client.post("/plants/day/shop-floor/", {"plan": shop.plan.pk, "operation": 1, **facts}, follow=True)

    shop.at(3600)
    assert "running late until 09:30" in send(kind="started", time="2027-03-01T08:20", until="2027-03-01T09:30").text
    assert shop.get("live", tasks="true")["operations"][0]["until_s"] == 5400
    assert "PIN#10 at A runs late until 1 Mar, 09:30" in shop.client.get("/plants/day/drivers/").text
    assert "in the future" in send(kind="done", time="2027-03-01T12:00").text
    send(kind="done", time="2027-03-01T08:50")
    assert actuals_for(shop.plan, 3600).operations_done == {0: (3000, 4)}
