"""The cells of xlsx, xls and ods workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from plant.tables.mistakes import BadValue

MAX_UNPACKED_BYTES = 1 << 30
MAX_SHEET_CELLS = 50_000_000
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)  # what a damaged archive raises
_LAST_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_BROKEN_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?:[^>]* t="e"[^>]*>|(?![^>]* t="str")[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


def check_unpacked_size(archive: zipfile.ZipFile) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise BadValue(f"This unpacks to {size >> 20:,} MB, and at most {MAX_UNPACKED_BYTES >> 20:,} MB are read.")


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _xlsx_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    links = {
        link.get("Id"): link.get("Target", "") for link in ElementTree.XML(archive.read("xl/_rels/workbook.xml.rels"))
    }
    for sheet in ElementTree.XML(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((links[value] for key, value in sheet.items() if key.endswith("}id")), "")
        yield sheet.get("name", ""), archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _broken_cells(data: bytes) -> dict[str, list[tuple[int, int]]]:
    """Per sheet of an xlsx file, the row and column of each formula that failed or was never worked out.

    Calamine gives these as empty, which would pass for a default. It also lays a sheet out in full, so one stray cell
    far from the table would exhaust the memory; such a sheet is refused here.
    """
    if not data.startswith(b"PK"):
        return {}
    broken = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(archive)
        for name, xml in _xlsx_sheets(archive):
            if cells := _LAST_CELL.findall(xml):
                columns = max(map(_column_index, {letters for letters, _ in cells})) + 1
                rows = max(int(row) for _, row in cells)
                if rows * columns > MAX_SHEET_CELLS:
                    raise BadValue(f"Sheet '{name}' spans {rows:,} rows and {columns:,} columns. Clear stray cells.")
            if b't="e"' in xml or b"<f" in xml:
                broken[name] = [(int(row) - 1, _column_index(letters)) for letters, row in _BROKEN_CELL.findall(xml)]
    return broken


class FailedFormula:
    """Stands in a cell whose formula has no result."""

    def __str__(self) -> str:
        return "#ERROR"


def read_sheets(data: bytes) -> Iterator[tuple[str, list[Sequence[Any]]]]:
    """Each sheet's name and rows, from cell A1 on."""
    try:
        broken = _broken_cells(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            rows: list[Any] = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for row, column in broken.get(name, ()):
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = FailedFormula()
            yield name, rows
    except BaseException as error:
        # A panic in Calamine's Rust code arrives as a class that cannot be imported and is no Exception.
        damage = (CalamineError, *ZIP_ERRORS, KeyError, OSError, OverflowError, ElementTree.ParseError)
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise BadValue(f"The workbook is damaged or has a password ({error}). Save it again as .xlsx.") from error


def only_sheet(data: bytes) -> list[Sequence[Any]]:
    filled = [rows for _, rows in read_sheets(data) if rows]
    if len(filled) > 1:
        raise BadValue("A workbook that is named after a table must hold one sheet. Remove the others.")
    return filled[0] if filled else []
