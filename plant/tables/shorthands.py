"""Columns that ERPs write in place of others, turned into those before a table is checked."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any
from zoneinfo import ZoneInfo

from plant.tables.cells import Given, parse_column
from plant.tables.mistakes import Report
from plant.tables.schema import Table
from plant.tables.sheets import fill
from plant.tables.words import phrase

_INDENTED = re.compile(r"(?:0?[.…*_ -]+|0,)?(\d{1,9})")  # a spreadsheet makes 0.1 of SAP's .1
_OUTLINE = re.compile(r"\d+(?:[.,]\d+)*\.?")
_ZERO_FRACTION = re.compile(r"(?<=\d)[.,]0$")

Row = Mapping[str, Any]
Line = tuple[str, ...]


def spell_out(given: Given) -> None:
    """The shorthand is used up, so a second call changes nothing."""
    if "line" in given.cells:
        _join_lines(given)
    if "level" in given.cells:
        _find_products(given)
        del given.cells["level"]


def spelled_out(table: Table, rows: Mapping[int, Row], report: Report) -> Mapping[int, Row]:
    """The same for rows that are sent, each by its number."""
    short = [one for one in table.shorthands if any(one.name in row for row in rows.values())]
    if not short:
        return rows
    given = Given(table, report, rows=list(rows))
    for name in (*table.names, *(one.name for one in short)):
        fill(given, name, [row.get(name) for row in rows.values()])
    spell_out(given)
    full, used = short[0].stands_for or table.key, short[0].name
    return {
        number: {name: value for name, value in rows[number].items() if name != used} | {full: value}
        for number, value in zip(given.rows, given.cells[full], strict=True)
    }


def _join_lines(orders: Given) -> None:
    lines = parse_column(orders, orders.table["line"], ZoneInfo("UTC"))
    del orders.cells["line"]
    if "code" in orders.cells:
        pairs = zip(orders.cells["code"], lines, strict=True)
        orders.cells["code"] = [f"{code}-{line}" if code and line else code for code, line in pairs]


def _depths(levels: Sequence[str]) -> list[int | None]:
    """Among outline numbers such as 1.2.1, a bare 2 is the second item at the top, and not the second level."""
    levels = [_ZERO_FRACTION.sub("", level) for level in levels]
    if any(_OUTLINE.fullmatch(level) and not _INDENTED.fullmatch(level) for level in levels):
        return [len(re.findall(r"\d+", one)) - (one == "0") if _OUTLINE.fullmatch(one) else None for one in levels]
    return [int(found[1]) if (found := _INDENTED.fullmatch(level)) else None for level in levels]


def _find_products(bom: Given) -> None:
    """A row's product is the nearest row above with a lower level. A row at the top only names a product."""
    indexes = range(len(bom.rows))
    products = [bom.text("product", index) for index in indexes]
    bom.cells["product"] = products
    if all(products):
        return
    mistakes = len(bom.report.mistakes)
    depths = _depths([bom.text("level", index) for index in indexes])
    above: list[tuple[int, int]] = []  # the depth and index of each row that is still open
    children: defaultdict[int, list[int]] = defaultdict(list)
    tops = []
    for index, depth in enumerate(depths):
        if depth is None:
            if not products[index]:
                bom.refuse("level", index, phrase("This is not a level. Write it like 2, ..2 or 1.2.1."))
            continue
        while above and above[-1][0] >= depth:
            above.pop()
        if not products[index] and above:
            products[index] = bom.text("component", above[-1][1])
            children[above[-1][1]].append(index)
        elif not products[index]:
            tops.append(index)
        above.append((depth, index))
    for index in tops if None not in depths else ():
        _check_top(bom, index, has_lines=index in children)
    repeats = _repeats(bom, children)
    if len(bom.report.mistakes) > mistakes:  # with such a row skipped, those below would go into another product
        bom.report.give_up("bom", phrase("An indented bill is read only when all its levels are sound."))
        bom.keep([False] * len(bom.rows))
    else:
        dropped = {*tops, *repeats}
        bom.keep([index not in dropped for index in indexes])


def _check_top(bom: Given, index: int, *, has_lines: bool) -> None:
    if not has_lines:
        message = phrase("No row above has a lower level. Begin with a row for the product itself, at level 0.")
        bom.refuse("level", index, message)
    elif not re.fullmatch(r"(1([.,]0*)?)?", bom.text("quantity", index)):
        message = phrase("This was not read: the rows below were taken as those of one unit of this product.")
        bom.warn("quantity", index, message)


def _repeats(bom: Given, children: dict[int, list[int]]) -> list[int]:
    """An assembly's lines are listed under each use of it, and must count once."""
    names = [name for name in bom.cells if name not in ("product", "level")]
    first: dict[str, tuple[int, list[Line]]] = {}
    repeats = []
    for parent, below in sorted(children.items()):
        lines = sorted(tuple(bom.text(name, index) for name in names) for index in below)
        at, known = first.setdefault(bom.text("component", parent), (parent, lines))
        if at != parent:
            repeats += below
        if known != lines:
            message = phrase(
                "Row {row} has other lines below this assembly. Give both the same, for one unit of it.",
                row=bom.rows[at],
            )
            bom.refuse("component", parent, message)
    return repeats
