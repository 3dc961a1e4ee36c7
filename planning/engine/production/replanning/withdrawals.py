"""What the frozen tasks fetch. A loader that comes for goods that were never made, or have not arrived, finds none."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from planning.engine.actuals import Actuals
from planning.engine.columns import Flags, Floats, Ints
from planning.engine.plan import Action, Plan
from planning.engine.replanning.freezing import Frozen
from planning.engine.routing import with_quantities
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Lots, Scenario


class Withdrawals:
    """One entry for each frozen loading, and then for each frozen use on site. `scenario` is that of the deliveries."""

    def __init__(self, scenario: Scenario, frozen: Frozen, actuals: Actuals) -> None:
        self.scenario, self.frozen, self.actuals = scenario, frozen, actuals
        tasks, on_site, demands = frozen.tasks, frozen.on_site, scenario.demands
        self.rows = rows = np.flatnonzero(frozen.is_past & (tasks.action == Action.LOAD))
        self.handled = tasks.quantity * frozen.is_past  # per task
        self.demand = np.append(tasks.demand[rows], on_site.demand)
        self.location = np.append(tasks.location[rows], demands.location[on_site.demand])
        self.quantity = np.append(tasks.quantity[rows], on_site.quantity)
        self.reported = np.append(np.isin(rows, list(actuals.done)), np.zeros(len(on_site), np.bool_))
        self.begin_s = np.append(tasks.begin_s[rows], on_site.seconds)

    def named(self) -> Flags:
        """Per demand, whether the past has a row for it."""
        return np.isin(np.arange(len(self.scenario.demands)), self.demand)

    def fetched(self) -> Floats:
        return self._total(Action.LOAD) + self._total(Action.SET_DOWN) + self._on_site()

    def brought(self) -> Floats:
        return self._on_site() - self._total(Action.UNLOAD)

    def _total(self, action: Action) -> Floats:
        rows = self.frozen.is_past & (self.frozen.tasks.action == action)
        return np.bincount(self.frozen.tasks.demand[rows], self.handled[rows], len(self.scenario.demands)).astype(
            np.float64
        )

    def _on_site(self) -> Floats:
        first = len(self.rows)
        return np.bincount(self.demand[first:], self.quantity[first:], len(self.scenario.demands)).astype(np.float64)

    def limit_to_shelves(self, lots: Lots, doubtful: Lots) -> bool:
        """Where there is a `doubtful` lot, no more is taken than `lots`, corrections and set-downs have put there."""
        scenario, tasks, count = self.scenario, self.frozen.tasks, len(self.scenario.resources)
        found, down = scenario.corrections, np.flatnonzero(self.frozen.is_past & (tasks.action == Action.SET_DOWN))
        location = np.concatenate([lots.location, found.location, tasks.location[down]])
        resource = np.concatenate([lots.resource, found.resource, scenario.demands.resource[tasks.demand[down]]])
        quantity = np.concatenate([lots.quantity, np.maximum(found.quantity, 0), -self.handled[down]])
        from_s = np.concatenate([lots.from_s, found.at_s, tasks.seconds[down]])
        shelf = self.location * count + scenario.demands.resource[self.demand]
        shelf[~np.isin(shelf, doubtful.location * count + doubtful.resource)] = -1
        return self.limit(shelf, location * count + resource, quantity, from_s, self.begin_s)

    def limit(self, pool: Ints, lot_pool: Ints, quantity: Floats, from_s: Floats, by_s: Floats) -> bool:
        """Each take draws on what its pool has `by_s`, unless that is -1. Returns whether any found too little."""
        lots, taken, short = defaultdict(list), defaultdict[int, float](float), False
        for lot in np.flatnonzero(np.isin(lot_pool, pool[pool >= 0])).tolist():
            lots[lot_pool[lot]].append((from_s[lot], quantity[lot]))
        rows = np.flatnonzero((pool >= 0) & (self.quantity > 0))
        for take in rows[np.argsort(self.begin_s[rows], kind="stable")].tolist():
            there = sum(held for at_s, held in lots[pool[take]] if at_s <= by_s[take] + TOLERANCE_S)
            there -= taken[pool[take]]
            if there < self.quantity[take] - TOLERANCE_QTY:
                divisible = self.scenario.resources.divisible[self.scenario.demands.resource[self.demand[take]]]
                self._lower(
                    take, there * (there > TOLERANCE_QTY) if divisible else max(0.0, np.floor(there + TOLERANCE_QTY))
                )
                short = True
            taken[pool[take]] += self.quantity[take]
        return short

    def _lower(self, take: int, quantity: float) -> None:
        self.quantity[take] = quantity
        if take < len(self.rows):
            tasks, row, aboard = self.frozen.tasks, self.rows[take], 0.0
            self.handled[row] = quantity
            for line in np.flatnonzero((tasks.loader == tasks.loader[row]) & (tasks.demand == tasks.demand[row])):
                self.handled[line] = max(self.handled[line], 0.0 - aboard)
                aboard += self.handled[line]

    def amended(self, plan: Plan) -> tuple[Plan, Actuals]:
        """The plan and the reports, with the quantities that there were to take."""
        frozen, used = self.frozen, plan.on_site.quantity.copy()
        used[frozen.on_site_is_past] = self.quantity[len(self.rows) :]
        rows = np.flatnonzero(used > 0)
        tasks = with_quantities(
            self.scenario, frozen.tasks, np.where(frozen.is_past, self.handled, plan.tasks.quantity)
        )
        plan = replace(
            plan,
            tasks=replace(plan.tasks, quantity=tasks.quantity, begin_s=tasks.begin_s),
            on_site=replace(plan.on_site, quantity=used).take(rows),
            past=plan.past and replace(plan.past, on_site=plan.past.on_site[rows]),
        )
        done = {row: abs(self.handled[row]) if frozen.is_past[row] else was for row, was in self.actuals.done.items()}
        return plan, replace(self.actuals, done=done)
