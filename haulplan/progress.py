"""A run's progress on standard error: a bar on a terminal, and a few plain lines anywhere else."""

import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from planning.engine.options import OnProgress, Progress, Stage

LINE_EVERY_S = 5.0
LABELS = {
    Stage.COMPILING: "Loading the engine (the first run compiles it, which can take a minute)",
    Stage.DISTANCES: "Measuring distances",
    Stage.FIRST_PLAN: "Making a first plan",
    Stage.SEARCH: "Improving",
    Stage.CHECKING: "Checking the plan",
}


def show_progress(demands: int) -> AbstractContextManager[OnProgress]:
    return _bar(demands) if sys.stderr.isatty() else _lines(demands)


def _label(progress: Progress, demands: int) -> str:
    if progress.tonne_km is None or progress.met is None:
        return LABELS[progress.stage]
    return f"{LABELS[progress.stage]}: {progress.tonne_km:,.2f} tonne-km, {progress.met:,} of {demands:,} on time"


@contextmanager
def _lines(demands: int) -> Iterator[OnProgress]:
    stage, shown_at = None, 0.0

    def show(progress: Progress) -> None:
        nonlocal stage, shown_at
        if progress.stage != stage or (progress.met is not None and time.monotonic() - shown_at >= LINE_EVERY_S):
            stage, shown_at = progress.stage, time.monotonic()
            print(_label(progress, demands), file=sys.stderr, flush=True)

    yield show


@contextmanager
def _bar(demands: int) -> Iterator[OnProgress]:
    from rich import console, progress  # here, because a script that plans in a loop never needs it

    columns = progress.SpinnerColumn(), "{task.description}", progress.BarColumn(20), progress.TimeElapsedColumn()
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1.0)
        # A full bar would stop the clock and the spinner for good.
        yield lambda now: bar.update(task, description=_label(now, demands), completed=min(now.fraction, 0.999))
