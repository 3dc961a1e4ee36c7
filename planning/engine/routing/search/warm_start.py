"""Reading a plan back as a solution of a scenario that may have changed since."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from planning.engine.plan import TOLERANCE_S, Action, Plan
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.records import NONE, NOTHING
from planning.engine.routing.search.solution import LINE, PLACED_PARCEL, Solution
from planning.engine.scenario import Flags, Ints, Scenario, Texts

ROUNDING_S = 0.003  # a plan's times have three decimals


@dataclass(slots=True)
class _OldLine:
    """A row of the old plan, by the new scenario's indexes; NONE where a code is gone."""

    loader: int
    place: int
    demand: int
    old_demand: int
    quantity: float
    visit: int
    arrive_s: float
    enter_s: float
    begin_s: float
    leave_s: float
    parcels: list[int] = field(default_factory=list)  # the parcels that it handles


Take = tuple[float, int, int, float, _OldLine | None]  # time, demand, place, quantity; no line on site


class Cargo(NamedTuple):
    """What a loader has aboard at the outset. It has its own demand and lot, and only its unloading is planned."""

    loader: int
    old_demand: int
    demand: int
    lot: int


def renumbered(old: Texts, new: Texts) -> Ints:
    """Old index to new index. A last entry maps NONE to itself."""
    if new[: len(old)] == old:
        return np.append(np.arange(len(old)), NONE)
    index = {code: number for number, code in enumerate(new)}
    return np.array([*(index.get(code, NONE) for code in old), NONE], dtype=np.int64)


def _lines(plan: Plan, old: Scenario, new: Scenario, done: Flags) -> Iterator[_OldLine]:
    tasks = plan.tasks
    loader = renumbered(old.loaders.code, new.loaders.code)[tasks.loader]
    place = renumbered(old.locations.code, new.locations.code)[tasks.location]
    demand = renumbered(old.demands.code, new.demands.code)[tasks.demand]
    visit = np.maximum.accumulate(np.where(tasks.action == Action.ARRIVE, np.arange(len(tasks)), 0))
    rows = np.flatnonzero((tasks.quantity != 0) & ~done)
    own, visit = tasks.take(rows), visit[rows]
    resource, way_s = (
        old.demands.resource[own.demand],
        old.locations.apron_m[own.location] / old.loaders.speed_m_s[own.loader],
    )
    each_s = np.where(own.quantity > 0, old.resources.load_s[resource], old.resources.unload_s[resource])
    begin_s = own.seconds - way_s - np.abs(own.quantity) * each_s
    times = tasks.seconds[visit], tasks.seconds[visit + 1] - way_s, begin_s, own.seconds
    columns = loader[rows], place[rows], demand[rows], own.demand, own.quantity, visit, *times
    return map(_OldLine, *(column.tolist() for column in columns))


class WarmStart:
    """Binds the old plan's loads to today's lots, pairs them with its unloadings, and drops what no longer fits."""

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        planned_for: Scenario,
        done: Flags | None = None,
        cargo: Sequence[Cargo] = (),
    ) -> None:
        """The tasks that are `done` are left out. `cargo` gets parcels without a loading, which may be late."""
        done = np.zeros(len(plan.tasks), np.bool_) if done is None else done
        self.problem, scenario = problem, problem.scenario
        self.left, self.lacking = scenario.lots.quantity.tolist(), problem.entitled.tolist()
        self.resource, self.source = scenario.demands.resource.tolist(), scenario.pinned[1].tolist()
        self.divisible = problem.demands["divisible"].tolist()
        self.claims = self._pinned_claims()
        self.parcels: list[tuple[float, int, int, int, bool]] = []
        self.changed = np.zeros(len(scenario.loaders), np.bool_)
        self.lines = [line for line in _lines(plan, planned_for, scenario, done) if line.loader != NONE]

        on_site = plan.on_site
        demands = renumbered(planned_for.demands.code, scenario.demands.code)[on_site.demand]
        takes: list[Take] = [
            (at_s, demand, int(scenario.demands.location[demand]), quantity, None)
            for demand, quantity, at_s in zip(demands.tolist(), on_site.quantity, on_site.seconds, strict=True)
            if demand != NONE
        ]
        takes += [
            (line.begin_s, line.demand, line.place, line.quantity, line) for line in self.lines if line.quantity > 0
        ]
        self.shelves = self._shelves([take for take in takes if take[1] != NONE])
        self.bound: dict[int, list[list[float]]] = defaultdict(list)  # by the line's id: [lot, quantity]
        for at_s, demand, place, quantity, line in sorted(takes, key=lambda take: take[0]):
            if demand == NONE or (line and not self._cleared(line)):
                continue
            for lot, share in self._take(demand, place, quantity, at_s):
                if line:
                    self.bound[id(line)].append([lot, share])
                else:
                    self._keep_on_site(demand, lot, share)
        self._pair(cargo)

    def _cleared(self, line: _OldLine) -> bool:
        return bool(self.problem.cleared[self.problem.cargo_class[line.demand], line.loader])

    def _shelves(self, takes: list[Take]) -> dict[tuple[int, int], list[tuple[int, float, float]]]:
        """By location and resource, the lots that the takes may draw on, with their spans."""
        lots, count, shelves = self.problem.scenario.lots, len(self.problem.scenario.resources), defaultdict(list)
        wanted = [place * count + self.resource[demand] for _, demand, place, _, _ in takes]
        rows = np.flatnonzero(np.isin(lots.location * count + lots.resource, wanted))
        rows = rows[np.argsort(lots.until_s[rows], kind="stable")]
        columns = lots.location[rows], lots.resource[rows], rows, lots.from_s[rows], lots.until_s[rows]
        for location, resource, lot, from_s, until_s in zip(*(column.tolist() for column in columns), strict=True):
            shelves[location, resource].append((lot, from_s, until_s))
        return shelves

    def _pinned_claims(self) -> dict[tuple[int, int], list[int]]:
        """By location and resource, the demands that can get it nowhere else."""
        scenario, claims = self.problem.scenario, defaultdict(list)
        for demand, source in zip(scenario.pins.demand.tolist(), scenario.pins.source.tolist(), strict=True):
            claims[source, int(scenario.demands.resource[demand])].append(demand)
        return claims

    def _take(self, demand: int, place: int, quantity: float, at_s: float) -> Iterator[tuple[int, float]]:
        """Of the lots that are there at the time, those that must go soonest come first."""
        resource = self.resource[demand]
        held = self.shelves.get((place, resource), ())
        if (source := self.source[demand]) not in (NONE, place):
            return
        if source == NONE and (claimants := self.claims.get((place, resource))):
            spare = sum(self.left[lot] for lot, _, _ in held) - sum(self.lacking[other] for other in claimants)
            quantity = min(quantity, max(spare, 0.0))
        for lot, from_s, until_s in held:
            if not from_s - ROUNDING_S <= at_s <= until_s + ROUNDING_S:
                continue
            share = min(quantity, self.left[lot], self.lacking[demand])
            share = share if self.divisible[demand] else math.floor(share + NOTHING)
            if share > NOTHING:
                self.left[lot] -= share
                self.lacking[demand] -= share
                quantity -= share
                yield lot, share

    def _keep_on_site(self, demand: int, lot: int, quantity: float) -> None:
        wish, source = self.problem.demands[demand], self.problem.lots[lot]
        at_s = max(source["open_s"], wish["open_s"])
        late = at_s > max(wish["deadline_s"], 0) + TOLERANCE_S
        if at_s <= source["deadline_s"] and (self.problem.scenario.settings.late_deliveries or not late):
            self.parcels.append((quantity, demand, lot, NONE, late))

    def _pair(self, cargo: Sequence[Cargo]) -> None:
        scenario = self.problem.scenario
        demands, late_allowed = scenario.demands, scenario.settings.late_deliveries
        location, due_s = demands.location.tolist(), demands.due_s.tolist()
        aboard: dict[tuple[int, int], deque[tuple[_OldLine | None, int, list[float]]]] = defaultdict(deque)
        for loader, old_demand, demand, lot in cargo:
            aboard[loader, old_demand].append((None, demand, [lot, demands.quantity[demand]]))
        for line in self.lines:
            held, rest = aboard[line.loader, line.old_demand], -line.quantity
            held.extend((line, line.demand, share) for share in self.bound.get(id(line), ()))
            while held and rest > NOTHING and location[held[0][1]] == line.place:
                load, demand, share = held[0]
                late = not load or (late_allowed and line.leave_s > due_s[demand] + TOLERANCE_S)
                quantity = min(rest, share[1])
                for end in filter(None, (load, line)):
                    end.parcels.append(len(self.parcels))
                self.parcels.append((quantity, demand, int(share[0]), line.loader, bool(late)))
                rest, share[1] = rest - quantity, share[1] - quantity
                if share[1] <= NOTHING:
                    held.popleft()
        for (loader, old_demand), held in aboard.items():
            for _, demand, (source, quantity) in (entry for entry in held if entry[0] is None):
                place, visit = int(demands.location[demand]), NONE - 1 - len(self.parcels)
                self.lines.insert(
                    0, _OldLine(loader, place, demand, old_demand, -quantity, visit, 0, 0, 0, 0, [len(self.parcels)])
                )
                self.parcels.append((quantity, demand, int(source), loader, True))
                self.changed[loader] = True

    def solution(self) -> tuple[Solution, Flags]:
        """The solution with its old times and no figure for work, and the loaders that have lost cargo."""
        rows, last_visit = [], NONE
        load_s, unload_s = (self.problem.demands[name].tolist() for name in ("load_s", "unload_s"))
        leave_s = {line.visit: line.leave_s for line in self.lines}
        for line in self.lines:
            begin_s, rest, loads = line.begin_s, abs(line.quantity), line.quantity > 0
            for parcel in line.parcels:
                times = line.arrive_s, line.enter_s, begin_s, leave_s[line.visit]
                rows.append((*times, 0.0, 0.0, line.loader, parcel, line.place, loads, line.visit == last_visit))
                (quantity, demand, *_), last_visit = self.parcels[parcel], line.visit
                begin_s += quantity * (load_s if loads else unload_s)[demand]
                rest -= quantity
            if rest > NOTHING:
                self.changed[line.loader] = True
        lines = np.array(rows, dtype=LINE)
        lines = lines[np.argsort(lines["loader"], kind="stable")]
        return Solution(self.problem, np.array(self.parcels, dtype=PLACED_PARCEL), lines, 0.0), self.changed
