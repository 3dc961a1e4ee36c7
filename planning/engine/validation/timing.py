"""Rules 1, 2, 5 and 6: travel, visits, deadlines and shifts."""

import numpy as np

from planning.engine.plan import Action
from planning.engine.rules.tolerances import TOLERANCE_S
from planning.engine.validation.faults import Faults
from planning.engine.validation.replay import Replay


def travel(replay: Replay) -> Faults:
    rule, tasks = "rule 1 (travel)", replay.plan.tasks
    taken_s = tasks.seconds - np.where(replay.arrives, tasks.depart_s, replay.before_s)
    needed_s = replay.drive_m / replay.speed_m_s
    yield from replay.open_where(
        rule,
        replay.arrives & (tasks.depart_s < replay.before_s - TOLERANCE_S),
        lambda row: f"sets out at {tasks.depart_s[row]:.3f} s, but is not free until {replay.before_s[row]:.3f} s",
    )
    yield from replay.open_where(
        rule,
        (replay.arrives | replay.ends) & (taken_s < needed_s - TOLERANCE_S),
        lambda row: f"drives for {taken_s[row]:.3f} s, and there is no way that short",
    )
    yield from replay.open_where(
        rule,
        replay.arrives & (taken_s > needed_s + TOLERANCE_S),
        lambda row: f"drives for {taken_s[row]:.3f} s, where the shortest way takes {needed_s[row]:.3f} s",
    )


def visits(replay: Replay) -> Faults:
    rule, tasks = "rule 2 (visit)", replay.plan.tasks
    docking = tasks.action == Action.DOCK
    yield from replay.open_where(
        rule,
        docking & (tasks.seconds - replay.way_s < replay.before_s - TOLERANCE_S),
        lambda row: f"leaves no time for the way in, which takes {replay.way_s[row]:.3f} s",
    )
    free_s = replay.before_s - np.where(np.roll(docking, 1), 0.0, replay.way_s)
    yield from replay.open_where(
        rule,
        replay.lines & (replay.begin_s < free_s - TOLERANCE_S),
        lambda row: f"is {free_s[row] - replay.begin_s[row]:.3f} s too soon for its handling and the way out",
    )


def docks(replay: Replay) -> Faults:
    tasks, locations = replay.plan.tasks, replay.scenario.locations
    rows = np.flatnonzero(tasks.action == Action.DOCK)
    enter_s, leave_s = (tasks.seconds - replay.way_s)[rows], tasks.seconds[replay.leaves] - TOLERANCE_S
    lasting = enter_s < leave_s
    rows, moment_s = np.tile(rows[lasting], 2), np.concatenate([enter_s[lasting], leave_s[lasting]])
    change = np.repeat([1, -1], lasting.sum())
    order = np.lexsort((change, moment_s, tasks.location[rows]))
    rows, change = rows[order], change[order]
    crowded = np.zeros(len(tasks), dtype=bool)
    inside, open_inside = np.cumsum(change), np.cumsum(change * replay.open[rows])
    crowded[rows[(change > 0) & (inside > locations.docks[tasks.location[rows]]) & (open_inside > 0)]] = True
    yield from replay.tasks_where(
        "rule 2 (docks)", crowded, lambda row: f"enters {locations.code[tasks.location[row]]} while no dock is free"
    )


def deadlines(replay: Replay) -> Faults:
    rule, tasks, on_site = "rule 5 (deadlines)", replay.plan.tasks, replay.plan.on_site
    earliest_s = replay.scenario.demands.earliest_s
    yield from replay.open_where(
        rule,
        replay.unloads & (replay.begin_s < replay.of_demand(earliest_s) - TOLERANCE_S),
        lambda row: f"unloads at {replay.begin_s[row]:.3f} s, before {earliest_s[tasks.demand[row]]:.3f} s",
    )
    early = on_site.seconds < earliest_s[on_site.demand] - TOLERANCE_S
    yield from replay.on_site_where(rule, early & replay.open_on_site, "too early")
    if not replay.scenario.settings.late_deliveries:
        yield from replay.open_where(
            rule, replay.late & ~replay.was_aboard, lambda _: "is late, and late deliveries are off"
        )
        yield from replay.on_site_where(
            rule, replay.late_on_site & replay.open_on_site, "late, and late deliveries are off"
        )


def shifts(replay: Replay) -> Faults:
    rule, tasks, loaders = "rule 6 (shifts)", replay.plan.tasks, replay.scenario.loaders
    from_s, until_s = loaders.from_s[tasks.loader], loaders.until_s[tasks.loader]
    yield from replay.open_where(
        rule,
        (tasks.action == Action.START) & (np.abs(tasks.seconds - from_s) > TOLERANCE_S),
        lambda row: f"starts at {tasks.seconds[row]:.3f} s, and its shift at {from_s[row]:.3f} s",
    )
    yield from replay.open_where(
        rule,
        replay.last & ~(replay.ends & ~np.roll(replay.open, 1)) & (tasks.seconds > until_s + TOLERANCE_S),
        lambda row: f"ends at {tasks.seconds[row]:.3f} s, and its shift at {until_s[row]:.3f} s",
    )
    yield from replay.open_where(
        rule,
        replay.last & (replay.ends != loaders.returns[tasks.loader]),
        lambda row: "returns, though it need not" if replay.ends[row] else "is the last, though the loader must return",
    )
