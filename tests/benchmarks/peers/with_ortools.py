"""OR-Tools routing: pickup and delivery with guided local search on one thread, and matrices in place of callbacks.

The set-up "cargo and lots" prices load × distance as path energy and chooses among pickups. "lots" only chooses, and
"tare only" does neither; both take more steps in the time. It cannot model a split of its own choosing. Dock queues and
lots contested by several shipments are left out of its model: it is offered only lots that no choice can overdraw.
"""

import random

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from tests.benchmarks.peers.job import PRIZE, Stop

# Its search is deterministic, so a seed picks the first plan's method and the order of the shipments.
FIRST_PLANS = ("LOCAL_CHEAPEST_INSERTION", "PARALLEL_CHEAPEST_INSERTION")


def solve(job, set_up, seconds, seed, threads):
    cargo, lots = "cargo" in set_up, "lots" in set_up
    depots = sorted({place for vehicle in job.vehicles for place in (vehicle.start, vehicle.end)})
    stops, calls, pairs = [Stop(place, 0, job.horizon, 0) for place in depots], [None] * len(depots), []
    for number in random.Random(seed).sample(range(len(job.shipments)), len(job.shipments)):
        shipment = job.shipments[number]
        pickups = shipment.pickups if lots else shipment.pickups[:1]
        pairs.append(range(len(stops), len(stops) + len(pickups) + 1))
        stops += [*pickups, shipment.delivery]
        calls += [(number, pickup) for pickup in (*range(len(pickups)), None)]
    starts, ends = ([depots.index(getattr(vehicle, side)) for vehicle in job.vehicles] for side in ("start", "end"))
    manager = pywrapcp.RoutingIndexManager(len(stops), len(job.vehicles), starts, ends)
    model = pywrapcp.RoutingModel(manager)

    _add_times(model, manager, job, stops, calls)
    _add_capacities(model, job, calls)
    _add_costs(model, job, stops, cargo)
    penalty = PRIZE * max(vehicle.capacities[0] * cargo + job.tare_g[vehicle.kind] + 1 for vehicle in job.vehicles)
    for nodes in pairs:
        *pickups, delivery = map(manager.NodeToIndex, nodes)
        model.AddPickupAndDeliverySets(
            model.AddDisjunction(pickups, penalty), model.AddDisjunction([delivery], penalty)
        )

    solution = _search(model, seconds, FIRST_PLANS[seed % len(FIRST_PLANS)])
    routes = {}
    for vehicle in range(len(job.vehicles) if solution else 0):
        routes[vehicle], index = [], model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            routes[vehicle].append(calls[manager.IndexToNode(index)])
    return routes


def _search(model, seconds, first_plan):
    """The clock starts at the first plan, as it does for Haulplan and PyVRP."""
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, first_plan)
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    unlimited, parameters.solution_limit = parameters.solution_limit, 1
    first = model.SolveWithParameters(parameters)
    if not first or not seconds:
        return first
    first = model.solver().Assignment(first)  # the next search would overwrite it
    parameters.solution_limit = unlimited
    parameters.time_limit.FromMilliseconds(round(seconds * 1000))
    return model.SolveFromAssignmentWithParameters(first, parameters) or first


def _between(stops):
    places = [stop.place for stop in stops]
    return np.ix_(places, places)


def _add_times(model, manager, job, stops, calls):
    handling = np.array([[stop.handling] for stop in stops])
    transits = [
        model.RegisterTransitMatrix((job.durations(kind, *_between(stops)) + handling).tolist())
        for kind in range(len(job.tare_g))
    ]
    by_vehicle = [transits[vehicle.kind] for vehicle in job.vehicles]
    model.AddDimensionWithVehicleTransits(by_vehicle, job.horizon, job.horizon, False, "time")
    clock = model.GetDimensionOrDie("time")
    for node, stop in enumerate(stops):
        if calls[node]:
            clock.CumulVar(manager.NodeToIndex(node)).SetRange(stop.opens, stop.closes)
    for number, vehicle in enumerate(job.vehicles):
        for index in (model.Start(number), model.End(number)):
            clock.CumulVar(index).SetRange(vehicle.opens, vehicle.closes)


def _add_capacities(model, job, calls):
    for dimension, limits in enumerate(zip(*(vehicle.capacities for vehicle in job.vehicles), strict=True)):
        changes = [
            job.shipments[call[0]].amounts[dimension] * (-1 if call[1] is None else 1) if call else 0 for call in calls
        ]
        transit = model.RegisterUnaryTransitVector(changes)
        model.AddDimensionWithVehicleCapacity(transit, 0, list(limits), True, f"load {dimension}")


def _add_costs(model, job, stops, cargo):
    """In grams × units of length."""
    lengths = job.lengths[_between(stops)]
    costs = {tare_g: model.RegisterTransitMatrix((lengths * tare_g).tolist()) for tare_g in set(job.tare_g)}
    if cargo:
        model.AddDimension(model.RegisterTransitMatrix(lengths.tolist()), 0, int(lengths.sum()), True, "length")
    for number, vehicle in enumerate(job.vehicles):
        model.SetArcCostEvaluatorOfVehicle(costs[job.tare_g[vehicle.kind]], number)
        if cargo:
            model.SetPathEnergyCostOfVehicle("load 0", "length", 1, number)
