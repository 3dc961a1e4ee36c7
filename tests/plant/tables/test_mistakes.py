import pickle

import pytest

from plant.tables import Refused, dataset_from_rows
from tests.plant.tables.plants import PLANT, only_mistake, read, refusal, write_plant

GOOD_ROWS = {
    "demands": {"code": "N1", "location": "PRESS", "resource": "0042", "quantity": "1", "due": "2027-05-10T07:00"},
    "arrivals": {"location": "STORE", "resource": "0042", "quantity": "1", "time": "2027-05-10T07:00"},
    "stock": {"location": "STORE", "resource": "0042", "quantity": "1"},
    "loaders": {"code": "L", "x": "0", "y": "0", "speed_m_s": "1", "capacity_kg": "1", "tare_kg": "0"},
    "locations": {"code": "X", "kind": "warehouse", "x": "0", "y": "0"},
    "resources": {"code": "X", "weight_kg": "0"},
    "obstacles": {"code": "X", "outline": "POLYGON ((0 0, 1 0, 1 1, 0 0))"},
}


@pytest.mark.parametrize(
    ("table", "column", "value", "advice"),
    [
        ("demands", "quantity", "0", "more than 0"),
        ("demands", "quantity", "nan", "not a number"),
        ("demands", "quantity", "inf", "not a number"),
        ("demands", "quantity", "1e999", "or less"),
        ("demands", "quantity", "1_0", "not a number"),
        ("demands", "quantity", "5 kg", "without a unit"),
        ("demands", "quantity", "1.5", "whole pieces"),
        ("demands", "quantity", "", "empty"),
        ("demands", "priority", "-1", "more than 0"),
        ("demands", "resource", "42", "Did you mean '0042'"),
        ("demands", "location", "press", "Did you mean 'PRESS'"),
        ("demands", "location", "PRES", "Did you mean 'PRESS'"),
        ("demands", "code", "a\nb", "line break"),
        ("demands", "code", "a\x1b[0m", "control character"),
        ("demands", "code", "x" * 101, "Shorten"),
        ("demands", "due", "2027-02-30T07:00", "no such date"),
        ("demands", "due", "2027-05-10+02:00", "not a date"),
        ("demands", "due", "46517.25", "not a date"),
        ("demands", "due", "10.05.27 7:00", "four digits"),
        ("demands", "due", "9999-12-31T00:00", "year"),
        ("demands", "due", "2027-03-28T02:30", "skip"),
        ("demands", "due", "2027-10-31T02:30", "2027-10-31T02:30:00+02:00 or 2027-10-31T02:30:00+01:00"),
        ("demands", "earliest", "2027-05-10T07:01", "after due"),
        ("arrivals", "quantity", "0.5", "whole pieces"),
        ("resources", "weight_kg", "-1", "0 or more"),
        ("loaders", "speed_m_s", "0", "more than 0"),
        ("loaders", "volume_m3", "0", "more than 0"),
        ("loaders", "returns", "perhaps", "yes or no"),
        ("locations", "code", "PRESS", "Row 3 has this code"),
        ("locations", "kind", "shed", "warehouse, work_centre"),
        ("locations", "docks", "1.5", "whole number"),
        ("locations", "entrance_x", "4", "needs entrance_y"),
        ("locations", "facility", "HALL", "facilities has no such code"),
        ("resources", "code", "PIN#10", "reserved"),
        ("resources", "lead_time_h", "4", "needs receiving"),
        ("resources", "cargo_class", "a|b", "one class"),
        ("obstacles", "outline", "POINT (0 0)", "not a polygon"),
        ("obstacles", "outline", "POLYGON ((0 0, 1 0, 1 1))", "not a polygon"),
        ("obstacles", "outline", "POLYGON EMPTY", "not a polygon"),
        ("obstacles", "outline", "POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))", "Self-intersection"),
        ("obstacles", "outline", "POLYGON ((0 0, nan 0, 1 1, 0 0))", "must be a number"),
    ],
)
def test_a_bad_cell_is_named_once_with_advice(tmp_path, table, column, value, advice):
    row = GOOD_ROWS[table] | {column: value}
    kept = {"locations": ["STORE,warehouse,0,0", "PRESS,work_centre,3,4"], "resources": ["0042,25"]}.get(table, [])
    lines = [",".join(row), *kept, ",".join(f'"{cell}"' for cell in row.values())]
    mistake = only_mistake(tmp_path, **{table: "\n".join(lines)})
    assert (mistake.table, mistake.row, mistake.column, mistake.value) == (table, len(lines), column, value)
    assert advice in mistake.message
    assert str(mistake).isprintable()


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("settings", "setting,value\nname,A", "start is missing"),
        ("settings", "setting,value\nstart,2027-05-10\ntime_zone,Berlin", "Did you mean 'Europe/Berlin'"),
        ("settings", "setting,value\nstart,2027-05-10\nstart,2027-05-11", "Row 2 has this setting"),
        ("settings", "setting,value\nstart,2027-05-10\norigin_lat,50", "needs origin_lon"),
        ("settings", "setting,value\nstart,2027-05-10\nobjective,speed", "time, cost, balanced"),
        ("stock", "location,resource,quantity,Qty\nSTORE,0042,1,2", "there twice"),
        ("stock", "location,resource,quantty\nSTORE,0042,1", "Rename 'quantty'"),
        ("stock", "location,resource,quantity\nSTORE,OIL,1,5", "4 cells"),
        ("stock", 'location,resource,quantity\nSTORE,"OIL,1\nSTORE,OIL,1', "row 2: The row cannot be split"),
        ("locations", "STORE,warehouse,0,0\nPRESS,work_centre,3,4", "No header"),
        ("locations", bytes(range(256)), "CSV UTF-8"),
        ("locations", "code,kind,x,y,name\nA,warehouse,0,0,Süd Öl\nB,warehouse,0,0,".encode() + b"\xff", "Line 3"),
        (
            "arrivals",
            "location,resource,quantity,time,collect_by\nSTORE,OIL,1,2027-05-11,2027-05-10",
            "after collect_by",
        ),
        ("obstacles", 'code,outline\nO,"POLYGON ((0 0, 90000 0, 0 90000, 0 0))"', "Make the cells larger"),
    ],
)
def test_a_bad_table_gives_one_mistake_and_no_echoes(tmp_path, table, text, words):
    assert words in str(only_mistake(tmp_path, **{table: text}))


def test_a_code_in_scientific_notation_is_traced(tmp_path):
    resources = PLANT["resources"] + "9551234567890,1,0,no\n"
    mistake = only_mistake(tmp_path, resources=resources, stock="location,resource,quantity\nSTORE,9.55E+12,1")
    assert "Did you mean '9551234567890'" in mistake.message


def test_a_flood_in_one_column_hides_no_other_mistake(tmp_path):
    stock = "location,resource,quantity\n" + "STORE,0042,many\n" * 500 + "MOON,0042,1\n"
    refused = pickle.loads(pickle.dumps(refusal(write_plant(tmp_path, stock=stock))))
    assert len(refused.mistakes) == 501
    assert len(str(refused).splitlines()) == 23
    assert "MOON" in str(refused)
    assert "And 480 more" in str(refused)


@pytest.mark.parametrize(
    ("table", "text", "words"),
    [
        ("stock", "", "file is empty"),
        ("arivals", "location\nSTORE", "Did you mean 'arrivals'"),
        ("settings", PLANT["settings"] + "late_delivery,no", "Did you mean 'late_deliveries'"),
        ("resources", "code,weight_kg,divisble\n0042,1,yes", "Did you mean 'divisible'"),
        ("resources", "code,weight_kg,cargo_class\n0042,1,coil", "No loader lists"),
        ("resources", "code,weight_kg,load_s\n0042,1", "taken as empty"),
        ("resources", "code,,weight_kg\n0042,7,1", "has no name"),
        ("resources", "0041,2\ncode,weight_kg\n0042,1", "above the header"),
        ("demands", "code,location,resource,quantity,due\nN,PRESS,OIL,1,2027-05-11", "00:00"),
    ],
)
def test_what_is_passed_over_gets_a_warning(tmp_path, table, text, words):
    [warning] = read(tmp_path, **{table: text}).warnings
    assert words in warning


@pytest.mark.parametrize("name", ["expected.json", "README.md", "notes.txt", "site.png", "LICENSE"])
def test_a_file_that_is_no_table_passes_in_silence(tmp_path, name):
    (tmp_path / name).write_text("words")
    assert read(tmp_path).warnings == ()


@pytest.mark.parametrize("name", ["roads.json", "arivals.txt", "roads of 2027.txt", "roads.csv.bak", "other.xlsx"])
def test_a_file_that_may_be_meant_as_a_table_gets_a_warning(tmp_path, name):
    (tmp_path / name).write_text("words")
    [warning] = read(tmp_path).warnings
    assert warning.startswith(name)


def test_a_row_of_sums_is_not_taken_for_a_loader(tmp_path):
    fleet = PLANT["loaders"] + "FORK2,0,0,2,500,900\n"
    mistake = only_mistake(tmp_path, loaders=fleet + "Total,0,0,4.5,2000,3400\n")
    assert (mistake.row, mistake.message) == (4, "This row adds up the rows above it. Remove it.")
    assert read(tmp_path, loaders=fleet + "Total,0,0,2,700,900\n").tables["loaders"]["code"][-1] == "Total"


def test_production_tables_without_rows_are_harmless(tmp_path):
    assert read(tmp_path, orders="code,resource\n,\n").warnings == ()


@pytest.mark.parametrize(("name", "content"), [("a.zip", b"PK\x03\x04no"), ("a.xlsx", b""), ("a.csv", b"code\n")])
def test_a_file_that_is_no_scenario_is_refused(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert [mistake.table for mistake in refusal(tmp_path / name).mistakes] == [name]


def test_a_missing_or_empty_folder_is_refused(tmp_path):
    assert "No such file" in str(refusal(tmp_path / "absent"))
    assert "No table was found" in str(refusal(tmp_path))


def test_a_table_given_twice_is_refused(tmp_path):
    assert "there twice" in only_mistake(tmp_path, **{"Остатки": PLANT["stock"]}).message


def test_typed_rows_pass_the_same_checks():
    rows = [{"code": "A", "weight_kg": weight} for weight in (float("nan"), True, 10**400)]
    with pytest.raises(Refused) as caught:
        dataset_from_rows({"resources": rows})
    assert {(mistake.table, mistake.row, mistake.column) for mistake in caught.value.mistakes} == {
        *[("resources", row, "weight_kg") for row in (1, 2, 3)],
        *[("resources", row, "code") for row in (2, 3)],
        ("settings", None, ""),
    }
