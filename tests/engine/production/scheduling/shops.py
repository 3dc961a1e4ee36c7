"""Shops for tests: spelled out, or small and awkward from a seed, or large."""

import math
import random
from datetime import UTC, datetime

import numpy as np

from planning.engine.production.scheduling.shop import Inputs, Jobs, Shop, Stations
from planning.engine.scenario import (
    Demands,
    Facilities,
    Loaders,
    Locations,
    Lots,
    Objective,
    Obstacles,
    Periods,
    Resources,
    Roads,
    Scenario,
    Settings,
)
from planning.engine.terrain import Terrain


class Candidate:
    """`spots` are the locations' (x, y), and `calendars` has the working periods of some of them."""

    def __init__(self, spots, objective="time", *, hour_value=0.0, calendars=None, roads=(), apron_m=0.0):
        numbers = {location: number for number, location in enumerate(calendars or {})}
        locations = [
            (f"L{n}", "", False, -1, x, y + apron_m, x, y, 1, numbers.get(n, -1)) for n, (x, y) in enumerate(spots)
        ]
        self.scenario = Scenario(
            Settings(datetime(2027, 3, 1, tzinfo=UTC), objective=Objective(objective), hour_value=hour_value),
            Facilities.of(),
            Locations.of(locations),
            Roads.of(roads),
            Obstacles.of(),
            Resources.of(),
            Loaders.of(),
            Lots.of(),
            Demands.of(),
            calendars=tuple(map(str, numbers)),
            periods=Periods.of((numbers[at], *period) for at in numbers for period in calendars[at]),
        )
        self.stations, self.jobs, self.inputs = [], [], []

    def pool(self, stations):
        """Of (location, setup_s, run_s, cost)."""
        self.stations += stations
        return len(self.stations) - len(stations), len(self.stations)

    def job(self, pool, after=(), *, quantity=1.0, release_s=0.0, **haul):
        """`pool` may also be a dict of seconds by location."""
        if isinstance(pool, dict):
            pool = self.pool([(location, 0.0, seconds, 0.0) for location, seconds in pool.items()])
        return self._add((*pool, quantity, release_s, False, False, math.inf, 0.0), after, haul)

    def goal(self, location, after=(), *, due_s=1e6, priority=1.0, is_order=True, **haul):
        pool = self.pool([(location, 0.0, 0.0, 0.0)])
        return self._add((*pool, 1.0, 0.0, True, is_order, due_s, priority), after, haul)

    def need(self, producer=-1, *, location=-1, ready_s=0.0, service_s=0.0, pace=1.0, kg=1.0):
        """One more input of the last job."""
        self.inputs.append((len(self.jobs) - 1, producer, location, ready_s, service_s, pace, kg))

    def shop(self, purchases=0.0):
        tables = Stations.of(self.stations), Jobs.of(self.jobs), Inputs.of(self.inputs)
        return Shop(self.scenario, Terrain(self.scenario), *tables, purchases)

    def _add(self, row, after, haul):
        self.jobs.append(row)
        for producer in after:
            self.need(producer, **haul)
        return len(self.jobs) - 1


def random_shop(seed, operations=25, objective=None, *, awkward=True, most_spots=6, most_stations=40):
    """An awkward shop also has goods that cannot move, one-way roads, islands and calendars that run out."""
    rng = random.Random(seed)
    count = rng.randint(1 if awkward else 2, most_spots)
    spots = [(rng.randint(0, 4) * 10.0, rng.choice((0.0, 0.0, 0.0, 50.0))) for _ in range(count)]
    roads = [(x, y, x + 10.0, y, rng.random() < 0.3) for x in (0.0, 10.0, 20.0, 30.0) for y in (0.0, 50.0)]
    candidate = Candidate(
        spots,
        objective or rng.choice(list(Objective)),
        hour_value=rng.choice((360.0, 3600.0)),
        calendars={at: random_periods(rng, awkward) for at in range(count) if rng.random() < 0.3},
        roads=roads if awkward and rng.random() < 0.3 else (),
        apron_m=rng.choice((0.0, 2.0)),
    )
    stuck = rng.choice((0, 0, 0.3)) * awkward

    def seconds():
        return rng.choice((0.0, rng.randint(1, 6) * 10.0, rng.randint(1, 6) * 10.0, rng.uniform(0, 60)))

    def haul():
        service_s = math.inf if rng.random() < stuck else rng.choice((0.0, 5.0))
        return {"service_s": service_s, "pace": rng.choice((0.0, 0.5, 1.0)), "kg": rng.randint(1, 9)}

    def pool():
        size = min(rng.choice((1, 2, 2, 3, 40)), most_stations)
        return candidate.pool([(rng.randrange(count), seconds(), seconds(), rng.randint(0, 5)) for _ in range(size)])

    def goal(after):
        due_s, priority = rng.choice((-50, 100, 200, 400, 800, 1e5)), rng.choice((1, 1, 3))
        candidate.goal(
            rng.randrange(count), after, due_s=due_s, priority=priority, is_order=rng.random() < 0.8, **haul()
        )

    pools, loose = [pool() for _ in range(4)], []
    for job in range(operations):
        after = [loose.pop(rng.randrange(len(loose))) for _ in range(min(len(loose), rng.choice((0, 1, 1, 2))))]
        after += [rng.randrange(job)] if job and rng.random() < 0.15 else []
        release_s = rng.choice((0, 0, 0, 70))
        loose.append(candidate.job(rng.choice(pools), after, quantity=rng.randint(1, 2), release_s=release_s, **haul()))
        if rng.random() < 0.4:
            ready_s = math.inf if awkward and rng.random() < 0.02 else rng.choice((0, 0, 90))
            candidate.need(location=rng.randrange(count), ready_s=ready_s, **haul())
    for job in loose:
        goal([job])
    if rng.random() < 0.3:
        goal([])
        candidate.need(location=rng.randrange(count), ready_s=seconds(), **haul())
    return candidate.shop(rng.choice((0.0, 12.5)))


def random_periods(rng, may_end=True):
    periods, at_s = [], rng.choice((0, 0, 30))
    for _ in range(rng.choice((0, 2, 6, 30))):
        periods.append((at_s, at_s + rng.randint(1, 12) * 10))
        at_s = periods[-1][1] + rng.randint(1, 8) * 10
    return periods if may_end and rng.random() < 0.3 else [*periods, (at_s, math.inf)]


def plant_shop(orders, centres, kinds, objective="time", *, depth=4, due_s=1e7, shifts=False, seed=0):
    """Each order is a binary tree of parts with three operations each. Stock lies at location 0."""
    rng = np.random.default_rng(seed)
    days = [(day * 86400.0, day * 86400.0 + 57600) for day in range(400)] + [(400 * 86400.0, math.inf)]
    calendars = dict.fromkeys(range(1, min(centres, 200), 2), days) if shifts else None
    candidate = Candidate(
        rng.uniform(0, 1000, (centres + 1, 2)).tolist(), objective, hour_value=100.0, calendars=calendars
    )
    rates = rng.uniform((60, 10, 1), (600, 30, 5), (centres + 1, 3)).tolist()
    pools = [candidate.pool([(at, *rates[at]) for at in range(1 + kind, centres + 1, kinds)]) for kind in range(kinds)]

    def part(level, quantity):
        after = [part(level - 1, quantity) for _ in range(2 * (level > 1))]
        for kind in rng.integers(kinds, size=3):
            job = candidate.job(pools[kind], after, quantity=quantity, service_s=30.0, pace=0.4, kg=20 * quantity)
            if not after:
                candidate.need(location=0, service_s=30.0, pace=0.4, kg=20 * quantity)
            after = [job]
        return job

    for _ in range(orders):
        last = part(depth, float(rng.integers(1, 60)))
        candidate.goal(0, [last], due_s=due_s * rng.uniform(0.2, 1), priority=rng.integers(1, 4), pace=0.4, kg=500.0)
    return candidate.shop()
