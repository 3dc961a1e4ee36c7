import json
from dataclasses import replace
from pathlib import Path

import pytest

from planning.engine.plan import Reason
from planning.files import plan_rows, write_plan
from planning.files.plan_folder import FolderTaken
from tests.engine.validation.plans import changed, plan_with, scenario_with
from tests.engine.validation.production_plans import pin_plan, pin_shop
from tests.plant.tables.plants import write_plant


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_the_files_of_a_plan(tmp_path):
    scenario = scenario_with(demands="code,location,resource,quantity,due / =D,C,R,5,1000")
    write_plan(scenario, plan_with(on_site=[(0, 1 / 3, 0)], unmet=[(0, 2, Reason.TOO_FAR)]), tmp_path)
    files = contents(tmp_path)
    assert files["tasks.csv"].splitlines()[:5] == [
        "loader,task,action,location,x,y,time,seconds,resource,quantity,demand,depart_s,frozen,"
        "enter_s,begin_s,leg_m,load_kg,load_m3,load_slots,containers",
        "L1,1,start,,0,0,2027-03-01T08:00:00+00:00,0.000,,,,,no,,,0,0,0,0,",
        "L1,2,arrive,W,100,0,2027-03-01T08:00:50+00:00,50.000,,,,0.000,no,,,100,0,0,0,",
        "L1,3,dock,W,100,10,2027-03-01T08:00:55+00:00,55.000,,,,,no,50.000,,10,0,0,0,",
        "L1,4,load,W,100,0,2027-03-01T08:01:20+00:00,80.000,R,5,=D,,no,,55.000,10,500,2.5,0,",
    ]
    assert files["on_site.csv"] == "demand,quantity,seconds,frozen\n=D,0.3333333333333333,0.000,no\n"
    assert files["unmet.csv"] == "demand,quantity,reason,detail\n=D,2,too_far,\n"
    assert '"tonne_km": 0.475000000' in files["summary.json"]
    assert json.loads(files["summary.json"])["format_version"] == 1


def test_times_follow_the_plants_clock_through_a_change():
    scenario = scenario_with(settings={"start": "2027-03-28T01:59:00.75", "time_zone": "Europe/Berlin"})
    times = [row[6] for row in plan_rows(scenario, plan_with(changed(3, seconds=80.5)), "tasks")]
    assert times[2:4] == ["2027-03-28T01:59:55.750+01:00", "2027-03-28T03:00:21.250+02:00"]


@pytest.mark.parametrize("failing_move", range(13))  # nine files go, and four come
def test_a_failure_at_any_step_leaves_the_folder_as_it_was(tmp_path, monkeypatch, failing_move):
    (tmp_path / "notes.txt").write_text("mine")
    write_plan(pin_shop(), pin_plan(), tmp_path)
    before, moves, move = contents(tmp_path), iter(range(99)), Path.replace

    def unreliable(source, target):
        if next(moves) == failing_move:
            raise PermissionError("the file is open in a spreadsheet")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises(PermissionError):
        write_plan(scenario_with(), plan_with([], km=0.0), tmp_path)
    assert contents(tmp_path) == before
    assert before["notes.txt"] == "mine"


def test_the_files_of_a_plan_with_orders(tmp_path):
    write_plan(pin_shop(), pin_plan(), tmp_path)
    files = {name: text.splitlines() for name, text in contents(tmp_path).items()}
    assert files["orders.csv"] == [
        "order,done_s,reason,detail,due_s,late_s,cost",
        "O1,660.000,,,2000.000,0.000,16",
        "O2,660.000,capacity,For a cause.,500.000,160.000,8",
        "O3,,no_supply,For a cause.,900.000,,0",
    ]
    assert files["operations.csv"] == [
        "order,product,step,operation,work_centre,quantity,start_s,end_s,number,batch,cost,demand,arrival",
        "O1,PIN,10,turn,A,3,200.000,260.000,1,8,6,,STEP-10",
        "O1,PIN,20,fit,B,3,360.000,660.000,2,8,3,TURNED,STEP-20",
    ]
    assert [files["supply.csv"][row] for row in (0, 1, 3, 6, 7)] == [
        "order,resource,quantity,method,location,needed_s,order_by_s,"
        "source,arrival,batch,demand,feeds,own_demand,ready_s",
        "O1,BAR,1,stock,A,200.000,,W,,,BARS,1,,0.000",
        "O1,SEAL,2,buy,B,360.000,0.000,W,BOUGHT,,SEALS,2,,100.000",
        "O2,PIN,1,make,B,660.000,,B,STEP-20,8,FOR-O2,,,660.000",
        ",SEAL,1,buy,W,5000.000,0.000,W,BOUGHT,,D,,D,100.000",
    ]
    assert files["demands.csv"][3] == "TURNED,B,PIN#10,3,2027-03-01T08:06:00+00:00,2027-03-01T08:00:00+00:00,1"
    assert files["arrivals.csv"][2] == "STEP-10,A,PIN#10,3,2027-03-01T08:04:20+00:00,"
    assert files["tasks.csv"][9].startswith("L,9,load,A,100,0,2027-03-01T08:04:20+00:00,260.000,PIN#10,3,TURNED,,no,")
    assert files["on_site.csv"][2] == "FOR-O1,2,660.000,no"
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [summary[name] for name in ("cost", "makespan_s", "orders", "orders_done")] == [29, 660, 3, 2]


def test_supply_names_the_scenarios_own_arrival():
    scenario, plan = replace(pin_shop(), arrival_codes=("TRUCK-1", "TRUCK-2")), pin_plan()
    assert [row[8] for row in plan_rows(scenario, plan, "supply")][1:3] == ["TRUCK-1", "BOUGHT"]


def test_a_plan_without_orders_removes_the_files_of_one_with_orders(tmp_path):
    for _ in range(2):
        write_plan(pin_shop(), pin_plan(), tmp_path)
    write_plan(scenario_with(), plan_with(), tmp_path)
    assert set(contents(tmp_path)) == {"tasks.csv", "on_site.csv", "unmet.csv", "summary.json"}


@pytest.mark.parametrize("is_whole_scenario", [True, False])
def test_tables_that_no_plan_wrote_are_neither_overwritten_nor_removed(tmp_path, is_whole_scenario):
    if is_whole_scenario:
        write_plan(pin_shop(), pin_plan(), tmp_path)
        write_plant(tmp_path)
    (tmp_path / "demands.csv").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(FolderTaken):
        write_plan(pin_shop(), pin_plan(), tmp_path)
    assert contents(tmp_path) == before
    write_plan(scenario_with(), plan_with(), tmp_path)
    assert contents(tmp_path)["demands.csv"] == "mine"
