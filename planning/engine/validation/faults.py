"""Turns a mask of broken rows into lines of text."""

from collections.abc import Callable, Iterator

import numpy as np

from planning.engine.columns import Flags

PER_KIND = 20

Faults = Iterator[str]


def each(rule: str, broken: Flags, describe: Callable[[int], str]) -> Faults:
    rows = np.flatnonzero(broken)
    for row in rows[:PER_KIND].tolist():
        yield f"{rule}: {describe(row)}"
    if len(rows) > PER_KIND:
        yield f"{rule}: and {len(rows) - PER_KIND} more like these"
