"""Cutting a schedule into parts that the kernels can search apart from each other."""

import math
from dataclasses import dataclass

import numpy as np

from planning.engine.delivery.search import records
from planning.engine.delivery.search.claims import CLAIM, divide
from planning.engine.delivery.search.kits import Kit, open_kit
from planning.engine.delivery.search.problem import spans
from planning.engine.delivery.search.records import FOREVER_S, NONE, NOTHING, Copy, Part, Table
from planning.engine.delivery.search.regions import Region
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.scenario import Floats, Ints
from planning.engine.terrain.ways import Ways


@dataclass(frozen=True)
class Brief:
    """What the parts of a round are to plan."""

    wanted: Floats  # per demand
    late_allowed: bool = False
    growth: float = 1.0  # a route may grow by this share of its length
    room: int = 24  # and by so many stops


class Piece:
    """A part, and where its rows stand in the schedule."""

    part: Part
    undo: Copy
    now: Copy
    best: Copy
    work_before: float
    blocks: Table

    def __init__(self, schedule: Schedule, region: Region, brief: Brief) -> None:
        self.schedule, self.region, self.brief = schedule, region, brief
        self.rows = region.rows
        problem, parcels = schedule.problem, schedule.parcels
        resource = problem.scenario.demands.resource
        owned = np.zeros(len(resource), np.bool_)
        owned[region.demands] = True
        ends = np.bincount(schedule.lines["parcel"][self.rows], minlength=len(parcels))
        ends[(parcels["loader"] == NONE) & owned[parcels["demand"]]] = 2
        self.parcels = np.flatnonzero(ends)
        self.movable = ends[self.parcels] == 2
        mine = parcels[self.parcels]

        rest = np.where(owned & (schedule.placed < brief.wanted - NOTHING), brief.wanted - schedule.placed, 0)
        wanted = rest + np.bincount(mine["demand"], mine["quantity"] * self.movable, len(rest))
        involved = rest > 0
        involved[mine["demand"]] = True
        demands = np.flatnonzero(involved)
        self.demands = demands[np.argsort(resource[demands], kind="stable")]
        self.wanted = wanted[self.demands]

        kinds, self.kind, self.rivals = np.unique(resource[self.demands], return_inverse=True, return_counts=True)
        self.lot_count = problem.lot_count[kinds]
        self.lots = problem.lots_by_resource[spans(problem.first_lot[kinds], self.lot_count)]
        self.appetite = np.repeat(np.bincount(self.kind, self.wanted, len(kinds)), self.lot_count)
        self.stock = np.bincount(mine["lot"], mine["quantity"] * self.movable, len(problem.lots))[self.lots] * 1.0

    def open(self, ways: Ways, seed: int) -> None:
        """Lay the part out in the kernels' memory."""
        bench = open_kit(self.kit(seed), ways)
        self.part, self.undo, self.best, self.work_before = bench
        self.now = bench.now

    def kit(self, seed: int) -> Kit:
        problem, fleet = self.schedule.problem, self.region.loaders
        lots, state = problem.lots[self.lots], np.zeros(1, records.STATE)
        lots["left"] = self.stock
        state["dice"], state["tuning"]["late_allowed"] = seed, self.brief.late_allowed
        state["bite_s"] = problem.working_time.bite_s[fleet].min(initial=math.inf)
        routes, stops = self._routes_and_stops()
        periods, cleared = problem.working_time.periods, problem.cleared[:, fleet].ravel()
        return Kit(
            state, routes, stops, self._parcels(), self._demands(), lots, problem.docks, self.blocks, periods, cleared
        )

    def _demands(self) -> Table:
        demands = self.schedule.problem.demands[self.demands]
        demands["wanted"] = self.wanted
        for name, counts in (("lot", self.lot_count), ("rival", self.rivals)):
            demands[f"end_{name}"] = np.cumsum(counts)[self.kind]
            demands[f"first_{name}"] = demands[f"end_{name}"] - counts[self.kind]
        demands["first_lot"] += self.schedule.problem.lots_before[self.demands]
        demands["end_lot"] -= self.schedule.problem.lots_after[self.demands]
        return demands

    def _parcels(self) -> Table:
        source = self.schedule.parcels[self.parcels]
        parcels = np.zeros(len(source), records.PARCEL)
        parcels["quantity"], parcels["late"] = source["quantity"], source["late"]
        parcels["demand"], parcels["lot"] = _find(self.demands, source["demand"]), _find(self.lots, source["lot"])
        parcels["route"] = np.where(
            source["loader"] == NONE, NONE, np.searchsorted(self.region.loaders, source["loader"])
        )
        parcels["origin"], parcels["pinned"], parcels["live"] = self.parcels, ~self.movable, True
        return parcels

    def _routes_and_stops(self) -> tuple[Table, Table]:
        region, lines = self.region, self.schedule.lines[self.rows]
        routes, length = self.schedule.problem.routes[region.loaders], region.end - region.first
        routes["size"] = length + 2
        routes["room"] = routes["size"] + (length * self.brief.growth).astype(np.int64) + self.brief.room
        routes["base"] = np.cumsum(routes["size"]) - routes["size"]
        stops = np.zeros(routes["size"].sum(), records.STOP)
        at = spans(routes["base"] + 1, length)
        stops["parcel"][at] = np.searchsorted(self.parcels, lines["parcel"])
        for name in ("loads", "joined", "arrive_s", "enter_s", "begin_s", "leave_s"):
            stops[name][at] = lines[name]
        stops[routes["base"]], stops[routes["base"] + length + 1] = self.heads, self.tails
        return routes, stops

    def find_ends(self) -> None:
        """Where and when each route begins and must end: at the visits around the region, or by the loader's shift."""
        schedule, region, fleet = self.schedule, self.region, self.region.loaders
        scenario, terrain = schedule.problem.scenario, schedule.problem.terrain
        loaders, homes = scenario.loaders, terrain.home(fleet)
        heads, tails = np.zeros(len(fleet), records.STOP), np.zeros(len(fleet), records.STOP)
        for ends, places in ((heads, scenario.first_place[fleet]), (tails, homes)):
            ends["place"] = places
            ends["x"], ends["y"] = schedule.problem.points[places].T
        heads["kg"], heads["m3"] = scenario.outset.kg[fleet], scenario.outset.m3[fleet]
        tails["place"][~loaders.returns[fleet]] = NONE
        heads["begin_s"] = loaders.from_s[fleet]
        tails["close_s"] = np.clip(loaders.until_s[fleet], loaders.from_s[fleet], FOREVER_S)

        begun, goes_on = region.first > schedule.bounds[fleet], region.end < schedule.bounds[fleet + 1]
        before, after = schedule.lines[region.first[begun] - 1], schedule.lines[region.end[goes_on]]
        for ends, cut, lines in ((heads, begun, before), (tails, goes_on, after)):
            ends["place"][cut] = place = lines["place"]
            ends["x"][cut], ends["y"][cut] = schedule.problem.points[place].T
        heads["begin_s"][begun], heads["kg"][begun], heads["m3"][begun] = before["leave_s"], before["kg"], before["m3"]
        # The trip must end as that visit begins, which puts both into one working period.
        tails["open_s"][goes_on] = tails["close_s"][goes_on] = after["enter_s"]

        if region.from_s > 0:
            # An idle loader must not fill the time before the window, whose bookings the part does not hold.
            busy, start_s = region.first < schedule.bounds[fleet + 1], np.full(len(fleet), region.from_s)
            first = schedule.lines[region.first[busy]]
            drive_s = terrain.distances(heads["place"][busy], first["place"]) / loaders.speed_m_s[fleet[busy]]
            start_s[busy] = np.minimum(region.from_s, first["enter_s"] - drive_s)
            heads["begin_s"] = np.maximum(heads["begin_s"], start_s)
        heads["free_s"] = heads["begin_s"]
        self.heads, self.tails = heads, tails


def _find(keys: Ints, wanted: Ints) -> Ints:
    position = np.empty(keys.max(initial=0) + 1, np.int64)
    position[keys] = np.arange(len(keys))
    return position[wanted]


def cut(schedule: Schedule, regions: list[Region], brief: Brief, turn: int = 0) -> list[Piece]:
    """A piece per region, each with its own share of the free stock and the docks. `turn` says who chooses first."""
    problem, lines = schedule.problem, schedule.lines
    pieces = [Piece(schedule, region, brief) for region in regions]
    stock_left, owner = schedule.stock_left.copy(), np.full(len(lines), NONE)
    wanted = np.zeros((len(pieces), len(problem.docks)), np.bool_)
    from_s, until_s = math.inf, math.inf if brief.late_allowed else 0.0
    for index in np.roll(np.arange(len(pieces)), turn).tolist():
        piece = pieces[index]
        share = np.clip(stock_left[piece.lots], 0, piece.appetite)
        stock_left[piece.lots] -= share
        piece.stock += share
        piece.find_ends()
        owner[piece.rows] = index
        wanted[index, lines["place"][piece.rows]] = True
        wanted[index, problem.demands["place"][piece.demands]] = True
        wanted[index, problem.lots["place"][piece.lots[piece.stock > 0]]] = True
        from_s = min(from_s, piece.heads["begin_s"].min(initial=math.inf))
        until_s = max(until_s, problem.demands["deadline_s"][piece.demands].max(initial=0))

    if schedule.parcels["late"].any():
        until_s = math.inf
    held = np.flatnonzero(~lines["joined"] & (lines["leave_s"] >= from_s) & (lines["enter_s"] <= until_s))
    visits = np.zeros(len(held), CLAIM)
    for name in ("place", "enter_s", "leave_s"):
        visits[name] = lines[name][held]
    visits["owner"], visits["docks"] = owner[held], 1
    claims = divide(np.concatenate([visits, problem.taken], dtype=CLAIM), problem.docks, wanted, turn)
    for index, piece in enumerate(pieces):
        piece.blocks = claims[wanted[index, claims["place"]] & (claims["owner"] != index)]
    return pieces
