import io
import json
import zipfile
from datetime import datetime

import pytest
import shapely
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from PIL import Image
from python_calamine import CalamineWorkbook
from rest_framework.test import APIClient

from plant import backdrops
from plant.services import export_scenario, import_scenario
from tests.maps import NODES, geojson, picture, ring_road
from tests.members import member
from tests.orders import pins, store_pins
from tests.plants import plan_now
from tests.support import make_dataset
from tests.works import store_by_hand, works

API = "/api/v1/plants/block"
TILES = {"url": "http://tiles.test:8080/{z}/{x}/{y}.png"}


def block():
    """W lies at the second corner of the ring road, and A at the first."""
    return make_dataset(
        facilities="code / USED / UNUSED",
        locations="code,kind,facility,x,y / W,warehouse,USED,143.39,0 / A,work_centre,,0,0",
        resources="code,weight_kg / BOX,10",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / L,143.39,0,2,100,100",
        stock="location,resource,quantity / W,BOX,1",
        demands="code,location,resource,quantity,due / D,A,BOX,1,900",
    )


@pytest.fixture
def plant(db):
    return import_scenario(block(), "block")


@pytest.fixture
def api(plant):
    client = APIClient()
    client.force_login(member(plant, "admin"))
    return client


def send(api, content=None, **choices):
    file = SimpleUploadedFile("двор.osm", content or ring_road())
    return api.post(f"{API}/site/import/", {"file": file, **choices}, "multipart")


def upload(api, file):
    return api.put(f"{API}/floor-plan/", {"file": SimpleUploadedFile("plan.png", file.read())}, "multipart")


def test_a_preview_counts_and_changes_nothing_and_a_second_import_neither(api, plant):
    before, lines = export_scenario(plant), plant.history.count()
    preview = send(api, preview=True).json()
    assert (preview["tables"]["roads"]["created"], preview["origin_lat"], preview["origin_lon"]) == (4, 50, 10)
    assert "The plant had no origin" in preview["notes"][0]
    assert (export_scenario(plant), plant.history.count()) == (before, lines)

    done = send(api, revision=preview["revision"]).json()
    assert (done["tables"], done["revision"]) == (preview["tables"], preview["revision"] + 1)
    assert {"roads", "facilities", "settings"} <= set(plant.history.values_list("table", flat=True))
    assert "OpenStreetMap" in export_scenario(plant).settings["map_credit"]
    assert plant.last_import.source == "двор.osm"
    assert send(api, revision=preview["revision"]).status_code == 409
    assert send(api).json()["revision"] == done["revision"]


def test_replacing_keeps_facilities_in_use_and_fails_whole_on_a_closed_road(api, plant):
    send(api, replace=True)
    assert set(plant.facilities.values_list("code", flat=True)) == {"USED", "w2"}

    plant.closures.create(code="C", road=plant.roads.get(code="w1-1"), **{"from": plant.start})
    before = export_scenario(plant)
    answer = send(api, geojson(("LineString", [NODES[1], NODES[3]], {})), replace=True)
    assert (answer.status_code, answer.json()["mistakes"][0]["table"]) == (400, "closures")
    assert export_scenario(plant) == before


@pytest.mark.parametrize("numbered", [False, True])
def test_files_without_codes_add_up_and_each_can_be_sent_again(api, plant, numbered):
    def file(*corners, **properties):
        points = [NODES[corner] for corner in corners]
        document = json.loads(geojson(("LineString", points[:2], properties), ("Polygon", [[*points, points[0]]], {})))
        for position, feature in enumerate(document["features"] if numbered else ()):
            feature["id"] = str(position)
        return json.dumps(document).encode()

    send(api, file(1, 2, 3))
    first = plant.roads.values().get()
    second = send(api, file(3, 4, 1)).json()
    assert (plant.roads.count(), plant.facilities.count(), plant.roads.values().first()) == (2, 4, first)
    assert "choose to replace" in second["notes"][-1]
    assert [send(api, file(*corners)).json()["revision"] for corners in [(1, 2, 3), (3, 4, 1)]] == [
        second["revision"]
    ] * 2

    turned = send(api, file(3, 4, 1, one_way=-1)).json()["tables"]["roads"]
    assert (turned["created"], turned["updated"]) == (0, 1)
    code = plant.roads.get(one_way=True).code
    send(api, file(3, 4, 1, one_way=-1), replace=True)
    assert plant.roads.get().code == code


def test_the_command(plant, tmp_path):
    (path := tmp_path / "block.osm").write_bytes(ring_road())
    call_command("import_site", path, plant="block", buildings="obstacles", stdout=(out := io.StringIO()))
    assert "obstacles: 1 added" in out.getvalue()
    assert (plant.roads.count(), plant.obstacles.count()) == (4, 1)
    with pytest.raises(CommandError, match="Write the box"):
        call_command("import_site", path, plant="block", box="here")


def test_a_location_is_moved_in_degrees_through_the_bulk_route(api, plant):
    send(api)
    moved = {"upsert": {"locations": [{"code": "A", "lat": 50.001, "lon": 10}]}}
    assert api.post(f"{API}/bulk/", moved, "json").status_code == 200
    assert plant.locations.values_list("x", "y").get(code="A") == (0, 111.23)


def test_a_plan_goes_round_the_imported_one_way_road_and_exports_in_degrees(api, plant):
    send(api)
    plant.refresh_from_db()
    files = f"/api/v1/plans/{plan_now(plant).pk}/files"
    document = api.get(f"{files}/plan.geojson").json()
    *places, drive = document["features"]
    assert [place["properties"]["code"] for place in places] == ["W", "A"]
    way = shapely.LineString([NODES[corner] for corner in (2, 3, 4, 1)])
    assert shapely.geometry.shape(drive["geometry"]).hausdorff_distance(way) < 2e-7
    assert [drive["properties"][name] for name in ("loader", "from", "to")] == ["L", "W", "A"]
    summary = CalamineWorkbook.from_filelike(io.BytesIO(api.get(f"{files}/plan.xlsx").content)).get_sheet_by_index(0)
    assert "OpenStreetMap" in document["credit"]
    assert ["map_credit", document["credit"]] in summary.to_python()


def test_without_an_origin_the_geojson_says_that_it_is_in_metres(admin_client):
    plan = store_by_hand(import_scenario(works(), "works"))
    document = admin_client.get(f"/api/v1/plans/{plan.pk}/files/plan.geojson").json()
    assert (document["units"], "not WGS 84" in document["note"]) == ("metres", True)
    home = document["features"][-1]
    assert home["geometry"]["coordinates"] == [[100, 50], [100, 0], [20, 0]]
    assert [home["properties"][name][11:19] for name in ("depart", "arrive")] == ["17:04:40", "17:06:50"]


def test_the_workbook_has_real_dates_and_its_text_stays_text(admin_client):
    def workbook(plan):
        return io.BytesIO(admin_client.get(f"/api/v1/plans/{plan.pk}/files/plan.xlsx").content)

    def rows(file, sheet):
        header, *body = CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue())).get_sheet_by_name(sheet).to_python()
        return [dict(zip(header, row, strict=True)) for row in body]

    file = workbook(store_by_hand(import_scenario(works(), "works")))
    last = [row for row in rows(file, "tasks") if row["loader"] == "L1"][-1]
    assert (last["resource"], last["time"].time().isoformat()) == ("007", "17:05:40")
    assert "=NONE" in [row["demand"] for row in rows(file, "unmet")]
    markup = zipfile.ZipFile(file).read("xl/worksheets/sheet4.xml").decode()
    assert [part in markup for part in ('state="frozen"', "<autoFilter", "customWidth", "<f>")] == [True] * 3 + [False]
    operation = rows(workbook(store_pins(import_scenario(pins(), "pins"))), "operations")[0]
    assert isinstance(operation["end"], datetime)


@pytest.mark.parametrize("form", ["PNG", "JPEG", "WEBP"])
def test_a_floor_plan_is_stored_scaled_and_removed(api, plant, form):
    url = upload(api, picture(form=form)).json()["floor_plan"]["url"]
    answer = api.get(url)
    assert (answer["Content-Type"], answer.content) == (f"image/{form.lower()}", picture(form=form).read())
    assert api.get(url, headers={"If-None-Match": answer["ETag"]}).status_code == 304
    assert api.patch(f"{API}/floor-plan/", {"x2": 0, "y2": 0}, "json").status_code == 400
    assert api.patch(f"{API}/floor-plan/", {"x2": "nan"}, "json").status_code == 400
    api.patch(f"{API}/floor-plan/", {"x2": 80}, "json")
    assert upload(api, picture(colour="blue")).json()["floor_plan"]["x2"] == 80
    assert api.delete(f"{API}/floor-plan/").json()["floor_plan"] is None
    assert plant.history.filter(table="floor_plan").count() == 4


def test_a_picture_is_checked_and_turned_upright(api, monkeypatch):
    (exif := Image.Exif())[0x0112] = 6
    assert upload(api, picture(form="JPEG", exif=exif)).json()["floor_plan"]["width"] == 20
    for file in (picture(form="GIF"), io.BytesIO(b"<svg/>"), io.BytesIO(picture().read()[:50])):
        assert "not a whole PNG" in upload(api, file).json()["detail"]
    assert "at most 20 MB" in upload(api, picture((16_001, 1))).json()["detail"]
    monkeypatch.setattr(backdrops, "MAX_PICTURE_BYTES", 50)
    assert "at most" in upload(api, picture()).json()["detail"]


def test_a_tile_server_is_allowed_only_on_its_plants_pages(api, admin_client):
    def policies():
        pages = ("/plants/block/", "/plants/works/", "/account/tokens/")
        return ["tiles.test" in admin_client.get(page)["Content-Security-Policy"] for page in pages]

    import_scenario(works(), "works")
    assert "origin_lat" in api.put(f"{API}/tile-server/", TILES, "json").json()["detail"]
    send(api)
    for url in ("http://tiles.test/", "http://a; script-src */{z}/{x}/{y}", "ftp://tiles.test/{z}/{x}/{y}"):
        assert api.put(f"{API}/tile-server/", {"url": url}, "json").status_code == 400
    assert policies() == [False, False, False]
    assert api.put(f"{API}/tile-server/", TILES, "json").json()["tile_max_zoom"] == 19
    assert policies() == [True, False, False]
    assert api.get("/plants/block/")["Content-Security-Policy"].endswith("; img-src 'self' http://tiles.test:8080")
    api.delete(f"{API}/tile-server/")
    assert policies() == [False, False, False]
