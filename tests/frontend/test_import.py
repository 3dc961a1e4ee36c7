import csv
import io
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.utils import timezone
from pytest_django.asserts import assertContains, assertNotContains

from plant.importing import files, jobs
from plant.importing.work import execute_import
from plant.models import MODELS, Import, Plant, rows_of
from plant.services import export_scenario, import_scenario, mark_changed
from plant.tables import read_dataset
from tests.frontend.test_upload import zipped
from tests.plant.tables.plants import PLANT, read
from tests.plants import plan_now

STOCK = "location,resource,quantity\nSTORE,0042,70\nPRESS,OIL,2"
OWN_NAMES = "Stock report;;\nLager;Teil;Menge;Notiz\nSTORE;0042;5;x"


@pytest.fixture
def plant(db, tmp_path):
    return import_scenario(read(tmp_path / "plant"), "p")


@pytest.fixture
def upload(admin_client, plant):
    def send(name, text, **options):
        file = SimpleUploadedFile(name, text if isinstance(text, bytes) else text.encode())
        return admin_client.post("/plants/p/import/", {"file": file, "tables": "given", **options}, follow=True)

    return send


def answer(page, **fields):
    return page.client.post(f"/imports/{page.context['job'].pk}/", fields, follow=True)


def confirm(page):
    return answer(page, confirm=page.context["job"].attempt)


def stock(plant):
    return export_scenario(plant).columns("stock")["quantity"]


def traces(plant):
    ids = {name: list(rows_of(plant, name).values_list("pk", flat=True)) for name in MODELS}
    return ids, Plant.objects.get(pk=plant.pk).revision, plant.history.count(), list(plant.skipped_rows.values())


def test_one_table_is_previewed_and_then_written_and_other_rows_keep_their_ids(upload, plant):
    ids, *_ = before = traces(plant)
    page = upload("March.csv", STOCK, tables="stock")
    [found] = page.context["differences"]
    assert (found["table"], found["added"], found["changed"], found["removed"]) == ("stock", 1, 1, 0)
    assertContains(page, "quantity: 80 → 70")
    assert traces(plant) == before
    assertContains(confirm(page), "The file is imported")
    assert stock(plant) == [70, 2]
    assert traces(plant)[0] == ids | {"stock": [*ids["stock"], rows_of(plant, "stock").last().pk]}
    assert not Import.objects.get().content


def test_all_tables_empties_those_that_the_file_lacks(upload, plant):
    page = upload("a.zip", zipped(settings=PLANT["settings"], loaders=PLANT["loaders"]).read(), tables="all")
    removed = {one["table"]: one["removed"] for one in page.context["differences"]}
    assert removed == {"locations": 2, "resources": 2, "stock": 1, "demands": 1}
    confirm(page)
    assert stock(plant) == []


def test_a_new_order_of_rows_is_stored_and_references_follow(upload, plant, tmp_path):
    locations = "code,kind,x,y\nPRESS,work_centre,300,400\nSTORE,warehouse,0,0"
    assertContains(page := upload("locations.csv", locations), "another order")
    confirm(page)
    assert export_scenario(plant) == read(tmp_path, locations=locations)


def test_importing_twice_changes_nothing(upload, plant):
    confirm(upload("stock.csv", STOCK + "\nNOWHERE,OIL,1", skip_bad_rows="on"))
    before = traces(plant)
    assertContains(confirm(upload("stock.csv", STOCK + "\nNOWHERE,OIL,1", skip_bad_rows="on")), "nothing changes")
    assert traces(plant) == before


def test_a_preview_of_a_plant_that_has_changed_or_of_other_options_is_not_written(upload, plant):
    first = upload("stock.csv", STOCK)
    mark_changed(plant.pk)
    assertContains(confirm(first), "has changed since the preview")
    second = answer(first, tables="given")
    assertContains(confirm(first), "This is a preview")
    assert stock(plant) == [80]
    confirm(second)
    assert stock(plant) == [70, 2]


@pytest.mark.parametrize("options", [{}, {"skip_bad_rows": "on"}])
def test_a_table_cannot_take_away_what_stored_rows_rest_on(upload, options):
    page = upload("locations.csv", "code,kind,x,y\nPRESS,work_centre,0,0", **options)
    [mistake] = page.context["mistakes"]["rows"]
    assert (mistake["table"], mistake["row"], mistake["value"]) == ("stock", None, "STORE")


def test_mistakes_name_their_sheet_and_can_be_downloaded(upload, admin_client):
    page = upload("Остатки.csv", "location,resource,quantity\nSTORE,42,1\nSTORE,OIL,=1+1\x01")
    text = admin_client.get(f"/imports/{page.context['job'].pk}/mistakes.csv").getvalue().decode("utf-8-sig")
    rows = [row[:4] for row in csv.reader(io.StringIO(text))][1:]
    assert rows == [["Остатки.csv", "2", "resource", "42"], ["Остатки.csv", "3", "quantity", "'=1+1 "]]
    assertContains(answer(page, tables="given", file=SimpleUploadedFile("stock.csv", STOCK.encode())), "a preview")


def test_names_are_mapped_once_and_then_known_to_the_api_and_the_command(upload, plant, admin_client, tmp_path):
    meanings = {"Bestand": "stock", "Lager": "location", "Teil": "resource", "Menge": "quantity", "Notiz": "-"}
    page = upload("Bestand.csv", OWN_NAMES)
    for _ in ("the file's name", "its columns"):
        assert page.context["job"].state == "refused"
        page = answer(page, tables="given", **{one.name: meanings[one.label] for one in page.context["form"].titles()})
    assert not plant.aliases.exists()
    confirm(page)
    assert stock(plant) == [5]

    file = SimpleUploadedFile("BESTAND.csv", OWN_NAMES.replace("5", "6").encode())
    body = encode_multipart(BOUNDARY, {"file": file, "tables": "given"})
    sent = admin_client.put("/api/v1/plants/p/scenario/", body, MULTIPART_CONTENT).json()
    assert (sent["warnings"], stock(plant)) == ([], [6])
    (tmp_path / "bestand.csv").write_text(OWN_NAMES.replace("5", "7"))
    call_command("import_scenario", tmp_path / "bestand.csv", plant="p", tables="given")
    assert stock(plant) == [7]


def test_skipped_rows_stay_with_the_plans_that_lacked_them(upload, plant, admin_client):
    confirm(upload("stock.csv", STOCK + "\nNOWHERE,OIL,1", skip_bad_rows="on"))
    lacking = plan_now(plant)
    confirm(upload("stock.csv", STOCK + "\nSTORE,OIL,1"))
    whole = plan_now(plant)
    assertContains(admin_client.get(f"/plans/{lacking.pk}/"), "1 row skipped")
    assertNotContains(admin_client.get(f"/plans/{whole.pk}/"), "row skipped")
    for address in ("/plans/{}/skipped-rows/", "/api/v1/runs/{run}/log/", "/api/v1/plans/{}/files/skipped.csv"):
        assertContains(admin_client.get(address.format(lacking.pk, run=lacking.run_id)), "NOWHERE")
        assertNotContains(admin_client.get(address.format(whole.pk, run=whole.run_id)), "NOWHERE")


def test_the_api_skips_bad_rows_only_on_request(admin_client, db):
    def send(**flag):
        file = zipped(locations="code,kind,x,y\nA,shed,0,0\nB,warehouse,0,0")
        return admin_client.post("/api/v1/plants/", {"file": file, **flag})

    assert send().status_code == 400
    assert [one["value"] for one in send(skip_bad_rows="true").json()["skipped"]] == ["shed"]
    assert export_scenario(Plant.objects.get()).columns("locations")["code"] == ["B"]


def test_the_template_imports_as_it_is_and_keeps_the_settings(upload, plant, admin_client, tmp_path):
    page = upload("template.xlsx", admin_client.get("/plants/p/template.xlsx").getvalue())
    assert (page.context["job"].findings["warnings"], page.context["form"].titles()) == ([], [])
    assert "settings" not in [one["table"] for one in page.context["differences"]]
    confirm(page)
    assert plan_now(plant).met == 2
    (tmp_path / "new.xlsx").write_bytes(admin_client.get("/template.xlsx").getvalue())
    assert read_dataset(tmp_path / "new.xlsx").count("demands") == 2


def test_a_large_file_waits_for_a_worker_at_both_steps(upload, plant, settings):
    settings.IMPORT_AT_ONCE_BYTES = 10
    page = upload("stock.csv", STOCK)
    assertContains(page, "Waiting for a worker")
    execute_import(pk := page.context["job"].pk)
    assertContains(confirm(page.client.get(f"/imports/{pk}/")), "Waiting for a worker")
    assert stock(plant) == [80]
    execute_import(pk)
    execute_import(pk)  # a broker may deliver a message twice
    assert (stock(plant), Import.objects.get().attempt) == ([70, 2], 2)


def test_an_import_that_loses_its_worker_is_sent_again_and_fails_in_the_end(upload, settings, monkeypatch):
    def die(*arguments):
        raise SystemExit

    settings.IMPORT_AT_ONCE_BYTES = 10
    monkeypatch.setattr(files, "read_for", die)
    monkeypatch.setattr(jobs, "_send", (sent := []).append)
    pk = upload("stock.csv", STOCK).context["job"].pk
    for _ in range(jobs.MAX_LOSSES):
        with pytest.raises(SystemExit):
            execute_import(pk)
        jobs.sweep_imports()
        assert Import.objects.get().state == "reading"
        Import.objects.update(heartbeat_at=timezone.now() - timedelta(minutes=5))
        jobs.sweep_imports()
    assert (sent, Import.objects.get().state) == ([pk, pk], "failed")
    Import.objects.update(heartbeat_at=timezone.now() - jobs.KEPT_FOR - timedelta(minutes=1))
    jobs.sweep_imports()
    assert not Import.objects.exists()


def test_a_new_plant_asks_about_unknown_names_and_only_its_uploader(admin_client, plant, viewer):
    page = admin_client.post("/upload/", {"file": zipped(locations="code,kind,x,y,Tore\nP,warehouse,0,0,2")})
    assert viewer.get(f"/imports/{page.context['job'].pk}/").status_code == 404
    confirm(answer(page, **{page.context["form"].titles()[0].name: "docks"}))
    site = Plant.objects.get(code="site")
    assert (export_scenario(site).columns("locations")["docks"], site.aliases.get().title) == ([2], "Tore")
