"""The search's main loop: cut the plan into parts, anneal them on threads, merge, and cool."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planning.engine.delivery.search import kernels
from planning.engine.delivery.search.audit import audit
from planning.engine.delivery.search.budget import Budget
from planning.engine.delivery.search.claims import CLAIM, divide
from planning.engine.delivery.search.cutting import Brief, Piece, cut
from planning.engine.delivery.search.merging import merge
from planning.engine.delivery.search.problem import Problem
from planning.engine.delivery.search.records import TIE
from planning.engine.delivery.search.regions import regions, whole_routes, windows
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.delivery.search.tuning import Tuning
from planning.engine.options import Options, ShouldStop
from planning.engine.scenario import Ints

BATCH = 48  # steps between looks at the clock
POLL_S = 0.1
ROUND_S = 0.5  # the longest that the threads search a whole plan before they compare results


class Round(NamedTuple):
    """One stretch of a cycle, in which every part is annealed once."""

    begin: float  # of the cycle, from 0 to 1
    end: float
    seconds: float  # per part
    steps: float


@dataclass
class Annealer:
    """Improves a schedule. A large plan is cut into parts; on a small one each thread keeps a chain of its own."""

    options: Options
    tuning: Tuning
    budget: Budget
    on_best: Callable[[Schedule], None]  # also called while nothing improves, a few times a second
    should_stop: ShouldStop
    loaders: Ints | None = None  # if given, all other routes stay as they are

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.options.seed)
        self.threads = self.options.thread_count
        self.stopped = threading.Event()
        self.local = threading.local()

    def improve(self, schedule: Schedule, brief: Brief, share: float = 1.0, *, until_served: bool = False) -> Schedule:
        """The best plan found in a share of the remaining budget."""
        self.best, self.brief, self.until_served = schedule, brief, until_served
        self.urge = np.ones(len(brief.wanted))
        self.size = int(np.count_nonzero(brief.wanted))
        if self.loaders is not None:
            own = schedule.parcels["demand"][np.isin(schedule.parcels["loader"], self.loaders)]
            self.size = len(np.union1d(own, schedule.behind(brief.wanted)))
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
        return self.stopped.is_set() or (self.until_served and not len(self.best.behind(self.brief.wanted)))

    def _cool(self, cycle: Budget) -> None:
        chains = [self.best] * (self.threads if self.whole else 1)
        for from_s, until_s, length in self._stretches(cycle, chains):
            begin, turn = cycle.used, int(self.rng.integers(1 << 16))
            if begin >= 1 or self._done():
                return
            if begin >= self.tuning.drift_until:
                chains[:] = [self.best if _serves_more(self.best, chain) else chain for chain in chains]
            cuts = [self._cut(chain, from_s, until_s, turn) for chain in chains]
            pieces = [piece for pieces in cuts for piece in pieces]
            length = min(length, 1 - begin)
            seconds = cycle.seconds * length / math.ceil(len(pieces) / self.threads)
            cycle.steps_done += self._run(
                pieces, Round(begin, begin + length, seconds, cycle.steps * length / len(pieces))
            )

            for index, parts in enumerate(cuts):
                chains[index] = merge(parts)
                if (best := merge(parts, best=True)).score.beats(self.best.score):
                    self.best = best
            self.on_best(self.best)
            leader = min(chains, key=lambda chain: (round(chain.score.shortfall, 6), *chain.score[1:]))
            chains[:] = [leader if begin > 0.5 or _serves_more(leader, chain) else chain for chain in chains]

    def _stretches(self, cycle: Budget, chains: list[Schedule]) -> Iterator[tuple[float, float, float]]:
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

    def _cut(self, chain: Schedule, from_s: float, until_s: float, turn: int) -> list[Piece]:
        if self.whole:
            return cut(chain, [whole_routes(chain, self.loaders)], self.brief)
        enter_s = chain.lines["enter_s"]
        demands = np.count_nonzero((enter_s >= from_s) & (enter_s < until_s)) / 2
        groups = self.threads * max(1, round(demands / self.tuning.part_demands / self.threads))
        groups = max(1, min(groups, len(chain.problem.routes) // 3))
        return cut(chain, regions(chain, self.brief.wanted, from_s, until_s, groups, self.rng), self.brief, turn)

    def _run(self, pieces: list[Piece], stretch: Round) -> int:
        seeds = self.rng.integers(1 << 62, size=len(pieces)).tolist()
        jobs = [self.pool.submit(self._anneal, *job, stretch) for job in zip(pieces, seeds, strict=True)]
        while wait(jobs, POLL_S).not_done:
            self._done()
            self.on_best(self.best)
        steps = sum(job.result() for job in jobs)
        self.budget.steps_done += steps
        for piece in pieces:
            self.urge[piece.demands] = piece.part.demands["urge"]
        return steps

    def _anneal(self, piece: Piece, seed: int, stretch: Round) -> int:
        """Runs on a thread. Returns the steps done."""
        budget = Budget(stretch.seconds, float(np.ceil(stretch.steps)))
        if not hasattr(self.local, "ways"):
            self.local.ways = piece.schedule.problem.terrain.ways()
        ways = self.local.ways
        piece.open(ways, seed)
        part = piece.part
        kernels.hasten(part)
        kernels.anneal(part, piece.undo, piece.best, ways, 0, 0.0)
        if not len(piece.demands):
            return int(min(budget.steps, BATCH))
        self._tune(piece, stretch)
        work_per_demand = piece.schedule.work / max(1, int(np.count_nonzero(piece.schedule.placed)))
        while (used := budget.used) < 1 and not self.stopped.is_set():
            temperature = work_per_demand * self.tuning.temperature(
                stretch.begin + used * (stretch.end - stretch.begin)
            )
            steps = int(min(1 if self.options.debug else BATCH, budget.steps - budget.steps_done))
            kernels.anneal(part, piece.undo, piece.best, ways, steps, temperature)
            budget.steps_done += steps
            if self.options.debug:
                audit(piece)
        return budget.steps_done

    def _tune(self, piece: Piece, stretch: Round) -> None:
        tuning, record, demands = self.tuning, piece.part.state["tuning"], piece.part.demands
        for name in ("mean_removed", "longest_string", "split_share", "short_share", "split_tax", "urge_step"):
            record[name] = getattr(tuning, name)
        routes = piece.part.routes
        busy_s = piece.part.stops["busy_s"][routes["base"] + routes["size"] - 1].sum()
        record["rent"] = tuning.rent * routes["work"].sum() / max(busy_s, 1.0)
        record["quirk_share"] = max(tuning.quirk_share, tuning.small_quirk_share * min(1.0, 10 / self.size))
        behind = demands["in_reach"] & (demands["on_time"] < demands["wanted"] - TIE)
        if behind.any() and stretch.begin < tuning.drift_until and not self.brief.late_allowed:
            priority = piece.schedule.problem.scenario.demands.priority[piece.demands].mean()
            lost = piece.schedule.score.shortfall - self.best.score.shortfall
            record["drift"] = max(TIE, tuning.drift * priority - lost)
            demands["urge"] = self.urge[piece.demands]


def _serves_more(schedule: Schedule, other: Schedule) -> bool:
    return schedule.score.shortfall < other.score.shortfall - TIE


def load_kernels(problem: Problem) -> None:
    """Search an empty part, so that compiling takes nothing from the time that the search was given."""
    schedule, nothing = Schedule.empty(problem), np.zeros(0, np.int64)
    (piece,) = cut(schedule, [whole_routes(schedule, nothing, nothing)], Brief(problem.entitled))
    ways = problem.terrain.ways()
    piece.open(ways, seed=0)
    kernels.hasten(piece.part)
    kernels.anneal(piece.part, piece.undo, piece.best, ways, 0, 0.0)
    divide(np.zeros(0, CLAIM), np.ones(1, np.int64), np.ones((2, 1), np.bool_), 0)
