"""The times and the value that follow from a station for each job and an order of work."""

import math

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.jit import kernel
from planning.engine.production.scheduling.shop import ObjectiveValue, Sequence, Shop
from planning.engine.records import Table
from planning.engine.rules.calendars import Calendars, centre_calendars, latest_start, span_from
from planning.engine.rules.service import operation_s
from planning.engine.scenario import Objective

LATE_S = 1e-6  # an own demand that is reached later than this after its due time is late
STEP = np.dtype(
    [(name, "f8") for name in ("release_s", "work_s")]
    + [(name, "i8") for name in ("centre", "first_period", "end_period", "first_input", "end_input")]
)  # a job on its station; a goal's centre is -1


def haul_s(shop: Shop, sequence: Sequence) -> Floats:
    """Per input, the time of its haul: 0 at one location, and inf where it cannot be made."""
    return _hauls(shop, sequence.station)[1]


def latest_starts(
    shop: Shop, sequence: Sequence, deadline_s: Floats, *, stretch: float = 1.0, buffer_s: float = 0.0
) -> Floats:
    """The last start of each job that keeps the goals' deadlines, with the same stations and order on each.

    A haul between two locations counts `stretch` times its time plus `buffer_s`. A job that is never done gets inf and
    holds up nothing; one that cannot start early enough gets a time before its start, or -inf.
    """
    calendars = centre_calendars(shop.scenario)
    _, seconds, moved = _hauls(shop, sequence.station)
    possible = moved & np.isfinite(seconds)
    seconds[possible] = seconds[possible] * stretch + buffer_s
    latest_s = np.where(shop.jobs.is_goal & np.isfinite(sequence.start_s), deadline_s, np.inf).astype(np.float64)
    done = sequence.turn[np.isfinite(sequence.start_s[sequence.turn])]
    taken_s = np.full(len(shop.scenario.locations), np.inf)
    steps = _steps(shop, sequence.station, calendars)
    _backwards(steps, calendars.periods, done, shop.inputs.producer.copy(), seconds, taken_s, latest_s)
    return latest_s


class Timer:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.calendars = centre_calendars(shop.scenario)
        self.periods, self.first_period = self.calendars.periods, self.calendars.first_period

    def sequence(self, station: Ints, order: Ints) -> Sequence:
        """Every job as early as it can be. `order` has each job after its producers, and gives the order of work."""
        shop, inputs = self.shop, self.shop.inputs
        metres, seconds, _ = _hauls(shop, station)
        start_s, end_s = np.empty((2, len(order)))
        free_s = np.zeros(len(shop.scenario.locations))
        steps = _steps(shop, station, self.calendars)
        delay_s = seconds + np.where(inputs.producer < 0, inputs.ready_s, 0.0)
        _forwards(steps, self.periods, order, inputs.producer.copy(), delay_s, free_s, start_s, end_s)
        turn = order[np.argsort(start_s[order], kind="stable")]
        return Sequence(station, turn, start_s, end_s, _value(shop, station, end_s, metres))


def weights(shop: Shop) -> tuple[float, float]:
    """What a unit of cost, and a second until the last order is done, add to the objective."""
    settings = shop.scenario.settings
    if settings.objective == Objective.TIME:
        return 0.0, 1.0
    return 1.0, settings.hour_value / 3600 if settings.objective == Objective.BALANCED else 0.0


def last_order_s(shop: Shop, end_s: Floats) -> float:
    return float(end_s.max(initial=0.0, where=shop.jobs.is_order & np.isfinite(end_s)))


def _value(shop: Shop, station: Ints, end_s: Floats, metres: Floats) -> ObjectiveValue:
    jobs, done = shop.jobs, np.isfinite(end_s)
    orders, hauled = jobs.is_order & done, done[shop.inputs.job]
    missed = jobs.is_goal & ~jobs.is_order & (~done | (end_s > jobs.due_s + LATE_S))
    cost = shop.purchases + (shop.stations.cost[station] * jobs.quantity)[done & ~jobs.is_goal].sum()
    per_cost, per_second = weights(shop)
    return ObjectiveValue(
        never=int(np.count_nonzero(jobs.is_order & ~done)),
        lateness=float((jobs.priority[orders] * np.maximum(end_s[orders] - jobs.due_s[orders], 0.0)).sum()),
        shortfall=float(jobs.priority[missed].sum()),
        objective=float(per_cost * cost + per_second * last_order_s(shop, end_s)),
        work=float((shop.inputs.kg[hauled] * metres[hauled]).sum()),
    )


def _hauls(shop: Shop, station: Ints) -> tuple[Floats, Floats, Table]:
    """Per input: metres, seconds, and whether it changes location."""
    inputs, location, apron_m = shop.inputs, shop.stations.location[station], shop.scenario.locations.apron_m
    source, target = np.where(inputs.producer < 0, inputs.location, location[inputs.producer]), location[inputs.job]
    moved = source != target
    metres, seconds = np.zeros((2, len(inputs)))
    if moved.any():
        source, target = source[moved], target[moved]
        metres[moved] = apron_m[source] + shop.terrain.distances(source, target) + apron_m[target]
        with np.errstate(invalid="ignore"):
            seconds[moved] = inputs.service_s[moved] + inputs.pace[moved] * metres[moved]
        seconds[np.isnan(seconds)] = np.inf
    return metres, seconds, moved


def _steps(shop: Shop, station: Ints, calendars: Calendars) -> Table:
    jobs, stations = shop.jobs, shop.stations
    steps, location = np.empty(len(jobs), STEP), stations.location[station]
    steps["release_s"] = np.maximum(jobs.release_s, 0.0)
    steps["work_s"] = operation_s(stations.setup_s[station], stations.run_s[station], jobs.quantity)
    steps["centre"] = np.where(jobs.is_goal, -1, location)
    steps["first_period"], steps["end_period"] = calendars.first[location], calendars.end[location]
    counts = np.bincount(shop.inputs.job, minlength=len(jobs))
    steps["end_input"] = np.cumsum(counts)
    steps["first_input"] = steps["end_input"] - counts
    return steps


@kernel
def _forwards(
    steps: Table,
    periods: Table,
    order: Ints,
    producer: Ints,
    delay_s: Floats,
    free_s: Floats,
    start_s: Floats,
    end_s: Floats,
) -> None:
    for job in order:
        step = steps[job]
        ready_s = step.release_s
        for row in range(step.first_input, step.end_input):
            ready_s = max(ready_s, delay_s[row] + (end_s[producer[row]] if producer[row] >= 0 else 0.0))
        start_s[job] = end_s[job] = ready_s
        if step.centre >= 0:
            calendar = periods[step.first_period : step.end_period]
            start_s[job], end_s[job] = span_from(calendar, max(ready_s, free_s[step.centre]), step.work_s)
            if end_s[job] < math.inf:
                free_s[step.centre] = end_s[job]


@kernel
def _backwards(
    steps: Table, periods: Table, turn: Ints, producer: Ints, haul_s: Floats, taken_s: Floats, latest_s: Floats
) -> None:
    """Until a job's turn comes, `latest_s` holds its latest end."""
    for at in range(len(turn) - 1, -1, -1):
        job = turn[at]
        step = steps[job]
        if step.centre >= 0:
            calendar = periods[step.first_period : step.end_period]
            latest_s[job] = latest_start(calendar, min(latest_s[job], taken_s[step.centre]), step.work_s)
            taken_s[step.centre] = latest_s[job]
        for row in range(step.first_input, step.end_input):
            if producer[row] >= 0:
                latest_s[producer[row]] = min(latest_s[producer[row]], latest_s[job] - haul_s[row])
