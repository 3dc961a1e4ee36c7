"""A stint as bytes, for a search that is spread over machines. The bytes are bare tables; nothing in them is run."""

import zlib
from collections.abc import Callable, Sequence

import numpy as np

from planning.engine.calendars import PERIOD
from planning.engine.delivery.search import records
from planning.engine.delivery.search.budget import Budget
from planning.engine.delivery.search.claims import CLAIM
from planning.engine.delivery.search.kits import Kit, open_kit, squeezed
from planning.engine.delivery.search.records import Copy, Table
from planning.engine.delivery.search.stints import Stint, Yield, anneal
from planning.engine.terrain.ways import Ways

_COPY = (records.ROUTE, records.STOP, records.PARCEL)
_KIT = (records.STATE, *_COPY, records.DEMAND, records.LOT, "i8", CLAIM, PERIOD, "?")
_ERRAND, _RESULT = ("f8", *_KIT), ("f8", "f8", *_COPY, *_COPY)
LAYOUT = zlib.crc32(repr((_ERRAND, _RESULT, Stint._fields)).encode())


class OtherVersion(ValueError):
    """The bytes come from a release whose tables are laid out differently."""


def write_errand(kit: Kit, stint: Stint) -> bytes:
    return _pack([np.array(stint, np.float64), *kit])


def run_errand(errand: bytes, ways: Ways, stopped: Callable[[], bool]) -> bytes:
    """The helper's side. `ways` must be of the scenario that is being planned."""
    figures, *tables = _unpack(errand, _ERRAND)
    stint = Stint(*figures.tolist())
    budget = Budget(stint.seconds, stint.steps)
    result = anneal(open_kit(Kit(*tables), ways), ways, stint, budget, stopped)
    counts = np.array([result.work_before, result.steps], np.float64)
    return _pack([counts, result.urge, *squeezed(result.now), *squeezed(result.best)])


def read_result(result: bytes) -> Yield:
    counts, urge, *tables = _unpack(result, _RESULT)
    return Yield(Copy(*tables[:3]), Copy(*tables[3:]), urge, float(counts[0]), int(counts[1]))


def _pack(tables: Sequence[Table]) -> bytes:
    head = np.array([LAYOUT, *map(len, tables)], np.int64)
    return b"".join(np.ascontiguousarray(table).view(np.uint8).data for table in (head, *tables))


def _unpack(data: bytes, kinds: Sequence[object]) -> list[Table]:
    layout, *lengths = np.frombuffer(data, np.int64, len(kinds) + 1).tolist()
    if layout != LAYOUT:
        raise OtherVersion("The workers of one run must have the same version of Haulplan.")
    tables, at = [], 8 * (len(kinds) + 1)
    for kind, length in zip(kinds, lengths, strict=True):
        table: Table = np.empty(length, kind)  # type: ignore[call-overload]
        table.view(np.uint8)[:] = np.frombuffer(data, np.uint8, table.nbytes, at)
        tables.append(table)
        at += table.nbytes
    return tables
