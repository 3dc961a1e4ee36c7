"""A node of the tree, and the least work of any plan below it.

A parcel is a quantity for one demand, from one lot, on one loader. A node has some of the parcels in their places on
the routes, each with a range of quantities. Neither one more parcel nor a larger quantity makes anything shorter,
lighter or earlier, so the node with every quantity at its least bounds all that can grow from it.
"""

from typing import NamedTuple

import numpy as np

from planning.engine.jit import inner

MOST_DEMANDS, MOST_PARCELS = 8, 20
ON_SITE = -1  # in place of a loader
SLACK = 1e-7

NODE = np.dtype(
    [
        ("bound", np.float64),  # kg m
        ("parcels", np.int16),
        ("lines", np.int16),
        ("least", np.int32, MOST_PARCELS),
        ("most", np.int32, MOST_PARCELS),
        ("demand", np.int8, MOST_PARCELS),
        ("lot", np.int8, MOST_PARCELS),
        ("loader", np.int8, MOST_PARCELS),
        ("joins", np.int8, MOST_PARCELS),  # it is unloaded together with the parcel before it
        ("order", np.int8, 2 * MOST_PARCELS),  # by loader, then in the order of work: 2p loads parcel p, 2p + 1 unloads
        ("missing", np.int8, MOST_DEMANDS),  # parcels that each demand is still to get
    ],
    align=True,
)


class Model(NamedTuple):
    metres: np.ndarray  # [place, place]
    loaders: np.ndarray
    lots: np.ndarray
    demands: np.ndarray
    lifts: np.ndarray  # [demand, loader]: units that fit at once
    hauls: np.ndarray  # [demand, lot]: whether the lot can be hauled to the demand
    lies_ready: np.ndarray  # [demand, lot]: whether the lot can serve the demand on site
    carried_m: np.ndarray  # [parcel], scratch
    sums: np.ndarray  # [2, demand or lot], scratch


@inner
def place_of(model, node, line):
    parcel = line >> 1
    return model.demands[node.demand[parcel]].place if line & 1 else model.lots[node.lot[parcel]].place


@inner
def _narrow(model, node):
    """Narrow each range to what the demand's other parcels leave. False if that overdraws a lot or empties a range."""
    least, most = model.sums[0], model.sums[1]
    for d in range(len(model.demands)):
        least[d], most[d] = node.missing[d], node.missing[d] * model.demands[d].largest
    for p in range(node.parcels):
        least[node.demand[p]] += node.least[p]
        most[node.demand[p]] += node.most[p]
    for p in range(node.parcels):
        d, low, high = node.demand[p], node.least[p], node.most[p]
        node.least[p] = max(low, model.demands[d].quantity - most[d] + high)
        node.most[p] = min(high, model.demands[d].quantity - least[d] + low)
    taken = model.sums[0]
    for p in range(node.parcels):
        taken[node.lot[p]] = 0
    for p in range(node.parcels):
        taken[node.lot[p]] += node.least[p]
    for p in range(node.parcels):
        node.most[p] = min(node.most[p], model.lots[node.lot[p]].quantity - taken[node.lot[p]] + node.least[p])
        if node.least[p] > node.most[p]:
            return False
    return True


@inner
def _tare_work(model, node):
    """Drive the routes with the least quantities, noting how far each parcel rides. Inf if a limit is broken."""
    work, at = 0.0, 0
    while at < node.lines:
        k = node.loader[node.order[at] >> 1]
        loader = model.loaders[k]
        here, clock_s, driven_m, aboard_kg, aboard_m3 = loader.start, loader.from_s, 0.0, 0.0, 0.0
        while at < node.lines and node.loader[node.order[at] >> 1] == k:
            line = node.order[at]
            p = line >> 1
            demand, lot, units = model.demands[node.demand[p]], model.lots[node.lot[p]], node.least[p]
            there = demand.place if line & 1 else lot.place
            driven_m += model.metres[here, there]
            clock_s += model.metres[here, there] * loader.s_per_m
            if line & 1:
                clock_s = max(clock_s, demand.earliest_s) + units * demand.unload_s
                if clock_s + demand.apron_m * loader.s_per_m > demand.due_s + SLACK:
                    return np.inf
                aboard_kg, aboard_m3 = aboard_kg - units * demand.kg, aboard_m3 - units * demand.m3
                model.carried_m[p] += driven_m
            else:
                clock_s = max(clock_s, lot.from_s)
                aboard_kg, aboard_m3 = aboard_kg + units * demand.kg, aboard_m3 + units * demand.m3
                if clock_s > lot.until_s + SLACK or aboard_kg > loader.kg + SLACK or aboard_m3 > loader.m3 + SLACK:
                    return np.inf
                clock_s += units * demand.load_s
                model.carried_m[p] = -driven_m
            here, at = there, at + 1
        if clock_s + model.metres[here, loader.end] * loader.s_per_m > loader.until_s + SLACK:
            return np.inf
        work += (driven_m + model.metres[here, loader.end]) * loader.tare_kg
    return work


@inner
def _cargo_work(model, node):
    """Each parcel has its least quantity, and the rest of a demand rides the shortest way that has room."""
    work, rest = 0.0, model.sums[0]
    for d in range(len(model.demands)):
        rest[d] = model.demands[d].quantity
    for p in range(node.parcels):
        if node.loader[p] == ON_SITE:
            model.carried_m[p] = 0.0
        rest[node.demand[p]] -= node.least[p]
        work += node.least[p] * model.demands[node.demand[p]].kg * model.carried_m[p]
    for d in range(len(model.demands)):
        if rest[d] < node.missing[d]:
            return np.inf
        if node.missing[d]:
            work += rest[d] * model.demands[d].kg * model.demands[d].nearest_m
            continue
        while rest[d]:
            best, best_m = -1, np.inf
            for p in range(node.parcels):
                if node.demand[p] == d and model.carried_m[p] < best_m:
                    best, best_m = p, model.carried_m[p]
            if best < 0:
                return np.inf
            units = min(rest[d], node.most[best] - node.least[best])
            work += units * model.demands[d].kg * best_m
            rest[d] -= units
            model.carried_m[best] = np.inf
    return work


@inner
def appraise(model, node):
    """Set the node's bound. It is the work itself once every parcel is placed and has one quantity."""
    node.bound = _tare_work(model, node) if _narrow(model, node) else np.inf
    if node.bound < np.inf:
        node.bound += _cargo_work(model, node)
    return node.bound
