"""The health page and route, and the way to a first plan."""

import pytest
from django.core.cache import cache
from pytest_django.asserts import assertContains, assertNotContains, assertRedirects

from planning.services.health import read_health
from plant.models import Demand, Plant, Road
from plant.services import import_scenario
from tests.works import store_by_hand, two_loaders, works

FORM = {"name": "North works", "time_zone": "Europe/Berlin", "start": "2027-03-01T08:00"}


@pytest.fixture(autouse=True)
def _forget():
    cache.clear()  # each test's plant has the same id and revision


def test_the_route_names_rows_and_places(viewer):
    checks = viewer.get("/api/v1/plants/works/health/").json()["checks"]
    failed = [(check["code"], check["severity"], check["count"]) for check in checks if check["findings"]]
    assert failed == [("no_supply", "error", 1), ("one_way_trap", "warning", 1)]
    road, [trap] = Road.objects.get(one_way=True), checks[1]["findings"]
    assert (trap["id"], trap["code"], trap["x"], trap["lines"]) == (road.pk, road.code, 75, [[100, 100, 50, 100]])


def test_only_admins_get_links_and_they_work(viewer, admin_client):
    assertNotContains(viewer.get("/plants/works/health/"), "Open its row")
    page = admin_client.get("/plants/works/health/")
    [demand], [road] = (check["findings"] for check in page.context["failed"])
    assertContains(admin_client.get(demand["admin"]), "=NONE")
    assert road["editor"] == f"/plants/works/editor/?select=road%3A{road['code']}"


def test_an_edit_that_an_import_would_refuse_links_to_its_row(admin_client, plant):
    Demand.objects.filter(code="DB").update(quantity=1.5)
    page = admin_client.get("/plants/works/health/")
    assertContains(page, "No plan can be made")
    [finding] = page.context["failed"][0]["findings"]
    assert (finding["code"], finding["id"]) == ("DB", Demand.objects.get(code="DB").pk)
    assert "whole pieces" in finding["text"]


def test_every_link_of_the_checklist_opens(admin_client, plant):
    steps = admin_client.get("/plants/works/first-steps/").context["steps"]
    assert {admin_client.get(url).status_code for step in steps for _, url in step.links} == {200}


def test_a_revision_is_examined_once(plant, django_assert_num_queries):
    assert read_health(plant).errors == 1
    with django_assert_num_queries(0):
        read_health(plant)
    assert read_health(import_scenario(two_loaders(), "works")).errors == 0


def test_the_checklist_follows_the_data(admin_client):
    def done():
        page = admin_client.get("/plants/north-works/first-steps/")
        return [step.is_done for step in page.context["steps"]] + [bool(page.context["first_plan"])]

    assertRedirects(admin_client.post("/new-plant/", FORM), "/plants/north-works/first-steps/")
    assert Plant.objects.get().start.isoformat() == "2027-03-01T07:00:00+00:00"
    assert done() == [False] * 7
    assertContains(admin_client.get("/plants/north-works/health/"), "nothing to check")
    import_scenario(two_loaders(stock=[]), "north-works")
    assert done() == [True, True, True, False, True, False, False]
    import_scenario(two_loaders(), "north-works")
    assert done() == [True] * 6 + [False]
    store_by_hand(import_scenario(works(), "north-works"))
    assert done() == [True] * 5 + [False, True]


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("name", " ", "required"),
        ("time_zone", "Mars/Base", "valid choice"),
        ("start", "2027-03-28T02:30", "skip this time"),
    ],
)
def test_a_bad_form_creates_no_plant(admin_client, field, value, message):
    assertContains(admin_client.post("/new-plant/", FORM | {field: value}), message)
    assert not Plant.objects.exists()
