"""A whole plan between rounds of the search. It is never changed in place, so keeping the best one costs nothing."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.plan import OnSite
from planning.engine.records import NONE, Table, record
from planning.engine.routing.routes import Lines, Routes
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.records import TIE, TIE_S
from planning.engine.rules.goods import joinable
from planning.engine.rules.load import LOAD
from planning.engine.rules.service import unloading_s
from planning.engine.rules.tolerances import EPSILON_QTY, EPSILON_S, TOLERANCE_S
from planning.engine.rules.travel import way_times
from planning.engine.rules.visits import LOADING, UNLOADING

PLACED_PARCEL = record("quantity", "demand lot loader", "late")  # a parcel; loader is NONE on site
# Every line of a visit has the visit's arrive_s, enter_s and leave_s, and the load after it.
LINE = record("arrive_s enter_s begin_s leave_s", "loader parcel place kind", "joined", load=LOAD)
Take = tuple[int, int, float]  # demand, lot, quantity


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

    def of(self, problem: Problem) -> "Solution":
        """The same routes in a problem that has these demands and lots first."""
        parcels, lots = self.parcels.copy(), len(self.problem.scenario.lots)
        parcels["lot"][parcels["lot"] >= lots] += len(problem.scenario.lots) - lots  # cargo aboard stands last
        return Solution(problem, parcels, self.lines, self.work)

    @property
    def is_empty(self) -> bool:
        return not len(self.parcels)

    @property
    def has_hauls(self) -> bool:
        return bool(len(self.lines))

    @cached_property
    def first_line(self) -> Ints:
        """Loader k has the lines from `first_line[k]` up to `first_line[k + 1]`."""
        return np.searchsorted(self.lines["loader"], np.arange(len(self.problem.routes) + 1))

    @cached_property
    def placed(self) -> Floats:
        return self._per_demand(self.parcels["quantity"])

    @cached_property
    def on_time(self) -> Floats:
        return self._per_demand(self.parcels["quantity"] * ~self.parcels["late"])

    @cached_property
    def stock_left(self) -> Floats:
        """Per lot of the problem."""
        lots = self.problem.lots
        return lots["left"] - np.bincount(self.parcels["lot"], self.parcels["quantity"], len(lots))

    @cached_property
    def score(self) -> Score:
        worth, quantity = self.problem.demands["worth"], self.problem.scenario.demands.quantity
        shortfall, never = ((worth * (quantity - brought)).sum() for brought in (self.on_time, self.placed))
        return Score(float(shortfall), float(never), self._lateness(), self.work)

    @property
    def met(self) -> int:
        return int((self.on_time >= self.problem.scenario.demands.quantity - EPSILON_QTY).sum())

    def behind(self, wanted: Floats) -> Ints:
        """The demands that an idle fleet could serve on time, and this plan does not."""
        return np.flatnonzero(self.problem.demands["in_reach"] & (self.on_time < wanted - EPSILON_QTY))

    def _per_demand(self, quantity: Floats) -> Floats:
        return np.bincount(self.parcels["demand"], quantity, len(self.problem.demands)).astype(np.float64)

    def unloading_times(self, rows: Ints) -> tuple[Floats, Floats]:
        """For these parcels: when each begins to be unloaded, and when its loader could be out again."""
        problem, parcels, drops = self.problem, self.parcels[rows], self.lines[self.lines["kind"] == UNLOADING]
        begin_s = np.zeros(len(self.parcels))
        begin_s[drops["parcel"]] = drops["begin_s"]
        hauled, demands = parcels["loader"] != NONE, problem.demands[parcels["demand"]]
        begin_s = np.where(hauled, begin_s[rows], np.maximum(problem.lots["open_s"][parcels["lot"]], demands["open_s"]))
        there_s, own = begin_s.copy(), parcels[hauled]
        there_s[hauled] += unloading_s(problem.goods(own["demand"]), own["quantity"])
        there_s[hauled] += way_times(problem.scenario, own["loader"], demands["place"][hauled])
        return begin_s, there_s

    def _lateness(self) -> float:
        if not len(rows := np.flatnonzero(self.parcels["late"])):
            return 0.0
        parcels, demands = self.parcels[rows], self.problem.demands[self.parcels["demand"][rows]]
        ready_s = self.problem.lots["open_s"][parcels["lot"]]
        there_s = np.where(parcels["loader"] == NONE, ready_s, self.unloading_times(rows)[1])
        return float((parcels["quantity"] * demands["worth"] * np.maximum(there_s - demands["deadline_s"], 0)).sum())

    def takes(self) -> list[Take]:
        return self.parcels[["demand", "lot", "quantity"]].tolist()

    def routes(self) -> Routes:
        problem, lines = self.problem, self.lines
        parcels, before = self.parcels[lines["parcel"]], np.roll(lines, 1)
        follows = (np.diff(lines["loader"], prepend=-1) == 0) & (lines["place"] == before["place"])
        # Stops at a location without an apron are timed apart; those that follow at once are one visit.
        seamless = follows & (problem.scenario.locations.apron_m[lines["place"]] == 0)
        joined = lines["joined"] | (seamless & (lines["enter_s"] <= before["leave_s"] + EPSILON_S))

        # Two parcels of one demand that are handled one after the other are one line.
        twin, loads = np.roll(parcels, 1), lines["kind"] == LOADING
        same = joined & (parcels["demand"] == twin["demand"]) & (lines["kind"] == before["kind"])
        out_s = self.unloading_times(lines["parcel"])[1]
        was_late = np.roll(out_s > problem.scenario.demands.due_s[parcels["demand"]] + 2 * TOLERANCE_S, 1)
        same &= np.where(loads, parcels["lot"] == twin["lot"], (~parcels["late"] & ~twin["late"]) | was_late)
        same = joinable(problem.goods(parcels["demand"]), parcels["quantity"], same)
        quantity = np.bincount(np.cumsum(~same) - 1, np.where(loads, 1, -1) * parcels["quantity"])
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
