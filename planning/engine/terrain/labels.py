"""Ways that find distances from hub labels, which pruned searches build.

A label lists hubs with their distances, so that any shortest way through a junction passes a hub of both its start's
out-label and its goal's in-label. Junctions become hubs one by one. A search from each adds it to the labels of the
nodes that it reaches, and stops wherever earlier hubs already give the distance.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inner, kernel
from planning.engine.terrain.heap import ENTRY, pop, push
from planning.engine.terrain.hubs import TWIG, busiest_junctions
from planning.engine.terrain.network import Graph, Network
from planning.engine.terrain.ways import CACHED, LABEL, Records, Ways

SAME_M = 1e-9  # grids are full of ties that only rounding breaks; seeing through it keeps labels short
SAMPLE_TREES = 16  # a round's sample has room for so many whole trees, and for more as they get smaller
MAX_SAMPLE = 2_000_000
COVER_SHARE = 0.6  # of a sample's ways; what is left after that is too thin to judge by

SPAN = np.dtype([("first", "i8"), ("count", "i4"), ("room", "i4")], align=True)  # a label's part of the pool
VISIT = np.dtype([("metres", "f8"), ("search", "i8"), ("parent", "i4"), ("rank", "i4")], align=True)


class Side(NamedTuple):
    """Searches along the links, which fill in-labels, or against them, which fill out-labels."""

    graph: Graph
    spans: Records


class Scratch(NamedTuple):
    visits: Records
    heap: Records
    kept: Ints  # the nodes that the search did not prune, parents first
    root_m: Floats  # the root's label, by hub
    searches: Ints  # one number: how many there have been


def hub_labels(network: Network) -> Ways:
    links, junctions, nodes = network.links, network.junction_count, len(network.nodes)
    along = against = Side(links.graph(nodes, links.tail < junctions), np.zeros(nodes, SPAN))
    if not network.two_way:
        against = Side(links.reversed().graph(nodes, links.head < junctions), np.zeros(nodes, SPAN))
    pool = _label_all(along, against, junctions)

    spans = np.concatenate([side.spans[junctions:] for side in ([along] if along is against else [along, against])])
    ends = np.cumsum(spans["count"], dtype=np.int64)
    firsts = ends - spans["count"]
    labels = np.empty(ends[-1], LABEL)
    _pack(pool, spans, firsts, labels)
    stops, count = network.stops.copy(), len(network.stops)
    stops["in_first"], stops["in_end"] = firsts[:count], ends[:count]
    stops["out_first"], stops["out_end"] = firsts[-count:], ends[-count:]
    cache, hub_m = np.zeros(1, CACHED), np.full(junctions, np.inf)
    return Ways(network.places, stops=stops, labels=labels, cache=cache, hub_m=hub_m, cell_m=network.cell_m)


def _label_all(along: Side, against: Side, junctions: int) -> Records:
    """In rounds: sample the ways that no hub covers yet, and make hubs of the junctions that most of them pass."""
    nodes = len(along.spans)
    heap = np.empty(max(len(along.graph.arcs), len(against.graph.arcs)) + 2, ENTRY)
    kept, searches = np.empty(nodes, np.int64), np.zeros(1, np.int64)
    scratch = Scratch(np.zeros(nodes, VISIT), heap, kept, np.full(junctions, np.inf), searches)
    forest = np.empty(min((SAMPLE_TREES + 1) * nodes, MAX_SAMPLE + nodes), TWIG)
    pool, used = np.empty(64 * nodes, LABEL), 0
    waiting, chance = np.arange(junctions), np.random.default_rng(0)
    while len(waiting):
        trees, twigs = _sample(along, against, pool, scratch, chance.permutation(waiting), forest)
        is_whole = trees == len(waiting)
        roots = busiest_junctions(forest[:twigs], junctions, 1.0 if is_whole else COVER_SHARE)
        if is_whole:
            roots = np.concatenate([roots, np.setdiff1d(waiting, roots)])
        pool, used = _add_hubs(along, against, along is against, pool, used, scratch, roots, junctions - len(waiting))
        waiting = np.setdiff1d(waiting, roots)
    return pool


@kernel
def _sample(
    along: Side, against: Side, pool: Records, scratch: Scratch, roots: Ints, forest: Records
) -> tuple[int, int]:
    """Fill `forest` with the trees of pruned searches; return the numbers of trees and of twigs."""
    trees, twigs = 0, 0
    while trees < len(roots) and twigs + len(scratch.kept) <= len(forest):
        count = _search(along, against, pool, scratch, roots[trees])
        for rank in range(count):
            node, twig = scratch.kept[rank], forest[twigs + rank]
            twig.node, twig.tree_size = node, count
            twig.parent = twigs + scratch.visits[scratch.visits[node].parent].rank if rank else -1
        trees, twigs = trees + 1, twigs + count
    return trees, twigs


@kernel
def _add_hubs(
    along: Side, against: Side, two_way: bool, pool: Records, used: int, scratch: Scratch, roots: Ints, first_hub: int
) -> tuple[Records, int]:
    for number in range(len(roots)):
        for turn in range(1 if two_way else 2):
            side, other = (against, along) if turn else (along, against)
            count = _search(side, other, pool, scratch, roots[number])
            needed = used
            for rank in range(count):
                span = side.spans[scratch.kept[rank]]
                needed += _grown(span.room) if span.count == span.room else 0
            if needed > len(pool):
                larger = np.empty(4 * needed, LABEL)  # its pages cost nothing until they are written
                for index in range(used):
                    larger[index] = pool[index]
                pool = larger
            used = _extend_labels(side.spans, pool, used, scratch, count, first_hub + number)
    return pool, used


@inner
def _grown(room: int) -> int:
    return max(16, 2 * room)


@inner
def _search(side: Side, other: Side, pool: Records, scratch: Scratch, root: int) -> int:
    """Dijkstra's search, pruned by the labels so far. Returns how many nodes it kept."""
    visits, graph, root_label = scratch.visits, side.graph, other.spans[root]
    scratch.searches[0] += 1
    search = scratch.searches[0]
    for index in range(root_label.first, root_label.first + root_label.count):
        scratch.root_m[pool[index].hub] = pool[index].metres
    visits[root].metres, visits[root].search = 0.0, search
    size, count = push(scratch.heap, int64(0), np.float64(0), root), 0
    while size:
        metres, node, size = pop(scratch.heap, size)
        if metres > visits[node].metres or _is_covered(pool, side.spans, node, scratch.root_m, metres):
            continue
        scratch.kept[count], visits[node].rank = node, count
        count += 1
        for index in range(graph.first[node], graph.first[node + 1]):
            arc = graph.arcs[index]
            there = visits[arc.node]
            if there.search != search or metres + arc.metres < there.metres:
                there.metres, there.search, there.parent = metres + arc.metres, search, node
                size = push(scratch.heap, size, there.metres, int64(arc.node))
    for index in range(root_label.first, root_label.first + root_label.count):
        scratch.root_m[pool[index].hub] = np.inf
    return count


@inner
def _is_covered(pool: Records, spans: Records, node: int, root_m: Floats, metres: float) -> bool:
    # The latest hubs are the nearest, and the likeliest to lie on the way.
    for index in range(spans[node].first + spans[node].count - 1, spans[node].first - 1, -1):
        entry = pool[np.uint64(index)]
        if root_m[entry.hub] + entry.metres <= metres + SAME_M:
            return True
    return False


@inner
def _extend_labels(spans: Records, pool: Records, used: int, scratch: Scratch, count: int, hub: int) -> int:
    """A full label moves to the end of the pool. Returns the pool's new fill."""
    for index in range(count):
        node = scratch.kept[index]
        span = spans[node]
        if span.count == span.room:
            for entry in range(span.count):
                pool[used + entry] = pool[span.first + entry]
            span.first, span.room = used, _grown(span.room)
            used += span.room
        pool[span.first + span.count].hub = hub
        pool[span.first + span.count].metres = scratch.visits[node].metres
        span.count += 1
    return used


@kernel
def _pack(pool: Records, spans: Records, firsts: Ints, labels: Records) -> None:
    for label in range(len(spans)):
        for entry in range(spans[label].count):
            labels[firsts[label] + entry] = pool[spans[label].first + entry]
