"""A plant's tables after reading: typed, checked, and linked by code."""

import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from plant.tables.declarations import SETTINGS, TABLES
from plant.tables.in_progress import Columns, without_its_resources
from plant.tables.schema import Column, Kind

SNAPSHOT_MARK = b"haulplan-dataset"
SNAPSHOT_VERSION = 1


class _Piece(NamedTuple):
    text: bytes
    deflated: bytes


@dataclass(frozen=True)
class Dataset:
    """Get one from `read_dataset` or `dataset_from_rows`, which check it.

    Every declared table, column and setting is present. An empty cell holds its column's `default`, which is None
    where no constant can stand for it. `Kind` gives the type of each value.
    """

    settings: Mapping[str, Any]
    tables: Mapping[str, Mapping[str, Sequence[Any]]] = field(repr=False)  # [table][column][row]; no `settings`
    warnings: tuple[str, ...] = field(default=(), compare=False)
    # Copies by `replace` share this, so the snapshot of one packs only the tables that it does not share.
    _packed: dict[str, tuple[object, _Piece]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings["time_zone"])

    def columns(self, table: str) -> Mapping[str, Sequence[Any]]:
        if table != "settings":
            return self.tables[table]
        given = {name: value for name, value in self.settings.items() if value not in (None, "")}
        return {"setting": list(given), "value": list(given.values())}

    def rows(self, table: str) -> Iterator[dict[str, Any]]:
        """The rows of a table, as `dataset_from_rows` takes them."""
        columns = self.columns(table)
        return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))

    def count(self, table: str) -> int:
        return len(next(iter(self.columns(table).values())))

    def to_bytes(self) -> bytes:
        """A snapshot. Equal datasets give equal content; warnings are left out."""
        pieces = [_pack(f'{{"settings":{_json(self.settings)},"tables":{{')]
        for number, (name, columns) in enumerate(self.tables.items()):
            known = self._packed.get(name)
            if known is None or known[0] is not columns:
                known = self._packed[name] = columns, _pack(f'"{name}":{_json(columns)}')
            pieces += [_pack(","), known[1]] if number else [known[1]]
        return b"%s %d\n%s" % (SNAPSHOT_MARK, SNAPSHOT_VERSION, _zlib_stream([*pieces, _pack("}}")]))

    @classmethod
    def from_bytes(cls, snapshot: bytes | memoryview) -> "Dataset":
        """Read a snapshot. Tables, columns and settings declared since it was taken get their defaults."""
        head, _, body = bytes(snapshot).partition(b"\n")
        mark, _, version = head.partition(b" ")
        if mark != SNAPSHOT_MARK or not version.isdigit():
            raise ValueError("This is not a snapshot of a plant.")
        if int(version) > SNAPSHOT_VERSION:
            raise ValueError(f"The snapshot has version {int(version)}, which needs a newer Haulplan.")
        try:
            content = json.loads(zlib.decompress(body))
        except zlib.error as error:
            raise ValueError("The snapshot of the plant is damaged.") from error
        settings = {
            name: _restore(setting, [content["settings"].get(name, setting.default)])[0]
            for name, setting in SETTINGS.items()
        }
        tables: dict[str, Columns] = {}
        for name, table in TABLES.items():
            if name != "settings":
                stored = content["tables"].get(name, {})
                count = len(next(iter(stored.values()), ()))
                tables[name] = {c.name: _restore(c, stored.get(c.name) or [c.default] * count) for c in table.columns}
        tables["resources"] = without_its_resources(tables["resources"])  # which the first release listed there
        return cls(settings, tables)


def _json(value: object) -> str:
    return json.dumps(value, default=lambda moment: moment.isoformat(), separators=(",", ":"))


def _pack(text: str) -> _Piece:
    """A full flush ends on a whole byte and leaves the stream open, so pieces can follow each other."""
    raw, packer = text.encode(), zlib.compressobj(1, wbits=-zlib.MAX_WBITS)
    return _Piece(raw, packer.compress(raw) + packer.flush(zlib.Z_FULL_FLUSH))


def _zlib_stream(pieces: Sequence[_Piece]) -> bytes:
    """By RFC 1950: a header, the blocks, an empty last block, and the checksum of all the text."""
    checksum = zlib.adler32(b"")
    for piece in pieces:
        checksum = zlib.adler32(piece.text, checksum)
    return b"".join([b"\x78\x01", *(piece.deflated for piece in pieces), b"\x03\x00", checksum.to_bytes(4)])


def _restore(column: Column, values: list[Any]) -> list[Any]:
    if column.kind is Kind.TIME:
        return [value and datetime.fromisoformat(value) for value in values]
    if column.kind is Kind.DATE:
        return [value and date.fromisoformat(value) for value in values]
    return values
