import math
from itertools import product

import numpy as np
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from tests.engine.terrain.sites import assert_ways, terrain_of

pytestmark = pytest.mark.usefixtures("representation")


def by_dijkstra(points, polygons):
    """Search every cell of 10 m within 200 m of the origin."""
    centres = list(product(range(-200, 201, 10), repeat=2))
    blocked = shapely.intersects(np.array(polygons)[:, None], shapely.points(centres)).any(axis=0)
    free = {centre: number for number, centre in enumerate(map(tuple, np.array(centres)[~blocked].tolist()))}
    moves = [
        (math.hypot(dx, dy), number, free[x + dx, y + dy])
        for (x, y), number in free.items()
        for dx, dy in ((10, 0), (0, 10), (10, 10), (10, -10))
        if {(x + dx, y + dy), (x + dx, y), (x, y + dy)} <= free.keys()
    ]
    lengths, tails, heads = zip(*moves, strict=True)
    joins = [min(free, key=lambda centre: (round(math.dist(centre, point), 6), centre)) for point in points]
    links, cells = list(map(math.dist, joins, points)), [free[join] for join in joins]
    graph = coo_array((lengths, (tails, heads)), shape=(len(free), len(free))).tocsr()
    metres = dijkstra(graph, directed=False, indices=cells)[:, cells] + np.add.outer(links, links)
    return np.where([[a == b for b in points] for a in points], 0.0, metres)


def random_obstacle(chance):
    corner, kind = 10 * chance.integers(-12, 10, 2), chance.choice(4, p=[0.4, 0.3, 0.25, 0.05])
    if kind == 0:
        return shapely.box(*corner - 2, *corner + 2)
    if kind == 1:
        return shapely.box(*corner, *corner + 5 * chance.integers(1, 9, 2))
    if kind == 2:
        return shapely.Polygon(corner + 5 * chance.integers([[-8, 0], [1, -8], [1, 1]], [[0, 1], [8, 0], [8, 8]]))
    return shapely.box(*corner, *corner + 70) - shapely.box(*corner + 10, *corner + 60)


@pytest.mark.parametrize("seed", range(25))
def test_random_obstacles_agree_with_dijkstra(seed):
    chance = np.random.default_rng(seed)
    polygons = [random_obstacle(chance) for _ in range(chance.integers(1, 50))]
    points = (5 * chance.integers(-28, 28, (14, 2))).tolist()
    site = terrain_of(points, obstacles=[polygon.wkt for polygon in polygons])
    assert_ways(site, points, by_dijkstra(points, polygons))


def test_a_blocked_corner_is_not_cut():
    site = terrain_of([(0, 0), (10, 10)], obstacles=[shapely.box(8, -2, 12, 2).wkt])
    assert site.paths([0], [1])[0].tolist() == [[0, 0], [0, 10], [10, 10]]
    assert site.distances(0, 1) == 20


def test_an_obstacle_that_covers_no_centre_blocks_nothing():
    site = terrain_of([(0, 0), (30, 10)], obstacles=[shapely.box(12, -90, 18, 90).wkt])
    assert site.distances(0, 1) == pytest.approx(20 + math.hypot(10, 10))


def test_a_tie_goes_to_the_lowest_x_and_then_y():
    site = terrain_of([(5, 5), (0, 0), (100, 0), (80, 0)], obstacles=[shapely.box(98, -2, 102, 2).wkt])
    assert site.distances([0, 2], [1, 3]) == pytest.approx([math.hypot(5, 5), 20])


def test_a_courtyard_is_free_but_shut_in():
    building = shapely.box(0, 0, 60, 60) - shapely.box(15, 15, 45, 45)
    site = terrain_of([(20, 20), (40, 20), (-10, 20)], obstacles=[building.wkt])
    assert site.distances(0, [1, 2]).tolist() == [20, math.inf]


@pytest.mark.parametrize(
    "outline",
    [
        "POLYGON ((0.25 0.3, 0.35 0.3, 0.35 0.25, 0.25 0.25, 0.25 0.3))",
        "POLYGON ((0.3 0.3, 0.301 0.25, 0.299 0.25, 0.3 0.3))",
    ],
    ids=["edge", "tip"],
)
def test_a_centre_on_the_outline_is_blocked_though_its_coordinates_are_inexact(outline):
    assert terrain_of([(0.2, 0.3), (0.4, 0.3)], obstacles=[outline], cell_m=0.1).distances(0, 1) == pytest.approx(0.4)
