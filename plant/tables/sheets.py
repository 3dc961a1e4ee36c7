"""From a file's text or a workbook's sheet to the cells of a table: separator, header and ragged rows."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import compress, islice
from operator import itemgetter
from typing import Any

from plant.spreadsheets.sheet import FailedFormula, PendingFormula, Sheet
from plant.tables import layout
from plant.tables.cells import TEXTUAL, Given, as_cell, as_text, lost_code
from plant.tables.declarations import TABLES
from plant.tables.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, OUTLINE_LENGTH
from plant.tables.mistakes import Report
from plant.tables.options import LEFT_OUT
from plant.tables.schema import Kind, Table, fold, spellings_of, suggest
from plant.tables.words import phrase

HEADER_WITHIN = 50  # rows
TITLE_ROWS = 10  # among which the fullest is taken for a header that has no known name
SEPARATORS = ",;\t|"
_GUARD = re.compile(r"^'(?='*[=+\-@])")  # what `writing.guard` adds
_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#Н/Д", "#ССЫЛКА!", "#ЗНАЧ!", "#ИМЯ?", "#ДЕЛ/0!"}

csv.field_size_limit(max(csv.field_size_limit(), 2 * OUTLINE_LENGTH))

Row = Sequence[Any]


def find_header(table: Table, rows: Iterable[Row]) -> tuple[int, int]:
    """Among the first rows: the most column names that one holds, and that row's index."""
    known = [
        len({table.spellings.get(fold(as_text(cell)[:100])) for cell in row[:1000]} - {None})
        for row in islice(rows, HEADER_WITHIN)
    ]
    # A later row wins only if the earlier ones are too poor to be a header, so no data is dropped as a title.
    needed = max(2, sum(column.required for column in table.columns))
    best = next((count for count in known if count >= needed), max(known, default=0))
    return best, known.index(best) if known else 0


def _separator(table: Table, text: str) -> str:
    def names_found(separator: str) -> tuple[int, int]:
        known = find_header(table, csv.reader(head, delimiter=separator, skipinitialspace=True))[0]
        return known, 0 if known else sum(separator in line for line in head)

    head = text[:100_000].splitlines()[:HEADER_WITHIN]
    return max(SEPARATORS, key=names_found)


def name_columns(table: Table, header: Iterable[object], report: Report, row: int | None = None) -> dict[str, int]:
    """The position of each declared column in a header."""
    positions: dict[str, int] = {}
    unknown = []
    for position, title in enumerate(as_text(cell).strip() for cell in header):
        name = table.spellings.get(fold(title))
        if table.name in TABLES and fold(title) not in TABLES[table.name].spellings:  # a plan's files are no tables
            report.note_title(table.name, title)
        if not name and report.options.meaning(table.name, title) != LEFT_OUT:
            name = spellings_of(table.unplanned).get(fold(title))
        if name in positions:
            report.refuse(
                table.name, phrase("This column is there twice. Keep one."), row=row, column=name, value=title
            )
        elif name:
            positions[name] = position
        elif title and report.options.meaning(table.name, title) != LEFT_OUT:
            unknown.append(title)
    absent = {spelling: name for spelling, name in table.spellings.items() if name not in positions}
    for title in unknown:
        report.warn(
            table.name,
            phrase("This column is unknown and was not read.{hint}", hint=suggest(title, absent)),
            column=title,
        )
    in_degrees = ("x", "y") if "lat" in positions or "lon" in positions else ()
    implied = [column.stands_for for column in table.shorthands if column.name in positions]
    # Stored rows can give what the file lacks, unless a title that is not understood may be meant for it.
    may_keep = report.options.keep and table.row_key == ("code",) and "code" in positions and not unknown
    for column in () if may_keep else table.columns:
        if column.required and column.name not in (*positions, *in_degrees, *implied):
            likely = [title for title in unknown if f"'{column.name}'" in suggest(title, absent)]
            remedy = (
                phrase("Rename '{title}' if it is this one.", title=likely[0])
                if likely
                else phrase("Add it to the header.")
            )
            report.refuse(
                table.name, phrase("This column is missing. {remedy}", remedy=remedy), row=row, column=column.name
            )
    return positions


def _even_out(given: Given, header: Row, body: list[Row], positions: dict[str, int]) -> list[Row]:
    """Rows at least as long as the header. A longer row may have its cells shifted, so it is refused."""
    name, report = given.table.name, given.report
    width = max(position for position, title in enumerate(header) if title.strip()) + 1
    lengths = set(map(len, body))
    if lengths == {width}:
        return body
    usual = len(header) if len(lengths) > 1 else max(lengths)  # every row may end in a separator
    last_read = max(positions.values())
    for index, (number, row) in enumerate(zip(given.rows, body, strict=True)):
        if len(row) > usual or "".join(row[width:]).strip():
            message = phrase(
                "The row has {count} cells, and the header names {width}. Put quotation marks around a value that "
                "holds the separator, or name the column.",
                count=len(row),
                width=width,
            )
            report.refuse(name, message, row=number, value=" | ".join(row))
        elif len(row) <= last_read:
            message = phrase(
                "The row has {count} cells, and the header names {width}. The rest were taken as empty.",
                count=len(row),
                width=width,
            )
            report.warn(name, message, row=number)
            body[index] = (*row, *[""] * (width - len(row)))
    return body


def _split(given: Given, rows: list[Row], filled: list[bool], first: int) -> tuple[Row, list[Row], dict[str, int]]:
    """The header, the filled rows below it, and where each column stands. Without a header there are no rows."""
    table, report = given.table, given.report
    if not any(filled):
        return (), [], {}
    top = filled.index(True)
    known, at = find_header(table, islice(rows, top, None))
    if not known:
        head = [list(filter(None, (as_text(cell).strip() for cell in row))) for row in rows[top : top + TITLE_ROWS]]
        for title in max(head, key=len):
            report.note_title(table.name, title)
        message = phrase(
            "No header was found. Begin with a row that names the columns: {columns}.", columns=", ".join(table.names)
        )
        report.give_up(table.name, message, row=first + top, value=" | ".join(map(as_text, rows[top])))
        return (), [], {}
    at += top
    for index in range(top, at):
        if sum(bool(as_text(cell).strip()) for cell in rows[index]) >= max(known, 2):
            report.warn(table.name, phrase("This row stands above the header and was not read."), row=first + index)
    body = list(compress(rows[at + 1 :], filled[at + 1 :]))
    if len(rows[at]) > MAX_COLUMNS:
        report.give_up(
            table.name, phrase("A table may have at most {most:,} columns.", most=MAX_COLUMNS), row=first + at
        )
        return (), [], {}
    if not report.admit(table.name, len(body), len(body) * len(rows[at])):
        return (), [], {}
    given.rows = list(compress(range(first + at + 1, first + len(rows)), filled[at + 1 :]))
    return rows[at], body, name_columns(table, rows[at], report, first + at) if body else {}


def _warn_of_unnamed(given: Given, header: Row, body: list[Row]) -> None:
    for position, title in enumerate(header):
        if title == "" and any(as_text(row[position]).strip() for row in body if position < len(row)):
            given.report.warn(
                given.table.name, phrase("Column {number} has no name and was not read.", number=position + 1)
            )


def _records(text: str, separator: str) -> tuple[list[Row], csv.Error | None]:
    """The rows, as far as they can be read. They are tuples, which the garbage collector soon stops walking."""
    rows: list[Row] = []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        rows.extend(map(tuple, reader))
    except csv.Error as error:
        return rows, error
    return rows, None


def from_text(table: Table, text: str, report: Report) -> Given:
    declared = re.match(r'"?sep=([^"\r\n ])"?[,;\t]*(?:\r\n?|\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(table, text)
    given, first = Given(table, report, point_expected=separator == ","), 2 if declared else 1
    lines, separators = max(text.count("\n"), text.count("\r")), text.count(separator)
    if lines > MAX_ROWS + HEADER_WITHIN or separators > MAX_CELLS:  # too much even to split
        report.admit(table.name, lines, separators)
        return given
    rows, error = _records(text, separator)
    if error:  # Spaces after a closing quotation mark are harmless, but they stop the strict reader.
        rows, error = _records(re.sub(rf'" +(?={re.escape(separator)}|\r|\n|\Z)', '"', text), separator)
    if error:
        message = phrase(
            'The row cannot be split into cells ({cause}). Close each quotation mark; write one within as "".',
            cause=error,
        )
        report.give_up(table.name, message, row=first + len(rows))
        return given
    header, body, positions = _split(given, rows, list(map(bool, map(str.strip, map("".join, rows)))), first)
    if not positions:
        return given
    body = _even_out(given, header, body, positions)
    _warn_of_unnamed(given, header, body)
    for name, position in positions.items():
        cells = list(map(str.strip, map(itemgetter(position), body)))
        given.cells[name] = [_GUARD.sub("", cell) for cell in cells] if "'" in text else cells
        if "#" in text:
            _warn_of_errors(given, name)
    return given


def _warn_of_errors(given: Given, name: str) -> None:
    """As text, an error of the spreadsheet that saved the file would pass for a name or a class."""
    if given.table[name].kind in TEXTUAL and _ERRORS.intersection(cells := given.cells[name]):
        for index in (index for index, cell in enumerate(cells) if cell in _ERRORS):
            given.warn(name, index, phrase("This looks like a formula's error, and was read as text."))


def from_sheet(table: Table, sheet: Sheet, report: Report) -> Given:
    given = Given(table, report)
    filled = [any(cell.strip() if isinstance(cell, str) else True for cell in row) for row in sheet.rows]
    header, body, positions = _split(given, list(sheet.rows), filled, 1)
    if not positions:
        return given
    _warn_of_unnamed(given, header, body)
    if sheet.merged:
        body = layout.spread_merged(given, sheet, positions)
    layout.warn_of_hidden(given, sheet, positions)
    for name, position in positions.items():
        fill(given, name, [row[position] for row in body])
    return given


def fill(given: Given, name: str, values: Sequence[object]) -> None:
    """Give a table a column of values that may be typed."""
    column = given.table[name]
    given.cells[name] = [as_cell(value, column) for value in values]
    if (given.table.name, name) == ("settings", "value"):  # as text, the number 1.234 would have two readings
        cells = zip(values, given.cells[name], strict=True)
        given.cells[name] = [value if isinstance(value, float) else cell for value, cell in cells]
    for index, value in enumerate(values):
        if isinstance(value, FailedFormula):
            given.refuse(name, index, _without_result(value))
            given.spoilt.add((name, given.rows[index]))
        elif column.kind is Kind.CODE and not isinstance(value, str) and lost_code(value):
            given.refuse(name, index, phrase("This code became a date or a rounded number. Format the column as text."))


def _without_result(formula: FailedFormula) -> str:
    if isinstance(formula, PendingFormula):
        return phrase(
            "The formula in this cell was never worked out. Recalculate the workbook in a spreadsheet and save it, "
            "or type the value."
        )
    return phrase("The formula in this cell has no result. Mend it, or type the value.")
