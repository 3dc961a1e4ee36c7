"""Rule 8: where a resource's stock cannot cover all its demands, it goes by priority, then by due time."""

import numpy as np

from planning.engine.columns import Flags, Floats, Ints, totals
from planning.engine.rules.eligibility import pools
from planning.engine.rules.goods import in_pieces
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario


def by_rank(scenario: Scenario, demands: Ints) -> Ints:
    """The given demands in the order in which they get scarce stock; a tie goes to the one listed first."""
    return demands[np.lexsort((demands, scenario.demands.due_s[demands], -scenario.demands.priority[demands]))]


def share_out(scenario: Scenario, wanted: Floats, supply: Floats) -> Floats:
    """Per demand, the part of `wanted` (per demand) that it gets of `supply` (per pool)."""
    pool = pools(scenario).demand
    scarce = np.bincount(pool, wanted, len(supply)) > supply + TOLERANCE_QTY / 10
    shares, left = wanted.astype(np.float64), supply.tolist()
    claimants = by_rank(scenario, np.flatnonzero(scarce[pool] & (wanted > 0)))
    for demand, its_pool in zip(claimants.tolist(), pool[claimants].tolist(), strict=True):
        share = min(float(wanted[demand]), left[its_pool]) if left[its_pool] > TOLERANCE_QTY / 10 else 0.0
        shares[demand] = share
        left[its_pool] -= share
    return shares


def entitlements(scenario: Scenario, deliverable: Flags) -> Floats:
    """Per demand, the quantity that it may have. One that cannot be delivered gets nothing and holds nothing back."""
    lots, demands, divisible, pool = scenario.lots, scenario.demands, scenario.resources.divisible, pools(scenario)
    supply, aboard = (
        totals(pool.lot, in_pieces(divisible[lots.resource], lots.quantity), pool.size),
        scenario.outset.cargo,
    )
    supply[pool.demand[aboard.demand]] = demands.quantity[aboard.demand]
    return share_out(scenario, in_pieces(divisible[demands.resource], demands.quantity) * deliverable, supply)
