"""Whole columns of a plan as cells of its files. An empty cell is None."""

from collections.abc import Callable, Sequence
from datetime import UTC
from typing import Any

import numpy as np

from planning.engine.scenario import Floats, Ints, Settings

Row = tuple[Any, ...]


class _Seconds(float):
    """A number for a workbook, and three decimals in a CSV file."""

    def __repr__(self) -> str:
        return f"{self:.3f}"


def _each_distinct(values: Floats, convert: Callable[[float], Any]) -> list[Any]:
    """`convert` of each value, called once for equal ones; None for nan."""
    distinct, inverse = np.unique(values, return_inverse=True)
    converted = [None if value != value else convert(value) for value in distinct.tolist()]
    return np.array(converted, dtype=object)[inverse].tolist()


def plain(value: float) -> float:
    """A whole number is written without `.0`."""
    return int(value) if float(value).is_integer() else float(value)


def numbers(values: Floats) -> list[Any]:
    return _each_distinct(values, plain)


def in_seconds(values: Floats) -> list[Any]:
    return _each_distinct(values, _Seconds)


def from_one(index: Ints) -> list[Any]:
    """Indexes as people count. -1 gives None."""
    return numbers(np.where(index < 0, np.nan, index + 1))


def codes_at(codes: Sequence[str | None], index: Ints) -> list[str | None]:
    """Index -1 gives None."""
    return np.array([*codes, None], dtype=object)[index].tolist()


def iso_times(settings: Settings, seconds: Floats) -> list[str]:
    """ISO times with the plant's offset. The zone is asked once for each whole second, which is when it can change."""
    start = settings.start.astimezone(UTC)
    fraction_s = start.microsecond / 1e6
    whole_s, millis = np.divmod(np.rint((seconds + fraction_s) * 1000), 1000)
    clocks = _each_distinct(whole_s, lambda second: settings.moment(second - fraction_s).isoformat(timespec="seconds"))
    fractions = _each_distinct(millis, lambda milli: f".{milli:03.0f}" if milli else "")
    return [f"{clock[:19]}{fraction}{clock[19:]}" for clock, fraction in zip(clocks, fractions, strict=True)]
