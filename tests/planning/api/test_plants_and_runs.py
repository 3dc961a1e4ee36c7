import gzip
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from rest_framework.test import APIClient

from planning.models import Run
from planning.services import execute_run
from plant.models import Plant
from plant.services import export_scenario, import_scenario
from plant.tables import read_dataset, write_dataset
from tests.plants import every_column, finish, plan_now, yard
from tests.works import two_loaders

API = "/api/v1"


@pytest.fixture
def api(admin_user):
    client = APIClient()
    client.force_login(admin_user)
    return client


@pytest.fixture
def upload(tmp_path):
    def make(dataset, name="North works.zip"):
        write_dataset(dataset, tmp_path / name)
        return {"file": SimpleUploadedFile(name, (tmp_path / name).read_bytes())}

    return make


def test_a_run_publishes_unless_told_not_to(yard_plant, api):
    assert api.post(f"{API}/runs/", {"plant": "yard"}).json()["publish"] is True
    assert api.post(f"{API}/runs/", {"plant": "yard", "publish": False}).json()["publish"] is False


@pytest.mark.parametrize("ending", ["zip", "xlsx"])
def test_a_scenario_goes_up_and_comes_down(api, upload, tmp_path, ending):
    codes = [api.post(f"{API}/plants/", upload(yard())).json()["plant"]["code"] for _ in range(2)]
    assert codes == ["north-works", "north-works-2"]
    replaced = api.put(f"{API}/plants/north-works/scenario/", upload(every_column(), f"завод.{ending}"))
    assert replaced.json()["plant"]["time_zone"] == "Europe/Berlin"
    answer = api.get(f"{API}/plants/north-works/scenario.{ending}", headers={"Accept": "application/zip"})
    (tmp_path / "got").write_bytes(answer.getvalue())
    assert read_dataset(tmp_path / "got") == every_column()


def test_a_bad_upload_is_explained_and_changes_nothing(yard_plant, api, upload):
    answer = api.put(f"{API}/plants/yard/scenario/", {"file": SimpleUploadedFile("notes.zip", b"not a zip")})
    assert (answer.status_code, answer.json()["mistakes"][0]["table"]) == (400, "notes.zip")
    assert list(api.put(f"{API}/plants/yard/scenario/", {}).json()) == ["file"]
    for code in ("yard", "a b"):
        assert list(api.post(f"{API}/plants/", {**upload(every_column()), "code": code}).json()) == ["code"]
    assert export_scenario(Plant.objects.get()) == yard()


def test_a_run_is_started_followed_and_its_plan_published(yard_plant, api):
    first = plan_now(yard_plant)
    asked = {"plant": "yard", "seconds": 0, "seed": 5, "threads": 1, "publish": False}
    address = api.post(f"{API}/runs/", asked, format="json")["Location"]
    queued = api.get(address).json()
    assert queued.items() >= {**asked, "state": "queued", "plan": None}.items()
    assert api.get(f"{API}/runs/?plant=yard&state=queued&state=running").json()["results"] == [queued]
    [line] = api.get(f"{address}log/").json()["results"]

    plan = finish(Run.objects.get(pk=queued["id"]))
    assert api.get(address).json().items() >= {"state": "succeeded", "plan": plan.pk, "met": 4}.items()
    assert api.get(f"{address}log/?after={line['id']}").json()["results"][0]["message"] == "Started."
    assert api.post(f"{address}cancel/").status_code == 409
    assert api.get(f"{API}/plants/yard/").json()["published_plan"] == first.pk
    assert api.post(f"{API}/plans/{plan.pk}/publish/").json()["is_published"] is True
    assert api.get(f"{API}/plants/yard/").json()["published_plan"] == plan.pk
    resolution = api.post(f"{API}/plans/{plan.pk}/resolve-queues/").json()
    assert (resolution["kind"], resolution["parent_plan"]) == ("resolve_queues", plan.pk)


def test_a_comparison_is_asked_for_followed_and_read(api):
    address = f"{API}/plans/{plan_now(import_scenario(two_loaders(), 'two')).pk}/comparison/"
    assert api.get(address).json() == {"run": None, "saving": None}
    asked = api.post(address)
    run = asked.json()["run"]
    assert (asked.status_code, run["kind"], run["state"], asked.json()["saving"]) == (202, "compare", "queued", None)
    assert api.post(f"{API}/runs/{run['id']}/stop/").status_code == 409

    execute_run(run["id"])
    again = api.post(address)
    assert (again.status_code, again.json()["run"]["id"], again.json()) == (200, run["id"], api.get(address).json())
    saving = {"paper_tonne_km": 0.51, "paper_met": 1, "tonne_km": 0.39, "percent": 100 * 39 / 51, "more_met": 0}
    assert again.json()["saving"] == pytest.approx(saving)
    assert api.get(f"{API}/plans/").json()["count"] == 1


@pytest.mark.parametrize(
    "bad",
    [{"plant": "other"}, {"seconds": -1}, {"seconds": "nan"}, {"method": "magic"}, {"seed": 2**70}, {"secs": 5}],
    ids=str,
)
def test_a_bad_option_is_named(yard_plant, api, bad):
    answer = api.post(f"{API}/runs/", {"plant": "yard"} | bad, format="json")
    assert (answer.status_code, answer.json().keys()) == (400, bad.keys())
    assert not Run.objects.exists()


def test_lists_are_paged_compressed_and_of_constant_cost(yard_plant, api, admin_user, django_assert_num_queries):
    for _ in range(4):
        plan_now(yard_plant, user=admin_user)
    with django_assert_num_queries(4):  # session, user, count, page
        answer = api.get(f"{API}/runs/?page_size=3", headers={"Accept-Encoding": "gzip"})
    page = json.loads(gzip.decompress(answer.content))
    assert (page["count"], len(page["results"])) == (4, 3)


def test_the_schema_is_valid_and_has_no_warnings(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=str(tmp_path / "schema.yaml"))
    assert "/api/v1/plans/{id}/resolve-queues/" in (tmp_path / "schema.yaml").read_text()
