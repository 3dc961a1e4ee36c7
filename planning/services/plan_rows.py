"""Between the engine's rows of delivery, which point by index, and the stored ones, which point by code."""

from dataclasses import replace
from typing import Any

import numpy as np

from planning.engine import plan as engine
from planning.engine.routing import detailed
from planning.engine.scenario import Ints, Scenario
from planning.files.delivery_rows import task_numbers, task_points
from planning.models import OnSite, Plan, Task, Unmet
from planning.services.columns import Codes, Figures, as_json, only, read_columns, write_columns
from planning.services.past_rows import read_past, write_past
from planning.services.production_rows import read_production, write_production

ACTIONS = Codes(tuple(action.name.lower() for action in engine.Action))
FIGURES = Figures()
TASK_FIGURES = ("seconds", "depart_s", "enter_s", "begin_s", "done_s", "leg_m")


def write_rows(plan: Plan, scenario: Scenario, result: engine.Plan) -> None:
    if result.production:
        write_production(plan, scenario, result.production)
    if result.past:
        write_past(plan, result.past)
    _write_deliveries(plan, result.delivers_for(scenario), result)


def read_rows(plan: Plan, planned_for: Scenario) -> engine.Plan:
    production = read_production(plan, planned_for) if plan.has_orders else None
    scenario = production.extend(planned_for) if production else planned_for
    past = read_past(plan, scenario)
    deliveries = _read_deliveries(plan, past.extend(scenario) if past else scenario)
    return detailed(planned_for, replace(deliveries, production=production, past=past))


def _write_deliveries(plan: Plan, scenario: Scenario, result: engine.Plan) -> None:
    on_site, unmet = result.on_site, result.unmet
    unmet_demand = np.array([row.demand for row in unmet], dtype=np.int64)
    tables: dict[type[Task | OnSite | Unmet], dict[str, list[Any]]] = {
        Task: _task_columns(scenario, result.tasks),
        OnSite: {
            **_demand_columns(scenario, on_site.demand),
            "quantity": on_site.quantity.tolist(),
            "seconds": on_site.seconds.tolist(),
        },
        Unmet: {
            **_demand_columns(scenario, unmet_demand),
            "quantity": [float(row.quantity) for row in unmet],
            "due_s": scenario.demands.due_s[unmet_demand].tolist(),
            "reason": [row.reason.value for row in unmet],
            "detail": [as_json(row.detail) for row in unmet],
        },
    }
    if result.past:
        tables[Task]["frozen"], tables[OnSite]["frozen"] = result.past.tasks.tolist(), result.past.on_site.tolist()
    for model, columns in tables.items():
        write_columns(model, plan, columns)


def _read_deliveries(plan: Plan, scenario: Scenario) -> engine.Plan:
    demands = Codes(scenario.demands.code)
    task = read_columns(plan.tasks.all(), "loader", "action", "location", "demand", "quantity", *TASK_FIGURES)
    tasks = engine.Tasks(
        loader=Codes(scenario.loaders.code).read(task["loader"]),
        action=ACTIONS.read(task["action"]),
        location=Codes(scenario.locations.code).read(task["location"]),
        demand=demands.read(task["demand"]),
        quantity=Figures(absent=0).read(task["quantity"]),
        **{name: FIGURES.read(task[name]) for name in TASK_FIGURES},
    )
    kept = read_columns(plan.on_site.all(), "demand", "quantity", "seconds")
    figures = {name: FIGURES.read(kept[name]) for name in ("quantity", "seconds")}
    on_site = engine.OnSite(demand=demands.read(kept["demand"]), **figures)
    rows = list(plan.unmet.all())
    unmet = tuple(
        engine.Unmet(demand, row.quantity, engine.Reason(row.reason), row.sentences)
        for demand, row in zip(demands.read([row.demand for row in rows]).tolist(), rows, strict=True)
    )
    return engine.Plan(tasks, on_site, unmet, plan.summary, tuple(plan.notes))


def _task_columns(scenario: Scenario, tasks: engine.Tasks) -> dict[str, list[Any]]:
    x, y = task_points(scenario, tasks)
    return {
        "loader": Codes(scenario.loaders.code).write(tasks.loader),
        "number": task_numbers(tasks).tolist(),
        "action": ACTIONS.write(tasks.action),
        "location": Codes(scenario.locations.code).write(tasks.location),
        "x": x.tolist(),
        "y": y.tolist(),
        "resource": Codes(scenario.resources.code).write(np.append(scenario.demands.resource, -1)[tasks.demand]),
        "demand": Codes(scenario.demands.code).write(tasks.demand),
        "quantity": only(tasks.demand >= 0, tasks.quantity),
        **{name: FIGURES.write(getattr(tasks, name)) for name in TASK_FIGURES},
    }


def _demand_columns(scenario: Scenario, demand: Ints) -> dict[str, list[Any]]:
    return {
        "demand": Codes(scenario.demands.code).write(demand),
        "location": Codes(scenario.locations.code).write(scenario.demands.location[demand]),
        "resource": Codes(scenario.resources.code).write(scenario.demands.resource[demand]),
    }
