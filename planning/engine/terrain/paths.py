"""Shortest ways as lines to draw."""

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.terrain.astar import find_links
from planning.engine.terrain.network import Network, runs
from planning.engine.terrain.ways import TIE_M


def draw_paths(network: Network | None, spots: Floats, a: Ints, b: Ints) -> list[Floats]:
    """One line per leg between places. All legs are drawn at once, as points that each know their leg."""
    legs = np.arange(len(a))
    parts = [(legs, spots[a]), (legs, spots[b])]
    if network is not None:
        moving = legs[(spots[a] != spots[b]).any(axis=1)]
        start, goal = (network.places["stop"][places[moving]].astype(np.int64) for places in (a, b))
        metres, between = _between_stops(network, start, goal)
        parts[1:1] = [(moving[leg], points) for leg, points in between]
        legs = np.setdiff1d(legs, moving[np.isinf(metres)])
    leg, points = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(leg, kind="stable")
    order = order[np.isin(leg[order], legs)]
    leg, points = _without_needless(leg[order], points[order])
    bounds = np.searchsorted(leg, np.arange(len(a) + 1)).tolist()
    return [points[bounds[index] : bounds[index + 1]] for index in range(len(a))]


def _between_stops(network: Network, start: Ints, goal: Ints) -> tuple[Floats, list[tuple[Ints, Floats]]]:
    legs, stops = np.arange(len(start)), network.nodes[network.junction_count :]
    direct_m, bend_count, bends = network.direct(start, goal)
    metres, link_count, found = find_links(network, start, goal, direct_m - TIE_M)
    bend_leg = np.repeat(legs, bend_count)
    is_direct = link_count[bend_leg] == 0
    first, last = network.links.first_point[found], network.links.last_point[found]
    point_count = np.abs(last - first) + 1
    along_links = network.points[runs(first, point_count, np.sign(last - first))]
    return metres, [
        (legs, stops[start]),
        (bend_leg[is_direct], bends[is_direct]),
        (np.repeat(np.repeat(legs, link_count), point_count), along_links),
        (legs, stops[goal]),
    ]


def _without_needless(leg: Ints, points: Floats) -> tuple[Ints, Floats]:
    """Drop repeated points, then those at which a line goes straight on."""
    keep = np.ones(len(leg), np.bool_)
    dx, dy = np.diff(points, axis=0).T
    keep[1:] = (leg[1:] != leg[:-1]) | (np.abs(dx) + np.abs(dy) > TIE_M / 100)
    leg, points = leg[keep], points[keep]

    keep = np.ones(len(leg), np.bool_)
    dx, dy = np.diff(points, axis=0).T
    turn, onward = dx[:-1] * dy[1:] - dy[:-1] * dx[1:], dx[:-1] * dx[1:] + dy[:-1] * dy[1:]
    keep[1:-1] = (leg[:-2] != leg[2:]) | (np.abs(turn) >= 1e-9 * onward)
    return leg[keep], points[keep]
