"""Rule 4: what is aboard, where it goes, and who may carry it."""

import numpy as np

from planning.engine.plan import CRUMB
from planning.engine.scenario import Flags, Floats
from planning.engine.validation.faults import Faults
from planning.engine.validation.replay import Replay, running_total

RULE = "rule 4 (capacity)"


def exceeds(amount: Floats, limit: Floats) -> Flags:
    return amount > limit + CRUMB * np.maximum(np.abs(limit), 1)


def _is_fraction(quantity: Floats) -> Flags:
    return np.abs(quantity - np.rint(quantity)) > CRUMB


def capacity(replay: Replay) -> Faults:
    tasks, on_site, scenario = replay.plan.tasks, replay.plan.on_site, replay.scenario
    loaders, resources = scenario.loaders, scenario.resources
    capacity_kg, room_m3 = loaders.capacity_kg[tasks.loader], loaders.volume_m3[tasks.loader]
    aboard_m3 = running_total(tasks.loader, tasks.quantity * resources.volume_m3[replay.resource])
    yield from replay.tasks_where(
        RULE,
        replay.loads & replay.open & exceeds(replay.aboard_kg, capacity_kg),
        lambda row: f"has {replay.aboard_kg[row]:g} kg aboard, and lifts {capacity_kg[row]:g} kg",
    )
    yield from replay.tasks_where(
        RULE,
        replay.loads & replay.open & exceeds(aboard_m3, room_m3),
        lambda row: f"has {aboard_m3[row]:g} m3 aboard, and room for {room_m3[row]:g} m3",
    )
    yield from replay.tasks_where(
        RULE, _is_fraction(tasks.quantity) & ~resources.divisible[replay.resource], lambda _: "splits a piece"
    )
    in_pieces = ~resources.divisible[scenario.demands.resource[on_site.demand]]
    yield from replay.on_site_where(RULE, _is_fraction(on_site.quantity) & in_pieces, "with part of a piece")


def deliveries(replay: Replay) -> Faults:
    tasks, demands = replay.plan.tasks, replay.scenario.demands
    _, consignment = np.unique(tasks.loader * (len(demands) + 1) + tasks.demand + 1, return_inverse=True)
    aboard = running_total(consignment, tasks.quantity)
    at_end = np.bincount(consignment, tasks.quantity)[consignment]
    slack = CRUMB + 1e-12 * demands.quantity[tasks.demand]
    yield from replay.tasks_where(
        RULE, (tasks.quantity < 0) & (aboard < -slack), lambda _: "unloads what is not aboard"
    )
    yield from replay.tasks_where(
        RULE, replay.loads & (at_end > slack), lambda row: f"loads for a demand of which {at_end[row]:g} stays aboard"
    )
    yield from replay.tasks_where(
        RULE,
        replay.unloads & replay.open & (tasks.location != demands.location[tasks.demand]),
        lambda row: f"unloads away from the location of demand {demands.code[tasks.demand[row]]}",
    )
    brought = replay.on_time + replay.brought_late
    yield from replay.demands_where(
        RULE, exceeds(brought, demands.quantity), lambda d: f"gets {brought[d]:g}, and asks for {demands.quantity[d]:g}"
    )


def clearance(replay: Replay) -> Faults:
    classes, cleared = replay.scenario.resources.cargo_class, replay.scenario.loaders.cargo_classes
    resource, loader = replay.resource, replay.plan.tasks.loader
    barred = np.zeros(len(loader), dtype=bool)
    for row in np.flatnonzero(replay.loads & replay.open & np.array(list(map(bool, classes)), dtype=bool)[resource]):
        barred[row] = classes[resource[row]] not in cleared[loader[row]]
    yield from replay.tasks_where(
        "cargo classes", barred, lambda row: f"loads the class {classes[resource[row]]}, for which it is not cleared"
    )
