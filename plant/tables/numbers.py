"""Numbers as people write them. `1,234` has two readings, so its neighbours decide, or it is refused."""

import math
import re
from collections.abc import Iterable

from plant.tables.mistakes import BadValue
from plant.tables.words import phrase

_SPACES = " \u202f\u2009'’"


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{group}{_SPACES}])\d{{3}}(?:(?P=group)\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_NEGATIVE = re.compile(r"^(?:\((.+)\)|(.+)-)$")  # as accountants write it, and as SAP does
_PLAIN = re.compile(r"-?\d+(?:\.(?:\d{1,2}|\d{4,}))?", re.ASCII)


def _readings(text: str) -> dict[str, float]:
    """The number for each decimal mark under which the text is one."""
    text = _NEGATIVE.sub(r"-\1\2", text.replace("−", "-"))
    return {
        mark: float(text.replace(match["group"] or " ", "").replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if (match := pattern.fullmatch(text))
    }


def decimal_marks(cells: Iterable[str | float]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    readings = (_readings(cell) for cell in cells if isinstance(cell, str))
    return {mark for reading in readings if len(reading) == 1 for mark in reading}


class AmbiguousNumber(BadValue):
    pass


def parse_number(text: str, marks: set[str] | None = None, *, point_expected: bool = False) -> float:
    """Read a number among neighbours that use the decimal `marks`; None if they have not been looked at.

    Where a point is expected, as in a file with commas between its cells, a stray decimal comma beside `1.234` casts
    doubt on it but never turns it into a thousand.
    """
    if _PLAIN.fullmatch(text):
        return float(text)
    readings = _readings(text)
    if not readings:
        raise BadValue(phrase("This is not a number. Write digits only, such as 12.5, without a unit."))
    if len(set(readings.values())) == 1:
        return readings.popitem()[1]
    if marks is not None:
        marks = marks | {"."} if point_expected and "." in text else marks
        if len(marks) == 1:
            return readings[min(marks)]
    small, large = sorted(readings.values(), key=abs)
    raise AmbiguousNumber(
        phrase(
            "This may mean {small:g} or {large:g}, and the table does not settle which. Write {small:.4f} or "
            "{large:.0f}.",
            small=small,
            large=large,
        )
    )


def without_dust(number: float) -> float:
    """The number that 2.9999999999999996 or -2.8e-17 stands for, after another program's sums."""
    if abs(number - (whole := round(number, 0))) < 1e-9:
        return whole + 0.0
    return short if math.isclose(number, short := round(number, 6), rel_tol=1e-14) else number


def show_number(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(number).removesuffix(".0")
