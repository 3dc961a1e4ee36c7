"""Rows that are sent by key, laid over a plant's stored rows and checked with them as an import is."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import asdict, dataclass, field
from typing import Any
from zoneinfo import ZoneInfo

from plant.tables import sheets
from plant.tables.cells import Given, parse_column
from plant.tables.dataset import Dataset
from plant.tables.declarations import SETTINGS, TABLES
from plant.tables.mistakes import Mistake, Refused, Report, abridge
from plant.tables.reading import check_tables, from_dicts, of_setting
from plant.tables.schema import Table, suggest
from plant.tables.shorthands import spelled_out
from plant.tables.words import phrase

Row = Mapping[str, Any]
Columns = Mapping[str, Sequence[Any]]

KEYS = {name: table.row_key for name, table in TABLES.items() if name != "settings"}
PARTS = ("upsert", "replace", "delete")


@dataclass(frozen=True)
class Changes:
    """Each of `PARTS` has rows by table. No table of `replace` is in another part."""

    settings: Row = field(default_factory=dict)
    upsert: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    replace: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    delete: Mapping[str, Sequence[Row]] = field(default_factory=dict)


@dataclass(frozen=True)
class ChangeMistake(Mistake):
    part: str  # of `Changes`, in which `row` counts from 1; or "stored", for a row that was not sent
    id: int | None = None  # of a stored row


@dataclass(frozen=True)
class LeftOut:
    rows: Set[tuple[str, str, int]] = frozenset()  # of `Changes`, each by its part, table and number
    spared: Mapping[str, Set[int]] = field(default_factory=dict)  # positions of stored rows that `replace` leaves

    def sent(self, changes: Changes, part: str, table: str, report: Report | None = None) -> dict[int, Row]:
        """The other rows, by their numbers."""
        rows = spelled_out(TABLES[table], dict(enumerate(getattr(changes, part).get(table, ()), 1)), report or Report())
        return {number: row for number, row in rows.items() if (part, table, number) not in self.rows}


NOTHING = LeftOut()


@dataclass(frozen=True)
class Match:
    """What becomes of one table. Stored rows are given by their positions."""

    part: str
    targets: list[int | None]  # the stored row that each sent row takes the place of
    dropped: set[int]


@dataclass(frozen=True)
class Merged:
    dataset: Dataset  # in each table the sent rows come first, in their order
    matches: dict[str, Match]  # of the tables that were named


def merge(stored: Dataset, ids: Mapping[str, Sequence[int]], changes: Changes, left_out: LeftOut = NOTHING) -> Merged:
    """Raises `Refused`, whose mistakes are all `ChangeMistake`."""
    report, mistakes, matches = Report(), list[ChangeMistake](), {}
    try:
        found = {"settings": _settings(stored.settings, changes.settings, report)}
        for name in KEYS:
            table, columns = TABLES[name], stored.tables[name]
            match = Match("stored", [], set())
            if any(name in getattr(changes, part) for part in PARTS):
                match = matches[name] = _match(table, columns, changes, left_out, report, mistakes)
            sent = left_out.sent(changes, "replace" if name in changes.replace else "upsert", name, report)
            found[name] = _overlaid(table, columns, ids[name], sent, match, report)
        found_cancellations = found["cancellations"].rows
        dataset = check_tables(found, report)
    except Refused as refusal:
        raise Refused(_each_cell_once([*mistakes, *(_placed(one, matches) for one in refusal.mistakes)])) from None
    if mistakes:
        raise Refused(mistakes)
    if dataset.count("cancellations") < len(found_cancellations):
        kept = set(dataset.columns("cancellations")["code"])
        spent = (at for at, code in enumerate(stored.tables["cancellations"]["code"]) if code not in kept)
        matches.setdefault("cancellations", Match("stored", [], set())).dropped.update(spent)
    # Those of stored rows were given when they were sent, and would come again with every request.
    warnings = abridge(one for one in report.warnings if one.table in matches and (one.row or 0) >= 0)
    return Merged(Dataset(dataset.settings, dataset.tables, tuple(warnings)), matches)


def _settings(stored: Row, sent: Row, report: Report) -> Given:
    sound = _sound("settings", sent, dict.fromkeys(SETTINGS), None, report)
    rows = [{"setting": name, "value": sound.get(name, stored.get(name))} for name in SETTINGS]
    return from_dicts(TABLES["settings"], list(rows), report)


def _sound(table: str, row: Row, known: Mapping[str, None], number: int | None, report: Report) -> Row:
    """A row without what no file could hold. Unlike in a file, an unknown column is refused."""
    sound = {}
    for name, value in row.items():
        if name not in known:
            hint = suggest(name, {one.replace("_", ""): one for one in known})
            report.refuse(table, phrase("There is no such column.{hint}", hint=hint), row=number, column=name)
        elif isinstance(value, list | dict):
            report.refuse(table, phrase("This must be a text, a number, true, false or null."), row=number, column=name)
        else:
            sound[name] = value
    return sound


def keys_of(table: Table, rows: Mapping[int, Row], report: Report) -> Iterator[tuple[Any, ...]]:
    """Each row's key as it would be stored."""
    given = Given(table, report, rows=list(rows))
    for name in KEYS[table.name]:
        sheets.fill(given, name, [row.get(name) for row in rows.values()])
    for index, code in enumerate(given.cells["code"] if table.code_prefix else ()):
        if not code:  # an import would number the row, and so add it again with each retry
            given.refuse("code", index, phrase("This is empty, and a value is needed."))
    return zip(*(parse_column(given, table[name], ZoneInfo("UTC")) for name in KEYS[table.name]), strict=True)


def _match(
    table: Table, columns: Columns, changes: Changes, left_out: LeftOut, report: Report, mistakes: list[ChangeMistake]
) -> Match:
    """Rows that share a key, as those of stock may, are paired in order. Stored ones that are left over go."""
    name = table.name
    free: defaultdict[tuple[Any, ...], deque[int]] = defaultdict(deque)
    for position, key in enumerate(zip(*(columns[column] for column in KEYS[name]), strict=True)):
        free[key].append(position)
    part = "replace" if name in changes.replace else "upsert"
    sent = list(keys_of(table, left_out.sent(changes, part, name), report))
    targets = [free[key].popleft() if free.get(key) else None for key in sent]

    of_deletes, doomed, written = Report(), left_out.sent(changes, "delete", name), set(sent)
    known = dict.fromkeys(("id", *table.names))
    deleted = list(
        keys_of(table, {at: _sound(name, row, known, at, of_deletes) for at, row in doomed.items()}, of_deletes)
    )
    for number, key in zip(doomed, deleted, strict=True):
        if key in written:
            of_deletes.refuse(name, phrase("This row is in upsert too. Keep one."), row=number, column=KEYS[name][0])
    mistakes += (ChangeMistake(**asdict(one), part="delete") for one in of_deletes.mistakes)
    keys = list(free) if part == "replace" else [*sent, *deleted]
    dropped = {position for key in keys for position in free.get(key, ())}
    return Match(part, targets, dropped.difference(left_out.spared.get(name, ())))


def _overlaid(
    table: Table, columns: Columns, ids: Sequence[int], rows: Mapping[int, Row], match: Match, report: Report
) -> Given:
    """The sent rows, by their numbers, and then the other stored ones, each numbered by minus its id."""
    angles = [column.name for column in table.degrees]
    known = dict.fromkeys(("id", *table.names, *angles))  # with the id, so that a row can be sent back as it was read
    sent = [_sound(table.name, row, known, number, report) for number, row in rows.items()]
    sent = list(map(_without_stored_metres, sent)) if angles else sent
    taken = match.dropped.union(match.targets)
    kept = [position for position in range(len(ids)) if position not in taken]
    if not report.admit(table.name, len(sent) + len(kept), 0):
        return Given(table, report)
    given = Given(table, report, rows=[*rows, *(-ids[position] for position in kept)])
    for name, cells in columns.items():
        before = [None if at is None or match.part == "replace" else cells[at] for at in match.targets]
        values = [row.get(name, value) for row, value in zip(sent, before, strict=True)]
        sheets.fill(given, name, [*values, *(cells[position] for position in kept)])
    for name in angles:
        if any(name in row for row in sent):
            sheets.fill(given, name, [*(row.get(name) for row in sent), *[None] * len(kept)])
    return given


def _without_stored_metres(row: Row) -> Row:
    """A point that is sent in degrees takes the place of the stored one."""
    moved = [prefix for prefix in ("", "entrance_") if row.get(f"{prefix}lat") not in (None, "")]
    return {**{prefix + axis: None for prefix in moved for axis in "xy"}, **row}


def _placed(mistake: Mistake, matches: Mapping[str, Match]) -> ChangeMistake:
    table, row, column, value, message = mistake.table, mistake.row, mistake.column, mistake.value, mistake.message
    if table == "settings":
        name = list(SETTINGS)[row - 1] if row else column
        return ChangeMistake(table, None, name, value, message.removeprefix(of_setting(name, "")), "settings")
    if row and row < 0:
        return ChangeMistake(table, None, column, value, message, "stored", -row)
    return ChangeMistake(table, row, column, value, message, matches[table].part if table in matches else "stored")


def _each_cell_once(mistakes: list[ChangeMistake]) -> list[ChangeMistake]:
    """A key is read twice, and a cell that was set aside is then found empty."""
    first: dict[object, ChangeMistake] = {}
    for one in mistakes:
        first.setdefault((one.part, one.table, one.row, one.id, one.column) if one.row else one, one)
    return list(first.values())
