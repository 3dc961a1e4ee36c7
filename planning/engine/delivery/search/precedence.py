"""Rule 8 at one location: what a lesser demand gets of scarce stock passes to a greater one that lacks it.

The search shares out quantities, not lots, so a lesser demand can end up with the only lot that comes in time.
"""

from dataclasses import replace

import numpy as np

from planning.engine.delivery.allocation import by_rank
from planning.engine.delivery.search.records import NONE, NOTHING, SLACK_S
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.scenario import Floats


def pass_up(schedule: Schedule) -> Schedule:
    """The same trips at the same times, with deliveries given to those first in rank. Itself if none changes hands."""
    scenario = schedule.problem.scenario
    demands = scenario.demands
    unused = np.bincount(scenario.lots.resource, schedule.stock_left, len(scenario.resources))[demands.resource]
    shelf = demands.location * len(scenario.resources) + demands.resource
    lacking = demands.quantity - schedule.placed > unused + NOTHING
    contested = np.isin(shelf, shelf[lacking]) & np.isin(shelf, shelf[schedule.placed > NOTHING])
    rivals: dict[int, list[int]] = {}
    for demand in by_rank(scenario, np.flatnonzero(contested)).tolist():
        rivals.setdefault(shelf[demand], []).append(demand)

    for ranked in (ranked for ranked in rivals.values() if len(ranked) > 1):
        for place, demand in enumerate(ranked):
            lack = demands.quantity[demand] - schedule.placed[demand]
            rank = demands.priority[demand], demands.due_s[demand]
            lesser = [other for other in ranked[place:] if (demands.priority[other], demands.due_s[other]) != rank]
            if lesser and lack > unused[demand] + NOTHING:
                schedule = _take_over(schedule, demand, lack, lesser)
    return schedule


def _take_over(schedule: Schedule, demand: int, lack: float, lesser: list[int]) -> Schedule:
    wish = schedule.problem.demands[demand]
    lack = lack if wish["divisible"] else np.floor(lack + NOTHING)
    held = np.flatnonzero(np.isin(schedule.parcels["demand"], lesser))
    scenario, parcels = schedule.problem.scenario, schedule.parcels[held]
    loader, source = (column[demand] for column in scenario.pinned)
    by_its_loader = (loader == NONE) | np.isin(parcels["loader"], (loader, NONE))
    held = held[by_its_loader & ((source == NONE) | (scenario.lots.location[parcels["lot"]] == source))]
    begin_s, out_s = (times[held] for times in _unloading_times(schedule))
    for parcel in held[(begin_s >= wish["open_s"] - SLACK_S) & (out_s <= wish["deadline_s"] + SLACK_S)].tolist():
        quantity = min(lack, schedule.parcels["quantity"][parcel])
        if quantity > NOTHING:
            schedule, lack = _hand_over(schedule, parcel, quantity, demand), lack - quantity
    return schedule


def _unloading_times(schedule: Schedule) -> tuple[Floats, Floats]:
    problem, parcels = schedule.problem, schedule.parcels
    wishes, drops = problem.demands[parcels["demand"]], schedule.lines[~schedule.lines["loads"]]
    begin_s = np.maximum(problem.lots["open_s"][parcels["lot"]], wishes["open_s"])
    begin_s[drops["parcel"]] = drops["begin_s"]
    way_s = wishes["apron_m"] * np.append(problem.routes["pace"], 0)[parcels["loader"]]
    return begin_s, begin_s + (parcels["loader"] != NONE) * (parcels["quantity"] * wishes["unload_s"] + way_s)


def _hand_over(schedule: Schedule, parcel: int, quantity: float, demand: int) -> Schedule:
    """The first `quantity` of a parcel goes to `demand`. Any rest is a new parcel, handled right after it."""
    parcels, lines, wish = schedule.parcels.copy(), schedule.lines.copy(), schedule.problem.demands[demand]
    rest = parcels[[parcel]]
    rest["quantity"] -= quantity
    parcels["demand"][parcel], parcels["late"][parcel] = demand, False
    if rest["quantity"][0] <= NOTHING:
        return replace(schedule, parcels=parcels)
    parcels["quantity"][parcel] = quantity
    rows = np.flatnonzero(lines["parcel"] == parcel)
    twins = lines[rows]
    twins["parcel"], twins["joined"] = len(parcels), True
    twins["begin_s"] += quantity * np.where(twins["loads"], wish["load_s"], wish["unload_s"])
    for unit in ("kg", "m3"):
        lines[unit][rows] -= np.where(twins["loads"], 1, -1) * rest["quantity"] * wish[f"unit_{unit}"]
    return replace(schedule, parcels=np.append(parcels, rest), lines=np.insert(lines, rows + 1, twins))
