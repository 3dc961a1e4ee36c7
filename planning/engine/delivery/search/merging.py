"""Putting searched parts back into their schedule."""

import numpy as np

from planning.engine.delivery.search.cutting import Piece
from planning.engine.delivery.search.problem import spans
from planning.engine.delivery.search.records import NONE, Copy, Table
from planning.engine.delivery.search.schedule import HAUL, LINE, Schedule
from planning.engine.scenario import Ints


def merge(pieces: list[Piece], *, best: bool = False) -> Schedule:
    """The pieces' schedule with each region as its part stands now, or as it was at its best."""
    schedule = pieces[0].schedule
    kept_parcels, kept_lines = np.ones(len(schedule.parcels), np.bool_), np.ones(len(schedule.lines), np.bool_)
    for piece in pieces:
        kept_parcels[piece.parcels[piece.movable]] = False
        kept_lines[piece.rows] = False
    renumbered = np.cumsum(kept_parcels) - 1
    parcels, lines, work = [schedule.parcels[kept_parcels]], [schedule.lines[kept_lines]], schedule.work
    lines[0]["parcel"] = renumbered[lines[0]["parcel"]]
    # A region's new lines sort just before the line that used to be its first.
    places = [2 * np.flatnonzero(kept_lines) + 1]

    for piece in pieces:
        plan = piece.best if best else piece.now
        own, pinned = plan.parcels["live"] & ~plan.parcels["pinned"], plan.parcels["pinned"]
        numbers = sum(map(len, parcels)) + np.cumsum(own) - 1
        numbers[pinned] = renumbered[plan.parcels["origin"][pinned]]
        parcels.append(_parcels(piece, plan.parcels[own]))
        lines.append(_lines(plan, numbers))
        places.append(np.repeat(2 * piece.region.first, plan.routes["size"] - 2))
        work += plan.routes["work"].sum() - piece.work_before

    merged = _join(lines)
    order = np.argsort(merged["loader"] * np.int64(2 * len(kept_lines) + 2) + np.concatenate(places), kind="stable")
    return Schedule(schedule.problem, _join(parcels), merged.take(order), max(float(work), 0.0))


def _join(tables: list[Table]) -> Table:
    """Concatenate as bytes: NumPy would copy records field by field."""
    return np.concatenate([table.view(np.uint8) for table in tables]).view(tables[0].dtype)


def _parcels(piece: Piece, source: Table) -> Table:
    parcels = np.zeros(len(source), HAUL)
    parcels["quantity"], parcels["late"] = source["quantity"], source["late"]
    parcels["demand"], parcels["lot"] = piece.demands[source["demand"]], piece.lots[source["lot"]]
    parcels["loader"] = np.append(piece.region.loaders, NONE)[source["route"]]
    return parcels


def _lines(plan: Copy, parcel_numbers: Ints) -> Table:
    length = plan.routes["size"] - 2
    stops = plan.stops.take(spans(plan.routes["base"] + 1, length))
    lines = np.zeros(len(stops), LINE)
    for name in ("begin_s", "kg", "m3", "place", "loads", "joined"):
        lines[name] = stops[name]
    lines["loader"], lines["parcel"] = np.repeat(plan.routes["loader"], length), parcel_numbers[stops["parcel"]]
    opener = np.maximum.accumulate(np.where(stops["joined"], 0, np.arange(len(stops))))
    for name in ("arrive_s", "enter_s", "leave_s"):
        lines[name] = stops[name][opener]
    return lines
