"""Planning with orders, from end to end."""

import math
from dataclasses import replace

import numpy as np

from planning.engine.budget import Budget
from planning.engine.jit.clock import now_s
from planning.engine.options import Method, OnProgress, Options, Progress, ShouldStop, Stage, Unsupported
from planning.engine.plan import Production
from planning.engine.production import scheduling
from planning.engine.production.candidates import Candidate, CandidateSearch
from planning.engine.production.dispatched import Dispatched, best_dispatch, dispatch_at
from planning.engine.production.infeasibilities import Infeasibilities
from planning.engine.production.netting.needs import goals_of
from planning.engine.production.plan_tables import PlanTables
from planning.engine.production.start import Start
from planning.engine.routing import Routes, delivered, improve, route, takes_of
from planning.engine.rules.tolerances import TOLERANCE_QTY
from planning.engine.scenario import Scenario
from planning.engine.terrain import Terrain
from planning.engine.wording import worded

FIRST_EFFORT = 30_000  # jobs netted in looking for the first plan; one change is tried at any size
SOME_FLOWS = 3000  # up to here the runners-up among the candidates are dispatched too
NETTING_SHARE, SEQUENCING_SHARE = 0.2, 0.6  # of the time that is left, if there are hauls to search too
PAUSES_S = (0.0, 600.0, 3600.0, 4 * 3600.0, 86_400.0)


class ProductionPlanner:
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
        self.candidates = CandidateSearch(scenario, terrain, start)
        self.infeasibilities = Infeasibilities(goals_of(self.candidates.structure))

    def plan(self) -> tuple[Production, Routes]:
        best = self._first_plan()
        if self.options.method != Method.BEST:
            return self._by_paper(best)
        options = self.options
        limits = (options.seconds, math.inf) if options.iterations is None else (math.inf, options.iterations)
        if all(limits) and not self.should_stop():
            budget = Budget(*limits)
            best = self._better_operations(best, budget)
            options = replace(options, seconds=0.0 if options.iterations else max(0.0, budget.rest().seconds))
        solution = improve(best.solution, options, self.report, self.should_stop)
        routes = solution.routes()
        return PlanTables(best, routes, solution.takes()).production(self.infeasibilities.causes), routes

    def _first_plan(self) -> Dispatched:
        infeasibilities, candidates = self.infeasibilities, self.candidates
        while True:
            candidates.begin(infeasibilities.goals, infeasibilities.policy, merging=infeasibilities.merging)
            candidates.explore(
                lambda: (not candidates.tried or candidates.effort < FIRST_EFFORT) and not self.should_stop()
            )
            began = now_s()
            best = self._dispatch(candidates.best, Stage.FIRST_PLAN)
            self.dispatch_s = now_s() - began
            for candidate in candidates.runners_up if len(candidates.best.network.flows) <= SOME_FLOWS else ():
                if candidate.value.never == candidates.best.value.never and _could_win(candidate, best):
                    other = self._dispatch(candidate, Stage.FIRST_PLAN)
                    best = other if other.beats(best) else best
            if not best.dispatch.stalls:
                return best
            infeasibilities.learn(best)

    def _dispatch(self, candidate: Candidate, stage: Stage) -> Dispatched:
        return best_dispatch(candidate, lambda done: self.report(Progress(stage, done)), self.should_stop)

    def _better_operations(self, best: Dispatched, budget: Budget) -> Dispatched:
        """Dispatching counts as search time, so it is left out where it would take most of that."""
        if not best.candidate.network.operations or self.dispatch_s > budget.seconds / 2:
            return best
        known, netting = self.candidates.best, budget.rest(NETTING_SHARE)
        if self.options.iterations is None:
            self.candidates.explore(lambda: netting.used < 1 and not self.should_stop())
        candidate = best.candidate if self.candidates.best is known else self.candidates.best
        hauls = best.solution.has_hauls or len(candidate.network.shop.scenario.demands)
        phase = budget.rest(SEQUENCING_SHARE if hauls else 1.0)
        phase.seconds = max(phase.seconds - self.dispatch_s, phase.seconds / 2)
        sequence = scheduling.improve(candidate.network.shop, candidate.sequence, phase, **self._steering(budget))
        if not sequence.value.beats(candidate.sequence.value) and candidate is best.candidate:
            return best
        other = self._dispatch(replace(candidate, sequence=sequence), Stage.OPERATIONS)
        return other if other.beats(best) else best

    def _steering(self, budget: Budget) -> dict:
        def on_best(_: object) -> None:
            self.report(Progress(Stage.OPERATIONS, budget.used, budget.elapsed_s))

        options = self.options
        return {
            "seed": options.seed,
            "threads": options.thread_count,
            "should_stop": self.should_stop,
            "on_best": on_best,
        }

    def _by_paper(self, first: Dispatched) -> tuple[Production, Routes]:
        """The paper's rule makes the routes. Operations wait ever longer for their inputs, until it serves them all."""
        for pause_s in PAUSES_S:
            trial = dispatch_at(first.candidate, replace(first.dispatch.pace, pause_s=pause_s), lambda _: None)
            if trial.dispatch.stalls:
                break
            problem, added = trial.solution.problem, slice(trial.dispatch.transport.first_demand, None)
            routes = route(scenario := problem.scenario, self.terrain, self.options, self.report, lambda: False)
            if np.all(delivered(scenario, routes)[0][added] > scenario.demands.quantity[added] - TOLERANCE_QTY):
                return PlanTables(trial, routes, takes_of(problem, routes)).production(
                    self.infeasibilities.causes
                ), routes
        raise Unsupported(
            worded(
                "The method '{method}' cannot bring all that the orders need on time, even if every operation waits a"
                " day for its inputs. Plan with the default method.",
                method=self.options.method,
            )
        )


def _could_win(candidate: Candidate, best: Dispatched) -> bool:
    """Whether real loaders have set the best candidate back behind what this one promises."""
    promised, got = (value._replace(shortfall=0.0, work=0.0) for value in (candidate.value, best.value))
    return not got.beats(promised)
