"""What a line of goods amounts to, and which quantities a line may have.

A line has several measures: one for each dimension of a load, and its times. `load` and `service` are built on these.
Each is so much per unit, and so much per container, full or not.
Kernels pass a row of `GOODS`. Python passes `Goods`, and gets an answer for each of its rows.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.jit import inline
from planning.engine.records import Record, Table, record
from planning.engine.rules.tolerances import EPSILON_COUNT, SMALLEST_QTY, TOLERANCE_QTY
from planning.engine.scenario import DIMENSIONS, Containers, Scenario

LOAD_SIZE, KG = len(DIMENSIONS), DIMENSIONS.index("kg")
LOADING_S, UNLOADING_S, HANDLING_S = range(LOAD_SIZE, MEASURES := LOAD_SIZE + 3)  # the last is the sum of the others
# So many `units` fill a container, and one takes `share` of it. Loose goods have inf and 0.
# `full_only`: the search must not part-fill a container.
MEASURED = ("f8", (MEASURES,))
GOODS = record("units share", flags="divisible full_only", per_unit=MEASURED, per_container=MEASURED)
NO_CONTAINER = Containers.of([{"code": "", "slots": 0}])


class Goods(NamedTuple):
    per_unit: Floats  # [measure, row]
    per_container: Floats  # likewise
    units: Floats
    share: Floats
    divisible: Flags

    @classmethod
    def of(cls, scenario: Scenario, resource: Ints) -> "Goods":
        resources, kinds = scenario.resources, scenario.containers.followed_by(NO_CONTAINER)
        per_unit = _measures(
            resource, resources.load_s, resources.unload_s, kg=resources.weight_kg, m3=resources.volume_m3
        )
        kind, units = resources.container[resource], resources.per_container[resource]
        per_container = _measures(kind, kinds.load_s, kinds.unload_s, kg=kinds.tare_kg, slots=kinds.slots)
        return cls(per_unit, per_container, units, 1 / units, resources.divisible[resource])

    @classmethod
    def for_demands(cls, scenario: Scenario, demand: Ints) -> "Goods":
        return cls.of(scenario, scenario.demands.resource[demand])

    def row(self, row: int) -> Record:
        """For the rules that take one line at a time."""
        return Goods._make(column[..., row] for column in self)

    def table(self) -> Table:
        table = np.zeros(len(self.divisible), GOODS)
        for name, column in self._asdict().items():
            table[name] = column.T
        return table


def _measures(rows: Ints, load_s: Floats, unload_s: Floats, **load: Floats) -> Floats:
    sizes = [load[name][rows] if name in load else np.zeros(len(rows)) for name in DIMENSIONS]
    return np.array([*sizes, load_s[rows], unload_s[rows], load_s[rows] + unload_s[rows]])


def with_slower_handling(scenario: Scenario, factor: float) -> Scenario:
    def slower(table: Any) -> Any:
        return replace(table, load_s=table.load_s * factor, unload_s=table.unload_s * factor)

    return replace(scenario, resources=slower(scenario.resources), containers=slower(scenario.containers))


@inline
def containers(goods: Record, quantity: Record) -> Record:
    """Of a line of this quantity; none if the goods are loose."""
    return np.ceil((quantity - TOLERANCE_QTY) * goods.share)


@inline
def amount(goods: Record, measure: int, quantity: Record) -> Record:
    """Of a line of this quantity."""
    return quantity * goods.per_unit[measure] + containers(goods, quantity) * goods.per_container[measure]


@inline
def mean_amount(goods: Record, measure: int) -> float:
    """Per unit of a long line."""
    return goods.per_unit[measure] + goods.share * goods.per_container[measure]


@inline
def most(goods: Record, measure: int, quantity: float, room: float, tolerance: float) -> float:
    """As much of the quantity as amounts to no more than `room`."""
    if room == math.inf or amount(goods, measure, quantity) <= room + tolerance:
        return quantity
    if room <= 0:
        return 0.0
    per_unit, per_container = goods.per_unit[measure], goods.per_container[measure]
    if not per_container:
        return room / per_unit
    each = goods.units * per_unit + per_container
    full = np.floor((room + tolerance) / each)
    spare = room - full * each - per_container
    return full * goods.units + (spare / per_unit if spare > 0 else 0.0)


@inline
def whole(goods: Record, quantity: float) -> float:
    """Without a part of a piece."""
    return quantity if goods.divisible else np.floor(quantity + EPSILON_COUNT)


@inline
def separable(goods: Record, quantity: float) -> float:
    """As much of the quantity as can be parted from a line, or joined to one, with no change to what they amount to."""
    if goods.share:
        return min(quantity, np.floor((quantity + TOLERANCE_QTY) * goods.share) * goods.units)
    return whole(goods, quantity)


@inline
def loadable(goods: Record, most: float, wanted: float) -> float:
    """The largest line of up to `most`, where `wanted` is all that its demand would still take from its lot.

    Its containers are full, but for the one that `wanted` leaves part-filled.
    """
    most = whole(goods, min(most, wanted))
    if not goods.share:
        return most
    part = whole(goods, wanted) - separable(goods, wanted)
    return max(separable(goods, most), part + separable(goods, most - part) if most >= part else 0.0)


@inline
def is_part_filled(goods: Record, quantity: Record) -> Record:
    """Whether a line has a container that is not full."""
    return containers(goods, quantity) > np.floor((quantity + TOLERANCE_QTY) * goods.share)


def is_separable(goods: Goods, quantity: Floats) -> Flags:
    """Whether all of each quantity is `separable`."""
    is_whole = goods.divisible | (np.abs(quantity - np.rint(quantity)) <= TOLERANCE_QTY)
    return is_whole & ~is_part_filled(goods, quantity)


def common_part(goods: Record, loaded: float, unloaded: float) -> float:
    """How much of a line that was loaded can be the same goods as some of a line that is unloaded."""
    both, rest = min(loaded, unloaded), abs(loaded - unloaded)
    return both if separable(goods, rest) >= rest - TOLERANCE_QTY else separable(goods, both)


def joinable(goods: Goods, quantity: Floats, follows: Flags) -> Flags:
    """Of the lines that `follow` one of their kind, those that can be one line with it."""
    odd = ~is_separable(goods, quantity)
    odd_before: Ints = np.cumsum(odd) - odd
    first = np.maximum.accumulate(np.where(follows, 0, np.arange(len(odd))))
    return follows & ~(odd & (odd_before > odd_before[first]))


def left_aboard(goods: Record, quantities: list[float]) -> list[float]:
    """What one loader has after these lines for one demand, as the fewest lines that would unload it."""
    held: list[float] = []
    for quantity in quantities:
        held += [quantity] * (quantity > 0)
        rest = max(-quantity, 0.0)
        for part in (partial(common_part, goods), min):  # a report may be of a quantity that matches no line
            for row, has in enumerate(held):
                held[row], rest = has - (taken := part(has, rest)), rest - taken
    odd = [has for has in held if has - separable(goods, has) > TOLERANCE_QTY]
    return [has for has in (sum(held) - sum(odd), *odd) if has > TOLERANCE_QTY]


def in_pieces(divisible: Flags, quantity: Floats) -> Floats:
    """What can be used of stock, or brought of a demand, whose quantity was typed or summed."""
    return np.where(divisible, quantity, np.floor(quantity + TOLERANCE_QTY))


def least_line(goods: Goods, wanted: Floats) -> Floats:
    """One piece, or a trace of what has no pieces."""
    return np.where(goods.divisible, np.minimum(wanted, SMALLEST_QTY), 1.0)


def unit_line(goods: Goods, wanted: Floats) -> Floats:
    """The line that a loader must be able to take if all that is wanted is to come."""
    return np.where(goods.share > 0, np.minimum(wanted, goods.units), least_line(goods, wanted))
