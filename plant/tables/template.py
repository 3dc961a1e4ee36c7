"""A workbook to fill in: every table with its columns explained, and a small plant that imports as it is."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import IO, Any
from zoneinfo import ZoneInfo

import xlsxwriter

from plant.tables.cells import NUMERIC, as_text
from plant.tables.declarations import SETTINGS, TABLES
from plant.tables.naming import HELP_SHEETS
from plant.tables.schema import Column, Kind, Table
from plant.tables.words import gettext, phrase

LAST_ROW = 100_000  # that offers a column's choices
_SQUARE = "POLYGON ((0 0, 40 0, 40 20, 0 20, 0 0))"
_FORMS = {  # of values that the example plant does not show
    Kind.NUMBER: "12.5",
    Kind.WHOLE: "10",
    Kind.FLAG: "yes, no",
    Kind.TIME: "2027-05-10 08:30",
    Kind.DATE: "2027-05-10",
    Kind.CLOCK: "08:30",
    Kind.DAYS: "Mon-Fri",
    Kind.BREAKS: "12:00-12:30",
    Kind.NAMES: "cold|bulk",
    Kind.POLYGON: _SQUARE,
    Kind.ZONE: "Europe/Berlin",
}


def _examples(settings: Mapping[str, Any]) -> dict[str, list[dict[str, Any]]]:
    """Only in the tables that every plant has, so that no example is left behind in a sheet that nobody opens."""
    start = settings["start"].astimezone(ZoneInfo(settings["time_zone"]))
    due = (start + timedelta(hours=2)).replace(tzinfo=None, microsecond=0)
    own = {name: value for name, value in settings.items() if value not in (None, "", SETTINGS[name].default)}
    own |= {"start": start.isoformat(), "time_zone": settings["time_zone"]}
    forklift = {"speed_m_s": 2.5, "capacity_kg": 1500, "tare_kg": 2500}
    return {
        "settings": [{"setting": name, "value": value} for name, value in own.items()],
        "locations": [
            {"code": "STORE", "name": phrase("Main store"), "kind": "warehouse", "x": 0, "y": 0, "docks": 2},
            {"code": "PRESS", "name": phrase("Press shop"), "kind": "work_centre", "x": 300, "y": 0},
            {"code": "WELD", "name": phrase("Welding shop"), "kind": "work_centre", "x": 300, "y": 200},
        ],
        "resources": [
            {"code": "0042", "name": phrase("Steel sheet"), "weight_kg": 25, "load_s": 6},
            {"code": "0107", "name": phrase("Welding wire"), "weight_kg": 15, "load_s": 4},
        ],
        "loaders": [{"code": "FORK1", "name": phrase("Forklift"), "x": 0, "y": 0, **forklift}],
        "stock": [
            {"location": "STORE", "resource": "0042", "quantity": 80},
            {"location": "STORE", "resource": "0107", "quantity": 12},
        ],
        "demands": [
            {"code": "N1", "location": "PRESS", "resource": "0042", "quantity": 20, "due": due},
            {"code": "N2", "location": "WELD", "resource": "0107", "quantity": 4, "due": due},
        ],
    }


def write_template(file: IO[bytes], settings: Mapping[str, Any]) -> None:
    """`settings` has at least the start and the time zone."""
    examples = _examples(settings)
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        _write_help(book, examples)
        for name in sorted(TABLES, key=lambda name: name not in examples):
            _write_table(book, TABLES[name], examples.get(name, []))


def _help(declared: Column | Table) -> str:
    return gettext(declared.help).replace("`", "")


def _write_table(book: Any, table: Table, rows: list[dict[str, Any]]) -> None:
    sheet = book.add_worksheet(table.name)
    sheet.freeze_panes(1, 0)
    text, moment = book.add_format({"num_format": "@"}), book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    needed, optional = book.add_format({"bold": True, "bg_color": "#FFE9A8"}), book.add_format({"bg_color": "#E9ECF1"})
    # A cell that is formatted as text keeps the leading zeros of a code.
    formats = {Kind.TIME: moment, Kind.DATE: book.add_format({"num_format": "yyyy-mm-dd"}), **dict.fromkeys(NUMERIC)}
    for at, column in enumerate((*table.columns, *table.shorthands)):
        width = 28 if table.name == "settings" else max(18, len(column.name) + 3)
        sheet.set_column(at, at, width, formats.get(column.kind, text))
        sheet.write_string(0, at, column.name, needed if column.required else optional)
        sheet.write_comment(0, at, _help(column), {"x_scale": 2})
        if choices := ["yes", "no"] if column.kind is Kind.FLAG else list(column.choices):
            sheet.data_validation(1, at, LAST_ROW, at, {"validate": "list", "source": choices, "show_error": False})
        for number, row in enumerate(rows, 1):
            if isinstance(value := row.get(column.name), datetime):
                sheet.write_datetime(number, at, value, moment)
            elif value is not None and column.kind in NUMERIC:
                sheet.write_number(number, at, value)
            elif value is not None:
                sheet.write_string(number, at, as_text(value), text)


def _write_help(book: Any, examples: Mapping[str, list[dict[str, Any]]]) -> None:
    sheet, bold = book.add_worksheet(HELP_SHEETS[0]), book.add_format({"bold": True})
    for at, width in enumerate((26, 12, 24, 90)):
        sheet.set_column(at, at, width)
    advice = (
        phrase("Each sheet is a table. Write your plant's rows in place of the examples, and import the workbook."),
        phrase("Yellow columns are needed in every row. Sheets that you do not need may stay empty."),
        phrase("Coordinates are metres from a point that you choose, x to the east and y to the north."),
    )
    lines: list[tuple[Any, list[str]]] = [(None, [line]) for line in advice]
    for name, table in TABLES.items():
        lines += [(None, []), (bold, [name, phrase("Needed"), phrase("Example"), _help(table)])]
        first = next(iter(examples.get(name, ())), {})
        for column in SETTINGS.values() if name == "settings" else (*table.columns, *table.shorthands):
            example = ", ".join(column.choices) or as_text(first.get(column.name)) or _FORMS.get(column.kind, "")
            meaning = _help(column)
            if column.references:
                meaning += " " + phrase("A code from the sheet {table}.", table=column.references)
            lines.append((None, [column.name, phrase("yes") if column.required else "", example, meaning]))
    for number, (style, cells) in enumerate(lines):
        for at, cell in enumerate(cells):
            if cell:
                sheet.write_string(number, at, cell, style)
