"""What each loader does with its time, and how much it moves."""

import numpy as np

from planning.engine.plan import Tasks
from planning.engine.scenario import Floats, Scenario
from planning.reports.playback import State
from planning.reports.usage.stretches import Stretches, Window

ACTIVITIES = {
    "loaded_s": (State.DRIVING_LOADED,),
    "empty_s": (State.DRIVING_EMPTY,),
    "handling_s": (State.LOADING, State.UNLOADING),
    "waiting_s": (State.WAITING,),
}


def fleet_figures(scenario: Scenario, tasks: Tasks, stretches: Stretches, window: Window) -> dict[str, Floats]:
    """Columns with a row per loader. `scenario` is the one that the plan delivers for."""
    loaders, part = scenario.loaders, stretches.within(window)

    def per_loader(values: Floats) -> Floats:
        return np.bincount(part.loader, values, len(loaders)).astype(np.float64)

    seconds = part.until_s - part.from_s
    spent = {name: per_loader(seconds * np.isin(part.state, states)) for name, states in ACTIVITIES.items()}
    busy_s = np.sum(list(spent.values()), axis=0)
    planned = Window(max(window.from_s, 0), min(window.until_s, tasks.seconds.max(initial=0)))
    # Waiting may run on through a break.
    on_duty_s = np.maximum(_on_duty_s(scenario, planned), busy_s)
    return {
        **spent,
        "idle_s": on_duty_s - busy_s,
        "use": (busy_s - spent["waiting_s"]) / np.maximum(on_duty_s, 1e-9),
        "km": per_loader(part.metres) / 1e3,
        "empty_km": per_loader(part.metres * (part.state == State.DRIVING_EMPTY)) / 1e3,
        "tonne_km": per_loader(part.metres * (loaders.tare_kg[part.loader] + _aboard_kg(tasks, part))) / 1e6,
    }


def _on_duty_s(scenario: Scenario, window: Window) -> Floats:
    loaders, periods = scenario.loaders, scenario.periods
    seconds = window.overlap_s(loaders.from_s, loaders.until_s)
    for loader in np.flatnonzero(loaders.calendar >= 0):
        own = periods.calendar == loaders.calendar[loader]
        begin_s = np.maximum(periods.begin_s[own], loaders.from_s[loader])
        seconds[loader] = window.overlap_s(begin_s, np.minimum(periods.end_s[own], loaders.until_s[loader])).sum()
    return seconds


def _aboard_kg(tasks: Tasks, stretches: Stretches) -> Floats:
    lines = tasks.take(np.flatnonzero(tasks.quantity))
    # The loaders' times are laid end to end, and each ends empty.
    lap_s = tasks.seconds.max(initial=0) + 1
    handled_s = lines.loader * lap_s + np.fmin(lines.done_s, lines.seconds)  # cargo that is set down has no `done_s`
    middle_s = stretches.loader * lap_s + (stretches.from_s + stretches.until_s) / 2
    return np.append(0, lines.load_kg)[np.searchsorted(handled_s, middle_s)]
