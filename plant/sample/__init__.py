"""Made-up plants: the demo, and seeded plants of any size for tests and benchmarks."""

from plant.sample.demo import sample_plant
from plant.sample.generator import SIZES, TERRAINS, generate_plant

__all__ = ["SIZES", "TERRAINS", "generate_plant", "sample_plant"]
