"""Booking loaders and docks for one job after another, in a part of the plan that moves along with time."""

import math

import numpy as np

from planning.engine.delivery.search import kernels
from planning.engine.delivery.search.cutting import Brief, cut
from planning.engine.delivery.search.greedy import usual_rent
from planning.engine.delivery.search.merging import merge
from planning.engine.delivery.search.records import NOTHING
from planning.engine.delivery.search.regions import Region
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.scenario import Ints

MOST_STOPS = 200_000  # of room for all routes to grow in


class Desk:
    """Takes bookings for the given demands, none of which begins before `from_s`. No window opens before `now_s`."""

    def __init__(self, schedule: Schedule, demands: Ints, from_s: float, now_s: float = 0.0) -> None:
        self.now_s = now_s
        self.problem, self.demands, self.rent = schedule.problem, demands, usual_rent(schedule.problem)
        self.ways = self.problem.terrain.ways()
        self._open(schedule, from_s)

    def _open(self, schedule: Schedule, from_s: float) -> None:
        count, lines, self.from_s = len(self.problem.routes), schedule.lines, from_s
        first = schedule.bounds[:-1] + np.bincount(lines["loader"][lines["enter_s"] < from_s], minlength=count)
        region = Region(np.arange(count), first, schedule.bounds[1:], self.demands, from_s)
        room = 24 + min(2 * len(self.demands), MOST_STOPS // max(count, 1))
        (self.piece,) = cut(schedule, [region], Brief(self.problem.scenario.demands.quantity, True, 2.0, room))
        self.piece.open(self.ways, seed=0)
        self.row = np.full(len(self.problem.demands), -1)
        self.row[self.piece.demands] = np.arange(len(self.piece.demands))
        self.lot_row = dict(zip(self.piece.lots.tolist(), range(len(self.piece.lots)), strict=True))

    def close(self) -> Schedule:
        return merge([self.piece])

    def release(self, lot: int, at_s: float) -> None:
        self.problem.lots["open_s"][lot] = at_s
        if lot in self.lot_row:
            self.piece.part.lots["open_s"][self.lot_row[lot]] = at_s

    def set_window(self, demands: slice, open_s: float, deadline_s: float) -> None:
        for table, rows in ((self.problem.demands, demands), (self.piece.part.demands, self.row[demands])):
            table["open_s"][rows], table["deadline_s"][rows] = max(open_s, self.now_s), deadline_s

    def bring(self, demands: slice, open_s: float, wanted_s: float) -> tuple[float, float]:
        """The cheapest way by `wanted_s`, or else the soonest. Returns when all is there, and when the first is taken.

        What cannot be brought in its window is tried from the start of the plan on. If that fails, the answer is inf.
        """
        while True:
            self.set_window(demands, open_s, wanted_s)
            part, rows = self.piece.part, self.row[demands]
            for late in (False, True):
                kernels.fill(part, self.piece.undo, self.ways, rows, late, self.rent)
                there_s, first_s = kernels.settle(part, rows)
                if there_s < math.inf or part.state[0]["cramped"]:
                    break
            if part.state[0]["cramped"] or (there_s == math.inf and self.from_s > 0):
                if there_s < math.inf:
                    self.set_window(demands, open_s, there_s)
                self._open(self.close(), self.from_s if part.state[0]["cramped"] else 0.0)
                if there_s == math.inf:
                    continue
            if there_s < math.inf or open_s == 0:
                return there_s, first_s
            open_s = 0.0

    def lacking(self, demands: slice) -> Ints:
        """Those that `bring` failed at, counted from the first."""
        table = self.piece.part.demands[self.row[demands]]
        return np.flatnonzero(table["wanted"] - table["placed"] > NOTHING)
