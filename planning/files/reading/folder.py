"""A plan's files as typed columns. Mistakes are gathered by file, row and column."""

import json
import math
from collections.abc import Collection, Sequence
from dataclasses import fields
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import numpy as np

from planning.engine.scenario import Flags, Floats, Ints, Settings, Texts
from planning.files.reading.tables import FILES, NEEDED
from plant.tables import archives, sheets
from plant.tables.cells import Given, parse_column
from plant.tables.decoding import decode, legacy_encoding, unicode_encoding
from plant.tables.mistakes import BadValue, Report
from plant.tables.words import phrase

SUMMARY = "summary.json"
NAMES = {SUMMARY, *(table.name for table in FILES.values())}
Figures = TypeVar("Figures")


class Sheet:
    """One file's rows."""

    def __init__(self, given: Given, settings: Settings) -> None:
        self.given, self.start = given, settings.start

    def __len__(self) -> int:
        return len(self.given.rows)

    def __getitem__(self, column: str) -> list[Any]:
        return self.given.values[column]

    def floats(self, column: str, empty: float = np.nan) -> Floats:
        values = np.array(self[column], np.float64)
        return np.where(np.isnan(values), empty, values)

    def seconds(self, column: str) -> Floats:
        return np.array([(at - self.start).total_seconds() if at else np.inf for at in self[column]], np.float64)

    def numbered(self, column: str) -> Ints:
        """Numbers that count from 1, as indexes; -1 for an empty cell."""
        return np.array([number or 0 for number in self[column]], np.int64) - 1

    def indexes(self, column: str, codes: Texts, kind: str) -> Ints:
        """-1 for an empty cell, and for an unknown code, which is refused where it first stands."""
        index: dict[str | None, int] = {None: -1} | {code: row for row, code in enumerate(codes)}
        for row, code in enumerate(self[column]):
            if code not in index:
                self.given.refuse(
                    column,
                    row,
                    phrase("The scenario has no such {kind}. Put it back, or name the right plan.", kind=kind),
                )
                index[code] = -1
        return np.array([index[code] for code in self[column]], np.int64)

    def refuse(self, column: str, wrong: Flags | Sequence[bool], message: str) -> None:
        for row in np.flatnonzero(wrong).tolist():
            self.given.refuse(column, row, message)

    def refuse_repeats(self, column: str, taken: Collection[str] = ()) -> None:
        seen = set(taken)
        for row, code in enumerate(self[column]):
            if code in seen:
                self.given.refuse(column, row, phrase("An earlier row, or the scenario, has this too."))
            seen.add(code)

    def sort(self, order: Ints) -> None:
        given, rows = self.given, order.tolist()
        given.rows = [given.rows[row] for row in rows]
        given.cells = {name: [cells[row] for row in rows] for name, cells in given.cells.items()}
        given.values = {name: [values[row] for row in rows] for name, values in given.values.items()}


class Folder:
    """A folder or a zip. Raises `Refused` unless it holds a plan."""

    def __init__(self, path: Path, settings: Settings) -> None:
        self.report, self._settings = Report(), settings
        try:
            self._files = _contents(path)
            if missing := sorted({SUMMARY, "tasks.csv"} - self._files.keys()):
                raise BadValue(
                    phrase("This is no whole plan: it has no {files}.", files=f" {phrase('and no')} ".join(missing))
                )
        except OSError as error:
            self.report.refuse(str(path), phrase("This cannot be read: {cause}.", cause=error.strerror or error))
        except BadValue as problem:
            self.report.refuse(str(path), str(problem))
        self.check()
        self.summary = self._summary()
        self.check()

    def check(self) -> None:
        """Raise `Refused` if there are mistakes so far."""
        self.report.close()

    def has(self, name: str) -> bool:
        return FILES[name].name in self._files

    def sheet(self, name: str, *, required: bool = False) -> Sheet:
        table, report = FILES[name], self.report
        if required and not self.has(name):
            report.refuse(table.name, phrase("This file is missing. Put it back, or plan anew."))
        given = sheets.from_text(table, self._text(table.name), report)
        for column in NEEDED.get(name, ()) if given.rows else ():
            if column not in given.cells:
                report.refuse(table.name, phrase("This column is missing, and a replan needs it."), column=column)
        zone = ZoneInfo(self._settings.time_zone)
        given.values = {column.name: parse_column(given, column, zone) for column in table.columns}
        return Sheet(given, self._settings)

    def figure(self, name: str) -> float | None:
        value = self.summary.get(name)
        if value is None or (type(value) in (int, float) and 0 <= value < math.inf):
            return value
        self.report.refuse(SUMMARY, phrase("This must be a number, 0 or more."), column=name, value=str(value))
        return None

    def figures(self, kind: type[Figures]) -> Figures:
        """A summary of this kind. Figures that the file lacks are 0."""
        declared: Any = fields(kind)  # type: ignore[arg-type]
        return kind(**{field.name: field.type(self.figure(field.name) or 0) for field in declared})

    def _text(self, name: str) -> str:
        data = self._files.get(name, b"")
        try:
            return decode(data, unicode_encoding(data) or legacy_encoding([data])) if data else ""
        except BadValue as problem:
            self.report.give_up(name, str(problem))
            return ""

    def _summary(self) -> dict[str, Any]:
        try:
            if isinstance(summary := json.loads(self._text(SUMMARY), parse_int=float), dict):
                return summary
            cause = "it holds no object"
        except (ValueError, RecursionError) as error:
            cause = str(error)
        self.report.refuse(SUMMARY, phrase("This file is damaged: {cause}.", cause=cause))
        return {}


def _contents(path: Path) -> dict[str, bytes]:
    if path.is_dir():
        return {name: archives.read_file(path / name) for name in NAMES if (path / name).exists()}
    data = archives.read_file(path)
    try:
        with archives.open_zip(data) as archive:
            named = [(PurePosixPath(member.filename).name, member) for member in archive.infolist()]
            members = [(name, member) for name, member in named if name in NAMES]
            if len(dict(members)) < len(members):
                raise BadValue(phrase("The zip holds several plans. Pack only one."))
            return {name: archives.read_member(archive, member) for name, member in members}
    except archives.ZIP_ERRORS as error:
        raise BadValue(phrase("This is not a plan. Name the folder that holds its files, or a zip of them.")) from error
