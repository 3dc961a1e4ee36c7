"""Plans a toy plant by every method, which compiles the kernels or loads them from the cache."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from itertools import accumulate

from numba.core import event

from planning.engine import scenario as tables
from planning.engine import terrain
from planning.engine.options import Method, OnProgress, Options, Progress, Stage
from planning.engine.solver import resolve_queues, solve


class _Bar(event.Listener):
    """Each compiled function moves the bar on by a share of what its act has left, since their number is not known."""

    def __init__(self, on_progress: OnProgress | None) -> None:
        self.on_progress, self.done, self.goal = on_progress, 0.0, 0.0

    def move(self, share: float) -> None:
        self.done = self.goal - (self.goal - self.done) * (1 - share)
        if self.on_progress:
            self.on_progress(Progress(Stage.COMPILING, self.done))

    def on_start(self, compiling: event.Event) -> None:
        pass

    def on_end(self, compiling: event.Event) -> None:
        self.move(0.02)


def warm_up(on_progress: OnProgress | None = None) -> None:
    """Compile the kernels, or load them from the cache, so that no run has to."""
    toy, searched = _toy_plant(), Options(iterations=1, threads=1)
    first_plan = partial(solve, toy, Options(seconds=0))
    acts: list[tuple[int, Callable[[], object]]] = [  # each with its rough share of the time
        (3, terrain.warm_up),
        (8, first_plan),
        (4, partial(solve, toy, searched)),
        (1, lambda: resolve_queues(toy, first_plan(), toy, Options(seconds=0))),
        (3, partial(solve, _with_an_order(toy), Options(seconds=0))),
        (3, partial(solve, _with_an_order(toy), searched)),
        (3, partial(solve, toy, Options(method=Method.PAPER))),
        (1, partial(solve, toy, Options(method=Method.EXHAUSTIVE))),
    ]
    bar, shares = _Bar(on_progress), list(accumulate(share for share, _ in acts))
    with event.install_listener("numba:compile", bar):
        bar.move(0.0)
        for share, (_, act) in zip(shares, acts, strict=True):
            bar.goal = share / shares[-1]
            act()
            bar.move(1.0)


def _toy_plant() -> tables.Scenario:
    """Two loaders, one dock and time for one loading, so that the error log has a queue to explain."""
    return tables.Scenario(
        tables.Settings(datetime(2000, 1, 1, tzinfo=UTC)),
        tables.Facilities.of(),
        tables.Locations.of({"code": code, "x": x, "y": 5, "entrance_y": 0} for code, x in (("W", 0), ("C", 90))),
        tables.Roads.of(),
        tables.Obstacles.of(),
        tables.Resources.of([{"code": "R", "weight_kg": 100, "load_s": 600, "unload_s": 0}]),
        tables.Loaders.of(
            {"code": code, "x": 0, "y": 0, "speed_m_s": 1, "capacity_kg": 100, "tare_kg": 100} for code in "AB"
        ),
        tables.Lots.of([{"location": 0, "resource": 0, "quantity": 3}]),
        tables.Demands.of(
            {"code": f"D{due_s}", "location": 1, "resource": 0, "quantity": 1, "due_s": due_s}
            for due_s in (10, 800, 900)
        ),
    )


def _with_an_order(toy: tables.Scenario) -> tables.Scenario:
    """For more than there is, so that some is made."""
    return replace(
        toy,
        orders=tables.Orders.of([{"code": "O", "location": 0, "resource": 0, "quantity": 4, "due_s": 9000}]),
        routings=tables.Routings.of([{"product": 0, "step": 1, "operation": "make"}]),
        capabilities=tables.Capabilities.of([{"work_centre": 1, "operation": "make", "run_s": 60}]),
    )
