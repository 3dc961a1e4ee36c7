import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from tests.engine.terrain.sites import assert_ways, terrain_of

pytestmark = pytest.mark.usefixtures("representation")

RING = [(0, 0, 100, 0, True), (100, 0, 100, 100, True), (100, 100, 0, 100, True), (0, 100, 0, 0, True)]


def by_dijkstra(points, roads):
    """Cut the roads at the points' feet, and search the plain graph."""
    lines = shapely.linestrings([[road[:2], road[2:4]] for road in roads])
    cuts = [{0.0: road[:2], 1.0: road[2:4]} for road in roads]
    feet, links = [], []
    for point in shapely.points(points):
        gaps = shapely.distance(lines, point)
        nearest = np.flatnonzero(gaps <= gaps.min() + 1e-6)[0]
        share = lines[nearest].project(point, normalized=True) if lines[nearest].length else 0.0
        feet.append(cuts[nearest].setdefault(round(share, 10), (nearest, share, "foot")))
        links.append(gaps[nearest])
    nodes = {node: number for number, node in enumerate({node for cut in cuts for node in cut.values()})}
    graph = np.full((len(nodes), len(nodes)), np.inf)
    for road, line, cut in zip(roads, lines, cuts, strict=True):
        for before, after in pairwise(sorted(cut)):
            tail, head = nodes[cut[before]], nodes[cut[after]]
            for arc in [(tail, head)] if road[4] else [(tail, head), (head, tail)]:
                graph[arc] = min(graph[arc], (after - before) * line.length)
    feet = [nodes[foot] for foot in feet]
    metres = dijkstra(csgraph_from_dense(graph, null_value=np.inf), indices=feet)[:, feet] + np.add.outer(links, links)
    return np.where([[a == b for b in points] for a in points], 0.0, metres)


@pytest.mark.parametrize("seed", range(40))
def test_random_roads_agree_with_dijkstra(seed):
    """A coarse lattice makes ties, repeated roads, loops, islands and points at road ends common."""
    chance = np.random.default_rng(seed)
    count, reach = chance.integers(1, 90), chance.integers(1, 6)
    steps = chance.integers(-1, 2, (count, 2))
    starts = np.cumsum(steps, axis=0) - steps if seed % 2 else chance.integers(-reach, reach, (count, 2))
    one_way = chance.random(count) < chance.choice([0, 0.3, 1])
    roads = [tuple(road) for road in np.column_stack([10 * starts, 10 * (starts + steps), one_way]).tolist()]
    points = (2.5 * chance.integers(-4 * reach, 4 * reach, (16, 2))).tolist()
    assert_ways(terrain_of(points, roads), points, by_dijkstra(points, roads))


def test_a_one_way_ring_without_a_junction_is_driven_round():
    site = terrain_of([(20, -1), (70, -2)], RING)
    assert site.distances([0, 1], [1, 0]).tolist() == [53, 353]
    corners = [[70, -2], [70, 0], [100, 0], [100, 100], [0, 100], [0, 0], [20, 0], [20, -1]]
    np.testing.assert_allclose(site.paths([1], [0])[0], corners)


def test_a_two_way_ring_is_driven_the_short_way():
    assert terrain_of([(10, 0), (0, 10)], [road[:4] for road in RING]).distances(0, 1) == pytest.approx(20)


def test_a_tie_goes_to_the_road_listed_first():
    roads, points = [(0, 5, 50, 5), (0, -5, 50, -5)], [(10, 0), (40, 5), (40, -5)]
    assert terrain_of(points, roads).distances(0, [1, 2]).tolist() == [35, math.inf]
    assert terrain_of(points, roads[::-1]).distances(0, [1, 2]).tolist() == [math.inf, 35]


def test_a_point_at_the_end_of_a_one_way_road_may_use_any_road_there():
    site = terrain_of([(0, 0), (0, 30), (50, 0)], [(0, 0, 50, 0, True), (0, 0, 0, 30)])
    assert site.distances([0, 0, 2], [1, 2, 0]).tolist() == [30, 50, math.inf]


def test_places_at_one_point_are_no_way_apart_but_neighbours_pay_both_links():
    assert terrain_of([(20, -8), (20, -8), (20, 3)], RING).distances(0, [1, 2]).tolist() == [0, 11]


@pytest.mark.parametrize(("second_starts_at", "metres"), [(50.004, 99.996), (50.02, math.inf)])
def test_ends_join_to_the_centimetre(second_starts_at, metres):
    site = terrain_of([(0, 0), (100, 0)], [(0, 0, 50, 0), (second_starts_at, 0, 100, 0)])
    assert site.distances(0, 1) == pytest.approx(metres, abs=1e-9)


def test_roads_that_only_cross_do_not_join():
    site = terrain_of([(-9, 0), (0, 9)], [(-9, 0, 9, 0), (0, -9, 0, 9)])
    assert site.distances(0, 1) == math.inf
    assert site.paths([0], [1])[0].shape == (0, 2)


def test_a_path_keeps_only_its_corners():
    roads = [(x, 0, x + 10, 0) for x in range(0, 50, 10)] + [(20, 0, 20, 30), (50, 0, 50, 40)]
    assert terrain_of([(-5, 0), (50, 40)], roads).paths([0], [1])[0].tolist() == [[-5, 0], [50, 0], [50, 40]]


def test_many_long_paths_come_back_whole():
    stairs = [(i // 2 + i % 2, i // 2) for i in range(301)]
    roads = [(*a, *b) for a, b in pairwise(stairs)] + [(x, y, x - 50, y + 500) for x, y in stairs]
    paths = terrain_of([stairs[0], stairs[-1]], roads).paths([0] * 20, [1] * 20)
    assert [list(map(tuple, path)) for path in paths] == [stairs] * 20
