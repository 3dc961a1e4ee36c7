"""A whole plan between rounds of the search. It is never changed in place, so keeping the best one costs nothing."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planning.engine.plan import OnSite
from planning.engine.routing.routes import Lines, Routes
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.records import NONE, NOTHING, SLACK_S, TIE, TIE_S, Table, record
from planning.engine.scenario import Floats, Ints

PLACED_PARCEL = record("quantity", "demand lot loader", "late")  # a parcel; loader is NONE on site
# Every line of a visit has the visit's arrive_s, enter_s and leave_s. kg, m3: aboard after the line.
LINE = record("arrive_s enter_s begin_s leave_s kg m3", "loader parcel place", "loads joined")


class Score(NamedTuple):
    """Rule 8's ranking, most important first."""

    shortfall: float
    never: float
    lateness: float
    work: float

    def beats(self, other: "Score") -> bool:
        for mine, theirs, tie in zip(self, other, (TIE, TIE, TIE_S, 1e-9 * other.work), strict=True):
            if abs(mine - theirs) > tie:
                return mine < theirs
        return False


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    parcels: Table
    lines: Table  # by loader, then in the order of work
    work: float

    @classmethod
    def empty(cls, problem: Problem) -> "Solution":
        return cls(problem, np.zeros(0, PLACED_PARCEL), np.zeros(0, LINE), 0.0)

    @cached_property
    def first_line(self) -> Ints:
        """Loader k has the lines from `bounds[k]` up to `bounds[k + 1]`."""
        return np.searchsorted(self.lines["loader"], np.arange(len(self.problem.routes) + 1))

    @cached_property
    def placed(self) -> Floats:
        return self._per_demand(self.parcels["quantity"])

    @cached_property
    def on_time(self) -> Floats:
        return self._per_demand(self.parcels["quantity"] * ~self.parcels["late"])

    @cached_property
    def stock_left(self) -> Floats:
        lots = self.problem.scenario.lots
        return lots.quantity - np.bincount(self.parcels["lot"], self.parcels["quantity"], len(lots))

    @cached_property
    def score(self) -> Score:
        worth, quantity = self.problem.demands["worth"], self.problem.scenario.demands.quantity
        shortfall, never = ((worth * (quantity - brought)).sum() for brought in (self.on_time, self.placed))
        return Score(float(shortfall), float(never), self._lateness(), self.work)

    @property
    def met(self) -> int:
        return int((self.on_time >= self.problem.scenario.demands.quantity - NOTHING).sum())

    def behind(self, wanted: Floats) -> Ints:
        """The demands that an idle fleet could serve on time, and this plan does not."""
        return np.flatnonzero(self.problem.demands["in_reach"] & (self.on_time < wanted - NOTHING))

    def _per_demand(self, quantity: Floats) -> Floats:
        return np.bincount(self.parcels["demand"], quantity, len(self.problem.demands)).astype(np.float64)

    def _lateness(self) -> float:
        problem, parcels = self.problem, self.parcels
        if not parcels["late"].any():
            return 0.0
        demands, drops = problem.demands[parcels["demand"]], self.lines[~self.lines["loads"]]
        there_s = problem.lots["open_s"][parcels["lot"]]
        hauled = drops["parcel"]
        there_s[hauled] = drops["begin_s"] + (parcels["quantity"] * demands["unload_s"])[hauled]
        there_s[hauled] += demands["apron_m"][hauled] * problem.routes["pace"][drops["loader"]]
        rate = parcels["late"] * parcels["quantity"] * demands["worth"]
        return float((rate * np.maximum(there_s - demands["deadline_s"], 0)).sum())

    def routes(self) -> Routes:
        problem, lines = self.problem, self.lines
        parcels, before = self.parcels[lines["parcel"]], np.roll(lines, 1)
        follows = (np.diff(lines["loader"], prepend=-1) == 0) & (lines["place"] == before["place"])
        # Stops at a location without an apron are timed apart; those that follow at once are one visit.
        seamless = follows & (problem.scenario.locations.apron_m[lines["place"]] == 0)
        joined = lines["joined"] | (seamless & (lines["enter_s"] <= before["leave_s"] + SLACK_S))

        # Two parcels of one demand that are handled one after the other are one line.
        twin = np.roll(parcels, 1)
        same = joined & (parcels["demand"] == twin["demand"]) & (lines["loads"] == before["loads"])
        same &= np.where(lines["loads"], parcels["lot"] == twin["lot"], ~parcels["late"] & ~twin["late"])
        quantity = np.bincount(np.cumsum(~same) - 1, np.where(lines["loads"], 1, -1) * parcels["quantity"])
        lines = lines[~same]
        return Routes(
            Lines(
                loader=lines["loader"].astype(np.int64),
                location=lines["place"].astype(np.int64),
                demand=parcels["demand"][~same].astype(np.int64),
                quantity=quantity.astype(np.float64),
                opens_visit=~joined[~same],
                begin_s=lines["begin_s"].copy(),
                arrive_s=lines["arrive_s"].copy(),
                enter_s=lines["enter_s"].copy(),
            ),
            self._on_site(),
        )

    def _on_site(self) -> OnSite:
        problem, parcels = self.problem, self.parcels[self.parcels["loader"] == NONE]
        seconds = np.maximum(problem.lots["open_s"][parcels["lot"]], problem.demands["open_s"][parcels["demand"]])
        rows, row = np.unique(np.column_stack([parcels["demand"], seconds]), axis=0, return_inverse=True)
        quantity = np.bincount(row.ravel(), parcels["quantity"], len(rows)).astype(np.float64)
        return OnSite(rows[:, 0].astype(np.int64), quantity, rows[:, 1].copy())
