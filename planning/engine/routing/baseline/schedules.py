"""The loaders' schedules: lines, their times, and the copy of them that the kernel reads."""

import math
from typing import NamedTuple

import numpy as np

from planning.engine.columns import Floats
from planning.engine.records import NONE, extended, record, widened
from planning.engine.routing.baseline.docks import NO_BOOKING, Docks, time_line
from planning.engine.routing.baseline.hauls import STOP, Haul, Job
from planning.engine.routing.routes import Lines
from planning.engine.routing.unassigned.idle import places_of
from planning.engine.rules.goods import LOAD_SIZE, Goods, amount
from planning.engine.rules.service import loading_s, unloading_s
from planning.engine.rules.timing import last_begin_s
from planning.engine.rules.tolerances import EPSILON_S
from planning.engine.rules.working_time import LOADER, WorkingTime
from planning.engine.scenario import Scenario

EMPTY = np.zeros(LOAD_SIZE)
FLEET = extended(LOADER, record("split_s", "first count"))  # its stops are `count` rows of the pool from `first`


class Line(NamedTuple):
    """A loading (quantity above 0), an unloading, or a schedule's start or end (demand -1)."""

    place: int  # NONE on the end of a loader that need not return
    open_s: float
    last_begin_s: float
    service_s: float = 0.0
    demand: int = NONE
    lot: int = NONE
    quantity: float = 0.0
    change: Floats = EMPTY


class Stop(NamedTuple):
    """A line in its place in a schedule. It holds a dock from `enter_s` until `out_s`."""

    line: Line
    drive_m: float  # from the entrance before
    opens_visit: bool
    arrive_s: float
    enter_s: float
    begin_s: float
    out_s: float
    load: Floats  # aboard after it
    booking: int = NO_BOOKING

    @property
    def late(self) -> bool:
        return self.begin_s > self.line.last_begin_s + EPSILON_S or self.begin_s == math.inf


class Schedules:
    """Each schedule runs from a start to an end. Queues count once `open_docks` has been called."""

    def __init__(self, scenario: Scenario) -> None:
        working_time, count = WorkingTime(scenario), len(scenario.loaders)
        self.scenario, self.periods, self.places = scenario, working_time.periods, places_of(scenario)
        self.goods = Goods.of(scenario, scenario.demands.resource)
        self.docks = self._no_queues = Docks(np.zeros(len(self.places), np.int64))
        self.fleet = widened(working_time.loaders(), FLEET)
        self.fleet["split_s"] = working_time.split_s
        self._profiles, self._spots = (table.view(np.recarray) for table in (self.fleet, self.places))
        self.pool, self._pool_used, self._room = np.zeros(0, dtype=STOP), 0, [0] * count
        self.stops: list[list[Stop]] = [[] for _ in range(count)]
        for k in range(count):
            self.clear(k)

    def open_docks(self) -> None:
        """With nothing booked."""
        self.docks = Docks(np.pad(self.scenario.locations.docks, (0, len(self.stops) + 1)))

    def clear(self, k: int) -> None:
        loaders, home = self.scenario.loaders, len(self.scenario.locations) + k
        from_s = float(loaders.from_s[k])
        start = Stop(Line(home, from_s, math.inf), 0.0, False, from_s, from_s, from_s, from_s, EMPTY)
        end = Line(home if loaders.returns[k] else NONE, from_s, float(loaders.until_s[k]))
        self.stops[k] = [start, start._replace(line=end)]
        self.publish(k)

    def timed(self, k: int, before: Stop, line: Line, drive_m: float, *, queues: bool = True) -> Stop:
        docks, done = (
            self.docks if queues else self._no_queues,
            (before.line.place, before.begin_s + before.line.service_s),
        )
        times = time_line(
            docks.docks, docks.bookings, self.periods, self.places, self.fleet, k, done, line[:4], drive_m
        )
        return Stop(line, drive_m, *times, before.load + line.change)

    def accept(self, job: Job, haul: Haul) -> bool:
        """Put the haul into its loader's schedule, unless a queue would then make something late."""
        k, i, j, quantity, lots = haul.loader, haul.load_after, haul.unload_after, haul.quantity, self.scenario.lots
        stops, goods = self.stops[k], self.goods.row(job.demand)
        change = np.array([amount(goods, dimension, quantity) for dimension in range(LOAD_SIZE)])
        load_s, unload_s = float(loading_s(goods, quantity)), float(unloading_s(goods, quantity))
        source = int(lots.location[haul.lot]), float(lots.from_s[haul.lot]), float(lots.until_s[haul.lot])
        load = Line(*source, load_s, job.demand, haul.lot, quantity, change)
        by_s = float(last_begin_s(self._profiles[k], self._spots[job.place], job.due_s, unload_s))
        unload = Line(job.place, job.earliest_s, by_s, unload_s, job.demand, haul.lot, -quantity, -change)

        tail, before = [], stops[i]
        steps = [(load, haul.to_source_m)]
        steps += [(stops[n].line, haul.from_source_m if n == i + 1 else stops[n].drive_m) for n in range(i + 1, j + 1)]
        steps += [(unload, haul.to_centre_m), (stops[j + 1].line, haul.from_centre_m)]
        steps += [(stop.line, stop.drive_m) for stop in stops[j + 2 :]]
        for line, drive_m in steps:
            before = self.timed(k, before, line, drive_m)
            if before.late:
                return False
            tail.append(before)
        for stop in stops[i + 1 :]:
            self.docks.release(stop.line.place, stop.booking)
        stops[i + 1 :] = [self.booked(k, stop) for stop in tail]
        self.publish(k, i + 1)
        return True

    def booked(self, k: int, stop: Stop) -> Stop:
        return stop._replace(booking=self.docks.book(stop.line.place, k, stop.enter_s, stop.out_s))

    def publish(self, k: int, changed_from: int = 0) -> None:
        """Copy a schedule to the kernel's pool. One that outgrows its room moves to the pool's end."""
        stops, loader = self.stops[k], self.fleet[k]
        if len(stops) > self._room[k]:
            loader["first"], self._room[k], changed_from = self._pool_used, 4 * len(stops), 0
            self._pool_used += self._room[k]
            if self._pool_used > len(self.pool):
                self.pool = np.concatenate([self.pool, np.zeros(self._pool_used, dtype=STOP)], dtype=STOP)
        loader["count"] = len(stops)
        self.pool[loader["first"] + changed_from : loader["first"] + len(stops)] = [
            (load, line.open_s, line.last_begin_s, line.service_s, drive_m, begin_s + line.service_s, line.place)
            for line, drive_m, _, _, _, begin_s, _, load, _ in stops[changed_from:]
        ]

    def lines(self) -> Lines:
        stops = [stop for schedule in self.stops for stop in schedule[1:-1]]
        return Lines(
            loader=np.repeat(np.arange(len(self.stops)), self.fleet["count"] - 2),
            location=np.array([stop.line.place for stop in stops], dtype=np.int64),
            demand=np.array([stop.line.demand for stop in stops], dtype=np.int64),
            quantity=np.array([stop.line.quantity for stop in stops], dtype=np.float64),
            opens_visit=np.array([stop.opens_visit for stop in stops], dtype=np.bool_),
            begin_s=np.array([stop.begin_s for stop in stops], dtype=np.float64),
            arrive_s=np.array([stop.arrive_s for stop in stops], dtype=np.float64),
            enter_s=np.array([stop.enter_s for stop in stops], dtype=np.float64),
        )
