import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest
from python_calamine import CalamineWorkbook

from haulplan.cli import main
from planning.engine.options import Unsupported
from plant.sample import generate_plant
from plant.tables import write_dataset
from tests.plant.tables.plants import write_plant

MANAGE = str(Path(__file__).parents[2] / "manage.py")


def plan(*arguments):
    try:
        return main(["plan", *map(str, arguments)])
    except SystemExit as stop:
        return stop.code


def test_planning_from_files_needs_no_django(tmp_path):
    command = [sys.executable, "-X", "importtime", MANAGE, "plan", write_plant(tmp_path), "--out", tmp_path / "a/b"]
    done = subprocess.run([*command, "--seconds", "0"], capture_output=True, text=True, check=True)
    assert "Demands on time: 1 of 1." in done.stdout
    assert json.loads((tmp_path / "a/b/summary.json").read_text())["tonne_km"] == pytest.approx(0.5 * 3.0)
    assert "numba" in done.stderr
    assert "django" not in done.stderr
    assert "celery" not in done.stderr


def test_a_name_that_the_console_cannot_show_is_no_failure(tmp_path):
    command = [sys.executable, MANAGE, "plan", write_plant(tmp_path), "--out", tmp_path / "план", "--seconds", "0"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True, check=True)
    assert rb"\u043f" in done.stdout


def test_exports_are_written_on_request_and_checked_first(tmp_path, capsys):
    scenario, book, routes = write_plant(tmp_path), tmp_path / "out/plan.xlsx", tmp_path / "out/plan.geojson"
    assert plan(scenario, "--out", tmp_path / "out", "--workbook", tmp_path / "stock.csv") == 2
    assert not (tmp_path / "out").exists()
    assert plan(scenario, "--out", tmp_path / "out", "--seconds", 0, "--workbook", book, "--geojson", routes) == 0
    assert "not WGS 84" in capsys.readouterr().err
    assert json.loads(routes.read_text())["features"][-1]["properties"]["length_m"] == 500
    assert CalamineWorkbook.from_path(book).sheet_names == ["summary", "tasks", "on_site", "unmet"]


def test_unmet_demands_are_no_failure(tmp_path, capsys):
    assert plan(write_plant(tmp_path, stock="", notes="x"), "--out", tmp_path / "plan", "--iterations", 5) == 0
    printed = capsys.readouterr()
    assert "1 no_stock" in printed.out
    assert "warning: notes.csv" in printed.err


def test_refused_files_leave_nothing_behind(tmp_path, capsys):
    assert (
        plan(write_plant(tmp_path, stock="location,resource,quantity\nMOON,0042,-4"), "--out", tmp_path / "plan") == 2
    )
    error = capsys.readouterr().err
    assert "stock, row 2, column location, value 'MOON'" in error
    assert "stock, row 2, column quantity, value '-4'" in error
    assert not (tmp_path / "plan").exists()


ORDERED = {
    "orders": "code,resource,quantity,due,location\nO1,OIL,2,2027-05-11T08:00,STORE\nO2,0042,99,2027-05-11T08:00,STORE",
    "bom": "product,component,quantity\nOIL,0042,1",
    "routings": "product,step,operation\nOIL,10,press",
    "capabilities": "work_centre,operation,run_s,cost\nPRESS,press,60,1.5",
}


def test_an_order_can_be_followed_through_the_files_to_its_loader_tasks(tmp_path, capsys):
    def rows(name, **wanted):
        with (tmp_path / "plan" / f"{name}.csv").open(newline="") as file:
            return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]

    assert plan(write_plant(tmp_path, **ORDERED), "--out", tmp_path / "plan", "--iterations", 5) == 0
    printed = capsys.readouterr()
    assert "Orders on time: 1 of 2. Never done: 1 no_supply" in printed.out
    assert "of 1 on time" not in printed.err  # the orders add demands to the scenario's one
    [made] = rows("supply", order="O1", feeds="")
    [operation] = rows("operations", batch=made["batch"])
    [part] = rows("supply", feeds=operation["number"])
    hauls = [(row["location"], row["quantity"]) for one in (part, made) for row in rows("tasks", demand=one["demand"])]
    assert hauls == [("STORE", "2"), ("PRESS", "-2"), ("PRESS", "2"), ("STORE", "-2")]


def test_a_plan_with_orders_is_not_written_over_its_scenario(tmp_path, capsys):
    before = {file.name: file.read_bytes() for file in write_plant(tmp_path, **ORDERED).iterdir()}
    assert plan(tmp_path, "--out", tmp_path) == 2
    assert "holds a scenario" in capsys.readouterr().err
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_method_that_cannot_honour_the_scenario_is_refused(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("planning.engine.solver.solve", Mock(side_effect=Unsupported("Plan with another method.")))
    assert plan(write_plant(tmp_path), "--out", tmp_path / "plan", "--method", "paper") == 2
    assert "Plan with another method." in capsys.readouterr().err
    assert not (tmp_path / "plan").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--from", "old"], "needs both --from PLAN and --at TIME"),
        (["--from", "old", "--at", "2030-01-01 08:00"], "old: This cannot be read"),
        (["--seconds", "nan"], "--seconds must be"),
        (["--threads", "0"], "--threads must be"),
        (["--method", "magic"], "invalid choice"),
        (["--out", "stock.csv/plan"], "cannot be written"),
    ],
)
def test_options_that_cannot_be_honoured_are_refused(tmp_path, monkeypatch, capsys, options, cause):
    monkeypatch.chdir(write_plant(tmp_path))
    assert plan(".", "--out", "plan", *options) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "plan").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    write_dataset(generate_plant("small"), tmp_path)
    command = [sys.executable, MANAGE, "plan", tmp_path, "--out", tmp_path / "plan", "--iterations", "1000000000"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any(line.startswith("Improving") for line in process.stderr)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
        finally:
            process.kill()
    assert json.loads((tmp_path / "plan/summary.json").read_text())["met"] > 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [([], "plan SCENARIO"), (["--version"], "haulplan 0."), (["help", "plan"], "--seconds"), (["help"], "migrate")],
)
def test_help(arguments, words):
    assert (
        words in subprocess.run([sys.executable, MANAGE, *arguments], capture_output=True, text=True, check=True).stdout
    )
