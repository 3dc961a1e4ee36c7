"""What the person who brings the files says about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from plant.tables.declarations import TABLES
from plant.tables.schema import Column, Table, fold

ALL, GIVEN = "all", "given"
COLUMNS, ROWS = KEEPS = "columns", "rows"  # what stays where a file lacks it; with rows, columns do too
SHEETS = ""  # stands for the table in the alias of a sheet or file
LEFT_OUT = "-"  # the meaning of a title that is passed over without a warning
TITLE_LENGTH = 100
DECIMAL_MARKS = {"point": ".", "comma": ","}
CONVENTIONS = {
    "date_order": ("day", "month"),
    "decimal_mark": tuple(DECIMAL_MARKS),
    "clock_change": ("before", "after"),
}

Aliases = Mapping[tuple[str, str], str]  # what a folded title means in a table


@dataclass(frozen=True)
class ReadOptions:
    tables: str = ALL  # or GIVEN, or one table's name: then the plant keeps its other tables
    skip_bad_rows: bool = False
    date_order: str = ""  # these three are of `CONVENTIONS`, and settle only what has two readings
    decimal_mark: str = ""
    clock_change: str = ""
    aliases: Aliases = field(default_factory=dict)
    keep: str = ""  # one of `KEEPS`; without it, each table is replaced as a whole

    @property
    def only(self) -> str | None:
        return self.tables if self.tables in TABLES else None

    def meaning(self, table: str, title: str) -> str | None:
        return self.aliases.get((table, fold(title)))

    def declared(self, name: str) -> Table:
        """A table that also knows its columns by these aliases."""
        table = TABLES[name]
        own = {title: to for (of, title), to in self.aliases.items() if of == name and title not in table.spellings}

        def extended(column: Column) -> Column:
            return replace(column, aliases=(*column.aliases, *(title for title in own if own[title] == column.name)))

        groups: dict[str, Any] = {
            group: tuple(map(extended, getattr(table, group))) for group in ("columns", "shorthands", "degrees")
        }
        return replace(table, **groups)
