"""Random numbers whose state belongs to the part, so that a seed repeats on any thread."""

import numpy as np

from planning.engine.delivery.search.records import Record
from planning.engine.jit import inline


@inline
def uniform(state: Record) -> float:
    """In [0, 1), from the high bits of Knuth's 64-bit linear congruence."""
    state.dice = state.dice * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(state.dice >> np.uint64(11))) * 2.0**-53


@inline
def below(state: Record, count: int) -> int:
    return int(uniform(state) * count)
