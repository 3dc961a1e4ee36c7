"""Who holds which dock, and when."""

import math
from bisect import bisect_left, insort
from collections import defaultdict

from planning.engine.scenario import Ints

NO_DOCK = -1
Stay = tuple[float, float, int]  # leave, enter, loader: one dock's stays never overlap, so they sort by either time


class Docks:
    def __init__(self, docks: Ints) -> None:
        self.limit = docks.tolist()
        self.stays: dict[int, list[list[Stay]]] = defaultdict(list)  # per location, per dock that has been used

    def first_gap(self, location: int, loader: int, enter_s: float, stay_s: float) -> tuple[float, int]:
        """The earliest entry from `enter_s` on for a stay of `stay_s`, and the dock. A loader's own stays give way."""
        if stay_s <= 0:
            return enter_s, NO_DOCK
        docks, best = self.stays[location], (math.inf, NO_DOCK)
        for dock, stays in enumerate(docks):
            moment_s = enter_s
            for index in range(bisect_left(stays, (enter_s, math.inf)), len(stays)):
                leave_s, other_s, other = stays[index]
                if other_s >= moment_s + stay_s:
                    break
                if other != loader:
                    moment_s = leave_s
            if moment_s == enter_s:
                return enter_s, dock
            best = min(best, (moment_s, dock))
        return (enter_s, len(docks)) if len(docks) < self.limit[location] else best

    def book(self, location: int, dock: int, stay: Stay) -> None:
        docks = self.stays[location]
        if dock == len(docks):
            docks.append([])
        insort(docks[dock], stay)

    def release(self, location: int, dock: int, stay: Stay) -> None:
        stays = self.stays[location][dock]
        del stays[bisect_left(stays, stay)]
