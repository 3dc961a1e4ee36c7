"""Whether the rows make task lists at all."""

import numpy as np

from planning.engine.columns import Flags, Ints
from planning.engine.plan import Action, Plan
from planning.engine.scenario import Scenario
from planning.engine.validation.faults import Faults, each

NOTHING = len(Action)  # stands before a loader's first row and after its last
OUTSIDE = (Action.ARRIVE, Action.HALT, Action.SET_DOWN, Action.END, NOTHING)
MAY_FOLLOW = {
    NOTHING: (Action.START,),
    Action.START: (Action.ARRIVE, Action.HALT),
    Action.ARRIVE: (Action.DOCK,),
    Action.DOCK: (Action.LOAD, Action.UNLOAD),
    Action.LOAD: (Action.LOAD, Action.UNLOAD, *OUTSIDE),
    Action.UNLOAD: (Action.LOAD, Action.UNLOAD, *OUTSIDE),
    Action.END: (NOTHING,),
    Action.HALT: OUTSIDE,
    Action.SET_DOWN: OUTSIDE,
}


def task_name(scenario: Scenario, plan: Plan, row: int) -> str:
    loader = plan.tasks.loader
    return f"{scenario.loaders.code[loader[row]]} task {np.count_nonzero(loader[: row + 1] == loader[row])}"


def _within(index: Ints, count: int) -> Flags:
    return (index >= 0) & (index < count)


def values(scenario: Scenario, plan: Plan) -> Faults:
    tasks, on_site, demand_count = plan.tasks, plan.on_site, len(scenario.demands)
    at_home = np.isin(tasks.action, (Action.START, Action.END))
    sign = (tasks.action == Action.LOAD).astype(int) - np.isin(tasks.action, (Action.UNLOAD, Action.SET_DOWN))
    frozen = plan.past.tasks if plan.past else np.zeros(len(tasks), dtype=bool)
    sound = {
        "loader": _within(tasks.loader, len(scenario.loaders)),
        "action": _within(tasks.action, len(Action)) & (frozen | (tasks.action <= Action.END)),
        "location": np.where(at_home, tasks.location == -1, _within(tasks.location, len(scenario.locations))),
        "seconds": np.isfinite(tasks.seconds),
        "demand": np.where(sign != 0, _within(tasks.demand, demand_count), tasks.demand == -1),
        "quantity": np.isfinite(tasks.quantity)
        & ((np.sign(tasks.quantity) == sign) | (frozen & (tasks.quantity == 0))),
        "depart_s": np.isfinite(tasks.depart_s) == np.isin(tasks.action, (Action.ARRIVE, Action.HALT)),
    }
    for name, fine in sound.items():
        for row in np.flatnonzero(~fine)[:1]:
            yield f"form: task row {row + 1} cannot have the {name} {getattr(tasks, name)[row]}"
    fine = _within(on_site.demand, demand_count) & (on_site.quantity > 0)
    fine &= np.isfinite(on_site.quantity) & np.isfinite(on_site.seconds)
    yield from each("form", ~fine, lambda row: f"on-site row {row + 1} needs a demand, a quantity and a time")
    fine = np.array([0 <= row.demand < demand_count and 0 < row.quantity < np.inf for row in plan.unmet], dtype=bool)
    yield from each("form", ~fine, lambda row: f"unmet row {row + 1} needs a demand and a quantity")


def sequence(scenario: Scenario, plan: Plan) -> Faults:
    tasks = plan.tasks
    allowed = np.array([[after in MAY_FOLLOW[before] for after in range(NOTHING + 1)] for before in range(NOTHING + 1)])
    first, last = np.diff(tasks.loader, prepend=-1) != 0, np.diff(tasks.loader, append=-1) != 0
    lists = np.bincount(tasks.loader[first])
    inside = np.isin(tasks.action, (Action.DOCK, Action.LOAD, Action.UNLOAD, Action.SET_DOWN))

    def report(broken: Flags, what: str) -> Faults:
        return each("form", broken, lambda row: f"{task_name(scenario, plan, row)} {what}")

    yield from each("form", lists > 1, lambda k: f"the rows of {scenario.loaders.code[k]} do not stand together")
    yield from report(~allowed[np.where(first, NOTHING, np.roll(tasks.action, 1)), tasks.action], "is out of order")
    yield from report(last & ~allowed[tasks.action, NOTHING], "leaves the list unfinished")
    yield from report(inside & (tasks.location != np.roll(tasks.location, 1)), "is not where the loader arrived")
