"""Containers and slots for a random scenario."""

import math
import random
from dataclasses import replace

import numpy as np

from planning.engine.scenario import Containers


def with_random_containers(scenario, seed):
    rng, resources, loaders = random.Random(f"containers {seed}"), scenario.resources, scenario.loaders
    kinds = Containers.of(
        {
            "code": f"K{number}",
            "tare_kg": rng.choice((0, 2, 25, 120)),
            "slots": rng.choice((0, 0.25, 1, 1, 2)),
            "load_s": rng.choice((0, 5, 30)),
            "unload_s": rng.choice((0, 5, 12.5)),
        }
        for number in range(2)
    )
    container = np.array([rng.choice((-1, 0, 0, 1)) for _ in resources.code], np.int64)
    units = [rng.choice((0.3, 1.25, 4) if divisible else (1, 2, 3, 5, 50)) for divisible in resources.divisible]
    slots = np.array([rng.choice((math.inf, 1, 2, 2.5)) for _ in loaders.code], np.float64)
    return replace(
        scenario,
        containers=kinds,
        resources=replace(resources, container=container, per_container=np.where(container < 0, math.inf, units)),
        loaders=replace(loaders, slots=slots),
    )
