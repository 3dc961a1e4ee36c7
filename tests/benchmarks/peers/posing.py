"""Makes the choices that the peers cannot make, the same for all of them: lots, and the sizes of loads."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from planning.engine.routing.allocation import by_rank
from planning.engine.rules.tolerances import TOLERANCE_QTY
from tests.benchmarks.peers.job import Job, Shipment, Stop, Vehicle
from tests.engine.exact.itineraries import Line, dock_metres, on_site_s
from tests.engine.exact.optimum import units_lifted

OTHER_LOTS = 2  # offered beside the chosen one, to a peer that can choose


class Load(NamedTuple):
    demand: int
    quantity: float
    lots: list[int]


class _Stock:
    def __init__(self, scenario, terrain):
        self.scenario, self.terrain = scenario, terrain
        self.left, self.lifts = scenario.lots.quantity.copy(), units_lifted(scenario)
        self.lots_of = defaultdict(list)
        for lot, resource in enumerate(scenario.lots.resource.tolist()):
            self.lots_of[resource].append(lot)

    def sources(self, demand):
        """(rushed, metres, lot) of each lot from which the quickest able loader could be on time, best first."""
        scenario, demands, able = self.scenario, self.scenario.demands, self.lifts[demand] > 0
        resource, goal, apron_m = demands.resource[demand], demands.location[demand], scenario.locations.apron_m
        lots = np.array(self.lots_of[resource], np.int64)
        if not able.any() or not len(lots):
            return []
        source = scenario.lots.location[lots]
        metres = apron_m[source] + self.terrain.distances(source, goal) + apron_m[goal]
        each_s = scenario.resources.load_s[resource] + scenario.resources.unload_s[resource]
        trip_s = metres / scenario.loaders.speed_m_s[able].max() + each_s * self.lifts[demand].max()
        time_s = demands.due_s[demand] - scenario.lots.from_s[lots]
        usable = (trip_s <= time_s + TOLERANCE_QTY) & (source != goal)
        return sorted(zip((2 * trip_s > time_s)[usable], metres[usable], lots[usable].tolist(), strict=True))

    def take(self, demand, lot, wanted):
        whole = not self.scenario.resources.divisible[self.scenario.demands.resource[demand]]
        quantity = min(wanted, self.left[lot])
        quantity = math.floor(quantity + TOLERANCE_QTY) if whole else quantity * (quantity > TOLERANCE_QTY)
        self.left[lot] -= quantity
        return float(quantity)

    def cut(self, demand, quantity):
        """The fewest loads that some loader lifts, of even size."""
        count = math.ceil(quantity / self.lifts[demand].max() - TOLERANCE_QTY)
        if self.scenario.resources.divisible[self.scenario.demands.resource[demand]]:
            return [quantity / count for _ in range(count)]
        return [float((quantity + number) // count) for number in range(count)]


def choose_loads(scenario, terrain):
    """The loads to haul, and the lines served on site. A demand takes the nearest lot that covers it, or several."""
    stock, loads, on_site = _Stock(scenario, terrain), [], []
    for demand in by_rank(scenario, np.arange(len(scenario.demands))).tolist():
        wanted = scenario.demands.quantity[demand]
        for lot in stock.lots_of[scenario.demands.resource[demand]]:
            if on_site_s(scenario, demand, lot) is not None and (quantity := stock.take(demand, lot, wanted)):
                on_site.append(Line(demand, lot, quantity))
                wanted -= quantity
        sources = sorted(stock.sources(demand), key=lambda source: (source[0], stock.left[source[2]] < wanted))
        for *_, lot in sources:
            if quantity := stock.take(demand, lot, wanted):
                loads += [Load(demand, size, [lot]) for size in stock.cut(demand, quantity)]
                wanted -= quantity
    # Other lots are offered out of what is still spare, so that no choice can overdraw one.
    for load in loads:
        for *_, lot in stock.sources(load.demand):
            if len(load.lots) <= OTHER_LOTS and lot not in load.lots and stock.left[lot] >= load.quantity:
                stock.left[lot] -= load.quantity
                load.lots.append(lot)
    return loads, on_site


def pose(scenario, terrain, loads):
    lots, demands, loaders, resources = scenario.lots, scenario.demands, scenario.loaders, scenario.resources
    locations = np.union1d(lots.location[[lot for load in loads for lot in load.lots]], demands.location)
    metres = dock_metres(scenario, terrain, locations)
    slowest_m_s = loaders.speed_m_s.min()
    horizon_s = max(demands.due_s.max(), loaders.from_s.max()) + metres[np.isfinite(metres)].max() / slowest_m_s + 1
    ticks_per_s = min(1000, 2**30 / horizon_s)  # VROOM counts in 32 bits

    def up(value):
        return math.ceil(value - TOLERANCE_QTY)

    def window(opens_s, closes_s):
        opens = up(opens_s * ticks_per_s)
        return opens, max(opens, math.floor(min(closes_s, horizon_s) * ticks_per_s + TOLERANCE_QTY))

    def stop(location, opens_s, closes_s, handling_s):
        return Stop(int(np.searchsorted(locations, location)), *window(opens_s, closes_s), up(handling_s * ticks_per_s))

    cargo_class, cleared = scenario.clearance
    shipments = []
    for demand, quantity, sources in loads:
        resource, goal = demands.resource[demand], demands.location[demand]
        load_s, unload_s = quantity * resources.load_s[resource], quantity * resources.unload_s[resource]
        # A stop has one window for all vehicles, so it allows for the slowest one's way out.
        latest_s = demands.due_s[demand] - unload_s - scenario.locations.apron_m[goal] / slowest_m_s
        pickups = [stop(lots.location[lot], lots.from_s[lot], lots.until_s[lot], load_s) for lot in sources]
        delivery = stop(goal, demands.earliest_s[demand], latest_s, unload_s)
        sizes = [up(quantity * resources.weight_kg[resource] * 1e3), up(quantity * resources.volume_m3[resource] * 1e6)]
        classes = [int(cargo_class[resource] == number) for number in range(1, len(cleared))]
        if demands.earliest_s[demand] <= latest_s:
            shipments.append(Shipment(demand, quantity, sources, pickups, delivery, sizes + classes))

    kinds, kind = np.unique(np.column_stack([loaders.speed_m_s, loaders.tare_kg]), axis=0, return_inverse=True)
    everything = np.sum([shipment.amounts for shipment in shipments] or [np.zeros(1 + len(cleared))], axis=0)
    limits = np.column_stack([loaders.capacity_kg * 1e3, loaders.volume_m3 * 1e6, np.where(cleared[1:].T, np.inf, 0)])
    capacities = np.minimum(limits + TOLERANCE_QTY, everything).astype(np.int64).tolist()
    # Loaders that start, or end, alike share the place: solvers gain from knowing that vehicles are the same.
    starts, ends = {}, {}
    vehicles = [
        Vehicle(
            int(kind[k]),
            starts.setdefault((loaders.x[k], loaders.y[k]), len(locations) + k),
            ends.setdefault(loaders.returns[k] and (loaders.x[k], loaders.y[k]), len(locations) + len(loaders) + k),
            *window(loaders.from_s[k], loaders.until_s[k]),
            capacities[k],
        )
        for k in range(len(loaders))
    ]
    tare_g = [round(tare_kg * 1e3) for tare_kg in kinds[:, 1]]
    return Job(shipments, vehicles, metres, (ticks_per_s / kinds[:, 0]).tolist(), tare_g, window(0, horizon_s)[1])


def itineraries(job, routes):
    """A peer's answer as lines for each loader."""
    found = {}
    for vehicle, route in routes.items():
        found[vehicle] = []
        for number, pickup in job.salvage(vehicle, route):
            shipment = job.shipments[number]
            quantity = -shipment.quantity if pickup is None else shipment.quantity
            found[vehicle].append(Line(shipment.demand, shipment.lots[pickup or 0], quantity))
    return found
