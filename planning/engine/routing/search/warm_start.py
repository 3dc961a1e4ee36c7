"""Reading a plan back as a solution of a scenario that may have changed since."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from planning.engine.columns import Flags, renumbered
from planning.engine.plan import Action, Plan
from planning.engine.records import NONE
from planning.engine.routing.routes import Routes
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.solution import LINE, PLACED_PARCEL, Solution, Take
from planning.engine.routing.timetable import lay_out
from planning.engine.rules.goods import Goods, common_part, is_part_filled, loadable, separable, whole
from planning.engine.rules.service import service_times
from planning.engine.rules.tolerances import EPSILON_QTY, ROUNDING_S, TOLERANCE_S
from planning.engine.rules.visits import LOADING, UNLOADING
from planning.engine.scenario import Scenario


@dataclass(slots=True)
class _OldLine:
    """A row of the old plan, by the new scenario's indexes; NONE where a code is gone."""

    loader: int
    place: int
    demand: int
    old_demand: int
    quantity: float
    visit: int
    arrive_s: float = 0.0
    enter_s: float = 0.0
    begin_s: float = 0.0
    leave_s: float = 0.0
    parcels: list[int] = field(default_factory=list)  # those that it handles


@dataclass(slots=True)
class _Held:
    """What is aboard from one lot, and has yet to be paired with an unloading."""

    loading: _OldLine | None  # None: it was aboard at the outset
    demand: int
    lot: int
    quantity: float


_Wish = tuple[float, int, int, float, _OldLine | None]  # time, demand, place, quantity; no line on site


class WarmStart:
    """Binds the old plan's loads to today's lots, pairs them with its unloadings, and drops what no longer fits."""

    def __init__(self, problem: Problem, plan: Plan, planned_for: Scenario, done: Flags | None = None) -> None:
        """The tasks that are `done` are left out. Cargo aboard gets parcels without a loading, which may be late."""
        self.problem, self.planned_for, scenario = problem, planned_for, problem.scenario
        self.left, self.lacking = scenario.lots.quantity.tolist(), problem.entitled.tolist()
        self.pool, self.source = problem.pool.tolist(), scenario.pinned[1].tolist()
        self.goods = Goods.of(scenario, scenario.demands.resource)
        self.claims = self._pinned_claims()
        self.parcels: list[tuple[float, int, int, int, bool]] = []
        self.changed = np.zeros(len(scenario.loaders), np.bool_)
        to_fetch = scenario.demands.code[: len(scenario.demands) - len(scenario.outset.cargo)]
        self.demand = renumbered(planned_for.demands.code, to_fetch)
        self.lines = self._lines(plan, np.zeros(len(plan.tasks), np.bool_) if done is None else done)

        on_site = zip(
            self.demand[plan.on_site.demand].tolist(), plan.on_site.quantity, plan.on_site.seconds, strict=True
        )
        wishes: list[_Wish] = [
            (at_s, demand, int(scenario.demands.location[demand]), quantity, None)
            for demand, quantity, at_s in on_site
            if demand != NONE
        ]
        loadings = (line for line in self.lines if line.quantity > 0 and line.demand != NONE)
        wishes += [(line.begin_s, line.demand, line.place, line.quantity, line) for line in loadings]
        self.shelves, self.resized = self._shelves(wishes), self._resized(wishes)
        self.part_filled: set[tuple[int, int]] = set()  # demand and lot
        self.bound: dict[int, list[_Held]] = defaultdict(list)  # by the line's id
        for at_s, demand, place, quantity, line in sorted(wishes, key=lambda wish: wish[0]):
            if line and not problem.cleared[problem.carriers[demand], line.loader]:
                continue
            for lot, share in self._take(demand, place, quantity, at_s, hauled=line is not None):
                if line:
                    self.bound[id(line)].append(_Held(line, demand, lot, share))
                else:
                    self._keep_on_site(demand, lot, share)
        self._pair()

    def _lines(self, plan: Plan, done: Flags) -> list[_OldLine]:
        tasks, old, new = plan.tasks, self.planned_for, self.problem.scenario
        loader = renumbered(old.loaders.code, new.loaders.code)[tasks.loader]
        place = renumbered(old.locations.code, new.locations.code)[tasks.location]
        rows = np.flatnonzero((tasks.quantity != 0) & ~done & (loader != NONE))
        visit = np.maximum.accumulate(np.where(tasks.action == Action.ARRIVE, np.arange(len(tasks)), 0))[rows]
        times = tasks.seconds[visit], tasks.enter_s[visit + 1], tasks.begin_s[rows], tasks.seconds[rows]
        demand = tasks.demand[rows]
        columns = loader[rows], place[rows], self.demand[demand], demand, tasks.quantity[rows], visit, *times
        return list(map(_OldLine, *(column.tolist() for column in columns)))

    def _shelves(self, wishes: list[_Wish]) -> dict[tuple[int, int], list[tuple[int, float, float]]]:
        """By location and pool, the lots that may be drawn on, with their spans."""
        lots, count, shelves = self.problem.scenario.lots, self.problem.pool_count, defaultdict(list)
        pool = self.problem.lot_pool[: len(lots)]
        wanted = [place * count + self.pool[demand] for _, demand, place, _, _ in wishes]
        rows = np.flatnonzero(np.isin(lots.location * count + pool, wanted))
        rows = rows[np.argsort(lots.until_s[rows], kind="stable")]
        columns = lots.location[rows], pool[rows], rows, lots.from_s[rows], lots.until_s[rows]
        for location, its_pool, lot, from_s, until_s in zip(*(column.tolist() for column in columns), strict=True):
            shelves[location, its_pool].append((lot, from_s, until_s))
        return shelves

    def _resized(self, wishes: list[_Wish]) -> Flags:
        """The demands whose part-filled containers would leave a rest that needs another."""
        rest = self.problem.entitled.copy()
        for _, demand, _, quantity, _ in wishes:
            rest[demand] -= quantity
        return is_part_filled(self.goods, np.maximum(rest, 0))

    def _pinned_claims(self) -> dict[tuple[int, int], list[int]]:
        """By location and pool, the demands that can get it nowhere else."""
        pins, claims = self.problem.scenario.pins, defaultdict(list)
        for demand, source in zip(pins.demand.tolist(), pins.source.tolist(), strict=True):
            claims[source, self.pool[demand]].append(demand)
        return claims

    def _take(self, demand: int, place: int, quantity: float, at_s: float, hauled: bool) -> Iterator[tuple[int, float]]:
        """Of the lots that are there at the time, those that must go soonest come first."""
        shelf = place, self.pool[demand]
        held, most, goods = self.shelves.get(shelf, ()), quantity, self.goods.row(demand)
        if (source := self.source[demand]) not in (NONE, place):
            return
        if source == NONE and (claimants := self.claims.get(shelf)):
            spare = sum(self.left[lot] for lot, _, _ in held) - sum(self.lacking[other] for other in claimants)
            most = min(quantity, max(spare, 0.0))
        for lot, from_s, until_s in held:
            if not from_s - ROUNDING_S <= at_s <= until_s + ROUNDING_S:
                continue
            full_only = self.resized[demand] or (demand, lot) in self.part_filled
            wanted = separable(goods, quantity) if full_only else quantity
            share = min(most, self.left[lot], self.lacking[demand])
            share = loadable(goods, share, wanted) if hauled else whole(goods, share)
            if share > EPSILON_QTY:
                if hauled and is_part_filled(goods, share):
                    self.part_filled.add((demand, lot))
                self.left[lot] -= share
                self.lacking[demand] -= share
                quantity, most = quantity - share, most - share
                yield lot, share

    def _keep_on_site(self, demand: int, lot: int, quantity: float) -> None:
        wish, source = self.problem.demands[demand], self.problem.lots[lot]
        at_s = max(source["open_s"], wish["open_s"])
        late = at_s > max(wish["deadline_s"], 0) + TOLERANCE_S
        if at_s <= source["deadline_s"] and (self.problem.scenario.settings.late_deliveries or not late):
            self.parcels.append((quantity, demand, lot, NONE, late))

    def _cargo(self) -> dict[tuple[int, int], list[_Held]]:
        """By loader and old demand."""
        scenario, aboard = self.problem.scenario, defaultdict(list)
        cargo = scenario.outset.cargo
        old = renumbered(scenario.demands.take(cargo.demand).code, self.planned_for.demands.code)
        for row, (loader, demand) in enumerate(zip(cargo.loader.tolist(), cargo.demand.tolist(), strict=True)):
            held = _Held(None, demand, len(scenario.lots) + row, scenario.demands.quantity[demand])
            aboard[loader, int(old[row])].append(held)
        return aboard

    def _pair(self) -> None:
        demands, late_allowed = self.problem.scenario.demands, self.problem.scenario.settings.late_deliveries
        location, due_s, aboard = demands.location.tolist(), demands.due_s.tolist(), self._cargo()
        for line in self.lines:
            own, rest = aboard[line.loader, line.old_demand], -line.quantity
            own += self.bound.get(id(line), ())
            for held in own:
                if rest <= EPSILON_QTY or location[held.demand] != line.place:
                    break
                if (quantity := common_part(self.goods.row(held.demand), held.quantity, rest)) > EPSILON_QTY:
                    late = not held.loading or (late_allowed and line.leave_s > due_s[held.demand] + TOLERANCE_S)
                    self._add_parcel(held, quantity, line, bool(late))
                    rest -= quantity
            own[:] = [held for held in own if held.quantity > EPSILON_QTY]
        for (loader, old_demand), own in aboard.items():
            for held in (held for held in own if not held.loading):
                visit = NONE - 1 - len(self.parcels)
                line = _OldLine(loader, location[held.demand], held.demand, old_demand, -held.quantity, visit)
                self.lines.insert(0, line)
                self._add_parcel(held, held.quantity, line, True)
                self.changed[loader] = True

    def _add_parcel(self, held: _Held, quantity: float, unloading: _OldLine, late: bool) -> None:
        for end in filter(None, (held.loading, unloading)):
            end.parcels.append(len(self.parcels))
        self.parcels.append((quantity, held.demand, held.lot, unloading.loader, late))
        held.quantity -= quantity

    def solution(self) -> tuple[Solution, Flags]:
        """The solution with its old times and no figure for work, and the loaders that have lost cargo."""
        parcels = np.array(self.parcels, dtype=PLACED_PARCEL)
        goods = self.problem.goods(parcels["demand"])
        unload_s, load_s = (service_times(goods, sign * parcels["quantity"]).tolist() for sign in (-1, 1))
        rows, last_visit = [], NONE
        leave_s = {line.visit: line.leave_s for line in self.lines}
        for line in self.lines:
            begin_s, rest, kind = line.begin_s, abs(line.quantity), LOADING if line.quantity > 0 else UNLOADING
            for parcel in line.parcels:
                times = line.arrive_s, line.enter_s, begin_s, leave_s[line.visit]
                rows.append((0.0, *times, line.loader, parcel, line.place, kind, line.visit == last_visit))
                begin_s += (load_s if kind == LOADING else unload_s)[parcel]
                rest, last_visit = rest - self.parcels[parcel][0], line.visit
            if rest > EPSILON_QTY:
                self.changed[line.loader] = True
        lines = np.array(rows, dtype=LINE)
        return Solution(self.problem, parcels, lines[np.argsort(lines["loader"], kind="stable")], 0.0), self.changed


def takes_of(problem: Problem, routes: Routes) -> list[Take]:
    """The lots that routes of another method take, which their lines do not name."""
    tasks, summary = lay_out(problem.scenario, problem.terrain, routes)
    return WarmStart(problem, Plan(tasks, routes.on_site, (), summary), problem.scenario).solution()[0].takes()
