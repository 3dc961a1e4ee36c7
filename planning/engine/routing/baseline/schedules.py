"""The loaders' schedules: tasks, their times, and the copy of them that the kernel reads."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from planning.engine.records import records
from planning.engine.routing.baseline.docks import NO_DOCK, Docks
from planning.engine.routing.baseline.hauls import STOP, Haul, Job
from planning.engine.routing.routes import Lines
from planning.engine.rules.working_time import WorkingTime
from planning.engine.scenario import Scenario

LATE_S = 1e-6  # above the kernel's slack, so that rounding cannot undo its offers
ANYWHERE = -1  # the place at which a loader ends if it need not return


class Line(NamedTuple):
    """A loading (quantity above 0), an unloading, or a schedule's start or end (demand -1)."""

    place: int
    ready_s: float
    last_begin_s: float
    service_s: float = 0.0
    demand: int = -1
    lot: int = -1
    quantity: float = 0.0
    kg: float = 0.0
    m3: float = 0.0


class Stop(NamedTuple):
    """A task in its place in a schedule. It holds `dock` from `enter_s` until `out_s`."""

    line: Line
    drive_m: float  # from the entrance before
    opens_visit: bool
    arrive_s: float
    enter_s: float
    begin_s: float
    out_s: float
    dock: int
    kg: float  # aboard after it
    m3: float

    @property
    def late(self) -> bool:
        return self.begin_s > self.line.last_begin_s + LATE_S or self.begin_s == math.inf


class Schedules:
    """Each schedule runs from a start to an end. Queues count once `docks` is set."""

    def __init__(self, scenario: Scenario) -> None:
        locations, loaders = scenario.locations, scenario.loaders
        self.scenario, self.working_time = scenario, WorkingTime(scenario)
        self.docks: Docks | None = None
        self.places = records(  # the entrances, the loaders' starts, and last of all ANYWHERE
            x=np.concatenate([locations.entrance_x, loaders.x, [0.0]]),
            y=np.concatenate([locations.entrance_y, loaders.y, [0.0]]),
            apron_m=np.pad(locations.apron_m, (0, len(loaders) + 1)),
        )
        unplaced = np.zeros(len(loaders), dtype=np.int64)
        self.fleet = records(
            speed_m_s=loaders.speed_m_s,
            tare_kg=loaders.tare_kg,
            capacity_kg=loaders.capacity_kg,
            volume_m3=loaders.volume_m3,
            has_breaks=self.working_time.has_breaks,
            first_period=self.working_time.first,
            end_period=self.working_time.end,
            split_s=self.working_time.split_s,
            first=unplaced,  # its stops are `count` rows of `pool` from here
            count=unplaced,
        )
        self.pool, self._pool_used, self._room = np.zeros(0, dtype=STOP), 0, [0] * len(loaders)
        self._apron_m, self._speed_m_s = self.places["apron_m"].tolist(), loaders.speed_m_s.tolist()
        self._begin_s, self._end_s = (self.working_time.periods[name].tolist() for name in ("begin_s", "end_s"))
        self._period_rows = self.fleet[["first_period", "end_period"]].tolist()
        self.stops: list[list[Stop]] = [[] for _ in range(len(loaders))]
        for k in range(len(loaders)):
            self.clear(k)

    def clear(self, k: int) -> None:
        loaders, home = self.scenario.loaders, len(self.scenario.locations) + k
        from_s = float(loaders.from_s[k])
        start = Stop(Line(home, from_s, math.inf), 0.0, False, from_s, from_s, from_s, from_s, NO_DOCK, 0.0, 0.0)
        end = Line(home if loaders.returns[k] else ANYWHERE, from_s, float(loaders.until_s[k]))
        self.stops[k] = [start, start._replace(line=end)]
        self.publish(k)

    def _period(self, k: int, from_s: float, length_s: float) -> tuple[float, float]:
        """The soonest start from `from_s` on of so much work without a break, or inf, and the end of its period."""
        first, end = self._period_rows[k]
        for row in range(bisect_left(self._end_s, from_s + length_s - LATE_S, first, end), end):
            if self._begin_s[row] + length_s <= self._end_s[row] + LATE_S:
                return max(from_s, self._begin_s[row]), self._end_s[row]
        return math.inf, math.inf

    def arrival(self, k: int, free_s: float, line: Line, drive_m: float) -> tuple[float, float]:
        """When a loader that is free from `free_s` on comes to a task's entrance, and when its next break begins."""
        drive_s, way_s = drive_m / self._speed_m_s[k], self._apron_m[line.place] / self._speed_m_s[k]
        from_s = max(free_s, line.ready_s - way_s - drive_s)
        depart_s, break_s = self._period(k, from_s, drive_s + line.service_s + 2 * way_s)
        return max((depart_s if depart_s > from_s else free_s) + drive_s, line.ready_s - way_s), break_s

    def timed(self, k: int, before: Stop, line: Line, drive_m: float) -> Stop:
        """The task as early as it can follow `before`. The loader waits outside, unless it is hardly worth leaving."""
        speed, docks = self._speed_m_s[k], self.docks if line.demand >= 0 else None
        way_s, kg, m3 = self._apron_m[line.place] / speed, before.kg + line.kg, before.m3 + line.m3
        if line.place == before.line.place and line.ready_s <= before.out_s + way_s:
            begin_s = max(before.begin_s + before.line.service_s, line.ready_s)
            enter_s, out_s, dock = before.out_s, max(begin_s + line.service_s + way_s, before.out_s), NO_DOCK
            if docks:
                enter_s, dock = docks.first_gap(line.place, k, enter_s, out_s - enter_s)
            if enter_s == before.out_s and out_s <= self._period(k, enter_s, 0.0)[1] + LATE_S:
                return Stop(line, drive_m, False, enter_s, enter_s, begin_s, out_s, dock, kg, m3)
        stay_s, free_s = line.service_s + 2 * way_s, before.out_s
        while True:
            arrive_s, break_s = self.arrival(k, free_s, line, drive_m)
            enter_s, dock = docks.first_gap(line.place, k, arrive_s, stay_s) if docks else (arrive_s, NO_DOCK)
            stop = Stop(line, drive_m, True, arrive_s, enter_s, enter_s + way_s, enter_s + stay_s, dock, kg, m3)
            if stop.late or enter_s == arrive_s or stop.out_s <= break_s + LATE_S:
                return stop
            free_s = break_s + 2 * LATE_S  # the queue outlasts the period, so the trip is made in the next

    def accept(self, demand: int, job: Job, offer: Haul) -> bool:
        """Put the haul into its loader's schedule, unless a queue would then make something late."""
        k, i, j, quantity, lots = offer.loader, offer.load_after, offer.unload_after, offer.quantity, self.scenario.lots
        stops, kg, m3, unload_s = self.stops[k], quantity * job.kg, quantity * job.m3, quantity * job.unload_s
        source = int(lots.location[offer.lot]), float(lots.from_s[offer.lot]), float(lots.until_s[offer.lot])
        load = Line(*source, quantity * job.load_s, demand, offer.lot, quantity, kg, m3)
        last_begin_s = job.due_s - unload_s - self._apron_m[job.place] / self._speed_m_s[k]
        unload = Line(job.place, job.earliest_s, last_begin_s, unload_s, demand, offer.lot, -quantity, -kg, -m3)

        tail, before = [], stops[i]
        steps = [(load, offer.to_source_m)]
        steps += [(stops[n].line, offer.from_source_m if n == i + 1 else stops[n].drive_m) for n in range(i + 1, j + 1)]
        steps += [(unload, offer.to_centre_m), (stops[j + 1].line, offer.from_centre_m)]
        steps += [(stop.line, stop.drive_m) for stop in stops[j + 2 :]]
        for line, drive_m in steps:
            before = self.timed(k, before, line, drive_m)
            if before.late:
                return False
            tail.append(before)
        if self.docks:
            for stop in stops[i + 1 :]:
                if stop.dock != NO_DOCK:
                    self.docks.release(stop.line.place, stop.dock, (stop.out_s, stop.enter_s, k))
            for stop in tail:
                self.book(k, stop)
        stops[i + 1 :] = tail
        self.publish(k, i + 1)
        return True

    def book(self, k: int, stop: Stop) -> None:
        if self.docks and stop.dock != NO_DOCK:
            self.docks.book(stop.line.place, stop.dock, (stop.out_s, stop.enter_s, k))

    def publish(self, k: int, changed_from: int = 0) -> None:
        """Copy a schedule to the kernel's pool. One that outgrows its room moves to the pool's end."""
        stops, loader = self.stops[k], self.fleet[k]
        if len(stops) > self._room[k]:
            loader["first"], self._room[k], changed_from = self._pool_used, 4 * len(stops), 0
            self._pool_used += self._room[k]
            if self._pool_used > len(self.pool):
                self.pool = np.concatenate([self.pool, np.zeros(self._pool_used, dtype=STOP)])
        loader["count"] = len(stops)
        self.pool[loader["first"] + changed_from : loader["first"] + len(stops)] = [
            (line.place, line.ready_s, line.last_begin_s, line.service_s, drive_m, begin_s + line.service_s, kg, m3)
            for line, drive_m, _, _, _, begin_s, _, _, kg, m3 in stops[changed_from:]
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
