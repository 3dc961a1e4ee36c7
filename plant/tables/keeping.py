"""The stored columns and rows that a file's table lacks, put into it."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any
from zoneinfo import ZoneInfo

from plant.tables import sheets
from plant.tables.cells import Given, parse_column
from plant.tables.dataset import Dataset
from plant.tables.declarations import TABLES
from plant.tables.mistakes import Report
from plant.tables.words import phrase

Partners = list[int | None]  # for each row of a file, the position of the stored row that it takes the place of

_IN_DEGREES = {"x": "lon", "y": "lat", "entrance_x": "entrance_lon", "entrance_y": "entrance_lat"}


def stored_rows(name: str, stored: Dataset, report: Report, positions: Sequence[int] | None = None) -> Given:
    """Stored rows count down from -1, which tells them from those of a file."""
    positions = range(stored.count(name)) if positions is None else positions
    given = Given(TABLES[name], report, rows=[-1 - position for position in positions])
    for column, values in stored.columns(name).items():
        sheets.fill(given, column, [values[position] for position in positions])
    return given


def pass_over_empty(found: dict[str, Given], stored: Dataset, report: Report) -> None:
    """The template has an empty sheet for each table that was not filled in."""
    empty = [name for name, given in found.items() if not given.rows and name not in report.unread]
    for name in empty:
        del found[name], report.sources[name]
    if kept := [name for name in empty if stored.count(name)]:
        message = phrase(
            "There are no rows in the file, so the plant keeps its own. To empty a table, import that one alone."
        )
        report.warn(", ".join(kept), message)


def pair_with_stored(given: Given, stored: Dataset, zone: ZoneInfo) -> Partners:
    """By as much of the key as the file has. A row without a code is known by where and when it is."""
    table, old = given.table, stored.columns(given.table.name)
    keys = [table.row_key]
    if table.code_prefix:
        keys.append(tuple(one.name for one in table.columns if (one.required or one.references) and not one.summed))
    aside = replace(given, report=Report(options=given.report.options))  # its mistakes are named later
    partners: Partners = [None] * len(given.rows)
    open_rows: Iterable[int] = range(len(given.rows))
    for key in keys:
        if not (names := [name for name in key if name in given.cells]):
            continue
        free: defaultdict[tuple[Any, ...], deque[int]] = defaultdict(deque)
        taken = set(partners)
        for position, values in enumerate(zip(*(old[name] for name in names), strict=True)):
            if position not in taken:
                free[values].append(position)
        sent = list(zip(*(parse_column(aside, table[name], zone) for name in names), strict=True))
        for index in open_rows:
            partners[index] = free[sent[index]].popleft() if free.get(sent[index]) else None
        open_rows = [index for index in open_rows if not given.text("code", index)]
    return partners


def with_stored_columns(given: Given, stored: Dataset, partners: Partners) -> Given:
    """A new row has nothing to keep. A column whose absence is refused stays absent, so that no row repeats that."""
    refused = {one.column for one in given.report.mistakes if one.table == given.table.name}
    whole, old = replace(given, cells=dict(given.cells)), stored.columns(given.table.name)
    for column in given.table.columns:
        name = column.name
        if name not in given.cells and name not in refused and _IN_DEGREES.get(name) not in given.cells:
            sheets.fill(whole, name, [None if at is None else old[name][at] for at in partners])
    if given.table.code_prefix:
        codes = zip(whole.cells["code"], partners, strict=True)
        own = set(whole.cells["code"])
        whole.cells["code"] = [
            code or ("" if at is None or old["code"][at] in own else old["code"][at]) for code, at in codes
        ]
    if given.table.name == "locations" and "entrance_x" not in given.cells and "entrance_lat" not in given.cells:
        _warn_of_entrances_left_behind(given, old, partners)
    return whole


def _warn_of_entrances_left_behind(given: Given, old: Mapping[str, Sequence[Any]], partners: Partners) -> None:
    if "x" not in given.cells or "y" not in given.cells:
        return
    aside = replace(given, report=Report(options=given.report.options))
    points = zip(*(parse_column(aside, given.table[axis], ZoneInfo("UTC")) for axis in "xy"), strict=True)
    for index, (point, at) in enumerate(zip(points, partners, strict=True)):
        if at is not None and old["entrance_x"][at] is not None and point != (old["x"][at], old["y"][at]):
            message = phrase("This location moves, and its entrance stays where it was. To move both, give both.")
            given.warn("code", index, message)


def with_stored_rows(given: Given, stored: Dataset, partners: Partners) -> Given:
    """In the stored order, with the new rows last. Stored rows that share their key with a row of the file go."""
    name, taken = given.table.name, set(partners)
    old = stored.columns(name)
    keys = list(zip(*(old[column] for column in given.table.row_key), strict=True))
    sent = {keys[at] for at in partners if at is not None}
    positions = [at for at, key in enumerate(keys) if at not in taken and key not in sent]
    given.report.kept[name] = {keys[at] for at in positions}
    others = stored_rows(name, stored, given.report, positions)
    places = [*(len(keys) if at is None else at for at in partners), *positions]
    order = sorted(range(len(places)), key=places.__getitem__)

    def joined(own: Sequence[Any] | None, more: Sequence[Any] | None) -> list[Any]:
        both = [*(own or [""] * len(partners)), *(more or [""] * len(positions))]
        return [both[index] for index in order]

    names = [*given.cells, *(one for one in others.cells if not partners or _IN_DEGREES.get(one) in given.cells)]
    cells: Any = {one: joined(given.cells.get(one), others.cells.get(one)) for one in names}
    return replace(given, rows=joined(given.rows, others.rows), cells=cells)


def without_rows(given: Given, partners: Partners, numbers: set[int]) -> Partners:
    """Take those of these rows out of the file that stand for a stored one, and give the partners of the rest."""
    stays = [at is None or number not in numbers for number, at in zip(given.rows, partners, strict=True)]
    given.keep(stays)
    return list(compress(partners, stays))
