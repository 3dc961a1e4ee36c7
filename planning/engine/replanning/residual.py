"""The plant as the past leaves it: a scenario of the work that is still open."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from planning.engine.plan import Action
from planning.engine.replanning.closures import back_s, with_time_off
from planning.engine.replanning.halts import last_rows
from planning.engine.replanning.inventory import Inventory
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.warm_start import Cargo
from planning.engine.scenario import Demands, Floats, Ints, Loaders, Lots, Outset, Pins, Scenario, Stays
from planning.engine.terrain import Terrain


class ResidualProblem:
    """`whole` is the scenario of all deliveries, whose last `firm` demands are those of production."""

    def __init__(
        self, inventory: Inventory, terrain: Terrain, at_s: float, held_until_s: Floats, firm: int = 0
    ) -> None:
        self.inventory, self.whole, self.terrain, self.at_s = inventory, inventory.scenario, terrain, at_s
        last = last_rows(inventory.past, len(self.whole.loaders))
        self.location = np.append(inventory.past.location, -1)[last]
        self.free_s = np.maximum.reduce(
            [
                self.whole.loaders.from_s,
                np.append(inventory.past.seconds, 0.0)[last],
                held_until_s,
                back_s(self.whole, at_s),
            ]
        )
        self.open_demands: Ints = np.flatnonzero(inventory.open)
        self.open_firm = int(np.count_nonzero(self.open_demands >= len(self.whole.demands) - firm))

    @cached_property
    def open_work(self) -> Scenario:
        """What has yet to be fetched, for loaders that are empty."""
        whole, nothing = self.whole, np.zeros(len(self.location))
        scenario = replace(
            whole,
            loaders=self._loaders(),
            lots=self.inventory.lots,
            demands=self._part_of(self.open_demands, self.inventory.open[self.open_demands]),
            pins=self._pins(),
            under_way=Outset(self.location, nothing, nothing, self._stays()),
        )
        return with_time_off(scenario, self.at_s, scenario.loaders.until_s < self.at_s)

    @cached_property
    def cargo_demands(self) -> Ints:
        return np.array([demand for _, demand in self.inventory.aboard], np.int64)

    @cached_property
    def scenario(self) -> Scenario:
        """With the cargo aboard too. Each is a resource of its own, whose demand and lot stand last."""
        base, count = self.open_work, len(self.cargo_demands)
        loader, quantity = (
            np.array([k for k, _ in self.inventory.aboard], np.int64),
            np.array([*self.inventory.aboard.values()]),
        )
        demands = self._part_of(self.cargo_demands, quantity)
        kinds, own = base.resources.take(demands.resource), len(base.resources) + np.arange(count)
        demands = replace(demands, code=tuple(f"\0{row}" for row in range(count)), resource=own)
        lots = Lots(self.location[loader], own, quantity, np.zeros(count), np.full(count, -1.0))
        kg, m3 = (
            np.bincount(loader, quantity * each, len(base.loaders)).astype(np.float64)
            for each in (kinds.weight_kg, kinds.volume_m3)
        )
        return replace(
            base,
            resources=base.resources.followed_by(kinds),
            demands=base.demands.followed_by(demands),
            lots=base.lots.followed_by(lots),
            under_way=replace(base.outset, kg=kg, m3=m3),
        )

    @property
    def whole_demand(self) -> Ints:
        """Per demand of `scenario`."""
        return np.append(self.open_demands, self.cargo_demands)

    def problem(self) -> Problem:
        """A unit is worth what it was before its demand was partly met."""
        problem, demands = (
            Problem(self.scenario, self.terrain, self.open_firm + len(self.cargo_demands)),
            self.whole.demands,
        )
        problem.demands["worth"] = (demands.priority / demands.quantity)[self.whole_demand]
        return problem

    def cargo(self, old_demand: Ints) -> list[Cargo]:
        """`old_demand` has each demand's number in the old plan."""
        demand, lot = len(self.open_demands), len(self.inventory.lots)
        return [
            Cargo(loader, int(old_demand[whole]), demand + row, lot + row)
            for row, (loader, whole) in enumerate(self.inventory.aboard)
        ]

    def _pins(self) -> Pins:
        """Cargo that was set down must be collected where it lies, which ends its demand's pin to a source."""
        pins, past = self.whole.pins, self.inventory.past
        pins = pins.take(np.flatnonzero(np.isin(pins.demand, self.open_demands)))
        source = np.where(np.isin(pins.demand, past.demand[past.action == Action.SET_DOWN]), -1, pins.source)
        return Pins(np.searchsorted(self.open_demands, pins.demand), pins.loader, source)

    def _part_of(self, rows: Ints, quantity: Floats) -> Demands:
        """Nothing is set aside in the past."""
        demands = self.whole.demands.take(rows)
        return replace(demands, quantity=quantity, earliest_s=np.maximum(demands.earliest_s, self.at_s))

    def _loaders(self) -> Loaders:
        """One that is out for good, or cannot be home in time, has a shift that is over."""
        loaders, fleet = self.whole.loaders, np.arange(len(self.location))
        away = loaders.returns & (self.location >= 0)
        home_s = self.free_s.copy()
        home_s[away] += (
            self.terrain.distances(self.location[away], self.terrain.home(fleet[away])) / loaders.speed_m_s[away]
        )
        out = np.isinf(home_s) | (home_s > loaders.until_s)
        from_s = np.where(out, self.at_s, self.free_s)
        until_s = np.where(out, self.at_s - 1, loaders.until_s)
        return replace(loaders, from_s=from_s, until_s=until_s, returns=loaders.returns & ~out)

    def _stays(self) -> Stays:
        """Visits that have not ended, and as many stays as a closed location has docks."""
        whole, past, closures = self.whole, self.inventory.past, self.whole.closures
        docks = np.flatnonzero(past.action == Action.DOCK)
        lines = np.isin(past.action, (Action.LOAD, Action.UNLOAD))
        leave_s = past.seconds[lines & ~np.append(lines[1:], False)]
        way_s = whole.locations.apron_m[past.location[docks]] / whole.loaders.speed_m_s[past.loader[docks]]
        visits = Stays(past.location[docks], past.seconds[docks] - way_s, leave_s)
        rows = np.flatnonzero(closures.location >= 0)
        rows = np.repeat(rows, np.minimum(whole.locations.docks[closures.location[rows]], len(whole.loaders)))
        stays = visits.followed_by(Stays(closures.location[rows], closures.from_s[rows], closures.until_s[rows]))
        return stays.take(np.flatnonzero((stays.leave_s > self.at_s) & (stays.leave_s > stays.enter_s)))
