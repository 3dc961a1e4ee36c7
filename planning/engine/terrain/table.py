"""Ways that look distances up in a table."""

import numpy as np
from numba import int64

from planning.engine.columns import Floats, Ints
from planning.engine.jit import kernel
from planning.engine.terrain.heap import ENTRY, pop, push
from planning.engine.terrain.network import Graph, Network, z_order
from planning.engine.terrain.ways import PLACE, Records, Ways, measure


def chain_ends(network: Network) -> Ints:
    """The junctions by which some place is reached or left."""
    return np.union1d(network.places["tail"], network.places["head"]).astype(np.int64)


def junction_table(network: Network) -> Ways:
    links, count, ends = network.links, network.junction_count, chain_ends(network)
    graph = links.graph(count, (links.tail < count) & (links.head < count))
    table = np.empty((len(ends), len(ends)))
    _fill_table(graph, ends, table, np.empty(count), np.empty(len(graph.arcs) + 2, ENTRY))
    places = network.places.copy()
    for end in ("tail", "head"):
        places[end] = np.searchsorted(ends, places[end])
    return Ways(places, table)


def stop_table(network: Network, ways: Ways) -> Ways:
    """The same distances as `ways`, from a table over the stops themselves."""
    order = z_order(network.nodes[network.junction_count :])
    _, sample = np.unique(ways.places["stop"], return_index=True)
    bare = ways.places[sample[order]]
    bare["x"], bare["link_m"] = order, 0.0  # distinct stops must not pass for one point
    between = ways._replace(places=bare)
    table, everywhere = np.empty((len(bare), len(bare))), np.arange(len(bare))
    for row in range(len(bare)):
        measure(between, np.full(len(bare), row), everywhere, table[row])

    places = np.zeros(len(ways.places), PLACE)
    for field in ("x", "y", "link_m", "stop"):
        places[field] = ways.places[field]
    places["tail"] = places["head"] = places["chain"] = np.argsort(order)[places["stop"]]
    return Ways(places, table)


@kernel
def _fill_table(graph: Graph, ends: Ints, table: Floats, reached_m: Floats, heap: Records) -> None:
    """Dijkstra's search from each of `ends`."""
    for row in range(len(ends)):
        for node in range(len(reached_m)):
            reached_m[node] = np.inf
        reached_m[ends[row]] = 0.0
        size = push(heap, int64(0), np.float64(0), ends[row])
        while size:
            metres, node, size = pop(heap, size)
            if metres > reached_m[node]:
                continue
            for index in range(graph.first[node], graph.first[node + 1]):
                arc = graph.arcs[index]
                if metres + arc.metres < reached_m[arc.node]:
                    reached_m[arc.node] = metres + arc.metres
                    size = push(heap, size, metres + arc.metres, int64(arc.node))
        for column in range(len(ends)):
            table[row, column] = reached_m[ends[column]]
