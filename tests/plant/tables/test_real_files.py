import contextlib
import json
import zipfile
from datetime import UTC, datetime
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from plant.tables import TABLES, Refused, read_dataset, write_dataset
from plant.tables.cells import parse_typed
from plant.tables.mistakes import BadValue
from tests.plant.tables.plants import PLANT, only_mistake, read, refusal, write_plant

LOCATIONS = 'code,name,kind,x,y\nSTORE,"{}, 1",warehouse,0,0\nPRESS,,work_centre,300,400\n'


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[(encoding, "Цех Süd") for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")],
        ("cp1251", "Склад №2"),
        ("cp1251", "ЦЕХ"),
        ("cp1252", "Größe"),
        ("cp1252", "Dépôt à côté"),
    ],
)
def test_encodings(tmp_path, encoding, name):
    dataset = read(tmp_path, locations=LOCATIONS.format(name).encode(encoding))
    assert dataset.columns("locations")["name"] == [f"{name}, 1", ""]


@pytest.mark.parametrize(("encoding", "name"), [("cp866", "Склад готовой продукции"), ("cp1251", "я")])
def test_an_unclear_code_page_is_refused(tmp_path, encoding, name):
    assert "code page" in only_mistake(tmp_path, locations=LOCATIONS.format(name).encode(encoding)).message


@pytest.mark.parametrize(
    "text",
    [
        "location;resource;quantity\r\nSTORE;0042;80,0\r\n",
        "location\tresource\tquantity\rSTORE\t0042\t80\r",
        "sep=|\nlocation|resource|quantity\nSTORE|0042|80",
        "Stock, May;;\n;;\n QTY ;Location;Resource\n\n80; STORE\u00a0;0042\n;;\n",
        'location, resource, quantity\n"STORE" , "0042" , 80',
        "location,resource,quantity,\nSTORE,0042,80,",
        "location,resource,quantity\nSTORE,0042,80,",
        "Место;Ресурс;Кол-во\nSTORE\u200b;0042;8e1",
    ],
)
def test_layouts(tmp_path, text):
    dataset = read(tmp_path, stock=text)
    assert list(dataset.rows("stock")) == [{"location": "STORE", "resource": "0042", "quantity": 80}]
    assert dataset.warnings == ()


def test_differences_that_no_one_can_see_do_not_split_a_code(tmp_path):
    resources = PLANT["resources"] + "Öl 5,1,0,yes\n"
    dataset = read(tmp_path, resources=resources, stock="location,resource,quantity\nSTORE,O\u0308l\u00a05,1")
    assert dataset.columns("stock")["resource"] == ["Öl 5"]


def oil(separator, quantities):
    rows = [("location", "resource", "quantity"), *(("STORE", "OIL", f'"{quantity}"') for quantity in quantities)]
    return "\n".join(map(separator.join, rows))


@pytest.mark.parametrize(
    ("separator", "written", "meant"),
    [
        (",", ["1.234"], [1.234]),
        (",", ["1,234", "2.5"], [1234, 2.5]),
        (";", ["1,234", "2,5"], [1.234, 2.5]),
        (";", ["1.234", "2,5"], [1234, 2.5]),
        (";", ["1.234", "0.125"], [1.234, 0.125]),
        (";", ["1\u00a0234,5", "1'000", "1.234.567", "+,5"], [1234.5, 1000, 1234567, 0.5]),
    ],
)
def test_a_number_is_settled_by_its_column(tmp_path, separator, written, meant):
    assert read(tmp_path, stock=oil(separator, written)).columns("stock")["quantity"] == meant


@pytest.mark.parametrize(
    ("separator", "written"),
    [
        (";", ["1,234"]),
        (";", ["1.234", "7"]),
        (",", ["1,234"]),
        (",", ["1.234", "2,5"]),
        (";", ["1,234", "2,5", "2.5"]),
    ],
)
def test_an_unsettled_number_is_refused(tmp_path, separator, written):
    assert "may mean 1.234 or 1234" in only_mistake(tmp_path, stock=oil(separator, written)).message


def due(*times):
    return "code;location;resource;quantity;due\n" + "".join(f"N{n};PRESS;OIL;1;{at}\n" for n, at in enumerate(times))


@pytest.mark.parametrize(
    "times",
    [
        ["2027-06-05T14:30"],
        ["20270605T143000"],
        ["2027-06-05 12:30:00Z"],
        ["2027-06-05T15:30:00.000+03:00"],
        ["5.6.2027 14:30"],
        ["2027/06/05 2:30 PM"],
        ["5 Jun 2027 14:30"],
        ["June 5, 2027 2:30 p.m."],
        ["05/06/2027 14:30", "25/06/2027 14:30"],
        ["06/05/2027 14:30", "06/25/2027 14:30"],
    ],
)
def test_ways_to_write_one_moment(tmp_path, times):
    assert read(tmp_path, demands=due(*times)).columns("demands")["due"][0] == datetime(2027, 6, 5, 12, 30, tzinfo=UTC)


@pytest.mark.parametrize("others", [[], ["25/06/2027 8:00", "06/25/2027 8:00"]])
def test_an_unsettled_date_is_refused(tmp_path, others):
    assert "2027-06-05 or 2027-05-06" in only_mistake(tmp_path, demands=due("05/06/2027 8:00", *others)).message


def test_a_zip_with_a_folder_inside(tmp_path):
    with zipfile.ZipFile(tmp_path / "plant.zip", "w") as archive:
        archive.writestr("__MACOSX/plant/._stock.csv", b"\0\5")
        for name, text in PLANT.items():
            archive.writestr(f"plant/{name.title()}.CSV", text)
    dataset = read_dataset(tmp_path / "plant.zip")
    assert dataset == read(tmp_path / "folder")
    assert dataset.warnings == ()


def workbook(path, *resources):
    with xlsxwriter.Workbook(path, {"default_date_format": "dd.mm.yy hh:mm"}) as book:
        book.add_worksheet("Empty")
        sheet = book.add_worksheet("Settings")
        sheet.write_row(0, 0, ["Setting", "Value"])
        sheet.write_row(1, 0, ["start", datetime(2027, 5, 10, 6, 20)])
        sheet = book.add_worksheet("Resources")
        sheet.write(1, 1, "Parts list")
        for number, row in enumerate([["Code", "Weight (kg)", "Divisible", "Name"], *resources], 3):
            for position, cell in enumerate(row, 1):
                if cell == "#N/A":
                    sheet.write_formula(number, position, "=NA()", None, cell)
                else:
                    sheet.write(number, position, cell)
    return path


def test_a_workbook_with_typed_cells(tmp_path):
    dataset = read_dataset(workbook(tmp_path / "a.xlsx", [17, 1.234, True], ["007", "2,5", False]))
    resources = dataset.columns("resources")
    assert (resources["code"], resources["weight_kg"]) == (["17", "007"], [1.234, 2.5])
    assert resources["divisible"] == [True, False]
    assert dataset.settings["start"] == datetime(2027, 5, 10, 6, 20, tzinfo=UTC)
    assert dataset.warnings == ()


def test_cells_that_a_spreadsheet_has_spoilt_are_refused(tmp_path):
    rows = [datetime(2027, 3, 1), 1], [12345678901234567890, 1], ["A", 1, "#N/A"], ["B", 1, "no", "#N/A"]
    found = [(mistake.row, mistake.column) for mistake in refusal(workbook(tmp_path / "a.xlsx", *rows)).mistakes]
    assert found == [(5, "code"), (6, "code"), (7, "divisible"), (8, "name")]


def test_a_sheet_with_a_far_stray_cell_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet("stock").write(1_000_000, 60, "x")
    assert "stray cells" in str(refusal(tmp_path / "a.xlsx"))


@pytest.mark.parametrize("name", ["stock.csv", "demands.csv", "settings.csv", "plant.zip", "plant.xlsx"])
@settings(max_examples=40, derandomize=True, deadline=None)
@given(place=st.floats(0, 1), cut=st.integers(0, 3), noise=st.binary(max_size=3))
def test_damage_is_read_or_refused_and_never_a_crash(tmp_path_factory, name, place, cut, noise):
    folder = write_plant(tmp_path_factory.mktemp("damaged"))
    file = folder / name
    if not file.exists():
        write_dataset(read_dataset(folder), file)
    data = file.read_bytes()
    at = int(place * len(data))
    file.write_bytes(data[:at] + noise + data[at + cut :])
    with contextlib.suppress(Refused):
        assert read_dataset(folder if file.suffix == ".csv" else file).settings["start"].tzinfo is UTC


def test_a_typed_number_is_read_as_the_pages_read_it():
    def typed(text):
        with contextlib.suppress(BadValue):
            return parse_typed(text, TABLES["locations"]["x"])

    cases = json.loads((Path(__file__).parents[2] / "js" / "numbers.json").read_text(encoding="utf-8"))
    assert {text: typed(text) for text in cases} == cases
