"""How long work at one place takes: a line at a dock, or an operation on a work centre."""

import numpy as np

from planning.engine.columns import Floats
from planning.engine.jit import inline
from planning.engine.records import Record
from planning.engine.rules.goods import LOADING_S, UNLOADING_S, Goods, amount, mean_amount, most
from planning.engine.rules.tolerances import EPSILON_S, SCREEN_S


@inline
def operation_s(setup_s: Record, run_s: Record, quantity: Record) -> Record:
    """Of working time. Python may pass columns."""
    return setup_s + run_s * quantity


@inline
def loading_s(goods: Record, quantity: Record) -> Record:
    return amount(goods, LOADING_S, quantity)


@inline
def unloading_s(goods: Record, quantity: Record) -> Record:
    return amount(goods, UNLOADING_S, quantity)


@inline
def most_within(goods: Record, measure: int, quantity: float, seconds: float) -> float:
    """How much of the quantity can be loaded, unloaded or both in so much time."""
    return most(goods, measure, quantity, seconds, SCREEN_S)


@inline
def quantity_taking(goods: Record, seconds: float) -> float:
    """About how much takes so long at the slower of its two ends."""
    return seconds / max(mean_amount(goods, LOADING_S), mean_amount(goods, UNLOADING_S), EPSILON_S)


def service_times(goods: Goods, quantity: Floats) -> Floats:
    """Per line. A negative quantity unloads."""
    loading: Floats = loading_s(goods, np.abs(quantity))
    unloading: Floats = unloading_s(goods, np.abs(quantity))
    return np.where(quantity > 0, loading, unloading)
