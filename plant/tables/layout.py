"""What the layout of a sheet means for its table: merged cells, and what is hidden."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

from plant.spreadsheets.sheet import Sheet
from plant.tables.cells import Given
from plant.tables.words import phrase

SHOWN_ROWS = 10


def spread_merged(given: Given, sheet: Sheet, positions: Mapping[str, int]) -> list[Sequence[Any]]:
    """The table's rows, in which each cell of a merged area has the area's value.

    A row that has nothing of its own only makes the one above it taller, and is dropped.
    """
    rows, first = sheet.rows, given.rows[0] - 1
    areas = [(corner, end) for corner, end in sheet.merged if first <= corner[0] < len(rows)]
    covered = {row for (top, _), (bottom, _) in areas for row in range(top + 1, min(bottom + 1, len(rows)))}
    has_own = (
        row - 1 not in covered or any(rows[row - 1][at] != "" for at in positions.values()) for row in given.rows
    )
    given.rows = list(compress(given.rows, has_own))
    for (top, left), (bottom, right) in areas:
        names = [name for name, at in positions.items() if left <= at <= right]
        numbers = _within(given.rows, range(top, bottom + 1))
        if not names or not numbers:
            continue
        for number in numbers:
            for name in names:
                rows[number - 1][positions[name]] = rows[top][left]
        if len(names) > 1:
            message = phrase("This cell is merged over {columns}. Each has its value.", columns=", ".join(names))
            given.report.warn(given.table.name, message, row=top + 1, column=names[0])
        elif names == ["quantity"] and len(numbers) > 1:
            message = phrase("This cell is merged over several rows. Each has the whole quantity.")
            given.report.warn(given.table.name, message, row=top + 1, column="quantity")
    return [rows[number - 1] for number in given.rows]


def warn_of_hidden(given: Given, sheet: Sheet, positions: Mapping[str, int]) -> None:
    name, report = given.table.name, given.report
    if sheet.hidden:
        report.warn(
            name, phrase("The sheet '{name}' is hidden, and was read. Delete it if it is old.", name=sheet.name)
        )
    if numbers := sorted(number for rows in sheet.hidden_rows for number in _within(given.rows, rows)):
        message = phrase(
            "Rows that are hidden or filtered out were read too: {rows} ({count:,} in all). Delete those that are "
            "not wanted.",
            rows=", ".join(map(str, numbers[:SHOWN_ROWS])) + "…" * (len(numbers) > SHOWN_ROWS),
            count=len(numbers),
        )
        report.warn(name, message)
    for column, at in positions.items():
        if any(at in columns for columns in sheet.hidden_columns):
            report.warn(name, phrase("This column is hidden, and was read."), column=column)
    if not sheet.inspected:
        message = phrase(
            "In this kind of workbook, errors, merged cells, percentages and hidden rows cannot be told. If it has "
            "any, save it as .xlsx."
        )
        report.warn(name, message)


def _within(numbers: Sequence[int], rows: range) -> Sequence[int]:
    """The numbers, which count from 1, of those of the table's rows that lie in a range from 0."""
    return numbers[bisect_left(numbers, rows.start + 1) : bisect_left(numbers, rows.stop + 1)]
