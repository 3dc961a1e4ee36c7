"""The two ways to a Dataset. Both pass the same checks, and both name every mistake at once."""

from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from plant.tables import checks, degrees, sheets
from plant.tables.cells import NUMERIC, Given, Parser, as_cell, parse_column
from plant.tables.dataset import Dataset
from plant.tables.declarations import SETTINGS, TABLES
from plant.tables.mistakes import BadValue, Report
from plant.tables.naming import TABLE_NAMES
from plant.tables.netting import net_stock
from plant.tables.schema import Table, fold, spellings_of, suggest
from plant.tables.shorthands import spell_out
from plant.tables.skipping import check_skipping
from plant.tables.sources import read_tables
from plant.tables.words import phrase

SETTING_NAMES = spellings_of(SETTINGS.values())


def read_dataset(path: str | Path) -> Dataset:
    """Read a folder of CSV files, a zip of them, or a workbook. Raises `Refused`."""
    return read_reporting(Path(path), Report())


def read_reporting(path: Path, report: Report) -> Dataset:
    """Read by the report's options, and leave in it what was found."""
    return check_tables(read_tables(path, report), report)


def dataset_from_rows(tables: Mapping[str, Iterable[Mapping[str, Any]]]) -> Dataset:
    """Make a dataset of rows whose values are text or typed. Rows count from 1. Raises `Refused`."""
    report, found = Report(), {}
    for name, rows in tables.items():
        if name in TABLES:
            found[name] = from_dicts(TABLES[name], list(rows), report)
        else:
            report.warn(
                name, phrase("This is not a known table and was not read.{hint}", hint=suggest(name, TABLE_NAMES))
            )
    return check_tables(found, report)


def from_dicts(table: Table, rows: list[Mapping[str, Any]], report: Report) -> Given:
    if not report.admit(table.name, len(rows), 0):
        return Given(table, report)
    given = Given(table, report, rows=range(1, len(rows) + 1))
    if rows:
        header = list({title: None for titles in dict.fromkeys(map(tuple, rows)) for title in titles})
        for name, position in sheets.name_columns(table, header, report).items():
            sheets.fill(given, name, [row.get(header[position]) for row in rows])
    return given


def check_tables(found: dict[str, Given], report: Report, kept: Mapping[str, Any] | None = None) -> Dataset:
    """Parse and check the tables that were found. Settings that are empty come from `kept`. Raises `Refused`."""
    tables = {name: found.get(name) or Given(table, report) for name, table in TABLES.items()}
    settings = read_settings(tables.pop("settings"), tables.values())
    settings |= {name: value for name, value in (kept or {}).items() if settings[name] in (None, "")}
    zone = ZoneInfo(settings["time_zone"] or "UTC")
    degrees.project(tables, settings)
    for given in tables.values():
        spell_out(given)
        given.values = {column.name: parse_column(given, column, zone) for column in given.table.columns}
        if given.table.code_prefix:
            checks.give_codes(given)
    degrees.warn_of_degrees_as_metres(tables["locations"])
    _drop_spent_cancellations(tables)
    if report.options.skip_bad_rows:
        check_skipping(tables, settings, report)
    else:
        checks.check(tables, settings)
    net_stock(tables["stock"])
    return Dataset(settings, {name: given.values for name, given in tables.items()}, report.close())


def _drop_spent_cancellations(tables: Mapping[str, Given]) -> None:
    """A stored cancellation goes with its demand or order."""
    given = tables["cancellations"]
    if any(row < 0 for row in given.rows):
        demands, orders = ({None, *tables[name].values["code"]} for name in ("demands", "orders"))
        named = zip(given.rows, given.values["demand"], given.values["order"], strict=True)
        given.keep([row > 0 or (demand in demands and order in orders) for row, demand, order in named])


def of_setting(name: str, problem: str) -> str:
    return phrase("Setting {name}: {problem}", name=name, problem=problem)


def _setting_rows(given: Given) -> dict[str, int]:
    """The index of the row that holds each setting."""
    indexes: dict[str, int] = {}
    for index, title in enumerate(map(str, given.cells.get("setting", ()))):
        name = SETTING_NAMES.get(fold(title))
        if name is None:
            given.warn(
                "setting",
                index,
                phrase("This setting is unknown and was not read.{hint}", hint=suggest(title, SETTING_NAMES)),
            )
        elif indexes.setdefault(name, index) != index:
            given.refuse(
                "setting", index, phrase("Row {row} has this setting too. Keep one.", row=given.rows[indexes[name]])
            )
    return indexes


def read_settings(given: Given, others: Iterable[Given]) -> dict[str, Any]:
    """Each setting's value; None if it is refused."""
    report, indexes = given.report, _setting_rows(given)
    texts = {name: text for name, index in indexes.items() if (text := given.text("value", index))}
    if given.rows and "value" not in given.cells and "settings" not in report.unread:
        report.give_up("settings", phrase("This column is missing. Add it to the header."), column="value")
    settings: dict[str, Any] = {name: setting.default for name, setting in SETTINGS.items()}
    for name in sorted(texts, key=lambda name: name != "time_zone"):  # the start is read in that zone
        setting = SETTINGS[name]
        # A setting has no column of its own kind, so the other settings and tables show how figures are written.
        alike = NUMERIC if setting.kind in NUMERIC else (setting.kind,)
        neighbours = chain(texts.values(), (cell for other in others for cell in other.distinct(*alike)))
        cell = as_cell(given.cells["value"][indexes[name]], setting) if setting.kind in NUMERIC else texts[name]
        try:
            settings[name] = Parser(setting, ZoneInfo(settings["time_zone"] or "UTC"), given, neighbours).parse(cell)
        except BadValue as problem:
            settings[name] = None
            given.refuse("value", indexes[name], of_setting(name, str(problem)))
    if "start" not in texts and "settings" not in report.unread:
        report.refuse("settings", phrase("The setting start is missing. Add a row such as start,2027-03-01T08:00:00."))
    for name, partner in (("origin_lat", "origin_lon"), ("origin_lon", "origin_lat")):
        if name in texts and partner not in texts:
            given.refuse(
                "value",
                indexes[name],
                phrase("Setting {name} needs {partner} too. Add that, or remove both.", name=name, partner=partner),
            )
    return settings
