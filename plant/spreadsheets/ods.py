"""The marks of an ods file, in which each cell also holds the text that it shows."""

import re
from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from plant.spreadsheets.marks import PERCENT, Marks

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_ERROR = re.compile(r"#\S+[!?]|#N/A|#Н/Д|Err:\d+")
_DIGITS_AND_SIGNS = re.compile(r"(?:[^\W\d]+-?)?\d+(?:-\d+)*")


def read_marks(archive: ZipFile) -> dict[str, Marks]:
    found, marks, row, column = {}, Marks(), 0, 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            rows = _span(element, "rows-repeated", row)
            if _is_hidden(element):
                marks.hidden_rows.append(rows)
            for columns, cell in _cells(element):
                _mark(marks, cell, rows, columns)
            row = rows.stop
            element.clear()
        elif element.tag == f"{_TABLE}table-column":
            columns = _span(element, "columns-repeated", column)
            if _is_hidden(element):
                marks.hidden_columns.append(columns)
            column = columns.stop
        elif element.tag == f"{_TABLE}table":
            found[element.get(f"{_TABLE}name", "")] = marks
            marks, row, column = Marks(), 0, 0
    return found


def _span(element: Element, what: str, start: int) -> range:
    return range(start, start + int(element.get(f"{_TABLE}number-{what}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _cells(row: Element) -> Iterator[tuple[range, Element]]:
    columns = range(0)
    for cell in row:
        yield (columns := _span(cell, "columns-repeated", columns.stop)), cell


def _mark(marks: Marks, cell: Element, rows: range, columns: range) -> None:
    kind, paragraph = cell.get(f"{_OFFICE}value-type"), cell.find(f"{_TEXT}p")
    shown = "" if paragraph is None else "".join(paragraph.itertext())
    is_formula = f"{_TABLE}formula" in cell.attrib
    if "error" in (kind, cell.get(f"{_LIBREOFFICE}value-type")) or (is_formula and _ERROR.fullmatch(shown)):
        marks.failed += product(rows, columns)
    elif is_formula and paragraph is None and cell.get(f"{_OFFICE}value", "0") == "0" and kind in (None, "float"):
        marks.pending += product(rows, columns)
    elif kind == "percentage" or (kind == "float" and _is_padded(shown, cell.get(f"{_OFFICE}value", ""))):
        number_format = PERCENT if kind == "percentage" else re.sub(r"\D", r"\\\g<0>", re.sub(r"\d", "0", shown))
        marks.formats |= dict.fromkeys(product(rows, columns), number_format)
    if f"{_TABLE}number-rows-spanned" in cell.attrib or f"{_TABLE}number-columns-spanned" in cell.attrib:
        for row, column in product(rows, columns):
            last = _span(cell, "rows-spanned", row)[-1], _span(cell, "columns-spanned", column)[-1]
            marks.merged.append(((row, column), last))


def _is_padded(shown: str, value: str) -> bool:
    return shown != value and sum(map(str.isdecimal, shown)) > 1 and bool(_DIGITS_AND_SIGNS.fullmatch(shown))
