"""Rule 7, and the other figures of the summary."""

import math

import numpy as np

from planning.engine.plan import Action
from planning.engine.rules.tolerances import ROUNDING_S, TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import DIMENSIONS
from planning.engine.validation.faults import Faults
from planning.engine.validation.form import task_name
from planning.engine.validation.replay import Replay, running_total

LAST_DIGIT_S = 0.001  # of a difference between two of the plan's times


def summary(replay: Replay) -> Faults:
    tasks, demands = replay.plan.tasks, replay.scenario.demands
    if not np.isfinite(replay.drive_m).all():
        return  # rule 1 has named the legs
    docking = tasks.action == Action.DOCK
    metres = replay.leg_m
    empty = running_total(tasks.loader, tasks.quantity) < TOLERANCE_QTY
    wanted = demands.quantity > (TOLERANCE_QTY if replay.plan.past else 0)  # or else it is cancelled
    counted = {
        "tonne_km": metres
        @ (replay.scenario.loaders.tare_kg[tasks.loader] + replay.aboard[:, DIMENSIONS.index("kg")])
        / 1e6,
        "km": metres.sum() / 1e3,
        "demands": np.count_nonzero(wanted),
        "met": np.count_nonzero(wanted & (replay.short == 0)),
        "late": np.count_nonzero(replay.brought_late),
        "shortfall": ((demands.priority * replay.short)[wanted] / demands.quantity[wanted]).sum(),
        "empty_km": metres[empty].sum() / 1e3,
        "loaders_used": len(np.unique(tasks.loader)),
        "queue_s": np.maximum(tasks.seconds - replay.way_s - replay.before_s, 0)[docking].sum(),
        "finish_s": tasks.seconds.max(initial=0),
    }
    slack = {"queue_s": ROUNDING_S * (1 + docking.sum()), "finish_s": LAST_DIGIT_S}
    for name, figure in counted.items():
        stated = getattr(replay.plan.summary, name)
        share = 0 if isinstance(stated, int) or name in slack else 1e-6
        if not math.isclose(stated, figure, rel_tol=share, abs_tol=slack.get(name, 1e-6)):
            rule = "rule 7 (transport work)" if name == "tonne_km" else "summary"
            yield f"{rule}: {name} is given as {stated:.9g}, and the tasks make it {figure:.9g}"


def details(replay: Replay) -> Faults:
    """Those of the open rows are what their times and quantities make them."""
    tasks, docking = replay.plan.tasks, replay.plan.tasks.action == Action.DOCK
    sets_out_s = np.where(replay.ends, tasks.seconds - replay.drive_m / replay.speed_m_s, np.nan)
    counted = {
        "enter_s": np.where(docking, tasks.seconds - replay.way_s, np.nan),
        "begin_s": np.where(replay.lines, replay.begin_s, sets_out_s),
        "done_s": np.where(replay.lines, tasks.seconds - replay.way_s, np.nan),
        "leg_m": replay.leg_m,
        "load": replay.aboard,
    }
    for name, figures in counted.items():
        slack = TOLERANCE_S if name.endswith("_s") else 1e-3
        stated = getattr(tasks, name)
        wrong = np.nonzero(~np.isclose(stated, figures, rtol=1e-6, atol=slack, equal_nan=True))[0]
        for row in wrong[replay.open[wrong]][:1]:
            task = task_name(replay.scenario, replay.plan, row)
            yield f"details: {task} has the {name} {stated[row]}, not {figures[row]}"
