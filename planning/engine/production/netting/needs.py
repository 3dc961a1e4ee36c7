"""The records of a supply plan: who needs what, and where it is to come from."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from planning.engine.plan import SupplyMethod
from planning.engine.production.netting.product_structure import ProductStructure, Step
from planning.engine.rules.tolerances import TOLERANCE_QTY


class Goal(NamedTuple):
    """An order, or one of the scenario's own demands for something that can be made or bought."""

    number: int  # the order's row; for an own demand, its row after all orders
    is_order: bool
    location: int
    resource: int
    quantity: float
    release_s: float
    due_s: float
    priority: float

    @property
    def rank(self) -> tuple[bool, float, float, int]:
        return not self.is_order, -self.priority, self.due_s, self.number


@dataclass(slots=True, eq=False)
class Need:
    goal: Goal
    resource: int
    quantity: float
    by_s: float  # if nothing had to wait
    batch: "Batch | None" = None  # that consumes it; None if the goal itself asks for it
    step: int = 0  # of the batch's steps, counted from 0
    parent: "Need | None" = None  # of the same goal, which the batch serves


@dataclass(slots=True, eq=False)
class Batch:
    product: int
    quantity: float
    release_s: float
    first_step: int = 0  # above 0, it goes on from work in progress

    def steps(self, structure: ProductStructure) -> list[Step]:
        return structure.steps[self.product][self.first_step :]


class Peg(NamedTuple):
    """A part of a need, and its source."""

    need: Need
    quantity: float
    method: SupplyMethod
    lot: int = -1
    batch: Batch | None = None


class Gap(NamedTuple):
    """A part of a need for which there is no source."""

    need: Need
    quantity: float


Choice = tuple[int, int]  # a goal's number and a resource


@dataclass
class Sourcing:
    goals: list[Goal] = field(default_factory=list)
    batches: list[Batch] = field(default_factory=list)  # each before those that make its components
    pegs: list[Peg] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    choices: dict[Choice, SupplyMethod] = field(default_factory=dict)  # where both making and buying would do

    def add(self, other: "Sourcing") -> None:
        self.goals += other.goals
        self.batches += other.batches
        self.pegs += other.pegs
        self.choices |= other.choices


def goals_of(structure: ProductStructure) -> list[Goal]:
    """In the order in which they get scarce stock."""
    orders, demands, goals = structure.scenario.orders, structure.scenario.demands, []
    demands = replace(demands, quantity=structure.start.lacking) if structure.start else demands
    from_s = np.full(len(demands), structure.at_s)
    for table, first, release_s in ((orders, 0, orders.earliest_s), (demands, len(orders), from_s)):
        columns = table.location, table.resource, table.quantity, release_s, table.due_s, table.priority
        for row, values in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            goal = Goal(first + row, table is orders, *values)
            if goal.is_order or (
                structure.can_be_supplied(goal.resource) and (goal.quantity > TOLERANCE_QTY or not structure.start)
            ):
                goals.append(goal._replace(quantity=structure.rounded(goal.resource, goal.quantity)))
    return sorted(goals, key=lambda goal: goal.rank)
