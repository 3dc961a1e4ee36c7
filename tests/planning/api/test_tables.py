from contextlib import contextmanager, suppress
from threading import Barrier, BrokenBarrierError

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework.test import APIClient

from plant import dependents
from plant.models import MODELS, Plant
from plant.services import WRITING_ORDER, export_scenario, import_scenario
from tests.planning.services.races import at_once, committing
from tests.plants import every_column
from tests.support import make_dataset

API = "/api/v1/plants/berlin"


@pytest.fixture
def plant(db):
    return import_scenario(every_column(), "berlin")


def client_of(user):
    client = APIClient()
    client.default_format = "json"
    client.force_login(user)
    return client


@pytest.fixture
def api(admin_user, plant):
    return client_of(admin_user)


def rows(api, table, **query):
    return api.get(f"{API}/{table}/", query).json()["results"]


def address(api, table, **query):
    return f"{API}/{table}/{rows(api, table, **query)[0]['id']}/"


def test_a_plant_can_be_copied_row_by_row_and_emptied_again(api, plant):
    empty = make_dataset(settings=every_column().settings)
    copy, made = import_scenario(empty, "copy"), []
    for table in sorted(WRITING_ORDER, key=lambda table: table == "bom"):  # it names steps of the routings
        for row in rows(api, table):
            answer = api.post(f"/api/v1/plants/copy/{table}/", row)
            assert (answer.status_code, answer.json() | {"id": row["id"]}) == (201, row)
            made.append(f"/api/v1/plants/copy/{table}/{answer.json()['id']}/")
    assert export_scenario(copy) == every_column()
    assert {api.delete(row).status_code for row in reversed(made)} == {204}
    assert (export_scenario(copy), export_scenario(plant)) == (empty, every_column())


def test_sending_rows_back_changes_nothing(api, plant):
    for table in MODELS:
        for row in rows(api, table):
            place = f"{API}/{table}/{row['id']}/"
            assert api.put(place, row).json() == api.patch(place, {}).json() == api.get(place).json() == row
    assert export_scenario(plant) == every_column()


def test_patch_keeps_the_other_columns_and_put_empties_them(api):
    oil = address(api, "resources", code="OIL")
    changed = api.patch(oil, {"price": 4, "receiving": "7"}).json()
    assert (changed["price"], changed["receiving"], changed["lead_time_h"]) == (4, "7", 48)
    replaced = api.put(oil, {"code": "OIL", "weight_kg": 1, "divisible": True}).json()
    assert (replaced["price"], replaced["receiving"], replaced["load_s"], replaced["name"]) == (None, None, 0, "")


def test_values_are_read_as_an_import_reads_them(api):
    order = api.patch(address(api, "orders"), {"due": "2028-07-01 12:00", "earliest": None}).json()
    assert (order["due"], order["earliest"]) == ("2028-07-01T12:00:00+02:00", None)
    shift = api.post(f"{API}/shifts/", {"calendar": "N", "days": "saturday", "begin": "6 am", "end": "14:00"}).json()
    assert (shift["days"], shift["begin"]) == ("Sat", "06:00")


@pytest.mark.parametrize(
    ("table", "which", "changes", "field", "words"),
    [
        ("orders", {}, {"quantity": 1.5}, "quantity", "whole pieces"),
        ("orders", {}, {"quantity": "nan"}, "quantity", "number"),
        ("orders", {}, {"due": "2028-10-29 02:30"}, "due", "twice"),
        ("orders", {}, {"due": None}, "due", "null"),
        ("orders", {}, {"resource": "BOX"}, "resource", "no code 'BOX'"),  # only another plant has it
        ("orders", {}, {"resource": "A\0"}, "resource", "Null"),
        ("orders", {}, {"resource": {"code": "RIG"}}, "resource", "string"),
        ("orders", {}, {"priorty": 2}, "priorty", "no such column"),
        ("bom", {"component": "BOLT"}, {"component": "RIG"}, "component", "PUMP → RIG → PUMP"),
        ("bom", {}, {"step": 20}, "step", "no such step"),
        ("routings", {"operation": "fill"}, {"product": "RIG"}, "step", "uses OIL at step 20"),
        ("capabilities", {}, {"work_centre": "007"}, "work_centre", "warehouse"),
        ("capabilities", {}, {"operation": "0010"}, "operation", "same"),
        ("locations", {"code": "7"}, {"kind": "warehouse", "calendar": None}, "kind", "has capabilities"),
        ("locations", {"code": "007"}, {"calendar": "N"}, "calendar", "always open"),
        ("resources", {"code": "OIL"}, {"receiving": None}, "lead_time_h", "receiving"),
        ("calendars", {}, {"code": "A"}, "code", "same code"),
        ("special_days", {}, {"begin": ""}, "end", "needs begin"),
    ],
)
def test_a_bad_change_is_refused_by_its_column(api, plant, yard_plant, table, which, changes, field, words):
    answer = api.patch(address(api, table, **which), changes)
    assert answer.status_code == 400
    assert words in answer.json()[field][0]
    assert export_scenario(plant) == every_column()


def test_a_line_may_be_turned_round(api):
    assert api.patch(address(api, "bom", product="RIG"), {"product": "PUMP", "component": "RIG"}).status_code == 200


def test_a_resource_that_is_ordered_in_fractions_stays_divisible(api):
    rig = address(api, "resources", code="RIG")
    api.patch(rig, {"divisible": True})
    api.patch(address(api, "orders"), {"quantity": 0.5})
    assert "orders has fractions" in api.patch(rig, {"divisible": False}).json()["divisible"][0]


@pytest.mark.parametrize(
    ("table", "which", "words"),
    [
        ("resources", {"code": "PUMP"}, "Bills of materials: 3; Routings: 2"),
        ("routings", {"operation": "fill"}, "Bills of materials: 1"),
        ("calendars", {"code": "N"}, "Loaders: 1"),
    ],
)
def test_a_row_in_use_is_not_deleted(api, plant, table, which, words):
    answer = api.delete(address(api, table, **which))
    assert answer.status_code == 409
    assert words in answer.json()["detail"]
    assert export_scenario(plant) == every_column()


def test_a_calendar_takes_its_shifts_along(api):
    assert api.delete(address(api, "calendars", code="A")).status_code == 204
    assert [shift["calendar"] for shift in rows(api, "shifts")] == ["N"]


def test_a_row_is_found_only_under_its_own_plant(api, yard_plant):
    for place in (address(api, "orders").replace("berlin", code) for code in ("yard", "nowhere")):
        assert {api.get(place).status_code, api.patch(place, {}).status_code, api.delete(place).status_code} == {404}


def test_lists_are_filtered_ordered_and_paged(api):
    def codes(table, **query):
        return [row["code"] for row in rows(api, table, **query)]

    assert codes("resources", ordering="-weight_kg", page_size=2, page=2) == ["OIL", "BOLT"]
    assert codes("resources", lead_time_h_min=0) == codes("resources", receiving="007", divisible=True) == ["OIL"]
    assert codes("resources", q="i") == ["OIL", "RIG"]
    assert [codes("orders", due_max=f"2027-11-05T{clock}") for clock in ("08:59", "09:00")] == [[], ["SO"]]
    assert list(api.get(f"{API}/orders/", {"due_min": "soon", "ordering": "luck"}).json()) == ["due_min", "ordering"]


def test_a_longer_page_asks_no_more_of_the_database(api):
    def queries(size):
        with CaptureQueriesContext(connection) as captured:
            assert len(rows(api, "bom", page_size=size)) == size
        return len(captured)

    assert queries(3) == queries(1)


@contextmanager
def without_a_lock(code):
    yield Plant.objects.get(code=code)


@committing
@pytest.mark.parametrize(("way", "stored"), [("api", 1), ("admin", 1), ("api without the lock", 2)])
def test_two_requests_cannot_close_a_loop_together(admin_user, monkeypatch, way, stored):
    plant = import_scenario(make_dataset(resources="code,weight_kg / A,1 / B,1"), "berlin")
    ids, both_have_read, find_loops = dict(plant.resources.values_list("code", "pk")), Barrier(2), dependents.find_loops

    def after_both_have_read(*lines):
        with suppress(BrokenBarrierError):  # the lock keeps the other one from coming
            both_have_read.wait(1 if stored == 1 else 60)
        return find_loops(*lines)

    def add(job):
        client, product, component = job
        if way == "admin":
            line = {"product": ids[product], "component": ids[component], "quantity": 1}
            return client.post(f"/admin/plant/bomline/add/?plant={plant.pk}", line, format="multipart").text
        return client.post(f"{API}/bom/", {"product": product, "component": component, "quantity": 1}).text

    monkeypatch.setattr(dependents, "find_loops", after_both_have_read)
    if way == "api without the lock":
        monkeypatch.setattr("planning.api.tables.views.editing", without_a_lock)
    answers = at_once(add, [(client_of(admin_user), "A", "B"), (client_of(admin_user), "B", "A")])
    assert plant.bom.count() == stored
    assert sum("cannot contain itself" in answer for answer in answers) == 2 - stored
