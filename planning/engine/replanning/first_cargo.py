"""Cargo that is aboard when a plan starts. It is given a past: loadings that take no time, where its loader stands."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planning.engine.columns import Ints
from planning.engine.plan import Action, Past, Plan, SupplyMethod, Tasks
from planning.engine.routing import by_rank, with_details
from planning.engine.rules.goods import in_pieces
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.rules.working_time import back_s
from planning.engine.scenario import Locations, Lots, Scenario

Loading = tuple[int, int, float]  # loader, demand, quantity


def loaded(scenario: Scenario) -> Ints:
    """The loaders that deliver what they have aboard. Anybody collects the cargo of one that is out."""
    return np.flatnonzero((scenario.loaders.cargo_at >= 0) & (back_s(scenario, 0.0) == 0))


def with_first_cargo(scenario: Scenario, plan: Plan) -> Plan:
    """A plan to replan from, which has the cargo loaded. Demands that `plan` serves from it get it first.

    What no demand wants stays a lot where its loader stands.
    """
    whole, rows, last = plan.delivers_for(scenario), [], -1
    for loader, demand, quantity in _loadings(whole, plan):
        at_s, location = whole.loaders.from_s[loader], whole.loaders.cargo_at[loader]
        row = {"loader": loader, "location": location, "seconds": at_s, "demand": -1, "quantity": 0.0, "leg_m": 0.0}
        row |= dict.fromkeys(("depart_s", "enter_s", "begin_s", "done_s"), np.nan)
        if loader != last:
            rows.append(row | {"action": Action.START, "location": -1})
            rows += [row | {"action": Action.ARRIVE, "depart_s": at_s}, row | {"action": Action.DOCK, "enter_s": at_s}]
        rows.append(row | {"action": Action.LOAD, "demand": demand, "quantity": quantity, "begin_s": at_s})
        last = loader
    first, later = Tasks.of(rows), plan.tasks
    tasks = first.followed_by(
        later.take(np.flatnonzero((later.action != Action.START) | ~np.isin(later.loader, first.loader)))
    )
    order = np.argsort(tasks.loader, kind="stable")
    nothing = np.zeros(len(plan.on_site), np.bool_), Locations.of(), Lots.of()
    past = plan.past or Past(0.0, order < 0, *nothing, np.zeros(len(whole.lots)), np.zeros(len(whole.demands)))
    return replace(plan, tasks=with_details(whole, tasks.take(order)), past=replace(past, tasks=order < len(first)))


def _loadings(whole: Scenario, plan: Plan) -> Iterator[Loading]:
    demands, lots, tasks, (pinned, source) = whole.demands, whole.lots, plan.tasks, whole.pinned
    lacking = in_pieces(whole.resources.divisible[demands.resource], demands.quantity)
    lacking[whole.cancellations.demand[whole.cancellations.demand >= 0]] = 0
    from_stock = np.ones(len(demands) + 1, np.bool_)
    if production := plan.production:
        from_stock[production.supply.demand[production.supply.method != SupplyMethod.STOCK]] = False
        from_stock[production.operations.demand] = False
        from_stock[: len(demands) - len(production.demands)] = True
    for loader in loaded(whole).tolist():
        location = whole.loaders.cargo_at[loader]
        planned = (tasks.action == Action.LOAD) & (tasks.location == location)
        for lot in np.flatnonzero(lots.location == location).tolist():
            resource = lots.resource[lot]
            left = float(in_pieces(whole.resources.divisible[resource], lots.quantity[lot]))
            may = (demands.resource == resource) & np.isin(pinned, (-1, loader)) & np.isin(source, (-1, location))
            rows = np.flatnonzero(planned & may[tasks.demand])
            wishes = list(zip(tasks.demand[rows].tolist(), tasks.quantity[rows].tolist(), strict=True))
            wishes += [(demand, np.inf) for demand in by_rank(whole, np.flatnonzero(may & from_stock[:-1])).tolist()]
            taken: dict[int, float] = {}
            for demand, most in wishes:
                if (quantity := min(left, most, float(lacking[demand]))) > TOLERANCE_QTY:
                    taken[demand] = taken.get(demand, 0.0) + quantity
                    left, lacking[demand] = left - quantity, lacking[demand] - quantity
            yield from ((loader, demand, quantity) for demand, quantity in taken.items())
