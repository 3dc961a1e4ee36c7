import pytest
from django.urls import reverse

from accounts.models import Change
from plant.bulk import create_plant
from plant.models import Location, Plant
from plant.services import export_scenario, import_scenario
from tests.members import member
from tests.planning.api.test_bulk import places, send
from tests.planning.api.test_tables import API, client_of, rows

STORE = {"code": "STORE", "kind": "warehouse", "x": 0, "y": 0}
PRESS = {"code": "PRESS", "kind": "work_centre", "x": 50, "y": 0}


@pytest.fixture
def plant(db):
    return create_plant("berlin", {"start": "2027-03-01T08:00", "time_zone": "Europe/Berlin"})


@pytest.fixture
def first(plant):
    api = client_of(member(plant, "admin", "first"))
    send(api, upsert={"locations": [STORE, PRESS], "resources": [{"code": "COIL", "weight_kg": 400}]})
    return api


@pytest.fixture
def second(plant):
    return client_of(member(plant, "admin", "second"))


def move(api, row, x):
    return send(api, upsert={"locations": [row | {"x": x}]}, based_on={"rows": {"locations": [row]}})


def conflict(answer):
    assert answer.status_code == 409, answer.json()
    (one,) = answer.json()["conflicts"]
    return one


def test_a_change_of_the_same_row_is_refused_whole_with_who_changed_what(plant, first, second):
    assert move(first, STORE, 5).status_code == 200
    send(second, upsert={"locations": [PRESS | {"name": "A later bulk write is not to blame"}]})
    before = export_scenario(plant), Plant.objects.get().revision
    road = {"code": "R1", "x1": 0, "y1": 0, "x2": 9, "y2": 0}
    work = {"roads": [road], "locations": [STORE | {"x": 9}]}
    one = conflict(send(second, upsert=work, based_on={"rows": {"locations": [STORE]}}))
    assert (one["key"], one["read"], one["stored"], one["user"]) == ({"code": "STORE"}, {"x": 0}, {"x": 5}, "first")
    assert one["message"].startswith("STORE in locations has been changed: x 0 → 5. first did this at ")
    assert (export_scenario(plant), Plant.objects.get().revision) == before
    assert send(second, upsert=work).status_code == 200  # without the guard, the last one wins


def test_other_changes_and_a_retry_are_no_conflict(plant, first, second):
    read = rows(second, "locations")[0]
    demand = {"code": "D1", "location": "STORE", "resource": "COIL", "quantity": 1, "due": "2027-03-01T09:00"}
    send(first, upsert={"demands": [demand], "locations": [PRESS | {"x": 60}]})
    import_scenario(export_scenario(plant), "berlin")  # which gives every row a new id
    assert [move(second, read, 9).status_code for _ in range(2)] == [200, 200]
    line = Change.objects.get(username="second")
    assert (line.action, line.row, line.old, line.new) == ("change", "STORE", {"x": 0}, {"x": 9})
    same_moment = demand | {"due": "2027-03-01T08:00Z"}
    for _ in range(2):
        assert (
            send(second, delete={"demands": [demand]}, based_on={"rows": {"demands": [same_moment]}}).status_code == 200
        )


def test_a_row_that_was_deleted_or_added_meanwhile_is_a_conflict(first, second):
    first.delete(f"{API}/locations/{rows(first, 'locations')[0]['id']}/")
    one = conflict(move(second, STORE, 9))
    assert (one["stored"], one["user"]) == (None, "first")
    one = conflict(send(second, upsert={"locations": [PRESS | {"x": 1}]}, based_on={"absent": {"locations": [PRESS]}}))
    assert (one["read"], one["stored"]["x"], one["user"]) == (None, 50, "first")
    assert "in bulk was first" in one["message"]


def test_a_basis_that_cannot_be_read_is_refused(first):
    bad = [{"x": 1}, {"code": "STORE", "z": 1}, {"code": "STORE", "x": [1]}]
    assert places(send(first, based_on={"rows": {"locations": bad}})) == {
        ("based_on", "locations", number, column) for number, column in enumerate(["code", "z", "x"], 1)
    }
    assert "row" in send(first, based_on={"row": {"locations": [STORE]}}).json()["based_on"]


def test_an_admin_form_tells_of_a_change_before_it_overwrites_it(plant, first, client):
    client.force_login(member(plant, "admin", "second"))
    url = reverse("admin:plant_location_change", args=[Location.objects.get(code="STORE").pk])
    typed = STORE | {"name": "Raw goods", "docks": 1}
    opened = client.get(url).context["adminform"].form["based_on"].value()
    move(first, STORE, 5)
    form = client.post(url, typed | {"based_on": opened}).context["adminform"].form
    assert "x 0 → 5. first did this" in form.non_field_errors()[0]
    assert (form["name"].value(), Location.objects.get(code="STORE").x) == ("Raw goods", 5)
    assert client.post(url, typed | {"based_on": form["based_on"].value()}).status_code == 302
    assert Location.objects.get(code="STORE").name == "Raw goods"
