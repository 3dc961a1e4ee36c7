"""The embedded worker's warm-up. If there is anything to compile, a second process takes a share of it."""

from collections.abc import Callable

from numba.core import event

from haulplan.embedded.supervisor import COLD, FIRST_PLANS, Child
from planning.engine.options import Options, Progress
from planning.engine.rehearsal import FIRST_PLANS_AT, warm_up


class _CacheMisses(event.Listener):
    def __init__(self, tell: Callable[[object], None]) -> None:
        self._tell, self._is_cold = tell, False
        self.compiler: Child | None = None

    def on_start(self, compiling: event.Event) -> None:
        if not self._is_cold:
            self._is_cold = True
            self._tell(COLD)
            self.compiler = Child("compiler") if Options().thread_count > 1 else None

    def on_end(self, compiling: event.Event) -> None:
        pass


def compile_kernels(tell: Callable[[object], None]) -> None:
    def report(progress: Progress) -> None:
        tell(progress.fraction)
        if progress.fraction >= FIRST_PLANS_AT:
            tell(FIRST_PLANS)

    misses = _CacheMisses(tell)
    with event.install_listener("numba:compile", misses):
        warm_up(report)
    if misses.compiler:
        misses.compiler.stop()
