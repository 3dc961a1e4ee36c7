"""Plans a toy plant by every method, which compiles the kernels or loads them from the cache."""

from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from math import inf

from planning.engine import scenario as tables
from planning.engine import terrain
from planning.engine.options import Method, OnProgress, Options, Progress, Stage
from planning.engine.solver import resolve_queues, solve


def rehearse(on_progress: OnProgress) -> None:
    toy = _toy_plant()
    first_plan = partial(solve, toy, Options(seconds=0))
    acts: list[Callable[[], object]] = [
        terrain.warm_up,
        first_plan,
        partial(solve, toy, Options(iterations=1, threads=1)),
        lambda: resolve_queues(toy, first_plan(), toy, Options(seconds=0)),
        partial(solve, toy, Options(method=Method.PAPER)),
        partial(solve, toy, Options(method=Method.EXHAUSTIVE)),
    ]
    for done, act in enumerate(acts):
        on_progress(Progress(Stage.COMPILING, done / len(acts)))
        act()
    on_progress(Progress(Stage.COMPILING, 1.0))


def _toy_plant() -> tables.Scenario:
    """Two loaders, one dock and time for one loading, so that the error log has a queue to explain."""
    return tables.Scenario(
        tables.Settings(datetime(2000, 1, 1, tzinfo=UTC)),
        tables.Facilities.of(),
        tables.Locations.of([("W", "", True, -1, 0, 5, 0, 0, 1, -1), ("C", "", False, -1, 90, 5, 90, 0, 1, -1)]),
        tables.Roads.of(),
        tables.Obstacles.of(),
        tables.Resources.of([("R", "", "", 100, 0, 600, 0, False, "")]),
        tables.Loaders.of((code, "", 0, 0, 1, 100, 100, inf, 0, inf, False, frozenset(), -1) for code in "AB"),
        tables.Lots.of([(0, 0, 3, 0, inf)]),
        tables.Demands.of((f"D{due_s}", 1, 0, 1, 0, due_s, 1) for due_s in (10, 800, 900)),
    )
