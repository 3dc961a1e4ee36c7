"""Rule 8: where a resource's stock cannot cover all its demands, it goes by priority, then by due time."""

import numpy as np

from planning.engine.plan import CRUMB
from planning.engine.scenario import Flags, Floats, Ints, Scenario


def by_rank(scenario: Scenario, demands: Ints) -> Ints:
    """The given demands in the order in which they get scarce stock; a tie goes to the one listed first."""
    return demands[np.lexsort((demands, scenario.demands.due_s[demands], -scenario.demands.priority[demands]))]


def share_out(scenario: Scenario, wanted: Floats, supply: Floats) -> Floats:
    """Per demand, the part of `wanted` (per demand) that it gets of `supply` (per resource)."""
    resource = scenario.demands.resource
    scarce = np.bincount(resource, wanted, len(supply)) > supply + CRUMB / 10
    shares, left = wanted.astype(np.float64), supply.tolist()
    claimants = by_rank(scenario, np.flatnonzero(scarce[resource] & (wanted > 0)))
    for demand, kind in zip(claimants.tolist(), resource[claimants].tolist(), strict=True):
        share = min(float(wanted[demand]), left[kind]) if left[kind] > CRUMB / 10 else 0.0
        shares[demand] = share
        left[kind] -= share
    return shares


def entitlements(scenario: Scenario, deliverable: Flags) -> Floats:
    """Per demand, the quantity that it may have. One that cannot be delivered gets nothing and holds nothing back."""
    lots, demands, divisible = scenario.lots, scenario.demands, scenario.resources.divisible

    def usable(quantity: Floats, resource: Ints) -> Floats:
        return np.where(divisible[resource], quantity, np.floor(quantity + CRUMB))

    supply = np.bincount(lots.resource, usable(lots.quantity, lots.resource), len(divisible)).astype(np.float64)
    return share_out(scenario, usable(demands.quantity, demands.resource) * deliverable, supply)
