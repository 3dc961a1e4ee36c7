"""Sorts the lots that are left by what keeps each from a demand, and keeps one telling example per reason."""

import math

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inner, kernel
from planning.engine.plan import Reason
from planning.engine.records import Record, Table
from planning.engine.routing.unassigned.finished import FinishedRoutes, work_out_times
from planning.engine.routing.unassigned.idle import (
    IDLE,
    NO_BREAKS,
    Site,
    dock_to_dock_m,
    in_time,
    lifts,
    may_take,
    soonest,
)
from planning.engine.routing.unassigned.queues import find_room
from planning.engine.rules.tolerances import TRIAL_S

# A shortfall is put down to the most promising lots first.
VERDICTS = (Reason.DOCK_QUEUE, Reason.FLEET_BUSY, Reason.STOCK_TOO_LATE, Reason.TOO_FAR, Reason.UNREACHABLE)
QUEUED, BUSY, UNTIMELY, FAR, CUT_OFF = range(len(VERDICTS))

EFFORT = 30_000_000  # positions in routes to try, over all shortfalls
LEAST_REACH = 3  # positions per route and lot, however many shortfalls there are

FINDING = np.dtype(
    [
        ("quantity", np.float64),  # in the lots with this verdict
        ("lot", np.int64),  # the example; the other fields are about it
        ("out_s", np.float64),  # the earliest delivery by an idle fleet
        ("loader", np.int64),  # who makes that delivery, or who would queue; -1: nobody
        ("spare_loader", np.int64),  # one that has room as things stand, or -1
        ("off_loader", np.int64),  # one that would be in time but for its calendar, or -1
        ("queue_location", np.int64),
        ("queue_from_s", np.float64),
        ("queue_s", np.float64),
    ]
)


@inner
def _connected(site: Site, piece: Record, source: int) -> bool:
    if source == piece.place:
        return True
    if dock_to_dock_m(site, source, piece.place) < math.inf:
        for k in range(len(site.loaders)):
            if lifts(site, k, piece) and dock_to_dock_m(site, site.loaders[k].start, source) < math.inf:
                return True
    return False


@inner
def _judge_lot(
    site: Site, table: FinishedRoutes, piece: Record, wanted: float, lot: Record, reach: int, found: Table
) -> None:
    if in_time(site, piece, lot.place, lot.from_s, lot.until_s, IDLE):
        verdict, queue, busy = BUSY, found[QUEUED], found[BUSY]
        if reach:
            queued, k = find_room(site, table, piece, wanted, lot, reach, busy)
            if queued:
                queue.quantity, queue.lot, queue.loader = queue.quantity + lot.quantity, lot.number, k
                queue.queue_location, queue.queue_from_s = busy.queue_location, busy.queue_from_s
                queue.queue_s = busy.queue_s
                return
            busy.spare_loader = max(busy.spare_loader, k)
    elif (lot.from_s > 0 or lot.until_s < math.inf) and in_time(site, piece, lot.place, 0.0, math.inf, IDLE):
        verdict = UNTIMELY
    else:
        verdict = FAR if _connected(site, piece, lot.place) else CUT_OFF
    finding = found[verdict]
    out_s, k = soonest(site, piece, lot.place, lot.from_s, lot.until_s, finding.out_s, -math.inf, IDLE)
    if out_s < finding.out_s or finding.quantity == 0:
        finding.lot, finding.out_s, finding.loader = lot.number, out_s, k
        if verdict != BUSY:
            due_s = piece.due_s + TRIAL_S
            finding.off_loader = soonest(site, piece, lot.place, lot.from_s, lot.until_s, due_s, due_s, NO_BREAKS)[1]
    finding.quantity += lot.quantity


@kernel
def _judge(site: Site, table: FinishedRoutes, demands: Ints, quantities: Floats, effort: int, findings: Table) -> None:
    work_out_times(site, table)
    for row in range(len(demands)):
        piece, found, left = site.pieces[demands[row]], findings[row], effort
        first, end = site.first_lot[piece.pool], site.first_lot[piece.pool + 1]
        reach = max(LEAST_REACH, effort // max(end - first, 1))
        for index in range(first, end):
            in_reach = found[QUEUED].quantity + found[BUSY].quantity
            if found[QUEUED].quantity >= quantities[row] or (left <= 0 and in_reach >= quantities[row]):
                break
            if not may_take(piece, site.lots[index]):
                continue
            _judge_lot(site, table, piece, quantities[row], site.lots[index], reach if left > 0 else 0, found)
            if found[QUEUED].quantity + found[BUSY].quantity > in_reach:
                left -= reach


def judge(site: Site, table: FinishedRoutes, demands: Ints, quantities: Floats) -> Table:
    """The findings [row, verdict] for the `quantities` by which the `demands` are short though there is stock."""
    findings = np.zeros((len(demands), len(VERDICTS)), dtype=FINDING)
    findings["out_s"], findings["spare_loader"], findings["off_loader"] = math.inf, -1, -1
    if len(demands):
        effort = max(EFFORT // (len(demands) * max(len(site.loaders), 1)), 2 * LEAST_REACH)
        _judge(site, table, demands, quantities, effort, findings)
    return findings
