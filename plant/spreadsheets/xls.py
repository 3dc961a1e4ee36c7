"""The marks of an xls file."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from plant.spreadsheets.marks import Marks, Placeholders, changes_meaning
from plant.spreadsheets.sheet import Place

# Records of [MS-XLS]. Only a program that can calculate writes RecalcId.
_FORMULA, _EOF, _BOUND_SHEET, _RECALC_ID, _BOF = 0x06, 0x0A, 0x85, 0x1C1, 0x809


def read_marks(data: bytes) -> dict[str, Marks]:
    lenient: dict[str, Any] = {"logfile": io.StringIO(), "ignore_workbook_corruption": True}  # as 1C's files need
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, **lenient)
    codes = (getattr(book.format_map.get(style.format_key), "format_str", None) or "" for style in book.xf_list)
    formats = {style: code for style, code in enumerate(codes) if changes_meaning(code)}
    found = {sheet.name: _marks(sheet, formats) for sheet in book.sheets()}
    if stream := CompDoc(data, **lenient).get_named_stream("Workbook"):
        for marks, pending in zip(found.values(), _pending(stream), strict=False):
            marks.pending = pending
    return found


def _marks(sheet: Any, formats: dict[int, str]) -> Marks:
    marks = Marks(
        hidden_rows=[range(at, at + 1) for at, row in sheet.rowinfo_map.items() if row.hidden],
        hidden_columns=[range(at, at + 1) for at, column in sheet.colinfo_map.items() if column.hidden],
        merged=[((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in sheet.merged_cells],
    )
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                marks.failed.append((row, column))
            elif kind == xlrd.XL_CELL_NUMBER and (code := formats.get(sheet.cell_xf_index(row, column))):
                marks.formats[row, column] = code
    return marks


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins here, with any charts within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + size]
        at, depth = at + 4 + size, depth + (kind == _BOF) - (kind == _EOF)
        if not depth:
            return


def _pending(stream: bytes) -> Iterator[list[Place]]:
    """For each worksheet, the formulas that were never worked out. xlrd does not tell a formula from a value."""
    head = list(_records(stream, 0))
    if any(kind == _RECALC_ID for kind, _ in head):
        return
    for start in (int.from_bytes(body[:4], "little") for kind, body in head if kind == _BOUND_SHEET and not body[5]):
        placeholders = Placeholders()
        for kind, body in _records(stream, start):
            if kind == _FORMULA:
                result = body[6:14]
                is_empty_text = result[0] == 3 and result.endswith(b"\xff\xff")
                placeholders.note(struct.unpack_from("<HH", body), is_blank=is_empty_text or not any(result))
        yield placeholders.places()
