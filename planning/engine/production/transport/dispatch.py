"""Rule 4 of production: jobs get their real times, each after the loaders that bring its inputs have been booked.

An operation starts only when its deliveries are there, so the plan is valid however short the fleet or the docks.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from planning.engine.production.transport.pacing import Pace, allowances
from planning.engine.production.transport.problem import Times, TransportProblem
from planning.engine.routing import Problem, SequentialInsertion, Solution, first_plan
from planning.engine.rules.calendars import centre_calendars
from planning.engine.rules.service import operation_s
from planning.engine.stopping import must_stop

LAST_S = 3e9  # about a century, beyond which times are no longer exact to the microsecond
ROUND_DEMANDS = 3000  # in one part: more would lengthen every route and timetable that an insertion reads


class Stall(NamedTuple):
    """Why a job is never done."""

    job: int  # itself, or one that it waits for
    flow: int  # that cannot be brought; -1 if the job's work centre has no working time left


class Dispatch:
    def __init__(self, transport: TransportProblem, pace: Pace) -> None:
        self.transport, self.pace, self.network = transport, pace, transport.network
        shop, sequence = transport.network.shop, transport.sequence
        self.allowed = allowances(transport.network, sequence, pace)
        stations = shop.stations.take(sequence.station)
        self.work_s = operation_s(stations.setup_s, stations.run_s, shop.jobs.quantity)
        self.cost = stations.cost * shop.jobs.quantity
        centres = centre_calendars(shop.scenario)
        self.calendars, self.calendar = (
            centres.numbered,
            np.where(shop.jobs.is_goal, 0, centres.number[transport.place]),
        )
        self.collect_by_s = np.append(transport.lots.until_s, np.inf)[transport.lot]

        # Per job: when it could start if its inputs lay at hand, and when it does.
        self.free_s, self.start_s, self.end_s = (np.full(len(shop.jobs), np.inf) for _ in range(3))
        self.ready_s = shop.inputs.ready_s.copy()  # per flow, at its source
        self.busy_until_s: dict[int, float] = {}
        self.stalls: dict[int, Stall] = {}

    def run(self, on_progress: Callable[[float], None]) -> Solution:
        """The routes for production, and with `own_demands_first` for what own demands can have from stock."""
        transport, terrain = self.transport, self.network.shop.terrain
        self.problem = transport.problem(transport.untimed())
        solution = Solution.empty(self.problem)
        start = self.network.structure.start
        if start and (not start.booked.is_empty or start.firm):
            solution = start.booked.of(self.problem)
        elif self.pace.own_demands_first and transport.first_demand:
            solution = first_plan(Problem(transport.without_production(), terrain)).of(self.problem)
        done = 0
        for jobs in self._rounds():
            flows = np.array([flow for job in jobs for flow in self.network.flows_of(job)], np.int64)
            insertion = SequentialInsertion(
                solution, transport.first_demand + flows, self._first_booking_s(jobs), self.network.structure.at_s
            )
            for job in jobs:
                must_stop()  # only to be cancelled: a plan needs all its jobs
                self._time(job, insertion)
            solution, done = insertion.close(), done + len(jobs)
            on_progress(done / self.network.served_jobs)
        return solution

    def times(self) -> Times:
        earliest_s, due_s, from_s = self.problem.windows()
        return Times(earliest_s[self.transport.first_demand :], due_s[self.transport.first_demand :], from_s)

    def _rounds(self) -> Iterator[list[int]]:
        turn = self.transport.sequence.turn
        turn = turn[turn < self.network.served_jobs]
        round_ = np.cumsum(np.diff(self.network.first_flow)[turn]) // ROUND_DEMANDS
        yield from (jobs.tolist() for jobs in np.split(turn, np.flatnonzero(np.diff(round_)) + 1) if len(jobs))

    def _first_booking_s(self, jobs: list[int]) -> float:
        """Twice the window before the soonest start: a loader sets out before it loads."""
        soonest_s = np.maximum(self.transport.sequence.start_s, self.allowed.hold_s)[jobs].tolist()
        return min(
            self._before(
                min([max(at_s, self._centre_free_s(job)), *self.collect_by_s[self._flows(job)]]),
                2 * self.allowed.window_s[job],
            )
            for job, at_s in zip(jobs, soonest_s, strict=True)
        )

    def _flows(self, job: int) -> slice:
        return slice(self.network.first_flow[job], self.network.first_flow[job + 1])

    def _before(self, at_s: float, window_s: float) -> float:
        return max(0.0, self.network.fleet.calendar.latest_start(at_s, window_s))

    def _centre_free_s(self, job: int) -> float:
        return self.busy_until_s.get(self.transport.place[job], 0.0) if job < len(self.network.operations) else 0.0

    def _time(self, job: int, insertion: SequentialInsertion) -> None:
        allowed, flows, calendar = self.allowed, self._flows(job), self.calendars[self.calendar[job]]
        ready_s = comfortable_s = paused_s = 0.0
        for flow, producer in enumerate(self.network.shop.inputs.producer[flows].tolist(), flows.start):
            if producer in self.stalls:
                self.stalls[job] = self.stalls[producer]
                return
            at_s = self.ready_s[flow] = self.ready_s[flow] if producer < 0 else self.end_s[producer]
            ready_s, comfortable_s = max(ready_s, at_s), max(comfortable_s, at_s + allowed.wait_s[flow])
            paused_s = max(paused_s, at_s + allowed.pause_s[flow])
        free_s = self.free_s[job] = calendar.span_from(max(ready_s, allowed.hold_s[job], self._centre_free_s(job)), 0)[
            0
        ]
        wanted_s = max(free_s, paused_s, min(comfortable_s, allowed.latest_s[job]))
        start_s, end_s = calendar.span_from(wanted_s, self.work_s[job])

        if flows.stop > flows.start and end_s < LAST_S:
            demands = slice(self.transport.first_demand + flows.start, self.transport.first_demand + flows.stop)
            open_s = self._before(min(start_s, self.collect_by_s[flows].min()), allowed.window_s[job])
            there_s, first_s = insertion.bring(demands, open_s, start_s)
            if there_s == math.inf:
                self.stalls[job] = Stall(job, flows.start + int(insertion.lacking(demands)[0]))
                return
            start_s, end_s = calendar.span_from(there_s, self.work_s[job])
            if start_s < math.inf:
                insertion.set_window(demands, min(self._before(start_s, allowed.window_s[job]), first_s), start_s)
        if end_s >= LAST_S:
            self.stalls[job] = Stall(job, -1)
            return
        self.start_s[job], self.end_s[job] = start_s, end_s
        if job < len(self.network.operations):
            self.busy_until_s[self.transport.place[job]] = end_s
            insertion.release(self.transport.first_output + job, end_s)
