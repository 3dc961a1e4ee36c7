"""The paper's cells and its binary tree over them, used for both sources and loaders."""

from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field

import numpy as np

from planning.engine.columns import Floats

Cell = tuple[int, int]
LOW_SIDE, HIGH_SIDE = (1, 2), (4, 8)  # a bit for each side of a square, by axis


def cells_of(x: Floats, y: Floats, cell_m: float) -> list[Cell]:
    """The cell of each point, counted from the south-west corner of them all."""
    columns, rows = (np.floor((values - values.min(initial=np.inf)) / cell_m).tolist() for values in (x, y))
    return [(int(column), int(row)) for column, row in zip(columns, rows, strict=True)]


@dataclass(slots=True, eq=False)
class Node:
    """A rectangle and all that lies in it. A leaf has at most one cell; any other node has two halves."""

    items: set[int] = field(default_factory=set)
    cell: Cell = (0, 0)  # of a leaf's items
    axis: int = 0
    median: int = 0  # coordinates below it belong to the first half
    halves: list["Node"] = field(default_factory=list)


class CellTree:
    """Halves a rectangle of `size` cells, along x and y in turn, until each occupied cell has a leaf of its own."""

    def __init__(self, size: Cell) -> None:
        self.size = size
        self.root = Node()
        self.cells: dict[int, Cell] = {}

    def insert(self, item: int, cell: Cell) -> None:
        if not (0 <= cell[0] < self.size[0] and 0 <= cell[1] < self.size[1]):
            raise ValueError(f"cell {cell} lies outside a tree of {self.size} cells")
        self.cells[item] = cell
        node, low, high, axis = self.root, [0, 0], list(self.size), 0
        while node.halves or (node.items and node.cell != cell):
            if not node.halves:
                node.axis, node.median, node.halves = axis, (low[axis] + high[axis]) // 2, [Node(), Node()]
                node.halves[node.cell[axis] >= node.median] = Node(set(node.items), node.cell)
            node.items.add(item)
            upper = cell[node.axis] >= node.median
            (low if upper else high)[node.axis] = node.median
            node, axis = node.halves[upper], 1 - node.axis
        node.cell = cell
        node.items.add(item)

    def delete(self, item: int) -> None:
        """Take an item out. When its cell is left empty, the other half takes the place of their parent."""
        cell, path = self.cells.pop(item), [self.root]
        while path[-1].halves:
            path.append(path[-1].halves[cell[path[-1].axis] >= path[-1].median])
        for node in path:
            node.items.remove(item)
        if path.pop().items:
            return
        while path and not all(half.items for half in path[-1].halves):
            parent = path.pop()
            other = parent.halves[not parent.halves[0].items]
            parent.cell, parent.axis, parent.median, parent.halves = other.cell, other.axis, other.median, other.halves

    def move(self, item: int, cell: Cell) -> None:
        if self.cells[item] != cell:
            self.delete(item)
            self.insert(item, cell)

    def search(self, centre: Cell, radius: int, among: AbstractSet[int] | None = None) -> list[int]:
        """The items within the square of `radius` cells around `centre`, in order; only those `among`, if given."""
        low, high = (centre[0] - radius, centre[1] - radius), (centre[0] + radius, centre[1] + radius)
        found: list[int] = []
        # With each node go the square's sides that may still cut it. A node that none cuts is taken whole.
        sides = sum(LOW_SIDE[a] * (low[a] > 0) + HIGH_SIDE[a] * (high[a] < self.size[a] - 1) for a in (0, 1))
        pending = [(self.root, sides)]
        while pending:
            node, sides = pending.pop()
            if among is not None and node.items.isdisjoint(among):
                continue
            if sides and node.halves:
                axis, median = node.axis, node.median
                if low[axis] < median <= high[axis]:
                    pending += (node.halves[0], sides & ~HIGH_SIDE[axis]), (node.halves[1], sides & ~LOW_SIDE[axis])
                else:
                    pending.append((node.halves[low[axis] >= median], sides))
            elif not sides or (low[0] <= node.cell[0] <= high[0] and low[1] <= node.cell[1] <= high[1]):
                found += node.items if among is None else node.items & among
        return sorted(found)

    def full_radius(self, centre: Cell) -> int:
        """The radius from which the square around `centre` holds the whole rectangle."""
        return max(*centre, self.size[0] - 1 - centre[0], self.size[1] - 1 - centre[1])


def tree_of(cells: list[Cell], items: list[int], size: Cell) -> CellTree:
    tree = CellTree(size)
    for item, cell in zip(items, cells, strict=True):
        tree.insert(item, cell)
    return tree
