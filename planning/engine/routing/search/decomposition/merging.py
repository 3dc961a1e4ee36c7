"""Putting searched subproblems back into their solution."""

import numpy as np

from planning.engine.columns import Ints
from planning.engine.records import NONE, Table, spans
from planning.engine.routing.search.decomposition.subproblem import Subproblem
from planning.engine.routing.search.records import Snapshot
from planning.engine.routing.search.solution import LINE, PLACED_PARCEL, Solution


def merge(subproblems: list[Subproblem], *, best: bool = False) -> Solution:
    """The subproblems' solution with each region as its subproblem stands now, or as it was at its best."""
    solution = subproblems[0].solution
    kept_parcels, kept_lines = np.ones(len(solution.parcels), np.bool_), np.ones(len(solution.lines), np.bool_)
    for subproblem in subproblems:
        kept_parcels[subproblem.parcels[subproblem.movable]] = False
        kept_lines[subproblem.rows] = False
    renumbered = np.cumsum(kept_parcels) - 1
    parcels, lines, work = [solution.parcels[kept_parcels]], [solution.lines[kept_lines]], solution.work
    lines[0]["parcel"] = renumbered[lines[0]["parcel"]]
    # A region's new lines sort just before the line that used to be its first.
    places = [2 * np.flatnonzero(kept_lines) + 1]

    for subproblem in subproblems:
        plan = subproblem.best if best else subproblem.now
        own, fixed = plan.parcels["live"] & ~plan.parcels["fixed"], plan.parcels["fixed"]
        numbers = sum(map(len, parcels)) + np.cumsum(own) - 1
        numbers[fixed] = renumbered[plan.parcels["origin"][fixed]]
        parcels.append(_parcels(subproblem, plan.parcels[own]))
        lines.append(_lines(plan, numbers))
        places.append(np.repeat(2 * subproblem.region.first, plan.routes["size"] - 2))
        work += plan.routes["work"].sum() - subproblem.work_before

    merged = _join(lines)
    order = np.argsort(merged["loader"] * np.int64(2 * len(kept_lines) + 2) + np.concatenate(places), kind="stable")
    return Solution(solution.problem, _join(parcels), merged.take(order), max(float(work), 0.0))


def _join(tables: list[Table]) -> Table:
    """Concatenate as bytes: NumPy would copy records field by field."""
    return np.concatenate([table.view(np.uint8) for table in tables]).view(tables[0].dtype)


def _parcels(subproblem: Subproblem, source: Table) -> Table:
    parcels = np.zeros(len(source), PLACED_PARCEL)
    parcels["quantity"], parcels["late"] = source["quantity"], source["late"]
    parcels["demand"], parcels["lot"] = subproblem.demands[source["demand"]], subproblem.lots[source["lot"]]
    parcels["loader"] = np.append(subproblem.region.loaders, NONE)[source["route"]]
    return parcels


def _lines(plan: Snapshot, parcel_numbers: Ints) -> Table:
    length = plan.routes["size"] - 2
    stops = plan.stops.take(spans(plan.routes["base"] + 1, length))
    lines = np.zeros(len(stops), LINE)
    for name in ("begin_s", "load", "place", "kind", "joined"):
        lines[name] = stops[name]
    lines["loader"], lines["parcel"] = np.repeat(plan.routes["loader"], length), parcel_numbers[stops["parcel"]]
    opener = np.maximum.accumulate(np.where(stops["joined"], 0, np.arange(len(stops))))
    for name in ("arrive_s", "enter_s", "leave_s"):
        lines[name] = stops[name][opener]
    return lines
