"""The search's main loop: cut the plan into parts, anneal them on threads, merge, and cool."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planning.engine.delivery.search import kernels
from planning.engine.delivery.search.audit import audit
from planning.engine.delivery.search.budget import Budget
from planning.engine.delivery.search.claims import CLAIM, divide
from planning.engine.delivery.search.cutting import Brief, Piece, cut
from planning.engine.delivery.search.errands import read_result, write_errand
from planning.engine.delivery.search.kits import Kit, open_kit
from planning.engine.delivery.search.merging import merge
from planning.engine.delivery.search.problem import Problem
from planning.engine.delivery.search.records import TIE
from planning.engine.delivery.search.regions import regions, whole_routes, windows
from planning.engine.delivery.search.schedule import Schedule
from planning.engine.delivery.search.stints import Stint, Yield, anneal
from planning.engine.delivery.search.tuning import Tuning
from planning.engine.options import Options, ShouldStop
from planning.engine.scenario import Ints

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
            crew = self.options.crew
            hands = self.threads + (crew.hands() if crew and not self.whole and self.options.iterations is None else 0)
            cuts = [self._cut(chain, from_s, until_s, turn, hands) for chain in chains]
            pieces = [piece for pieces in cuts for piece in pieces]
            length, turns = min(length, 1 - begin), math.ceil(len(pieces) / hands)
            stretch = Round(begin, begin + length, cycle.seconds * length / turns, cycle.steps * length / len(pieces))
            steps, lost = self._run(pieces, stretch, turns)
            cycle.steps_done += steps

            for index, parts in enumerate(cuts):
                parts = [piece for piece in parts if piece not in lost]  # a lost one's region stays as it was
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

    def _cut(self, chain: Schedule, from_s: float, until_s: float, turn: int, hands: int) -> list[Piece]:
        if self.whole:
            return cut(chain, [whole_routes(chain, self.loaders)], self.brief)
        enter_s = chain.lines["enter_s"]
        demands = np.count_nonzero((enter_s >= from_s) & (enter_s < until_s)) / 2
        groups = hands * max(1, round(demands / self.tuning.part_demands / hands))
        groups = max(1, min(groups, len(chain.problem.routes) // 3))
        return cut(chain, regions(chain, self.brief.wanted, from_s, until_s, groups, self.rng), self.brief, turn)

    def _run(self, pieces: list[Piece], stretch: Round, turns: int) -> tuple[int, list[Piece]]:
        """Each thread takes so many turns, and the crew the rest. Returns the steps done, and what the crew lost."""
        seeds, own = self.rng.integers(1 << 62, size=len(pieces)).tolist(), self.threads * turns
        jobs: dict[Piece, Future] = {}
        if (crew := self.options.crew) and len(pieces) > own:
            for piece, seed in zip(pieces[own:], seeds[own:], strict=True):
                errand = write_errand(self._kit(piece, seed), self._stint(piece, stretch))
                jobs[piece] = crew.send(errand, stretch.seconds * turns)
        for piece, seed in zip(pieces[:own], seeds, strict=False):
            jobs[piece] = self.pool.submit(self._anneal, piece, seed, stretch)
        while wait(jobs.values(), POLL_S).not_done:
            self._done()
            self.on_best(self.best)
        steps, lost = 0, []
        for piece in pieces:
            if (result := jobs[piece].result()) is None:
                lost.append(piece)
                continue
            made: Yield = read_result(result) if isinstance(result, bytes) else result
            piece.now, piece.best, piece.work_before = made.now, made.best, made.work_before
            self.urge[piece.demands] = made.urge
            steps += made.steps
        self.budget.steps_done += steps
        return steps, lost

    def _anneal(self, piece: Piece, seed: int, stretch: Round) -> Yield:
        """Runs on a thread."""
        stint = self._stint(piece, stretch)
        budget = Budget(stint.seconds, stint.steps)
        if not hasattr(self.local, "ways"):
            self.local.ways = piece.schedule.problem.terrain.ways()
        bench = open_kit(self._kit(piece, seed), self.local.ways)
        piece.part = bench.part
        after_step = (lambda: audit(piece)) if self.options.debug else None
        return anneal(bench, self.local.ways, stint, budget, self.stopped.is_set, after_step)

    def _kit(self, piece: Piece, seed: int) -> Kit:
        kit, tuning = piece.kit(seed), self.tuning
        record, kit.demands["urge"] = kit.state["tuning"], self.urge[piece.demands]
        for name in ("mean_removed", "longest_string", "split_share", "short_share", "split_tax", "urge_step"):
            record[name] = getattr(tuning, name)
        record["quirk_share"] = max(tuning.quirk_share, tuning.small_quirk_share * min(1.0, 10 / self.size))
        return kit

    def _stint(self, piece: Piece, stretch: Round) -> Stint:
        tuning, schedule, drift = self.tuning, piece.schedule, 0.0
        work_per_demand = schedule.work / max(1, int(np.count_nonzero(schedule.placed)))
        if len(piece.demands) and stretch.begin < tuning.drift_until and not self.brief.late_allowed:
            priority = schedule.problem.scenario.demands.priority[piece.demands].mean()
            drift = max(TIE, tuning.drift * priority - (schedule.score.shortfall - self.best.score.shortfall))
        hot, cold = (work_per_demand * tuning.temperature(at) for at in (stretch.begin, stretch.end))
        return Stint(stretch.seconds, float(np.ceil(stretch.steps)), hot, cold, tuning.rent, drift)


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
