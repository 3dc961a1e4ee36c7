import pytest
from pytest_django.asserts import assertContains

from accounts.models import Change
from plant.models import Facility
from plant.services import delete_plant, import_scenario
from tests.members import member
from tests.works import store_by_hand, works

API = "/api/v1/plants/works"


@pytest.fixture
def plant(db, client):
    plant = import_scenario(works(), "works")
    client.force_login(member(plant, "admin", "boss"))
    return plant


def lines(client, *fields, **query):
    """The oldest first."""
    rows = client.get(f"{API}/history/", query).json()["results"]
    return [tuple(row[field] for field in fields) for row in reversed(rows)]


def test_a_row_keeps_its_old_and_new_values_from_the_api_and_the_admin(client, plant):
    row = client.post(f"{API}/facilities/", {"code": "N", "name": "North"}, "application/json").json()
    for change in ({"name": "<b>"}, {"name": "<b>"}, {"code": ""}):  # one change, none, and a refused one
        client.patch(f"{API}/facilities/{row['id']}/", change, "application/json")
    client.post(f"/admin/plant/facility/{row['id']}/change/", {"code": "N", "name": "Hall"})
    client.delete(f"{API}/facilities/{row['id']}/")
    client.post(f"/admin/plant/facility/add/?plant={plant.pk}", {"code": "S"})
    chosen = {"action": "delete_selected", "_selected_action": Facility.objects.get(code="S").pk, "post": "yes"}
    client.post("/admin/plant/facility/", chosen)
    assert lines(client, "action", "row", "old", "new", table="facilities", user="boss") == [
        ("add", "N", {}, {"code": "N", "name": "North"}),
        ("change", "N", {"name": "North"}, {"name": "<b>"}),
        ("change", "N", {"name": "<b>"}, {"name": "Hall"}),
        ("delete", "N", {"code": "N", "name": "Hall"}, {}),
        ("add", "S", {}, {"code": "S"}),
        ("delete", "S", {"code": "S"}, {}),
    ]
    assertContains(client.get("/plants/works/history/"), "North → &lt;b&gt;")


def test_settings_are_recorded_and_their_times_shown_on_the_plants_clock(client, plant):
    address = f"/admin/plant/plant/{plant.pk}/change/"
    form = {field.name: field.value() for field in client.get(address).context["adminform"].form}
    client.post(
        address, {name: value for name, value in form.items() if value is not None} | {"start": "2027-03-02 06:00"}
    )
    assert [(table, list(new)) for table, new in lines(client, "table", "new", action="change")] == [
        ("settings", ["start"])
    ]
    assertContains(client.get("/plants/works/history/"), "1 Mar 2027, 17:00 → 2 Mar 2027, 06:00")


def test_imports_and_publications_are_recorded_once_and_outlive_user_and_plant(client, plant):
    boss = plant.memberships.get().user
    first, second = store_by_hand(plant), store_by_hand(plant, publish=False)
    for _ in range(2):
        client.post(f"/api/v1/plans/{second.pk}/publish/")
    import_scenario(works(), "works", user=boss)  # which changes nothing
    import_scenario(works(obstacles=[{"code": "O", "outline": "POLYGON ((1 1, 2 1, 2 2, 1 1))"}]), "works", user=boss)
    assert lines(client, "user", "action", "row") == [
        ("", "import", ""),
        ("", "publish", str(first.pk)),
        ("boss", "publish", str(second.pk)),
        ("boss", "import", ""),
    ]
    assert lines(client, "counts")[-1][0]["loaders"] == works().count("loaders")
    delete_plant(plant, boss)
    boss.delete()
    assert Change.objects.values_list("plant_code", "username", "action").first() == ("works", "boss", "delete")
    assert not import_scenario(works(), "works").history.exclude(action="import").exists()
