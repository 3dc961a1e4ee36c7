"""Which table a file or a sheet holds."""

import re
from collections.abc import Sequence

from plant.spreadsheets.sheet import Sheet
from plant.tables.declarations import TABLES
from plant.tables.decoding import clean
from plant.tables.mistakes import Report
from plant.tables.options import LEFT_OUT, SHEETS
from plant.tables.schema import fold, spellings_of, suggest
from plant.tables.sheets import find_header
from plant.tables.words import phrase

HELP_SHEETS = ("help", "справка")  # of the template
TABLE_NAMES = spellings_of(TABLES.values())
# What programs call any sheet, whatever it holds. Folded.
_DEFAULT_SHEET = re.compile(r"(tdsheet|(work)?sheet|лист|tabelle|feuil|hoja|foglio|data|данные|export)\d*")
_DATE_OR_COPY = re.compile(
    r"(\s(на|от|за))?[\s_-]*(\d{1,4}[-._]\d\d?[-._]\d{2,4}|\d{8})([\sT_-]+\d\d[-._:]?\d\d([-._:]?\d\d)?)?|\s*\(\d+\)$"
)


def declared(name: str) -> str | None:
    return TABLE_NAMES.get(fold(clean(name)))


def known(name: str, report: Report) -> str | None:
    """The table that has this name, as declared or as the plant remembers; or `LEFT_OUT`."""
    return declared(name) or report.options.meaning(SHEETS, clean(name))


def title_of_sheet(stem: str, sheet: Sheet, report: Report) -> str:
    """What names the table of a workbook's only sheet: the sheet, or the file without the date of its export."""
    undated = _DATE_OR_COPY.sub("", clean(stem)).strip(" _-") or stem
    if declared(sheet.name):
        if declared(undated) not in (None, declared(sheet.name)):
            message = phrase("The file and its sheet name different tables. The sheet's name counts.")
            report.warn(stem, message, value=sheet.name)
        return sheet.name
    if named := next((title for title in (stem, undated) if known(title, report)), None):
        return named
    if not _DEFAULT_SHEET.fullmatch(fold(sheet.name)):
        return sheet.name
    table = known(sheet.name, report)
    if table and table != LEFT_OUT and not report.options.only and _may_hold(table, stem, sheet, report):
        message = phrase(
            "This was read as {table}, because the plant remembers the sheet '{name}' so. Many files have a sheet of "
            "that name: name each file after its table.",
            table=table,
            name=sheet.name,
        )
        report.warn(stem, message)
        report.note_title(SHEETS, undated)
        return sheet.name
    return undated


def _may_hold(table: str, stem: str, sheet: Sheet, report: Report) -> bool:
    """Whether neither the file's name nor the sheet's header speaks for another table."""
    mentioned = {name for spelling, name in TABLE_NAMES.items() if spelling in fold(clean(stem))}
    fits = {name: find_header(report.options.declared(name), sheet.rows)[0] for name in TABLES}
    return mentioned <= {table} and fits[table] == max(fits.values())


def clashes(titles: Sequence[str], report: Report) -> list[str]:
    """Those of the titles' tables that were met before."""
    return [table for title in titles if (table := known(title, report)) and table in report.sources]


def claim(name: str, source: str, report: Report, *, alone: bool) -> str | None:
    """The table that a file or sheet holds, unless it is unknown, is not asked for or was met before."""
    options, taken = report.options, report.sources
    table = declared(name := clean(name))
    if table is None and alone and options.only:
        table = options.only
    elif table is None and fold(name) in HELP_SHEETS:
        return None
    elif table is None:
        report.note_title(SHEETS, name)
        table = options.meaning(SHEETS, name)
    if table is None:
        hint = suggest(name, TABLE_NAMES)
        report.warn(source, phrase("This is not a known table and was not read.{hint}", hint=hint))
    elif table in taken:
        twice = phrase(
            "The table is there twice, as '{first}' and '{source}'. Keep one.", first=taken[table], source=source
        )
        report.give_up(table, twice)
    elif table in TABLES and options.only in (None, table):
        taken[table] = source
        return table
    return None
