"""Cutting a solution into subproblems that the kernels can search apart from each other."""

import math
from dataclasses import dataclass

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.records import NONE, Table, spans
from planning.engine.routing.search import records
from planning.engine.routing.search.decomposition.dock_shares import CLAIM, closed_from, divide
from planning.engine.routing.search.decomposition.regions import Region
from planning.engine.routing.search.records import Snapshot, Workspace
from planning.engine.routing.search.solution import Solution
from planning.engine.routing.search.workspace import PackedSubproblem, unpack
from planning.engine.rules.goods import is_part_filled
from planning.engine.rules.tolerances import EPSILON_QTY, FOREVER_S
from planning.engine.rules.travel import drive_times
from planning.engine.rules.visits import END, START
from planning.engine.terrain.ways import Ways


@dataclass(frozen=True)
class Scope:
    """What the subproblems of a round are to plan."""

    wanted: Floats  # per demand
    late_allowed: bool = False
    growth: float = 1.0  # a route may grow by this share of its length
    room: int = 24  # and by so many stops


class Subproblem:
    """A region's routes, demands and lots, and where they stand in the solution."""

    space: Workspace
    undo: Snapshot
    now: Snapshot
    best: Snapshot
    work_before: float
    blocks: Table

    def __init__(self, solution: Solution, region: Region, scope: Scope) -> None:
        self.solution, self.region, self.scope = solution, region, scope
        self.rows = region.rows
        problem, parcels = solution.problem, solution.parcels
        pool = problem.pool
        owned = np.zeros(len(pool), np.bool_)
        owned[region.demands] = True
        ends = np.bincount(solution.lines["parcel"][self.rows], minlength=len(parcels))
        ends[(parcels["loader"] == NONE) & owned[parcels["demand"]]] = 2
        self.parcels = np.flatnonzero(ends)
        self.movable = ends[self.parcels] == 2
        mine = parcels.take(self.parcels)

        rest = np.where(owned & (solution.placed < scope.wanted - EPSILON_QTY), scope.wanted - solution.placed, 0)
        wanted: Floats = rest + np.bincount(mine["demand"], mine["quantity"] * self.movable, len(rest))
        involved = rest > 0
        involved[mine["demand"]] = True
        demands = np.flatnonzero(involved)
        self.demands = demands[np.argsort(pool[demands], kind="stable")]
        self.wanted = wanted[self.demands]
        self.full_only = self._full_only(rest > 0, wanted)[self.demands]

        kinds, self.kind, self.rivals = np.unique(pool[self.demands], return_inverse=True, return_counts=True)
        self.lot_count = problem.lot_count[kinds]
        self.lots = problem.lots_by_pool[spans(problem.first_lot[kinds], self.lot_count)]
        self.appetite = np.repeat(np.bincount(self.kind, self.wanted, len(kinds)), self.lot_count)
        self.stock = np.bincount(mine["lot"], mine["quantity"] * self.movable, len(problem.lots))[self.lots] * 1.0

    def _full_only(self, has_rest: Flags, wanted: Floats) -> Flags:
        """Per demand. Only one subproblem may part-fill its containers, and only if it sees all that are so already."""
        solution, count = self.solution, len(wanted)
        if not len(solution.problem.scenario.containers):
            return np.zeros(count, np.bool_)
        demand, own = solution.parcels["demand"], self.parcels[self.movable]
        part_filled = is_part_filled(solution.problem.goods(demand), solution.parcels["quantity"])
        part_filled &= solution.parcels["loader"] != NONE
        in_all, here = np.bincount(demand, part_filled, count), np.bincount(demand[own], part_filled[own], count)
        has_all = wanted >= np.maximum(self.scope.wanted, solution.placed) - EPSILON_QTY
        return np.where(in_all > 0, here < in_all, ~(has_rest | has_all))

    def open(self, ways: Ways, seed: int) -> None:
        """Lay the subproblem out in the kernels' memory."""
        opened = unpack(self.packed(seed), ways)
        self.space, self.undo, self.best, self.work_before = opened
        self.now = opened.now

    def packed(self, seed: int) -> PackedSubproblem:
        problem, fleet = self.solution.problem, self.region.loaders
        lots, state = problem.lots.take(self.lots), np.zeros(1, records.STATE)
        lots["left"] = self.stock
        state["rng"], state["tuning"]["late_allowed"] = seed, self.scope.late_allowed
        state["split_s"] = problem.working_time.split_s[fleet].min(initial=math.inf)
        routes, stops = self._routes_and_stops()
        periods, cleared = problem.working_time.periods, problem.cleared[:, fleet].ravel()
        return PackedSubproblem(
            state, routes, stops, self._parcels(), self._demands(), lots, problem.docks, self.blocks, periods, cleared
        )

    def _demands(self) -> Table:
        demands = self.solution.problem.demands.take(self.demands)
        demands["wanted"], demands["goods"]["full_only"] = self.wanted, self.full_only
        for name, counts in (("lot", self.lot_count), ("rival", self.rivals)):
            demands[f"end_{name}"] = np.cumsum(counts)[self.kind]
            demands[f"first_{name}"] = demands[f"end_{name}"] - counts[self.kind]
        demands["first_lot"] += self.solution.problem.lots_before[self.demands]
        demands["end_lot"] -= self.solution.problem.lots_after[self.demands]
        return demands

    def _parcels(self) -> Table:
        source = self.solution.parcels.take(self.parcels)
        parcels = np.zeros(len(source), records.PARCEL)
        parcels["quantity"], parcels["late"] = source["quantity"], source["late"]
        parcels["demand"], parcels["lot"] = _find(self.demands, source["demand"]), _find(self.lots, source["lot"])
        parcels["route"] = np.where(
            source["loader"] == NONE, NONE, np.searchsorted(self.region.loaders, source["loader"])
        )
        parcels["origin"], parcels["fixed"], parcels["live"] = self.parcels, ~self.movable, True
        return parcels

    def _routes_and_stops(self) -> tuple[Table, Table]:
        region, lines = self.region, self.solution.lines.take(self.rows)
        routes, length = self.solution.problem.routes.take(region.loaders), region.end - region.first
        routes["size"] = length + 2
        routes["room"] = routes["size"] + (length * self.scope.growth).astype(np.int64) + self.scope.room
        routes["base"] = np.cumsum(routes["size"]) - routes["size"]
        stops = np.zeros(routes["size"].sum(), records.STOP)
        at = spans(routes["base"] + 1, length)
        stops["parcel"][at] = np.searchsorted(self.parcels, lines["parcel"])
        for name in ("kind", "joined", "arrive_s", "enter_s", "begin_s", "leave_s"):
            stops[name][at] = lines[name]
        stops[routes["base"]], stops[routes["base"] + length + 1] = self.heads, self.tails
        return routes, stops

    def find_ends(self) -> None:
        """Where and when each route begins and must end: at the visits around the region, or by the loader's shift."""
        solution, region, fleet = self.solution, self.region, self.region.loaders
        scenario, terrain = solution.problem.scenario, solution.problem.terrain
        loaders, homes = scenario.loaders, terrain.home(fleet)
        heads, tails = np.zeros(len(fleet), records.STOP), np.zeros(len(fleet), records.STOP)
        for ends, kind, places in ((heads, START, scenario.first_place[fleet]), (tails, END, homes)):
            ends["kind"], ends["parcel"], ends["place"] = kind, NONE, places
            ends["x"], ends["y"] = solution.problem.points[places].T
        heads["load"] = solution.problem.first_load[fleet]
        tails["place"][~loaders.returns[fleet]] = NONE
        heads["begin_s"] = loaders.from_s[fleet]
        tails["close_s"] = np.clip(loaders.until_s[fleet], loaders.from_s[fleet], FOREVER_S)

        begun, goes_on = region.first > solution.first_line[fleet], region.end < solution.first_line[fleet + 1]
        before, after = solution.lines[region.first[begun] - 1], solution.lines[region.end[goes_on]]
        for ends, cut, lines in ((heads, begun, before), (tails, goes_on, after)):
            ends["place"][cut] = place = lines["place"]
            ends["x"][cut], ends["y"][cut] = solution.problem.points[place].T
        heads["begin_s"][begun], heads["load"][begun] = before["leave_s"], before["load"]
        # The trip must end as that visit begins, which puts both into one working period.
        tails["open_s"][goes_on] = tails["close_s"][goes_on] = after["enter_s"]

        if region.from_s > 0:
            # An idle loader must not fill the time before the window, whose bookings the subproblem does not hold.
            busy, start_s = region.first < solution.first_line[fleet + 1], np.full(len(fleet), region.from_s)
            first = solution.lines[region.first[busy]]
            drive_s = drive_times(scenario, fleet[busy], terrain.distances(heads["place"][busy], first["place"]))
            start_s[busy] = np.minimum(region.from_s, first["enter_s"] - drive_s)
            heads["begin_s"] = np.maximum(heads["begin_s"], start_s)
        heads["free_s"] = heads["begin_s"]
        self.heads, self.tails = heads, tails


def _find(keys: Ints, wanted: Ints) -> Ints:
    number = np.empty(keys.max(initial=0) + 1, np.int64)
    number[keys] = np.arange(len(keys))
    return number[wanted]


def cut(solution: Solution, regions: list[Region], scope: Scope, turn: int = 0) -> list[Subproblem]:
    """A subproblem per region, with its own share of the free stock and the docks. `turn` says who chooses first."""
    problem, lines = solution.problem, solution.lines
    subproblems = [Subproblem(solution, region, scope) for region in regions]
    stock_left, owner = solution.stock_left.copy(), np.full(len(lines), NONE)
    wanted = np.zeros((len(subproblems), len(problem.docks)), np.bool_)
    from_s, until_s = math.inf, math.inf if scope.late_allowed else 0.0
    for index in np.roll(np.arange(len(subproblems)), turn).tolist():
        subproblem = subproblems[index]
        share = np.clip(stock_left[subproblem.lots], 0, subproblem.appetite)
        stock_left[subproblem.lots] -= share
        subproblem.stock += share
        subproblem.find_ends()
        owner[subproblem.rows] = index
        wanted[index, lines["place"][subproblem.rows]] = True
        wanted[index, problem.demands["place"][subproblem.demands]] = True
        wanted[index, problem.lots["place"][subproblem.lots[subproblem.stock > 0]]] = True
        from_s = min(from_s, subproblem.heads["begin_s"].min(initial=math.inf))
        until_s = max(until_s, problem.demands["deadline_s"][subproblem.demands].max(initial=0))

    if solution.parcels["late"].any():
        until_s = math.inf
    held = np.flatnonzero(~lines["joined"] & (lines["leave_s"] >= from_s) & (lines["enter_s"] <= until_s))
    horizon_s = _horizon_s(subproblems)
    beyond = np.unique(lines["place"][held[lines["leave_s"][held] > horizon_s]])
    held = held[lines["enter_s"][held] < horizon_s]
    visits = np.zeros(len(held), CLAIM)
    for name in ("place", "enter_s", "leave_s"):
        visits[name] = lines[name][held]
    visits["owner"], visits["docks"] = owner[held], 1
    claims = divide(np.concatenate([visits, problem.taken], dtype=CLAIM), problem.docks, wanted, turn)
    claims = closed_from(claims, beyond, problem.docks, horizon_s)
    for index, subproblem in enumerate(subproblems):
        subproblem.blocks = claims.compress(wanted[index, claims["place"]] & (claims["owner"] != index))
    return subproblems


def _horizon_s(subproblems: list[Subproblem]) -> float:
    """A window's subproblems need not know the docks beyond as long again."""
    region, lines = subproblems[0].region, subproblems[0].solution.lines
    if region.until_s == math.inf:
        return math.inf
    last_s = max(lines["leave_s"][subproblem.rows].max(initial=region.until_s) for subproblem in subproblems)
    return float(last_s + region.until_s - region.from_s)
