import json
import zlib
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plant.tables import TABLES, Dataset, dataset_from_rows, read_dataset, write_dataset
from plant.tables.reference import refreshed
from plant.tables.words import speaking
from tests.plant.tables.plants import read
from tests.plants import every_column
from tests.support import make_dataset

texts = st.text(" '\"=+-@,;|\r\n\t0.1eЖ<r>/_x", max_size=8) | st.sampled_from(["<r>&</r>", "_x0041_", "'=1", "007"])
codes = texts.map(lambda text: "".join(text.splitlines()).strip() or "A")
numbers = st.floats(1e-5, 1e8) | st.sampled_from([1.234, 0.1 + 0.2])
times = st.datetimes(datetime(2027, 10, 30, 23), datetime(2027, 10, 31, 3), timezones=st.just(UTC))  # an hour repeats


@settings(max_examples=25, derandomize=True, deadline=None)
@given(code=codes, text=texts, number=numbers, moment=times)
def test_every_way_out_and_in_again_is_lossless(tmp_path_factory, code, text, number, moment):
    goods = {"location": code, "resource": code, "quantity": number}
    dataset = make_dataset(
        settings={"start": moment, "name": text, "time_zone": "Europe/Berlin", "cell_m": number, "objective": "cost"},
        facilities=[{"code": code, "outline": "POLYGON ((0 0, 4 0, 4 4, 0 0))"}],
        locations=[{"code": code, "name": text, "kind": "warehouse", "facility": code, "x": -number, "y": 0}],
        roads="x1,y1,x2,y2,one_way / 0,0,1,1,yes",
        resources=[{"code": code, "weight_kg": number, "divisible": True, "lead_time_h": 2, "receiving": code}],
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg,cargo_classes / L,0,0,1,1e12,1,a; b",
        stock=[goods, goods],
        arrivals=[goods | {"time": moment}],
        demands=[goods | {"code": code, "due": moment}],
    )
    folder = tmp_path_factory.mktemp("export")
    for name in ("plant", "plant.zip", "plant.xlsx"):
        write_dataset(dataset, folder / name)
        again = read_dataset(folder / name)
        assert (again, again.warnings) == (dataset, ())
    assert Dataset.from_bytes(dataset.to_bytes()) == dataset
    assert dataset_from_rows({name: dataset.rows(name) for name in TABLES}) == dataset


def test_a_formula_is_exported_as_text_and_a_negative_number_as_a_number(tmp_path):
    write_dataset(make_dataset(locations="code,name,kind,x,y / W,=1+1,warehouse,-5,0"), tmp_path)
    assert "W,'=1+1,warehouse,,-5,0" in (tmp_path / "locations.csv").read_text()


def test_an_export_empties_the_tables_of_an_earlier_one(tmp_path):
    read(tmp_path)
    write_dataset(make_dataset(), tmp_path)
    assert read_dataset(tmp_path).count("demands") == 0


def test_what_a_workbook_cannot_hold_is_not_cut_short(tmp_path):
    outline = f"POLYGON ((0 0, {', '.join(f'{x} 1' for x in range(6000, 0, -1))}, 0 0))"
    with pytest.raises(ValueError, match="too long a cell"):
        write_dataset(make_dataset(facilities=[{"code": "F", "outline": outline}]), tmp_path / "a.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_rows_without_a_code_get_a_free_one():
    dataset = make_dataset(roads="code,x1,y1,x2,y2 / ,0,0,1,1 / R1,1,1,2,2 / ,2,2,3,3")
    assert dataset.columns("roads")["code"] == ["R2", "R1", "R3"]


def test_a_snapshot_from_before_a_column_was_declared_stays_readable():
    content = {
        "settings": {"start": "2027-03-01T08:00:00+00:00"},
        "tables": {"resources": {"code": ["R"], "weight_kg": [2.0]}},
    }
    snapshot = b"haulplan-dataset 1\n" + zlib.compress(json.dumps(content).encode())
    assert Dataset.from_bytes(snapshot) == make_dataset(resources="code,weight_kg / R,2")


@pytest.mark.parametrize(
    ("snapshot", "cause"),
    [(b"", "not a snapshot"), (b"haulplan-dataset 9\n", "newer"), (b"haulplan-dataset 1\nx", "damaged")],
)
def test_an_unreadable_snapshot_says_why(snapshot, cause):
    with pytest.raises(ValueError, match=cause):
        Dataset.from_bytes(snapshot)


def test_the_format_page_agrees_with_the_declarations():
    page = (Path(__file__).parents[3] / "docs/formats.md").read_text(encoding="utf-8")
    assert page == refreshed(page), "run: python -m plant.tables.reference docs/formats.md"


def test_files_for_a_russian_spreadsheet_read_back_the_same(tmp_path):
    for dataset in (every_column(), make_dataset(resources="code,name,weight_kg / A,=1;2,1.234")):
        with speaking("ru"):
            write_dataset(dataset, tmp_path / "plant", spreadsheet=True)
        assert read_dataset(tmp_path / "plant") == dataset
    assert 'A;"\'=1;2";' in (text := (tmp_path / "plant" / "resources.csv").read_text(encoding="utf-8-sig"))
    assert ";1,2340;" in text
