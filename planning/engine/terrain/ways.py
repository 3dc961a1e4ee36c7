"""Distances for kernels: `distance(ways, a, b)`, with one type of `Ways` for every terrain."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inline, inner, kernel

Records = NDArray[Any]

TIE_M = 1e-6  # lengths that differ by less are equal
DIAGONAL = math.sqrt(2)

# A place hangs by a straight link on a stop, which is a point of a chain of roads or the centre of a cell.
# The record fills one cache line.
PLACE = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("link_m", "f8"),
        ("tail_m", "f8"),  # from the chain's tail to the stop
        ("head_m", "f8"),  # from the stop to the chain's head
        ("against_m", "f8"),  # the price of driving from head to tail: 0, or inf on a one-way chain
        ("tail", "i4"),  # the chain's ends, as rows of the table
        ("head", "i4"),
        ("chain", "i4"),
        ("stop", "i4"),
    ],
    align=True,
)
STOP = np.dtype(
    [
        ("out_first", "u4"),  # where its two labels lie
        ("out_end", "u4"),
        ("in_first", "u4"),
        ("in_end", "u4"),
        ("column", "i4"),
        ("row", "i4"),
        ("clear", "i4", (3, 3)),  # free moves from its cell, by [1 + step in x, 1 + step in y]
    ],
    align=True,
)
LABEL = np.dtype([("hub", "u4"), ("metres", "f8")])
ENTRIES_PER_LINE = np.uint64(64 // LABEL.itemsize)
CACHED = np.dtype([("pair", "i8"), ("metres", "f8")], align=True)
# A span of time in which the same roads are closed. Adding `copy` to a place finds it on the roads without these, and
# adding `last_copy` on the roads without any that are ever closed.
CLOSED = np.dtype([("from_s", "f8"), ("until_s", "f8"), ("copy", "i8"), ("last_copy", "i8")], align=True)


class Ways(NamedTuple):
    """With a table, distances come from it; else from the labels of the stops; with neither, ground is open."""

    places: Records
    table: Floats = np.zeros((0, 0))
    stops: Records = np.zeros(0, STOP)
    labels: Records = np.zeros(0, LABEL)
    cache: Records = np.zeros(0, CACHED)  # its length is a power of two; one thread writes to it
    hub_m: Floats = np.zeros(0)  # that thread's room to spread a label by hub; all inf between calls
    cell_m: float = 0.0  # 0 on roads
    closed: Records = np.zeros(0, CLOSED)  # by time


@inline
def distance(ways: Ways, a: int, b: int) -> float:
    """Metres from place `a` to place `b`, or inf."""
    start, goal = ways.places[np.uint64(a)], ways.places[np.uint64(b)]
    if len(ways.table):
        # Unsigned indices spare the check for counting from the end.
        tail, head = np.uint32(start.tail), np.uint32(start.head)
        goal_tail, goal_head = np.uint32(goal.tail), np.uint32(goal.head)
        back_m = start.tail_m + start.against_m
        to_tail = min(start.head_m + ways.table[head, goal_tail], back_m + ways.table[tail, goal_tail])
        to_head = min(start.head_m + ways.table[head, goal_head], back_m + ways.table[tail, goal_head])
        metres = min(to_tail + goal.tail_m, to_head + (goal.head_m + goal.against_m))
    elif len(ways.stops):
        metres = _between_stops(ways.stops, ways.labels, ways.cache, ways.hub_m, ways.cell_m, start.stop, goal.stop)
    else:
        return math.sqrt((goal.x - start.x) ** 2 + (goal.y - start.y) ** 2)
    if start.chain == goal.chain:
        if start.x == goal.x and start.y == goal.y:
            return 0.0
        ahead_m = goal.tail_m - start.tail_m
        metres = min(metres, abs(ahead_m) if ahead_m >= -TIE_M else start.against_m - ahead_m)
    return metres + (start.link_m + goal.link_m)


@inner
def _between_stops(
    stops: Records, labels: Records, cache: Records, hub_m: Floats, cell_m: float, a: int, b: int
) -> float:
    if cell_m > 0:
        moves = clear_moves(stops[a], stops[b])
        if moves < np.inf:
            return moves * cell_m
    pair = a * len(stops) + b + 1
    slot = cache[(pair * 0x2545F4914F6CDD1D >> 32) & (len(cache) - 1)]
    if slot.pair != pair:
        slot.pair = pair
        slot.metres = _through_hubs(labels, hub_m, stops[a], stops[b])
    return slot.metres


@inline
def clear_moves(start: Any, goal: Any) -> float:
    """The length in cells of the way that runs diagonally and then straight, or inf if that way is not clear."""
    across, up = goal.column - start.column, goal.row - start.row
    step_x, step_y = (across > 0) - (across < 0), (up > 0) - (up < 0)
    diagonal, straight = min(abs(across), abs(up)), abs(abs(across) - abs(up))
    room = goal.clear[1 - step_x, 1] if abs(across) > abs(up) else goal.clear[1, 1 - step_y]
    if diagonal <= start.clear[1 + step_x, 1 + step_y] and straight <= room:
        return diagonal * DIAGONAL + straight
    return np.inf


@inline
def _through_hubs(labels: Records, hub_m: Floats, start: Any, goal: Any) -> float:
    """Three passes whose steps are independent beat one merge, in which each step waits for the last."""
    # Labels are mostly in main memory. Reading one entry per cache line first lets their fetches overlap;
    # the sum stays inf, and only keeps the compiler from dropping the reads.
    best = np.inf
    for index in range(np.uint64(start.out_first), np.uint64(start.out_end), ENTRIES_PER_LINE):
        best += labels[index].hub
    for index in range(np.uint64(goal.in_first), np.uint64(goal.in_end), ENTRIES_PER_LINE):
        best += labels[index].hub
    for index in range(np.uint64(start.out_first), np.uint64(start.out_end)):
        hub_m[labels[index].hub] = labels[index].metres
    for index in range(np.uint64(goal.in_first), np.uint64(goal.in_end)):
        best = min(best, hub_m[labels[index].hub] + labels[index].metres)
    for index in range(np.uint64(start.out_first), np.uint64(start.out_end)):
        hub_m[labels[index].hub] = np.inf
    return best


@kernel
def measure(ways: Ways, a: Ints, b: Ints, metres: Floats) -> None:
    for leg in range(len(a)):
        metres[leg] = distance(ways, a[leg], b[leg])
