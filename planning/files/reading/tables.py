"""The columns of a plan's files that are read back, declared for the reader of a scenario's tables."""

import math
from typing import Any

from planning.engine.plan import Action, OrderReason, Reason, SupplyMethod
from planning.files.past_rows import ADDED, CANCELLED, WRITTEN_OFF
from plant.tables import Column, Kind, Table
from plant.tables.limits import OUTLINE_LENGTH

ACTIONS = tuple(action.name.lower() for action in Action)
METHODS = tuple(method.name.lower() for method in SupplyMethod)
CODE_LENGTH = 300  # a plan's own codes are longer than those that they are made of


def _columns(kind: Kind, needed: str = "", optional: str = "", **options: Any) -> list[Column]:
    return [
        Column(name, kind, "", required=name in needed.split(), **options) for name in f"{needed} {optional}".split()
    ]


def _codes(needed: str, optional: str = "") -> list[Column]:
    return _columns(Kind.CODE, needed, optional, max_length=CODE_LENGTH)


def _numbers(needed: str, optional: str = "") -> list[Column]:
    return _columns(Kind.NUMBER, needed, optional, minimum=-1e300, maximum=1e300)


def _counts(needed: str, optional: str = "") -> list[Column]:
    return _columns(Kind.WHOLE, needed, optional, positive=True)


def _choice(name: str, values: Any, *, required: bool = True) -> Column:
    return Column(name, Kind.CHOICE, "", required=required, choices=dict.fromkeys(map(str, values), ()))


_QUANTITY = Column("quantity", Kind.NUMBER, "", required=True, minimum=math.ulp(0), maximum=1e300)
_FROZEN = Column("frozen", Kind.FLAG, "", default=False)
_DETAIL = Column("detail", Kind.TEXT, "", default="", max_length=OUTLINE_LENGTH)
_COLUMNS = {
    "tasks": (
        *_codes("loader", "location resource demand"),
        *_counts("task"),
        _choice("action", ACTIONS),
        *_numbers("x y seconds", "quantity depart_s"),
        Column("time", Kind.TEXT, "", default=""),
        _FROZEN,
    ),
    "on_site": (*_codes("demand"), _QUANTITY, *_numbers("seconds"), _FROZEN),
    "unmet": (*_codes("demand"), _QUANTITY, _choice("reason", Reason), _DETAIL),
    "supply": (
        *_codes("resource location", "order source arrival demand own_demand"),
        _QUANTITY,
        _choice("method", METHODS),
        *_numbers("needed_s", "order_by_s ready_s"),
        *_counts("", "batch feeds"),
    ),
    "operations": (
        *_codes("product work_centre", "order demand arrival"),
        *_columns(Kind.WHOLE, "step"),
        *_numbers("quantity start_s end_s cost"),
        *_counts("number batch"),
    ),
    "orders": (*_codes("order"), *_numbers("cost", "done_s"), _choice("reason", OrderReason, required=False), _DETAIL),
    "demands": (
        *_codes("code location resource"),
        *_numbers("quantity priority"),
        *_columns(Kind.TIME, "due earliest"),
    ),
    "arrivals": (*_codes("code location resource"), *_numbers("quantity"), *_columns(Kind.TIME, "time", "collect_by")),
    "spots": (*_codes("code"), *_numbers("x y")),
    "adjustments": (
        _choice("kind", (ADDED, WRITTEN_OFF, CANCELLED)),
        *_codes("location resource", "arrival demand"),
        _QUANTITY,
        *_numbers("", "ready_s due_s priority"),
        *_counts("", "row"),
    ),
}
# Each is named like its file, so that a mistake in it is not looked for in the scenario's table of that name.
FILES = {name: Table(f"{name}.csv", "", columns, key="") for name, columns in _COLUMNS.items()}
# A cell of these may be empty, but without the column the plan would silently be another.
NEEDED = {
    "tasks": ("location", "quantity", "demand", "depart_s"),
    "supply": ("order", "source", "arrival", "demand", "own_demand", "order_by_s", "batch", "feeds"),
    "operations": ("order", "demand", "arrival"),
    "orders": ("done_s", "reason"),
    "adjustments": ("arrival", "demand", "ready_s", "due_s", "priority", "row"),
}
