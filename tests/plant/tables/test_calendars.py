from datetime import date, datetime, time

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from plant.tables import Refused, read_dataset
from tests.plant.tables.plants import only_mistake, read, write_plant
from tests.support import make_dataset

ROWS = {
    "shifts": {"calendar": "C", "days": "Mon", "begin": "08:00", "end": "16:00"},
    "special_days": {"date": "2027-05-12", "begin": "08:00", "end": "16:00"},
}


def stored(table, **cells):
    return next(make_dataset(calendars="code / C", **{table: [ROWS[table] | cells]}).rows(table))


@pytest.mark.parametrize(
    ("table", "column", "text", "value"),
    [
        ("shifts", "days", "monday to FRIDAY", "Mon-Fri"),
        ("shifts", "days", "Sun – Thu", "Mon-Thu|Sun"),
        ("shifts", "days", "Sa, Mo; Tues. Wed", "Mon-Wed|Sat"),
        ("shifts", "days", "Пн-Пт", "Mon-Fri"),
        ("shifts", "days", "Daily", "Mon-Sun"),
        ("shifts", "begin", "6:00:00", "06:00"),
        ("shifts", "begin", "12 a.m.", "00:00"),
        ("shifts", "end", "4:30 PM", "16:30"),
        ("shifts", "end", "24:00:00", "24:00"),
        ("shifts", "breaks", "9:00 to 9:15, 12 pm–12:30 pm", "09:00-09:15|12:00-12:30"),
        ("special_days", "date", "12.05.2027", date(2027, 5, 12)),
        ("special_days", "date", "2027-05-12 00:00:00", date(2027, 5, 12)),
        ("special_days", "date", "May 12, 2027", date(2027, 5, 12)),
    ],
)
def test_hours_as_people_write_them(table, column, text, value):
    assert stored(table, **{column: text})[column] == value


@pytest.mark.parametrize(
    ("table", "cells", "column", "words"),
    [
        ("shifts", {"days": "1-5"}, "days", "Mon-Fri"),
        ("shifts", {"days": "Mon-"}, "days", "Mon-Fri"),
        ("shifts", {"days": "Mon, T"}, "days", "Mon-Fri"),
        ("shifts", {"begin": "8"}, "begin", "08:30"),
        ("shifts", {"begin": "8.30"}, "begin", "08:30"),
        ("shifts", {"end": "24:01"}, "end", "to 24:00"),
        ("shifts", {"end": "16:00 pm"}, "end", "to 24:00"),
        ("shifts", {"begin": "24:00"}, "begin", "Write 00:00"),
        ("shifts", {"begin": "0:00", "end": "0:00"}, "end", "all day or not at all"),
        ("shifts", {"breaks": "30"}, "breaks", "begin and end"),
        ("shifts", {"breaks": "15:45-16:15"}, "breaks", "between 08:00 and 16:00"),
        ("shifts", {"breaks": "12:30-12:00"}, "breaks", "begin before it ends"),
        ("shifts", {"calendar": "c"}, "calendar", "Did you mean 'C'"),
        ("special_days", {"date": "2027-05-12 08:00"}, "date", "date alone"),
        ("special_days", {"date": "2027-02-30"}, "date", "no date"),
        ("special_days", {"date": "12/05/2027"}, "date", "may mean"),
        ("special_days", {"last_date": "2027-05-11"}, "date", "after last_date"),
        ("special_days", {"end": ""}, "begin", "needs end"),
        ("special_days", {"begin": "", "end": "", "breaks": "9:00-9:30"}, "breaks", "needs begin"),
        ("special_days", {"days": "Sat-Sun"}, "days", "None of"),
    ],
)
def test_unclear_hours_are_refused(table, cells, column, words):
    with pytest.raises(Refused) as caught:
        stored(table, **cells)
    [mistake] = caught.value.mistakes
    assert mistake.column == column
    assert words in mistake.message


PIECES = [
    "Mon",
    "fr",
    "Sun",
    "-",
    " to ",
    "|",
    ",",
    " ",
    "0:00",
    "8:00",
    "9:30",
    "24:00",
    "3 pm",
    ":",
    "7",
    "\x00",
    "٣",
]


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.sampled_from(["days", "begin", "end", "breaks"]), st.lists(st.sampled_from(PIECES), max_size=4).map("".join))
def test_any_text_is_refused_or_stored_in_a_form_that_reads_back(column, text):
    try:
        row = stored("shifts", **{column: text})
    except Refused as refusal:
        assert [mistake.column for mistake in refusal.mistakes] == [column]  # noqa: PT017
    else:
        assert stored("shifts", **row) == row


def test_a_workbooks_own_times_and_dates_are_read(tmp_path):
    with xlsxwriter.Workbook(write_plant(tmp_path) / "special_days.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["date", "begin", "end"])
        for row, midnight in enumerate(["[h]:mm", "h:mm"], 1):
            sheet.write(row, 0, datetime(2027, 5, 12), workbook.add_format({"num_format": "dd.mm.yyyy"}))
            sheet.write(row, 1, time(16, 20), workbook.add_format({"num_format": "h:mm"}))
            sheet.write(row, 2, 1, workbook.add_format({"num_format": midnight}))
    rows = read_dataset(tmp_path).rows("special_days")
    assert [(row["date"], row["begin"], row["end"]) for row in rows] == [(date(2027, 5, 12), "16:20", "24:00")] * 2


def test_a_warehouse_has_no_calendar(tmp_path):
    locations = "code,kind,x,y,calendar\nSTORE,warehouse,0,0,C\nPRESS,work_centre,3,4,C"
    mistake = only_mistake(tmp_path, calendars="code\nC", locations=locations)
    assert (mistake.row, mistake.column) == (2, "calendar")


def test_a_calendar_without_shifts_gets_a_warning(tmp_path):
    [warning] = read(tmp_path, calendars="code\nC").warnings
    assert "no shifts" in warning
