"""A database, a backup and plan folders of the last release open whole, and give the answers that it gave."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest

from haulplan.cli import main
from planning.engine.validation import validate
from planning.files import build_scenario, read_plan, write_plan
from plant.tables import read_dataset
from tests.release.asking import contents
from tests.release.comparing import assert_unchanged, changes
from tests.servers import ROOT, postgresql_server

FOLDERS = {"deliveries": "08:01", "deliveries-replanned": "08:10", "orders": "10:00", "orders-replanned": "13:00"}
WORK = ("loader", "action", "location", "resource", "quantity", "seconds")


@pytest.fixture(scope="module", params=["database", "backup on SQLite", "backup on PostgreSQL"])
def found(request, archive, tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    if request.param == "database":
        shutil.copy(archive / "haulplan.sqlite3", data)
    with ExitStack() as servers:
        url = servers.enter_context(postgresql_server()) if "PostgreSQL" in request.param else ""
        command = [sys.executable, "-m", "tests.release.reopen", archive, data, data / "found.json"]
        done = subprocess.run(command, cwd=ROOT, env=os.environ | {"DATABASE_URL": url}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads((data / "found.json").read_text(encoding="utf-8"))


def test_the_api_answers_as_it_did(recorded, found):
    assert_unchanged(recorded["answers"], found["answers"])


def test_stored_plans_give_the_same_drives_and_playback(recorded, found):
    assert_unchanged(recorded["drawings"], found["drawings"])


def test_users_stay_signed_in_and_keep_their_passwords(found):
    assert found["sign_ins"] == {"session": 200, "password": 200}


def test_a_stored_replan_is_replanned_and_keeps_its_past(recorded, found):
    def past(tasks):
        handled = (task for task in tasks if task["frozen"] and task["action"] in ("load", "unload"))
        return {tuple(task[field] for field in WORK) for task in handled}

    for plant, plan in recorded["under_way"].items():
        before = past(recorded["answers"][f"admin en plans/{plan}/tasks/"]["body"]["results"])
        assert before
        assert before <= past(found["replans"][plant]), plant


def files_in(folder):
    return {path.name: contents(path.name, path.read_bytes()) for path in folder.iterdir()}


def opened(folder, plan_folder):
    scenario, plan = read_plan(build_scenario(read_dataset(folder / "scenario")), plan_folder)
    validate(scenario, plan)
    return scenario, plan


@pytest.mark.parametrize("name", FOLDERS)
def test_a_plan_folder_is_read_and_written_as_it_was(archive, tmp_path, name):
    folder = archive / "folders" / name
    write_plan(*opened(folder, folder / "plan"), tmp_path / "plan")
    assert_unchanged(files_in(folder / "plan"), files_in(tmp_path / "plan"))


@pytest.mark.parametrize(("name", "time"), FOLDERS.items())
def test_a_plan_folder_is_replanned(archive, tmp_path, name, time):
    folder = archive / "folders" / name
    under_way = ["--from", folder / "plan", "--at", f"2027-03-01 {time}", "--iterations=50", "--threads=1"]
    assert main([*map(str, ["plan", folder / "scenario", "--out", tmp_path / "plan", *under_way])]) == 0
    (_, before), (_, after) = opened(folder, folder / "plan"), opened(folder, tmp_path / "plan")
    assert after.past.at_s > (before.past.at_s if before.past else 0)
    assert after.summary.met >= before.summary.met


def test_additions_pass_and_all_else_is_noticed():
    old = {"rows": [{"a": 1, "b": True, "c": "x"}], "more": [1]}
    assert list(changes(old, {"rows": [{"a": 1.0, "b": True, "c": "x", "new": 0}], "more": [1], "new": 0})) == []
    assert list(changes(old, {"rows": [{"a": 1.001, "b": 1}], "more": [1, 2]})) == [
        "rows 0 a: was 1, is 1.001",
        "rows 0 b: was True, is 1",
        "rows 0 c: is gone",
        "more: had 1 items, has 2",
    ]
