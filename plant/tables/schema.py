"""The words in which a table is declared."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from functools import cached_property

from plant.tables.words import phrase

LARGEST = 1e12  # sums of such numbers still hold every whole piece


class Kind(StrEnum):
    CODE = "code"  # str; None where an optional reference is empty
    TEXT = "text"  # str
    NAMES = "names"  # str, joined by |
    POLYGON = "polygon"  # str, as WKT
    CHOICE = "choice"  # str
    ZONE = "time zone"  # str
    NUMBER = "number"  # float
    WHOLE = "whole number"  # int
    FLAG = "flag"  # bool
    TIME = "time"  # datetime in UTC
    DATE = "date"  # date
    CLOCK = "time of day"  # str, like 08:30, up to 24:00
    DAYS = "days of the week"  # str, like Mon-Wed|Fri
    BREAKS = "breaks"  # str, like 10:00-10:15|12:00-12:30


@dataclass(frozen=True)
class Column:
    """A column of a table, or one setting."""

    name: str
    kind: Kind
    help: str
    _: KW_ONLY
    required: bool = False
    default: object = None  # the value of an empty cell
    if_empty: str = ""  # what an empty cell means, where that is no constant
    unit: str = ""
    aliases: tuple[str, ...] = ()
    references: str = ""  # the table whose codes it holds
    takes_step: bool = False  # whether a resource's code may be PRODUCT#STEP
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each value with its other spellings
    positive: bool = False
    minimum: float = 0.0
    maximum: float = LARGEST
    max_length: int = 100
    summed: bool = False  # by the program that wrote it, so it may carry rounding dust
    stands_for: str = ""  # of a shorthand: the required column that may then be left out


@dataclass(frozen=True)
class Table:
    name: str
    help: str
    columns: tuple[Column, ...]
    _: KW_ONLY
    aliases: tuple[str, ...] = ()
    key: str = "code"  # the column that no two rows share; empty if there is none
    unique: tuple[str, ...] = ()  # columns whose values no two rows share all at once
    natural_key: tuple[str, ...] = ()  # columns by which a row is found again, though several rows may share them
    code_prefix: str = ""  # of the codes given to rows that have none
    degrees: tuple[Column, ...] = ()  # may be given in place of coordinates in metres, and are turned into those
    shorthands: tuple[Column, ...] = ()  # may be given too; `shorthands` turns them into columns that are kept
    unplanned: tuple[Column, ...] = ()  # of rules that no plan honours, so that a value in one is refused

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in (*self.readable, *self.unplanned)}[name]

    @cached_property
    def readable(self) -> tuple[Column, ...]:
        return (*self.columns, *self.shorthands, *self.degrees)

    @cached_property
    def row_shorthands(self) -> tuple[Column, ...]:
        """Those that need no other row, and so may be given with a single one."""
        return tuple(column for column in self.shorthands if not column.stands_for)

    @property
    def row_key(self) -> tuple[str, ...]:
        return self.natural_key or self.unique or (self.key,)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @cached_property
    def spellings(self) -> dict[str, str]:
        return spellings_of(self.readable)


def fold(name: str) -> str:
    """A name without its case, spacing and punctuation: `Weight (kg)` and `weight_kg` fold alike."""
    return re.sub(r"[\W_]+", "", name.casefold().replace("³", "3").replace("ё", "е"))


def spellings_of(declared: Iterable[Column] | Iterable[Table]) -> dict[str, str]:
    """The declared name for each folded name and alias."""
    return {fold(spelling): item.name for item in declared for spelling in (item.name, *item.aliases)}


def suggest(name: str, spellings: Mapping[str, str]) -> str:
    """A sentence that offers the likely name, or nothing."""
    folded = fold(name)[:100]
    close = difflib.get_close_matches(folded, spellings, n=1, cutoff=0.75)
    close = close or [known for known in spellings if len(folded) > 3 and known.startswith(folded)]
    return " " + phrase("Did you mean '{name}'?", name=spellings[close[0]]) if close else ""
