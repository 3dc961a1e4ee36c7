"""Between the engine's rows, which point by index, and the stored ones, which point by code."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db.models import QuerySet

from planning.engine import plan as engine
from planning.engine.scenario import Flags, Floats, Ints, Scenario, Texts
from planning.models import OnSite, Plan, Task, Unmet
from plant.database import insert_rows

ACTIONS = tuple(action.name.lower() for action in engine.Action)


def write_rows(plan: Plan, scenario: Scenario, result: engine.Plan) -> None:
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
            "detail": [[{"template": one.template, "facts": dict(one.facts)} for one in row.detail] for row in unmet],
        },
    }
    for model, columns in tables.items():
        insert_rows(model, ["plan", *columns], ((plan.pk, *row) for row in zip(*columns.values(), strict=True)))


def read_rows(plan: Plan, scenario: Scenario) -> engine.Plan:
    demands = scenario.demands.code
    task = _columns(plan.tasks.all(), "loader", "action", "location", "seconds", "demand", "quantity", "depart_s")
    tasks = engine.Tasks(
        loader=_indices(scenario.loaders.code, task["loader"]),
        action=_indices(ACTIONS, task["action"]),
        location=_indices(scenario.locations.code, task["location"]),
        seconds=_floats(task["seconds"]),
        demand=_indices(demands, task["demand"]),
        quantity=np.nan_to_num(_floats(task["quantity"])),
        depart_s=_floats(task["depart_s"]),
    )
    kept = _columns(plan.on_site.all(), "demand", "quantity", "seconds")
    on_site = engine.OnSite(_indices(demands, kept["demand"]), _floats(kept["quantity"]), _floats(kept["seconds"]))
    rows = list(plan.unmet.all())
    unmet = tuple(
        engine.Unmet(demand, row.quantity, engine.Reason(row.reason), row.sentences)
        for demand, row in zip(_indices(demands, [row.demand for row in rows]).tolist(), rows, strict=True)
    )
    return engine.Plan(tasks, on_site, unmet, plan.summary, tuple(plan.notes))


def _task_columns(scenario: Scenario, tasks: engine.Tasks) -> dict[str, list[Any]]:
    locations, loaders = scenario.locations, scenario.loaders
    rows = np.arange(len(tasks))
    first_row = np.maximum.accumulate(np.where(np.diff(tasks.loader, prepend=-1) != 0, rows, 0))
    at_home, handling = tasks.location < 0, tasks.demand >= 0

    def coordinate(inside: Floats, entrance: Floats, home: Floats) -> list[float]:
        visit = np.where(tasks.action == engine.Action.DOCK, inside[tasks.location], entrance[tasks.location])
        return np.where(at_home, home[tasks.loader], visit).tolist()

    return {
        "loader": _codes(loaders.code, tasks.loader),
        "number": (rows - first_row + 1).tolist(),
        "action": _codes(ACTIONS, tasks.action),
        "location": _codes(locations.code, tasks.location),
        "x": coordinate(locations.x, locations.entrance_x, loaders.x),
        "y": coordinate(locations.y, locations.entrance_y, loaders.y),
        "seconds": tasks.seconds.tolist(),
        "resource": _codes(scenario.resources.code, np.where(handling, scenario.demands.resource[tasks.demand], -1)),
        "demand": _codes(scenario.demands.code, tasks.demand),
        "quantity": _only(handling, tasks.quantity),
        "depart_s": _only(~np.isnan(tasks.depart_s), tasks.depart_s),
    }


def _demand_columns(scenario: Scenario, demand: Ints) -> dict[str, list[Any]]:
    return {
        "demand": _codes(scenario.demands.code, demand),
        "location": _codes(scenario.locations.code, scenario.demands.location[demand]),
        "resource": _codes(scenario.resources.code, scenario.demands.resource[demand]),
    }


def _codes(codes: Texts, indices: Ints) -> list[str]:
    return [codes[index] if index >= 0 else "" for index in indices.tolist()]


def _indices(codes: Texts, wanted: Sequence[str]) -> Ints:
    index = {"": -1} | {code: at for at, code in enumerate(codes)}
    return np.array([index[code] for code in wanted], dtype=np.int64)


def _only(given: Flags, values: Floats) -> list[float | None]:
    return [value if is_given else None for is_given, value in zip(given.tolist(), values.tolist(), strict=True)]


def _floats(values: Sequence[float | None]) -> Floats:
    return np.array(values, dtype=np.float64)  # None becomes nan


def _columns(rows: QuerySet[Any], *names: str) -> dict[str, Sequence[Any]]:
    columns = list(zip(*rows.values_list(*names), strict=True)) or [()] * len(names)
    return dict(zip(names, columns, strict=True))
