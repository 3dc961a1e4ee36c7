"""The one writer of CSV files and workbooks. Text that looks like a formula stays text in a spreadsheet."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import IO, Any

from plant.tables.cells import as_text
from plant.tables.dataset import Dataset
from plant.tables.declarations import TABLES
from plant.tables.staging import staged
from plant.tables.words import local_number, phrase

SHEET_ROWS, CELL_LENGTH = 1_048_576, 32_767  # what the xlsx format holds
MEASURED_ROWS, WIDEST = 1000, 80  # for a column's width in characters
_FORMULA = re.compile(r"'*[=+\-@]|[\t\r]")

Rows = Iterable[Sequence[Any]]


def guard(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run. The reader takes it off again."""
    return f"'{text}" if _FORMULA.match(text) else text


def write_csv(file: IO[str], header: Sequence[str], rows: Rows, *, exact: bool = False) -> None:
    """Write to a file opened with `newline=""`. With `exact`, for programs to read, cells are written as they are."""
    writer = csv.writer(file)
    writer.writerow(header)
    if not exact:
        rows = ([guard(cell) if isinstance(cell, str) else as_text(cell) for cell in row] for row in rows)
    writer.writerows(rows)


def csv_for_spreadsheet(header: Sequence[str], rows: Rows) -> bytes:
    """A file that opens with a double click in an Excel of the reader's language.

    Where the decimal mark is a comma, Excel splits at semicolons, and takes 1.5 for the first of May.
    """
    text = io.StringIO(newline="")
    if local_number(".") == ".":
        write_csv(text, header, rows)
    else:
        writer = csv.writer(text, delimiter=";")
        writer.writerow(header)
        writer.writerows(map(_with_decimal_comma, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _with_decimal_comma(cell: object) -> str:
    if not isinstance(cell, float):
        return guard(cell) if isinstance(cell, str) else as_text(cell)
    whole, _, decimals = as_text(cell).partition(".")
    # An import could not tell 1,234 from a thousand and more. 1,2340 has one reading.
    return f"{whole},{decimals}{'0' * (len(decimals) == 3 and decimals.isdecimal())}" if decimals else whole


def write_workbook(
    file: str | Path | IO[bytes], sheets: Mapping[str, tuple[Sequence[str], Rows]], *, filters: bool = False
) -> None:
    """Write a sheet for each header and its rows. Raises ValueError for what a workbook cannot hold.

    A time without a zone becomes a date cell. One with a zone is text, since a date cell cannot hold its offset.
    """
    import xlsxwriter  # here, because planning from files never needs it

    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        bold, text = workbook.add_format({"bold": True}), workbook.add_format({"num_format": "@"})
        moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        for name, (header, rows) in sheets.items():
            widths, number = [len(title) + 2 for title in header], 0
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for position, title in enumerate(header):
                sheet.write_string(0, position, title, bold)
            for number, row in enumerate(rows, 1):
                if number >= SHEET_ROWS:
                    raise ValueError(
                        phrase("The table {name} has more rows than a sheet holds. Write CSV files instead.", name=name)
                    )
                for position, cell in enumerate(row):
                    if number <= MEASURED_ROWS:
                        widths[position] = max(widths[position], len(as_text(cell)))
                    if isinstance(cell, datetime) and cell.tzinfo is None:
                        sheet.write_datetime(number, position, cell, moment)
                    elif _survives_as_number(cell):
                        sheet.write_number(number, position, cell)
                    elif len(content := as_text(cell)) > CELL_LENGTH:
                        raise ValueError(
                            phrase(
                                "Row {row} of {name} has too long a cell. Write CSV files instead.",
                                row=number + 1,
                                name=name,
                            )
                        )
                    elif content.startswith("<r>") and content.endswith("</r>"):
                        # XlsxWriter would take this for markup of its own and leave it unescaped.
                        sheet.write_rich_string(number, position, content[:1], content[1:2], content[2:], text)
                    elif content:
                        sheet.write_string(number, position, content, text)
            for position, width in enumerate(widths):
                sheet.set_column(position, position, min(max(width + 2, 10), WIDEST))
            if filters:
                sheet.autofilter(0, 0, number, len(header) - 1)


def _survives_as_number(cell: object) -> bool:
    """A workbook keeps sixteen digits. The rare number that needs more is written as text."""
    return isinstance(cell, int | float) and not isinstance(cell, bool) and float(f"{cell:.16G}") - cell == 0


def _rows(dataset: Dataset, table: str) -> Iterator[list[Any]]:
    zone = dataset.zone
    for row in zip(*dataset.columns(table).values(), strict=True):
        yield [cell.astimezone(zone) if isinstance(cell, datetime) else cell for cell in row]


def write_dataset(dataset: Dataset, path: str | Path, *, spreadsheet: bool = False) -> None:
    """Write every table, to a .zip, an .xlsx or else a folder. Reading it back gives an equal dataset.

    With `spreadsheet`, CSV files are as `csv_for_spreadsheet` writes them.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix in (".xls", ".xlsm", ".xlsb", ".ods", ".csv"):
        raise ValueError(
            phrase("A plant cannot be written as {suffix}. Name a folder, a .zip or an .xlsx.", suffix=suffix)
        )
    tables = {name: (table.names, _rows(dataset, name)) for name, table in TABLES.items()}
    with staged(path.parent if suffix in (".zip", ".xlsx") else path, last="settings.csv") as scratch:
        if suffix == ".xlsx":
            write_workbook(scratch / path.name, tables)
        elif suffix == ".zip":
            with zipfile.ZipFile(scratch / path.name, "w", zipfile.ZIP_DEFLATED) as archive:
                for name, (header, rows) in tables.items():
                    _write_table(archive.open(f"{name}.csv", "w"), header, rows, spreadsheet)
        else:
            for name, (header, rows) in tables.items():
                _write_table((scratch / f"{name}.csv").open("wb"), header, rows, spreadsheet)


def _write_table(file: IO[bytes], header: Sequence[str], rows: Rows, spreadsheet: bool) -> None:
    if spreadsheet:
        with file:
            file.write(csv_for_spreadsheet(header, rows))
        return
    # Excel takes a file without a byte-order mark for a legacy code page.
    with io.TextIOWrapper(file, encoding="utf-8-sig", newline="") as text:
        write_csv(text, header, rows)
