"""How few loaders would do: plans from scratch for fleets of several sizes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from planning.engine.plan import Plan
from planning.engine.scenario import Scenario
from planning.studies.fleets import Fleets
from planning.studies.trials import Bench, Figures, scenario_with
from plant.tables import Dataset

POINTS = 12
LONGEST_SEARCH_S = 600.0


@dataclass(frozen=True)
class Curve:
    fleet: int  # the plant's own
    least: int  # any fewer, and something could be carried by nobody
    search_s: float  # of each point
    points: Mapping[int, Figures]  # by fleet size, rising. The plant's own is always there

    @property
    def enough(self) -> int:
        """The smallest fleet found that is as punctual as the plant's own."""
        return min(size for size, point in self.points.items() if point.is_as_punctual_as(self.points[self.fleet]))

    @property
    def too_few(self) -> int | None:
        """The next smaller fleet that was tried."""
        return max((size for size in self.points if size < self.enough), default=None)

    @property
    def better(self) -> int | None:
        """The smallest larger fleet found that has more on time, and nothing less."""
        own = self.points[self.fleet]
        larger = ((size, point) for size, point in self.points.items() if size > self.fleet)
        gains = (size for size, point in larger if point.is_as_punctual_as(own) and not own.is_as_punctual_as(point))
        return min(gains, default=None)


def trace_curve(dataset: Dataset, scenario: Scenario, plan: Plan, bench: Bench) -> Iterator[Curve]:
    """The curve after each new point. `plan` tells which loaders are needed least.

    The plant's own fleet is planned again too, as briefly as the others, so that only the size differs.
    """
    from planning.engine.solver import solve  # here, because only workers need it

    fleets, points = Fleets(dataset, scenario, plan), dict[int, Figures]()
    most = fleets.size + max(2, fleets.size // 4) if fleets.size else 0
    options = bench.trial_options(min(POINTS, most - fleets.least + 1), LONGEST_SEARCH_S)
    size: int | None = fleets.size
    while size is not None:
        tried = solve(scenario_with(dataset, fleets.changes(size)), options, should_stop=bench.should_stop)
        if points and bench.should_stop():
            return  # a search that was cut short would make its fleet look worse than it is
        points[size] = Figures.of(tried)
        bench.count_trial()
        curve = Curve(fleets.size, fleets.least, options.seconds, dict(sorted(points.items())))
        yield curve
        size = None if bench.is_over else _next_size(curve, most)


def _next_size(curve: Curve, most: int) -> int | None:
    """Halve the gap at the knee until it is closed. Then try the ends, and fill the widest gaps."""
    below = curve.least - 1 if curve.too_few is None else curve.too_few
    if most not in curve.points and len(curve.points) >= POINTS // 3:
        return most
    if curve.enough - below > 1:
        return (curve.enough + below) // 2
    if len(curve.points) >= POINTS:
        return None
    for end in (most, curve.least):
        if end not in curve.points:
            return end
    low, high = max(pairwise(curve.points), key=lambda gap: gap[1] / gap[0] * (gap[1] - gap[0] > 1), default=(0, 0))
    return (low + high) // 2 if high - low > 1 else None
