"""Tables with named fields, which kernels read as `table[row].field`."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from planning.engine.columns import Ints

Table = NDArray[Any]  # a structured array
Record = Any  # one row of it, which a kernel holds by reference
NONE = -1


def record(
    floats: str = "", ints: str = "", flags: str = "", *, int_type: str = "i8", **others: DTypeLike
) -> np.dtype[Any]:
    """A row's type from the names of its fields. `others` are vectors and nested rows."""
    kinds = ((floats, "f8"), (ints, int_type), (flags, "?"))
    plain = [(name, kind) for names, kind in kinds for name in names.split()]
    return np.dtype([*others.items(), *plain], align=True)


def extended(base: np.dtype[Any], more: np.dtype[Any]) -> np.dtype[Any]:
    """The fields of both, the widest first, so that rules for rows of `base` take these too."""
    both = [(name, kind[name]) for kind in (base, more) for name in kind.names or ()]
    return np.dtype(sorted(both, key=lambda named: -named[1].alignment), align=True)


def records(**columns: np.ndarray) -> Table:
    """A writable copy of columns of one length, row by row."""
    layout = np.dtype([(name, column.dtype, column.shape[1:]) for name, column in columns.items()], align=True)
    table = np.empty(len(next(iter(columns.values()))), dtype=layout)
    for name, column in columns.items():
        table[name] = column
    return table


def widened(table: Table, kind: np.dtype[Any]) -> Table:
    """The rows as those of an `extended` type, whose other fields are 0."""
    wider = np.zeros(len(table), kind)
    for name in table.dtype.names or ():
        wider[name] = table[name]
    return wider


def group_starts(sorted_keys: Ints, groups: int) -> Ints:
    """Group g is the rows from `starts[g]` up to `starts[g + 1]`."""
    return np.searchsorted(sorted_keys, np.arange(groups + 1)).astype(np.int64)


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges `start, start + 1, ...` of the given lengths, end to end."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
