"""Whether the rows on which a change was based are still as they were read.

Values are compared, not the plant's revision, so that changes to other rows stand in nobody's way.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from itertools import islice
from typing import Any
from zoneinfo import ZoneInfo

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Q
from django.utils.translation import gettext as _

from accounts.models import Change
from plant.history import label_of
from plant.models import Plant
from plant.tables import TABLES, Dataset, Refused, Table, sheets
from plant.tables.cells import Given, as_text, parse_column
from plant.tables.merging import KEYS, ChangeMistake, Changes, Row
from plant.tables.mistakes import Report

MOST_CONFLICTS = 100  # that are named; each costs two looks into the history
LONGEST_VALUE = 60  # in a sentence

Key = tuple[Any, ...]


@dataclass(frozen=True)
class Basis:
    """What a change counts on, by table: `rows` with the values that were read, and keys that were `absent`."""

    rows: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    absent: Mapping[str, Sequence[Row]] = field(default_factory=dict)


@dataclass(frozen=True)
class Conflict:
    table: str
    key: dict[str, Any]
    read: Row | None  # the values that differ; None if the row was absent
    stored: Row | None  # None if it is gone
    user: str  # empty for a command, or if the history does not tell
    time: datetime | None
    message: str


class Conflicting(Exception):
    def __init__(self, conflicts: list[Conflict]) -> None:
        super().__init__(" ".join(conflict.message for conflict in conflicts))
        self.conflicts = conflicts


def check_basis(plant: Plant, stored: Dataset, basis: Basis, changes: Changes) -> None:
    """Call it under the plant's lock. Raises `Conflicting`, or `Refused` for a basis that cannot be read."""
    stale = (
        (name, *row) for name in {**basis.rows, **basis.absent} for row in _stale(TABLES[name], stored, basis, changes)
    )
    if conflicts := [_explain(plant, *one) for one in islice(stale, MOST_CONFLICTS)]:
        raise Conflicting(conflicts)


def _stale(table: Table, stored: Dataset, basis: Basis, changes: Changes) -> Iterator[tuple[Row | None, Row | None]]:
    """Rows as they were read and as they are. One that is already as it is wanted is left out, so a retry succeeds."""
    name, zone, report = table.name, ZoneInfo(stored.settings["time_zone"]), Report()
    read = _parsed(table, basis.rows.get(name, ()), zone, report)
    absent = _parsed(table, basis.absent.get(name, ()), zone, report)
    if report.mistakes:
        raise Refused([ChangeMistake(**asdict(one), part="based_on") for one in report.mistakes])
    sent = changes.replace.get(name) or changes.upsert.get(name, ())
    wanted = dict(_parsed(table, sent, zone, Report()))  # `merge` reports their mistakes
    unwanted = dict(_parsed(table, changes.delete.get(name, ()), zone, Report()))
    present: defaultdict[Key, list[Row]] = defaultdict(list)
    for row in stored.rows(name):
        present[tuple(row[column] for column in KEYS[name])].append(row)

    def holds(key: Key, values: Row | None) -> bool:
        return values is not None and any(values.items() <= row.items() for row in present[key])

    for key, values in read:
        if not present[key]:
            if key not in unwanted:
                yield values, None
        elif not holds(key, values) and not holds(key, wanted.get(key)):
            yield values, present[key][0]
    for key, _values in absent:
        if present[key] and not holds(key, wanted.get(key)):
            yield None, present[key][0]


def _parsed(table: Table, rows: Sequence[Row], zone: ZoneInfo, report: Report) -> list[tuple[Key, Row]]:
    """Each row's key, and the columns that it gives, as they would be stored."""
    parsed: list[dict[str, Any]] = [{} for _row in rows]
    for number, row in enumerate(rows, 1):
        for name in row.keys() - {"id", *table.names}:
            report.refuse(table.name, _("There is no such column."), row=number, column=name)
    for column in table.columns:
        numbers = [at for at, row in enumerate(rows, 1) if column.name in row or column.name in KEYS[table.name]]
        given = Given(table, report, rows=numbers)
        cells = [rows[number - 1].get(column.name) for number in numbers]
        sheets.fill(given, column.name, [str(cell) if isinstance(cell, list | dict) else cell for cell in cells])
        for number, value in zip(numbers, parse_column(given, column, zone), strict=True):
            parsed[number - 1][column.name] = value
    return [(tuple(row[name] for name in KEYS[table.name]), row) for row in parsed]


def as_read(row: Row) -> dict[str, str]:
    """A stored row as a form keeps it for `conflict_since`."""
    return {name: as_text(value) for name, value in row.items()}


def conflict_since(plant: Plant, table: str, read: Row, stored: Row) -> Conflict | None:
    changed = {name: read[name] for name, text in as_read(stored).items() if read.get(name, text) != text}
    return _explain(plant, table, {**stored, **changed}, stored) if changed else None


def _explain(plant: Plant, table: str, read: Row | None, stored: Row | None) -> Conflict:
    """What has become of a row since it was read, and through whom."""
    whole, zone = stored or read or {}, ZoneInfo(plant.time_zone)
    names = {"table": table, "row": label_of(TABLES[table], whole)}  # settings have no label
    if read and stored:
        differing = [name for name in read if read[name] != stored[name]]
        read, stored = {name: read[name] for name in differing}, {name: stored[name] for name in differing}
        values = "; ".join(f"{name} {_shown(read[name], zone)} → {_shown(stored[name], zone)}" for name in differing)
        if table == "settings":
            what = _("The settings have been changed: %(values)s.") % {"values": values}
        else:
            what = _("%(row)s in %(table)s has been changed: %(values)s.") % {**names, "values": values}
    elif stored:
        what = _("%(row)s has been added to %(table)s.") % names
    else:
        what = _("%(row)s has been deleted from %(table)s.") % names
    key = {name: whole[name] for name in KEYS.get(table, ())}
    line = _cause(plant, table, names["row"], stored)
    if not line:
        return Conflict(table, key, read, stored, "", None, what)
    who = {"user": line.username or "Haulplan", "time": _shown(line.time.replace(microsecond=0), zone)}
    if line.row or line.table == "settings":
        by = _("%(user)s did this at %(time)s.") % who
    else:
        by = _("The last to import this table or write it in bulk was %(user)s, at %(time)s.") % who
    return Conflict(table, key, read, stored, line.username, line.time, f"{what} {by}")


def _cause(plant: Plant, table: str, row: str, stored: Row | None) -> Change | None:
    """The row's own last line of history. Imports and bulk writes name no rows, so they are the second guess."""
    own = plant.history.filter(table=table, row=row).first()
    whole = Change.Action.IMPORT, Change.Action.UNDO
    wide = plant.history.filter(Q(action__in=whole) | Q(action=Change.Action.BULK, table=table)).first()
    if not own or not wide or own.pk > wide.pk:
        return own or wide
    if stored is None:
        return own if own.action == Change.Action.DELETE else wide
    written = json.loads(json.dumps(stored, cls=DjangoJSONEncoder))
    shared = own.new.keys() & written.keys()
    return own if shared and all(own.new[name] == written[name] for name in shared) else wide


def _shown(value: object, zone: ZoneInfo) -> str:
    if isinstance(value, datetime):
        return f"{value.astimezone(zone):%Y-%m-%d %H:%M:%S}"
    text = as_text(value) or "—"
    return text if len(text) <= LONGEST_VALUE else f"{text[:LONGEST_VALUE]}…"
