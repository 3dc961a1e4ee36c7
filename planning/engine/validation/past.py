"""The rules of a replan, and of the scenario's dated rows."""

import numpy as np

from planning.engine.columns import Flags, Floats
from planning.engine.plan import Action, Plan
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.validation.faults import Faults, each
from planning.engine.validation.replay import Replay

RULE = "replan"


def form(scenario: Scenario, plan: Plan) -> Faults:
    if (past := plan.past) is None:
        if scenario.has_dated_rows:
            yield f"{RULE}: the scenario has dated rows, of which the plan takes no account"
        return
    given = plan.production.extend(scenario) if plan.production else scenario
    lengths = len(plan.tasks), len(plan.on_site), len(given.lots) + len(past.lots), len(given.demands)
    if tuple(map(len, (past.tasks, past.on_site, past.written_off, past.cancelled))) != lengths:
        yield "form: the past does not fit the plan's rows"


def nothing_before_the_replan(replay: Replay) -> Faults:
    if not (past := replay.plan.past):
        return
    tasks, since_s = replay.plan.tasks, past.at_s - TOLERANCE_S
    follows_open = np.roll(replay.open, 1) & (tasks.action != Action.START)
    yield from replay.tasks_where(RULE, past.tasks & follows_open, lambda _: "is frozen, and follows one that is not")
    yield from replay.open_where(RULE, _sets_out_s(replay) < since_s, lambda _: "sets out before the replan")
    early = replay.open_on_site & (replay.plan.on_site.seconds < since_s)
    yield from replay.on_site_where(RULE, early, "before the replan")


def _sets_out_s(replay: Replay) -> np.ndarray:
    """On the rows that drive; nan on the others."""
    tasks = replay.plan.tasks
    return np.where(replay.ends, tasks.seconds - replay.drive_m / replay.speed_m_s, tasks.depart_s)


def closures(replay: Replay) -> Faults:
    """Closed roads are left to the rule of travel."""
    tasks, rows = replay.plan.tasks, replay.scenario.closures
    docking, from_s = tasks.action == Action.DOCK, _sets_out_s(replay)
    from_s[docking] = (tasks.seconds - replay.way_s)[docking]
    until_s = tasks.seconds.copy()
    until_s[replay.arrives] = until_s[docking] = tasks.seconds[replay.leaves]
    loader_out, dock_shut = np.zeros((2, len(tasks)), dtype=bool)
    for row in range(len(rows)):
        during = (from_s < rows.until_s[row] - TOLERANCE_S) & (until_s > rows.from_s[row] + TOLERANCE_S)
        loader_out |= during & ~docking & (tasks.loader == rows.loader[row])
        dock_shut |= during & docking & (tasks.location == rows.location[row]) & (until_s > from_s + TOLERANCE_S)
    yield from replay.open_where("closures", loader_out, lambda _: "falls into a time when its loader is out")
    yield from replay.open_where("closures", dock_shut, lambda _: "enters while the docks are closed")


def in_force(plan: Plan, cancelled_s: Floats, due_s: Floats) -> Flags:
    """The cancellations that a plan must heed. It may heed the others, as the first plans of format 1 do."""
    return (cancelled_s <= due_s) | (due_s < (plan.past.at_s if plan.past else 0))


def dated_rows(replay: Replay) -> Faults:
    """What the past adds to lots and takes from lots and demands is what its rows and the scenario's call for."""
    if not (past := replay.plan.past):
        return
    scenario, tasks, on_site = replay.scenario, replay.plan.tasks, replay.plan.on_site
    lots, demands, corrections, count = scenario.lots, scenario.demands, scenario.corrections, len(scenario.resources)

    def total(shelf: int, location: np.ndarray, resource: np.ndarray, quantity: np.ndarray) -> float:
        return float(quantity[location * count + resource == shelf].sum())

    down, frozen_on_site = replay.set_downs, demands.take(on_site.demand[past.on_site])
    named = [(past.lots.location, past.lots.resource), (corrections.location, corrections.resource)]
    named += [
        (tasks.location[down], replay.resource[down]),
        (lots.location[past.written_off != 0], lots.resource[past.written_off != 0]),
    ]
    for shelf in np.unique(np.concatenate([location * count + resource for location, resource in named])).tolist():
        name = f"{scenario.resources.code[shelf % count]} at {scenario.locations.code[shelf // count]}"
        found, missing = (
            total(shelf, corrections.location, corrections.resource, np.maximum(sign * corrections.quantity, 0))
            for sign in (1, -1)
        )
        added = total(shelf, past.lots.location, past.lots.resource, past.lots.quantity)
        if abs(
            added - found + total(shelf, tasks.location, replay.resource, tasks.quantity * down)
        ) > TOLERANCE_QTY * max(added, 1):
            yield f"corrections: the past adds {added:g} of {name}, which is not what was found and set down"
        last_s = corrections.at_s[
            (corrections.location * count + corrections.resource == shelf) & (corrections.quantity < 0)
        ]
        there = (lots.quantity + past.written_off) * (lots.from_s <= last_s.min(initial=np.inf))
        left = total(shelf, lots.location, lots.resource, there)
        left -= total(shelf, tasks.location, replay.resource, tasks.quantity * (replay.loads & past.tasks))
        left -= total(shelf, frozen_on_site.location, frozen_on_site.resource, on_site.quantity[past.on_site])
        written_off = total(shelf, lots.location, lots.resource, past.written_off)
        if not min(missing, left) - TOLERANCE_QTY <= written_off <= missing + TOLERANCE_QTY:
            yield f"corrections: {missing:g} of {name} is missing, and the plan writes off {written_off:g}"

    rows = scenario.cancellations.take(np.flatnonzero(scenario.cancellations.demand >= 0))
    counts = in_force(replay.plan, rows.at_s, demands.due_s[rows.demand]) | (past.cancelled[rows.demand] > 0)
    called_off = np.isin(np.arange(len(demands)), rows.demand[counts])
    fetched = np.append(tasks.demand[replay.loads & replay.open], on_site.demand[replay.open_on_site])
    still_wanted = np.isin(np.arange(len(demands)), fetched) | (replay.short > replay.brought_late + TOLERANCE_QTY)
    added = len(replay.plan.production.demands) if replay.plan.production else 0
    called_off[len(demands) - added :] |= past.cancelled[len(demands) - added :] > 0  # production has changed its mind
    wrong = np.where(called_off, still_wanted, past.cancelled != 0)
    yield from each("cancellations", wrong, lambda demand: f"the plan is wrong about {demands.code[demand]}")
