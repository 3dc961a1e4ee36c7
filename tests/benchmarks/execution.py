"""Carries a plan out with seeded noise in every drive and line, and with real queues at the docks."""

import heapq
import itertools
import math
import random
from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from planning.engine.actuals import Actuals
from planning.engine.plan import Action
from planning.engine.rules.tolerances import TOLERANCE_QTY, TOLERANCE_S
from planning.engine.solver import replan


class Visit(NamedTuple):
    row: int  # its `arrive`
    location: int
    drive_s: float
    not_before_s: float  # at the dock
    lines: list[tuple[int, float]]  # demand, quantity


class Outcome(NamedTuple):
    on_time: float  # the share of demands that are there in full by their due time
    tonne_km: float
    replans: int
    lists_changed: int  # over all replans


def open_visits(scenario, plan):
    """Per loader, the visits that are not frozen."""
    tasks, found = plan.tasks, defaultdict(deque)
    way_s = np.append(scenario.locations.apron_m, 0)[tasks.location] / scenario.loaders.speed_m_s[tasks.loader]
    for row in np.flatnonzero(~plan.past.tasks if plan.past else np.ones(len(tasks))).tolist():
        if tasks.action[row] == Action.ARRIVE:
            drive_s, dock_s = tasks.seconds[row] - tasks.depart_s[row], tasks.seconds[row + 1]
            # Where the plan has a loader wait, as for its turn at a dock, the driver keeps to the planned time.
            waits = dock_s - way_s[row] - drive_s > tasks.seconds[row - 1] + TOLERANCE_S
            visit = Visit(row, int(tasks.location[row]), drive_s, dock_s * waits, [])
            found[int(tasks.loader[row])].append(visit)
        elif tasks.quantity[row]:
            visit.lines.append((int(tasks.demand[row]), float(tasks.quantity[row])))
    return found


def task_list(visits):
    """What a driver would call the same list: the same lines at the same places in the same order."""
    return [(visit.location, demand, round(quantity, 6)) for visit in visits for demand, quantity in visit.lines]


class Execution:
    """Each loader is a generator, which yields the time at which it goes on, or None to wait until it is woken."""

    def __init__(self, scenario, plan, noise, seed):
        self.scenario, self.plan, self.noise = scenario, plan, noise
        self.now_s, self.events, self.order = 0.0, [], itertools.count()
        self.todo, self.begun, self.free_s, self.idle = open_visits(scenario, plan), {}, {}, set()
        self.free_docks, self.queues = scenario.locations.docks.tolist(), defaultdict(deque)
        self.on_time, self.taken = np.zeros(len(scenario.demands)), defaultdict(float)
        self.shelves, lots = defaultdict(list), scenario.lots
        for lot in np.argsort(lots.from_s).tolist():
            self.shelves[lots.location[lot], lots.resource[lot]].append((lots.from_s[lot], lots.quantity[lot]))
        self.drivers = [self._drive(k, random.Random(f"{seed} {k}")) for k in range(len(scenario.loaders))]
        for loader, from_s in enumerate(scenario.loaders.from_s):
            self._wake(loader, from_s)

    def run(self, every_s=math.inf, options=None):
        """To the end, with a replan at each multiple of `every_s`."""
        replans = changed = 0
        while self.events:
            if self.events[0][0] > (replans + 1) * every_s and any(self.todo.values()):
                replans += 1
                self.now_s = replans * every_s
                changed += self._replan(options)
                continue
            self.now_s, _, loader = heapq.heappop(self.events)
            if (until_s := next(self.drivers[loader])) is not None:
                self._wake(loader, until_s)
        demands, on_site = self.scenario.demands, self.plan.on_site
        punctual = on_site.seconds <= np.maximum(demands.due_s[on_site.demand], 0) + TOLERANCE_S
        there = self.on_time + np.bincount(on_site.demand, on_site.quantity * punctual, len(demands))
        return Outcome(
            float(np.mean(there >= demands.quantity - TOLERANCE_QTY)), self.plan.summary.tonne_km, replans, changed
        )

    def _replan(self, options):
        """The engine learns which visit each loader has begun, and when that would end with no more noise."""
        codes, before = self.scenario.loaders.code, self.todo
        free_s = {codes[loader]: seconds for loader, seconds in self.free_s.items()}
        actuals = Actuals(reporting=set(codes), begun=set(self.begun.values()), free_s=free_s)
        self.plan = replan(self.scenario, self.plan, self.scenario, self.now_s, options, actuals=actuals)
        self.todo, self.begun = open_visits(self.scenario, self.plan), {}
        for loader in sorted(self.idle):
            self._wake(loader, self.now_s)
        self.idle.clear()
        return sum(task_list(before[k]) != task_list(self.todo[k]) for k in range(len(codes)))

    def _wake(self, loader, at_s):
        heapq.heappush(self.events, (max(at_s, self.now_s), next(self.order), loader))

    def _drive(self, loader, rng):
        while True:
            if self.todo[loader]:
                yield from self._visit(loader, self.todo[loader].popleft(), rng)
            else:
                self.idle.add(loader)
                yield None

    def _visit(self, loader, visit, rng):
        demands, resources, location = self.scenario.demands, self.scenario.resources, visit.location
        way_s = self.scenario.locations.apron_m[location] / self.scenario.loaders.speed_m_s[loader]
        handling_s = [
            abs(quantity) * (resources.load_s if quantity > 0 else resources.unload_s)[demands.resource[demand]]
            for demand, quantity in visit.lines
        ]
        opens_s = [self._opens_s(location, *line) for line in visit.lines]

        def noisy(seconds):
            return seconds * rng.uniform(1 - self.noise, 1 + self.noise)

        def expect(begin_s, first=0):
            for open_s, seconds in zip(opens_s[first:], handling_s[first:], strict=True):
                begin_s = max(begin_s, open_s) + seconds
            self.free_s[loader] = begin_s + way_s

        opens_s[0] = max(opens_s[0], visit.not_before_s)
        self.begun[loader] = visit.row
        expect(self.now_s + visit.drive_s + way_s)
        yield self.now_s + noisy(visit.drive_s)
        expect(self.now_s + way_s)
        yield opens_s[0] - way_s
        if self.free_docks[location]:
            self.free_docks[location] -= 1
        else:
            self.queues[location].append(loader)
            yield None
        expect(self.now_s + way_s)
        yield self.now_s + noisy(way_s)
        out_s = noisy(way_s)
        for line, (demand, quantity) in enumerate(visit.lines):
            expect(self.now_s, line)
            yield max(self.now_s, opens_s[line]) + noisy(handling_s[line])
            if quantity < 0 and self.now_s + out_s <= demands.due_s[demand] + TOLERANCE_S:
                self.on_time[demand] -= quantity
        yield self.now_s + out_s
        self.free_s[loader] = self.now_s
        if self.queues[location]:
            self._wake(self.queues[location].popleft(), self.now_s)
        else:
            self.free_docks[location] += 1

    def _opens_s(self, location, demand, quantity):
        """An unloading waits for its demand's earliest time, and a loading until enough has arrived."""
        demands = self.scenario.demands
        if quantity < 0:
            return demands.earliest_s[demand]
        shelf = location, demands.resource[demand]
        self.taken[shelf] += quantity
        lacking = self.taken[shelf]
        for from_s, held in self.shelves[shelf]:
            if (lacking := lacking - held) <= TOLERANCE_QTY * self.taken[shelf]:
                return from_s
        raise AssertionError(f"more is loaded at {self.scenario.locations.code[location]} than ever lies there")
