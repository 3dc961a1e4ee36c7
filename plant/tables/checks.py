"""The rules that reach beyond one cell. Each is a function of the tables, whose refused cells hold None."""

import difflib
import math
import re
from collections.abc import Collection, Mapping
from itertools import count
from typing import Any

import numpy as np

from plant.tables.cells import FLAGS, Given
from plant.tables.in_progress import SIGN, join_code, split_code
from plant.tables.limits import MAX_GRID_CELLS
from plant.tables.outlines import corners
from plant.tables.production_checks import check_production
from plant.tables.schema import Column, Kind
from plant.tables.size_checks import check_sizes
from plant.tables.times import is_bare_date
from plant.tables.words import gettext, phrase

COUNTED_TABLES = ("stock", "arrivals", "demands", "orders", "corrections")  # only a divisible resource has fractions
_ROUNDED_CODE = re.compile(r"\d(?:[.,](\d+))?E\+\d+", re.IGNORECASE)
_TOTAL = re.compile(r"((grand )?totals?|sum|итого?|всего|общий итог):?", re.IGNORECASE)
_ORDERED_TIMES = (
    ("demands", "earliest", "due"),
    ("arrivals", "time", "collect_by"),
    ("loaders", "available_from", "available_until"),
    ("closures", "from", "until"),
)

Tables = Mapping[str, Given]


def check(tables: Tables, settings: Mapping[str, Any]) -> None:
    for given in tables.values():
        _keys_are_unique(given)
        _combinations_are_unique(given)
        _last_row_is_no_total(given)
        _keys_are_not_rounded(given)
        _references_exist(given, tables)
        _asks_nothing_unplanned(given)
    _resource_names_are_free(tables["resources"])
    _comes_with(tables["locations"], "entrance_x", "entrance_y")
    _comes_with(tables["locations"], "entrance_y", "entrance_x")
    _comes_with(tables["resources"], "lead_time_h", "receiving")
    _comes_with(tables["resources"], "container", "per_container")
    _comes_with(tables["resources"], "per_container", "container")
    _containers_hold_whole_pieces(tables["resources"])
    for column, partner in (("begin", "end"), ("end", "begin"), ("breaks", "begin")):
        _comes_with(tables["special_days"], column, partner)
    _times_are_in_order(tables["special_days"], "date", "last_date")
    _deadlines_have_an_hour(tables["orders"], "due")
    for name, first, last in _ORDERED_TIMES:
        _times_are_in_order(tables[name], first, last)
        _deadlines_have_an_hour(tables[name], last)
    for name in COUNTED_TABLES:
        _pieces_are_whole(tables[name], tables["resources"])
    _names_one(tables["closures"], "loader", "location", "road")
    _names_one(tables["cancellations"], "demand", "order")
    _corrections_change_something(tables["corrections"])
    _classes_have_a_loader(tables["resources"], tables["loaders"])
    _grid_fits(tables, settings["cell_m"])
    check_production(tables)
    check_sizes(tables, settings["start"])


def give_codes(given: Given) -> None:
    """Number the rows that have no code, around the codes that are taken."""
    codes = given.values["code"]
    taken = set(codes)
    free = (code for number in count(1) if (code := f"{given.table.code_prefix}{number}") not in taken)
    given.values["code"] = [code or next(free) for code in codes]


def _keys_are_unique(given: Given) -> None:
    keys = given.values.get(given.table.key, ())
    if len(set(keys)) < len(keys):
        first: dict[str, int] = {}
        for index, key in enumerate(keys):
            if key is not None and first.setdefault(key, index) != index:
                given.refuse(
                    given.table.key,
                    index,
                    phrase("Row {row} has this code too. Change one.", row=given.rows[first[key]]),
                )


def _combinations_are_unique(given: Given) -> None:
    names = given.table.unique
    first: dict[tuple[Any, ...], int] = {}
    for index, key in enumerate(zip(*(given.values[name] for name in names), strict=True)):
        if None not in key and first.setdefault(key, index) != index:
            message = phrase(
                "Row {row} has this {column} for '{code}' too. Keep one.",
                row=given.rows[first[key]],
                column=names[-1],
                code=key[0],
            )
            given.refuse(names[-1], index, message)


def _last_row_is_no_total(given: Given) -> None:
    """A row of sums would pass for one more loader, with the capacity of the whole fleet."""
    keys = given.values.get(given.table.key, ())
    if len(keys) < 2 or not _TOTAL.fullmatch(keys[-1] or ""):
        return
    for *above, last in given.values.values():
        if isinstance(last, float) and last and math.isclose(last, sum(filter(None, above)), rel_tol=1e-3):
            given.refuse(given.table.key, len(above), phrase("This row adds up the rows above it. Remove it."))
            return


def _loosely(code: str) -> str:
    """What is left of a code after a spreadsheet or a typist: no case, no leading zeros, no `.0`."""
    return code.casefold().removesuffix(".0").lstrip("0")


def _rounds_to(digits: str, shown: str) -> bool:
    if not digits.isdecimal() or not (rounded := _ROUNDED_CODE.fullmatch(shown)):
        return False
    form = f".{len(rounded[1] or '')}E"
    return format(float(digits), form) == format(float(shown.replace(",", ".")), form)


def _keys_are_not_rounded(given: Given) -> None:
    """If all tables have the code in that form, no reference fails."""
    for index, key in enumerate(given.values.get(given.table.key, ())):
        if key and "+" in key and _ROUNDED_CODE.fullmatch(key):
            message = phrase("This looks like a long code that a spreadsheet has rounded. Format the column as text.")
            given.warn(given.table.key, index, message)


def _likely_codes(unknown: Collection[str], known: Collection[str]) -> dict[str, str]:
    loose = {_loosely(code): code for code in known}
    likely = {code: loose[_loosely(code)] for code in unknown if _loosely(code) in loose}
    # The searches below go through all known codes, so only the first few mistakes get one.
    for code in [code for code in unknown if code not in likely][: min(20, 200_000 // max(len(known), 1))]:
        if _ROUNDED_CODE.fullmatch(code):
            close = [other for other in known if _rounds_to(other, code)]
        elif rounded := [other for other in known if _rounds_to(code, other)]:
            close = rounded
        else:
            close = difflib.get_close_matches(code, known, n=2, cutoff=0.8)
        if len(close) == 1:
            likely[code] = close[0]
    return likely


def _references_exist(given: Given, tables: Tables) -> None:
    for column in given.table.columns:
        target = tables.get(column.references)
        if not target or target.table.name in given.report.unread or (target.rows and "code" not in target.cells):
            continue
        values, known = given.values[column.name], set(target.values["code"])
        if column.references == "resources":
            values = _products_named(given, column)
        if unknown := set(values) - known - {None}:
            likely = _likely_codes(sorted(unknown), sorted(known - {None}))
            for index, code in enumerate(values):
                if code in unknown:
                    step = split_code(given.values[column.name][index])[1] if column.takes_step else None
                    remedy = (
                        phrase("Did you mean '{name}'?", name=join_code(likely[code], step))
                        if code in likely
                        else phrase("Correct it, or add it there.")
                    )
                    given.refuse(
                        column.name,
                        index,
                        phrase("The table {table} has no such code. {remedy}", table=column.references, remedy=remedy),
                    )


def _products_named(given: Given, column: Column) -> list[Any]:
    """The resources that a column names, without their steps. A cell that is refused for its step names none."""
    codes = list(given.values[column.name])
    for index, code in enumerate(codes):
        if code and SIGN in code:
            product, step = split_code(code)
            codes[index] = product if column.takes_step and step is not None else None
            if not column.takes_step:
                message = phrase("The sign # marks work in progress, which only stock and corrections can hold.")
                given.refuse(column.name, index, message)
            elif step is None:
                message = phrase("Write work in progress as its product, # and the number of a step, like PIN#10.")
                given.refuse(column.name, index, message)
    return codes


def _asks_nothing_unplanned(given: Given) -> None:
    for column in given.table.unplanned:
        for index in range(len(given.cells.get(column.name, ()))):
            text = given.text(column.name, index)
            if text and (column.kind is not Kind.FLAG or FLAGS.get(text.casefold(), True)):
                message = phrase(
                    "Haulplan cannot plan by this column. {rule} Leave it empty, or remove it.",
                    rule=gettext(column.help),
                )
                given.refuse(column.name, index, message)


def _resource_names_are_free(resources: Given) -> None:
    for index, code in enumerate(resources.values["code"]):
        if code and SIGN in code:
            resources.refuse("code", index, phrase("The sign # is reserved for work in progress. Use another one."))
    for index, name in enumerate(resources.values["cargo_class"]):
        if name and re.search("[|;,]", name):
            resources.refuse("cargo_class", index, phrase("A resource has one class. Write it without | ; or a comma."))


def _comes_with(given: Given, column: str, partner: str) -> None:
    partners = given.cells.get(partner)
    for index, cell in enumerate(given.cells.get(column, ())):
        if cell != "" and (partners is None or partners[index] == ""):
            given.refuse(
                column, index, phrase("This needs {partner} too. Fill that in, or leave both empty.", partner=partner)
            )


def _names_one(given: Given, *columns: str) -> None:
    choices = phrase("{others} or {last}", others=", ".join(columns[:-1]), last=columns[-1])
    for index in range(len(given.rows)):
        named = [column for column in columns if given.text(column, index)]
        if not named:
            given.refuse(
                columns[0], index, phrase("This row names no {choices}. Fill in one of them.", choices=choices)
            )
        for column in named[1:]:
            given.refuse(
                column, index, phrase("This row names the {column} too. Give each a row of its own.", column=named[0])
            )


def _corrections_change_something(corrections: Given) -> None:
    for index, quantity in enumerate(corrections.values["quantity"]):
        if quantity == 0:
            corrections.refuse(
                "quantity", index, phrase("Give the difference, not the count: 5 were found, -5 are missing.")
            )


def _times_are_in_order(given: Given, first: str, last: str) -> None:
    for index, (begin, end) in enumerate(zip(given.values[first], given.values[last], strict=True)):
        if begin and end and begin > end:
            given.refuse(
                first,
                index,
                phrase(
                    "This is after {last} ({value}). Correct one of the two.", last=last, value=given.text(last, index)
                ),
            )


def _deadlines_have_an_hour(given: Given, column: str) -> None:
    for index, moment in enumerate(given.values[column]):
        if moment and is_bare_date(given.text(column, index)):
            given.warn(column, index, phrase("A date without a time is taken as 00:00, when that day begins."))
            return


def _pieces_are_whole(given: Given, resources: Given) -> None:
    quantities = given.values["quantity"]
    if fractions := {quantity for quantity in set(quantities) if quantity and not quantity.is_integer()}:
        divisible = dict(zip(resources.values["code"], resources.values["divisible"], strict=True))
        for index, (resource, quantity) in enumerate(zip(given.values["resource"], quantities, strict=True)):
            if quantity in fractions and divisible.get(product := split_code(resource)[0]) is False:
                given.refuse("quantity", index, _in_whole_pieces(product))


def _containers_hold_whole_pieces(resources: Given) -> None:
    for index, units in enumerate(resources.values["per_container"]):
        if units and not units.is_integer() and resources.values["divisible"][index] is False:
            resources.refuse("per_container", index, _in_whole_pieces(resources.text("code", index)))


def _in_whole_pieces(resource: str) -> str:
    return phrase(
        "Resource '{resource}' comes in whole pieces. Round this, or mark the resource divisible.", resource=resource
    )


def _classes_have_a_loader(resources: Given, loaders: Given) -> None:
    classes = resources.values["cargo_class"]
    carried = {name for names in set(loaders.values["cargo_classes"]) if names for name in names.split("|")}
    for name in sorted(set(classes) - carried - {"", None}):
        resources.warn("cargo_class", classes.index(name), phrase("No loader lists this class, so none will carry it."))


def _grid_fits(tables: Tables, cell_m: float | None) -> None:
    outlines = [outline for outline in tables["obstacles"].values["outline"] if outline]
    report = tables["obstacles"].report
    if not outlines or not cell_m or tables["roads"].rows or "roads" in report.unread:
        return
    locations, loaders = tables["locations"].values, tables["loaders"].values
    spans_m = []
    for axis, walls in zip("xy", corners(outlines).T, strict=True):
        entrances = np.array(locations[f"entrance_{axis}"], dtype=float)
        entrances = np.where(np.isnan(entrances), np.array(locations[axis], dtype=float), entrances)
        points = np.concatenate([walls, entrances, np.array(loaders[axis], dtype=float)])
        spans_m.append(np.nanmax(points) - np.nanmin(points))
    width_m, height_m = spans_m
    cells = (width_m / cell_m + 5) * (height_m / cell_m + 5)  # with the margin and the rounding on either side
    if cells > MAX_GRID_CELLS:
        message = phrase(
            "The site is {width_m:,.0f} m by {height_m:,.0f} m, which makes {cells:,.0f} cells; at most {most:,} "
            "can be held. Make the cells larger, add roads, or look for a stray coordinate.",
            width_m=width_m,
            height_m=height_m,
            cells=cells,
            most=MAX_GRID_CELLS,
        )
        report.refuse("settings", message, column="cell_m", value=f"{cell_m:g}")
