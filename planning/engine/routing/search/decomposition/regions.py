"""Choosing what is searched together: a span of time, and within it groups of loaders that work near each other."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.records import NONE, spans
from planning.engine.routing.search.solution import Solution
from planning.engine.rules.tolerances import EPSILON_QTY

NEIGHBOURS = 8  # loaders that may be rearranged for each demand that fits nowhere
FEW_BEHIND = 50  # for more demands than this, the neighbours are no saving


@dataclass(frozen=True)
class Region:
    """Of each loader, the lines from `first` up to `end`; the visits before and after stay as they are."""

    loaders: Ints
    first: Ints
    end: Ints
    demands: Ints  # those whose unplaced rest and on-site parcels it may plan
    from_s: float = 0.0
    until_s: float = math.inf

    @property
    def rows(self) -> Ints:
        return spans(self.first, self.end - self.first)


def whole_routes(solution: Solution, loaders: Ints | None = None, demands: Ints | None = None) -> Region:
    """By default, the whole plan."""
    loaders = np.arange(len(solution.problem.routes)) if loaders is None else loaders
    demands = np.arange(len(solution.problem.demands)) if demands is None else demands
    return Region(loaders, solution.first_line[loaders], solution.first_line[loaders + 1], demands)


def neighbours(solution: Solution, demands: Ints) -> Ints:
    """The loaders that work for the demands, and those that are nearest to each when it is due."""
    problem, lines = solution.problem, solution.lines
    found = [solution.parcels["loader"][np.isin(solution.parcels["demand"], demands)]]
    for demand in problem.demands[demands]:
        place, sooner = problem.scenario.first_place.copy(), lines[lines["begin_s"] <= demand["deadline_s"]]
        place[sooner["loader"]] = sooner["place"]
        found.append(np.argsort(np.hypot(*(problem.points[place] - problem.points[demand["place"]]).T))[:NEIGHBOURS])
    return np.setdiff1d(np.concatenate(found), NONE)


def windows(solution: Solution, route_lines: float, rng: np.random.Generator) -> Iterator[tuple[float, float, float]]:
    """Tile the horizon so that a busy route has about `route_lines` in a tile: (from_s, until_s, share of the plan)."""
    lengths = np.diff(solution.first_line)
    share = route_lines * 2 ** rng.uniform(-0.5, 0.5) * lengths.sum() / max(1, lengths @ lengths)
    if share > 0.7 or not lengths.any():
        yield -math.inf, math.inf, 1.0
        return
    cuts = np.arange(share * rng.uniform(0.3, 1.3), 1 - 0.3 * share, share)
    times = [-math.inf, *np.quantile(solution.lines["enter_s"], cuts).tolist(), math.inf]
    yield from zip(times[:-1], times[1:], np.diff([0, *cuts, 1]).tolist(), strict=True)


def regions(
    solution: Solution, wanted: Floats, from_s: float, until_s: float, groups: int, rng: np.random.Generator
) -> list[Region]:
    """Cut the window into groups of equal work, by straight cuts in random directions."""
    problem, lines = solution.problem, solution.lines
    count = len(problem.routes)
    first, end = (
        solution.first_line[:-1] + np.bincount(lines["loader"][lines["enter_s"] < limit_s], minlength=count)
        for limit_s in (from_s, until_s)
    )
    loose = solution.placed < wanted - EPSILON_QTY
    loose[solution.parcels["demand"][solution.parcels["loader"] == NONE]] = True
    due_s = problem.demands["deadline_s"]
    demands = np.flatnonzero(loose & (due_s >= from_s) & (due_s < until_s))

    # A route stands at one of its stops, so that a long one meets other neighbours in each round.
    at = np.where(end > first, first + (rng.random(count) * (end - first)).astype(np.int64), first - 1)
    places, moved = problem.scenario.first_place.copy(), at >= solution.first_line[:-1]
    places[moved] = lines["place"][at[moved]]
    points = problem.points[np.concatenate([places, problem.demands["place"][demands]])]
    points += rng.normal(size=points.shape) * 1e-3
    weights = np.concatenate([end - first + 0.5, np.full(len(demands), 2.0)])

    found = []
    for members in _bisect(np.arange(len(points)), points, weights, groups, rng):
        fleet = np.sort(members[members < count])
        own = demands[members[members >= count] - count]
        found.append(Region(fleet, first[fleet], end[fleet], own, max(from_s, 0), until_s))
    return found


def _bisect(members: Ints, points: Floats, weights: Floats, groups: int, rng: np.random.Generator) -> Iterator[Ints]:
    if groups == 1 or len(members) < 2:
        yield members
        return
    # Of two directions the one in which the group is longer, which keeps groups compact.
    angles = rng.uniform(0, math.pi, 2)
    along = max((points[members] @ [math.cos(angle), math.sin(angle)] for angle in angles), key=np.std)
    members = members[np.argsort(along)]
    total, left = np.cumsum(weights[members]), groups // 2
    cut = int(np.clip(np.searchsorted(total, total[-1] * left / groups * rng.uniform(0.8, 1.2)), 1, len(members) - 1))
    yield from _bisect(members[:cut], points, weights, left, rng)
    yield from _bisect(members[cut:], points, weights, groups - left, rng)
