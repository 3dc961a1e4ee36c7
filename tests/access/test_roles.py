"""What the table of routes cannot tell: which rows a role sees, and how roles are given."""

import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from pytest_django.asserts import assertContains, assertNotContains, assertRedirects

from accounts.models import Membership, User
from plant.models import Facility, Loader
from plant.services import import_scenario
from plant.tables import write_dataset
from tests.members import member
from tests.works import store_by_hand, works

MEMBERS = "/admin/accounts/membership/"


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def plant(db):
    return import_scenario(works(), "works")


@pytest.fixture
def boss(plant):
    return client_of(member(plant, "admin", "boss"))


def test_a_new_user_is_told_whom_to_ask_and_who_adds_a_plant_is_its_admin(plant, tmp_path):
    client = client_of(user := User.objects.create_user("new"))
    assertContains(client.get("/"), "You have no role at any plant yet")
    assertContains(client.get("/admin/", follow=True), "for the admins of a plant", status_code=403)
    user.user_permissions.add(Permission.objects.get(codename="add_plant"))
    write_dataset(works(), path := tmp_path / "own.zip")
    assert client.post("/api/v1/plants/", {"file": SimpleUploadedFile(path.name, path.read_bytes())}).status_code == 201
    assert list(user.memberships.values_list("plant__code", "role")) == [("own", "admin")]


def test_a_driver_reads_the_published_tasks_of_one_loader_across_imports(plant):
    driver, address = client_of(member(plant, "driver", loader="L1")), "/api/v1/plants/works/my-tasks/"
    assertContains(driver.get("/", follow=True), "No plan is published yet")
    assert driver.get(address).json()["count"] == 0
    published, _draft = store_by_hand(plant), store_by_hand(plant, publish=False)
    import_scenario(works(), "works")
    tasks = driver.get(address, {"loader": "L2"}).json()["results"]
    assert {(task["plan"], task["loader"]) for task in tasks} == {(published.pk, "L1")}
    assert len(tasks) == published.tasks.filter(loader="L1").count() < published.tasks.count()
    assertRedirects(driver.get("/"), "/plants/works/my-tasks/")
    page = driver.get("/plants/works/my-tasks/")
    assert page.context["loader"] == "L1"
    assertNotContains(page, "/plants/works/plans/")
    assert [driver.get(f"/api/v1/{name}/").json()["count"] for name in ("plants", "plans", "runs")] == [0, 0, 0]


def test_a_role_at_one_plant_gives_nothing_at_another(boss, plant, yard_plant):
    Membership.objects.create(user=User.objects.get(), plant=yard_plant, role="viewer")
    loader, plan = Loader.objects.filter(plant=yard_plant).first(), store_by_hand(import_scenario(works(), "third"))
    assert boss.delete(f"/api/v1/plants/yard/loaders/{loader.pk}/").status_code == 403
    assertNotContains(boss.get("/plants/yard/"), "Plan now")
    listed = boss.get("/admin/plant/loader/", {"plant__id__exact": yard_plant.pk}).context["cl"].result_list
    assert loader not in listed
    boss.post("/admin/plant/loader/", {"action": "delete_selected", "_selected_action": loader.pk, "post": "yes"})
    assert Loader.objects.filter(pk=loader.pk).exists()
    assert (
        "Select one plan"
        in boss.post("/admin/planning/plan/", {"action": "publish", "_selected_action": plan.pk}, follow=True).text
    )
    boss.post(f"/admin/plant/facility/add/?plant={yard_plant.pk}", {"code": "NEW", "plant": yard_plant.pk})
    assert not Facility.objects.filter(code="NEW").exists()
    query = {"app_label": "plant", "model_name": "stock", "field_name": "location"}
    found = [boss.get("/admin/autocomplete/", query | {"plant": one.pk}).json() for one in (plant, yard_plant)]
    assert [bool(one["results"]) for one in found] == [True, False]


def test_an_admin_gives_changes_and_takes_roles_at_their_own_plant(boss, plant, yard_plant):
    user, form = User.objects.create_user("kim"), {"plant": plant.pk, "user": "kim", "role": "driver", "loader": "L1"}
    mistakes = [
        ({"plant": yard_plant.pk}, "Select a valid choice"),
        ({"user": "nobody"}, "no user of this name"),
        ({"user": "boss"}, "has a role at this plant already"),
        ({"loader": "L9"}, "no loader with this code"),
        ({"loader": ""}, "A driver needs a loader"),
    ]
    for mistake, message in mistakes:
        assertContains(boss.post(f"{MEMBERS}add/", form | mistake), message)
    boss.post(f"{MEMBERS}add/", form)
    place = f"{MEMBERS}{user.memberships.get().pk}"
    boss.post(f"{place}/change/", {"plant": yard_plant.pk, "user": "boss", "role": "viewer"})
    assert list(user.memberships.values_list("plant", "role")) == [(plant.pk, "viewer")]
    boss.post(f"{place}/delete/", {"post": "yes"})
    assert list(plant.history.filter(table="members").values_list("username", "action", "row", "old", "new")) == [
        ("boss", "delete", "kim", {"role": "viewer"}, {}),
        ("boss", "change", "kim", {"role": "driver", "loader": "L1"}, {"role": "viewer", "loader": ""}),
        ("boss", "add", "kim", {}, {"role": "driver", "loader": "L1"}),
    ]


def test_an_admin_cannot_change_their_own_rights_whatever_else_they_are_permitted(boss):
    user, own = User.objects.get(), Membership.objects.get()
    user.user_permissions.set(Permission.objects.all())
    assert boss.post(f"/admin/accounts/user/{user.pk}/change/", {"is_superuser": "on"}).status_code == 403
    assert boss.post(f"{MEMBERS}{own.pk}/change/", {"role": "viewer"}).status_code == 403
    boss.post(MEMBERS, {"action": "delete_selected", "_selected_action": own.pk, "post": "yes"})
    assert Membership.objects.get().role == "admin"
    assert boss.get(MEMBERS, {"user__password__startswith": "!"}).status_code == 400
    query = {"app_label": "accounts", "model_name": "membership", "field_name": "user"}
    assert boss.get("/admin/autocomplete/", query).status_code == 403
