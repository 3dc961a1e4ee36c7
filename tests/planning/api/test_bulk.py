import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import Change
from plant.models import MODELS, Plant
from plant.services import export_scenario, import_scenario
from plant.tables import SETTINGS, limits
from tests.planning.api.test_tables import API, client_of, rows
from tests.plants import every_column


@pytest.fixture
def plant(db):
    return import_scenario(every_column(), "berlin")


@pytest.fixture
def api(admin_user, plant):
    return client_of(admin_user)


def send(api, at=API, **parts):
    return api.post(f"{at}/bulk/", json.dumps(parts), content_type="application/json")


def counts(answer):
    assert answer.status_code == 200, answer.json()
    return {name: {what: n for what, n in one.items() if n} for name, one in answer.json()["tables"].items()}


def places(answer):
    assert answer.status_code == 400
    return {(one["part"], one["table"], one["row"], one["column"]) for one in answer.json()["mistakes"]}


@pytest.mark.parametrize("part", ["upsert", "replace"])
def test_a_plant_is_copied_in_one_request_which_can_be_repeated_and_undone(api, part):
    shown = api.get(f"{API}/").json()
    assert api.post("/api/v1/plants/", {"code": "copy"} | {name: shown[name] for name in SETTINGS}).status_code == 201
    tables, at = {name: rows(api, name) for name in MODELS}, "/api/v1/plants/copy"
    for outcome in ("created", "unchanged"):
        assert counts(send(api, at, **{part: tables})) == {name: {outcome: len(tables[name])} for name in MODELS}
        copy = Plant.objects.get(code="copy")
        assert (export_scenario(copy), copy.revision) == (every_column(), 1)
    assert Change.objects.filter(plant=copy, action="bulk", username="admin").count() == len(MODELS)
    assert counts(send(api, at, delete=tables)) == {name: {"deleted": len(tables[name])} for name in MODELS}
    assert counts(send(api, at, delete=tables)) == {name: {} for name in MODELS}


def test_a_column_of_any_kind_can_be_updated(api, plant):
    tables = {name: rows(api, name) for name in MODELS}
    for name, model in MODELS.items():
        for field in {"name", "quantity", "x1", "run_s", "operation", "outline", "note"} & set(tables[name][0]):
            if (name, field) != ("capabilities", "operation"):
                model.objects.filter(pk=tables[name][0]["id"]).update(**{field: 77})
    assert all(one["updated"] == 1 for one in counts(send(api, upsert=tables)).values())
    assert export_scenario(plant) == every_column()


def test_upsert_keeps_what_is_left_out_and_replace_does_not(api):
    [before] = rows(api, "orders")
    send(api, upsert={"orders": [{"code": " SO ", "quantity": 5, "earliest": None}]})
    assert rows(api, "orders") == [before | {"quantity": 5, "earliest": None}]
    assert counts(send(api, replace={"facilities": [{"code": "F"}]})) == {"facilities": {"updated": 1, "deleted": 1}}
    assert [row["name"] for row in rows(api, "facilities")] == [""]


def test_sent_stock_takes_the_place_of_all_rows_of_its_key(api):
    answer = send(api, upsert={"stock": [{"location": "7", "resource": "OIL", "quantity": 9}]})
    assert counts(answer) == {"stock": {"updated": 1, "deleted": 1}}
    assert [row["quantity"] for row in rows(api, "stock", resource="OIL")] == [9]


def test_every_mistake_is_placed_and_nothing_is_written(api, plant):
    resources = [
        {"code": "NEW", "weight_kg": 1},
        {"code": "NEW", "weight_kg": 10**400},
        {"code": "A\0", "wieght_kg": 1, "name": "\ud800", "unit": {}},
    ]
    answer = send(
        api,
        settings={"cell_m": 0, "colour": "red"},
        upsert={
            "resources": resources,
            "bom": [{"product": "BOLT", "component": "RIG", "quantity": 1}],
            "roads": [{"x1": 0, "y1": 0, "x2": 1, "y2": 1}],
        },
        delete={"facilities": [{"code": "F"}, {}], "resources": [{"code": "NEW"}]},
    )
    assert places(answer) == {
        *(("settings", "settings", None, name) for name in ("cell_m", "colour")),
        *(("upsert", "resources", 2, name) for name in ("code", "weight_kg")),
        *(("upsert", "resources", 3, name) for name in ("code", "wieght_kg", "weight_kg", "name", "unit")),
        ("upsert", "bom", 1, "component"),
        ("upsert", "roads", 1, "code"),
        ("delete", "facilities", 2, "code"),
        ("delete", "resources", 1, "code"),
        ("stored", "locations", None, "facility"),
    }
    assert "BOLT → RIG → PUMP → BOLT" in str(answer.json())
    assert [one["id"] for one in answer.json()["mistakes"] if "id" in one] == [plant.locations.get(code="007").pk]
    assert export_scenario(plant) == every_column()


@pytest.mark.parametrize(
    "body",
    [
        *(
            "[]",
            "null",
            '{"upsret": {}}',
            '{"upsert": {"\\ud800": []}}',
            '{"upsert": {"bom": [1]}}',
            '{"settings": NaN}',
        ),
        *('{"replace": {"bom": []}, "delete": {"bom": []}}', "[" * 100_000, "9" * 5000),
    ],
    ids=lambda body: body[:20],
)
def test_a_body_of_another_shape_is_refused(api, body):
    assert api.post(f"{API}/bulk/", body, content_type="application/json").status_code == 400


def test_too_many_rows_are_refused(api):
    assert "200,000 rows" in str(send(api, delete={"bom": [{}] * (limits.MAX_BULK_ROWS + 1)}).json())


def test_queries_do_not_grow_with_the_rows(api):
    def queries(size):
        steps = [("upsert", 1, "created"), ("upsert", 2, "updated"), ("delete", 2, "deleted")]
        with CaptureQueriesContext(connection) as made:
            for part, kg, outcome in steps:
                sent = [{"code": f"R{number}", "weight_kg": kg} for number in range(size)]
                assert counts(send(api, **{part: {"resources": sent}})) == {"resources": {outcome: size}}
        return len(made)

    assert queries(2) == queries(900)


def test_settings_are_changed_under_the_importers_checks(api, plant):
    assert api.patch(f"{API}/", {"name": "North", "origin_lat": None, "origin_lon": None}).json()["name"] == "North"
    assert Change.objects.filter(table="settings").get().new == {
        "name": "North",
        "origin_lat": None,
        "origin_lon": None,
    }
    assert places(api.patch(f"{API}/", {"time_zone": "Mars"})) == {("settings", "settings", None, "time_zone")}
    assert ("stored", "demands", None, "due") in places(api.patch(f"{API}/", {"start": "2001-01-01T08:00"}))
    assert Plant.objects.get().revision == plant.revision + 1


def test_an_empty_plant_needs_a_start_and_a_free_code(api):
    assert "start is missing" in str(api.post("/api/v1/plants/", {"code": "new"}).json())
    assert "already" in str(api.post("/api/v1/plants/", {"code": "berlin", "start": "2027-03-01T08:00"}).json())


def test_order_lines_an_indented_bill_and_negative_stock_are_sent_as_an_erp_has_them(api, plant):
    place = plant.locations.first().code
    order = {"code": "SO7", "location": place, "resource": "RIG", "quantity": 1, "due": "2027-11-05 08:00"}
    bill = [{"level": level, "component": part, "quantity": 1} for level, part in enumerate(("RIG", "PUMP", "BOLT"))]
    stock = [{"location": place, "resource": "BOLT", "quantity": quantity} for quantity in (50, -20)]
    parts = {
        "upsert": {"orders": [order | {"line": 10}, order | {"line": 20}]},
        "replace": {"bom": bill, "stock": stock},
    }
    assert counts(send(api, **parts))["orders"] == {"created": 2}
    assert counts(send(api, **parts)) == {name: {"unchanged": 2} for name in ("orders", "bom", "stock")}
    assert [str(line) for line in plant.bom.all()] == ["RIG → PUMP", "PUMP → BOLT"]
    assert sum(row.quantity for row in plant.stock.all()) == 30
    assert api.post(f"{API}/orders/", order | {"line": "30"}).json()["code"] == "SO7-30"
    assert counts(send(api, delete={"orders": [{"code": "SO7", "line": 10}]})) == {"orders": {"deleted": 1}}
    assert [row.code for row in plant.orders.filter(code__startswith="SO7")] == ["SO7-20", "SO7-30"]
    assert ("replace", "bom", 3, "level") in places(send(api, replace={"bom": [*bill[:2], bill[2] | {"level": "x"}]}))
