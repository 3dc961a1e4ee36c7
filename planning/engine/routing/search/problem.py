"""A scenario in the kernels' records, from which subproblems are cut."""

from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import DTypeLike

from planning.engine.routing.allocation import entitlements
from planning.engine.routing.pins import pinned_view, within_sources
from planning.engine.routing.search.decomposition.dock_shares import CLAIM
from planning.engine.routing.search.records import DEMAND, FOREVER_S, LOT, NONE, ROUTE, Table
from planning.engine.routing.unassigned import prospects
from planning.engine.rules.working_time import WorkingTime
from planning.engine.scenario import Flags, Floats, Ints, Scenario
from planning.engine.terrain import Terrain


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges `start, start + 1, ...` of the given lengths, end to end."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


class Problem:
    def __init__(self, scenario: Scenario, terrain: Terrain, firm: int = 0) -> None:
        """The last `firm` demands are those of production: they must outrank the rest, and stay on time once placed."""
        self.scenario, self.terrain, self.working_time = scenario, terrain, WorkingTime(scenario)
        locations, loaders = scenario.locations, scenario.loaders
        points = np.column_stack([np.r_[locations.entrance_x, loaders.x], np.r_[locations.entrance_y, loaders.y]])
        # Of each place, measured from the plant's middle, where single precision is good to a centimetre.
        self.points = points - np.median(points, axis=0) if len(points) else points
        own = len(scenario.demands) - firm
        self.own, view = own, pinned_view(scenario).scenario
        on_time, at_all = self._prospects(view)
        self.cargo_class, self.cleared = view.clearance[0][view.demands.resource], view.clearance[1]
        deliverable = at_all if scenario.settings.late_deliveries else on_time
        self.asked = within_sources(scenario) * deliverable
        self.entitled = entitlements(
            replace(scenario, demands=replace(scenario.demands, quantity=self.asked)), deliverable
        )
        self.demands, self.lots, self.routes = self._demands(), self._lots(), self._routes()
        self.demands["in_reach"], self.demands["firm"][own:] = on_time, True
        self.lots_by_resource = np.argsort(scenario.lots.resource, kind="stable")
        self.lot_count = np.bincount(scenario.lots.resource, minlength=len(scenario.resources))
        self.first_lot = np.cumsum(self.lot_count) - self.lot_count
        self.lots_before, self.lots_after = self._barred_lots()
        self.docks = np.where(locations.docks < len(loaders), locations.docks, 0)
        self.taken = self._taken_docks()
        self.docks[self.taken["place"]] = np.minimum(locations.docks, max(len(loaders), 1))[self.taken["place"]]

    def slowed(self, share: float) -> "Problem":
        """With travel and handling longer by this share. Nothing more comes late, and stock is shared out as here."""
        scenario, slow, factor = self.scenario, copy(self), 1 + share
        loaders, resources = scenario.loaders, scenario.resources
        slow.scenario = replace(
            scenario,
            settings=replace(scenario.settings, late_deliveries=False),
            loaders=replace(loaders, speed_m_s=loaders.speed_m_s / factor),
            resources=replace(resources, load_s=resources.load_s * factor, unload_s=resources.unload_s * factor),
        )
        slow.asked, slow.demands, slow.routes = self.entitled, self.demands.copy(), slow._routes()
        slow.demands["load_s"] *= factor
        slow.demands["unload_s"] *= factor
        slow.demands["in_reach"] &= slow._prospects(pinned_view(slow.scenario).scenario)[0]
        return slow

    def _prospects(self, view: Scenario) -> tuple[Flags, Flags]:
        firm = np.ones(len(view.demands) - self.own, np.bool_)
        in_doubt = replace(view, demands=view.demands.take(np.arange(self.own))) if len(firm) else view
        on_time, at_all = prospects(in_doubt, self.terrain)
        return np.append(on_time, firm), np.append(at_all, firm)

    def _barred_lots(self) -> tuple[Ints, Ints]:
        """Puts a pinned source's lots side by side. Per demand, how many of its resource lie before and after."""
        scenario, pins = self.scenario, self.scenario.pins
        before, after = np.zeros((2, len(scenario.demands)), np.int64)
        for demand, source in zip(pins.demand[pins.source >= 0], pins.source[pins.source >= 0], strict=True):
            resource = scenario.demands.resource[demand]
            lots = self.lots_by_resource[self.first_lot[resource] :][: self.lot_count[resource]]
            location = scenario.lots.location[lots]
            lots[:] = lots[np.argsort(location, kind="stable")]
            before[demand], after[demand] = (location < source).sum(), (location > source).sum()
        return before, after

    def _taken_docks(self) -> Table:
        stays = self.scenario.outset.stays
        table = np.zeros(len(stays), CLAIM)
        table["place"], table["owner"], table["docks"] = stays.location, NONE, 1
        table["enter_s"], table["leave_s"] = stays.enter_s, np.minimum(stays.leave_s, 2 * FOREVER_S)
        return table

    def _sited(self, kind: DTypeLike, location: Ints, open_s: Floats, deadline_s: Floats) -> Table:
        locations, table = self.scenario.locations, np.zeros(len(location), kind)
        table["place"], table["apron_m"] = location, locations.apron_m[location]
        table["x"], table["y"] = self.points[location].T
        table["open_s"], table["deadline_s"] = open_s, np.minimum(deadline_s, FOREVER_S)
        return table

    def _demands(self) -> Table:
        demands, resources = self.scenario.demands, self.scenario.resources
        table = self._sited(DEMAND, demands.location, demands.earliest_s, demands.due_s)
        table["unit_kg"], table["unit_m3"] = (
            resources.weight_kg[demands.resource],
            resources.volume_m3[demands.resource],
        )
        for name in ("load_s", "unload_s", "divisible"):
            table[name] = getattr(resources, name)[demands.resource]
        table["cargo_class"] = self.cargo_class
        table["worth"], table["penalty"] = demands.priority / demands.quantity, 1
        table["parcel"] = table["last_route"] = NONE
        return table

    def _lots(self) -> Table:
        lots = self.scenario.lots
        return self._sited(LOT, lots.location, lots.from_s, lots.until_s)

    def _routes(self) -> Table:
        loaders = self.scenario.loaders
        table = np.zeros(len(loaders), ROUTE)
        table["tare_kg"], table["capacity_kg"] = loaders.tare_kg, loaders.capacity_kg
        table["capacity_m3"], table["pace"] = loaders.volume_m3, 1 / loaders.speed_m_s
        table["loader"], table["unsaved"] = np.arange(len(loaders)), True
        table["first_period"], table["end_period"] = self.working_time.first, self.working_time.end
        table["has_breaks"] = self.working_time.has_breaks
        return table
