"""Rule 4: what is aboard, where it goes, and who may carry it."""

from functools import partial

import numpy as np

from planning.engine.columns import Flags, Floats
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import DIMENSIONS
from planning.engine.validation import goods
from planning.engine.validation.faults import Faults
from planning.engine.validation.replay import Replay

RULE = "rule 4 (capacity)"


def exceeds(amount: Floats, limit: Floats) -> Flags:
    return amount > limit + TOLERANCE_QTY * np.maximum(np.abs(limit), 1)


def capacity(replay: Replay) -> Faults:
    tasks, on_site, scenario = replay.plan.tasks, replay.plan.on_site, replay.scenario
    limits = scenario.loaders.capacity[tasks.loader]
    for name, aboard, limit in zip(DIMENSIONS, replay.aboard.T, limits.T, strict=True):
        over = replay.loads & replay.open & exceeds(aboard, limit)
        yield from replay.tasks_where(RULE, over, partial(_too_much, name, aboard, limit))
    for broken, what in goods.impossible_lines(scenario, tasks, replay.open):
        yield from replay.tasks_where(RULE, broken, partial(_always, what))
    in_pieces = ~scenario.resources.divisible[scenario.demands.resource[on_site.demand]]
    yield from replay.on_site_where(RULE, goods.is_fraction(on_site.quantity) & in_pieces, "with part of a piece")


def _too_much(name: str, aboard: Floats, limit: Floats, row: int) -> str:
    return goods.TOO_MUCH[name].format(aboard[row], limit[row])


def _always(what: str, row: int) -> str:
    return what


def deliveries(replay: Replay) -> Faults:
    tasks, demands = replay.plan.tasks, replay.scenario.demands
    consignment, aboard = replay.consignment, replay.held
    at_end = np.bincount(consignment, tasks.quantity)[consignment]
    slack = TOLERANCE_QTY + 1e-12 * replay.of_demand(demands.quantity)
    yield from replay.tasks_where(
        RULE, (tasks.quantity < 0) & (aboard < -slack), lambda _: "unloads what is not aboard"
    )
    yield from replay.tasks_where(
        RULE, replay.loads & (at_end > slack), lambda row: f"loads for a demand of which {at_end[row]:g} stays aboard"
    )
    yield from replay.tasks_where(
        RULE,
        replay.unloads & replay.open & (tasks.location != replay.of_demand(demands.location)),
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
