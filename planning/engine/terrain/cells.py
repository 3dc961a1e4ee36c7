"""Cells as a network whose junctions are the corners of obstacles, and whose stops are cells.

Between two cells either every way of the open grid's length is clear, or some shortest way passes a corner. So only
corners need links, and only to the corners in direct reach. Such a network is known as a subgoal graph.
"""

import numpy as np
from numba import int64

from planning.engine.columns import Flags, Floats, Ints, Texts
from planning.engine.jit import inner, kernel
from planning.engine.terrain.grid import free_cells, nearest_free
from planning.engine.terrain.network import Links, Network, distinct, joined
from planning.engine.terrain.ways import DIAGONAL, PLACE, STOP, Records, clear_moves

FREE, BLOCKED = -1, -2  # any other cell holds the number of its corner


class CellNetwork(Network):
    two_way = True

    def __init__(self, outlines: Texts, spots: Floats, cell_m: float) -> None:
        self.cell_m = float(cell_m)
        free, self._origin = free_cells(outlines, spots, cell_m)
        joins = nearest_free(free, spots / cell_m - self._origin, cell_m)
        rows, stop = distinct(*joins.T)
        self.places = np.zeros(len(spots), PLACE)
        self.places["x"], self.places["y"] = spots.T
        self.places["link_m"] = np.hypot(*(self._centres(joins) - spots).T)
        self.places["chain"] = self.places["stop"] = stop

        corners = _corners(free)
        self.junction_count = len(corners)
        grid = np.where(free, np.int32(FREE), np.int32(BLOCKED))
        grid[corners[:, 0], corners[:, 1]] = np.arange(len(corners))
        cells = np.ascontiguousarray(np.concatenate([corners, joins[rows]]))
        self._stop_cells, self.nodes = joins[rows], self._centres(cells)
        records = np.zeros(len(cells), STOP)
        records["column"], records["row"] = cells.T
        tail, head = _reach(grid, records, len(corners))
        self.stops = records[len(corners) :].copy()

        bends = _bends(cells[tail], cells[head])
        self.points = self._centres(np.stack([cells[tail], bends, cells[head]], axis=1).reshape(-1, 2))
        sides = np.abs(cells[head] - cells[tail])
        metres = cell_m * (sides.min(axis=1) * DIAGONAL + np.abs(sides[:, 0] - sides[:, 1]))
        first_point = 3 * np.arange(len(tail))
        links = Links(tail, head, metres, first_point, first_point + 2)
        self.links = joined(links, links.where(tail >= len(corners)).reversed())

    def direct(self, a: Ints, b: Ints) -> tuple[Floats, Ints, Floats]:
        moves = np.empty(len(a))
        _measure_direct(self.stops, a, b, moves)
        bends = self._centres(_bends(self._stop_cells[a], self._stop_cells[b]))
        return moves * self.cell_m, np.ones(len(a), np.int64), bends

    def _centres(self, cells: Ints) -> Floats:
        return (cells + self._origin).astype(np.float64) * self.cell_m


def _corners(free: Flags) -> Ints:
    """Free cells that touch a blocked one diagonally, while both cells between them are free."""
    found = np.zeros_like(free)
    for step_x in (-1, 1):
        beside = np.roll(free, step_x, axis=0)
        for step_y in (-1, 1):
            found |= free & beside & np.roll(free, step_y, axis=1) & ~np.roll(beside, step_y, axis=1)
    return np.argwhere(found)


def _bends(starts: Ints, goals: Ints) -> Ints:
    """Where a way that sets out diagonally turns straight."""
    return starts + np.sign(goals - starts) * np.abs(goals - starts).min(axis=1, keepdims=True)


def _reach(grid: Ints, cells: Records, corner_count: int) -> tuple[Ints, Ints]:
    """Every pair of a cell and a corner in its direct reach. Fills in the cells' `clear` moves."""
    room = np.zeros((4, *grid.shape), np.int32)
    _measure_room(grid, room)
    counts = np.empty(len(cells), np.int64)
    _scan(grid, room, cells, corner_count, counts, np.empty(0, np.int64))
    reached = np.empty(counts.sum(), np.int64)
    _scan(grid, room, cells, corner_count, counts, reached)
    return np.repeat(np.arange(len(cells)), counts), reached


@inner
def _side(step_x: int, step_y: int) -> int:
    return (step_x + 1) // 2 if step_x else 2 + (step_y + 1) // 2


@kernel
def _measure_room(grid: Ints, room: Ints) -> None:
    """For each side of each cell, the straight moves that can be made before a corner or a blocked cell."""
    width, height = grid.shape
    for step in range(-1, 2, 2):
        along_x, along_y = _side(step, int64(0)), _side(int64(0), step)
        for i in range(1, width - 1):
            for j in range(1, height - 1):
                x, y = (i, j) if step < 0 else (width - 1 - i, height - 1 - j)
                if grid[x + step, y] == FREE:
                    room[along_x, x, y] = room[along_x, x + step, y] + 1
                if grid[x, y + step] == FREE:
                    room[along_y, x, y] = room[along_y, x, y + step] + 1


@inner
def _note(reached: Ints, count: int, cell: int) -> int:
    if cell >= 0 and count < len(reached):
        reached[count] = cell
    return count + (cell >= 0)


@kernel
def _scan(grid: Ints, room: Ints, cells: Records, corner_count: int, counts: Ints, reached: Ints) -> None:
    """Count the corners in direct reach of each cell, and list as many as fit in `reached`."""
    count = int64(0)
    for number in range(len(cells)):
        cell, before = cells[number], count
        x, y = int64(cell.column), int64(cell.row)
        if number >= corner_count and grid[x, y] >= 0:
            counts[number], count = 1, _note(reached, count, grid[x, y])
            continue
        for step_x in range(-1, 2):
            for step_y in range(-1, 2):
                if step_x and step_y:
                    moves, count = _scan_quarter(grid, room, x, y, step_x, step_y, reached, count)
                    cell.clear[1 + step_x, 1 + step_y] = moves
                elif step_x or step_y:
                    moves = room[_side(step_x, step_y), x, y]
                    cell.clear[1 + step_x, 1 + step_y] = moves
                    count = _note(reached, count, grid[x + (moves + 1) * step_x, y + (moves + 1) * step_y])
        counts[number] = count - before


@inner
def _scan_quarter(
    grid: Ints, room: Ints, x: int, y: int, step_x: int, step_y: int, reached: Ints, count: int
) -> tuple[int, int]:
    """Walk a diagonal and look along both axes, never farther than from the cell before; return moves and count."""
    along_x, along_y = _side(step_x, int64(0)), _side(int64(0), step_y)
    sight_x, sight_y, moves = room[along_x, x, y], room[along_y, x, y], 0
    while grid[x + step_x, y] != BLOCKED and grid[x, y + step_y] != BLOCKED:
        x, y = x + step_x, y + step_y
        if grid[x, y] != FREE:
            return moves, _note(reached, count, grid[x, y])
        moves += 1
        if room[along_x, x, y] < sight_x:
            sight_x = room[along_x, x, y]
            count = _note(reached, count, grid[x + (sight_x + 1) * step_x, y])
        if room[along_y, x, y] < sight_y:
            sight_y = room[along_y, x, y]
            count = _note(reached, count, grid[x, y + (sight_y + 1) * step_y])
    return moves, count


@kernel
def _measure_direct(stops: Records, a: Ints, b: Ints, moves: Floats) -> None:
    for leg in range(len(a)):
        moves[leg] = clear_moves(stops[a[leg]], stops[b[leg]])
