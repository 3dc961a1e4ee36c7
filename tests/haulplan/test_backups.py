"""Backups, by way of a second database of the other kind: the tests' own is SQLite or PostgreSQL."""

import json
import stat
import zipfile
from contextlib import ExitStack

import pytest
from django.apps import apps
from django.contrib.auth.models import Permission
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import JSONField, Value

from accounts.models import User
from accounts.tokens import issue_token
from haulplan.backups.tables import MANIFEST
from planning.engine.options import Options
from planning.engine.validation import validate
from planning.models import Plan, Run
from planning.services import execute_run, load_plan, start_planning
from plant.models import Plant
from plant.sample import generate_production
from plant.services import import_scenario
from tests.plants import every_column, yard
from tests.servers import Haulplan, postgresql_server

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def other(tmp_path):
    with ExitStack() as servers:
        url = servers.enter_context(postgresql_server()) if connection.vendor == "sqlite" else ""
        yield Haulplan(tmp_path / "other", DATABASE_URL=url)


def everything():
    models = apps.get_models(include_auto_created=True)
    return {model._meta.label: list(model._base_manager.order_by("pk").values()) for model in models}


def empty_the_database():
    call_command("flush", interactive=False)


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_every_row_and_id_comes_back_from_the_other_kind_of_database(other, tmp_path):
    user = User.objects.create_superuser("Ёж", password="a long one")
    user.groups.create(name="a\tb\\N\n").permissions.add(Permission.objects.get(codename="read_metrics"))
    issue_token(user, "erp")
    import_scenario(every_column(), "awkward")
    plant = import_scenario(generate_production("tiny"), "works")
    plan = execute_run(start_planning(plant, Options(seconds=0), user=user).pk)
    null = Run.objects.create(plant=plant, seconds=float("inf"), seed=2**63 - 1, history=Value(None, JSONField()))
    Run.objects.create(plant=plant).delete()
    before = everything()

    call_command("backup", tmp_path / "there.zip")
    other.manage("restore", tmp_path / "there.zip")
    other.manage("backup", tmp_path / "back.zip")
    empty_the_database()
    call_command("restore", tmp_path / "back.zip")

    assert everything() == before
    validate(*load_plan(Plan.objects.get(pk=plan.pk)))
    assert Run.objects.create(plant=plant).pk == null.pk + 2
    assert stat.S_IMODE((tmp_path / "back.zip").stat().st_mode) == 0o600


def test_a_backup_of_an_older_version_is_restored_and_migrated(tmp_path):
    older = Haulplan(tmp_path / "older")
    older.manage("migrate", "accounts", "0001")
    older.manage("createsuperuser", "--no-input", "--username", "first", "--email", "")
    older.manage("backup", tmp_path / "older.zip")
    call_command("restore", tmp_path / "older.zip")
    assert User.objects.get().username == "first"
    call_command("migrate", check_unapplied=True)


def test_nothing_is_overwritten(tmp_path):
    import_scenario(yard(), "yard")
    call_command("backup", tmp_path / "backup.zip")
    with pytest.raises(CommandError, match="exists already"):
        call_command("backup", tmp_path / "backup.zip")
    Plant.objects.update(code="renamed")
    with pytest.raises(CommandError, match="not empty"):
        call_command("restore", tmp_path / "backup.zip")
    assert Plant.objects.get().code == "renamed"
    assert [path.name for path in tmp_path.iterdir()] == ["backup.zip"]


def test_a_bad_backup_is_refused_and_leaves_the_database_as_it_was(tmp_path):
    def without_plants(members):
        members["plant_plant.jsonl"] = b""

    def with_orphans(members):
        without_plants(members)
        manifest = json.loads(members[MANIFEST])
        manifest["tables"]["plant_plant"]["rows"] = 0
        members[MANIFEST] = json.dumps(manifest)

    def from_the_future(members):
        members[MANIFEST] = members[MANIFEST].replace(b"0001_initial", b"9999_future", 1)

    import_scenario(yard(), "yard")
    path = tmp_path / "backup.zip"
    call_command("backup", path)
    whole = path.read_bytes()
    empty_the_database()
    before = everything()
    for damage, message in [
        (lambda: path.write_bytes(whole[:-100]), "is damaged"),
        (lambda: rewrite(path, dict.clear), "not a backup"),
        (lambda: rewrite(path, without_plants), "plant_plant has 0 rows instead of 1"),
        (lambda: rewrite(path, with_orphans), "did not take the backup"),
        (lambda: rewrite(path, from_the_future), "newer Haulplan"),
        (path.unlink, "cannot be read"),
    ]:
        path.write_bytes(whole)
        damage()
        with pytest.raises(CommandError, match=message):
            call_command("restore", path)
        assert everything() == before
