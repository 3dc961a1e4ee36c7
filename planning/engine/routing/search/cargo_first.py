"""Cargo aboard cannot change loaders, and the search does not move it. So its place in a list is chosen here."""

from dataclasses import replace

import numpy as np

from planning.engine.columns import Flags, Floats
from planning.engine.routing.search.greedy import insert_missing
from planning.engine.routing.search.mending import mended
from planning.engine.routing.search.solution import Solution
from planning.engine.rules.tolerances import ROUNDING_S


def with_cargo_placed(solution: Solution) -> tuple[Solution, Flags]:
    """Cargo that would be late goes first, if more is then on time. The flags are the loaders that change."""
    problem = solution.problem
    cargo = np.isin(np.arange(len(problem.demands)), problem.scenario.outset.cargo.demand)
    plain = _judged(solution, cargo)
    if cargo.any() and not problem.scenario.outset.at_s and np.array_equal(cargo, problem.is_firm):
        plain = _kept_first(plain, cargo)
    best, moved = plain, np.zeros(len(problem.routes), np.bool_)
    in_doubt = cargo & (problem.demands["deadline_s"] > problem.demands["open_s"])
    late = plain.parcels["late"] & in_doubt[plain.parcels["demand"]]
    if late.any() and (trial := _first(solution, late, cargo)):
        gains = _on_time(trial, cargo) > _on_time(plain, cargo)
        late[late] = gains[plain.parcels["loader"][late]]
        if late.any() and (trial := _first(solution, late, cargo)):
            mine, theirs = (insert_missing(each, problem.entitled).score for each in (trial, plain))
            best, moved = (trial, gains) if mine.shortfall < theirs.shortfall else (best, moved)
    problem.demands["in_reach"][best.parcels["demand"][best.parcels["late"] & cargo[best.parcels["demand"]]]] = False
    return best, moved


def _kept_first(solution: Solution, cargo: Flags) -> Solution:
    """In a plan that has not begun, no other work may put the cargo off."""
    solution = _first(solution, cargo[solution.parcels["demand"]], cargo) or solution
    rows = np.flatnonzero(cargo[solution.parcels["demand"]] & ~solution.parcels["late"])
    last_s, deadline_s = np.full(len(cargo), -np.inf), solution.problem.demands["deadline_s"]
    np.maximum.at(last_s, solution.parcels["demand"][rows], solution.unloading_times(rows)[1])
    slower = 1 + solution.problem.scenario.settings.safety_margin
    deadline_s[:] = np.where(last_s < 0, deadline_s, np.minimum(deadline_s, last_s * slower + ROUNDING_S))
    return solution


def _judged(solution: Solution, cargo: Flags) -> Solution:
    """Cargo is read back as if late, so that no delay can drop it. What is in time must now stay so."""
    parcels, rows = solution.parcels.copy(), np.flatnonzero(cargo[solution.parcels["demand"]])
    due_s = solution.problem.demands["deadline_s"][parcels["demand"][rows]]
    parcels["late"][rows] = solution.unloading_times(rows)[1] > due_s + ROUNDING_S
    return replace(solution, parcels=parcels)


def _first(solution: Solution, parcels: Flags, cargo: Flags) -> Solution | None:
    """With these parcels unloaded before all else, by due time. What then comes too late is dropped."""
    lines = solution.lines
    due_s = np.where(parcels, solution.problem.demands["deadline_s"][solution.parcels["demand"]], np.inf)
    order = np.lexsort((due_s[lines["parcel"]], lines["loader"]))
    lines = lines[order]
    lines["joined"] &= (np.diff(order, prepend=-2) == 1) & (np.diff(lines["loader"], prepend=-1) == 0)
    changed = np.isin(np.arange(len(solution.problem.routes)), solution.parcels["loader"][parcels])
    retimed, _, stuck = mended(replace(solution, lines=lines, work=0.0), changed)
    return None if stuck.any() else _judged(retimed, cargo)


def _on_time(solution: Solution, cargo: Flags) -> Floats:
    """Per loader, the worth of its cargo that is on time."""
    parcels = solution.parcels[cargo[solution.parcels["demand"]] & ~solution.parcels["late"]]
    worth = parcels["quantity"] * solution.problem.demands["worth"][parcels["demand"]]
    return np.bincount(parcels["loader"], worth, len(solution.problem.routes)).astype(np.float64)
