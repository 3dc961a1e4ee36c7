"""Replanning deliveries: freeze the past, mend and search what is open, and stitch the two."""

from dataclasses import replace

import numpy as np

from planning.engine.actuals import Actuals
from planning.engine.columns import Flags, Floats, renumbered
from planning.engine.options import OnProgress, Options, Progress, ShouldStop, Stage
from planning.engine.plan import OnSite, Past, Plan, Reason, Summary, Tasks
from planning.engine.replanning.freezing import freeze
from planning.engine.replanning.halts import find_halts, last_rows, timed
from planning.engine.replanning.inventory import Inventory, with_set_downs
from planning.engine.replanning.log import error_log
from planning.engine.replanning.residual import ResidualProblem
from planning.engine.replanning.stitching import stitch
from planning.engine.replanning.write_offs import within_stock
from planning.engine.routing import Routes, Solution, replan_routes, resume, summarise
from planning.engine.rules.road_closures import terrain_from
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.rules.travel import drive_times
from planning.engine.rules.working_time import back_s
from planning.engine.scenario import Locations, Scenario

NO_PLAN = Plan(Tasks.of(), OnSite.of(), (), Summary(0.0, 0.0, 0, 0, 0, 0.0, 0.0, 0, 0.0, 0.0))
NEVER_FETCHED = (Reason.NO_STOCK, Reason.FITS_NO_LOADER, Reason.UNREACHABLE)


class Replanner:
    """`scenario` has the deliveries to plan, the last `firm` for production. `old` is what `plan` delivers for."""

    def __init__(
        self, scenario: Scenario, plan: Plan, old: Scenario, at_s: float | None, actuals: Actuals, firm: int = 0
    ) -> None:
        self.given, self.plan, self.old, self.firm, self.actuals = scenario, plan, old, firm, actuals
        self.at_s = at_s if at_s is not None else plan.past.at_s if plan.past else 0.0
        self.spots = plan.past.spots if plan.past else Locations.of()
        by_clock = at_s is not None and actuals.has_begun
        self.frozen = frozen = freeze(self._with_spots(), plan, old, self.at_s, actuals, by_clock=by_clock)
        halts, spots = find_halts(self._with_spots(), frozen, self.at_s, actuals)
        self.spots = self.spots.followed_by(spots)
        self.whole = self._with_spots()
        self.terrain = terrain_from(self.whole, self.at_s)
        past = timed(halts, self.whole, self.terrain, frozen.tasks.take(np.flatnonzero(frozen.is_past)), self.at_s)
        self.past = with_set_downs(self.whole, past, back_s(self.whole, self.at_s) > self.at_s, self.at_s)
        self.homeward = frozen.tasks.take(np.flatnonzero(frozen.homeward))
        self.homeward = self.homeward.take(np.flatnonzero(~np.isin(self.homeward.loader, [h.loader for h in halts])))
        self.held_until_s = self._held_until_s(actuals)

    def _with_spots(self) -> Scenario:
        return replace(self.given, locations=self.given.locations.followed_by(self.spots))

    def _held_until_s(self, actuals: Actuals) -> Floats:
        """A plan knows no drive home but the last. So one who has begun it gets the time to undo it."""
        loaders, homeward = self.whole.loaders, self.homeward
        until_s = np.array([actuals.free_s.get(code, 0.0) for code in loaders.code], np.float64)
        last = last_rows(self.past, len(loaders))[homeward.loader]
        drive_m = self.terrain.distances(self.past.location[last], self.terrain.home(homeward.loader))
        gone_s = np.minimum(drive_times(self.whole, homeward.loader, drive_m), self.at_s - self.past.seconds[last])
        until_s[homeward.loader] = np.maximum(until_s[homeward.loader], self.at_s + gone_s)
        return until_s

    def mend(self) -> tuple[ResidualProblem, Solution, Flags]:
        """The open work, what still holds of the old plan for it, and the loaders that were retimed."""
        frozen = self.frozen
        plan = replace(self.plan, on_site=self.plan.on_site.take(np.flatnonzero(~frozen.on_site_is_past)))
        self.past = within_stock(self.whole, self.past, frozen, self.actuals, len(self.given.demands) - self.firm)
        while True:
            inventory = Inventory(self.whole, self.past, frozen.on_site)
            residual = ResidualProblem(inventory, self.terrain, self.at_s, self.held_until_s, self.firm)
            solution, retimed, stuck = resume(residual.problem(), plan, self.old, frozen.is_past)
            if not stuck.any():
                return residual, solution, retimed
            self.past = with_set_downs(self.whole, self.past, stuck, self.at_s)

    def replan(self, options: Options, report: OnProgress, should_stop: ShouldStop) -> Plan:
        report(Progress(Stage.FIRST_PLAN))
        residual, solution, retimed = self.mend()
        routes = replan_routes(solution, retimed, options, report, should_stop)
        report(Progress(Stage.CHECKING))
        return self.whole_plan(residual, routes)

    def whole_plan(self, residual: ResidualProblem, routes: Routes) -> Plan:
        """`routes` are for `residual.scenario`. The plan has no production."""
        inventory, done = residual.inventory, self.frozen.on_site
        tasks, is_frozen = stitch(residual, routes, self.homeward)
        on_site = done.followed_by(replace(routes.on_site, demand=residual.whole_demand[routes.on_site.demand]))
        on_site_is_past = np.arange(len(on_site)) < len(done)
        past = Past(
            self.at_s,
            is_frozen,
            on_site_is_past,
            self.spots,
            inventory.added_lots,
            inventory.written_off,
            inventory.cancelled,
        )
        unmet = error_log(residual, routes, tasks, on_site, self._old_reasons())
        return Plan(tasks, on_site, unmet, summarise(past.extend(self.given), tasks, on_site, TOLERANCE_QTY), past=past)

    def _old_reasons(self) -> dict[int, Reason]:
        demand = renumbered(self.old.demands.code, self.whole.demands.code)
        late = (row for row in self.plan.unmet if row.reason not in NEVER_FETCHED)
        return {int(demand[row.demand]): row.reason for row in late}
