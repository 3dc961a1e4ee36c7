"""Rules 1 and 4 for what is consumed, bought and made, and the pegging that ties it to lots and tasks."""

import numpy as np

from planning.engine.columns import Flags, Floats, Ints
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.validation.cargo import exceeds
from planning.engine.validation.faults import Faults, each
from planning.engine.validation.production.extended import PEGGING, Extended, differs, marked, rounded_up, rule, totals


def _side_by_side(left: Ints, right: Ints) -> tuple[Ints, Ints, Ints]:
    """The keys that either side has, and each side's rows as positions among them."""
    keys, position = np.unique(np.concatenate([left, right]), return_inverse=True)
    return keys, position[: len(left)], position[len(left) :]


def _bom_lines(extended: Extended) -> tuple[Ints, Ints]:
    """Every pair of an operation and a line of the bill of materials that it consumes."""
    routing, bom = extended.operations.routing, extended.scenario.bom
    by_step = np.argsort(bom.routing)
    first, end = (np.searchsorted(bom.routing[by_step], routing + past) for past in (0, 1))
    operation = np.repeat(np.arange(len(routing)), end - first)
    return operation, by_step[first[operation] + np.arange(len(operation)) - np.searchsorted(operation, operation)]


def needs(extended: Extended) -> Faults:
    """An operation gets what its bill of materials asks for, with whole pieces rounded up at most."""
    supply, bom, feeding, count = extended.supply, extended.scenario.bom, extended.feeding, len(extended.resources)
    operation, line = _bom_lines(extended)
    component, need = bom.component[line], bom.quantity[line] * extended.operations.quantity[operation]
    resumed = np.flatnonzero(extended.resumes >= 0)
    operation, component = np.append(operation, resumed), np.append(component, extended.resumes[resumed])
    need = np.append(need, extended.operations.quantity[resumed])
    keys, asks, gets = _side_by_side(operation * count + component, (supply.feeds * count + supply.resource)[feeding])
    least = totals(asks, need, len(keys))
    most = totals(asks, rounded_up(need, extended.resources.divisible[component]), len(keys))
    given = totals(gets, supply.quantity[feeding], len(keys))

    def describe(key: int) -> str:
        row, resource = divmod(keys[key], count)
        code = extended.resources.code[resource]
        return f"{extended.operation_name(row)} needs {least[key]:.9g} of {code}, and gets {given[key]:.9g}"

    wrong = exceeds(least - TOLERANCE_QTY, given) | exceeds(given, most)
    yield from each(rule(1, "needs"), wrong & ~extended.begun[keys // count], describe)


def purchases(extended: Extended) -> Faults:
    supply, lots, purchasing, name = extended.supply, extended.lots, extended.scenario.purchasing, rule(1, "purchases")
    receiving, lead_time_s = np.full(len(extended.resources), -1), np.zeros(len(extended.resources))
    receiving[purchasing.resource], lead_time_s[purchasing.resource] = purchasing.receiving, purchasing.lead_time_s
    if not extended.bought.any():
        return
    receiving, there_s = receiving[supply.resource], supply.order_by_s + lead_time_s[supply.resource]
    to_order = extended.bought & ~(supply.order_by_s < (extended.past.at_s - TOLERANCE_S if extended.past else -np.inf))
    bought = to_order & (receiving >= 0)
    yield from extended.supply_where(name, to_order & ~bought, lambda _: "is bought, but has no lead time")
    yield from extended.supply_where(
        name, bought & (lots.location[supply.lot] != receiving), lambda _: "does not arrive at its receiving location"
    )
    yield from extended.supply_where(
        name,
        extended.bought & (supply.order_by_s < -TOLERANCE_S),
        lambda _: "would have to be ordered before the start",
    )
    yield from extended.supply_where(
        name,
        bought & (lots.from_s[supply.lot] < there_s - TOLERANCE_S),
        lambda row: f"arrives at {lots.from_s[supply.lot[row]]:.3f} s, and its lead time ends at {there_s[row]:.3f} s",
    )


def demands(extended: Extended) -> Faults:
    """Each added demand asks for what is pegged to it, and is met on time."""
    replay, quantity, name = extended.replay, extended.demands.quantity, rule(4, "demands")
    added = np.arange(len(quantity)) >= len(extended.scenario.demands)
    pegged, over = totals(extended.peg_demand, extended.peg_quantity, len(quantity)), extended.left_by >= 0
    pegged += totals(extended.left_by[over], extended.lots.quantity[over], len(quantity))
    yield from replay.demands_where(
        name,
        added & differs(pegged, quantity),
        lambda demand: f"asks for {quantity[demand]:g}, of which production uses {pegged[demand]:g}",
    )
    yield from replay.demands_where(
        name, added & (replay.short > 0), lambda demand: f"lacks {replay.short[demand]:g}, on which production relies"
    )
    supply = extended.supply
    for_own = ~extended.carried & ~extended.spare
    meant = totals(supply.demand[for_own], supply.quantity[for_own], len(quantity))
    yield from replay.demands_where(
        rule(1, "needs"),
        exceeds(meant, rounded_up(quantity, extended.resources.divisible[extended.demands.resource])),
        lambda demand: f"asks for {quantity[demand]:g}, and {meant[demand]:g} is made or bought for it",
    )


def shares(extended: Extended) -> Faults:
    """A supply row agrees with its lot, its demand, its batch, and the operation or order that it is for."""
    supply, operations, orders = extended.supply, extended.operations, extended.scenario.orders
    feeding, for_order, used = extended.feeding, extended.for_order, ~extended.spare
    due_s, goods, goal = (
        np.append(column, -1)[supply.demand]
        for column in (extended.demands.due_s, extended.demands.resource, extended.demands.location)
    )
    to_come = used & ~np.append(extended.begun, False)[supply.feeds]
    place, used_s = supply.location.copy(), np.full(len(supply), np.inf)
    place[feeding], used_s[feeding] = (
        column[supply.feeds[feeding]] for column in (operations.work_centre, operations.start_s)
    )
    place[for_order], used_s[for_order] = (
        column[supply.order[for_order]] for column in (orders.location, extended.done_s)
    )
    output = supply.lot.copy()
    output[extended.made] = operations.lot[extended.last[extended.source_batch[extended.made]]]
    # An order's goods are also needed at its due time, whenever they come.
    as_ordered = for_order & (np.abs(supply.needed_s - orders.due_s[supply.order]) <= TOLERANCE_S)
    timely = (supply.needed_s >= due_s - TOLERANCE_S) & (supply.needed_s <= used_s + TOLERANCE_S)

    def report(broken: Flags, what: str) -> Faults:
        return extended.supply_where(PEGGING, broken, lambda _: what)

    for broken, what in (
        (
            extended.has_lot & (np.append(extended.lots.resource, -1)[supply.lot] != supply.resource),
            "is taken from a lot of something else",
        ),
        (used & (goods != supply.resource), "is carried by a demand for something else"),
        (used & (goal != supply.location), "is carried by a demand at another location"),
        (place != supply.location, "goes to another location than that of its use"),
        (output != supply.lot, "is not taken from the output of its batch"),
        (
            extended.carried & to_come & ~timely & ~as_ordered,
            "is needed at a time that fits neither its demand nor its use",
        ),
    ):
        yield from report(broken, what)
    yield from extended.supply_where(
        rule(4, "demands"),
        to_come & (due_s > used_s + TOLERANCE_S),
        lambda row: f"is used at {used_s[row]:.3f} s, and its demand is due at {due_s[row]:.3f} s",
    )


def lots(extended: Extended) -> Faults:
    """Each added arrival has one origin and is shared out in full, and no lot is promised twice."""
    supply, operations, quantity, count = (
        extended.supply,
        extended.operations,
        extended.lots.quantity,
        len(extended.lots),
    )
    added, new = np.arange(count) >= len(extended.scenario.lots), extended.made | extended.bought
    over, brought = extended.left_by >= 0, extended.demands.take(extended.left_by[extended.left_by >= 0])
    origins = np.bincount(operations.lot, minlength=count) + marked(supply.lot[extended.bought], count) + over
    astray, left = np.zeros(count, np.bool_), extended.lots.take(np.flatnonzero(over))
    astray[over] = (left.location != brought.location) | (left.resource != brought.resource)
    astray[over] |= left.from_s < brought.due_s - TOLERANCE_S
    yield from extended.lots_where(
        rule(4, "arrivals"), astray, lambda _: "is not what its demand has left there by then"
    )
    yield from extended.lots_where(
        rule(4, "arrivals"), added & (origins != 1), lambda lot: f"comes of {origins[lot]} operations or purchases"
    )
    finished = added & ~over & ~marked(operations.lot[~extended.closes], count)
    shared = totals(supply.lot[new], supply.quantity[new], count)
    yield from extended.lots_where(
        rule(1, "nothing extra"),
        finished & differs(shared, quantity),
        lambda lot: f"holds {quantity[lot]:g}, and {shared[lot]:g} is made or bought into it for a need",
    )
    # What is made or bought for one of the scenario's own demands joins the stock.
    pooled = np.append(~added | over | marked(supply.lot[~extended.carried], count), True)
    pooled[operations.lot[~extended.closes]] |= extended.past is not None
    yield from extended.supply_where(
        PEGGING, ~new & ~pooled[supply.lot], lambda _: "counts as stock what is made or bought for something else"
    )
    promised = totals(extended.peg_lot + 1, extended.peg_quantity, count + 1)[1:]
    yield from extended.lots_where(
        PEGGING, exceeds(promised, quantity), lambda lot: f"holds {quantity[lot]:g}, and {promised[lot]:g} is promised"
    )


def _extremes(group: Ints, value: Floats, count: int) -> tuple[Floats, Floats]:
    least, most = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(least, group, value)
    np.maximum.at(most, group, value)
    return least, most


def takes(extended: Extended) -> Faults:
    """The tasks fetch an added demand from where its lots are, while they are there."""
    replay, lots, count = extended.replay, extended.lots, len(extended.scenario.locations)
    tasks, on_site, loads = replay.plan.tasks, replay.plan.on_site, replay.loads
    demand = np.concatenate([tasks.demand[loads], on_site.demand])
    added, real = (
        demand >= len(extended.scenario.demands),
        (extended.peg_quantity > TOLERANCE_QTY) & (extended.peg_lot >= 0),
    )
    source = np.concatenate([tasks.location[loads], extended.demands.location[on_site.demand]])
    lot = extended.peg_lot[real]
    keys, take, peg = _side_by_side(
        (demand * count + source)[added], extended.peg_demand[real] * count + lots.location[lot]
    )
    taken = totals(take, np.concatenate([tasks.quantity[loads], on_site.quantity])[added], len(keys))
    pegged = totals(peg, extended.peg_quantity[real], len(keys))
    first_s, last_s = _extremes(take, np.concatenate([replay.begin_s[loads], on_site.seconds])[added], len(keys))
    # Each lot needs a take while it is there, and each take a lot.
    first_opens_s, last_opens_s = _extremes(peg, lots.from_s[lot], len(keys))
    first_closes_s, last_closes_s = _extremes(peg, lots.until_s[lot], len(keys))
    absent = (first_s < first_opens_s - TOLERANCE_S) | (last_s < last_opens_s - TOLERANCE_S)
    absent |= (first_s > first_closes_s + TOLERANCE_S) | (last_s > last_closes_s + TOLERANCE_S)

    def name(key: int) -> str:
        its_demand, location = divmod(keys[key], count)
        place = extended.scenario.locations.code[location]
        return f"demand {extended.demands.code[its_demand]} takes {taken[key]:g} at {place}"

    elsewhere = differs(taken, pegged)
    if extended.past:
        # More is taken than is pegged where it is left over, fetched again, or found. Rule 3 sees to the times.
        elsewhere &= (taken < pegged) & ~np.isin(keys // count, tasks.demand[replay.set_downs])
        absent[:] = False
    yield from each(PEGGING, elsewhere, lambda key: f"{name(key)}, and is pegged to {pegged[key]:g} there")
    yield from each(
        PEGGING,
        absent & ~elsewhere & (np.minimum(taken, pegged) > 0),
        lambda key: f"{name(key)} while its lot is not there",
    )
