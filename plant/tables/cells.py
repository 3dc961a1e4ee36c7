"""From the cells of a table to typed columns. Each distinct cell of a column is parsed once."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import compress
from numbers import Real
from typing import Any
from zoneinfo import ZoneInfo

from plant.spreadsheets.sheet import Padded, Percentage
from plant.tables.decoding import clean
from plant.tables.hours import parse_breaks, parse_clock, parse_days, show_clock
from plant.tables.in_progress import join_code, split_code
from plant.tables.mistakes import BadValue, Report
from plant.tables.numbers import AmbiguousNumber, decimal_marks, parse_number, show_number, without_dust
from plant.tables.options import DECIMAL_MARKS
from plant.tables.outlines import check_outline
from plant.tables.schema import Column, Kind, Table, fold
from plant.tables.times import AmbiguousDate, date_orders, parse_date, parse_time, parse_zone
from plant.tables.words import phrase

Cell = str | float  # a float only where a column of numbers was given one

NUMERIC = (Kind.NUMBER, Kind.WHOLE)
TEXTUAL = (Kind.CODE, Kind.TEXT, Kind.NAMES)
DATED = (Kind.TIME, Kind.DATE)
FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "да", "истина"), True),
    **dict.fromkeys(("no", "n", "false", "0", "нет", "ложь"), False),
}
_UNSTORABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


@dataclass
class Given:
    """A table as it was given: trimmed cells under declared column names, and the typed values made of them."""

    table: Table
    report: Report
    rows: Sequence[int] = ()  # the number of each row in its file
    cells: dict[str, Sequence[Cell]] = field(default_factory=dict)
    point_expected: bool = True  # as the decimal mark
    values: dict[str, list[Any]] = field(default_factory=dict)  # None for a refused cell
    spoilt: set[tuple[str, int]] = field(default_factory=set)  # the column and row of cells with nothing more to check

    def text(self, column: str, index: int) -> str:
        return as_text(self.cells[column][index]) if column in self.cells else ""

    def refuse(self, column: str, index: int, message: str) -> None:
        if (column, self.rows[index]) in self.spoilt:
            return
        self.report.refuse(
            self.table.name, message, row=self.rows[index], column=column, value=self.text(column, index)
        )

    def warn(self, column: str, index: int, message: str) -> None:
        self.report.warn(self.table.name, message, row=self.rows[index], column=column, value=self.text(column, index))

    def keep(self, stays: Sequence[bool]) -> None:
        """Drop the other rows."""
        self.rows = list(compress(self.rows, stays))
        self.cells = {name: list(compress(cells, stays)) for name, cells in self.cells.items()}
        self.values = {name: list(compress(values, stays)) for name, values in self.values.items()}

    def distinct(self, *kinds: Kind) -> set[Cell]:
        return {cell for name, cells in self.cells.items() if self.table[name].kind in kinds for cell in set(cells)}


def as_text(value: object) -> str:
    """A typed value in the words of the format."""
    match value:
        case str():
            return value
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case Padded():
            return value.shown
        case Percentage():
            return f"{show_number(_in_percent(value))}%"
        case float():
            return show_number(float(value))
        case date() | time():
            return value.isoformat()
        case list() | tuple():
            return "|".join(map(as_text, value))
        case set() | frozenset():
            return "|".join(sorted(map(as_text, value)))
    return str(value)


def _in_percent(share: float) -> float:
    return float(Decimal(repr(share)) * 100)  # 0.07 * 100 is not 7


def as_cell(value: object, column: Column) -> Cell:
    """A workbook's or a program's value as a cell. A number stays one, so no decimal mark is ever in doubt."""
    if isinstance(value, str):
        return clean(value).strip()
    if isinstance(value, Percentage) and column.unit == "%":
        return _in_percent(value)
    if isinstance(value, Padded) and column.kind not in TEXTUAL:
        value = float(value)
    if column.kind in NUMERIC and isinstance(value, float | Real | Decimal) and not isinstance(value, bool):
        return float(str(value)) if isinstance(value, int) else float(value)
    if column.kind is Kind.TIME and type(value) is date:
        return datetime.combine(value, time()).isoformat()
    if column.kind is Kind.CLOCK and (since_midnight := _on_the_clock(value)) is not None:
        return show_clock(since_midnight)
    return as_text(value)


def _on_the_clock(value: object) -> timedelta | None:
    if isinstance(value, time):
        return datetime.combine(date.min, value) - datetime.min
    if isinstance(value, date) and value.isoformat().removesuffix("T00:00:00") in ("1899-12-31", "1900-01-01"):
        return timedelta(days=1)  # a workbook keeps 24:00 as its day 1
    return value if isinstance(value, timedelta) else None


def lost_code(value: object) -> bool:
    """Whether a spreadsheet has turned a code into something from which it cannot be recovered."""
    return isinstance(value, date | time | timedelta) or (isinstance(value, float) and abs(value) >= 1e15)


def _bounded(number: float, column: Column) -> float:
    if number != number:
        raise BadValue(phrase("This is not a number. Write digits, such as 12.5."))
    if column.summed or column.kind is Kind.WHOLE or -1 < number < column.minimum == 0:
        number = without_dust(number)
    if column.positive and number <= 0:
        raise BadValue(phrase("This must be more than 0."))
    if number < column.minimum:
        raise BadValue(phrase("This must be {minimum:,.0f} or more.", minimum=column.minimum))
    if number > column.maximum:
        raise BadValue(phrase("This must be {maximum:,.0f} or less.", maximum=column.maximum))
    if column.positive and number < 1e-5:
        raise BadValue(phrase("This is too small to plan with. It must be 0.00001 or more."))
    if column.kind is Kind.NUMBER:
        return number + 0.0  # no negative zero
    if not number.is_integer():
        raise BadValue(phrase("This must be a whole number."))
    return int(number)


def _text(text: str, column: Column) -> str:
    if _UNSTORABLE.search(text):
        raise BadValue(phrase("This holds a control character. Type the value again."))
    if len(text) > column.max_length:
        raise BadValue(
            phrase("This has {count:,} characters. Shorten it to {most:,}.", count=len(text), most=column.max_length)
        )
    if column.kind is Kind.CODE and ("\n" in text or "\r" in text):
        raise BadValue(phrase("A code cannot hold a line break. Look for a stray quotation mark."))
    if column.kind is Kind.NAMES:
        return "|".join(dict.fromkeys(filter(None, map(str.strip, re.split("[|;,]", text)))))
    return check_outline(text) if column.kind is Kind.POLYGON else text


def _choice(text: str, column: Column) -> str:
    for choice, aliases in column.choices.items():
        if fold(text) in map(fold, (choice, *aliases)):
            return choice
    raise BadValue(phrase("This must be one of: {choices}.", choices=", ".join(column.choices)))


@dataclass
class Parser:
    """Reads the cells of one column. What is ambiguous is settled by that column, by the options, or by its table."""

    column: Column
    zone: ZoneInfo
    given: Given
    neighbours: Iterable[Cell]
    _convention: set[str] | None = None  # found when the first ambiguous cell asks for it

    def parse(self, cell: Cell) -> Any:
        try:
            return self._parse(cell)
        except (AmbiguousNumber, AmbiguousDate):
            if self._convention is not None:
                raise
        find, kinds = (decimal_marks, NUMERIC) if self.column.kind in NUMERIC else (date_orders, DATED)
        options = self.given.report.options
        said = DECIMAL_MARKS.get(options.decimal_mark) if self.column.kind in NUMERIC else options.date_order
        shown = find(self.neighbours)
        self._convention = {said} if said and len(shown) != 1 else shown or find(self.given.distinct(*kinds))
        return self._parse(cell)

    def _parse(self, cell: Cell) -> Any:
        column, options = self.column, self.given.report.options
        if not isinstance(cell, str):
            return _bounded(cell, column)
        if not cell:
            if column.required:
                raise BadValue(phrase("This is empty, and a value is needed."))
            return column.default
        match column.kind:
            case Kind.NUMBER | Kind.WHOLE:
                point_expected = self.given.point_expected and not options.decimal_mark
                digits = cell.removesuffix("%").rstrip() if column.unit == "%" else cell
                return _bounded(parse_number(digits, self._convention, point_expected=point_expected), column)
            case Kind.TIME:
                return parse_time(cell, self.zone, self._convention, options.clock_change)
            case Kind.DATE:
                return parse_date(cell, self._convention)
            case Kind.CLOCK:
                return parse_clock(cell)
            case Kind.DAYS:
                return parse_days(_text(cell, column))
            case Kind.BREAKS:
                return _text(parse_breaks(cell), column)
            case Kind.FLAG:
                if cell.casefold() not in FLAGS:
                    raise BadValue(phrase("This must be yes or no."))
                return FLAGS[cell.casefold()]
            case Kind.CHOICE:
                return _choice(cell, column)
            case Kind.ZONE:
                return parse_zone(cell)
        return _text(cell, column)


def parse_typed(value: object, column: Column) -> Any:
    """A number that stands alone, as one that is typed into a form does. Raises `BadValue`."""
    return Parser(column, ZoneInfo("UTC"), Given(Table("", "", ()), Report()), ()).parse(as_cell(value, column))


def _is_plain_text(cells: Sequence[Any], column: Column) -> bool:
    """Whether a whole column can stand as it is, which spares a call for each of many codes."""
    return (
        column.kind in (Kind.CODE, Kind.TEXT)
        and (column.default == "" or all(cells))
        and max(map(len, cells), default=0) <= column.max_length
        and "".join(cells).isprintable()
    )


def parse_column(given: Given, column: Column, zone: ZoneInfo) -> list[Any]:
    values = _parse_cells(given, column, zone)
    return [join_code(*split_code(code)) for code in values] if column.takes_step else values  # P#0010 is P#10


def _parse_cells(given: Given, column: Column, zone: ZoneInfo) -> list[Any]:
    cells = given.cells.get(column.name)
    if cells is None:
        return [column.default] * len(given.rows)
    if _is_plain_text(cells, column):
        return list(cells)
    values: dict[Cell, Any] = dict.fromkeys(cells)
    parser, problems = Parser(column, zone, given, values), {}
    for cell in values:
        try:
            values[cell] = parser.parse(cell)
        except BadValue as problem:
            problems[cell] = str(problem)
    if problems:
        for index, cell in enumerate(cells):
            if cell in problems:
                given.refuse(column.name, index, problems[cell])
    return list(map(values.__getitem__, cells))
