import re
from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from plant.models import MODELS, BomLine, Demand, Plant, Resource
from plant.sample import generate_plant
from plant.services import export_scenario, import_scenario
from tests.plants import every_column, plan_now, yard
from tests.support import make_dataset


@pytest.fixture
def plant(db):
    return import_scenario(every_column(), "berlin")


def url(row, view="change"):
    return reverse(f"admin:plant_{row._meta.model_name}_{view}", args=[row.pk] if view in ("change", "delete") else [])


def submit(client, address, **changes):
    """Send a form back as it was shown, with changes. Returns its errors."""
    form = client.get(address).context["adminform"].form
    shown = {field.name: field.value() for field in form}
    answer = client.post(address, {name: value for name, value in (shown | changes).items() if value is not None})
    return {} if answer.status_code == 302 else answer.context["adminform"].form.errors


def test_saving_every_form_untouched_changes_nothing(admin_client, plant):
    for row in [plant, *(row for model in MODELS.values() for row in model.objects.all())]:
        assert submit(admin_client, url(row)) == {}, row
    assert export_scenario(plant) == every_column()


@pytest.mark.parametrize(
    ("table", "changes", "field", "words"),
    [
        ("resources", {"code": "OIL#1"}, "code", "reserved"),
        ("resources", {"code": "BOLT"}, "code", "same code"),
        ("resources", {"divisible": None}, "divisible", "fractions"),
        ("resources", {"receiving": ""}, "lead_time_h", "receiving"),
        ("resources", {"weight_kg": "-1"}, "weight_kg", "0 or more"),
        ("resources", {"weight_kg": "heavy"}, "weight_kg", "number"),
        ("resources", {"container": ""}, "per_container", "needs container"),
        ("resources", {"per_container": ""}, "container", "needs per_container"),
        ("containers", {"slots": "-1"}, "slots", "0 or more"),
        ("loaders", {"slots": "0"}, "slots", "more than 0"),
        ("loaders", {"capacity_kg": "1,500"}, "capacity_kg", "may mean 1.5 or 1500"),
        ("stock", {"quantity": "-5"}, "quantity", "0 or more"),
        ("locations", {"entrance_x": "1"}, "entrance_x", "entrance_y"),
        ("locations", {"docks": "0"}, "docks", "more than 0"),
        ("locations", {"name": "x" * 201}, "name", "Shorten"),
        ("obstacles", {"outline": "POLYGON ((0 0, 1 1))"}, "outline", "polygon"),
        ("demands", {"earliest": "2027-10-31 10:00"}, "earliest", "after due"),
        ("demands", {"due": "2028-10-29 02:30"}, "due", "twice"),
        ("demands", {"due": "soon"}, "due", "not a date"),
        ("demands", {"due": ""}, "due", "required"),
        ("demands", {"resource": ""}, "resource", "required"),
        ("orders", {"quantity": "1.5"}, "quantity", "whole pieces"),
        ("bom", {"step": "10"}, "step", "no such step"),
        ("routings", {"step": "10"}, "step", "same product and step"),
        ("routings", {"step": "30"}, "step", "uses OIL at step 20"),
        ("capabilities", {"operation": "0010"}, "operation", "same work_centre and operation"),
        ("shifts", {"days": "1-5"}, "days", "Mon-Fri"),
        ("shifts", {"end": "02:00"}, "breaks", "between 22:00 and 02:00"),
        ("special_days", {"date": "03/04/2027"}, "date", "may mean"),
        ("special_days", {"last_date": "2027-11-05"}, "date", "after last_date"),
        ("special_days", {"end": ""}, "begin", "needs end"),
    ],
)
def test_forms_refuse_what_the_importer_refuses(admin_client, plant, table, changes, field, words):
    errors = submit(admin_client, url(MODELS[table].objects.first()), **changes)
    assert list(errors) == [field]
    assert words in errors[field][0]
    assert export_scenario(plant) == every_column()


@pytest.mark.parametrize(
    ("typed", "number"), [("1 500,5", 1500.5), ("1,500.5", 1500.5), ("2,5", 2.5), ("1.234", 1.234)]
)
def test_a_number_is_typed_as_in_a_file(admin_client, plant, typed, number):
    loader = plant.loaders.first()
    assert submit(admin_client, url(loader), tare_kg=typed) == {}
    loader.refresh_from_db()
    assert loader.tare_kg == number


def test_the_settings_form_does_not_undo_what_another_admin_saved(admin_client, plant):
    opened = admin_client.get(url(plant)).context["adminform"].form
    mine = {field.name: field.value() for field in opened} | {"name": "Mine"}
    assert submit(admin_client, url(plant), safety_margin_percent="15 %") == {}
    [message] = submit(admin_client, url(plant), **mine)["__all__"]
    assert re.search(r"settings have been changed: safety_margin_percent \S+ → 15\. admin did this", message)
    plant.refresh_from_db()
    assert plant.safety_margin_percent == 15
    assert plant.name != "Mine"


def test_saving_again_after_a_conflict_replaces_only_what_was_typed(admin_client, plant):
    def shown(page):
        return {field.name: field.value() for field in page.context["adminform"].form if field.value() is not None}

    mine = shown(admin_client.get(url(plant))) | {"name": "Mine"}
    theirs = {"name": "Theirs", "start": "2027-10-30 06:00", "safety_margin_percent": "15"}
    assert submit(admin_client, url(plant), **theirs, late_deliveries=not plant.late_deliveries) == {}
    saved = export_scenario(plant).settings
    assert admin_client.post(url(plant), shown(admin_client.post(url(plant), mine))).status_code == 302
    assert export_scenario(plant).settings == saved | {"name": "Mine"}


def test_an_order_is_added_with_its_line(admin_client, plant):
    first = plant.orders.first()
    row = {"location": first.location_id, "resource": first.resource_id, "quantity": 1, "due": "2027-11-05 08:00"}
    add = f"{url(first, 'add')}?plant={plant.pk}"
    assert [submit(admin_client, add, code="SO7", line=line, **row) for line in ("10", "20")] == [{}, {}]
    assert list(submit(admin_client, add, code="SO7", line="10", **row)) == ["code"]
    assert [order.code for order in plant.orders.filter(code__startswith="SO7")] == ["SO7-10", "SO7-20"]


def test_a_loop_is_spelled_out(admin_client, plant):
    ids = dict(plant.resources.values_list("code", "pk"))
    add = f"{url(BomLine(), 'add')}?plant={plant.pk}&product={ids['BOLT']}"
    assert "BOLT → RIG → PUMP → BOLT" in submit(admin_client, add, component=ids["RIG"], quantity=1)["component"][0]
    assert "BOLT → BOLT" in submit(admin_client, add, component=ids["BOLT"], quantity=1)["component"][0]
    assert submit(admin_client, add, component=ids["OIL"], quantity=1) == {}


def test_a_products_page_shows_its_bill_its_routing_and_where_it_is_used(admin_client, plant):
    page = admin_client.get(url(plant.resources.get(code="PUMP"))).text
    assert page.index("<td>0010</td>") < page.index("<td>fill</td>")
    for row in (*plant.bom.all(), *plant.resources.exclude(code="PUMP")):
        assert f'href="{url(row)}' in page


def test_a_step_is_added_from_its_products_page(admin_client, plant, yard_plant):
    page = admin_client.get(url(plant.resources.get(code="RIG"))).text
    link = re.search(r'href="([^"]*routingstep/add/\?product[^"]*)"', page)[1].replace("&amp;", "&")
    assert submit(admin_client, link, step=5, operation="test") == {}
    assert plant.routings.get(step=5).product.code == "RIG"


def test_a_long_panel_leads_to_the_whole_list(admin_client, plant, monkeypatch):
    monkeypatch.setattr("plant.admin.panels.MOST_SHOWN", 1)
    page = admin_client.get(url(plant.resources.get(code="PUMP"))).text
    link = re.search(r'href="([^"]*bomline/[^"]*)">Show all 2', page)[1].replace("&amp;", "&")
    assert [line.component.code for line in admin_client.get(link).context["cl"].result_list] == ["OIL", "BOLT"]


@pytest.mark.parametrize(("supply", "codes"), [("make", ["PUMP", "RIG"]), ("buy", ["OIL"]), ("neither", ["BOLT"])])
def test_resources_are_filtered_by_their_supply(admin_client, plant, supply, codes):
    rows = admin_client.get(url(Resource(), "changelist"), {"supply": supply}).context["cl"].result_list
    assert [row.code for row in rows] == codes


def test_a_step_that_a_bill_names_is_not_deleted(admin_client, plant):
    step = plant.routings.get(step=20)
    assert admin_client.post(url(step, "delete"), {"post": "yes"}).context["protected"] == ["Bills of materials: 1"]
    chosen = {"action": "delete_selected", "_selected_action": step.pk, "post": "yes"}
    admin_client.post(url(step, "changelist"), chosen)
    assert export_scenario(plant) == every_column()


def test_pieces_stay_whole(admin_client, plant):
    errors = submit(admin_client, url(plant.stock.get(resource__code="BOLT")), quantity="1.5")
    assert "whole pieces" in errors["quantity"][0]


def test_settings_are_checked_and_the_start_is_read_in_the_new_zone(admin_client, plant):
    assert "Europe/Berlin" in submit(admin_client, url(plant), time_zone="Berlin")["time_zone"][0]
    assert list(submit(admin_client, url(plant), origin_lat="91")) == ["origin_lat"]
    assert submit(admin_client, url(plant), time_zone="asia/tokyo", start="2027-03-01 09:00") == {}
    plant.refresh_from_db()
    assert (plant.time_zone, plant.start) == ("Asia/Tokyo", datetime(2027, 3, 1, tzinfo=UTC))


def test_an_edit_cannot_outgrow_the_cell_grid(admin_client, db):
    obstacles = [{"code": "O", "outline": "POLYGON ((0 0, 90 0, 90 90, 0 0))"}]
    plant = import_scenario(make_dataset(locations="code,kind,x,y / W,warehouse,0,0", obstacles=obstacles), "grid")
    assert "cells" in submit(admin_client, url(plant), cell_m="0.01")["cell_m"][0]
    assert "cells" in submit(admin_client, url(plant.locations.get()), x="1e6", y="1e6")["__all__"][0]
    assert submit(admin_client, url(plant.locations.get()), x="100") == {}


def test_times_are_on_the_plants_clock(admin_client, plant):
    demand = plant.demands.get()
    assert "2027-10-31 09:00:00" in admin_client.get(url(demand, "changelist")).text
    assert submit(admin_client, url(demand), due="2028-07-01 12:00") == {}
    assert plant.demands.get().due == datetime(2028, 7, 1, 10, tzinfo=UTC)


def test_a_new_row_belongs_to_a_chosen_plant_and_refers_only_to_it(admin_client, plant, yard_plant):
    add = url(Demand(), "add")
    assert f"?plant={yard_plant.pk}" in admin_client.get(add).text
    add += f"?plant={yard_plant.pk}"
    row = {"code": "NEW", "quantity": 1, "due": "2027-03-01 09:00", "location": yard_plant.locations.first().pk}
    assert list(submit(admin_client, add, **row, resource=plant.resources.first().pk)) == ["resource"]
    assert submit(admin_client, add, **row, resource=yard_plant.resources.first().pk, plant=plant.pk) == {}
    assert Demand.objects.get(code="NEW").plant == yard_plant


def test_a_plant_can_be_added_by_hand(admin_client):
    assert submit(admin_client, url(Plant(), "add"), code="new", start="2027-03-01 08:00") == {}
    assert export_scenario(Plant.objects.get()) == make_dataset()


def test_references_are_searched_within_the_plant_and_never_listed_whole(admin_client, plant, yard_plant):
    page = admin_client.get(url(yard_plant.demands.first())).text
    assert f"/admin/autocomplete/?plant={yard_plant.pk}" in page
    assert "GOLD" not in page
    query = {
        "plant": yard_plant.pk,
        "app_label": "plant",
        "model_name": "demand",
        "field_name": "resource",
        "term": "o",
    }
    assert [row["text"] for row in admin_client.get("/admin/autocomplete/", query).json()["results"]] == ["BOX", "GOLD"]


def test_pages_ask_no_more_of_the_database_for_a_larger_plant(admin_client, plant):
    def queries(plant):
        pages = [url(plant), url(plant, "delete"), url(plant.demands.first()), url(plant.locations.first(), "delete")]
        pages += [f"{url(model(), 'changelist')}?q={term}" for model in (Plant, *MODELS.values()) for term in ("", "0")]
        with CaptureQueriesContext(connection) as captured:
            assert {admin_client.get(page).status_code for page in pages} == {200}
        return len(captured)

    small = queries(plant)
    assert queries(import_scenario(generate_plant("small"), "larger")) <= small


def test_a_row_in_use_is_not_deleted(admin_client, yard_plant):
    answer = admin_client.post(url(Resource.objects.get(code="BOX"), "delete"), {"post": "yes"})
    assert answer.context["protected"] == ["Stock: 1", "Demands: 2"]
    assert export_scenario(yard_plant) == yard()


def test_a_planned_plant_is_deleted_after_a_count_of_its_rows(admin_client, yard_plant):
    plan_now(yard_plant)
    assert dict(admin_client.get(url(yard_plant, "delete")).context["model_count"])["locations"] == 5
    chosen = {"action": "delete_selected", "_selected_action": yard_plant.pk, "post": "yes"}
    admin_client.post(url(yard_plant, "changelist"), chosen)
    assert not Plant.objects.exists()
