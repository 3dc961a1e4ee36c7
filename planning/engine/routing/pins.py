"""Pins in terms that the kernels know: a pinned demand has a resource of its own, with its own class and lots."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planning.engine.scenario import NO_PINS, Floats, Ints, Scenario


class PinnedView(NamedTuple):
    """It tells what each demand could get if it were alone. Lots are repeated, so nothing can be planned from it."""

    scenario: Scenario
    origin: Ints  # per lot, the one that it repeats


def pinned_view(scenario: Scenario) -> PinnedView:
    pins, lots, loaders = scenario.pins, scenario.lots, scenario.loaders
    if not len(pins):
        return PinnedView(scenario, np.arange(len(lots)))
    resource = scenario.demands.resource.copy()
    kinds, own = scenario.resources.take(resource[pins.demand]), len(scenario.resources) + np.arange(len(pins))
    names, classes = list(kinds.cargo_class), list(loaders.cargo_classes)
    for row, loader in enumerate(pins.loader.tolist()):
        if loader >= 0:
            is_cleared = not names[row] or names[row] in classes[loader]
            names[row] += f"\0{loader}"  # no class of a scenario has that character
            classes[loader] |= {names[row]} if is_cleared else set()
    allowed = _allowed_lots(scenario)
    repeated, resource[pins.demand] = np.concatenate(allowed), own
    view = replace(
        scenario,
        resources=scenario.resources.followed_by(replace(kinds, cargo_class=tuple(names))),
        loaders=replace(loaders, cargo_classes=tuple(classes)),
        lots=lots.followed_by(replace(lots.take(repeated), resource=np.repeat(own, list(map(len, allowed))))),
        demands=replace(scenario.demands, resource=resource),
        pins=NO_PINS,
    )
    return PinnedView(view, np.append(np.arange(len(lots)), repeated))


def within_sources(scenario: Scenario) -> Floats:
    """Per demand, its quantity, or what its pinned source has if that is less."""
    quantity = scenario.demands.quantity.copy()
    if len(pins := scenario.pins):
        held = np.array([scenario.lots.quantity[lots].sum() for lots in _allowed_lots(scenario)])
        quantity[pins.demand] = np.minimum(quantity[pins.demand], np.where(pins.source < 0, np.inf, held))
    return quantity


def _allowed_lots(scenario: Scenario) -> list[Ints]:
    lots, resource = scenario.lots, scenario.demands.resource[scenario.pins.demand]
    order = np.argsort(lots.resource, kind="stable")
    first, end = np.searchsorted(lots.resource[order], [resource, resource + 1])
    return [
        order[a:b][(source < 0) | (lots.location[order[a:b]] == source)]
        for a, b, source in zip(first, end, scenario.pins.source, strict=True)
    ]
