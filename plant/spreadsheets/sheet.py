"""A sheet, and the cells whose stored value is not what a spreadsheet shows."""

from dataclasses import dataclass, field
from typing import Any

Place = tuple[int, int]  # a row and a column, from 0


class FailedFormula:
    """Stands in a cell that shows an error, such as #N/A."""

    def __str__(self) -> str:
        return "#ERROR"


class PendingFormula(FailedFormula):
    """Stands in a cell whose formula no spreadsheet has worked out."""

    def __str__(self) -> str:
        return "=…"


class Percentage(float):
    """0.15, shown as 15%."""


class Padded(float):
    """123, shown as 00123."""

    shown: str


@dataclass
class Sheet:
    name: str
    rows: list[list[Any]] = field(default_factory=list)  # of one length, from cell A1 on
    hidden: bool = False
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # the first and last cell of each area
    inspected: bool = True  # False if only its values could be read
