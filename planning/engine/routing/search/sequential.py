"""Booking loaders and docks for one job after another, in a part of the plan that moves along with time."""

import math

import numpy as np

from planning.engine.columns import Ints
from planning.engine.routing.search import kernels
from planning.engine.routing.search.decomposition.merging import merge
from planning.engine.routing.search.decomposition.regions import Region
from planning.engine.routing.search.decomposition.subproblem import Scope, cut
from planning.engine.routing.search.greedy import usual_time_cost
from planning.engine.routing.search.solution import Solution
from planning.engine.rules.tolerances import EPSILON_QTY

MOST_STOPS = 200_000  # of room for all routes to grow in


class SequentialInsertion:
    """Takes bookings for the given demands, none of which begins before `from_s`. No window opens before `now_s`."""

    def __init__(self, solution: Solution, demands: Ints, from_s: float, now_s: float = 0.0) -> None:
        self.now_s = now_s
        self.problem, self.demands, self.time_cost = solution.problem, demands, usual_time_cost(solution.problem)
        self.ways = self.problem.terrain.ways()
        self._open(solution, from_s)

    def _open(self, solution: Solution, from_s: float) -> None:
        count, lines, self.from_s = len(self.problem.routes), solution.lines, from_s
        first = solution.first_line[:-1] + np.bincount(lines["loader"][lines["enter_s"] < from_s], minlength=count)
        region = Region(np.arange(count), first, solution.first_line[1:], self.demands, from_s)
        room = 24 + min(2 * len(self.demands), MOST_STOPS // max(count, 1))
        (self.subproblem,) = cut(solution, [region], Scope(self.problem.scenario.demands.quantity, True, 2.0, room))
        self.subproblem.open(self.ways, seed=0)
        self.row = np.full(len(self.problem.demands), -1)
        self.row[self.subproblem.demands] = np.arange(len(self.subproblem.demands))
        self.lot_row = dict(zip(self.subproblem.lots.tolist(), range(len(self.subproblem.lots)), strict=True))

    def close(self) -> Solution:
        return merge([self.subproblem])

    def release(self, lot: int, at_s: float) -> None:
        self.problem.lots["open_s"][lot] = at_s
        if lot in self.lot_row:
            self.subproblem.space.lots["open_s"][self.lot_row[lot]] = at_s

    def set_window(self, demands: slice, open_s: float, deadline_s: float) -> None:
        for table, rows in ((self.problem.demands, demands), (self.subproblem.space.demands, self.row[demands])):
            table["open_s"][rows], table["deadline_s"][rows] = max(open_s, self.now_s), deadline_s

    def bring(self, demands: slice, open_s: float, wanted_s: float) -> tuple[float, float]:
        """The cheapest way by `wanted_s`, or else the soonest. Returns when all is there, and when the first is taken.

        What cannot be brought in its window is tried from the start of the plan on. If that fails, the answer is inf.
        """
        while True:
            self.set_window(demands, open_s, wanted_s)
            space, rows = self.subproblem.space, self.row[demands]
            for late in (False, True):
                kernels.fill(space, self.subproblem.undo, self.ways, rows, late, self.time_cost, True)
                there_s, first_s = kernels.settle(space, rows)
                if there_s < math.inf or space.state[0]["cramped"]:
                    break
            if space.state[0]["cramped"] or (there_s == math.inf and self.from_s > 0):
                if there_s < math.inf:
                    self.set_window(demands, open_s, there_s)
                self._open(self.close(), self.from_s if space.state[0]["cramped"] else 0.0)
                if there_s == math.inf:
                    continue
            if there_s < math.inf or open_s == 0:
                return there_s, first_s
            open_s = 0.0

    def lacking(self, demands: slice) -> Ints:
        """Those that `bring` failed at, counted from the first."""
        table = self.subproblem.space.demands[self.row[demands]]
        return np.flatnonzero(table["wanted"] - table["placed"] > EPSILON_QTY)
