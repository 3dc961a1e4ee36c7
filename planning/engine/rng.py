"""Random numbers for kernels. The state is an array of one number, so that a seed repeats on any thread."""

import numpy as np
from numpy.typing import NDArray

from planning.engine.jit import inline

Rng = NDArray[np.uint64]


@inline
def uniform(rng: Rng) -> float:
    """In [0, 1), from the high bits of Knuth's 64-bit linear congruence."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(rng[0] >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Rng, count: int) -> int:
    return int(uniform(rng) * count)
