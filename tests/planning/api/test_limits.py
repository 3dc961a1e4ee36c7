"""The caps, as the upload page, the admin and the API meet them, and formulas in what they hand out."""

import csv
import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from plant.models import Plant
from plant.services import import_scenario
from plant.tables import limits
from tests.planning.api.test_tables import client_of
from tests.plant.tables.test_limits import NEED, PLANT, xlsx
from tests.plant.test_admin import submit, url
from tests.plants import plan_now
from tests.support import make_dataset

API = "/api/v1/plants/p"
FORM = "multipart/form-data; boundary=x"


@pytest.fixture
def plant(db):
    bom = "product,component,quantity / KIT,BOX,1 / KIT,BAR,1"
    return import_scenario(make_dataset(**PLANT, demands=f"{NEED},BOX,1,9", bom=bom), "p")


@pytest.mark.parametrize(
    ("address", "kind", "most"),
    [
        ("/upload/", FORM, 200),
        ("/api/v1/plants/", FORM, 200),
        ("/admin/", "text/plain", 32),
        (API, "application/json", 32),
    ],
)
def test_a_large_body_is_refused_unread(admin_client, address, kind, most):
    answer = admin_client.generic("POST", address, "x", kind, CONTENT_LENGTH=str(most * limits.MB + 1))
    assert (answer.status_code, f"more than {most} MB" in answer.text) == (413, True)


def test_a_body_of_no_stated_length_is_not_taken_for_an_empty_one(admin_client):
    assert admin_client.generic("POST", f"{API}/bulk/", headers={"Transfer-Encoding": "chunked"}).status_code == 411


def test_json_of_countless_empty_lists_is_refused(admin_client, plant):
    body = f"[{'[],' * limits.MAX_JSON_CONTAINERS}[]]"
    assert "1,000,000 objects" in admin_client.post(f"{API}/bulk/", body, "application/json").text


@pytest.mark.parametrize("address", ["/plants/p/data/", "/api/v1/plants/"])
def test_an_uploaded_bomb_is_refused(admin_client, plant, address):
    bomb = SimpleUploadedFile("a.xlsx", xlsx([(0, 0, "a"), (1_048_575, 16_383, "z")]))
    assert "stray cells" in admin_client.post(address, {"file": bomb}).text


@pytest.mark.parametrize(
    ("table", "change", "cause"),
    [("demands", {"quantity": 1e9}, "full loads"), ("demands", {"due": "2040-01-01T08:00"}, "longest horizon")],
)
def test_one_row_past_a_cap_is_refused_in_every_way(admin_client, admin_user, plant, table, change, cause):
    row, api = plant.demands.get(), client_of(admin_user)
    assert cause in str(submit(admin_client, url(row), **change))
    assert cause in api.patch(f"{API}/{table}/{row.pk}/", change).text
    assert cause in api.post(f"{API}/bulk/", {"upsert": {table: [{"code": row.code} | change]}}).text


def test_an_edit_is_measured_with_the_stored_rows(admin_client, admin_user, plant, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BOM_DEPTH", 1)
    monkeypatch.setitem(limits.MAX_ROWS_OF, "bom", 2)
    answer = client_of(admin_user).post(f"{API}/bom/", {"product": "BOX", "component": "BAR", "quantity": 1})
    assert ("2 levels deep" in answer.text, "at most 2 rows" in answer.text) == (True, True)
    assert "longest horizon" in str(submit(admin_client, url(plant), start="2001-01-01T08:00"))


def test_what_a_workbook_cannot_hold_is_a_conflict(admin_client, plant):
    plant.facilities.create(code="F", outline="0" * 40_000)
    answer = admin_client.get(f"{API}/scenario.xlsx")
    assert (answer.status_code, "Write CSV files" in answer.text) == (409, True)


def test_no_download_has_a_cell_that_a_spreadsheet_would_run(admin_client):
    dataset = make_dataset(
        locations="code,kind,x,y / =W,warehouse,0,0 / +A,work_centre,10,0",
        resources="code,name,unit,weight_kg,lead_time_h,receiving / @KIT,,,1,, / -BAR,=name,=unit,1,1,=W / =NO,,,1,,",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / =L,0,0,1,100,100",
        bom="product,component,quantity / @KIT,-BAR,1",
        routings="product,step,operation / @KIT,1,=fit",
        capabilities="work_centre,operation / +A,=fit",
        orders="code,location,resource,quantity,due / =O,=W,@KIT,1,90000",
        demands="code,location,resource,quantity,due / =D,+A,=NO,1,90000",
    )
    import_scenario(dataset, "p")
    plan = f"/api/v1/plans/{plan_now(Plant.objects.get()).pk}"
    files = [admin_client.get(f"{plan}/purchases.csv").content]
    for address in (f"{plan}/files/plan.zip", f"{API}/scenario.zip"):
        with zipfile.ZipFile(io.BytesIO(admin_client.get(address).getvalue())) as archive:
            files += [archive.read(name) for name in archive.namelist() if name.endswith(".csv")]
    cells = {cell for file in files for row in csv.reader(file.decode("utf-8-sig").splitlines()) for cell in row}
    assert {"'=W", "'+A", "'@KIT", "'-BAR", "'=name", "'=O", "'=D"} <= cells
    assert [cell for cell in cells if cell.startswith(tuple("=+-@")) and not cell[1].isdigit()] == []
