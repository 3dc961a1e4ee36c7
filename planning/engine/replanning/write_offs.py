"""A loading that is begun, and not yet done, takes nothing that has been written off since it was planned."""

import numpy as np

from planning.engine.actuals import Actuals
from planning.engine.plan import Action, Tasks
from planning.engine.replanning.freezing import Frozen
from planning.engine.replanning.inventory import Inventory
from planning.engine.routing import with_quantities
from planning.engine.scenario import Scenario


def within_stock(scenario: Scenario, past: Tasks, frozen: Frozen, actuals: Actuals, own: int) -> Tasks:
    """Only the first `own` demands get less: production sees to its own. A silent loader has kept to its times."""
    if not (scenario.corrections.quantity < 0).any():
        return past
    planned, quantity = frozen.tasks, past.quantity.copy()
    done = {(planned.loader[row], planned.seconds[row]) for row in actuals.done}
    unconfirmed = np.array([key not in done for key in zip(past.loader, past.seconds, strict=True)], np.bool_)
    reports = np.isin(past.loader, planned.loader[frozen.reports])
    loads = (past.action == Action.LOAD) & unconfirmed & (past.demand < own)
    goods = np.append(scenario.demands.resource, -1)[past.demand]
    for location, resource, at_s, lacking in Inventory(scenario, past, frozen.on_site).overdrawn:
        there = loads & (past.location == location) & (goods == resource)
        rows = np.flatnonzero(there & (reports | (past.begin_s > at_s)))
        for row in rows[np.argsort(-past.seconds[rows], kind="stable")].tolist():
            aboard = quantity[(past.loader == past.loader[row]) & (past.demand == past.demand[row])].sum()
            less = max(min(lacking, quantity[row], aboard), 0.0)
            quantity[row], lacking = quantity[row] - less, lacking - less
    return with_quantities(scenario, past, quantity)
