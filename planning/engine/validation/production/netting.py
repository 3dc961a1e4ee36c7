"""Rule 1: stock comes first."""

import numpy as np

from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.validation.cargo import exceeds
from planning.engine.validation.faults import Faults, each
from planning.engine.validation.production.extended import Extended, rounded_up, rule, totals


def nothing_extra(extended: Extended) -> Faults:
    """No more is made or bought than is asked for, less what lies for good at the very place of its use.

    Other stock may be out of the fleet's reach or come too late, and only a search can tell. In a replan, what lay
    there may have gone before the need arose.
    """
    lots, demands, supply, divisible = (
        extended.scenario.lots,
        extended.demands,
        extended.supply,
        extended.resources.divisible,
    )
    count, new, carried = len(extended.resources), (extended.made | extended.bought) & ~extended.spare, extended.carried
    shelves, shelf = np.unique((supply.location * count + supply.resource)[carried], return_inverse=True)
    lot_shelf = lots.location * count + lots.resource
    lying = np.isin(lot_shelf, shelves) & (lots.from_s == 0) & np.isinf(lots.until_s) & (extended.past is None)
    usable = np.where(divisible[lots.resource], lots.quantity, np.floor(lots.quantity + TOLERANCE_QTY))
    at_hand = np.minimum(
        totals(np.searchsorted(shelves, lot_shelf[lying]), usable[lying], len(shelves)),
        totals(shelf, supply.quantity[carried], len(shelves)),
    )
    asked = totals(demands.resource, rounded_up(demands.quantity, divisible[demands.resource]), count)
    covered = totals(shelves % count, at_hand, count)
    supplied = totals(supply.resource[new], supply.quantity[new], count)
    yield from each(
        rule(1, "nothing extra"),
        (supplied > 0) & exceeds(supplied + covered, asked),
        lambda r: (
            f"{supplied[r]:g} of {extended.resources.code[r]} is made or bought, though {asked[r]:g} is asked for "
            f"and {covered[r]:g} lies where it is needed"
        ),
    )
