"""Using the good rows of tables that have bad ones. Each row that is left out is listed once, with its cause."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import astuple, fields, replace
from typing import IO, Any, TypeVar

from plant.tables import checks
from plant.tables.cells import Given
from plant.tables.in_progress import split_code
from plant.tables.mistakes import Mistake, Report
from plant.tables.words import phrase
from plant.tables.writing import write_csv

MISTAKE_COLUMNS = tuple(field.name for field in fields(Mistake))
SKIPPED_FILE = "skipped.csv"
MAX_ROUNDS = 30  # a check that names only its first find could otherwise take a round for each row
RECIPES = ("bom", "routings")

Tables = Mapping[str, Given]
Causes = dict[tuple[str, int], Mistake]  # by table and row
AnyMistake = TypeVar("AnyMistake", bound=Mistake)


def write_mistakes(file: IO[str], mistakes: Iterable[Mistake]) -> None:
    write_csv(file, MISTAKE_COLUMNS, map(astuple, mistakes))


def check_skipping(tables: Tables, settings: Mapping[str, Any], report: Report) -> None:
    """Check, and drop the rows with mistakes until none is left.

    Nothing is parsed again, so no dropped row changes how another is read or numbered. A mistake that is not of a
    file's row stays in the report, and then so do all the others.
    """
    of_reading, skipped = list(report.warnings), Causes()
    for _ in range(MAX_ROUNDS):
        report.warnings = list(of_reading)
        checks.check(tables, settings)
        if not report.mistakes:
            report.skipped = [skipped[place] for place in sorted(skipped)]
            return
        rows = {name: {row for row in given.rows if row > 0} for name, given in tables.items()}
        if any(one.row not in rows.get(one.table, ()) for one in report.mistakes):
            break
        causes = _by_row(report.mistakes)
        _add_dependants(causes, tables)
        _drop(causes, tables)
        skipped |= causes
        report.mistakes = []
    else:
        checks.check(tables, settings)
    report.skipped = [skipped[place] for place in sorted(skipped)]
    if report.mistakes:
        report.mistakes += report.skipped


def _by_row(mistakes: Iterable[Mistake]) -> Causes:
    causes = Causes()
    for one in mistakes:
        first = causes.setdefault(place := (one.table, one.row or 0), one)
        if first is not one:
            causes[place] = in_one(first, one)
    return causes


def in_one(first: AnyMistake, other: Mistake) -> AnyMistake:
    """Two mistakes of one row."""
    return replace(first, message=f"{first.message} {other.column}: {other.message}")


def rests_on(table: str, row: int) -> str:
    return phrase("This rests on row {row} of {table}, which was skipped.", row=row, table=table)


def _add_dependants(causes: Causes, tables: Tables) -> None:
    """Rows that name a skipped code, and the rest of a product's bill and routing, which hold only as a whole."""
    count = -1
    while count < (count := len(causes)):
        for given in tables.values():
            for column in given.table.columns:
                if target := tables.get(column.references):
                    lost = _skipped_values(target, "code", causes)
                    kept = (code for row, code in _numbered(target, "code") if (target.table.name, row) not in causes)
                    for code in kept if lost else ():  # of two rows with one code, the first stays
                        lost.pop(code, None)
                    _follow(given, column.name, lost, causes)
        broken = {
            code: row for name in RECIPES for code, row in _skipped_values(tables[name], "product", causes).items()
        }
        for name in RECIPES:
            _follow(tables[name], "product", broken, causes)


def _numbered(given: Given, column: str) -> Iterable[tuple[int, Any]]:
    return zip(given.rows, given.values[column], strict=True)


def _skipped_values(given: Given, column: str, causes: Causes) -> dict[str, tuple[str, int]]:
    places = (((given.table.name, row), value) for row, value in _numbered(given, column))
    return {value: place for place, value in places if value and place in causes}


def _follow(given: Given, column: str, lost: Mapping[str, tuple[str, int]], causes: Causes) -> None:
    name, takes_step = given.table.name, given.table[column].takes_step
    for row, cell in _numbered(given, column) if lost else ():
        code = split_code(cell)[0] if takes_step else cell
        if code in lost and row > 0 and (name, row) not in causes:
            causes[name, row] = Mistake(name, row, column, cell, rests_on(*lost[code]))


def _drop(causes: Causes, tables: Tables) -> None:
    rows = defaultdict[str, set[int]](set)
    for table, row in causes:
        rows[table].add(row)
    for table, dropped in rows.items():
        given = tables[table]
        given.keep([row not in dropped for row in given.rows])
