"""Plans a toy plant by every method, which compiles the kernels or loads them from the cache."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from numba.core import event

from planning.engine import scenario as tables
from planning.engine import terrain
from planning.engine.options import Method, OnProgress, Options, Progress, Stage
from planning.engine.solver import resolve_queues, solve

FIRST_PLANS_AT = 0.6  # from this fraction of `warm_up` on, the cache has the kernels that make a first plan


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


class _NoSearchKernels(event.Listener):
    class Reached(Exception):
        pass

    def on_start(self, compiling: event.Event) -> None:
        if compiling.data["dispatcher"].py_func.__module__.startswith("planning.engine.routing.search."):
            raise self.Reached

    def on_end(self, compiling: event.Event) -> None:
        pass


def warm_up(on_progress: OnProgress | None = None) -> None:
    """Compile the kernels, or load them from the cache, so that no run has to. Those of a first plan come first."""
    toy, searched = _toy_plant(), Options(iterations=1, threads=1)
    first_plan = partial(solve, toy, Options(seconds=0))
    acts: list[tuple[float, Callable[[], object]]] = [  # each with the rough share of the time that is over after it
        (0.55, first_plan),
        (FIRST_PLANS_AT, partial(solve, _with_orders(toy), Options(seconds=0))),
        (0.85, partial(solve, toy, searched)),
        (0.88, lambda: resolve_queues(toy, first_plan(), toy, Options(seconds=0))),
        (0.92, partial(solve, _with_orders(toy), replace(searched, iterations=100))),
        (0.96, terrain.warm_up),
        (0.99, partial(solve, toy, Options(method=Method.PAPER))),
        (1.0, partial(solve, toy, Options(method=Method.EXHAUSTIVE))),
    ]
    bar = _Bar(on_progress)
    with event.install_listener("numba:compile", bar):
        bar.move(0.0)
        for goal, act in acts:
            bar.goal = goal
            act()
            bar.move(1.0)


def warm_up_beside() -> None:
    """For a second process, while `warm_up` is busy with the route search: put the other kernels into the cache.

    Those of the search share most of their code, which each process would have to compile for itself.
    """
    toy = _toy_plant()
    acts: list[Callable[[], object]] = [
        partial(solve, _with_orders(toy), Options(seconds=0)),
        partial(solve, toy, Options(method=Method.PAPER)),
        terrain.warm_up,
    ]
    with event.install_listener("numba:compile", _NoSearchKernels()):
        for act in acts:
            with suppress(_NoSearchKernels.Reached):
                act()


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


def _with_orders(toy: tables.Scenario) -> tables.Scenario:
    """For more than there is, so that some is made. With one order, the sequence would need no search."""
    return replace(
        toy,
        orders=tables.Orders.of(
            {"code": f"O{due_s}", "location": 0, "resource": 0, "quantity": 4, "due_s": due_s}
            for due_s in (9000, 900_000)
        ),
        routings=tables.Routings.of([{"product": 0, "step": 1, "operation": "make"}]),
        capabilities=tables.Capabilities.of([{"work_centre": 1, "operation": "make", "run_s": 60}]),
    )
