"""A load is a vector with a figure for each of the scenario's `DIMENSIONS`, and so is a loader's capacity."""

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.jit import inline, kernel
from planning.engine.records import Record, Table
from planning.engine.rules.goods import KG, LOAD_SIZE, Goods, amount, loadable, most
from planning.engine.rules.tolerances import EPSILON_LOAD, TOLERANCE_QTY
from planning.engine.scenario import Scenario

LOAD = ("f8", (LOAD_SIZE,))  # the type of such a field


@inline
def set_change(change: Floats, goods: Record, quantity: float, sign: float) -> None:
    """What loading (+1) or unloading (-1) a line does to the load."""
    for dimension in range(LOAD_SIZE):
        change[dimension] = sign * amount(goods, dimension, quantity)


@inline
def set_sum(load: Floats, before: Floats, change: Floats) -> None:
    for dimension in range(LOAD_SIZE):
        load[dimension] = before[dimension] + change[dimension]


@inline
def is_overloaded(loader: Record, load: Floats) -> bool:
    over = False
    for dimension in range(LOAD_SIZE):
        over |= load[dimension] > loader.capacity[dimension] + EPSILON_LOAD
    return over


@inline
def most_beside(loader: Record, load: Floats, goods: Record, quantity: float) -> float:
    """How much of the quantity the loader holds beside a load."""
    for dimension in range(LOAD_SIZE):
        quantity = most(goods, dimension, quantity, loader.capacity[dimension] - load[dimension], EPSILON_LOAD)
    return quantity


@inline
def most_alone(loader: Record, goods: Record, quantity: float) -> float:
    """How much of the quantity the empty loader holds."""
    for dimension in range(LOAD_SIZE):
        quantity = most(goods, dimension, quantity, loader.capacity[dimension], EPSILON_LOAD)
    return quantity


@inline
def gross_kg(loader: Record, load: Floats) -> float:
    """The transport work of each metre that is driven with this load."""
    return loader.tare_kg + load[KG]


@kernel
def _fill(loader: Record, goods: Table, quantity: Floats, found: Floats) -> None:
    for row in range(len(goods)):
        found[row] = loadable(goods[row], most_alone(loader, goods[row], quantity[row]), quantity[row])


def full_loads(loader: Record, goods: Table, quantity: Floats) -> Floats:
    """How much of each quantity the empty loader takes on its first trip."""
    found = np.empty(len(quantity))
    _fill(loader, goods, quantity.copy(), found)
    return found


def changes(goods: Goods, quantity: Floats) -> Floats:
    """[line, dimension]: what each line does to the load. A negative quantity unloads."""
    return (np.sign(quantity) * [amount(goods, dimension, np.abs(quantity)) for dimension in range(LOAD_SIZE)]).T


def running_loads(scenario: Scenario, loader: Ints, demand: Ints, quantity: Floats) -> Floats:
    """[row, dimension]: what is aboard after each row of whole task lists. Rows that handle nothing have quantity 0."""
    rows = np.flatnonzero(quantity)
    rows = rows[np.lexsort((demand[rows], loader[rows]))]
    goods, steps = Goods.for_demands(scenario, demand[rows]), np.zeros((len(quantity), LOAD_SIZE))
    # Each loader's lines for one demand add up to nothing, but a reported quantity may match no line that was loaded.
    held, summed = np.cumsum(quantity[rows]), np.cumsum(changes(goods, quantity[rows]), axis=0)
    is_empty = held < TOLERANCE_QTY
    summed -= np.vstack([np.zeros(LOAD_SIZE), summed])[np.maximum.accumulate(is_empty * np.arange(1, len(rows) + 1))]
    steps[rows] = np.diff(np.maximum(summed, changes(goods, held * ~is_empty)), axis=0, prepend=0)
    return np.maximum(np.cumsum(steps, axis=0), 0)


def holds(capacity: Floats, load: Floats) -> Flags:
    """For each dimension, whether the load is within the capacity. They broadcast."""
    return load <= capacity + EPSILON_LOAD
