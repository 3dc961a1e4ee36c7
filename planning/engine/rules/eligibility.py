"""Which loaders may carry for a demand, and which lots it may take from: cargo classes, pins and pegging."""

from typing import NamedTuple

import numpy as np

from planning.engine.columns import Flags, Floats, Ints, totals
from planning.engine.records import NONE
from planning.engine.scenario import Scenario


class Carriers(NamedTuple):
    group: Ints  # per demand
    cleared: Flags  # [group, loader]


def carriers(scenario: Scenario) -> Carriers:
    """A demand's resource needs a loader that is cleared for its class, and a pin allows only one of those."""
    classes, cleared = scenario.clearance
    group, pinned = classes[scenario.demands.resource], scenario.pinned[0]
    rows = np.flatnonzero(pinned != NONE)
    pairs, pair = np.unique(np.column_stack([group[rows], pinned[rows]]), axis=0, return_inverse=True)
    group[rows] = len(cleared) + pair.ravel()
    only = cleared[pairs[:, 0]] & (pairs[:, 1:] == np.arange(len(scenario.loaders)))
    return Carriers(group, np.concatenate([cleared, only]))


class Pools(NamedTuple):
    """A demand takes only from lots of its pool. That is its resource, unless it is pegged or its goods are aboard."""

    demand: Ints
    lot: Ints
    size: int


def pools(scenario: Scenario) -> Pools:
    aboard, size = scenario.outset.cargo.demand, len(scenario.resources)
    demand, lot = scenario.demands.resource.copy(), scenario.lots.resource
    demand[aboard] = size + np.arange(len(aboard))
    size += len(aboard)
    if pegging := scenario.pegging:
        demand = np.where(pegging.demand == NONE, demand, size + pegging.demand)
        lot = np.where(pegging.lot == NONE, lot, size + pegging.lot)
        size += int(pegging.lot.max(initial=NONE)) + 1
    return Pools(demand, lot, size)


def held_for(scenario: Scenario, quantity: Floats, source: Ints) -> Floats:
    """Per demand, how much of the lots' `quantity` is in its pool and at its `source`, unless that is NONE."""
    pool, location = pools(scenario), scenario.lots.location
    held, rows = totals(pool.lot, quantity, pool.size)[pool.demand], np.flatnonzero(source != NONE)
    if len(rows):
        shelves = np.append(location * pool.size + pool.lot, source[rows] * pool.size + pool.demand[rows])
        known, shelf = np.unique(shelves, return_inverse=True)
        held[rows] = totals(shelf[: len(location)], quantity, len(known))[shelf[len(location) :]]
    return held


def within_sources(scenario: Scenario) -> Floats:
    """Per demand, its quantity, or what its pinned source has if that is less."""
    quantity, source = scenario.demands.quantity, scenario.pinned[1]
    return np.where(source == NONE, quantity, np.minimum(quantity, held_for(scenario, scenario.lots.quantity, source)))
