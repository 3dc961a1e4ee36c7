"""CPU time of each terrain at the paper's size: python -m tests.benchmarks.terrain [TERRAIN ...]"""

import sys
from time import process_time

import numpy as np

from planning.engine.terrain import Terrain, warm_up
from planning.engine.terrain.ways import measure
from planning.files import build_scenario
from plant.sample import TERRAINS, generate_plant

PAIRS = 1_000_000


def timed(work, *arguments):
    began = process_time()
    return work(*arguments), process_time() - began


def report(kind):
    scenario = build_scenario(generate_plant("paper", terrain=kind))
    terrain, network_s = timed(Terrain, scenario)
    ways, ways_s = timed(terrain.ways)
    a, b = np.random.default_rng(1).integers(len(ways.places), size=(2, PAIRS))
    metres = np.ones(PAIRS)
    _, repeated_s = timed(measure, ways, np.resize(a[:500], PAIRS), np.resize(b[:500], PAIRS), metres)
    _, random_s = timed(measure, ways, a, b, metres)
    legs = np.flatnonzero(metres < 800)[:10_000]
    _, paths_s = timed(terrain.paths, a[legs], b[legs])
    megabytes = sum(part.nbytes for part in ways if isinstance(part, np.ndarray)) / 1e6
    print(
        f"{kind:6} build {network_s + ways_s:5.2f} s, {megabytes:3.0f} MB;"
        f" distance {repeated_s / PAIRS * 1e9:3.0f} ns repeated, {random_s / PAIRS * 1e9:4.0f} ns random;"
        f" {len(legs):,} paths {paths_s:.2f} s"
    )


if __name__ == "__main__":
    warm_up()
    for kind in sys.argv[1:] or TERRAINS:
        report(kind)
