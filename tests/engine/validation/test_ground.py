"""The validator's shortest ways and the terrain's are written apart, so each checks the other."""

import numpy as np
import pytest
import shapely

from planning.engine.terrain import Terrain
from planning.engine.validation.ground import Ground
from tests.support import make_scenario


def random_roads(random):
    ends = random.integers(0, 5, (25, 4)) * 20
    return {
        "roads": [dict(zip(("x1", "y1", "x2", "y2"), row, strict=True), one_way=random.random() < 0.4) for row in ends]
    }


def random_obstacles(random):
    corners = random.integers(0, 16, (7, 2)) * 5
    boxes = shapely.box(*corners.T, *(corners + random.integers(1, 8, (7, 2)) * 5).T)
    return {"obstacles": [{"code": n, "outline": box.wkt} for n, box in enumerate(boxes)]}


@pytest.mark.parametrize("site", [random_roads, random_obstacles])
@pytest.mark.parametrize("seed", range(25))
def test_both_agree_on_sites_full_of_ties(site, seed):
    random = np.random.default_rng(seed)
    points = random.integers(-2, 20, (20, 2)) * 5 + seed % 2 * random.random((20, 2))
    locations = [{"code": n, "kind": "warehouse", "x": x, "y": y} for n, (x, y) in enumerate(points)]
    scenario = make_scenario(locations=locations, **site(random))
    a, b = np.indices((20, 20)).reshape(2, -1)
    expected = Terrain(scenario).distances(a, b)
    for within_m in (np.full(len(a), np.inf), expected + 0.01):
        np.testing.assert_allclose(Ground(scenario).metres(a, b, within_m), expected, atol=1e-5)


def test_a_centre_on_an_edge_is_blocked_despite_rounding():
    scenario = make_scenario(
        settings={"cell_m": 0.1},
        locations="code,kind,x,y / A,warehouse,0,0.3 / B,warehouse,0.4,0.3",
        obstacles=[{"code": "O", "outline": shapely.box(0.15, -1, 0.25, 0.3).wkt}],
    )
    metres = Ground(scenario).metres(np.array([0]), np.array([1]), np.array([np.inf]))
    assert metres == pytest.approx([0.2 + 0.2 * np.sqrt(2)])
