"""A clock that stands still while any kernel is compiled or loaded, so that neither counts as search time."""

import threading
import time

from numba.core import event


class _Stopwatch(event.Listener):
    def __init__(self) -> None:
        self.lock, self.depth, self.since_s, self.lost_s = threading.Lock(), 0, 0.0, 0.0

    def on_start(self, compiling: event.Event) -> None:
        with self.lock:
            self.since_s = self.since_s if self.depth else time.monotonic()
            self.depth += 1

    def on_end(self, compiling: event.Event) -> None:
        with self.lock:
            self.depth -= 1
            self.lost_s += 0.0 if self.depth else time.monotonic() - self.since_s

    def now_s(self) -> float:
        with self.lock:
            return (self.since_s if self.depth else time.monotonic()) - self.lost_s


_stopwatch = _Stopwatch()
event.register("numba:compiler_lock", _stopwatch)
now_s = _stopwatch.now_s
