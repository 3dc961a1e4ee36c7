"""Keeping in memory what takes seconds to read."""

import threading
from collections.abc import Callable, Hashable
from functools import cache, lru_cache, wraps
from typing import TypeVar

Value = TypeVar("Value")
KEPT = 3


def keep_last_few(read: Callable[..., Value]) -> Callable[..., Value]:
    """As `lru_cache`, but of threads that ask for the same at once, one reads for all. Others do not wait for it."""
    finding = threading.Lock()

    @lru_cache(maxsize=KEPT)
    def slot(*key: Hashable) -> "tuple[threading.Lock, Callable[[], Value]]":
        return threading.Lock(), cache(lambda: read(*key))

    @wraps(read)
    def kept(*key: Hashable) -> Value:
        with finding:
            reading, value = slot(*key)
        with reading:
            return value()

    return kept
