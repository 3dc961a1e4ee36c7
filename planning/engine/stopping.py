"""How work that is no search hears that it should stop: the first plan, and the last touches to any."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from planning.engine.jit.clock import now_s
from planning.engine.options import ShouldStop
from planning.engine.wording import gettext_noop

CUT_SHORT = gettext_noop("The planning was stopped before it had tried every demand.")
ASK_EVERY_S = 0.05
GRACE_S = 0.5  # in which the first plan of a small plant is finished after all


@dataclass
class _Watch:
    should_stop: ShouldStop
    asked_s: float
    stopped_s: float = math.inf
    has_cut_short: bool = False


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watching(should_stop: ShouldStop) -> Iterator[None]:
    token = _watch.set(_watch.get() or _Watch(should_stop, now_s()))
    try:
        yield
    finally:
        _watch.reset(token)


def cuts_short() -> bool:
    """`must_stop`, for work that then leaves demands unplanned."""
    if not (must_stop() and (watch := _watch.get())):
        return False
    watch.has_cut_short = True
    return True


def was_cut_short() -> bool:
    return bool((watch := _watch.get()) and watch.has_cut_short)


def must_stop() -> bool:
    """Whether the grace is over. Work that cannot stop calls this too, so that `should_stop` can cancel by raising."""
    if not (watch := _watch.get()):
        return False
    if (at_s := now_s()) >= watch.asked_s + ASK_EVERY_S:
        watch.asked_s = at_s
        watch.stopped_s = min(watch.stopped_s, at_s if watch.should_stop() else math.inf)
    return at_s >= watch.stopped_s + GRACE_S
