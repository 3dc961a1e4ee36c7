"""What lines of goods weigh and take, and which quantities they may have. This restates `rules`, as a check on it."""

from collections.abc import Iterator

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.plan import Tasks
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import DIMENSIONS, Scenario

TOO_MUCH = {"kg": "has {:g} kg aboard, and lifts {:g} kg", "m3": "has {:g} m3 aboard, and room for {:g} m3"}


def sizes(scenario: Scenario, resource: Ints, quantity: Floats) -> Floats:
    """[line, dimension], with the sign of the quantity."""
    resources = scenario.resources
    size = {"kg": quantity * resources.weight_kg[resource], "m3": quantity * resources.volume_m3[resource]}
    return np.column_stack([size[name] for name in DIMENSIONS])


def handling_s(scenario: Scenario, resource: Ints, quantity: Floats) -> Floats:
    """A negative quantity unloads."""
    resources = scenario.resources
    return np.abs(quantity) * np.where(quantity > 0, resources.load_s[resource], resources.unload_s[resource])


def least_part(scenario: Scenario, resource: Ints) -> Floats:
    """The least that can be taken off a line."""
    return np.where(scenario.resources.divisible[resource], 0.0, 1.0)


def least_line(scenario: Scenario, resource: Ints) -> Floats:
    return np.where(scenario.resources.divisible[resource], TOLERANCE_QTY / 10, 1.0)


def unit_line(scenario: Scenario, demand: Ints) -> Floats:
    """What a loader must be able to take if all of a demand is to come."""
    return least_line(scenario, scenario.demands.resource[demand])


def is_fraction(quantity: Floats) -> Flags:
    return np.abs(quantity - np.rint(quantity)) > TOLERANCE_QTY


def impossible_lines(scenario: Scenario, tasks: Tasks, is_open: Flags) -> Iterator[tuple[Flags, str]]:
    """Rows whose quantity no line may have, and what is wrong with them."""
    resource = scenario.demands.resource[tasks.demand]
    yield is_fraction(tasks.quantity) & ~scenario.resources.divisible[resource], "splits a piece"
