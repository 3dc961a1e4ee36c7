"""Random numbers whose state belongs to the search, so that a seed repeats on any thread."""

import numpy as np

from planning.engine.jit import inline
from planning.engine.routing.search.records import Record


@inline
def uniform(state: Record) -> float:
    """In [0, 1), from the high bits of Knuth's 64-bit linear congruence."""
    state.rng = state.rng * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(state.rng >> np.uint64(11))) * 2.0**-53


@inline
def below(state: Record, count: int) -> int:
    return int(uniform(state) * count)
