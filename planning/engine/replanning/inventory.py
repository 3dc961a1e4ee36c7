"""What the past leaves: of each lot, of each demand, and aboard each loader."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from planning.engine.columns import Columns, Flags, Floats, Ints
from planning.engine.options import Unsupported
from planning.engine.plan import Action, OnSite, Tasks
from planning.engine.replanning.halts import by_loader, last_rows
from planning.engine.rules.goods import Goods, left_aboard
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Lots, Scenario
from planning.engine.wording import worded


@dataclass(frozen=True, eq=False)
class Aboard(Columns):
    """By loader and demand, each row as one line would unload it."""

    loader: Ints
    demand: Ints
    quantity: Floats


def aboard_after(scenario: Scenario, past: Tasks) -> Aboard:
    rows, count = np.flatnonzero(past.quantity), len(scenario.demands)
    pairs, pair = np.unique((past.loader * count + past.demand)[rows], return_inverse=True)
    unsettled = (np.bincount(pair, past.quantity[rows]) > TOLERANCE_QTY)[pair]
    lines = defaultdict(list)
    for key, quantity in zip(pairs[pair[unsettled]].tolist(), past.quantity[rows[unsettled]].tolist(), strict=True):
        lines[key].append(quantity)
    goods = Goods.for_demands(scenario, np.array(sorted(lines), np.int64) % max(count, 1))
    return Aboard.of(
        {"loader": key // count, "demand": key % count, "quantity": held}
        for row, key in enumerate(sorted(lines))
        for held in left_aboard(goods.row(row), lines[key])
    )


def with_set_downs(scenario: Scenario, past: Tasks, loaders: Flags, at_s: float) -> Tasks:
    """The past after these loaders have put all their cargo down where they stand."""
    aboard = aboard_after(scenario, past)
    aboard = aboard.take(np.flatnonzero(loaders[aboard.loader]))
    last = last_rows(past, len(loaders))[aboard.loader]
    set_downs = Tasks(
        loader=aboard.loader,
        action=np.full(len(aboard), Action.SET_DOWN),
        location=past.location[last],
        seconds=np.maximum(past.seconds[last], at_s),
        demand=aboard.demand,
        quantity=-aboard.quantity,
    )
    return by_loader(past.followed_by(set_downs))


def with_cancellations_by(scenario: Scenario, at_s: float) -> Scenario:
    """Without those that come too late to matter: what is due before them, and not yet overdue, is still wanted."""
    rows = scenario.cancellations
    due_s = np.append(scenario.demands.due_s, np.nan)[rows.demand]
    due_s = np.fmax(due_s, np.append(scenario.orders.due_s, np.nan)[rows.order])
    waits = (at_s <= due_s) & (due_s < rows.at_s)
    return replace(scenario, cancellations=rows.take(np.flatnonzero(~waits))) if waits.any() else scenario


class Inventory:
    def __init__(self, scenario: Scenario, past: Tasks, on_site: OnSite) -> None:
        self.scenario, self.past, self.on_site = scenario, past, on_site
        demands, corrections = scenario.demands, scenario.corrections
        found, down = corrections.take(np.flatnonzero(corrections.quantity > 0)), past.action == Action.SET_DOWN
        self.added_lots = Lots(
            location=np.append(found.location, past.location[down]),
            resource=np.append(found.resource, demands.resource[past.demand[down]]),
            quantity=np.append(found.quantity, -past.quantity[down]),
            from_s=np.append(found.at_s, past.seconds[down]),
        )
        lots = scenario.lots.followed_by(self.added_lots)
        self.overdrawn: list[tuple[int, int, float, float]] = []  # location, resource, since when, and by how much
        self.left, self.written_off = self._left(lots)
        self.lots = replace(lots, quantity=self.left)
        self.aboard = aboard_after(scenario, past)

        fetched = down | (past.action == Action.LOAD)
        self.open = demands.quantity - np.bincount(past.demand[fetched], past.quantity[fetched], len(demands))
        self.open -= np.bincount(on_site.demand, on_site.quantity, len(demands))
        for demand in np.flatnonzero(self.open < -TOLERANCE_QTY * np.maximum(demands.quantity, 1))[:1]:
            raise Unsupported(
                worded(
                    "{fetched} has been fetched for the demand {demand}, which now asks for {quantity}. "
                    "Put its quantity back, and cancel the rest.",
                    fetched=f"{demands.quantity[demand] - self.open[demand]:g}",
                    demand=demands.code[demand],
                    quantity=f"{demands.quantity[demand]:g}",
                )
            )
        self.open[self.open <= TOLERANCE_QTY] = 0
        self.cancelled = self.open * np.isin(np.arange(len(demands)), scenario.cancellations.demand)
        self.open -= self.cancelled

    def _left(self, lots: Lots) -> tuple[Floats, Floats]:
        """Takes and write-offs draw on the lot that must go soonest, and then on the newest.

        That leaves the older ones to the write-offs, which can draw only on what was there at their time.
        """
        scenario, past, on_site = self.scenario, self.past, self.on_site
        demands, corrections, count = scenario.demands, scenario.corrections, len(scenario.resources)
        loads, missing = np.flatnonzero((past.action == Action.LOAD) & (past.quantity > 0)), corrections.quantity < 0
        resource = demands.resource[past.demand[loads]]
        shelf = np.append(
            past.location[loads] * count + resource, (demands.location * count + demands.resource)[on_site.demand]
        )
        # A line that was done short may have begun at any time since the row before.
        until_s = np.append(np.maximum(past.begin_s[loads], 0), on_site.seconds)
        after_s = np.where(past.action[loads - 1] == Action.DOCK, past.seconds[loads - 1], past.done_s[loads - 1])
        from_s = np.append(after_s, on_site.seconds)
        takes = sorted(
            zip(
                *(
                    column.tolist()
                    for column in (until_s, from_s, shelf, np.append(past.quantity[loads], on_site.quantity))
                ),
                strict=True,
            )
        )
        lost_shelf = (corrections.location * count + corrections.resource)[missing]

        lot_shelf, held = lots.location * count + lots.resource, defaultdict(list)
        used = np.flatnonzero(np.isin(lot_shelf, np.append(shelf, lost_shelf)))
        for lot in used[np.lexsort((-lots.from_s[used], lots.until_s[used]))].tolist():
            held[lot_shelf[lot]].append(lot)
        left = lots.quantity.copy()

        def draw(shelf: int, quantity: float, from_s: float, until_s: float) -> float:
            for lot in held[shelf]:
                if lots.from_s[lot] <= until_s + TOLERANCE_S and lots.until_s[lot] >= from_s - TOLERANCE_S:
                    share = min(quantity, left[lot])
                    left[lot], quantity = left[lot] - share, quantity - share
            return quantity

        for by_s, since_s, its_shelf, quantity in takes:
            lacking = draw(its_shelf, draw(its_shelf, quantity, by_s, by_s), since_s, by_s)
            if lacking > TOLERANCE_QTY * max(quantity, 1):
                location, kind = divmod(its_shelf, count)
                raise Unsupported(
                    worded(
                        "Work that is done or begun takes {lacking} more of {resource} at {location} than the "
                        "scenario now has there. `stock` and `arrivals` must stay as they were; "
                        "what is missing belongs in `corrections`.",
                        lacking=f"{lacking:g}",
                        resource=scenario.resources.code[kind],
                        location=scenario.locations.code[location],
                    )
                )
        before = left.copy()
        for its_shelf, quantity, at_s in zip(
            lost_shelf, -corrections.quantity[missing], corrections.at_s[missing], strict=True
        ):
            if (lacking := draw(its_shelf, draw(its_shelf, quantity, at_s, at_s), -math.inf, at_s)) > TOLERANCE_QTY:
                self.overdrawn.append((*divmod(int(its_shelf), count), float(at_s), float(lacking)))
        return left, before - left
