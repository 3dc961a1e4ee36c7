"""The rows of the files that a replan adds. `scenario` is the one that was planned."""

from collections.abc import Iterator

import numpy as np

from planning.engine.plan import Plan
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario
from planning.files.cells import Row, codes_at, in_seconds, numbers, plain

SPOTS = ("code", "x", "y")
ADJUSTMENTS = ("kind", "location", "resource", "quantity", "ready_s", "arrival", "demand", "due_s", "priority", "row")
ADDED, WRITTEN_OFF, CANCELLED = "added", "written_off", "cancelled"


def lot_codes(scenario: Scenario, plan: Plan) -> tuple[str | None, ...]:
    """For each lot that the plan delivers from, its name in the column `arrival`; None for stock."""
    stock = (None,) * (len(scenario.lots) - len(scenario.arrival_codes))
    made = plan.production.arrival_codes if plan.production else ()
    of_past = (f"LOT#{number + 1}" for number in range(len(plan.past.lots) if plan.past else 0))
    return (*stock, *scenario.arrival_codes, *made, *of_past)


def spot_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    assert plan.past
    spots = plan.past.spots
    return zip(spots.code, numbers(spots.x), numbers(spots.y), strict=True)


def adjustment_rows(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    assert plan.past
    past, whole, codes = plan.past, plan.delivers_for(scenario), lot_codes(scenario, plan)
    added, lost = np.arange(len(whole.lots) - len(past.lots), len(whole.lots)), np.flatnonzero(past.written_off)
    for kind, rows, quantity in ((ADDED, added, past.lots.quantity), (WRITTEN_OFF, lost, past.written_off[lost])):
        lots = whole.lots.take(rows)
        goods = codes_at(whole.locations.code, lots.location), codes_at(whole.resources.code, lots.resource)
        for cells in zip(*goods, numbers(quantity), in_seconds(lots.from_s), codes_at(codes, rows), strict=True):
            yield kind, *cells, None, None, None, None
    demands, own = whole.demands, len(scenario.demands)
    for row in np.flatnonzero(past.cancelled).tolist():
        location, resource = whole.locations.code[demands.location[row]], whole.resources.code[demands.resource[row]]
        earliest_s, due_s = in_seconds(np.array([demands.earliest_s[row], demands.due_s[row]]))
        left_out = row - own + 1 if row >= own and demands.quantity[row] <= TOLERANCE_QTY else None  # of `demands.csv`
        what = CANCELLED, location, resource, plain(past.cancelled[row]), earliest_s, None
        yield *what, demands.code[row], due_s, plain(demands.priority[row]), left_out
