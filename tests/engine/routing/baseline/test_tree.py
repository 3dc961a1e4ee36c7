import random

import numpy as np
import pytest

from planning.engine.routing.baseline.tree import CellTree, cells_of, tree_of


def nodes(node):
    return [node] + [below for half in node.halves for below in nodes(half)]


def test_cells_count_from_the_south_west_corner():
    assert cells_of(np.array([-15.0, -5.1, -5.0, 20.0]), np.array([7.0, 16.9, 17.0, 7.0]), 10) == [
        (0, 0),
        (0, 0),
        (1, 1),
        (3, 0),
    ]


def test_rectangles_are_halved_along_x_and_y_in_turn():
    root = tree_of([(1, 1), (6, 1), (6, 5), (4, 6)], [0, 1, 2, 3], (8, 8)).root
    west, east = root.halves
    north_east = east.halves[1]
    assert [(node.axis, node.median) for node in (root, east, north_east)] == [(0, 4), (1, 4), (0, 6)]
    assert (west.items, west.halves) == ({0}, [])
    assert [half.items for half in north_east.halves] == [{3}, {2}]


def test_the_other_half_takes_the_place_of_an_emptied_parent():
    tree = tree_of([(0, 0), (1, 0), (7, 7)], [0, 1, 2], (8, 8))
    tree.delete(1)
    assert len(nodes(tree.root)) == 3
    tree.delete(2)
    assert (tree.root.items, tree.root.cell, tree.root.halves) == ({0}, (0, 0), [])


def test_a_cell_outside_the_rectangle_is_refused():
    with pytest.raises(ValueError, match=r"\(4, 0\) lies outside"):
        CellTree((4, 4)).insert(0, (4, 0))


@pytest.mark.parametrize("seed", range(20))
def test_search_agrees_with_brute_force_while_items_come_move_and_go(seed):
    rng = random.Random(seed)
    size = rng.choice((1, 2, 7, 300)), rng.choice((1, 5, 64))
    tree, cells = CellTree(size), {}
    for _ in range(300):
        item, cell = rng.randrange(40), (rng.randrange(size[0]), rng.randrange(size[1]))
        if item not in cells:
            tree.insert(item, cells.setdefault(item, cell))
        elif rng.random() < 0.6:
            cells[item] = cell
            tree.move(item, cell)
        else:
            del cells[item]
            tree.delete(item)
        x, y, radius = rng.randrange(size[0]), rng.randrange(size[1]), rng.choice((0, 1, 3, 20, 100))
        inside = sorted(item for item, (a, b) in cells.items() if max(abs(a - x), abs(b - y)) <= radius)
        among = set(rng.sample(range(40), 8))
        assert tree.search((x, y), radius) == inside
        assert tree.search((x, y), radius, among) == sorted(among.intersection(inside))
        assert tree.search((x, y), tree.full_radius((x, y))) == sorted(cells)
    assert sum(bool(node.items) and not node.halves for node in nodes(tree.root)) == len(set(cells.values()))
