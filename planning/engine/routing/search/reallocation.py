"""Rule 8 at one location: what a lesser demand gets of scarce stock passes to a greater one that lacks it.

The search shares out quantities, not lots, so a lesser demand can end up with the only lot that comes in time.
"""

from dataclasses import replace

import numpy as np

from planning.engine.routing.allocation import by_rank
from planning.engine.routing.search.records import NONE, NOTHING, SLACK_S
from planning.engine.routing.search.solution import Solution
from planning.engine.scenario import Floats


def reallocate(solution: Solution) -> Solution:
    """The same trips at the same times, with deliveries given to those first in rank. Itself if none changes hands."""
    scenario = solution.problem.scenario
    demands = scenario.demands
    unused = np.bincount(scenario.lots.resource, solution.stock_left, len(scenario.resources))[demands.resource]
    shelf = demands.location * len(scenario.resources) + demands.resource
    lacking = demands.quantity - solution.placed > unused + NOTHING
    contested = np.isin(shelf, shelf[lacking]) & np.isin(shelf, shelf[solution.placed > NOTHING])
    rivals: dict[int, list[int]] = {}
    for demand in by_rank(scenario, np.flatnonzero(contested)).tolist():
        rivals.setdefault(shelf[demand], []).append(demand)

    for ranked in (ranked for ranked in rivals.values() if len(ranked) > 1):
        for place, demand in enumerate(ranked):
            lack = demands.quantity[demand] - solution.placed[demand]
            rank = demands.priority[demand], demands.due_s[demand]
            lesser = [other for other in ranked[place:] if (demands.priority[other], demands.due_s[other]) != rank]
            if lesser and lack > unused[demand] + NOTHING:
                solution = _take_over(solution, demand, lack, lesser)
    return solution


def _take_over(solution: Solution, demand: int, lack: float, lesser: list[int]) -> Solution:
    wish = solution.problem.demands[demand]
    lack = lack if wish["divisible"] else np.floor(lack + NOTHING)
    held = np.flatnonzero(np.isin(solution.parcels["demand"], lesser))
    scenario, parcels = solution.problem.scenario, solution.parcels[held]
    loader, source = (column[demand] for column in scenario.pinned)
    by_its_loader = (loader == NONE) | np.isin(parcels["loader"], (loader, NONE))
    held = held[by_its_loader & ((source == NONE) | (scenario.lots.location[parcels["lot"]] == source))]
    begin_s, out_s = (times[held] for times in _unloading_times(solution))
    for parcel in held[(begin_s >= wish["open_s"] - SLACK_S) & (out_s <= wish["deadline_s"] + SLACK_S)].tolist():
        quantity = min(lack, solution.parcels["quantity"][parcel])
        if quantity > NOTHING:
            solution, lack = _hand_over(solution, parcel, quantity, demand), lack - quantity
    return solution


def _unloading_times(solution: Solution) -> tuple[Floats, Floats]:
    problem, parcels = solution.problem, solution.parcels
    wishes, drops = problem.demands[parcels["demand"]], solution.lines[~solution.lines["loads"]]
    begin_s = np.maximum(problem.lots["open_s"][parcels["lot"]], wishes["open_s"])
    begin_s[drops["parcel"]] = drops["begin_s"]
    way_s = wishes["apron_m"] * np.append(problem.routes["pace"], 0)[parcels["loader"]]
    return begin_s, begin_s + (parcels["loader"] != NONE) * (parcels["quantity"] * wishes["unload_s"] + way_s)


def _hand_over(solution: Solution, parcel: int, quantity: float, demand: int) -> Solution:
    """The first `quantity` of a parcel goes to `demand`. Any rest is a new parcel, handled right after it."""
    parcels, lines, wish = solution.parcels.copy(), solution.lines.copy(), solution.problem.demands[demand]
    rest = parcels[[parcel]]
    rest["quantity"] -= quantity
    parcels["demand"][parcel], parcels["late"][parcel] = demand, False
    if rest["quantity"][0] <= NOTHING:
        return replace(solution, parcels=parcels)
    parcels["quantity"][parcel] = quantity
    rows = np.flatnonzero(lines["parcel"] == parcel)
    twins = lines[rows]
    twins["parcel"], twins["joined"] = len(parcels), True
    twins["begin_s"] += quantity * np.where(twins["loads"], wish["load_s"], wish["unload_s"])
    for unit in ("kg", "m3"):
        lines[unit][rows] -= np.where(twins["loads"], 1, -1) * rest["quantity"] * wish[f"unit_{unit}"]
    return replace(solution, parcels=np.append(parcels, rest), lines=np.insert(lines, rows + 1, twins))
