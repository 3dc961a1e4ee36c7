"""A scenario in the kernels' records, from which parts are cut."""

from dataclasses import replace

import numpy as np
from numpy.typing import DTypeLike

from planning.engine.delivery.allocation import entitlements
from planning.engine.delivery.reasons import prospects
from planning.engine.delivery.search.claims import CLAIM
from planning.engine.delivery.search.records import DEMAND, FOREVER_S, LOT, NONE, ROUTE, Table
from planning.engine.delivery.trips import WorkingTime
from planning.engine.scenario import Floats, Ints, Scenario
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
        in_doubt = replace(scenario, demands=scenario.demands.take(np.arange(own))) if firm else scenario
        on_time, at_all = (np.append(flags, np.ones(firm, np.bool_)) for flags in prospects(in_doubt, terrain))
        deliverable = at_all if scenario.settings.late_deliveries else on_time
        self.entitled = entitlements(scenario, deliverable)
        self.asked = scenario.demands.quantity * deliverable
        self.demands, self.lots, self.routes = self._demands(), self._lots(), self._routes()
        self.demands["in_reach"], self.demands["firm"][own:] = on_time, True
        self.lots_by_resource = np.argsort(scenario.lots.resource, kind="stable")
        self.lot_count = np.bincount(scenario.lots.resource, minlength=len(scenario.resources))
        self.first_lot = np.cumsum(self.lot_count) - self.lot_count
        self.docks = np.where(locations.docks < len(loaders), locations.docks, 0)
        self.taken = self._taken_docks()
        self.docks[self.taken["place"]] = np.minimum(locations.docks, max(len(loaders), 1))[self.taken["place"]]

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
        table["cargo_class"] = self.scenario.clearance[0][demands.resource]
        table["worth"], table["urge"] = demands.priority / demands.quantity, 1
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
