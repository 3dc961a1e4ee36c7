"""What the past leaves: of each lot, of each demand, and aboard each loader."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from planning.engine.options import Unsupported
from planning.engine.plan import CRUMB, TOLERANCE_S, Action, OnSite, Tasks
from planning.engine.replanning.halts import by_loader, last_rows
from planning.engine.scenario import Flags, Floats, Lots, Scenario
from planning.engine.wording import worded

Aboard = dict[tuple[int, int], float]  # by loader and demand


def aboard_after(past: Tasks) -> Aboard:
    rows = np.flatnonzero(past.quantity)
    pairs, pair = np.unique(np.column_stack([past.loader, past.demand])[rows], axis=0, return_inverse=True)
    held = np.bincount(pair.ravel(), past.quantity[rows], len(pairs))
    return {
        (loader, demand): left
        for (loader, demand), left in zip(pairs.tolist(), held.tolist(), strict=True)
        if left > CRUMB
    }


def with_set_downs(past: Tasks, loaders: Flags, at_s: float) -> Tasks:
    """The past after these loaders have put all their cargo down where they stand."""
    last = last_rows(past, len(loaders))
    rows = [
        (
            loader,
            Action.SET_DOWN,
            past.location[last[loader]],
            max(at_s, past.seconds[last[loader]]),
            demand,
            -held,
            np.nan,
        )
        for (loader, demand), held in aboard_after(past).items()
        if loaders[loader]
    ]
    return by_loader(past.followed_by(Tasks.of(rows)))


class Inventory:
    def __init__(self, scenario: Scenario, past: Tasks, on_site: OnSite) -> None:
        self.scenario, self.past, self.on_site = scenario, past, on_site
        demands, corrections = scenario.demands, scenario.corrections
        found, down = corrections.take(np.flatnonzero(corrections.quantity > 0)), past.action == Action.SET_DOWN
        self.added_lots = Lots(
            np.append(found.location, past.location[down]),
            np.append(found.resource, demands.resource[past.demand[down]]),
            np.append(found.quantity, -past.quantity[down]),
            np.append(found.at_s, past.seconds[down]),
            np.full(len(found) + down.sum(), np.inf),
        )
        lots = scenario.lots.followed_by(self.added_lots)
        self.left, self.written_off = self._left(lots)
        self.lots = replace(lots, quantity=self.left)
        self.aboard = aboard_after(past)

        fetched = down | (past.action == Action.LOAD)
        self.open = demands.quantity - np.bincount(past.demand[fetched], past.quantity[fetched], len(demands))
        self.open -= np.bincount(on_site.demand, on_site.quantity, len(demands))
        for demand in np.flatnonzero(self.open < -CRUMB * np.maximum(demands.quantity, 1))[:1]:
            raise Unsupported(
                worded(
                    "{fetched} has been fetched for the demand {demand}, which now asks for {quantity}. "
                    "Put its quantity back, and cancel the rest.",
                    fetched=f"{demands.quantity[demand] - self.open[demand]:g}",
                    demand=demands.code[demand],
                    quantity=f"{demands.quantity[demand]:g}",
                )
            )
        self.open[self.open <= CRUMB] = 0
        self.cancelled = self.open * np.isin(np.arange(len(demands)), scenario.cancellations.demand)
        self.open -= self.cancelled

    def _left(self, lots: Lots) -> tuple[Floats, Floats]:
        """Takes and write-offs draw on the lot that must go soonest."""
        scenario, past, on_site = self.scenario, self.past, self.on_site
        demands, corrections, count = scenario.demands, scenario.corrections, len(scenario.resources)
        loads, missing = np.flatnonzero((past.action == Action.LOAD) & (past.quantity > 0)), corrections.quantity < 0
        resource = demands.resource[past.demand[loads]]
        way_s = scenario.locations.apron_m[past.location[loads]] / scenario.loaders.speed_m_s[past.loader[loads]]
        shelf = np.append(
            past.location[loads] * count + resource, (demands.location * count + demands.resource)[on_site.demand]
        )
        # A line that was done short may have begun at any time since the row before.
        until_s = np.append(
            past.seconds[loads] - way_s - past.quantity[loads] * scenario.resources.load_s[resource], on_site.seconds
        )
        after_s = past.seconds[loads - 1] - way_s * (past.action[loads - 1] != Action.DOCK)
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
        for lot in used[np.argsort(lots.until_s[used], kind="stable")].tolist():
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
            if lacking > CRUMB * max(quantity, 1):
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
            draw(its_shelf, draw(its_shelf, quantity, at_s, at_s), -math.inf, at_s)
        return left, before - left
