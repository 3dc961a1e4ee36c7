"""What Calamine leaves out of a sheet. Each format has a module that finds it."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache

from plant.spreadsheets.sheet import FailedFormula, Padded, PendingFormula, Percentage, Place, Sheet

PERCENT = "0%"
# Of a number format: a quoted text, an escaped sign, a colour or locale, a filler, or any other sign.
_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|.', re.DOTALL)


@dataclass
class Marks:
    failed: list[Place] = field(default_factory=list)
    pending: list[Place] = field(default_factory=list)
    formats: dict[Place, str] = field(default_factory=dict)  # those that `changes_meaning`
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)

    def extent(self) -> tuple[int, int]:
        """The rows and columns that the formulas reach, which may lie beyond the last value."""
        places = [(-1, -1), *self.failed, *self.pending]
        return max(row for row, _ in places) + 1, max(column for _, column in places) + 1

    def apply(self, sheet: Sheet) -> None:
        sheet.hidden_rows, sheet.hidden_columns, sheet.merged = self.hidden_rows, self.hidden_columns, self.merged
        rows = sheet.rows
        for (row, column), number_format in self.formats.items():
            if row < len(rows) and column < len(rows[row]) and type(value := rows[row][column]) in (int, float):
                rows[row][column] = _formatted(value, number_format)
        for places, stand_in in ((self.failed, FailedFormula()), (self.pending, PendingFormula())):
            for row, column in places:
                rows[row][column] = stand_in


class Placeholders:
    """A program that writes formulas stores 0 or nothing as their result, unless it has worked them out.

    Any other result in a column shows that it has.
    """

    def __init__(self) -> None:
        self._doubtful: defaultdict[int, list[Place]] = defaultdict(list)
        self._worked_out: set[int] = set()

    def note(self, place: Place, *, is_blank: bool) -> None:
        if is_blank:
            self._doubtful[place[1]].append(place)
        else:
            self._worked_out.add(place[1])

    def places(self) -> list[Place]:
        return [place for column in self._doubtful.keys() - self._worked_out for place in self._doubtful[column]]


@cache
def _tokens(number_format: str) -> list[str]:
    """Those of the section for positive numbers."""
    tokens = [token for token in _TOKEN.findall(number_format) if token[0] not in "[_*"]
    return tokens[: tokens.index(";")] if ";" in tokens else tokens


@cache
def _pads(number_format: str) -> bool:
    signs = [token for token in _tokens(number_format) if len(token) == 1]
    return signs.count("0") > 1 and set(signs) <= set("0#- ()")


def changes_meaning(number_format: str) -> bool:
    return "%" in _tokens(number_format) or _pads(number_format)


def _formatted(value: float, number_format: str) -> float:
    if not _pads(number_format):
        return Percentage(value)
    if not 0 <= value < 1e15 or value % 1:
        return value
    tokens, digits = list(_tokens(number_format)), list(str(int(value)))
    slots = [at for at, token in enumerate(tokens) if token in ("0", "#")]
    for at in reversed(slots):
        tokens[at] = digits.pop() if digits else tokens[at].strip("#")
    tokens[slots[0]] = "".join(digits) + tokens[slots[0]]
    padded = Padded(value)
    padded.shown = "".join(token[1:] if token.startswith("\\") else token.strip('"') for token in tokens).strip()
    return padded
