"""What lines of goods weigh and take, and which quantities they may have. This restates `rules`, as a check on it."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.plan import Tasks
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import DIMENSIONS, Scenario

TOO_MUCH = {
    "kg": "has {:g} kg aboard, and lifts {:g} kg",
    "m3": "has {:g} m3 aboard, and room for {:g} m3",
    "slots": "has containers for {:g} slots aboard, and {:g} slots",
}


def _for_containers(scenario: Scenario, resource: Ints, quantity: Floats, each: Floats) -> Floats:
    """What the containers of each line come to, at so much for `each` of a kind. It has the sign of the quantity."""
    resources = scenario.resources
    count = np.ceil((np.abs(quantity) - TOLERANCE_QTY) / resources.per_container[resource])
    return np.sign(quantity) * count * np.append(each, 0.0)[resources.container[resource]]


def sizes(scenario: Scenario, resource: Ints, quantity: Floats) -> Floats:
    """[line, dimension], with the sign of the quantity."""
    resources, kinds = scenario.resources, scenario.containers
    size = {
        "kg": quantity * resources.weight_kg[resource] + _for_containers(scenario, resource, quantity, kinds.tare_kg),
        "m3": quantity * resources.volume_m3[resource],
        "slots": _for_containers(scenario, resource, quantity, kinds.slots),
    }
    return np.column_stack([size[name] for name in DIMENSIONS])


def handling_s(scenario: Scenario, resource: Ints, quantity: Floats) -> Floats:
    """A negative quantity unloads."""
    resources, kinds, units = scenario.resources, scenario.containers, np.abs(quantity)
    load_s = units * resources.load_s[resource] + _for_containers(scenario, resource, units, kinds.load_s)
    unload_s = units * resources.unload_s[resource] + _for_containers(scenario, resource, units, kinds.unload_s)
    return np.where(quantity > 0, load_s, unload_s)


def least_part(scenario: Scenario, resource: Ints) -> Floats:
    """The least that can be taken off a line."""
    resources = scenario.resources
    loose = np.where(resources.divisible[resource], 0.0, 1.0)
    return np.where(resources.container[resource] < 0, loose, resources.per_container[resource])


def least_line(scenario: Scenario, resource: Ints) -> Floats:
    """Even a trace needs its container."""
    trace = np.where(scenario.resources.container[resource] < 0, TOLERANCE_QTY / 10, 2 * TOLERANCE_QTY)
    return np.where(scenario.resources.divisible[resource], trace, 1.0)


def unit_line(scenario: Scenario, demand: Ints) -> Floats:
    """What a loader must be able to take if all of a demand is to come."""
    resources, resource = scenario.resources, scenario.demands.resource[demand]
    container = np.minimum(scenario.demands.quantity[demand], resources.per_container[resource])
    return np.where(resources.container[resource] < 0, least_line(scenario, resource), container)


def is_fraction(quantity: Floats) -> Flags:
    return np.abs(quantity - np.rint(quantity)) > TOLERANCE_QTY


def impossible_lines(scenario: Scenario, tasks: Tasks, is_open: Flags) -> Iterator[tuple[Flags, str]]:
    """Rows whose quantity no line may have, and what is wrong with them."""
    resource = np.append(scenario.demands.resource, 0)[tasks.demand]
    yield is_fraction(tasks.quantity) & ~scenario.resources.divisible[resource], "splits a piece"
    units = scenario.resources.per_container[resource]
    part = np.where(np.isfinite(units), np.abs(tasks.quantity) % units, 0.0)
    part[(part <= TOLERANCE_QTY) | (part >= units - TOLERANCE_QTY)] = 0
    if part.any():
        yield _repacks(tasks, part, is_open), "unloads a part-filled container that was not loaded so"
        yield _opens_another(scenario, tasks, (part > 0) & is_open), "part-fills a second container from one lot"


def _repacks(tasks: Tasks, part: Floats, is_open: Flags) -> Flags:
    """What was reported of a demand need not match any line, so only loaders without a past for it are judged."""
    broken, aboard = np.zeros(len(tasks), dtype=bool), defaultdict[tuple[int, int], list[float]](list)
    with_past = set(zip(tasks.loader[~is_open].tolist(), tasks.demand[~is_open].tolist(), strict=True))
    for row in np.flatnonzero(part).tolist():
        parts = aboard[key := (int(tasks.loader[row]), int(tasks.demand[row]))]
        if tasks.quantity[row] > 0:
            parts.append(part[row])
        elif same := [held for held in parts if abs(held - part[row]) <= 2 * TOLERANCE_QTY]:
            parts.remove(same[0])
        else:
            broken[row] = key not in with_past
    return broken


def _opens_another(scenario: Scenario, tasks: Tasks, part_filled: Flags) -> Flags:
    """Rows do not name their lots, so a demand may part-fill as many containers as the location has lots for it."""
    broken, taken = np.zeros(len(tasks), dtype=bool), Counter[tuple[int, int]]()
    lots = Counter(zip(scenario.lots.location.tolist(), scenario.lots.resource.tolist(), strict=True))
    for row in np.flatnonzero(part_filled & (tasks.quantity > 0)).tolist():
        location, demand = int(tasks.location[row]), int(tasks.demand[row])
        taken[location, demand] += 1
        broken[row] = taken[location, demand] > lots[location, int(scenario.demands.resource[demand])]
    return broken
