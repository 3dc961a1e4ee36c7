"""What is wrong with the input, gathered so that one report names all of it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from plant.tables import limits
from plant.tables.options import TITLE_LENGTH, ReadOptions
from plant.tables.schema import fold
from plant.tables.words import fill, ngettext, phrase

SHOWN_PER_COLUMN = 20
SHOWN_VALUE_LENGTH = 80
MAX_TITLES = 300


class BadValue(Exception):
    """A cell cannot be read. The text says why and what to do; the caller knows where."""


@dataclass(frozen=True)
class Mistake:
    table: str  # or the file, where no table can be named
    row: int | None  # as a spreadsheet numbers it
    column: str
    value: str
    message: str

    def __str__(self) -> str:
        value = self.value if len(self.value) <= SHOWN_VALUE_LENGTH else self.value[:SHOWN_VALUE_LENGTH] + "..."
        parts = (
            self.table,
            self.row and phrase("row {row}", row=self.row),
            self.column and phrase("column {column}", column=self.column),
            value and phrase("value '{value}'", value=value),
        )
        line = f"{', '.join(part for part in parts if part)}: {self.message}"
        # Cells may hold line breaks and terminal escapes.
        return "".join(sign if sign.isprintable() or sign == "\u00a0" else repr(sign)[1:-1] for sign in line)


class Refused(Exception):
    """The input has mistakes. `mistakes` holds every one; the text shows the first few of each column."""

    def __init__(self, mistakes: Iterable[Mistake], warnings: Iterable[str] = ()) -> None:
        self.mistakes = tuple(mistakes)
        self.warnings = tuple(warnings)
        super().__init__(self.mistakes, self.warnings)

    def __str__(self) -> str:
        count = len(self.mistakes)
        head = ngettext("The input has {count:,} mistake:", "The input has {count:,} mistakes:", count)
        lines = [fill(head, count=count), *abridge(self.mistakes)]
        return "\n  ".join(lines)


def abridge(mistakes: Iterable[Mistake]) -> list[str]:
    """A line for each mistake, capped by column, so that one bad column hides no other."""
    seen: Counter[tuple[str, str]] = Counter()
    lines = []
    for mistake in mistakes:
        seen[mistake.table, mistake.column] += 1
        if seen[mistake.table, mistake.column] <= SHOWN_PER_COLUMN:
            lines.append(str(mistake))
    for (table, column), count in seen.items():
        if count > SHOWN_PER_COLUMN:
            lines.append(
                str(Mistake(table, None, column, "", phrase("And {count:,} more.", count=count - SHOWN_PER_COLUMN)))
            )
    return lines


@dataclass
class Report:
    mistakes: list[Mistake] = field(default_factory=list)
    warnings: list[Mistake] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)  # tables that failed as a whole: nothing is checked against them
    cells: int = 0  # taken in so far
    options: ReadOptions = field(default_factory=ReadOptions)
    sources: dict[str, str] = field(default_factory=dict)  # the sheet or file that holds each table
    titles: list[tuple[str, str]] = field(default_factory=list)  # that no declaration knows, each after its table
    skipped: list[Mistake] = field(default_factory=list)
    kept: dict[str, set[tuple[Any, ...]]] = field(default_factory=dict)  # keys of stored rows that the files lack

    def note_title(self, table: str, title: str) -> None:
        """Keep a title that an alias can give a meaning."""
        fits = fold(title) and len(title) <= TITLE_LENGTH and title.isprintable()
        if fits and len(self.titles) < MAX_TITLES and (table, title) not in self.titles:
            self.titles.append((table, title))

    def refuse(self, table: str, message: str, *, row: int | None = None, column: str = "", value: str = "") -> None:
        if len(self.mistakes) >= limits.MAX_MISTAKES:
            stop = phrase(
                "Checking stopped after {most:,} mistakes. Mend these, and try again.", most=limits.MAX_MISTAKES
            )
            self.mistakes.append(Mistake(table, None, "", "", stop))
            self.close()
        self.mistakes.append(Mistake(table, row, column, value, message))

    def warn(self, table: str, message: str, *, row: int | None = None, column: str = "", value: str = "") -> None:
        if len(self.warnings) < limits.MAX_MISTAKES:
            self.warnings.append(Mistake(table, row, column, value, message))

    def admit(self, table: str, rows: int, cells: int) -> bool:
        """Whether a table of this size is within the caps, with those before it. If not, it is given up."""
        if rows > limits.max_rows(table):
            self.give_up(table, limits.too_many_rows(table))
        elif self.cells + cells > limits.MAX_CELLS:
            message = phrase(
                "The tables have more than {most:,} cells, empty ones included. Remove unused columns.",
                most=limits.MAX_CELLS,
            )
            self.give_up(table, message)
        else:
            self.cells += cells
            return True
        return False

    def give_up(self, table: str, message: str, *, row: int | None = None, column: str = "", value: str = "") -> None:
        self.unread.add(table)
        self.refuse(table, message, row=row, column=column, value=value)

    def close(self) -> tuple[str, ...]:
        """The warnings, if nothing was refused."""
        warnings = tuple(abridge(self.warnings))
        if self.mistakes:
            raise Refused(sorted(self.mistakes, key=lambda mistake: (mistake.table, mistake.row or 0)), warnings)
        return warnings
