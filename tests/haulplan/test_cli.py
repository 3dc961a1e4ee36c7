import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from haulplan.cli import main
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


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--from", "old", "--at", "08:00"], "cannot replan"),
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
