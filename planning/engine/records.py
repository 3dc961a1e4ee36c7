"""Tables with named fields, which kernels read as `table[row].field`."""

from typing import Any

import numpy as np

from planning.engine.scenario import Ints

Records = Any  # a structured array
Record = Any  # one row of it


def records(**columns: np.ndarray) -> Records:
    """A writable copy of columns of one length, row by row."""
    layout = np.dtype([(name, column.dtype) for name, column in columns.items()], align=True)
    table = np.empty(len(next(iter(columns.values()))), dtype=layout)
    for name, column in columns.items():
        table[name] = column
    return table


def group_starts(sorted_keys: Ints, groups: int) -> Ints:
    """Group g is the rows from `starts[g]` up to `starts[g + 1]`."""
    return np.searchsorted(sorted_keys, np.arange(groups + 1)).astype(np.int64)
