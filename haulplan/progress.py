"""A run's progress on standard error: a bar on a terminal, and a few plain lines anywhere else."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from planning.engine.options import OnProgress, Progress, Stage
from plant.tables.words import fill, gettext, gettext_noop

LINE_EVERY_S = 5.0
LABELS = {
    Stage.COMPILING: gettext_noop("Compiling the engine, once for this installation; it can take a minute"),
    Stage.DISTANCES: gettext_noop("Measuring distances"),
    Stage.FIRST_PLAN: gettext_noop("Making a first plan"),
    Stage.OPERATIONS: gettext_noop("Improving the operations"),
    Stage.SEARCH: gettext_noop("Improving"),
    Stage.CHECKING: gettext_noop("Checking the plan"),
}


class _CompileNotice(event.Listener):
    """Kernels compile when they are first called, at any stage, and only if they are not in the cache."""

    def __init__(self, show: OnProgress) -> None:
        self._show = show

    def on_start(self, _: object) -> None:
        self._show(Progress(Stage.COMPILING))

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def show_progress(demands: int | None) -> Iterator[OnProgress]:
    """`demands` is None where orders will add an unknown number of them."""
    display = _bar if sys.stderr.isatty() else _lines
    with display(demands) as show, event.install_listener("numba:compile", _CompileNotice(show)):
        yield show


def _label(progress: Progress, demands: int | None) -> str:
    if progress.tonne_km is None or progress.met is None:
        return gettext(LABELS[progress.stage])
    text = (
        gettext("{stage}: {work:,.2f} tonne-km, {met:,} demands on time")
        if demands is None
        else gettext("{stage}: {work:,.2f} tonne-km, {met:,} of {total:,} on time")
    )
    return fill(text, stage=gettext(LABELS[progress.stage]), work=progress.tonne_km, met=progress.met, total=demands)


@contextmanager
def _lines(demands: int | None) -> Iterator[OnProgress]:
    shown: set[Stage] = set()
    shown_at = 0.0

    def show(progress: Progress) -> None:
        nonlocal shown_at
        if progress.stage not in shown or (progress.met is not None and time.monotonic() - shown_at >= LINE_EVERY_S):
            shown.add(progress.stage)
            shown_at = time.monotonic()
            print(_label(progress, demands), file=sys.stderr, flush=True)

    yield show


@contextmanager
def _bar(demands: int | None) -> Iterator[OnProgress]:
    from rich import console, progress  # here, because a script that plans in a loop never needs it

    columns = progress.SpinnerColumn(), "{task.description}", progress.BarColumn(20), progress.TimeElapsedColumn()
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1.0)
        # A full bar would stop the clock and the spinner for good.
        yield lambda now: bar.update(task, description=_label(now, demands), completed=min(now.fraction, 0.999))
