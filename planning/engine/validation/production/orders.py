"""What becomes of each order, and the figures of production."""

import math

import numpy as np

from planning.engine.plan import OrderReason
from planning.engine.rules.tolerances import ROUNDING_S, TOLERANCE_S
from planning.engine.validation.cargo import exceeds
from planning.engine.validation.faults import Faults
from planning.engine.validation.past import in_force
from planning.engine.validation.production.extended import PEGGING, Extended, marked, rounded_up, rule, totals


def goods(extended: Extended) -> Faults:
    orders, supply, for_order = extended.scenario.orders, extended.supply, extended.for_order
    done, right = np.isfinite(extended.done_s), for_order & (supply.resource == orders.resource[supply.order])
    given = totals(supply.order[right], supply.quantity[right], len(orders))
    most = rounded_up(orders.quantity, extended.resources.divisible[orders.resource])
    yield from extended.supply_where(PEGGING, for_order & ~right, lambda _: "is not what its order asks for")
    yield from extended.orders_where(
        rule(4, "orders"),
        done & (exceeds(orders.quantity, given) | exceeds(given, most)),
        lambda order: f"is done with {given[order]:g}, and asks for {orders.quantity[order]:g}",
    )
    yield from extended.orders_where(
        rule(1, "nothing extra"),
        ~done & marked(supply.order[supply.order >= 0], len(orders)) & (extended.past is None),
        lambda _: "is never done, yet has supply",
    )


def service(extended: Extended) -> Faults:
    """Whom each batch serves: the order that it names, those that feed it, and none before its `earliest`.

    A replan shares out anew what the batches that it keeps give, so there only the order that a batch names binds it.
    """
    orders, supply, operations, made = extended.scenario.orders, extended.supply, extended.operations, extended.made
    release_s, sharing = np.zeros(len(extended.last)), made & (supply.order >= 0) & (supply.quantity > 0)
    if extended.past:
        sharing &= supply.order == np.append(operations.order[extended.last], -1)[extended.source_batch]
    else:
        yield from _customers(extended)
    np.maximum.at(release_s, extended.source_batch[sharing], orders.earliest_s[supply.order[sharing]])
    earliest_s = release_s[extended.batch]
    yield from extended.open_where(
        rule(2, "operations"),
        operations.start_s < earliest_s - TOLERANCE_S,
        lambda row: f"starts at {operations.start_s[row]:.3f} s, before an order's earliest at {earliest_s[row]:.3f} s",
    )


def _customers(extended: Extended) -> Faults:
    orders, supply, operations, made = extended.scenario.orders, extended.supply, extended.operations, extended.made
    count = len(orders) + len(extended.scenario.demands)
    customer = np.where(supply.order >= 0, supply.order, len(orders) + supply.own_demand)
    served, ordered = (extended.source_batch * count + customer)[made], made & (supply.order >= 0)
    names_one = np.where(
        operations.order >= 0,
        np.isin(extended.batch * count + operations.order, served),
        ~marked(extended.source_batch[ordered], len(extended.last))[extended.batch],
    )
    yield from extended.operations_where(PEGGING, ~names_one, lambda _: "does not name an order that its batch serves")
    rows = np.flatnonzero(extended.feeding)
    strangers = rows[~np.isin(extended.batch[supply.feeds[rows]] * count + customer[rows], served)]
    yield from extended.supply_where(
        PEGGING, marked(strangers, len(supply)), lambda _: "feeds a batch of which its order or demand has no share"
    )


def cancellations(extended: Extended) -> Faults:
    """A cancelled order gets nothing that had not been fetched for it."""
    replay, supply, rows = extended.replay, extended.supply, extended.scenario.cancellations
    said = np.array([outcome.reason == OrderReason.CANCELLED for outcome in extended.production.outcomes], dtype=bool)
    rows = rows.take(np.flatnonzero(rows.order >= 0))
    counts = in_force(replay.plan, rows.at_s, extended.scenario.orders.due_s[rows.order]) | said[rows.order]
    cancelled = marked(rows.order[counts], len(extended.done_s))
    tasks, on_site = replay.plan.tasks, replay.plan.on_site
    fetching = np.append(tasks.demand[replay.loads & replay.open], on_site.demand[replay.open_on_site])
    served = marked(supply.order[extended.for_order & np.isin(supply.demand, fetching)], len(cancelled))
    yield from extended.orders_where("cancellations", cancelled & served, lambda _: "is cancelled, and still served")
    yield from extended.orders_where(
        "cancellations", said != (cancelled & np.isinf(extended.done_s)), lambda _: "has the wrong reason"
    )


def reasons(extended: Extended) -> Faults:
    outcomes, late_s = extended.production.outcomes, extended.done_s - extended.scenario.orders.due_s
    has_reason = np.array([outcome.reason is not None for outcome in outcomes])
    has_detail = np.array([bool(outcome.detail) for outcome in outcomes])
    yield from extended.orders_where(
        "orders", ~has_reason & (late_s > TOLERANCE_S + ROUNDING_S), lambda _: "is late or never done, without a reason"
    )
    yield from extended.orders_where("orders", has_reason & (late_s <= 0), lambda _: "is on time, yet has a reason")
    yield from extended.orders_where(
        "orders", has_reason != has_detail, lambda _: "needs both a reason and a detail, or neither"
    )


def summary(extended: Extended) -> Faults:
    supply, purchasing, outcomes = extended.supply, extended.scenario.purchasing, extended.production.outcomes
    price = totals(purchasing.resource, purchasing.price, len(extended.resources))
    cost = extended.operations.cost.sum() + (supply.quantity * price[supply.resource])[extended.bought].sum()
    done = np.isfinite(extended.done_s)
    counted = {
        "cost": cost,
        "makespan_s": extended.done_s[done].max(initial=0),
        "orders": sum(outcome.reason != OrderReason.CANCELLED for outcome in outcomes),
        "orders_done": done.sum(),
        "orders_on_time": sum(outcome.reason is None for outcome in outcomes),
    }
    if extended.production.summary.orders == len(outcomes):
        del counted["orders"]  # the first plans of format 1 counted cancelled ones too
    for name, figure in counted.items():
        stated, share = getattr(extended.production.summary, name), 1e-6 if name == "cost" else 0
        if not math.isclose(stated, figure, rel_tol=share, abs_tol=ROUNDING_S):
            yield f"summary: {name} is given as {stated:.9g}, and the rows make it {figure:.9g}"
    shares = np.array([outcome.cost for outcome in outcomes])
    yield from extended.orders_where("summary", ~done & (shares > 0), lambda _: "is never done, yet has a cost")
    # What the orders do not bear falls on the scenario's own demands, or was spent on an order since given up.
    rest, slack = cost - shares.sum(), 1e-3 + 1e-6 * cost
    if rest < -slack or (rest > slack and (supply.order >= 0).all() and not extended.past):
        yield f"summary: the orders' costs add up to {shares.sum():.9g}, and the rows make it {cost:.9g}"
