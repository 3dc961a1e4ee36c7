"""A resource as drivers and dispatchers are told of it."""

from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats
from planning.engine.records import Record
from planning.engine.rules import goods as rules
from planning.engine.scenario import Scenario


class Goods(NamedTuple):
    name: str
    unit: str
    divisible: bool
    container: str  # this and the next are empty for loose goods
    container_name: str
    measures: Record

    @classmethod
    def of(cls, scenario: Scenario, resource: int) -> "Goods":
        resources, kinds, kind = scenario.resources, scenario.containers, scenario.resources.container[resource]
        return cls(
            resources.name[resource],
            resources.unit[resource],
            bool(resources.divisible[resource]),
            kinds.code[kind] if kind >= 0 else "",
            kinds.name[kind] if kind >= 0 else "",
            rules.Goods.of(scenario, np.array([resource])).row(0),
        )

    def containers(self, *lines: float) -> int | None:
        return sum(int(rules.containers(self.measures, line)) for line in lines) if self.container else None

    def load(self, quantity: float) -> Floats:
        """The room that a line takes, in each dimension."""
        return np.array([rules.amount(self.measures, dimension, quantity) for dimension in range(rules.LOAD_SIZE)])

    def weight_kg(self, *lines: float) -> float:
        """With the containers."""
        return sum(float(rules.amount(self.measures, rules.KG, line)) for line in lines)
