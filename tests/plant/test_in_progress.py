"""Work in progress in stored master data, by every way in."""

import pytest

from plant.importing.undoing import preview_undo, undo_import
from plant.models import RoutingStep, Stock
from plant.services import export_scenario, import_scenario
from plant.tables import Refused
from tests.orders import PINS, pins
from tests.plant.test_admin import submit, url

API = "/api/v1/plants/p"
JSON = "application/json"


def begun(**changes):
    tables = {
        "stock": "location,resource,quantity / A,PIN,1 / A,PIN#10,2",
        "routings": f"{PINS['routings']} / PIN,30,fit",
        "bom": "product,component,quantity / PIN,BAR,1",
    }
    return pins(**tables | changes)


@pytest.fixture
def plant(db):
    return import_scenario(begun(), "p")


def stock(plant):
    return [(row["resource"], row["quantity"]) for row in export_scenario(plant).rows("stock")]


def test_an_import_is_stored_and_undone(plant):
    later = begun(
        stock="location,resource,quantity / A,PIN#20,1 / A,PIN,2",
        corrections="location,resource,quantity,time / A,PIN#10,1,60",
    )
    assert export_scenario(import_scenario(later, "p")) == later
    undo_import(plant, preview_undo(plant).revision)
    assert export_scenario(plant) == begun()


def test_undoing_does_not_take_the_step_from_under_a_later_count(plant, admin_client):
    import_scenario(begun(routings=f"{PINS['routings']} / PIN,25,fit / PIN,30,fit"), "p")
    admin_client.post(f"{API}/stock/", {"location": "B", "resource": "PIN#25", "quantity": 1}, JSON)
    with pytest.raises(Refused, match="no such step"):
        undo_import(plant, preview_undo(plant).revision)


def test_rows_by_api(plant, admin_client):
    def listed(**query):
        return [row["resource"] for row in admin_client.get(f"{API}/stock/", query).json()["results"]]

    made = admin_client.post(f"{API}/stock/", {"location": "B", "resource": "PIN#020", "quantity": 3}, JSON).json()
    address = f"{API}/stock/{made['id']}/"
    assert admin_client.patch(address, {"quantity": 4}, JSON).json() == made | {"resource": "PIN#20", "quantity": 4}
    assert (listed(resource="PIN"), listed(resource="PIN#10"), listed(q="n#2")) == (["PIN"], ["PIN#10"], ["PIN#20"])
    assert listed(ordering="-resource") == ["PIN#20", "PIN#10", "PIN"]
    for code, words in {"PIN#30": "is the last", "PIN#5": "no such step", "NUT#10": "no code 'NUT'"}.items():
        assert words in admin_client.patch(address, {"resource": code}, JSON).json()["resource"][0]
    admin_client.patch(address, {"resource": "PIN"}, JSON)
    assert stock(plant) == [("PIN", 1), ("PIN#10", 2), ("PIN", 4)]


def test_in_bulk_the_step_is_part_of_the_key(plant, admin_client):
    def send(**parts):
        return admin_client.post(f"{API}/bulk/", parts, JSON)

    rows = [{"location": "A", "resource": code, "quantity": 5} for code in ("PIN#0010", "PIN#20")]
    send(upsert={"stock": rows})
    assert stock(plant) == [("PIN", 1), ("PIN#10", 5), ("PIN#20", 5)]
    renamed = {"delete": {"routings": [{"product": "PIN", "step": 10}]}}
    assert "no such step" in send(**renamed).content.decode()
    renamed["delete"]["stock"] = [{"location": "A", "resource": "PIN#10"}]
    assert send(**renamed).status_code == 200
    assert stock(plant) == [("PIN", 1), ("PIN#20", 5)]


def test_it_keeps_its_step_and_one_after_it(plant, admin_client):
    first, second, third = (f"{API}/routings/{step.pk}/" for step in plant.routings.order_by("step"))
    assert "Stock: PIN#10" in admin_client.delete(first).json()["detail"]
    assert "holds PIN#10" in admin_client.patch(first, {"step": 15}, JSON).json()["step"][0]
    assert admin_client.patch(first, {"operation": "fit"}, JSON).status_code == 200
    assert admin_client.delete(second).status_code == 204
    assert admin_client.delete(third).status_code == 409
    assert admin_client.patch(third, {"step": 5}, JSON).status_code == 400
    assert admin_client.patch(third, {"step": 40}, JSON).status_code == 200


def test_the_admin_has_a_field_for_the_step(plant, admin_client):
    row = Stock.objects.get(step=10)
    assert "PIN#10 (Pin)" in admin_client.get(url(row, "changelist")).text
    assert "is the last" in submit(admin_client, url(row), step=30)["resource"][0]
    assert submit(admin_client, url(row), step=20) == {}
    assert stock(plant) == [("PIN", 1), ("PIN#20", 2)]
    assert "Stock: PIN#20" in admin_client.get(url(RoutingStep.objects.get(step=30), "delete")).text


def test_a_plant_without_routings_is_not_asked_for_a_step(db, admin_client):
    row = import_scenario(pins(routings=[], bom=[]), "p").stock.first()
    assert "step" not in admin_client.get(url(row)).context["adminform"].form.fields
