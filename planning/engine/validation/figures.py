"""Rule 7, and the other figures of the summary."""

import math

import numpy as np

from planning.engine.plan import CRUMB, Action
from planning.engine.validation.faults import Faults
from planning.engine.validation.replay import Replay, running_total

ROUNDING_S = 0.001  # of a difference between two of the plan's times


def summary(replay: Replay) -> Faults:
    tasks, demands = replay.plan.tasks, replay.scenario.demands
    if not np.isfinite(replay.drive_m).all():
        return  # rule 1 has named the legs
    docking = tasks.action == Action.DOCK
    # Only lines change the cargo, and the way out follows a line, so each stretch carries what is aboard after its row.
    metres = replay.drive_m + replay.way_m * (docking | replay.leaves)
    empty = running_total(tasks.loader, tasks.quantity) < CRUMB
    wanted = demands.quantity > (CRUMB if replay.plan.past else 0)  # or else it is cancelled
    counted = {
        "tonne_km": metres @ (replay.scenario.loaders.tare_kg[tasks.loader] + replay.aboard_kg) / 1e6,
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
    slack = {"queue_s": ROUNDING_S * (1 + docking.sum()), "finish_s": ROUNDING_S}
    for name, figure in counted.items():
        stated = getattr(replay.plan.summary, name)
        share = 0 if isinstance(stated, int) or name in slack else 1e-6
        if not math.isclose(stated, figure, rel_tol=share, abs_tol=slack.get(name, 1e-6)):
            rule = "rule 7 (transport work)" if name == "tonne_km" else "summary"
            yield f"{rule}: {name} is given as {stated:.9g}, and the tasks make it {figure:.9g}"
