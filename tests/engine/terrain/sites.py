"""Terrains from bare geometry, and the check that all their tests share."""

import numpy as np
from numpy.testing import assert_allclose

from planning.engine.terrain import Terrain
from tests.support import make_scenario


def terrain_of(points, roads=(), obstacles=(), cell_m=10):
    """Point `i` is place `i`. A road is (x1, y1, x2, y2), or (x1, y1, x2, y2, one_way)."""
    return Terrain(
        make_scenario(
            settings={"cell_m": cell_m},
            locations=[{"code": f"P{i}", "kind": "warehouse", "x": x, "y": y} for i, (x, y) in enumerate(points)],
            roads=[
                {"x1": x1, "y1": y1, "x2": x2, "y2": y2, "one_way": "yes" if any(one_way) else "no"}
                for x1, y1, x2, y2, *one_way in roads
            ],
            obstacles=[{"code": f"O{i}", "outline": outline} for i, outline in enumerate(obstacles)],
        )
    )


def assert_ways(terrain, points, expected):
    """Between all points, distances are as `expected`, and paths are as long and join the right ends."""
    a, b = np.indices(expected.shape).reshape(2, -1)
    assert_allclose(terrain.distances(a, b), expected.ravel(), rtol=0, atol=1e-6)
    paths = terrain.paths(a, b)
    lengths = [np.hypot(*np.diff(path, axis=0).T).sum() if len(path) else np.inf for path in paths]
    assert_allclose(lengths, expected.ravel(), rtol=0, atol=1e-6)
    found = np.isfinite(lengths)
    ends = [path[[0, -1]] for path in paths if len(path)]
    assert_allclose(ends, np.asarray(points)[np.column_stack([a, b])[found]], rtol=0, atol=1e-6)
    return paths
