"""PyVRP: shipments, a profile for each kind of loader, and its default iterated local search on one thread.

It cannot model: the cargo's share of the work (it prices tare × distance), a choice of lot, a split of its own
choosing, or dock queues. With required shipments it may end on an infeasible plan, of which the part that holds is
scored; with prizes it may leave shipments out.
"""

from collections import defaultdict

import numpy as np
import pyvrp
from pyvrp.stop import FirstFeasible, MaxRuntime, MultipleCriteria

from tests.benchmarks.peers.job import PRIZE

# Penalties start halfway to their maximum and fall slowly, so a short run may do better with a lower one.
SOFT = pyvrp.PenaltyParams(min_penalty=0.001, max_penalty=100)


def solve(job, set_up, seconds, seed, threads):
    fleets = defaultdict(list)
    for number, vehicle in enumerate(job.vehicles):
        fleets[vehicle._replace(capacities=tuple(vehicle.capacities))].append(number)
    depots = sorted({place for vehicle in fleets for place in (vehicle.start, vehicle.end)})
    kinds = range(len(job.tare_g))
    # An overload is penalised per unit, so the units are as large as exactness allows.
    sizes = [shipment.amounts for shipment in job.shipments] + [vehicle.capacities for vehicle in job.vehicles]
    units = np.maximum(np.gcd.reduce(sizes), 1)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in job.metres],  # only the matrices count
        clients=[],
        depots=[pyvrp.Depot(place) for place in depots],
        vehicle_types=[
            pyvrp.VehicleType(
                len(fleet),
                (vehicle.capacities // units).tolist(),
                start_depot=depots.index(vehicle.start),
                end_depot=depots.index(vehicle.end),
                tw_early=vehicle.opens,
                tw_late=vehicle.closes,
                profile=vehicle.kind,
            )
            for vehicle, fleet in fleets.items()
        ],
        distance_matrices=[job.costs(kind) for kind in kinds],
        duration_matrices=[job.durations(kind) for kind in kinds],
        shipments=[_shipment(shipment, units, required=set_up != "prizes") for shipment in job.shipments],
    )
    params = pyvrp.SolveParams(
        penalty=SOFT if set_up in ("soft penalties", "first feasible") else pyvrp.PenaltyParams()
    )
    stop = MultipleCriteria([MaxRuntime(seconds), *([FirstFeasible()] if set_up == "first feasible" else [])])
    best = pyvrp.solve(data, stop, seed=seed, collect_stats=False, params=params).best
    idle = list(fleets.values())
    return {
        idle[route.vehicle_type()].pop(): [
            (call.idx, 0 if call.is_pickup() else None) for call in route if call.is_shipment()
        ]
        for route in best.routes()
    }


def _shipment(shipment, units, required):
    pickup, delivery = shipment.pickups[0], shipment.delivery
    return pyvrp.Shipment(
        pickup.place,
        delivery.place,
        pickup_tw_early=pickup.opens,
        pickup_tw_late=pickup.closes,
        pickup_service_duration=pickup.handling,
        delivery_tw_early=delivery.opens,
        delivery_tw_late=delivery.closes,
        delivery_service_duration=delivery.handling,
        amount=(shipment.amounts // units).tolist(),
        prize=0 if required else PRIZE,
        required=required,
    )
