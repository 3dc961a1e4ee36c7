"""Distances for kernels: `distance(ways, a, b)`, with one type of `Ways` for every terrain."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.engine.jit import inline, inner, kernel
from planning.engine.scenario import Floats, Ints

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
        ("out_first", "i8"),  # where its two labels begin
        ("in_first", "i8"),
        ("column", "i4"),
        ("row", "i4"),
        ("clear", "i4", (3, 3)),  # free moves from its cell, by [1 + step in x, 1 + step in y]
    ],
    align=True,
)
# A label lists hubs in rising order and ends with LAST_HUB.
LABEL = np.dtype([("hub", "i4"), ("metres", "f8")])
LAST_HUB = np.iinfo(np.int32).max
MISMATCH_M = 1e200  # added where two hubs differ, in place of a branch
CACHED = np.dtype([("pair", "i8"), ("metres", "f8")], align=True)


class Ways(NamedTuple):
    """With a table, distances come from it; else from the labels of the stops; with neither, ground is open."""

    places: Records
    table: Floats = np.zeros((0, 0))
    stops: Records = np.zeros(0, STOP)
    labels: Records = np.zeros(0, LABEL)
    cache: Records = np.zeros(0, CACHED)  # its length is a power of two; one thread writes to it
    cell_m: float = 0.0  # 0 on roads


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
        metres = _between_stops(ways.stops, ways.labels, ways.cache, ways.cell_m, start.stop, goal.stop)
    else:
        return math.sqrt((goal.x - start.x) ** 2 + (goal.y - start.y) ** 2)
    if start.chain == goal.chain:
        if start.x == goal.x and start.y == goal.y:
            return 0.0
        ahead_m = goal.tail_m - start.tail_m
        metres = min(metres, abs(ahead_m) if ahead_m >= -TIE_M else start.against_m - ahead_m)
    return metres + (start.link_m + goal.link_m)


@inner
def _between_stops(stops: Records, labels: Records, cache: Records, cell_m: float, a: int, b: int) -> float:
    if cell_m > 0:
        moves = clear_moves(stops[a], stops[b])
        if moves < np.inf:
            return moves * cell_m
    pair = a * len(stops) + b + 1
    slot = cache[(pair * 0x2545F4914F6CDD1D >> 32) & (len(cache) - 1)]
    if slot.pair != pair:
        slot.pair = pair
        slot.metres = _through_hubs(labels, stops[a].out_first, stops[b].in_first)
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
def _through_hubs(labels: Records, out_first: int, in_first: int) -> float:
    """Merge two labels. The loop has no branch that depends on which of them is ahead."""
    i, j, best = np.uint64(out_first), np.uint64(in_first), np.inf
    while True:
        out, into = labels[i], labels[j]
        if max(out.hub, into.hub) == LAST_HUB:
            return best if best < MISMATCH_M else np.inf
        best = min(best, out.metres + into.metres + abs(out.hub - into.hub) * MISMATCH_M)
        i += np.uint64(out.hub <= into.hub)
        j += np.uint64(into.hub <= out.hub)


@kernel
def measure(ways: Ways, a: Ints, b: Ints, metres: Floats) -> None:
    for leg in range(len(a)):
        metres[leg] = distance(ways, a[leg], b[leg])
