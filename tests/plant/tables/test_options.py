import csv
from datetime import UTC, datetime

import pytest

from haulplan import plan_command
from plant.tables import Refused
from plant.tables.mistakes import Report
from plant.tables.options import ReadOptions
from plant.tables.reading import read_reporting
from tests.plant.tables.plants import PLANT, only_mistake, read, write_plant
from tests.plant.tables.test_real_files import due, oil


def read_with(folder, options, **tables):
    report = Report(options=ReadOptions(**options))
    return read_reporting(write_plant(folder, **tables), report), report


def skipping(folder, **tables):
    dataset, report = read_with(folder, {"skip_bad_rows": True}, **tables)
    return dataset, [(one.table, one.row) for one in report.skipped]


@pytest.mark.parametrize(
    ("options", "times", "meant"),
    [
        ({"date_order": "day"}, ["05/06/2027 2:00"], (6, 5, 0, 0)),
        ({"date_order": "month"}, ["05/06/2027 2:00"], (5, 6, 0, 0)),
        ({"date_order": "month"}, ["05/06/2027 2:00", "25/06/2027 2:00"], (6, 5, 0, 0)),
        ({"clock_change": "before"}, ["31.10.2027 2:30"], (10, 31, 0, 30)),
        ({"clock_change": "after"}, ["31.10.2027 2:30"], (10, 31, 1, 30)),
        ({"clock_change": "before"}, ["28.03.2027 2:30"], (3, 28, 1, 30)),
    ],
)
def test_an_option_settles_a_time_that_its_column_does_not(tmp_path, options, times, meant):
    dataset, _ = read_with(tmp_path, options, demands=due(*times))
    assert dataset.columns("demands")["due"][0] == datetime(2027, *meant, tzinfo=UTC)


@pytest.mark.parametrize(("mark", "meant"), [("comma", [1.234, 2345]), ("point", [1234, 2.345])])
def test_an_option_settles_the_decimal_mark(tmp_path, mark, meant):
    dataset, _ = read_with(tmp_path, {"decimal_mark": mark}, stock=oil(",", ["1,234", "2.345"]))
    assert dataset.columns("stock")["quantity"] == meant


@pytest.mark.parametrize(("listed", "named"), [("9551234567890", "9.55E+12"), ("9.55E+12", "9551234567890")])
def test_a_rounded_code_is_matched_with_its_likely_twin(tmp_path, listed, named):
    tables = {"resources": f"{PLANT['resources']}{listed},1,0,no", "stock": f"{PLANT['stock']}STORE,{named},1"}
    assert f"Did you mean '{listed}'?" in only_mistake(tmp_path, **tables).message


def test_a_code_that_is_rounded_everywhere_gets_a_warning(tmp_path):
    [warning] = read(tmp_path, resources=f"{PLANT['resources']}9.55E+12,1,0,no").warnings
    assert "has rounded" in warning


def test_rows_that_rest_on_a_skipped_one_are_skipped_too(tmp_path):
    dataset, skipped = skipping(
        tmp_path,
        locations="code,kind,x,y\nSTORE,warehouse,0,0\nPRESS,shed,?,400\nSTORE,warehouse,9,9",
        cancellations="demand,time\nN1,2027-05-10T06:30",
    )
    assert skipped == [("cancellations", 2), ("demands", 2), ("locations", 3), ("locations", 4)]
    assert (dataset.columns("locations")["x"], dataset.count("stock"), dataset.count("demands")) == ([0], 1, 0)


def test_no_product_is_made_from_half_its_bill(tmp_path):
    dataset, skipped = skipping(
        tmp_path,
        resources=PLANT["resources"] + "PUMP,9,0,no\nRIG,9,0,no",
        bom="product,component,quantity\nPUMP,0042,1\nPUMP,OIL,much\nRIG,PUMP,1",
        routings="product,step,operation\nPUMP,10,fit\nRIG,10,fit",
    )
    assert skipped == [("bom", 2), ("bom", 3), ("routings", 2)]
    assert dataset.columns("routings")["product"] == dataset.columns("bom")["product"] == ["RIG"]


def test_a_skipped_row_does_not_renumber_the_others(tmp_path):
    roads = "x1,y1,x2,y2\n0,0,?,0\n0,0,300,400\n0,0,5,5"
    dataset, _ = skipping(tmp_path, roads=roads, closures="road,from\nR2,2027-05-11T06:00")
    assert (dataset.columns("roads")["code"], dataset.columns("closures")["road"]) == (["R2", "R3"], ["R2"])


@pytest.mark.parametrize("tables", [{"settings": "setting,value\nstart,soon"}, {"stock": "location,quantity\nSTORE,1"}])
def test_a_setting_or_a_header_cannot_be_skipped(tmp_path, tables):
    with pytest.raises(Refused):
        skipping(tmp_path, **tables)


def test_the_command_lists_skipped_rows_with_the_plan_and_only_with_that_plan(tmp_path, capsys):
    folder, out = write_plant(tmp_path / "plant", stock=PLANT["stock"] + "STORE,42,1"), tmp_path / "plan"
    command = [str(folder), "--out", str(out), "--seconds", "0"]
    assert plan_command.run(command) == 2
    assert plan_command.run([*command, "--skip-bad-rows"]) == 0
    assert "on time: 1 of 1" in capsys.readouterr().out
    with (out / "skipped.csv").open() as file:
        assert [(row["table"], row["row"], row["value"]) for row in csv.DictReader(file)] == [("stock", "3", "42")]
    write_plant(folder)
    assert plan_command.run(command) == 0
    assert not (out / "skipped.csv").exists()
