"""The rows of supply: each goal's share of each lot, purchase and batch, by what the loaders really take."""

import math
from collections import defaultdict
from collections.abc import Iterator

from planning.engine.columns import Floats, Ints
from planning.engine.plan import Supply, SupplyMethod
from planning.engine.production.job_network import Flow, Origin
from planning.engine.production.netting.needs import Goal
from planning.engine.production.transport.dispatch import Dispatch
from planning.engine.routing import Take
from planning.engine.rules.tolerances import TOLERANCE_QTY


def supply_rows(dispatch: Dispatch, takes: list[Take], needed_s: Floats, lot_from_s: Floats, number: Ints) -> Supply:
    """`needed_s` is per job, and `number` gives each operation's row in the plan."""
    transport, network = dispatch.transport, dispatch.network
    orders, batches = len(transport.scenario.orders), {batch: at for at, batch in enumerate(network.first_job)}
    taken: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for demand, lot, quantity in takes:
        taken[demand][lot] += quantity

    rows: list[tuple[float, ...]] = []
    for row, flow in enumerate(network.flows):
        if not flow.pegs:
            continue
        method, batch, served = flow.pegs[0].method, flow.pegs[0].batch, row < network.served_flows
        demand = transport.first_demand + row if served else network.goal_of(flow.job).number - orders
        lots = taken[demand] if flow.origin == Origin.STOCK else {transport.lot[row]: flow.quantity}
        for goal, lot, quantity in _matched(flow, lots):
            bought = method == SupplyMethod.BUY
            rows.append(
                (
                    goal.number if goal.is_order else -1,
                    -1 if goal.is_order else goal.number - orders,
                    flow.resource,
                    quantity,
                    method,
                    transport.place[flow.job],
                    needed_s[flow.job],
                    lot_from_s[lot] - network.structure.vendors[flow.resource].lead_time_s if bought else math.nan,
                    transport.plan_lot[lot],
                    batches[batch] if batch else -1,
                    number[flow.job] if flow.job < len(network.operations) else -1,
                    demand,
                )
            )
    rows.sort(key=lambda row: (row[1], row[0], -row[6]))
    return Supply.of(rows)


def _matched(flow: Flow, lots: dict[int, float]) -> Iterator[tuple[Goal, int, float]]:
    """The flow's goals take its lots in turn."""
    shares: dict[Goal, float] = defaultdict(float)
    for peg in flow.pegs:
        shares[peg.need.goal] += peg.quantity
    left = [[lot, quantity] for lot, quantity in lots.items()]
    for goal, wanted in shares.items():
        while wanted > 0:
            lot, there = left[-1]
            whole = len(left) == 1 or wanted <= there + TOLERANCE_QTY
            quantity = wanted if whole else there
            yield goal, int(lot), quantity
            wanted, left[-1][1] = wanted - quantity, there - quantity
            if left[-1][1] <= TOLERANCE_QTY and len(left) > 1:
                left.pop()
