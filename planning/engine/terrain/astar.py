"""The links of shortest ways between stops, by A* search. It needs neither table nor labels."""

import math
from typing import NamedTuple

import numpy as np
from numba import int64

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inner, kernel
from planning.engine.terrain.heap import ENTRY, pop, push
from planning.engine.terrain.network import Graph, Network
from planning.engine.terrain.ways import Records

NODE = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("reached_m", "f8"),
        ("parent", "i4"),
        ("link", "i4"),  # from the parent
        ("reached_in", "i4"),  # the last leg that reached it, settled it, or can end through it
        ("settled_in", "i4"),
        ("ends_in", "i4"),
    ],
    align=True,
)
LEG = np.dtype([("start", "i8"), ("goal", "i8"), ("metres", "f8"), ("link_count", "i8")], align=True)


class Search(NamedTuple):
    onward: Graph  # every link to a junction
    entries: Graph  # per stop, the links from junctions
    nodes: Records
    heap: Records
    # Roads join across gaps of up to a centimetre, so a way can be shorter than the straight line.
    # No way from a junction to a stop is shorter than `scale` × the straight line − `slack_m`.
    scale: float
    slack_m: float


def find_links(network: Network, a: Ints, b: Ints, direct_m: Floats) -> tuple[Floats, Ints, Ints]:
    """Per leg its metres and its number of links (0 unless they beat `direct_m`), and all the links in order."""
    search = _prepare(network)
    legs = np.zeros(len(a), LEG)
    legs["start"], legs["goal"], legs["metres"] = a + network.junction_count, b + network.junction_count, direct_m
    done, parts = 0, [np.zeros(0, np.int64)]
    while done < len(legs):
        found = np.empty(2 * len(network.nodes) + 16 * len(legs), np.int64)
        done, used = _search_legs(search, legs, done, found)
        parts.append(found[:used])
    return legs["metres"], legs["link_count"], np.concatenate(parts)


def _prepare(network: Network) -> Search:
    links, count = network.links, network.junction_count
    straight_m = np.hypot(*(network.nodes[links.head] - network.nodes[links.tail]).T)
    between = (links.tail < count) & (links.head < count) & (straight_m > 0)
    scale = float(np.min(links.metres[between] / straight_m[between], initial=1.0))
    nodes = np.zeros(len(network.nodes), NODE)
    nodes["x"], nodes["y"] = network.nodes.T
    nodes["reached_in"] = nodes["settled_in"] = nodes["ends_in"] = -1
    onward = links.graph(len(nodes), links.head < count)
    entries = links.reversed().graph(len(nodes), links.head >= count)
    slack_m = float(np.max(scale * straight_m - links.metres, initial=0.0))
    return Search(onward, entries, nodes, np.empty(len(onward.arcs) + 2, ENTRY), scale, slack_m)


@kernel
def _search_legs(search: Search, legs: Records, done: int, found: Ints) -> tuple[int, int]:
    """Go on from leg `done` while any way is sure to fit in `found`; return the legs done and the room used."""
    used = 0
    while done < len(legs) and used + len(search.nodes) <= len(found):
        leg = legs[done]
        _search_leg(search, legs, done)
        node = leg.goal
        if search.nodes[node].reached_in == done:
            while leg.link_count == 0 or node != leg.start:
                node = search.nodes[node].parent
                leg.link_count += 1
            node = leg.goal
            for index in range(used + leg.link_count - 1, used - 1, -1):
                found[index], node = search.nodes[node].link, search.nodes[node].parent
        used += leg.link_count
        done += 1
    return done, used


@inner
def _search_leg(search: Search, legs: Records, number: int) -> None:
    leg, nodes, onward, entries = legs[number], search.nodes, search.onward, search.entries
    goal = nodes[leg.goal]
    for index in range(entries.first[leg.goal], entries.first[leg.goal + 1]):
        nodes[entries.arcs[index].node].ends_in = number
    nodes[leg.start].reached_m = 0.0
    size = push(search.heap, int64(0), np.float64(0), leg.start)
    while size:
        bound_m, node, size = pop(search.heap, size)
        if bound_m >= leg.metres + search.slack_m:
            break
        here = nodes[node]
        if here.settled_in == number:
            continue
        here.settled_in = number
        if here.ends_in == number:
            for index in range(entries.first[leg.goal], entries.first[leg.goal + 1]):
                arc = entries.arcs[index]
                if arc.node == node and here.reached_m + arc.metres < leg.metres:
                    leg.metres = here.reached_m + arc.metres
                    goal.parent, goal.link, goal.reached_in = node, arc.link, number
        for index in range(onward.first[node], onward.first[node + 1]):
            arc = onward.arcs[index]
            there, metres = nodes[arc.node], here.reached_m + arc.metres
            if there.reached_in != number or (metres < there.reached_m and there.settled_in != number):
                there.reached_m, there.parent, there.link, there.reached_in = metres, node, arc.link, number
                rest_m = search.scale * math.sqrt((goal.x - there.x) ** 2 + (goal.y - there.y) ** 2)
                size = push(search.heap, size, metres + rest_m, int64(arc.node))
