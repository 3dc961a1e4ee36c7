from datetime import datetime
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plant.tables import SETTINGS, TABLES, Refused, dataset_from_rows, read_dataset
from plant.tables.mistakes import Report
from plant.tables.options import ReadOptions
from plant.tables.reading import read_reporting
from plant.tables.schema import fold
from tests.plant.tables import saved
from tests.plants import every_column

QUANTITIES = st.lists(st.integers(1, 10**10).map(lambda n: n / 1000) | st.integers(1000, 9999), max_size=3)
template = cache(every_column)


def plant(name, quantities):
    """Every table has rows. Its times are whole minutes in a zone whose clocks never change."""

    def plain(value):
        if isinstance(value, datetime):
            return value.replace(second=0, microsecond=0)
        return round(value, 4) if isinstance(value, float) else value

    tables = {
        table: [
            {key: name if key == "name" else plain(value) for key, value in row.items()}
            for row in template().rows(table)
        ]
        for table in TABLES
    }
    for row in tables["settings"]:
        row["value"] = {"name": name, "time_zone": "Europe/Moscow"}.get(row["setting"], row["value"])
    tables["stock"] += [{"location": "7", "resource": "OIL", "quantity": quantity} for quantity in quantities]
    return dataset_from_rows(tables)


def check(path, habits, dataset):
    """With the conventions named, it is the same plant. Without them it is that, or refused for want of them."""
    mark = {".": "point", ",": "comma"}[habits.decimal]
    options = ReadOptions(date_order=saved.TIMES[habits.time], decimal_mark=mark)
    assert read_reporting(path, Report(options=options)) == dataset
    try:
        assert read_dataset(path) == dataset
    except Refused as refusal:
        unclear = ["may mean" in mistake.message for mistake in refusal.mistakes]
        assert all(unclear), refusal  # noqa: PT017


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251", "cp1252"])
@settings(max_examples=10, deadline=None)
@given(data=st.data(), separator=st.sampled_from(",;\t"), declared=st.booleans(), zipped=st.booleans())
def test_text_files_in_any_form_give_the_same_plant(tmp_path_factory, encoding, data, separator, declared, zipped):
    western = encoding == "cp1252"
    habits = data.draw(saved.habits(russian=(False,) if western else (False, True)))
    dataset = plant('Größe; "Dépôt", 2' if western else 'Склад; "Север", 2', data.draw(QUANTITIES))
    folder, tables = tmp_path_factory.mktemp("saved"), habits.tables(dataset)
    check(saved.write_texts(folder, tables, encoding, separator, declared=declared, zipped=zipped), habits, dataset)


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
@settings(max_examples=5, deadline=None)
@given(habits=saved.habits(typed=(True, False)), quantities=QUANTITIES)
def test_workbooks_in_any_form_give_the_same_plant(tmp_path_factory, ending, habits, quantities):
    dataset, path = plant("Склад <Süd>", quantities), tmp_path_factory.mktemp("saved") / f"plant.{ending}"
    getattr(saved, f"write_{ending}")(path, habits.tables(dataset))
    check(path, habits, dataset)


def test_everything_has_a_russian_name_and_no_two_columns_share_one():
    for group in (TABLES.values(), SETTINGS.values(), *(table.columns for table in TABLES.values())):
        assert [one.name for one in group if all(map(str.isascii, one.aliases))] == []
        spellings = [name for one in group for name in {*map(fold, (one.name, *one.aliases))}]
        assert len(set(spellings)) == len(spellings)
