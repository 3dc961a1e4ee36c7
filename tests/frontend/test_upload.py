import io
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pytest_django.asserts import assertContains, assertRedirects

from plant.models import Plant
from plant.services import load_dataset
from plant.tables import write_dataset
from tests.works import works

START = "setting,value\nstart,2027-03-01T08:00"


def zipped(name="site.zip", **tables):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for table, text in {"settings": START, **tables}.items():
            archive.writestr(f"{table}.csv", text)
    return SimpleUploadedFile(name, content.getvalue())


@pytest.mark.parametrize("ending", ["zip", "xlsx"])
def test_an_upload_makes_a_plant_named_after_its_file(admin_client, plant, tmp_path, ending):
    write_dataset(works(), path := tmp_path / f"Works.{ending}")
    answer = admin_client.post("/upload/", {"file": SimpleUploadedFile(path.name, path.read_bytes())})
    assertRedirects(answer, "/plants/works-2/")
    assert load_dataset(Plant.objects.get(code="works-2")).to_bytes() == load_dataset(plant).to_bytes()


def test_the_csv_files_of_a_folder_need_no_zip(admin_client, plant, tmp_path):
    write_dataset(works(), tmp_path)
    files = [SimpleUploadedFile(path.name, path.read_bytes()) for path in tmp_path.iterdir()]
    assertRedirects(admin_client.post("/upload/", {"file": files, "code": "loose"}), "/plants/loose/")
    assert load_dataset(Plant.objects.get(code="loose")).to_bytes() == load_dataset(plant).to_bytes()


def test_every_mistake_is_listed_and_nothing_is_replaced(admin_client, plant):
    locations = "code,kind,x,y\n" + "".join(f"P{row},warehouse,<i>{row},0\n" for row in range(60))
    answer = admin_client.post("/plants/works/data/", {"file": zipped(locations=locations)})
    assertContains(answer, "The file has 60 mistakes")
    assertContains(answer, '<td class="number">61</td><td>x</td><td class="value">&lt;i&gt;59</td>')
    assert load_dataset(plant).count("locations") == 3


def test_replacing_keeps_the_plans_and_shows_warnings(admin_client, plan):
    file = zipped(locations="code,kind,x,y,dockz\nP,warehouse,0,0,2")
    answer = admin_client.post("/plants/works/data/", {"file": file}, follow=True)
    assertContains(answer, "dockz")
    assert (answer.context["plan"], load_dataset(plan.plant).count("locations")) == (plan, 1)


@pytest.mark.parametrize(
    ("form", "message"),
    [
        (lambda: {}, "This field is required"),
        (lambda: {"file": SimpleUploadedFile("plant.zip", b"not a zip")}, "so nothing was imported"),
        (lambda: {"file": [zipped(), zipped()]}, "Choose workbooks and CSV files, or one zip"),
        (lambda: {"file": zipped(), "code": "works"}, "A plant has this code already"),
        (lambda: {"file": zipped(), "code": "a/b"}, "Enter a valid"),
    ],
)
def test_a_bad_form_makes_no_plant(admin_client, plant, form, message):
    assertContains(admin_client.post("/upload/", form()), message)
    assert list(Plant.objects.all()) == [plant]


def test_importing_needs_its_permission(viewer, plant):
    for address in ("/upload/", "/plants/works/data/"):
        assertContains(viewer.post(address, {"file": zipped()}), "Not allowed", status_code=403)
    assert (Plant.objects.count(), load_dataset(plant).count("locations")) == (1, 3)


def test_the_data_page_counts_rows_and_its_links_work(admin_client, plant):
    tables = admin_client.get("/plants/works/data/").context["tables"]
    assert [table["count"] for table in tables] == [2, 3, 3, 0, 3, 3, 2, 0, 4, *[0] * 11]
    assert {admin_client.get(table["admin"]).status_code for table in tables} == {200}
