"""Keeping a plan's supply and operations while its routes are mended."""

from dataclasses import fields, replace

import numpy as np

from planning.engine.plan import Production
from planning.engine.scenario import Columns, Scenario

TABLES = ("orders", "routings", "bom", "capabilities", "purchasing", "lots", "demands")


def same_production(scenario: Scenario, before: Scenario) -> bool:
    """Whether all that supply was netted from is as it was, row for row."""
    return (
        scenario.settings == before.settings
        and scenario.resources.code == before.resources.code
        and scenario.locations.code == before.locations.code
        and all(_equal(getattr(scenario, name), getattr(before, name)) for name in TABLES)
    )


def _equal(table: Columns, other: Columns) -> bool:
    return all(np.array_equal(getattr(table, field.name), getattr(other, field.name)) for field in fields(table))


def with_production_first(scenario: Scenario, production: Production) -> Scenario:
    """The deliveries to plan, in which the added demands outrank the scenario's own."""
    priority = np.full(len(production.demands), 100 * scenario.demands.priority.max(initial=1))
    return replace(production, demands=replace(production.demands, priority=priority)).extend(scenario)
