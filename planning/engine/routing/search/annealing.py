"""The search's main loop: cut the plan into subproblems, anneal them on threads, merge, and cool."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planning.engine.budget import Budget
from planning.engine.columns import Ints
from planning.engine.options import Options, ShouldStop
from planning.engine.routing.search.audit import audit
from planning.engine.routing.search.decomposition.merging import merge
from planning.engine.routing.search.decomposition.regions import regions, whole_routes, windows
from planning.engine.routing.search.decomposition.subproblem import Scope, Subproblem, cut
from planning.engine.routing.search.records import TIE
from planning.engine.routing.search.search_task import SearchResult, SearchTask, anneal
from planning.engine.routing.search.serialisation import read_result, write_job
from planning.engine.routing.search.solution import Solution
from planning.engine.routing.search.tuning import Tuning
from planning.engine.routing.search.workspace import PackedSubproblem, unpack

POLL_S = 0.1
ROUND_S = 0.5  # the longest that the threads search a whole plan before they compare results


class Round(NamedTuple):
    """One stretch of a cycle, in which every subproblem is annealed once."""

    begin: float  # of the cycle, from 0 to 1
    end: float
    seconds: float  # per subproblem
    steps: float


@dataclass
class Annealer:
    """Improves a solution. A large one is cut into subproblems; of a small one each thread has its own copy."""

    options: Options
    tuning: Tuning
    budget: Budget
    on_best: Callable[[Solution], None]  # also called while nothing improves, a few times a second
    should_stop: ShouldStop
    loaders: Ints | None = None  # if given, all other routes stay as they are

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.options.seed)
        self.threads = self.options.thread_count
        self.stopped = threading.Event()
        self.local = threading.local()

    def improve(self, solution: Solution, scope: Scope, share: float = 1.0, *, until_served: bool = False) -> Solution:
        """The best plan found in a share of the remaining budget."""
        self.best, self.scope, self.until_served = solution, scope, until_served
        self.penalty = np.ones(len(scope.wanted))
        self.size = int(np.count_nonzero(scope.wanted))
        if self.loaders is not None:
            own = solution.parcels["demand"][np.isin(solution.parcels["loader"], self.loaders)]
            self.size = len(np.union1d(own, solution.behind(scope.wanted)))
        self.whole = self.loaders is not None or self.size <= self.tuning.whole_plant_demands
        phase, idle_cycles = self.budget.rest(share), 0
        with ThreadPoolExecutor(self.threads, "haulplan-search") as self.pool:
            try:
                while self.size and phase.used < 1 and idle_cycles < self.tuning.patience and not self._done():
                    before = self.best
                    steps = max(self.tuning.least_cycle_steps, self.tuning.cycle_steps_per_pair * self.size**2)
                    cycle = phase.rest(most_steps=steps * self.threads)
                    self._cool(cycle)
                    phase.steps_done += cycle.steps_done
                    idle_cycles = idle_cycles + 1 if self.best is before else 0
            except BaseException:
                self.stopped.set()
                raise
        return self.best

    def _done(self) -> bool:
        if self.should_stop():
            self.stopped.set()
        return self.stopped.is_set() or (self.until_served and not len(self.best.behind(self.scope.wanted)))

    def _cool(self, cycle: Budget) -> None:
        chains = [self.best] * (self.threads if self.whole else 1)
        for from_s, until_s, length in self._stretches(cycle, chains):
            begin, turn = cycle.used, int(self.rng.integers(1 << 16))
            if begin >= 1 or self._done():
                return
            if begin >= self.tuning.drift_until:
                chains[:] = [self.best if _serves_more(self.best, chain) else chain for chain in chains]
            crew = self.options.crew
            hands = self.threads + (crew.hands() if crew and not self.whole and self.options.iterations is None else 0)
            cuts = [self._cut(chain, from_s, until_s, turn, hands) for chain in chains]
            subproblems = [subproblem for subproblems in cuts for subproblem in subproblems]
            length, turns = min(length, 1 - begin), math.ceil(len(subproblems) / hands)
            stretch = Round(
                begin, begin + length, cycle.seconds * length / turns, cycle.steps * length / len(subproblems)
            )
            steps, lost = self._run(subproblems, stretch, turns)
            cycle.steps_done += steps

            for index, kept in enumerate(cuts):
                kept = [
                    subproblem for subproblem in kept if subproblem not in lost
                ]  # a lost one's region stays as it was
                chains[index] = merge(kept)
                if (best := merge(kept, best=True)).score.beats(self.best.score):
                    self.best = best
            self.on_best(self.best)
            leader = min(chains, key=lambda chain: (round(chain.score.shortfall, 6), *chain.score[1:]))
            chains[:] = [leader if begin > 0.5 or _serves_more(leader, chain) else chain for chain in chains]

    def _stretches(self, cycle: Budget, chains: list[Solution]) -> Iterator[tuple[float, float, float]]:
        """Without end: a window of the plan, and the share of the cycle that it gets."""
        tuning = self.tuning
        while self.whole:
            # A small plant's cycle runs out of steps long before it runs out of time.
            per_s = max(1 / cycle.seconds, cycle.used / max(cycle.elapsed_s, 1e-3))
            yield -math.inf, math.inf, min(0.1, ROUND_S * per_s) if math.isfinite(cycle.seconds) else 0.1
        least = (
            self.size / cycle.steps
            if math.isinf(cycle.seconds)
            else tuning.sweep_s_per_demand * self.size / cycle.seconds
        )
        while True:
            for from_s, until_s, share in windows(chains[0], tuning.route_lines, self.rng):
                yield from_s, until_s, share * min(1.0, max(1 / tuning.sweeps, least))

    def _cut(self, chain: Solution, from_s: float, until_s: float, turn: int, hands: int) -> list[Subproblem]:
        if self.whole:
            return cut(chain, [whole_routes(chain, self.loaders)], self.scope)
        enter_s = chain.lines["enter_s"]
        demands = np.count_nonzero((enter_s >= from_s) & (enter_s < until_s)) / 2
        groups = hands * max(1, round(demands / self.tuning.subproblem_demands / hands))
        groups = max(1, min(groups, len(chain.problem.routes) // 3))
        return cut(chain, regions(chain, self.scope.wanted, from_s, until_s, groups, self.rng), self.scope, turn)

    def _run(self, subproblems: list[Subproblem], stretch: Round, turns: int) -> tuple[int, list[Subproblem]]:
        """Each thread takes so many turns, and the crew the rest. Returns the steps done, and what the crew lost."""
        seeds, own = self.rng.integers(1 << 62, size=len(subproblems)).tolist(), self.threads * turns
        jobs: dict[Subproblem, Future] = {}
        if (crew := self.options.crew) and len(subproblems) > own:
            for subproblem, seed in zip(subproblems[own:], seeds[own:], strict=True):
                job = write_job(self._packed(subproblem, seed), self._search_task(subproblem, stretch))
                jobs[subproblem] = crew.send(job, stretch.seconds * turns)
        for subproblem, seed in zip(subproblems[:own], seeds, strict=False):
            jobs[subproblem] = self.pool.submit(self._anneal, subproblem, seed, stretch)
        while wait(jobs.values(), POLL_S).not_done:
            self._done()
            self.on_best(self.best)
        steps, lost = 0, []
        for subproblem in subproblems:
            if (result := jobs[subproblem].result()) is None:
                lost.append(subproblem)
                continue
            made: SearchResult = read_result(result) if isinstance(result, bytes) else result
            subproblem.now, subproblem.best, subproblem.work_before = made.now, made.best, made.work_before
            self.penalty[subproblem.demands] = made.penalty
            steps += made.steps
        self.budget.steps_done += steps
        return steps, lost

    def _anneal(self, subproblem: Subproblem, seed: int, stretch: Round) -> SearchResult:
        """Runs on a thread."""
        search_task = self._search_task(subproblem, stretch)
        budget = Budget(search_task.seconds, search_task.steps)
        if not hasattr(self.local, "ways"):
            self.local.ways = subproblem.solution.problem.terrain.ways()
        opened = unpack(self._packed(subproblem, seed), self.local.ways)
        subproblem.space = opened.space
        after_step = (lambda: audit(subproblem)) if self.options.debug else None
        return anneal(opened, self.local.ways, search_task, budget, self.stopped.is_set, after_step)

    def _packed(self, subproblem: Subproblem, seed: int) -> PackedSubproblem:
        packed, tuning = subproblem.packed(seed), self.tuning
        record, packed.demands["penalty"] = packed.state["tuning"], self.penalty[subproblem.demands]
        for name in ("mean_removed", "longest_string", "split_share", "short_share", "split_tax", "penalty_step"):
            record[name] = getattr(tuning, name)
        record["noise_share"] = max(tuning.noise_share, tuning.small_noise_share * min(1.0, 10 / self.size))
        return packed

    def _search_task(self, subproblem: Subproblem, stretch: Round) -> SearchTask:
        tuning, solution, drift = self.tuning, subproblem.solution, 0.0
        work_per_demand = solution.work / max(1, int(np.count_nonzero(solution.placed)))
        if len(subproblem.demands) and stretch.begin < tuning.drift_until and not self.scope.late_allowed:
            priority = solution.problem.scenario.demands.priority[subproblem.demands].mean()
            drift = max(TIE, tuning.drift * priority - (solution.score.shortfall - self.best.score.shortfall))
        hot, cold = (work_per_demand * tuning.temperature(at) for at in (stretch.begin, stretch.end))
        return SearchTask(stretch.seconds, float(np.ceil(stretch.steps)), hot, cold, tuning.time_cost, drift)


def _serves_more(solution: Solution, other: Solution) -> bool:
    return solution.score.shortfall < other.score.shortfall - TIE
