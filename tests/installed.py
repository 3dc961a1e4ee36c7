"""The built wheel, installed without the developers' tools. `make test-wheel` installs it and runs this file."""

import json
import os
import re
from contextlib import ExitStack
from pathlib import Path

import pytest

from planning.engine.validation import validate
from planning.files import build_scenario, read_plan
from plant.tables import write_dataset
from tests.orders import gearboxes
from tests.servers import ROOT, Haulplan, postgresql_server, redis_server


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Makes an installation that can reach nothing of the clone."""
    program = Path(os.environ["HAULPLAN_INSTALLED"]).absolute()
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    return lambda **environment: Haulplan(tmp_path / "data", program=[program], **environment)


def test_it_holds_every_file_of_the_packages_and_no_tool_of_the_developers(installed):
    ask = "import haulplan, importlib.util as u; print(haulplan.__path__[0], bool(u.find_spec('pytest')), sep='\\n')"
    package, has_pytest = installed().manage("shell", "--no-imports", "-c", ask).stdout.splitlines()
    package = Path(package)
    assert (package.parent.name, has_pytest) == ("site-packages", "False")
    places = {path.parent: package.parent / path.parent.name for path in ROOT.glob("*/__init__.py")}
    del places[ROOT / "tests"]
    for source, target in (places | {ROOT / "templates": package / "templates"}).items():
        files = [path.relative_to(source) for path in source.rglob("*.*") if "__pycache__" not in path.parts]
        assert [file for file in files if not (target / file).exists()] == []


def test_it_plans_from_files(installed, tmp_path):
    write_dataset(gearboxes(), tmp_path / "gears.xlsx")
    exports = ("--workbook", "plan.xlsx", "--geojson", "plan.geojson")
    done = installed().manage("plan", "gears.xlsx", "--out", "plan", "--iterations=100", "--language=ru", *exports)
    assert re.search("[а-я]", done.stdout)
    scenario, plan = read_plan(build_scenario(gearboxes()), tmp_path / "plan")
    validate(scenario, plan)
    assert plan.production.summary.orders_done == 2
    assert json.loads((tmp_path / "plan.geojson").read_bytes())["features"]


@pytest.mark.parametrize("services", ["SQLite", "PostgreSQL and Redis"])
def test_it_serves_pages_and_plans_through_its_worker(installed, services):
    with ExitStack() as running:
        servers = {} if services == "SQLite" else {"DATABASE_URL": postgresql_server, "REDIS_URL": redis_server}
        urls = {variable: running.enter_context(start()) for variable, start in servers.items()}
        server = running.enter_context(installed(**urls))
        api = server.sign_in()
        api.add_plant("gears", gearboxes())
        run = api.follow(api.post("runs/", plant="gears", iterations=100))
        assert run["state"] == "succeeded", run["error"]
        assert api.get(f"plans/{run['plan']}/")["orders_done"] == 2

        page = api.fetch("/plants/gears/", language="ru").decode()
        assert "Заказы" in page
        assets = re.findall(r'<(?:script|link)\b[^>]* (?:src|href)="(/[^"]+)"', page)
        loaded = {address: api.fetch(address, language="ru") for address in assets}
        assert {Path(address).suffix for address in loaded} >= {".css", ".js"}
        assert any(b"django.catalog" in script and rb"\u0437" in script for script in loaded.values())
        assert b"gears" in api.fetch("/admin/plant/plant/")
        assert b"swagger" in api.fetch("/api/v1/docs/")
    assert "Traceback" not in server.output
    assert (server.data / "haulplan.sqlite3").exists() == (services == "SQLite")
