"""The timetables of all work centres, in which the first gap that holds a job is found in logarithmic time.

Each job has a slot, which also describes the gap before it. The slots of a site form a treap in order of time, where
each knows the widest gap below it. Its root is one more slot, that starts at infinity. The last row is the empty tree.
"""

import math

import numpy as np

from planning.engine.jit import inline, inner
from planning.engine.production.scheduling.records import record, span, wide
from planning.engine.records import NONE, Record, Table
from planning.engine.rules.calendars import period_at

FIT_S = 1e-6  # a job may overrun its gap by so much
LEAST_S = 1e-3  # even a job that takes no time needs such a gap, or its place in the order would be in doubt
# from_s: when the gap begins. room_s: the working time in it. before, after: its neighbours in time.
SLOT = record("start_s end_s from_s room_s widest_s", "left right parent before after station site")


def empty_timetable(jobs: int, sites: int) -> Table:
    slots = np.zeros(jobs + sites + 1, SLOT)
    slots["left"] = slots["right"] = slots["parent"] = slots["before"] = NONE
    slots["start_s"] = slots["end_s"] = slots["room_s"] = np.inf
    slots["widest_s"][NONE] = -1.0
    return slots


@inline
def root_of(slots: Table, site: int) -> int:
    return len(slots) - 2 - site


@inner
def first_gap(
    slots: Table, periods: Table, site: Record, root: int, ready_s: float, work_s: float
) -> tuple[int, float, float]:
    """The slot before which the work can be done soonest, with its start and end."""
    start_s, end_s = span(periods, site, ready_s, work_s)
    if slots[root].from_s <= ready_s:
        return root, start_s, end_s
    need_s, node, later = max(work_s - FIT_S, LEAST_S), wide(slots[root].left), root
    while slots[node].widest_s >= need_s:
        slot = slots[node]
        if slot.from_s > ready_s:
            if slot.room_s >= need_s or slots[slot.right].widest_s >= need_s:
                later = node
            node = slot.left
        elif max(end_s - FIT_S, start_s + LEAST_S) <= slot.start_s:
            return node, start_s, end_s
        else:
            node = slot.right
    if slots[later].room_s < need_s:
        later = slots[later].right
        while slots[slots[later].left].widest_s >= need_s or slots[later].room_s < need_s:
            slot = slots[later]
            later = slot.left if slots[slot.left].widest_s >= need_s else slot.right
    start_s, end_s = span(periods, site, slots[later].from_s, work_s)
    return later, start_s, end_s


@inner
def book(slots: Table, periods: Table, site: Record, job: int, gap: int) -> None:
    """Put the job, whose times are set, into the gap before the slot `gap`."""
    slot, following = slots[job], slots[gap]
    slot.left = slot.right = NONE
    slot.before, slot.after = following.before, gap
    slots[slot.before].after = following.before = job
    if following.left == NONE:
        slot.parent, following.left = gap, job
    else:
        slot.parent, slots[slot.before].right = slot.before, job
    _open_gap(periods, site, slot, following.from_s)
    _open_gap(periods, site, following, slot.end_s)
    while slots[slot.parent].parent != NONE and _rank(job) > _rank(slot.parent):
        _rotate_up(slots, job)
    _refresh(slots, job)


@inner
def lift(slots: Table, periods: Table, site: Record, job: int) -> None:
    """Take the job out of its timetable. Its slot keeps its times, and `after`."""
    slot = slots[job]
    slots[slot.before].after, slots[slot.after].before = slot.after, slot.before
    while slot.left != NONE and slot.right != NONE:
        _rotate_up(slots, slot.left if _rank(slot.left) > _rank(slot.right) else slot.right)
    _replace(slots, job, max(slot.left, slot.right))
    _refresh(slots, slot.parent)
    _open_gap(periods, site, slots[slot.after], slot.from_s)
    _refresh(slots, slot.after)


@inner
def _open_gap(periods: Table, site: Record, slot: Record, from_s: float) -> None:
    slot.from_s, slot.room_s = from_s, slot.start_s - from_s
    if site.first_period and slot.start_s < math.inf and slot.room_s > 0:
        calendar = periods[site.first_period : site.end_period]
        slot.room_s = _worked_s(calendar, slot.start_s) - _worked_s(calendar, from_s)


@inner
def _worked_s(periods: Table, by_s: float) -> float:
    if not len(periods):
        return 0.0
    period = periods[min(period_at(periods, by_s), len(periods) - 1)]
    return period.worked_s + max(min(by_s, period.end_s) - period.begin_s, 0.0)


@inline
def _rank(node: int) -> int:
    mixed = node * 0x2545F4914F6CDD1D
    return (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D


@inner
def _replace(slots: Table, node: int, heir: int) -> None:
    parent = slots[slots[node].parent]
    if parent.left == node:
        parent.left = heir
    else:
        parent.right = heir
    if heir != NONE:
        slots[heir].parent = slots[node].parent


@inner
def _rotate_up(slots: Table, node: int) -> None:
    slot, above = slots[node], slots[node].parent
    parent = slots[above]
    _replace(slots, above, node)
    if parent.left == node:
        moved = parent.left = slot.right
        slot.right = above
    else:
        moved = parent.right = slot.left
        slot.left = above
    if moved != NONE:
        slots[moved].parent = above
    parent.parent = node
    parent.widest_s = max(parent.room_s, slots[parent.left].widest_s, slots[parent.right].widest_s)


@inner
def _refresh(slots: Table, node: int) -> None:
    while node != NONE:
        slot = slots[node]
        slot.widest_s = max(slot.room_s, slots[slot.left].widest_s, slots[slot.right].widest_s)
        node = slot.parent
