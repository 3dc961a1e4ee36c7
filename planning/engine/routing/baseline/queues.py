"""The queue pass: retime all schedules through the docks, and take back those that no longer hold."""

import heapq
from typing import NamedTuple

from planning.engine.routing.baseline.schedules import Line, Schedules


class Withdrawal(NamedTuple):
    loader: int
    crowded: int  # the location at which it queued longest before it fell behind
    loads: list[Line]


def retime(schedules: Schedules) -> list[Withdrawal]:
    """Leave every schedule on time with its docks booked, and empty those that queues make late."""
    withdrawn: list[Withdrawal] = []
    # Without the late loaders the queues are different ones. Each round empties a schedule, so this ends.
    while late := _first_come_first_served(schedules):
        for k, crowded in late.items():
            withdrawn.append(Withdrawal(k, crowded, [s.line for s in schedules.stops[k] if s.line.quantity > 0]))
            schedules.clear(k)
    for k in range(len(schedules.stops)):
        schedules.publish(k)
    return withdrawn


def _first_come_first_served(schedules: Schedules) -> dict[int, int]:
    """Drive all schedules at once. A loader that falls behind drops out; these come back with their worst queue."""
    schedules.open_docks()
    late = {}
    arrivals = [(stops[1].arrive_s, k, 1) for k, stops in enumerate(schedules.stops) if len(stops) > 2]
    heapq.heapify(arrivals)
    while arrivals:
        arrive_s, k, n = heapq.heappop(arrivals)
        stops = schedules.stops[k]
        stop = stops[n] = schedules.timed(k, stops[n - 1], stops[n].line, stops[n].drive_m)
        if stop.late:
            late[k] = max(stops[1 : n + 1], key=lambda passed: passed.enter_s - passed.arrive_s).line.place
            continue
        stops[n] = schedules.booked(k, stop)
        if n + 1 < len(stops):
            following = schedules.timed(k, stop, stops[n + 1].line, stops[n + 1].drive_m, queues=False)
            keeps_its_turn = not following.opens_visit
            heapq.heappush(arrivals, (arrive_s if keeps_its_turn else following.arrive_s, k, n + 1))
    return late
