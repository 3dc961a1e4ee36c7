"""Tasks, what is set aside on site, and the error log. `scenario` is the one that the plan delivers for."""

import numpy as np

from planning.engine.plan import Action, OnSite, Reason, Sentence, Tasks, Unmet
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.files.delivery_rows import task_points
from planning.files.reading.folder import Sheet
from planning.files.reading.tables import ACTIONS
from plant.tables.words import phrase

SAME_PLACE_M = 0.02


def as_said(text: str) -> tuple[Sentence, ...]:
    """The files have sentences only as text, with their facts filled in."""
    return (Sentence("{text}", {"text": text}),) if text else ()


def read_tasks(sheet: Sheet, scenario: Scenario) -> Tasks:
    """Sorts the sheet as the engine has its rows: by the scenario's order of loaders, and then by number."""
    loader, number = sheet.indexes("loader", scenario.loaders.code, "loader"), sheet.numbered("task")
    if not np.array_equal(order := np.lexsort((number, loader)), np.arange(len(sheet))):
        sheet.sort(order)
    return Tasks(
        loader=loader[order],
        action=sheet.indexes("action", ACTIONS, "action"),
        location=sheet.indexes("location", scenario.locations.code, "location"),
        seconds=sheet.floats("seconds"),
        demand=sheet.indexes("demand", scenario.demands.code, "demand"),
        quantity=sheet.floats("quantity", 0.0),
        depart_s=sheet.floats("depart_s"),
    )


def check_rows(sheet: Sheet, tasks: Tasks) -> None:
    """Each row has the cells of its action, and no row is missing between two others."""
    first, number = np.diff(tasks.loader, prepend=-1) != 0, sheet.numbered("task")
    gap = number != np.where(first, 0, np.roll(number, 1) + 1)
    sheet.refuse(
        "task", gap, phrase("A loader's tasks count 1, 2, 3. A row before this one is missing, or is there twice.")
    )
    handles = np.isin(tasks.action, (Action.LOAD, Action.UNLOAD, Action.SET_DOWN))
    cells = {
        "location": (tasks.location >= 0, ~np.isin(tasks.action, (Action.START, Action.END))),
        "demand": (tasks.demand >= 0, handles),
        "quantity": (np.where(handles, np.isfinite(sheet.floats("quantity")), tasks.quantity != 0), handles),
        "depart_s": (np.isfinite(tasks.depart_s), np.isin(tasks.action, (Action.ARRIVE, Action.HALT))),
    }
    for column, (given, needed) in cells.items():
        sheet.refuse(column, needed & ~given, phrase("This is empty, and the row's action needs a value."))
        sheet.refuse(column, given & ~needed, phrase("The row's action takes no such value."))
    wrong_way = np.where(tasks.action == Action.LOAD, tasks.quantity < 0, handles & (tasks.quantity > 0))
    sheet.refuse("quantity", wrong_way, phrase("A load has a plus sign, and what leaves the loader a minus sign."))
    before_s = np.where(first, -np.inf, np.roll(tasks.seconds, 1) - TOLERANCE_S)
    sheet.refuse("seconds", tasks.seconds < before_s, phrase("This is before the loader's previous task."))
    astray = (tasks.depart_s < before_s) | (tasks.depart_s > tasks.seconds + TOLERANCE_S)
    sheet.refuse("depart_s", astray, phrase("This is not between the loader's previous task and this one."))


def check_fit(sheet: Sheet, tasks: Tasks, scenario: Scenario) -> None:
    """The scenario has its places and demands as the plan knew them, and all cargo leaves its loader."""
    x, y = task_points(scenario, tasks)
    moved = np.hypot(sheet.floats("x") - x, sheet.floats("y") - y) > SAME_PLACE_M
    sheet.refuse("x", moved, phrase("The scenario has this place elsewhere. Move it back, or name the right plan."))
    demands, named = scenario.demands, sheet.indexes("resource", scenario.resources.code, "resource")
    other = (named >= 0) & (named != np.append(demands.resource, -1)[tasks.demand])
    sheet.refuse(
        "resource", other, phrase("The scenario's demand asks for another resource. Give a new demand a new code.")
    )
    elsewhere = (tasks.action == Action.UNLOAD) & (tasks.location != np.append(demands.location, -1)[tasks.demand])
    sheet.refuse(
        "location", elsewhere, phrase("The scenario's demand is at another location. Give a new demand a new code.")
    )
    _, first, pair = np.unique(tasks.loader * (len(demands) + 1) + tasks.demand, return_index=True, return_inverse=True)
    uneven = np.abs(np.bincount(pair, tasks.quantity)) > TOLERANCE_QTY * np.maximum(
        np.bincount(pair, abs(tasks.quantity)), 1
    )
    message = phrase("The loader does not unload as much as it loads for this demand. Rows are missing or changed.")
    sheet.refuse("demand", np.isin(np.arange(len(tasks)), first[uneven]), message)


def read_on_site(sheet: Sheet, scenario: Scenario) -> OnSite:
    demand = sheet.indexes("demand", scenario.demands.code, "demand")
    return OnSite(demand, sheet.floats("quantity"), sheet.floats("seconds"))


def read_unmet(sheet: Sheet, scenario: Scenario) -> tuple[Unmet, ...]:
    demands = sheet.indexes("demand", scenario.demands.code, "demand").tolist()
    rows = zip(demands, sheet["quantity"], sheet["reason"], sheet["detail"], strict=True)
    return tuple(Unmet(demand, quantity, Reason(reason), as_said(text)) for demand, quantity, reason, text in rows)
