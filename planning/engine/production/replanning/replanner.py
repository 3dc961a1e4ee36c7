"""A replan with orders, from end to end."""

from copy import copy
from dataclasses import replace

import numpy as np

from planning.engine.actuals import Actuals
from planning.engine.columns import Flags, Floats, totals
from planning.engine.options import OnProgress, Options, ShouldStop
from planning.engine.plan import Action, Plan
from planning.engine.production.keeping import carried_over, matched, with_production_first
from planning.engine.production.planner import ProductionPlanner
from planning.engine.production.replanning.accounts import closed
from planning.engine.production.replanning.frozen_part import Freezer, FrozenPart
from planning.engine.production.replanning.progress import ProductionProgress
from planning.engine.production.replanning.rest import Rest
from planning.engine.production.replanning.withdrawals import Withdrawals
from planning.engine.replanning.deliveries import Replanner
from planning.engine.replanning.inventory import Inventory
from planning.engine.replanning.residual import ResidualProblem
from planning.engine.routing import Routes, Solution, insert_firm, out_times
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.scenario import Scenario
from planning.engine.validation import find_faults
from planning.engine.wording import gettext_noop, worded

ROUNDS = 8  # of giving up the operations whose inputs cannot come in time, before all are given up
PARTLY_ANEW = gettext_noop("{kept} operations stay as they were, and {new} are planned anew.")


class ProductionReplanner:
    def __init__(
        self, scenario: Scenario, plan: Plan, planned_for: Scenario, at_s: float | None, actuals: Actuals
    ) -> None:
        self.scenario, self.plan, self.at_s, self.actuals = scenario, plan, at_s, actuals
        self.old, self.production = plan.delivers_for(planned_for), carried_over(plan, planned_for, scenario)
        deliveries = with_production_first(scenario, self.production)
        self.first = Replanner(deliveries, plan, self.old, at_s, actuals)
        before_s = plan.past.at_s if plan.past else 0.0
        self.progress = ProductionProgress(scenario, self.production, actuals, before_s, self.first.at_s)

    def replan(self, options: Options, report: OnProgress, should_stop: ShouldStop) -> Plan:
        """All that still holds is kept, unless planning it anew serves the orders better."""
        hasty = replace(options, seconds=0.0, iterations=None)
        steady = None
        if len(self.production.demands) or len(self.production.supply):
            steady = self._attempt(hasty, options, report, should_stop, steady=True)
            steady = None if find_faults(self.scenario, steady) else steady
        if steady and not self._sets_back(steady):
            return steady
        anew = self._attempt(options, options, report, should_stop, steady=False)
        return steady if steady and self._rank(steady) <= self._rank(anew) else anew

    def _lateness(self, outcomes: tuple) -> Floats:
        """Per order; inf if it is never done, and 0 if it is cancelled."""
        done_s = np.array([np.inf if outcome.done_s is None else outcome.done_s for outcome in outcomes])
        late_s = np.maximum(done_s - self.scenario.orders.due_s - TOLERANCE_S, 0)
        return np.where(np.isin(np.arange(len(late_s)), self.scenario.cancellations.order), 0, late_s)

    def _sets_back(self, plan: Plan) -> bool:
        """Whether an order is later than the old plan had it. One that is new counts as having been on time."""
        assert plan.production
        before = self.production.outcomes
        known = np.array([outcome.done_s is not None or outcome.reason is not None for outcome in before])
        allowed_s = np.where(known, self._lateness(before), 0)
        return bool((self._lateness(plan.production.outcomes) > allowed_s + TOLERANCE_S).any())

    def _rank(self, plan: Plan) -> tuple[int, float]:
        assert plan.production
        late_s = self._lateness(plan.production.outcomes)
        done = np.isfinite(late_s)
        return int((~done).sum()), round(float(self.scenario.orders.priority[done] @ late_s[done]), 1)

    def _attempt(
        self, for_new: Options, for_routes: Options, report: OnProgress, should_stop: ShouldStop, *, steady: bool
    ) -> Plan:
        frozen_part, replanner, residual, booked = self._keep(steady=steady)
        rest = Rest(self.scenario, frozen_part, residual, booked)
        new, routes = ProductionPlanner(
            rest.scenario, residual.terrain, for_new, report, should_stop, rest.start()
        ).plan()
        stay = len(frozen_part.production.operations)
        frozen_part, routes = rest.joined(new, routes, self.production.demands.code + self.production.arrival_codes)
        if len(new.supply) or not steady:
            plan = self._with_routes(replanner, frozen_part, routes)
        else:
            plan = replanner.replan(for_routes, report, should_stop)
            if any(row.demand >= len(self.scenario.demands) for row in plan.unmet):
                plan = self._with_routes(replanner, frozen_part, routes)
        notes = (worded(PARTLY_ANEW, kept=stay, new=len(new.operations)),) * bool(stay and len(new.operations))
        return replace(plan, production=closed(self.scenario, frozen_part, plan), notes=plan.notes + notes)

    def _keep(self, *, steady: bool) -> tuple[FrozenPart, Replanner, ResidualProblem, Solution]:
        """What stays of production, and routes that meet all its demands."""
        barred = np.zeros(len(self.first.whole.demands), np.bool_)
        for round_ in range(ROUNDS + 1):
            withdrawals = Withdrawals(self.first.whole, self.first.frozen, self.actuals)
            freezer = Freezer(self.progress, withdrawals, barred | (round_ == ROUNDS), steady=steady)
            frozen_part, replanner, residual, booked = self._mended(freezer)
            missed = self._missed(residual, booked)
            if not missed.any():
                break
            barred |= missed
        return frozen_part, replanner, residual, booked

    def _mended(self, freezer: Freezer) -> tuple[FrozenPart, Replanner, ResidualProblem, Solution]:
        """What is left over, and from when, is known only once the cargo aboard has its routes."""
        plan, actuals = freezer.withdrawals.amended(self.plan)
        fetched, there_s = freezer.withdrawals.fetched(), freezer.demands.due_s
        frozen_part = freezer.frozen_part(fetched, there_s)
        for _ in range(ROUNDS):
            firm = len(frozen_part.production.demands)
            replanner = Replanner(frozen_part.deliveries(self.scenario), plan, self.old, self.at_s, actuals, firm)
            residual, booked, _ = replanner.mend()
            booked = insert_firm(booked)
            fetched, last_s = self._fetched(residual, booked)
            there_s = np.maximum(there_s, last_s)
            used, frozen_part = frozen_part, freezer.frozen_part(fetched, there_s)
            if _alike(used, frozen_part):
                break
        return used, replanner, residual, booked

    def _fetched(self, residual: ResidualProblem, booked: Solution) -> tuple[Floats, Floats]:
        """Per old demand: what has been fetched, and when the last of it is unloaded."""
        past, on_site, lines = residual.inventory.past, residual.inventory.on_site, booked.routes().lines
        old, count = matched(residual.whole.demands.code, self.first.whole.demands.code), len(self.first.whole.demands)
        rows, cargo = np.isin(past.action, (Action.LOAD, Action.SET_DOWN)), lines.demand >= len(residual.open_demands)
        fetched = totals(old[past.demand[rows]], past.quantity[rows], count)
        last_s, unloads = np.full(count, -np.inf), past.action == Action.UNLOAD
        np.maximum.at(last_s, old[past.demand[unloads]], past.seconds[unloads] - TOLERANCE_S / 5)
        out_s = out_times(residual.scenario, lines)[cargo].round(3)
        np.maximum.at(last_s, old[residual.whole_demand[lines.demand[cargo]]], out_s - 0.002)
        return fetched + totals(old[on_site.demand], on_site.quantity, count), last_s

    def _missed(self, residual: ResidualProblem, booked: Solution) -> Flags:
        """Per old demand, whether production relies on it and the routes do not meet it on time."""
        short = booked.on_time < residual.scenario.demands.quantity - TOLERANCE_QTY
        codes = (residual.whole.demands.code[row] for row in residual.whole_demand[short].tolist())
        missed = np.isin(np.arange(len(self.first.whole.demands)), matched(set(codes), self.first.whole.demands.code))
        missed[: len(self.scenario.demands)] = False
        return missed

    def _with_routes(self, replanner: Replanner, frozen_part: FrozenPart, routes: Routes) -> Plan:
        """The added demands come last, so the past's rows point at the same ones as before."""
        final = copy(replanner)
        final.given = frozen_part.deliveries(self.scenario)
        whole = replace(final.given, locations=replanner.whole.locations)
        inventory, firm = Inventory(whole, final.past, final.frozen.on_site), len(frozen_part.production.demands)
        return final.whole_plan(ResidualProblem(inventory, final.terrain, final.at_s, final.held_until_s, firm), routes)


def _alike(one: FrozenPart, other: FrozenPart) -> bool:
    a, b = one.production, other.production
    columns = (a.arrivals.quantity, b.arrivals.quantity), (a.demands.due_s, b.demands.due_s)
    same = a.arrival_codes == b.arrival_codes and np.array_equal(a.supply.quantity, b.supply.quantity)
    return same and all(np.allclose(mine, theirs, rtol=0, atol=TOLERANCE_QTY) for mine, theirs in columns)
