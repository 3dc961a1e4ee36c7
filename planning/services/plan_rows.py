"""Between the engine's rows of delivery, which point by index, and the stored ones, which point by code."""

from dataclasses import replace
from typing import Any

import numpy as np

from planning.engine import plan as engine
from planning.engine.scenario import Floats, Ints, Scenario
from planning.models import OnSite, Plan, Task, Unmet
from planning.services.columns import Codes, Figures, as_json, only, read_columns, write_columns
from planning.services.past_rows import read_past, write_past
from planning.services.production_rows import read_production, write_production

ACTIONS = Codes(tuple(action.name.lower() for action in engine.Action))
FIGURES = Figures()


def write_rows(plan: Plan, scenario: Scenario, result: engine.Plan) -> None:
    if result.production:
        write_production(plan, scenario, result.production)
    if result.past:
        write_past(plan, result.past)
    _write_deliveries(plan, result.delivers_for(scenario), result)


def read_rows(plan: Plan, scenario: Scenario) -> engine.Plan:
    production = read_production(plan, scenario) if plan.has_orders else None
    scenario = production.extend(scenario) if production else scenario
    past = read_past(plan, scenario)
    return replace(
        _read_deliveries(plan, past.extend(scenario) if past else scenario), production=production, past=past
    )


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
    task = read_columns(plan.tasks.all(), "loader", "action", "location", "seconds", "demand", "quantity", "depart_s")
    tasks = engine.Tasks(
        loader=Codes(scenario.loaders.code).read(task["loader"]),
        action=ACTIONS.read(task["action"]),
        location=Codes(scenario.locations.code).read(task["location"]),
        seconds=FIGURES.read(task["seconds"]),
        demand=demands.read(task["demand"]),
        quantity=Figures(absent=0).read(task["quantity"]),
        depart_s=FIGURES.read(task["depart_s"]),
    )
    kept = read_columns(plan.on_site.all(), "demand", "quantity", "seconds")
    on_site = engine.OnSite(demands.read(kept["demand"]), FIGURES.read(kept["quantity"]), FIGURES.read(kept["seconds"]))
    rows = list(plan.unmet.all())
    unmet = tuple(
        engine.Unmet(demand, row.quantity, engine.Reason(row.reason), row.sentences)
        for demand, row in zip(demands.read([row.demand for row in rows]).tolist(), rows, strict=True)
    )
    return engine.Plan(tasks, on_site, unmet, plan.summary, tuple(plan.notes))


def _task_columns(scenario: Scenario, tasks: engine.Tasks) -> dict[str, list[Any]]:
    locations, loaders = scenario.locations, scenario.loaders
    rows = np.arange(len(tasks))
    first_row = np.maximum.accumulate(np.where(np.diff(tasks.loader, prepend=-1) != 0, rows, 0))
    at_home, handling = tasks.location < 0, tasks.demand >= 0
    resource = np.append(scenario.demands.resource, -1)[tasks.demand]

    def coordinate(inside: Floats, entrance: Floats, home: Floats) -> list[float]:
        visit = np.where(tasks.action == engine.Action.DOCK, inside[tasks.location], entrance[tasks.location])
        return np.where(at_home, home[tasks.loader], visit).tolist()

    return {
        "loader": Codes(loaders.code).write(tasks.loader),
        "number": (rows - first_row + 1).tolist(),
        "action": ACTIONS.write(tasks.action),
        "location": Codes(locations.code).write(tasks.location),
        "x": coordinate(locations.x, locations.entrance_x, loaders.x),
        "y": coordinate(locations.y, locations.entrance_y, loaders.y),
        "seconds": tasks.seconds.tolist(),
        "resource": Codes(scenario.resources.code).write(resource),
        "demand": Codes(scenario.demands.code).write(tasks.demand),
        "quantity": only(handling, tasks.quantity),
        "depart_s": FIGURES.write(tasks.depart_s),
    }


def _demand_columns(scenario: Scenario, demand: Ints) -> dict[str, list[Any]]:
    return {
        "demand": Codes(scenario.demands.code).write(demand),
        "location": Codes(scenario.locations.code).write(scenario.demands.location[demand]),
        "resource": Codes(scenario.resources.code).write(scenario.demands.resource[demand]),
    }
