"""What is left in each lot after the deliveries that are on time, and which demands it covers."""

from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np

from planning.engine.columns import Flags, Floats
from planning.engine.routing.allocation import share_out
from planning.engine.routing.routes import Routes, late_rows, out_times
from planning.engine.rules.eligibility import pools
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario

_Take = tuple[float, int, int, float]  # time, location, resource, quantity


def _punctual_takes(scenario: Scenario, routes: Routes, wanted: Flags) -> Iterator[_Take]:
    """The takes for the `wanted` demands that end in a delivery on time. What is loaded first is unloaded first."""
    lines, on_site, demands = routes.lines, routes.on_site, scenario.demands
    late_line, late_on_site = late_rows(scenario, lines.demand, out_times(scenario, lines), on_site)
    aboard: dict[int, deque[list]] = defaultdict(deque)  # a loader ends empty, so the demand is key enough
    columns = lines.demand, demands.resource[lines.demand], lines.location, lines.quantity, lines.begin_s, late_line
    rows = zip(*(column[wanted[lines.demand]].tolist() for column in columns), strict=True)
    for demand, resource, location, quantity, begin_s, late in rows:
        loads = aboard[demand]
        if quantity > 0:
            loads.append([begin_s, location, quantity])
        while quantity < 0 and loads:
            loaded_s, source, held = loads[0]
            moved = min(held, -quantity)
            quantity += moved
            loads[0][2] -= moved
            if moved == held:
                loads.popleft()
            if not late:
                yield loaded_s, source, resource, moved
    for row in np.flatnonzero(wanted[on_site.demand] & ~late_on_site):
        demand = on_site.demand[row]
        yield on_site.seconds[row], demands.location[demand], demands.resource[demand], on_site.quantity[row]


def left_in_lots(scenario: Scenario, routes: Routes, lacking: Flags) -> Floats:
    """Per lot of a `lacking` resource, what is left of it; 0 for the others.

    Lines name no lot, so each takes from the lot that expires first, then from the one that came last. That leaves
    the lots that are of most use.
    """
    lots = scenario.lots
    left = (lots.quantity * lacking[lots.resource]).tolist()
    from_s, until_s = (lots.from_s - TOLERANCE_S).tolist(), (lots.until_s + TOLERANCE_S).tolist()
    order = np.lexsort((-lots.from_s, lots.until_s))
    order = order[lacking[lots.resource[order]]]
    shelves: dict[tuple[int, int], list[int]] = defaultdict(list)
    for lot, *shelf in np.column_stack([order, lots.location[order], lots.resource[order]]).tolist():
        shelves[shelf[0], shelf[1]].append(lot)
    takes = _punctual_takes(scenario, routes, lacking[scenario.demands.resource])
    for seconds, location, resource, quantity in sorted(takes):
        for lot in shelves[location, resource]:
            if from_s[lot] <= seconds <= until_s[lot]:
                taken = min(quantity, left[lot])
                left[lot] -= taken
                quantity -= taken
                if quantity <= 0:
                    break
    found = np.array(left, dtype=np.float64)
    return np.where(found > TOLERANCE_QTY / 1000, found, 0.0)


def covered_by(scenario: Scenario, left: Floats, short: Floats, late: Floats) -> Floats:
    """Per demand, how much of its shortfall the lots' `left` covers. What is brought late plainly had its stock."""
    pool, late = pools(scenario), np.minimum(late, short)
    spare = np.bincount(pool.lot, left, pool.size) - np.bincount(pool.demand, late, pool.size)
    return late + share_out(scenario, short - late, np.maximum(spare, 0.0))
