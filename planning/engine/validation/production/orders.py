"""What becomes of each order, and the figures of production."""

import math

import numpy as np

from planning.engine.plan import TOLERANCE_S, OrderReason
from planning.engine.validation.cargo import exceeds
from planning.engine.validation.faults import Faults
from planning.engine.validation.figures import ROUNDING_S
from planning.engine.validation.production.ledger import PEGGING, Ledger, marked, rounded_up, rule, totals


def goods(ledger: Ledger) -> Faults:
    orders, supply, for_order = ledger.scenario.orders, ledger.supply, ledger.for_order
    done, right = np.isfinite(ledger.done_s), for_order & (supply.resource == orders.resource[supply.order])
    given = totals(supply.order[right], supply.quantity[right], len(orders))
    most = rounded_up(orders.quantity, ledger.resources.divisible[orders.resource])
    yield from ledger.supply_where(PEGGING, for_order & ~right, lambda _: "is not what its order asks for")
    yield from ledger.orders_where(
        rule(4, "orders"),
        done & (exceeds(orders.quantity, given) | exceeds(given, most)),
        lambda order: f"is done with {given[order]:g}, and asks for {orders.quantity[order]:g}",
    )
    yield from ledger.orders_where(
        rule(1, "nothing extra"),
        ~done & marked(supply.order[supply.order >= 0], len(orders)) & (ledger.past is None),
        lambda _: "is never done, yet has supply",
    )


def service(ledger: Ledger) -> Faults:
    """Whom each batch serves: the order that it names, those that feed it, and none before its `earliest`.

    A replan shares out anew what the batches that it keeps give, so there only the order that a batch names binds it.
    """
    orders, supply, operations, made = ledger.scenario.orders, ledger.supply, ledger.operations, ledger.made
    release_s, sharing = np.zeros(len(ledger.last)), made & (supply.order >= 0) & (supply.quantity > 0)
    if ledger.past:
        sharing &= supply.order == np.append(operations.order[ledger.last], -1)[ledger.source_batch]
    else:
        yield from _customers(ledger)
    np.maximum.at(release_s, ledger.source_batch[sharing], orders.earliest_s[supply.order[sharing]])
    earliest_s = release_s[ledger.batch]
    yield from ledger.open_where(
        rule(2, "operations"),
        operations.start_s < earliest_s - TOLERANCE_S,
        lambda row: f"starts at {operations.start_s[row]:.3f} s, before an order's earliest at {earliest_s[row]:.3f} s",
    )


def _customers(ledger: Ledger) -> Faults:
    orders, supply, operations, made = ledger.scenario.orders, ledger.supply, ledger.operations, ledger.made
    count = len(orders) + len(ledger.scenario.demands)
    customer = np.where(supply.order >= 0, supply.order, len(orders) + supply.own_demand)
    served, ordered = (ledger.source_batch * count + customer)[made], made & (supply.order >= 0)
    names_one = np.where(
        operations.order >= 0,
        np.isin(ledger.batch * count + operations.order, served),
        ~marked(ledger.source_batch[ordered], len(ledger.last))[ledger.batch],
    )
    yield from ledger.operations_where(PEGGING, ~names_one, lambda _: "does not name an order that its batch serves")
    rows = np.flatnonzero(ledger.feeding)
    strangers = rows[~np.isin(ledger.batch[supply.feeds[rows]] * count + customer[rows], served)]
    yield from ledger.supply_where(
        PEGGING, marked(strangers, len(supply)), lambda _: "feeds a batch of which its order or demand has no share"
    )


def cancellations(ledger: Ledger) -> Faults:
    """A cancelled order gets nothing that had not been fetched for it."""
    replay, supply, called_off = ledger.replay, ledger.supply, ledger.scenario.cancellations.order
    cancelled = marked(called_off[called_off >= 0], len(ledger.done_s))
    tasks, on_site = replay.plan.tasks, replay.plan.on_site
    fetching = np.append(tasks.demand[replay.loads & replay.open], on_site.demand[replay.open_on_site])
    served = marked(supply.order[ledger.for_order & np.isin(supply.demand, fetching)], len(cancelled))
    said = np.array([outcome.reason == OrderReason.CANCELLED for outcome in ledger.production.outcomes])
    yield from ledger.orders_where("cancellations", cancelled & served, lambda _: "is cancelled, and still served")
    yield from ledger.orders_where(
        "cancellations", said != (cancelled & np.isinf(ledger.done_s)), lambda _: "has the wrong reason"
    )


def reasons(ledger: Ledger) -> Faults:
    outcomes, late_s = ledger.production.outcomes, ledger.done_s - ledger.scenario.orders.due_s
    has_reason = np.array([outcome.reason is not None for outcome in outcomes])
    has_detail = np.array([bool(outcome.detail) for outcome in outcomes])
    yield from ledger.orders_where(
        "orders", ~has_reason & (late_s > TOLERANCE_S + ROUNDING_S), lambda _: "is late or never done, without a reason"
    )
    yield from ledger.orders_where("orders", has_reason & (late_s <= 0), lambda _: "is on time, yet has a reason")
    yield from ledger.orders_where(
        "orders", has_reason != has_detail, lambda _: "needs both a reason and a detail, or neither"
    )


def summary(ledger: Ledger) -> Faults:
    supply, purchasing, outcomes = ledger.supply, ledger.scenario.purchasing, ledger.production.outcomes
    price = totals(purchasing.resource, purchasing.price, len(ledger.resources))
    cost = ledger.operations.cost.sum() + (supply.quantity * price[supply.resource])[ledger.bought].sum()
    done = np.isfinite(ledger.done_s)
    counted = {
        "cost": cost,
        "makespan_s": ledger.done_s[done].max(initial=0),
        "orders": len(outcomes),
        "orders_done": done.sum(),
        "orders_on_time": sum(outcome.reason is None for outcome in outcomes),
    }
    for name, figure in counted.items():
        stated, share = getattr(ledger.production.summary, name), 1e-6 if name == "cost" else 0
        if not math.isclose(stated, figure, rel_tol=share, abs_tol=ROUNDING_S):
            yield f"summary: {name} is given as {stated:.9g}, and the rows make it {figure:.9g}"
    shares = np.array([outcome.cost for outcome in outcomes])
    yield from ledger.orders_where("summary", ~done & (shares > 0), lambda _: "is never done, yet has a cost")
    # What the orders do not bear falls on the scenario's own demands, or was spent on an order since given up.
    rest, slack = cost - shares.sum(), 1e-3 + 1e-6 * cost
    if rest < -slack or (rest > slack and (supply.order >= 0).all() and not ledger.past):
        yield f"summary: the orders' costs add up to {shares.sum():.9g}, and the rows make it {cost:.9g}"
