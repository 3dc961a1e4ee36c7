"""What a replan's past adds to its scenario, between the engine's columns and the stored row."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from planning.engine import plan as engine
from planning.engine.scenario import Columns, Floats, Locations, Lots, Scenario
from planning.models import Past, Plan


def write_past(plan: Plan, past: engine.Past) -> None:
    Plan.objects.filter(pk=plan.pk).update(replanned_at_s=past.at_s)
    plan.replanned_at_s = past.at_s
    Past.objects.create(
        plan=plan,
        spots=_as_columns(past.spots),
        lots=_as_columns(past.lots),
        written_off=_as_pairs(past.written_off),
        cancelled=_as_pairs(past.cancelled),
    )


def read_past(plan: Plan, scenario: Scenario) -> engine.Past | None:
    """`scenario` includes what production adds."""
    if plan.replanned_at_s is None:
        return None
    stored = Past.objects.get(plan=plan)
    lots = Lots.of(_rows(stored.lots))
    return engine.Past(
        at_s=plan.replanned_at_s,
        tasks=np.array(list(plan.tasks.values_list("frozen", flat=True)), np.bool_),
        on_site=np.array(list(plan.on_site.values_list("frozen", flat=True)), np.bool_),
        spots=Locations.of(_rows(stored.spots)),
        lots=lots,
        written_off=_spread(stored.written_off, len(scenario.lots) + len(lots)),
        cancelled=_spread(stored.cancelled, len(scenario.demands)),
    )


def _as_columns(table: Columns) -> dict[str, list[Any]]:
    """JSON has no infinity, so null stands for it."""
    columns = {field.name: np.array(getattr(table, field.name), dtype=object).tolist() for field in fields(table)}
    return {name: [None if value == math.inf else value for value in values] for name, values in columns.items()}


def _rows(stored: dict[str, list[Any]]) -> list[dict[str, Any]]:
    """Columns that were added since take their defaults."""
    columns = ([math.inf if value is None else value for value in values] for values in stored.values())
    return [dict(zip(stored, row, strict=True)) for row in zip(*columns, strict=True)]


def _as_pairs(quantities: Floats) -> list[tuple[int, float]]:
    rows = np.flatnonzero(quantities)
    return list(zip(rows.tolist(), quantities[rows].tolist(), strict=True))


def _spread(pairs: list[tuple[int, float]], count: int) -> Floats:
    quantities = np.zeros(count)
    for row, quantity in pairs:
        quantities[row] = quantity
    return quantities
