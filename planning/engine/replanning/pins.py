"""Pins that no plan could honour, however idle the fleet."""

from dataclasses import dataclass, replace

import numpy as np

from planning.engine.actuals import NO_ACTUALS
from planning.engine.plan import OnSite, Plan, Reason, Sentence
from planning.engine.replanning.deliveries import NO_PLAN, Replanner
from planning.engine.replanning.inventory import Inventory
from planning.engine.replanning.residual import ResidualProblem
from planning.engine.routing import Lines, Routes, detailed, explain
from planning.engine.rules.eligibility import held_for, within_sources
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario

FOR_WANT_OF_ROOM = (Reason.DOCK_QUEUE, Reason.FLEET_BUSY)


@dataclass(frozen=True)
class PinProblem:
    demand: int
    reason: Reason
    detail: tuple[Sentence, ...]  # the pin, and the rule that it breaks; for `wording.render`


def pin_problems(scenario: Scenario, plan: Plan = NO_PLAN) -> tuple[PinProblem, ...]:
    """At most one for each pin. With a `plan` of this scenario, they are judged from the end of its past."""
    if not len(scenario.pins):
        return ()
    plan = detailed(scenario, plan)
    given = plan.production.extend(scenario) if plan.production else scenario
    past = Replanner(given, plan, plan.delivers_for(scenario), None, NO_ACTUALS)
    residual = ResidualProblem(
        Inventory(past.whole, past.past, past.frozen.on_site), past.terrain, past.at_s, past.held_until_s
    )
    work, pins = residual.open_work, residual.open_work.pins
    alone = replace(work, demands=work.demands.take(pins.demand), pins=replace(pins, demand=np.arange(len(pins))))
    on_site = held_for(alone, alone.lots.quantity, alone.demands.location)
    on_site = on_site * ((pins.source < 0) | (pins.source == alone.demands.location))  # which needs no loader
    stocked = within_sources(alone) >= alone.demands.quantity - TOLERANCE_QTY
    found: dict[int, PinProblem] = {}
    for row in explain(alone, residual.terrain, Routes(Lines.of(), OnSite.of())):
        demand = int(residual.open_demands[pins.demand[row.demand]])
        if row.reason == Reason.NO_STOCK and (stocked[row.demand] or len(given.orders)):
            continue  # no fault of the pin, or production may yet supply it
        if (
            row.reason == Reason.FITS_NO_LOADER
            and on_site[row.demand] >= alone.demands.quantity[row.demand] - TOLERANCE_QTY
        ):
            continue
        if row.reason not in FOR_WANT_OF_ROOM:
            found.setdefault(demand, PinProblem(demand, row.reason, row.detail))
    return tuple(found.values())
