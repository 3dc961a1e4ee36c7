"""A scenario in the kernels' records, from which subproblems are cut."""

from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import DTypeLike

from planning.engine.columns import Floats, Ints
from planning.engine.records import NONE, Table, widened
from planning.engine.routing.allocation import entitlements
from planning.engine.routing.search.decomposition.dock_shares import CLAIM
from planning.engine.routing.search.records import DEMAND, LOT, ROUTE
from planning.engine.routing.unassigned import within_reach
from planning.engine.rules.docks import taken_docks
from planning.engine.rules.eligibility import carriers, pools, within_sources
from planning.engine.rules.goods import LOAD_SIZE, Goods, with_slower_handling
from planning.engine.rules.load import changes
from planning.engine.rules.tolerances import FOREVER_S, TOLERANCE_QTY
from planning.engine.rules.travel import with_slower_driving
from planning.engine.rules.working_time import WorkingTime
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain


class Problem:
    """Its `lots` are the scenario's, and then one for each cargo aboard, from which nothing can be loaded."""

    def __init__(self, scenario: Scenario, terrain: Terrain, firm: int = 0, worth: Floats | None = None) -> None:
        """The last `firm` demands must outrank the rest, and stay on time once placed: production's, and cargo aboard.

        `worth` is the shortfall of a unit of each demand, where that is not its priority over its quantity.
        """
        self.scenario, self.terrain, self.working_time = scenario, terrain, WorkingTime(scenario)
        locations, loaders, demands, cargo = (
            scenario.locations,
            scenario.loaders,
            scenario.demands,
            scenario.outset.cargo,
        )
        points = np.column_stack([np.r_[locations.entrance_x, loaders.x], np.r_[locations.entrance_y, loaders.y]])
        # Of each place, measured from the plant's middle, where single precision is good to a centimetre.
        self.points = points - np.median(points, axis=0) if len(points) else points
        self.is_firm = np.arange(len(demands)) >= len(demands) - firm
        self.carriers, self.cleared = carriers(scenario)
        on_time, at_all = self._prospects()
        deliverable = at_all if scenario.settings.late_deliveries else on_time
        self.asked = within_sources(scenario) * deliverable
        self.entitled = entitlements(replace(scenario, demands=replace(demands, quantity=self.asked)), deliverable)
        self.demands, self.lots, self.routes = self._demands(), self._lots(), self._routes()
        self.demands["in_reach"] = on_time
        self.demands["worth"] = demands.priority / demands.quantity if worth is None else worth

        self.pool, lot_pool, self.pool_count = pools(scenario)  # the first is per demand
        self.lot_pool = np.append(lot_pool, self.pool[cargo.demand])
        self.lots_by_pool = np.argsort(self.lot_pool, kind="stable")
        self.lot_count = np.bincount(self.lot_pool, minlength=self.pool_count)
        self.first_lot = np.cumsum(self.lot_count) - self.lot_count
        self.lots_before, self.lots_after = self._barred_lots()
        self.first_load = np.zeros((len(loaders), LOAD_SIZE))
        aboard = changes(Goods.for_demands(scenario, cargo.demand), demands.quantity[cargo.demand])
        np.add.at(self.first_load, cargo.loader, aboard)

        self.docks = np.where(locations.docks < len(loaders), locations.docks, 0)
        self.taken = self._taken_docks()
        self.docks[self.taken["place"]] = np.minimum(locations.docks, max(len(loaders), 1))[self.taken["place"]]

    def slowed(self, share: float) -> "Problem":
        """With travel and handling longer by this share. Nothing more comes late, and stock is shared out as here."""
        slow, scenario = copy(self), with_slower_driving(with_slower_handling(self.scenario, 1 + share), 1 + share)
        slow.scenario = replace(scenario, settings=replace(scenario.settings, late_deliveries=False))
        slow.working_time = WorkingTime(slow.scenario)
        slow.asked, slow.demands, slow.routes = self.entitled, self.demands.copy(), slow._routes()
        slow.demands["goods"] = Goods.of(scenario, scenario.demands.resource).table()
        slow.demands["in_reach"] &= slow._prospects()[0]
        return slow

    def continuing(self, earlier: "Problem") -> "Problem":
        """Itself, once its first demands, which are those of an earlier problem, count as they did there."""
        for name in ("worth", "in_reach", "deadline_s"):
            self.demands[name][: len(earlier.demands)] = earlier.demands[name]
        return self

    def windows(self) -> tuple[Floats, Floats, Floats]:
        """Each demand's earliest and due time, and when each lot is ready, as `SequentialInsertion` has set them."""
        lots = self.lots[: len(self.scenario.lots)]
        return self.demands["open_s"].copy(), self.demands["deadline_s"].copy(), lots["open_s"].copy()

    def goods(self, demand: Ints) -> Goods:
        return Goods.for_demands(self.scenario, demand)

    def _prospects(self) -> tuple[np.ndarray, np.ndarray]:
        scenario = self.scenario
        on_time, at_all = within_reach(
            scenario, self.terrain, scenario.lots.quantity, np.where(self.is_firm, 0, TOLERANCE_QTY)
        )
        return (on_time > 0) | self.is_firm, (at_all > 0) | self.is_firm

    def _barred_lots(self) -> tuple[Ints, Ints]:
        """Puts a pinned source's lots side by side. Per demand, how many of its pool lie before and after."""
        pins = self.scenario.pins
        before, after = np.zeros((2, len(self.demands)), np.int64)
        for demand, source in zip(pins.demand[pins.source >= 0], pins.source[pins.source >= 0], strict=True):
            lots = self.lots_by_pool[self.first_lot[self.pool[demand]] :][: self.lot_count[self.pool[demand]]]
            location = self.lots["place"][lots]
            lots[:] = lots[np.argsort(location, kind="stable")]
            before[demand], after[demand] = (location < source).sum(), (location > source).sum()
        return before, after

    def _taken_docks(self) -> Table:
        stays = taken_docks(self.scenario)
        table = np.zeros(len(stays), CLAIM)
        table["place"], table["owner"], table["docks"] = stays.location, NONE, 1
        table["enter_s"], table["leave_s"] = stays.enter_s, stays.leave_s
        return table

    def _sited(self, kind: DTypeLike, location: Ints, open_s: Floats | float, deadline_s: Floats | float) -> Table:
        locations, table = self.scenario.locations, np.zeros(len(location), kind)
        table["place"], table["apron_m"] = location, locations.apron_m[location]
        table["x"], table["y"] = self.points[location].T
        table["open_s"], table["deadline_s"] = open_s, np.minimum(deadline_s, FOREVER_S)
        return table

    def _demands(self) -> Table:
        demands = self.scenario.demands
        table = self._sited(DEMAND, demands.location, demands.earliest_s, demands.due_s)
        table["goods"] = Goods.of(self.scenario, demands.resource).table()
        table["carriers"], table["firm"], table["penalty"] = self.carriers, self.is_firm, 1
        table["parcel"] = table["last_route"] = NONE
        return table

    def _lots(self) -> Table:
        scenario, lots, cargo = self.scenario, self.scenario.lots, self.scenario.outset.cargo
        table = self._sited(LOT, lots.location, lots.from_s, lots.until_s)
        aboard = self._sited(LOT, scenario.outset.location[cargo.loader], 0.0, -1.0)
        table["left"], aboard["left"] = lots.quantity, scenario.demands.quantity[cargo.demand]
        return np.concatenate([table, aboard], dtype=LOT) if len(aboard) else table

    def _routes(self) -> Table:
        table = widened(self.working_time.loaders(), ROUTE)
        table["loader"], table["unsaved"] = np.arange(len(table)), True
        return table
