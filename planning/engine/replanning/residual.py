"""The plant as the past leaves it: a scenario of the work that is still open."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.plan import Action
from planning.engine.replanning.halts import last_rows
from planning.engine.replanning.inventory import Inventory
from planning.engine.routing import Problem
from planning.engine.rules.travel import drive_times
from planning.engine.rules.working_time import back_s
from planning.engine.scenario import Cargo, Demands, Loaders, Outset, Pins, Scenario, Stays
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
        return replace(
            self.whole,
            loaders=self._loaders(),
            lots=self.inventory.lots,
            demands=self._part_of(self.open_demands, self.inventory.open[self.open_demands]),
            pins=self._pins(),
            under_way=Outset(at_s=self.at_s, location=self.location, stays=self._stays()),
        )

    @cached_property
    def scenario(self) -> Scenario:
        """With the cargo aboard too, whose demands stand last."""
        base, aboard = self.open_work, self.inventory.aboard
        cargo = Cargo(loader=aboard.loader, demand=len(base.demands) + np.arange(len(aboard)))
        demands = base.demands.followed_by(self._part_of(aboard.demand, aboard.quantity))
        return replace(base, demands=demands, under_way=replace(base.outset, cargo=cargo))

    @property
    def firm(self) -> int:
        """So many of the last demands of `scenario` must stay on time."""
        return self.open_firm + len(self.inventory.aboard)

    @property
    def whole_demand(self) -> Ints:
        """Per demand of `scenario`."""
        return np.append(self.open_demands, self.inventory.aboard.demand)

    def problem(self) -> Problem:
        """A unit is worth what it was before its demand was partly met."""
        worth = (self.whole.demands.priority / self.whole.demands.quantity)[self.whole_demand]
        return Problem(self.scenario, self.terrain, self.firm, worth)

    def _pins(self) -> Pins:
        """Cargo that was set down must be collected where it lies, which ends its demand's pin to a source."""
        pins, past = self.whole.pins, self.inventory.past
        pins = pins.take(np.flatnonzero(np.isin(pins.demand, self.open_demands)))
        source = np.where(np.isin(pins.demand, past.demand[past.action == Action.SET_DOWN]), -1, pins.source)
        return replace(pins, demand=np.searchsorted(self.open_demands, pins.demand), source=source)

    def _part_of(self, rows: Ints, quantity: Floats) -> Demands:
        """Nothing is set aside in the past."""
        demands = self.whole.demands.take(rows)
        return replace(demands, quantity=quantity, earliest_s=np.maximum(demands.earliest_s, self.at_s))

    def _loaders(self) -> Loaders:
        """One that is out for good, or cannot be home in time, has a shift that is over."""
        loaders, fleet = self.whole.loaders, np.arange(len(self.location))
        away = loaders.returns & (self.location >= 0)
        home_s = self.free_s.copy()
        home_m = self.terrain.distances(self.location[away], self.terrain.home(fleet[away]))
        home_s[away] += drive_times(self.whole, fleet[away], home_m)
        out = np.isinf(home_s) | (home_s > loaders.until_s)
        from_s = np.where(out, self.at_s, self.free_s)
        until_s = np.where(out, self.at_s - 1, loaders.until_s)
        return replace(loaders, from_s=from_s, until_s=until_s, returns=loaders.returns & ~out)

    def _stays(self) -> Stays:
        past = self.inventory.past
        docks, lines = past.action == Action.DOCK, np.isin(past.action, (Action.LOAD, Action.UNLOAD))
        leave_s = past.seconds[lines & ~np.append(lines[1:], False)]
        visits = Stays(location=past.location[docks], enter_s=past.enter_s[docks], leave_s=leave_s)
        return visits.take(np.flatnonzero(leave_s > self.at_s))
