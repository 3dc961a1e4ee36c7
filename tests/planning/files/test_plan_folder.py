import json
from pathlib import Path

import pytest

from planning.engine.plan import Reason
from planning.files import plan_rows, write_plan
from tests.engine.validation.plans import changed, plan_with, scenario_with


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_the_files_of_a_plan(tmp_path):
    scenario = scenario_with(demands="code,location,resource,quantity,due / =D,C,R,5,1000")
    write_plan(scenario, plan_with(on_site=[(0, 1 / 3, 0)], unmet=[(0, 2, Reason.TOO_FAR)]), tmp_path)
    files = contents(tmp_path)
    assert files["tasks.csv"].splitlines()[:5] == [
        "loader,task,action,location,x,y,time,seconds,resource,quantity,demand,depart_s",
        "L1,1,start,,0,0,2027-03-01T08:00:00+00:00,0.000,,,,",
        "L1,2,arrive,W,100,0,2027-03-01T08:00:50+00:00,50.000,,,,0.000",
        "L1,3,dock,W,100,10,2027-03-01T08:00:55+00:00,55.000,,,,",
        "L1,4,load,W,100,0,2027-03-01T08:01:20+00:00,80.000,R,5,=D,",
    ]
    assert files["on_site.csv"] == "demand,quantity,seconds\n=D,0.3333333333333333,0.000\n"
    assert files["unmet.csv"] == "demand,quantity,reason,detail\n=D,2,too_far,\n"
    assert '"tonne_km": 0.475000000' in files["summary.json"]
    assert json.loads(files["summary.json"])["format_version"] == 1


def test_times_follow_the_plants_clock_through_a_change():
    scenario = scenario_with(settings={"start": "2027-03-28T01:59:00.75", "time_zone": "Europe/Berlin"})
    times = [row[6] for row in plan_rows(scenario, plan_with(changed(3, seconds=80.5)), "tasks")]
    assert times[2:4] == ["2027-03-28T01:59:55.750+01:00", "2027-03-28T03:00:21.250+02:00"]


@pytest.mark.parametrize("failing_move", range(8))
def test_a_failure_at_any_step_leaves_the_folder_as_it_was(tmp_path, monkeypatch, failing_move):
    (tmp_path / "notes.txt").write_text("mine")
    write_plan(scenario_with(), plan_with(), tmp_path)
    before, moves, replace = contents(tmp_path), iter(range(99)), Path.replace

    def unreliable(source, target):
        if next(moves) == failing_move:
            raise PermissionError("the file is open in a spreadsheet")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises(PermissionError):
        write_plan(scenario_with(), plan_with([], km=0.0), tmp_path)
    assert contents(tmp_path) == before
    assert before["notes.txt"] == "mine"
