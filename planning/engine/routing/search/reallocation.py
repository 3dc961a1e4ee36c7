"""Rule 8 at one location: what a lesser demand gets of scarce stock passes to a greater one that lacks it.

The search shares out quantities, not lots, so a lesser demand can end up with the only lot that comes in time.
"""

from dataclasses import replace

import numpy as np

from planning.engine.records import NONE
from planning.engine.routing.allocation import by_rank
from planning.engine.routing.search.solution import Solution
from planning.engine.rules.goods import separable, whole
from planning.engine.rules.load import changes
from planning.engine.rules.service import service_times
from planning.engine.rules.tolerances import EPSILON_QTY, EPSILON_S
from planning.engine.rules.visits import LOADING


def reallocate(solution: Solution) -> Solution:
    """The same trips at the same times, with deliveries given to those first in rank. Itself if none changes hands."""
    problem, scenario = solution.problem, solution.problem.scenario
    demands = scenario.demands
    unused = np.bincount(problem.lot_pool, solution.stock_left, problem.pool_count)[problem.pool]
    shelf = demands.location * problem.pool_count + problem.pool
    lacking = demands.quantity - solution.placed > unused + EPSILON_QTY
    contested = np.isin(shelf, shelf[lacking]) & np.isin(shelf, shelf[solution.placed > EPSILON_QTY])
    rivals: dict[int, list[int]] = {}
    for demand in by_rank(scenario, np.flatnonzero(contested)).tolist():
        rivals.setdefault(shelf[demand], []).append(demand)

    for ranked in (ranked for ranked in rivals.values() if len(ranked) > 1):
        for place, demand in enumerate(ranked):
            lack = demands.quantity[demand] - solution.placed[demand]
            rank = demands.priority[demand], demands.due_s[demand]
            lesser = [other for other in ranked[place:] if (demands.priority[other], demands.due_s[other]) != rank]
            if lesser and lack > unused[demand] + EPSILON_QTY:
                solution = _take_over(solution, demand, lack, lesser)
    return solution


def _take_over(solution: Solution, demand: int, lack: float, lesser: list[int]) -> Solution:
    problem, held = solution.problem, np.flatnonzero(np.isin(solution.parcels["demand"], lesser))
    wish, goods, parcels = problem.demands[demand], problem.goods(np.array([demand])).row(0), solution.parcels[held]
    loader, source = (column[demand] for column in problem.scenario.pinned)
    by_its_loader = (loader == NONE) | np.isin(parcels["loader"], (loader, NONE))
    held = held[by_its_loader & ((source == NONE) | (problem.lots["place"][parcels["lot"]] == source))]
    begin_s, out_s = solution.unloading_times(held)
    for parcel in held[(begin_s >= wish["open_s"] - EPSILON_S) & (out_s <= wish["deadline_s"] + EPSILON_S)].tolist():
        part = whole if solution.parcels["loader"][parcel] == NONE else separable
        if (quantity := part(goods, min(lack, solution.parcels["quantity"][parcel]))) > EPSILON_QTY:
            solution, lack = _hand_over(solution, parcel, quantity, demand), lack - quantity
    return solution


def _hand_over(solution: Solution, parcel: int, quantity: float, demand: int) -> Solution:
    """The first `quantity` of a parcel goes to `demand`. Any rest is a new parcel, handled right after it."""
    parcels, lines = solution.parcels.copy(), solution.lines.copy()
    rest = parcels[[parcel]]
    rest["quantity"] -= quantity
    parcels["demand"][parcel], parcels["late"][parcel] = demand, False
    if rest["quantity"][0] <= EPSILON_QTY:
        return replace(solution, parcels=parcels)
    parcels["quantity"][parcel] = quantity
    rows = np.flatnonzero(lines["parcel"] == parcel)
    twins, goods = lines[rows], solution.problem.goods(np.full(len(rows), demand))
    sign = np.where(twins["kind"] == LOADING, 1.0, -1.0)
    twins["parcel"], twins["joined"] = len(parcels), True
    twins["begin_s"] += service_times(goods, sign * quantity)
    lines["load"][rows] -= changes(goods, sign * rest["quantity"])
    return replace(solution, parcels=np.append(parcels, rest), lines=np.insert(lines, rows + 1, twins))
