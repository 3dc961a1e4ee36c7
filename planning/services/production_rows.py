"""Between the engine's rows of production, which point by index, and the stored ones, which point by code."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from django.db.models import Model

from planning.engine import plan as engine
from planning.engine.scenario import Columns, Demands, Ints, Lots, Scenario, Texts
from planning.models import AddedArrival, AddedDemand, AddedResource, Operation, Outcome, Plan, Supply
from planning.models.production import SUPPLY_METHODS
from planning.services.columns import Codes, Figures, Numbers, as_json, read_columns, write_columns

Stored = Mapping[str, Sequence[Any]]


class Layout:
    """How each column is stored. Columns of one name mean the same in every table; those not named are figures."""

    def __init__(self, scenario: Scenario, resources: Texts, demands: Texts) -> None:
        self._kinds: dict[str, Codes | Numbers | Figures] = {
            "order": Codes(scenario.orders.code),
            "resource": Codes(resources),
            "method": Codes(SUPPLY_METHODS),
            "until_s": Figures(absent=np.inf),
            **dict.fromkeys(("location", "work_centre"), Codes(scenario.locations.code)),
            **dict.fromkeys(("demand", "own_demand"), Codes(demands)),
            **dict.fromkeys(("batch", "lot", "feeds"), Numbers()),
        }

    def write(self, table: Columns, model: type[Model]) -> dict[str, Sequence[Any]]:
        names = _shared_names(type(table), model)
        return {name: self._kinds.get(name, Figures()).write(getattr(table, name)) for name in names}

    def read(self, table: type[Columns], model: type[Model], stored: Stored) -> dict[str, Any]:
        return {name: self._kinds.get(name, Figures()).read(stored[name]) for name in _shared_names(table, model)}


def write_production(plan: Plan, scenario: Scenario, production: engine.Production) -> None:
    extended, operations, outcomes = production.extend(scenario), production.operations, production.outcomes
    layout = Layout(scenario, extended.resources.code, extended.demands.code)
    tables: dict[type[Model], Stored] = {
        AddedResource: _steps(scenario, production.in_progress),
        AddedDemand: {"code": production.demands.code, **layout.write(production.demands, AddedDemand)},
        AddedArrival: {"code": production.arrival_codes, **layout.write(production.arrivals, AddedArrival)},
        Operation: {
            "number": range(1, len(operations) + 1),
            **_steps(scenario, operations.routing),
            "operation": Codes(scenario.routings.operation).write(operations.routing),
            **layout.write(operations, Operation),
        },
        Supply: layout.write(production.supply, Supply),
        Outcome: {
            "order": scenario.orders.code,
            "due_s": scenario.orders.due_s.tolist(),
            "done_s": [None if one.done_s is None else float(one.done_s) for one in outcomes],
            "cost": [float(one.cost) for one in outcomes],
            "reason": [one.reason.value if one.reason else "" for one in outcomes],
            "detail": [as_json(one.detail) for one in outcomes],
        },
    }
    for model, columns in tables.items():
        write_columns(model, plan, columns)


def read_production(plan: Plan, scenario: Scenario) -> engine.Production:
    added, demands, arrivals, operations, supply = (
        _stored(plan, model) for model in (AddedResource, AddedDemand, AddedArrival, Operation, Supply)
    )
    in_progress = tuple(f"{product}#{step}" for product, step in zip(added["product"], added["step"], strict=True))
    layout = Layout(scenario, scenario.resources.code + in_progress, (*scenario.demands.code, *demands["code"]))
    return engine.Production(
        in_progress=_routing_rows(scenario, added),
        demands=Demands(code=tuple(demands["code"]), **layout.read(Demands, AddedDemand, demands)),
        arrivals=Lots(**layout.read(Lots, AddedArrival, arrivals)),
        arrival_codes=tuple(arrivals["code"]),
        operations=engine.Operations(
            routing=_routing_rows(scenario, operations), **layout.read(engine.Operations, Operation, operations)
        ),
        supply=engine.Supply(**layout.read(engine.Supply, Supply, supply)),
        outcomes=tuple(
            engine.Outcome(row.done_s, row.cost, engine.OrderReason(row.reason) if row.reason else None, row.sentences)
            for row in plan.outcomes.all()
        ),
        summary=plan.production_summary,
    )


def _shared_names(table: type[Columns], model: type[Model]) -> list[str]:
    """The arrays that the engine's table and the model both have."""
    stored = {field.name for field in model._meta.fields}
    return [field.name for field in fields(table) if field.name in stored and field.type != Texts]


def _stored(plan: Plan, model: type[Model]) -> Stored:
    names = [field.name for field in model._meta.fields if field.name not in ("id", "plan")]
    return read_columns(model._default_manager.filter(plan=plan), *names)


def _steps(scenario: Scenario, routing: Ints) -> dict[str, Sequence[Any]]:
    routings = scenario.routings
    products = Codes(scenario.resources.code).write(routings.product[routing])
    return {"product": products, "step": routings.step[routing].tolist()}


def _routing_rows(scenario: Scenario, stored: Stored) -> Ints:
    every = _steps(scenario, np.arange(len(scenario.routings)))
    row_of = {step: row for row, step in enumerate(zip(every["product"], every["step"], strict=True))}
    return np.array([row_of[step] for step in zip(stored["product"], stored["step"], strict=True)], dtype=np.int64)
