"""Planning with orders, from end to end."""

import math
import time
from dataclasses import replace

import numpy as np

from planning.engine.delivery.routes import Routes, delivered, lay_out
from planning.engine.delivery.search import method as search
from planning.engine.delivery.search.adoption import Adoption
from planning.engine.delivery.search.budget import Budget
from planning.engine.options import Method, OnProgress, Options, Progress, ShouldStop, Stage, Unsupported
from planning.engine.plan import CRUMB, Plan, Production
from planning.engine.production import sequencing
from planning.engine.production.attempts import Attempt, attempt, best_attempt
from planning.engine.production.drafts import Draft, Drafter
from planning.engine.production.needs import goals_of
from planning.engine.production.report import Report
from planning.engine.production.setbacks import Setbacks
from planning.engine.production.start import Start
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain
from planning.engine.wording import worded

FIRST_EFFORT = 30_000  # jobs netted in looking for the first plan; one change is tried at any size
SOME_FLOWS = 3000  # up to here the runners-up among the drafts are dispatched too
DRAFTING_SHARE, SEQUENCING_SHARE = 0.2, 0.6  # of the time that is left, if there are hauls to search too
PAUSES_S = (0.0, 600.0, 3600.0, 4 * 3600.0, 86_400.0)


class Planner:
    def __init__(
        self,
        scenario: Scenario,
        terrain: Terrain,
        options: Options,
        report: OnProgress,
        should_stop: ShouldStop,
        start: Start | None = None,
    ) -> None:
        self.terrain, self.options, self.report, self.should_stop = terrain, options, report, should_stop
        self.drafter = Drafter(scenario, terrain, start)
        self.setbacks = Setbacks(goals_of(self.drafter.recipes))

    def plan(self) -> tuple[Production, Routes]:
        best = self._first_plan()
        if self.options.method != Method.BEST:
            return self._by_paper(best)
        options = self.options
        limits = (options.seconds, math.inf) if options.iterations is None else (math.inf, options.iterations)
        if all(limits) and not self.should_stop():
            sequencing.improve(best.draft.network.shop, best.draft.sequence, Budget(steps=1), **self._steering(None))
            budget = Budget(*limits)  # which starts only now, with the kernels compiled
            best = self._better_operations(best, budget)
            options = replace(options, seconds=0.0 if options.iterations else max(0.0, budget.rest().seconds))
        schedule = search.improve(best.schedule, options, self.report, self.should_stop)
        routes = schedule.routes()
        return Report(best, routes, schedule.parcels).production(self.setbacks.causes), routes

    def _first_plan(self) -> Attempt:
        setbacks, drafter = self.setbacks, self.drafter
        while True:
            drafter.begin(setbacks.goals, setbacks.policy, merging=setbacks.merging)
            drafter.explore(lambda: (not drafter.tried or drafter.effort < FIRST_EFFORT) and not self.should_stop())
            began = time.monotonic()
            best = self._dispatch(drafter.best, Stage.FIRST_PLAN)
            self.dispatch_s = time.monotonic() - began
            for draft in drafter.runners_up if len(drafter.best.network.flows) <= SOME_FLOWS else ():
                if draft.merit.never == drafter.best.merit.never and _could_win(draft, best):
                    other = self._dispatch(draft, Stage.FIRST_PLAN)
                    best = other if other.beats(best) else best
            if not best.dispatch.stalls:
                return best
            setbacks.learn(best)

    def _dispatch(self, draft: Draft, stage: Stage) -> Attempt:
        return best_attempt(draft, lambda done: self.report(Progress(stage, done)), self.should_stop)

    def _better_operations(self, best: Attempt, budget: Budget) -> Attempt:
        """Dispatching counts as search time, so it is left out where it would take most of that."""
        if not best.draft.network.operations or self.dispatch_s > budget.seconds / 2:
            return best
        known, drafting = self.drafter.best, budget.rest(DRAFTING_SHARE)
        if self.options.iterations is None:
            self.drafter.explore(lambda: drafting.used < 1 and not self.should_stop())
        draft = best.draft if self.drafter.best is known else self.drafter.best
        hauls = len(best.schedule.lines) or len(draft.network.shop.scenario.demands)
        phase = budget.rest(SEQUENCING_SHARE if hauls else 1.0)
        phase.seconds = max(phase.seconds - self.dispatch_s, phase.seconds / 2)
        sequence = sequencing.improve(draft.network.shop, draft.sequence, phase, **self._steering(budget))
        if not sequence.merit.beats(draft.sequence.merit) and draft is best.draft:
            return best
        other = self._dispatch(replace(draft, sequence=sequence), Stage.OPERATIONS)
        return other if other.beats(best) else best

    def _steering(self, budget: Budget | None) -> dict:
        def on_best(_: object) -> None:
            if budget:
                self.report(Progress(Stage.OPERATIONS, budget.used, budget.elapsed_s))

        options = self.options
        return {
            "seed": options.seed,
            "threads": options.thread_count,
            "should_stop": self.should_stop,
            "on_best": on_best,
        }

    def _by_paper(self, first: Attempt) -> tuple[Production, Routes]:
        """The paper's rule makes the routes. Operations wait ever longer for their inputs, until it serves them all."""
        from planning.engine.delivery.paper import plan_by_paper  # its kernels would slow every other start

        for pause_s in PAUSES_S:
            trial = attempt(first.draft, replace(first.dispatch.pace, pause_s=pause_s), lambda _: None)
            if trial.dispatch.stalls:
                break
            problem, exhaustive = trial.schedule.problem, self.options.method == Method.EXHAUSTIVE
            scenario, added = problem.scenario, slice(trial.dispatch.yard.first_demand, None)
            routes = plan_by_paper(scenario, self.terrain, exhaustive=exhaustive, should_stop=lambda: False)
            if np.all(delivered(scenario, routes)[0][added] > scenario.demands.quantity[added] - CRUMB):
                tasks, summary = lay_out(scenario, self.terrain, routes)
                parcels = Adoption(problem, Plan(tasks, routes.on_site, (), summary), scenario).schedule()[0].parcels
                return Report(trial, routes, parcels).production(self.setbacks.causes), routes
        raise Unsupported(
            worded(
                "The method '{method}' cannot bring all that the orders need on time, even if every operation waits a"
                " day for its inputs. Plan with the default method.",
                method=self.options.method,
            )
        )


def _could_win(draft: Draft, best: Attempt) -> bool:
    """Whether real loaders have set the best draft back behind what this one promises."""
    promised, got = (merit._replace(shortfall=0.0, work=0.0) for merit in (draft.merit, best.merit))
    return not got.beats(promised)
