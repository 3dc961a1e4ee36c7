import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F
from drf_spectacular.generators import SchemaGenerator

from planning.api.retries import HEADER, KEPT_FOR
from planning.models import KeptAnswer, Run
from plant.models import Plant
from tests.planning.api.test_tables import client_of
from tests.planning.services.races import at_once, committing

RUNS, STOCK = "/api/v1/runs/", "/api/v1/plants/yard/stock/"
KEY = {HEADER: "one"}


@pytest.fixture
def api(admin_user, yard_plant):
    return client_of(admin_user)


def test_a_repeat_gets_the_first_answer_and_another_request_a_conflict(api):
    first, again = (api.post(RUNS, {"plant": "yard"}, headers=KEY) for _ in range(2))
    assert (again.status_code, again.content, again["Location"]) == (201, first.content, first["Location"])
    assert (first.get("Idempotent-Replayed"), again["Idempotent-Replayed"]) == (None, "true")
    assert api.post(RUNS, {"plant": "yard", "seed": 1}, headers=KEY).status_code == 409
    assert api.post(STOCK, {"plant": "yard"}, headers=KEY).status_code == 409
    assert api.post(RUNS, {"plant": "yard"}, headers={HEADER: "k" * 256}).status_code == 400
    assert Run.objects.count() == 1


def test_a_key_is_its_users_own_is_not_spent_by_a_refusal_and_expires(api, django_user_model):
    assert api.post(RUNS, {"plant": "none"}, headers=KEY).status_code >= 400
    for client in (api, client_of(django_user_model.objects.create_superuser("other"))):
        client.post(RUNS, {"plant": "yard"}, headers=KEY)
    KeptAnswer.objects.update(created_at=F("created_at") - KEPT_FOR)
    api.post(RUNS, {"plant": "yard"}, headers=KEY)
    assert (Run.objects.count(), KeptAnswer.objects.count()) == (3, 1)


def test_a_repeated_upload_makes_one_plant(api):
    def upload(content):
        return api.post("/api/v1/plants/", {"file": SimpleUploadedFile("a.zip", content)}, "multipart", headers=KEY)

    packed = b"".join(api.get("/api/v1/plants/yard/scenario.zip"))
    assert [upload(content).status_code for content in (packed, packed, packed + b" ")] == [201, 201, 409]
    assert Plant.objects.count() == 2


@committing
@pytest.mark.parametrize(("headers", "added"), [(KEY, 1), ({}, 2)])
def test_twins_at_the_same_moment_add_one_row_if_they_have_a_key(admin_user, yard_plant, headers, added):
    row, clients = {"location": "B", "resource": "GOLD", "quantity": 1}, [client_of(admin_user) for _ in range(2)]
    ids = at_once(lambda api: api.post(STOCK, row, headers=headers).json()["id"], clients)
    assert len(set(ids)) == yard_plant.stock.filter(resource__code="GOLD").count() == added


def test_every_post_takes_the_header():
    paths = SchemaGenerator().get_schema(public=True)["paths"]
    posts = {
        path: [one["name"] for one in item["post"].get("parameters", ())]
        for path, item in paths.items()
        if "post" in item
    }
    assert posts
    assert [path for path, names in posts.items() if HEADER not in names] == []
