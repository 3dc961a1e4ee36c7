import csv
import io
import re
import zipfile
from collections import Counter

import pytest

from planning.api.reading.urls import of_plan
from planning.files import write_plan
from planning.services import load_plan
from plant.sample import generate_production
from plant.services import import_scenario
from tests.members import join
from tests.orders import gearboxes, pins, store_pins
from tests.plants import plan_now

LISTS = ("orders/", "tree/", "purchases/", "purchases.csv", "operations/", "work-centres/", "time-off/", "gantt/")


@pytest.fixture
def plan(db):
    return store_pins(import_scenario(pins(), "pins"))


@pytest.fixture
def read(ask, client):
    """All rows of a list of another plan."""

    def rows(plan, name, **query):
        join(plan.plant)
        return client.get(f"/api/v1/plans/{plan.pk}/{name}/", {"page_size": 1000, **query}).json()["results"]

    return rows


def test_orders_set_the_promise_against_the_due_time(ask, rows):
    assert rows("orders", "code status due_s start_s done_s late_s reason detail cost") == [
        ("O2", "late", 500, 200, 660, 160, "capacity", "For a cause.", 8),
        ("O3", "never", 900, None, None, None, "no_supply", "For a cause.", 0),
        ("O1", "on_time", 2000, 200, 660, 0, "", "", 16),
    ]
    figures = ask("").json()
    assert [figures[name] for name in ("orders", "orders_done", "orders_on_time", "cost", "makespan_s")] == [
        *(3, 2, 1, 29, 660)
    ]


@pytest.mark.parametrize(
    ("query", "codes"),
    [
        ({"ordering": "-late_s"}, "O3 O2 O1"),
        ({"ordering": "-code", "resource": "PIN"}, "O2 O1"),
        ({"status": "late"}, "O2"),
        ({"reason": "no_supply"}, "O3"),
        ({"q": "gol"}, "O3"),
        ({"from_s": 500, "until_s": 2000}, "O2 O3"),
        ({"page_size": 2, "page": 2}, "O1"),
    ],
)
def test_orders_are_filtered_sorted_and_paged(rows, query, codes):
    assert [code for (code,) in rows("orders", "code", **query)] == codes.split()


@pytest.mark.parametrize(
    ("path", "query"),
    [
        ("orders/", {"status": "soon"}),
        ("operations/", {"from_s": "nan"}),
        ("operations/", {"id": "x"}),
        ("tree/", {"order": ""}),
    ],
)
def test_a_bad_parameter_is_named(ask, path, query):
    answer = ask(path, **query)
    assert (answer.status_code, answer.json().keys()) == (400, query.keys())


def test_an_orders_tree_goes_from_its_product_down_to_loader_tasks(ask, rows):
    assert rows("tree", "id parent depth feeds method resource quantity source purchase", order="O1") == [
        (5, None, 0, None, "make", "PIN", 2, "B", ""),
        (1, 5, 1, 1, "stock", "BAR", 1, "W", ""),
        (3, 5, 1, 2, "buy", "SEAL", 2, "W", "BOUGHT"),
    ]
    pin, bar, _ = ask("tree/", order="O1").json()["results"]
    turning, fitting = pin["operations"]
    assert (turning["delivery"], fitting["delivery"]["demand"], fitting["orders"]) == (None, "TURNED", ["O1", "O2"])
    assert pin["delivery"] == {"demand": "FOR-O1", "tasks": [], "on_site": [{"quantity": 2, "seconds": 660}]}
    assert [(task["loader"], task["task"], task["quantity"]) for task in bar["delivery"]["tasks"]] == [
        ("L", task, quantity) for task, quantity in rows("tasks", "task quantity", demand="BARS")
    ]
    assert rows("tree", "id", order="O3") == []
    assert ask("tree/", order="O9").json() == {"detail": "This plan has no order O9."}


def test_tasks_demands_operations_and_purchases_lead_back_to_their_orders(ask, rows):
    assert rows("tasks", "resource resource_name orders", action="unload") == [
        ("BAR", "", ["O1", "O2"]),
        ("SEAL", "=Seal", ["O1", "O2"]),
        ("PIN#10", "Pin", ["O1", "O2"]),
    ]
    assert rows("demands", "code operation", order="O2") == [("BARS", 1), ("SEALS", 2), ("TURNED", 2), ("FOR-O2", None)]
    assert rows("demands", "orders", code="D") == [([],)]
    for name in ("operations", "purchases"):
        assert {tuple(orders) for (orders,) in rows(name, "orders", order="O2")} == {("O1", "O2")}
        assert rows(name, "orders", order="O3") == rows(name, "orders", order="O9") == []
    found = [f"{row['kind']} {row['code']}" for row in ask("search/", q="pin").json()]
    assert found[:4] == ["resource PIN", "resource PIN#10", "order O1", "order O2"]


def test_a_purchase_sums_its_shares_and_its_file_suits_a_spreadsheet(ask, rows):
    assert rows("purchases", "code quantity order_by_s arrives_s needed_s price cost") == [
        ("BOUGHT", 4, 0, 100, 360, 5, 20)
    ]
    assert [ask("purchases/", **when).json()["cost"] for when in ({"until_s": 1}, {"from_s": 1})] == [20, 0]
    (row,) = csv.DictReader(io.StringIO(ask("purchases.csv", {"Accept": "text/csv"}).content.decode("utf-8-sig")))
    assert [row[name] for name in ("resource_name", "arrives", "orders")] == [
        *("'=Seal", "2027-03-01T08:01:40+00:00", "O1, O2")
    ]
    assert len(ask("purchases.csv", order="O3").content.splitlines()) == 1


@pytest.mark.parametrize(
    ("query", "ids"),
    [({}, [1, 2]), ({"work_centre": "B"}, [2]), ({"from_s": 261}, [2]), ({"from_s": 250, "until_s": 360}, [1])],
)
def test_operations_are_found_by_work_centre_and_time(rows, query, ids):
    assert [number for (number,) in rows("operations", "id", **query)] == ids


def test_load_counts_only_working_time(rows):
    assert rows("operations", "start_s end_s work_s") == [(200, 260, 60), (360, 660, 100)]
    assert rows("work-centres", "code calendar operations work_s available_s load") == [
        ("B", "DAY", 1, 100, 460, pytest.approx(100 / 460, abs=1e-6)),
        ("A", "", 1, 60, 660, pytest.approx(60 / 660, abs=1e-6)),
    ]
    assert rows("time-off", "calendar start_s end_s") == [("DAY", 400, 600), ("DAY", 9000, 2000 + 86_400)]
    assert rows("time-off", "start_s", from_s=601) == [(9000,)]


def test_the_gantt_chart_comes_in_columns(ask):
    gantt = ask("gantt/").json()
    operations = gantt["operations"]
    assert [gantt["work_centres"]["code"][at] for at in operations["work_centre"]] == ["A", "B"]
    assert [gantt["steps"]["operation"][at] for at in operations["step"]] == ["turn", "fit"]
    assert (operations["orders"], operations["late"], operations["end_s"]) == ([2, 2], [True, True], [260, 660])
    assert gantt["time_off"]["start_s"] == [400, 9000]


def test_the_downloads_are_the_files_that_the_command_writes(ask, plan, tmp_path):
    write_plan(*load_plan(plan), tmp_path)
    archive = zipfile.ZipFile(io.BytesIO(ask("files/plan.zip", exact="true").content))
    assert sorted(archive.namelist()) == sorted(path.name for path in tmp_path.iterdir())
    for path in tmp_path.glob("*.csv"):
        assert archive.read(path.name) == ask(f"files/{path.name}", exact="true").content == path.read_bytes()


@pytest.mark.parametrize("dataset", [gearboxes, lambda: generate_production("tiny")])
def test_each_tree_has_all_of_its_orders_supply_and_every_operation_once(read, dataset):
    plan = plan_now(import_scenario(dataset(), "made"))
    for order in read(plan, "orders"):
        tree = read(plan, "tree", order=order["code"])
        assert len({row["id"] for row in tree}) == len(tree) == plan.supply.filter(order=order["code"]).count()
        steps = [step for row in tree for step in row["operations"]]
        serving = read(plan, "operations", order=order["code"])
        assert Counter(step["id"] for step in steps) == Counter(operation["id"] for operation in serving)
        carrying = {part["delivery"]["demand"] for part in tree + steps if part["delivery"]}
        assert carrying == {demand["code"] for demand in read(plan, "demands", order=order["code"])}


def test_an_orders_sentence_is_on_the_plants_clock_and_to_the_minute(read):
    (order,) = read(plan_now(import_scenario(gearboxes(), "gears")), "orders", code="SO-2")
    assert re.match(
        r"It is done at Wed 3 Mar \d\d:\d\d, \d+ h( \d+ min)? after .* before Wed 3 Mar 09:40\.$", order["detail"]
    )


def test_query_counts_do_not_grow_with_the_orders(ask, client, plan, django_assert_num_queries):
    assert set(LISTS) < {str(route.pattern) for route in of_plan}
    for stored in (plan, plan_now(join(import_scenario(generate_production("tiny"), "larger")))):
        order = client.get(f"/api/v1/plans/{stored.pk}/orders/").json()["results"][0]  # reads the plan into memory
        for path in (*LISTS, "tasks/"):
            with django_assert_num_queries(7 if path == "tasks/" else 5):
                assert client.get(f"/api/v1/plans/{stored.pk}/{path}", {"order": order["code"]}).status_code == 200
