"""Made-up plants: the demo, and seeded plants of any size for tests and benchmarks."""

from plant.sample.demo import sample_plant
from plant.sample.generator import SIZES, TERRAINS, generate_plant
from plant.sample.production import WORKLOADS, generate_production
from plant.sample.shapes import SHAPES, generate_shape

__all__ = [
    "SHAPES",
    "SIZES",
    "TERRAINS",
    "WORKLOADS",
    "generate_plant",
    "generate_production",
    "generate_shape",
    "sample_plant",
]
