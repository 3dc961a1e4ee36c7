"""A search task as bytes, for workers on other machines. The bytes are bare tables; nothing in them is run."""

import zlib
from collections.abc import Callable, Sequence

import numpy as np

from planning.engine.budget import Budget
from planning.engine.records import Table
from planning.engine.routing.search import records
from planning.engine.routing.search.decomposition.dock_shares import CLAIM
from planning.engine.routing.search.records import Snapshot
from planning.engine.routing.search.search_task import SearchResult, SearchTask, anneal
from planning.engine.routing.search.workspace import PackedSubproblem, squeezed, unpack
from planning.engine.rules.calendars import PERIOD
from planning.engine.terrain.ways import Ways

_SNAPSHOT = (records.ROUTE, records.STOP, records.PARCEL)
_PACKED = (records.STATE, *_SNAPSHOT, records.DEMAND, records.LOT, "i8", CLAIM, PERIOD, "?")
_JOB, _RESULT = ("f8", *_PACKED), ("f8", "f8", *_SNAPSHOT, *_SNAPSHOT)
LAYOUT = zlib.crc32(repr((_JOB, _RESULT, SearchTask._fields)).encode())


class OtherVersion(ValueError):
    """The bytes come from a release whose tables are laid out differently."""


def write_job(packed: PackedSubproblem, search_task: SearchTask) -> bytes:
    return _pack([np.array(search_task, np.float64), *packed])


def run_job(job: bytes, ways: Ways, stopped: Callable[[], bool]) -> bytes:
    """The helper's side. `ways` must be of the scenario that is being planned."""
    figures, *tables = _unpack(job, _JOB)
    search_task = SearchTask(*figures.tolist())
    budget = Budget(search_task.seconds, search_task.steps)
    result = anneal(unpack(PackedSubproblem(*tables), ways), ways, search_task, budget, stopped)
    counts = np.array([result.work_before, result.steps], np.float64)
    return _pack([counts, result.penalty, *squeezed(result.now), *squeezed(result.best)])


def read_result(result: bytes) -> SearchResult:
    counts, penalty, *tables = _unpack(result, _RESULT)
    return SearchResult(Snapshot(*tables[:3]), Snapshot(*tables[3:]), penalty, float(counts[0]), int(counts[1]))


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
