"""The checks of the road network. A plant without roads passes them all."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from plant.health.findings import Finding, check
from plant.health.network import Array, Network
from plant.tables.words import gettext_noop, phrase

DEAD_END_GAP_M = 2.0  # a dead end so near a road was meant to join it
BEND_GAP_M = 0.5  # a bend or a junction must be nearer, or every narrow fork would count
JOINED_WITHIN_M = 15.0  # with so short a way round, nothing is lost by the gap
FAR_M = 50.0


@check(
    gettext_noop("Places cut off from the roads"),
    cause=gettext_noop("Loaders cannot drive between these places and the main road network."),
    remedy=gettext_noop("Join the nearest road to the others, correct its direction, or move the place."),
)
def cut_off_place(network: Network) -> Iterator[Finding]:
    no_way_in, no_way_out = ~network.from_main[network.entry], ~network.to_main[network.exit]
    must_get_in = np.append(np.ones(network.dataset.count("locations")), network.dataset.tables["loaders"]["returns"])
    for place in np.flatnonzero(no_way_out | (no_way_in & (must_get_in > 0))).tolist():
        table, row, point = network.place(place)
        if no_way_in[place] and no_way_out[place]:
            text = phrase("There is no way in or out.")
        else:
            text = phrase("There is no way in.") if no_way_in[place] else phrase("There is no way out.")
        yield Finding(table, row, text, point, is_error=True)


@check(
    gettext_noop("Islands in the road network"),
    cause=gettext_noop("These roads share no end with the main network."),
    remedy=gettext_noop("Draw a road that joins each island to the rest, or delete its roads."),
)
def road_island(network: Network) -> Iterator[Finding]:
    island = network.island[network.tail]
    for roads in _groups(network, island, island != network.island[network.main]):
        metres = float(network.length_m[roads].sum())
        text = phrase("It is part of an island with {metres:,.0f} m of road.", metres=metres)
        yield Finding("roads", roads[0], text, network.middle(roads[0]), roads=tuple(roads))


@check(
    gettext_noop("One-way traps"),
    cause=gettext_noop("One-way roads lead into these parts and not out, or out and not in."),
    remedy=gettext_noop("Turn a one-way road round, make it two-way, or draw the missing way back."),
)
def one_way_trap(network: Network) -> Iterator[Finding]:
    tail, head, is_main = network.tail, network.head, network.from_main & network.to_main
    trapped = ~(is_main[tail] & is_main[head]) & (network.island[tail] == network.island[network.main])
    inner = ~is_main[tail] & ~is_main[head]
    links = csr_array((np.ones(inner.sum()), (tail[inner], head[inner])), shape=network.graph.shape)
    part = connected_components(links, directed=False)[1][np.where(is_main[tail], head, tail)]
    for roads in _groups(network, part, trapped):
        gate = next(road for road in roads if not inner[road])
        if is_main[tail[gate]]:
            text = phrase("A loader that takes this road cannot come back.")
        else:
            text = phrase("No loader can get to the start of this road.")
        yield Finding("roads", gate, text, network.middle(gate), roads=tuple(roads))


@check(
    gettext_noop("Roads that nearly meet"),
    cause=gettext_noop("Roads join only where both end, at the same point to the centimetre."),
    remedy=gettext_noop("Move the end onto the other road's end, or split the other road there."),
)
def roads_nearly_meet(network: Network) -> Iterator[Finding]:
    points, named = np.asarray(shapely.points(network.nodes)), set()
    for nodes, roads in network.pairs(points, "dwithin", DEAD_END_GAP_M):
        gaps_m = shapely.distance(points[nodes], network.lines[roads])
        is_apart = (network.tail[roads] != nodes) & (network.head[roads] != nodes)
        close = np.flatnonzero(is_apart & ((network.degree[nodes] == 1) | (gaps_m <= BEND_GAP_M)))
        for at in close[np.argsort(gaps_m[close], kind="stable")].tolist():
            node, road, gap_m = int(nodes[at]), int(roads[at]), float(gaps_m[at])
            if node in named:
                continue
            around, ends = network.nodes_within(node, JOINED_WITHIN_M), (network.tail[road], network.head[road])
            off_m = {int(end): float(np.hypot(*(network.nodes[end] - network.nodes[node]))) for end in ends}
            if any(around.get(end, np.inf) + metres <= JOINED_WITHIN_M for end, metres in off_m.items()):
                continue
            named |= {node, *(end for end, metres in off_m.items() if metres <= DEAD_END_GAP_M)}
            if gap_m < 0.005:
                text = phrase("It ends on {road}, which is not split there.", road=network.codes[road])
            else:
                text = phrase("It ends {gap:.2f} m from {road}.", gap=gap_m, road=network.codes[road])
            own, (x, y) = int(network.node_road[node]), network.nodes[node].tolist()
            yield Finding("roads", own, text, (x, y), roads=(own, road))


@check(
    gettext_noop("Roads that cross without joining"),
    cause=gettext_noop("A crossing at which the roads do not end counts as a bridge, so no loader turns there."),
    remedy=gettext_noop("Split both roads at the crossing. If it is a bridge, leave it."),
)
def roads_cross(network: Network) -> Iterator[Finding]:
    for ones, others in network.pairs(network.lines, "crosses"):
        for one, other in np.column_stack([ones, others])[ones < others].tolist():
            x, y = shapely.get_coordinates(network.lines[one].intersection(network.lines[other]))[0].tolist()
            ends = network.ends[[one, other]].reshape(-1, 2)
            if np.hypot(*(ends - (x, y)).T).min() > BEND_GAP_M:  # otherwise they join, or nearly meet
                text = phrase("It crosses {road}.", road=network.codes[other])
                yield Finding("roads", one, text, (x, y), roads=(one, other))


@check(
    gettext_noop("Entrances far from a road"),
    cause=gettext_noop("Loaders drive straight from these places to the nearest road, through whatever is between."),
    remedy=gettext_noop("Draw a road to the place, or correct its coordinates."),
)
def far_from_road(network: Network) -> Iterator[Finding]:
    far = np.flatnonzero(network.link_m > FAR_M)
    for place in far[np.argsort(-network.link_m[far], kind="stable")].tolist():
        table, row, point = network.place(place)
        text = phrase("The nearest road is {metres:,.0f} m away.", metres=float(network.link_m[place]))
        yield Finding(table, row, text, point)


def _groups(network: Network, label: Array, chosen: Array) -> list[list[int]]:
    """The chosen roads by their labels, the longest group first."""
    groups: dict[int, list[int]] = {}
    for road in np.flatnonzero(chosen).tolist():
        groups.setdefault(label[road], []).append(road)
    return sorted(groups.values(), key=lambda roads: -network.length_m[roads].sum())


SITE_CHECKS = (cut_off_place, road_island, one_way_trap, roads_nearly_meet, roads_cross, far_from_road)
