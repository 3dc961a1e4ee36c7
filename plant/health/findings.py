"""What a check is, and what it finds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

Subject = TypeVar("Subject")
Point = tuple[float, float]


class Severity(StrEnum):
    ERROR = "error"  # something that is asked for cannot be planned
    WARNING = "warning"  # probably a slip, but a plan may do without its mending
    PASSED = "passed"


@dataclass(frozen=True)
class Finding:
    table: str
    row: int | None  # its index in the dataset
    text: str
    point: Point | None = None
    is_error: bool = False
    roads: tuple[int, ...] = ()  # the rows to draw with it


@dataclass(frozen=True)
class Check(Generic[Subject]):
    """The texts are in English, and are translated when they are shown. `find` gives its errors first."""

    code: str
    title: str
    cause: str
    remedy: str
    find: Callable[[Subject], Iterable[Finding]]


def check(title: str, *, cause: str, remedy: str) -> Callable[[Callable[[Subject], Iterable[Finding]]], Check[Subject]]:
    """Make a check of a function, whose name becomes its public code."""
    return lambda find: Check(find.__name__, title, cause, remedy, find)
