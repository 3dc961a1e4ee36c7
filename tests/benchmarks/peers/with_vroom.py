"""VROOM: shipments, a profile with its own costs and durations for each kind of loader, and its own threads.

It cannot model: the cargo's share of the work (it prices tare × distance), a choice of lot, a split of its own
choosing, or dock queues. It has no seed, ends when its searches do, and builds its first plans whatever the time limit.
"""

from datetime import timedelta

import vroom


def solve(job, set_up, seconds, seed, threads):
    problem = vroom.Input()
    for kind in range(len(job.tare_g)):
        # With all three matrices given, it asks no routing server for any.
        problem.set_durations_matrix(str(kind), job.durations(kind))
        problem.set_distances_matrix(str(kind), job.lengths)
        problem.set_costs_matrix(str(kind), job.costs(kind))
    for number, vehicle in enumerate(job.vehicles):
        shift = vroom.TimeWindow(vehicle.opens, vehicle.closes)
        problem.add_vehicle(
            vroom.Vehicle(number, vehicle.start, vehicle.end, str(vehicle.kind), vehicle.capacities, time_window=shift)
        )
    for number, shipment in enumerate(job.shipments):
        steps = _step(number, shipment.pickups[0]), _step(number, shipment.delivery)
        problem.add_shipment(*steps, vroom.Amount(shipment.amounts))
    level = int(set_up.removeprefix("exploration "))
    solution = problem.solve(exploration_level=level, nb_threads=threads, timeout=timedelta(seconds=seconds))
    calls = {"pickup": 0, "delivery": None}
    return {
        route["vehicle"]: [(step["id"], calls[step["type"]]) for step in route["steps"] if step["type"] in calls]
        for route in solution.to_dict()["routes"]
    }


def _step(number, stop):
    window = vroom.TimeWindow(stop.opens, stop.closes)
    return vroom.ShipmentStep(number, stop.place, default_service=stop.handling, time_windows=[window])
