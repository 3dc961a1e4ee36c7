"""Which junctions become hubs next: greedily, those that most ways of a sample pass."""

from typing import Any

import numpy as np
from numba import int64

from planning.engine.columns import Ints
from planning.engine.jit import inline, inner, kernel
from planning.engine.terrain.heap import ENTRY, pop, push
from planning.engine.terrain.ways import Records

# A node in one tree of shortest ways. Parents stand before their children, and -1 is no twig.
TWIG = np.dtype(
    [
        ("node", "i4"),
        ("parent", "i4"),
        ("tree_size", "i4"),
        ("ways", "i4"),  # from the tree's root through this twig, and not yet covered
        ("child", "i4"),
        ("sibling", "i4"),
        ("namesake", "i4"),  # the same node in another tree
    ],
    align=True,
)
# Every way of a tree passes its root, which is no merit of the root. So a twig counts for at most this part.
MOST_OF_TREE = 8


def busiest_junctions(forest: Records, junction_count: int, share: float) -> Ints:
    """Junctions, the busiest first, that together cover `share` of the forest's ways."""
    forest["ways"], forest["child"] = 1, -1
    first_twig, chosen = np.full(junction_count, -1), np.empty(junction_count, np.int64)
    scores, heap = np.zeros(junction_count, np.int64), np.empty(junction_count + 2, ENTRY)
    count = _choose(forest, share * len(forest), first_twig, scores, heap, np.empty(len(forest), np.int64), chosen)
    return chosen[:count]


@inline
def _worth(twig: Any) -> int:
    return min(twig.ways, twig.tree_size // MOST_OF_TREE + 1)


@kernel
def _choose(
    forest: Records, wanted: float, first_twig: Ints, scores: Ints, heap: Records, stack: Ints, chosen: Ints
) -> int:
    for index in range(len(forest) - 1, -1, -1):
        twig = forest[index]
        if twig.parent >= 0:
            parent = forest[twig.parent]
            parent.ways += twig.ways
            twig.sibling, parent.child = parent.child, index
        if twig.node < len(scores):
            scores[twig.node] += _worth(twig)
            twig.namesake, first_twig[twig.node] = first_twig[twig.node], index
    size = int64(0)
    for node in range(len(scores)):
        size = push(heap, size, -np.float64(scores[node]), node)

    count, covered = 0, 0
    while size and covered < wanted:
        key, node, size = pop(heap, size)
        if -key > scores[node]:
            size = push(heap, size, -np.float64(scores[node]), node)
        elif scores[node]:
            chosen[count], index = node, first_twig[node]
            count += 1
            while index >= 0:
                covered += _cover(forest, scores, stack, index)
                index = forest[index].namesake
    return count


@inner
def _cover(forest: Records, scores: Ints, stack: Ints, index: int) -> int:
    """Strike out the ways through a twig, and return how many there were."""
    ways, above = forest[index].ways, forest[index].parent
    if not ways:
        return 0
    while above >= 0:
        _set_ways(forest[above], scores, forest[above].ways - ways)
        above = forest[above].parent
    stack[0], depth = index, 1
    while depth:
        depth -= 1
        twig = forest[stack[depth]]
        _set_ways(twig, scores, int64(0))
        child = twig.child
        while child >= 0:
            if forest[child].ways:
                stack[depth] = child
                depth += 1
            child = forest[child].sibling
    return ways


@inline
def _set_ways(twig: Any, scores: Ints, ways: int) -> None:
    before = _worth(twig)
    twig.ways = ways
    if twig.node < len(scores):
        scores[twig.node] += _worth(twig) - before
