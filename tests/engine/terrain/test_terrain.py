import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from planning.engine.terrain import Terrain, terrain, warm_up
from planning.engine.terrain.ways import measure
from planning.files import build_scenario
from plant.sample import generate_plant
from tests.engine.terrain.sites import assert_ways, terrain_of
from tests.support import make_scenario


def test_open_ground_is_crossed_in_straight_lines():
    points = [(0, 0), (-3, 4), (0, 0)]
    paths = assert_ways(terrain_of(points), points, np.array([[0, 5, 0], [5, 0, 5], [0, 5, 0]]))
    assert [len(path) for path in paths[:3]] == [1, 2, 1]


def test_places_are_entrances_and_then_the_starts_of_loaders():
    site = Terrain(
        make_scenario(
            locations="code,kind,x,y,entrance_x,entrance_y / W,warehouse,0,50,0,0",
            loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / A,7,0,1,1,1 / B,0,-9,1,1,1",
        )
    )
    assert site.home(1) == 2
    assert site.distances(site.home(np.arange(2)), 0).tolist() == [7, 9]


def test_arguments_broadcast_and_may_be_empty():
    site = terrain_of([(0, 0), (4, 0)], roads=[(0, 0, 9, 0)])
    assert site.distances([[0], [1]], [0, 1]).tolist() == [[0, 4], [4, 0]]
    assert site.distances(0, 1) == 4
    assert site.distances([], []).shape == (0,)
    assert site.paths([], []) == []


@pytest.mark.parametrize("place", [-1, 2])
def test_an_unknown_place_is_named(place):
    with pytest.raises(IndexError, match=f"no place {place}: the terrain has 2 places"):
        terrain_of([(0, 0), (4, 0)]).distances([0], [place])


def test_roads_without_places_are_no_error():
    assert len(terrain_of([], roads=[(0, 0, 9, 0)]).ways().places) == 0


def test_roads_overrule_obstacles():
    wall = "POLYGON ((10 -50, 20 -50, 20 50, 10 50, 10 -50))"
    assert terrain_of([(0, 0), (30, 0)], roads=[(0, 0, 30, 0)], obstacles=[wall]).distances(0, 1) == 30


def test_the_limits_choose_the_representation(representation):
    ways = terrain_of([(x, 1) for x in (1, 2, 3)], roads=[(0, 0, 9, 0)]).ways()
    assert (len(ways.table), len(ways.stops)) == {"as chosen": (2, 0), "table from labels": (3, 0), "labels": (0, 3)}[
        representation
    ]


@pytest.mark.parametrize("kind", ["roads", "mesh", "cells"])
def test_threads_with_crowded_caches_agree_with_the_table(kind, monkeypatch):
    scenario = build_scenario(generate_plant("small", terrain=kind))
    a, b = np.random.default_rng(1).integers(len(scenario.locations), size=(2, 100_000))
    expected = Terrain(scenario).distances(a, b)
    for name, value in {"MAX_JUNCTION_ROWS": 0, "MAX_STOP_ROWS": 0, "CACHE_SLOTS": 256}.items():
        monkeypatch.setattr(terrain, name, value)
    site = Terrain(scenario)

    def run(ways):
        metres = np.empty(len(a))
        measure(ways, a, b, metres)
        return metres

    with ThreadPoolExecutor(2) as pool:
        for metres in pool.map(run, [site.ways(), site.ways()]):
            np.testing.assert_allclose(metres, expected, rtol=0, atol=1e-6)
    places = site.ways().places
    assert (expected >= np.hypot(places["x"][a] - places["x"][b], places["y"][a] - places["y"][b]) - 1e-6).all()


def test_after_warming_up_no_terrain_compiles_anything():
    warm_up()
    script = """
from numba.core import event
from planning.engine.terrain import Terrain, warm_up
from planning.files import build_scenario
from plant.sample import TERRAINS, generate_plant

warm_up()
with event.install_recorder("numba:compiler_lock") as recorder:
    for kind in TERRAINS:
        site = Terrain(build_scenario(generate_plant("small", terrain=kind)))
        site.distances([0], [1]), site.paths([0], [1])
print(len(recorder.buffer))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "0\n"
