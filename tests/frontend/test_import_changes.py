"""An import into a plant that has data changes only what it brings, says what it takes, and can be undone."""

import io
from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from pytest_django.asserts import assertContains, assertNotContains

from plant.bulk import apply_changes
from plant.models import Alias
from plant.services import export_scenario, import_scenario
from plant.site_import import Choices, import_site
from plant.skipped_rows import skipped_at
from plant.tables.merging import Changes
from tests.frontend.test_import import answer, confirm, stock
from tests.plant.tables.plants import PLANT, read
from tests.plant.tables.saved import write_xlsx

TABLES = {
    "settings": PLANT["settings"] + "name,North\nsafety_margin_percent,10\n",
    "locations": "code,kind,x,y,docks,entrance_x,entrance_y\n"
    "STORE,warehouse,0,0,3,5,5\nPRESS,work_centre,300,400,2,,\n",
    "roads": "code,x1,y1,x2,y2,one_way\nEAST,0,0,300,0,yes\nNORTH,300,0,300,400,no\n",
    "closures": "road,from\nEAST,2027-05-10 09:00\n",
}
START = "setting,value\nstart,2027-05-11 06:00\n"
STOCK = "location,resource,quantity\n"
DEMANDS = "code,location,resource,quantity,due\nN2,PRESS,0042,5,2027-05-10 09:00\n"
UNDO = "/plants/p/import/undo/"


@pytest.fixture
def plant(db, tmp_path):
    return import_scenario(read(tmp_path / "plant", **TABLES), "p")


@pytest.fixture
def upload(admin_client, plant):
    def send(files, **options):
        sent = [
            SimpleUploadedFile(name, one if isinstance(one, bytes) else one.encode()) for name, one in files.items()
        ]
        return admin_client.post("/plants/p/import/", {"file": sent, **options}, follow=True)

    return send


def from_1c(text):
    write_xlsx(file := io.BytesIO(), {"TDSheet": [line.split(",") for line in text.splitlines()]})
    return file.getvalue()


def column(plant, table, name):
    return export_scenario(plant).columns(table)[name]


def undo(client):
    return client.post(UNDO, {"revision": client.get(UNDO).context["undoing"].revision}, follow=True)


def test_settings_that_the_file_lacks_stay_and_its_times_are_on_the_plants_clock(upload, plant):
    before = export_scenario(plant).settings
    page = upload({"settings.csv": START})
    assertNotContains(page, "removes or resets")
    confirm(page)
    assert export_scenario(plant).settings == before | {"start": datetime(2027, 5, 11, 4, tzinfo=UTC)}
    assert upload({"settings.csv": "setting,value\nname,\n"}).context["losses"] == ["Settings: resets name."]


def test_the_templates_empty_sheets_delete_nothing_but_one_table_can_be_emptied(upload, plant, admin_client):
    confirm(page := upload({"template.xlsx": admin_client.get("/plants/p/template.xlsx").getvalue()}))
    assertContains(page, "roads, closures: There are no rows in the file, so the plant keeps its own.")
    assert (column(plant, "roads", "code"), column(plant, "locations", "code")[-1]) == (["EAST", "NORTH"], "WELD")
    confirm(page := upload({"closures.csv": "road,from\n"}, tables="closures"))
    assert (page.context["losses"], plant.closures.count()) == (["Closures: removes every row (1)."], 0)


def test_a_column_that_the_file_lacks_stays_and_one_that_it_empties_is_announced(upload, plant):
    rows = "PRESS,work_centre,300,400\nNEW,warehouse,9,9\nSTORE,warehouse,1,0\n"
    confirm(page := upload({"locations.csv": f"code,kind,x,y\n{rows}"}))
    assert (column(plant, "locations", "docks"), column(plant, "locations", "entrance_x")) == (
        [2, 1, 3],
        [None, None, 5],
    )
    assertContains(page, "row 4, column code, value &#x27;STORE&#x27;: This location moves, and its entrance stays")
    page = upload({"locations.csv": "code,kind,x,y,docks\n" + rows.replace("\n", ",\n")})
    assert page.context["losses"] == ["Locations: resets docks in 2 of the rows."]
    assertContains(page, "This import removes or resets data")


def test_a_required_column_stays_too_unless_the_row_is_new_or_a_title_is_not_understood(upload, plant):
    def mistakes(text):
        page = upload({"locations.csv": text}, keep_rows="on")
        return [(one["row"], one["column"]) for one in page.context["mistakes"]["rows"]]

    confirm(upload({"locations.csv": "code,docks\nPRESS,7\n"}, keep_rows="on"))
    assert list(plant.locations.values_list("code", "x", "docks")) == [("STORE", 0, 3), ("PRESS", 300, 7)]
    assert mistakes("code,x,y\nPRESS,1,1\nNEW,2,2\n") == [(3, "kind")]
    assert mistakes("code,sort,x,y\nPRESS,warehouse,1,1\n") == [(1, "kind")]


def test_a_new_plant_has_no_column_to_keep(db, tmp_path):
    (tmp_path / "settings.csv").write_text(START)
    (tmp_path / "resources.csv").write_text("code\nOIL\n")
    with pytest.raises(CommandError, match="1 mistake"):
        call_command("import_scenario", tmp_path, plant="new", keep="columns")


def test_a_road_without_a_code_is_known_by_its_ends(upload, plant):
    confirm(upload({"roads.csv": "x1,y1,x2,y2\n0,0,0,400\n0,0,300,0\n"}))
    assert list(plant.roads.values_list("code", "one_way")) == [("R1", False), ("EAST", True)]


def test_rows_can_be_kept_too_even_where_their_new_version_is_skipped(upload, plant):
    files = {
        "locations.csv": "code,kind,x,y\nNEW,warehouse,9,9\nSTORE,warehouse,far,0\nPRESS,work_centre,7,7\nBAD,?,0,0\n",
        "stock.csv": STOCK + "NEW,OIL,4\nBAD,OIL,1\n",
    }
    page = upload(files, keep_rows="on", skip_bad_rows="on")
    assert (page.context["losses"], page.context["skipped"]["count"]) == ([], 3)
    confirm(page)
    assert list(plant.locations.values_list("code", "x")) == [("STORE", 0), ("PRESS", 7), ("NEW", 9)]
    assert stock(plant) == [80, 4]
    assertContains(upload(files, keep_rows="on", tables="all"), "No rows are kept")


def test_the_command_replaces_unless_it_is_told_to_keep_and_says_what_is_lost(plant, tmp_path):
    (file := tmp_path / "settings.csv").write_text(START)
    call_command("import_scenario", file, plant="p", keep="columns")
    assert export_scenario(plant).settings["name"] == "North"
    call_command("import_scenario", file, plant="p", tables="given", stderr=(said := io.StringIO()))
    assert "settings: resets name, time_zone, safety_margin_percent." in said.getvalue()


def test_workbooks_from_1c_are_told_apart_by_their_files(upload, plant):
    page = upload({"Ведомость от 10.05.2027.xlsx": from_1c(STOCK + "STORE,0042,7")})
    [question] = page.context["form"].titles()
    assert question.label == "Ведомость"
    confirm(answer(page, **{question.name: "stock"}))
    files = {"Ведомость от 11.05.2027.xlsx": from_1c(STOCK + "STORE,0042,8"), "demands.xlsx": from_1c(DEMANDS)}
    confirm(upload(files))
    assert (stock(plant), column(plant, "demands", "code")) == ([8], ["N2"])
    assert plant.history.first().source == "Ведомость от 11.05.2027 + demands.zip"


@pytest.mark.parametrize(
    ("name", "text", "tables"),
    [("demands", DEMANDS, ["demands"]), ("export", DEMANDS, []), ("export", STOCK + "STORE,OIL,1", ["stock"])],
)
def test_a_remembered_sheet_name_never_makes_stock_of_demands(upload, plant, name, text, tables):
    Alias.objects.create(plant=plant, title="TDSheet", meaning="stock")
    assert [one["table"] for one in upload({f"{name}.xlsx": from_1c(text)}).context["differences"]] == tables


def test_the_last_import_is_undone_and_the_history_tells_both(upload, plant, admin_client):
    assertContains(admin_client.get(UNDO), "There is no import to undo")
    before = export_scenario(plant)
    files = {"settings.csv": START, "demands.csv": DEMANDS + "N3,MOON,0042,1,2027-05-10 09:00"}
    assertContains(confirm(upload(files, skip_bad_rows="on")), UNDO)
    history = undo(admin_client)
    plant.refresh_from_db()
    assert (export_scenario(plant), skipped_at(plant.pk, plant.revision)) == (before, [])
    assertContains(history, "Demands: 1 added, 0 changed, 1 removed", count=2)
    assertContains(history, "value: 2027-05-10 06:00:00 → 2027-05-11 06:00:00")
    lines = admin_client.get("/api/v1/plants/p/history/").json()["results"]
    assert [(line["action"], len(line["differences"])) for line in lines] == [("undo", 2), ("import", 2), ("import", 0)]
    assertContains(admin_client.get(UNDO), "There is no import to undo")


def test_undoing_keeps_later_edits_and_names_those_that_it_meets(upload, plant, admin_client):
    confirm(upload({"locations.csv": "code,kind,x,y,docks\nSTORE,warehouse,1,0,7\nPRESS,work_centre,2,400,2\n"}))
    rows = [{"code": "STORE", "docks": 9}, {"code": "PRESS", "name": "Press"}]
    apply_changes(
        "p", Changes({"name": "South"}, {"locations": [*rows, {"code": "L", "kind": "склад", "x": 4, "y": 4}]})
    )
    assert admin_client.get(UNDO).context["undoing"].kept == [("locations", "STORE")]
    undo(admin_client)
    found = list(plant.locations.values_list("code", "x", "docks", "name"))
    assert found == [("STORE", 0, 9, ""), ("PRESS", 300, 2, "Press"), ("L", 4, 1, "")]
    assert export_scenario(plant).settings["name"] == "South"


def test_nothing_is_undone_under_later_rows_or_after_an_unseen_change(upload, plant, admin_client):
    confirm(upload({"resources.csv": "code,weight_kg\nNUT,1\n"}, keep_rows="on"))
    seen = admin_client.get(UNDO).context["undoing"].revision
    apply_changes("p", Changes(upsert={"stock": [{"location": "STORE", "resource": "NUT", "quantity": 1}]}))
    page = admin_client.post(UNDO, {"revision": seen}, follow=True)
    assertContains(page, "so nothing was undone")
    assertContains(page, "stock STORE, NUT, column resource")
    undo(admin_client)
    assert column(plant, "resources", "code") == ["0042", "OIL", "NUT"]


def test_a_map_is_undone_too(plant, admin_client, tmp_path):
    before = export_scenario(plant)
    (file := tmp_path / "lane.geojson").write_text('{"type": "LineString", "coordinates": [[0, 0], [0, 400]]}')
    import_site("p", file, Choices(in_metres=True))
    assert plant.roads.count() == 3
    assertContains(undo(admin_client), "lane.geojson", count=2)
    assert export_scenario(plant) == before
