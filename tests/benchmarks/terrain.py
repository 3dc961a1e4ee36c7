"""CPU time of each terrain: building it, a distance, and the paths for a map."""

from time import process_time

import numpy as np

from planning.engine.terrain import Terrain
from planning.engine.terrain.ways import measure
from plant.sample import TERRAINS
from tests.benchmarks.session import Generated

PAIRS = 1_000_000


def timed(work, *arguments):
    began = process_time()
    return work(*arguments), process_time() - began


def terrain(session):
    session.table("Terrain, CPU time", "plant", "build s", "MB", "repeated ns", "random ns", "paths", "paths s")
    plants = ([Generated(size, terrain=kind) for kind in TERRAINS] for size in ("paper", "small"))
    for plant in session.plants(*plants):
        session.row(plant.name, *_figures(plant.scenario()))


def _figures(scenario):
    terrain, network_s = timed(Terrain, scenario)
    ways, ways_s = timed(terrain.ways)
    a, b = np.random.default_rng(1).integers(len(ways.places), size=(2, PAIRS))
    metres = np.ones(PAIRS)
    _, repeated_s = timed(measure, ways, np.resize(a[:500], PAIRS), np.resize(b[:500], PAIRS), metres)
    _, random_s = timed(measure, ways, a, b, metres)
    legs = np.flatnonzero(metres < 800)[:10_000]
    _, paths_s = timed(terrain.paths, a[legs], b[legs])
    megabytes = sum(part.nbytes for part in ways if isinstance(part, np.ndarray)) / 1e6
    each_ns = (round(seconds / PAIRS * 1e9) for seconds in (repeated_s, random_s))
    return f"{network_s + ways_s:.2f}", round(megabytes), *each_ns, len(legs), f"{paths_s:.2f}"
