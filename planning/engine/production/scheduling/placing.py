"""Place jobs one by one, each in the first gap of the station that suits it best.

On an empty timetable that builds a schedule. On a full one each job is placed again, where it holds up no other.
"""

import math
from typing import NamedTuple

from planning.engine.columns import Ints
from planning.engine.jit import inline, kernel
from planning.engine.production.scheduling.machine_timetable import book, first_gap, lift, root_of
from planning.engine.production.scheduling.records import (
    Model,
    choice_near,
    haul_m,
    mostly_small,
    station_beside,
    straight_m,
    wide,
)
from planning.engine.records import NONE, Record, Table
from planning.engine.rng import below, uniform
from planning.engine.rules.service import operation_s
from planning.engine.terrain.ways import Ways

SHORTLIST = 24  # of more stations than this, a job looks at a sample
FEW = 6  # a job looks ahead to each station of its consumer if there are no more
TOLERANCE_S = 1e-5


class PlacingParams(NamedTuple):
    """A station's price. Of equal prices the least transport work wins, and then the soonest end."""

    per_cost: float = 0.0
    per_second: float = 1.0  # until the product is where it goes next
    thrift: float = 0.0  # each second that a work centre or a loader is busy counts as so many more
    noise: float = 0.0  # up to this share of the job's usual time and least cost is added by chance


class Placement(NamedTuple):
    price: float
    work: float
    end_s: float
    start_s: float
    gap: int


@kernel
def place_all(
    model: Model,
    ways: Ways,
    slots: Table,
    booked: Ints,
    order: Ints,
    params: PlacingParams,
    full: bool,
    glued: Ints,
    rng: Table,
) -> None:
    """Book the jobs `booked`, which are in the order of their slots' times. Then place those of `order`.

    Each of these stands after its producers. `glued` has the site of each group of jobs, or NONE.
    """
    for index in booked:
        site = slots[index].site
        if not model.jobs[index].is_goal:
            book(slots, model.periods, model.sites[site], index, root_of(slots, site))
    for index in order:
        job, slot = model.jobs[index], slots[index]
        if full and not job.is_goal:
            lift(slots, model.periods, model.sites[slot.site], index)
        only = glued[job.glue] if job.glue != NONE else NONE
        gap = _choose(model, ways, slots, index, params, full, only, rng)
        if slot.end_s < math.inf and not job.is_goal:
            book(slots, model.periods, model.sites[slot.site], index, gap)
            if job.glue != NONE and not full:
                glued[job.glue] = slot.site


@inline
def _choose(
    model: Model, ways: Ways, slots: Table, index: int, params: PlacingParams, full: bool, only: int, rng: Table
) -> int:
    """Write the best station and its times into the job's slot, and return the gap."""
    job, slot, choices = model.jobs[index], slots[index], model.choices
    source, heaviest_kg, made_s = wide(job.aim), -1.0, 0.0
    for need in model.needs[job.first_need : job.end_need]:
        if need.other != NONE and (slots[need.other].end_s < math.inf or not full):
            made_s = max(made_s, slots[need.other].end_s)
        if need.kg > heaviest_kg:
            source, heaviest_kg = need.site if need.other == NONE else slots[need.other].site, need.kg
    if full:  # should rounding rule out even its own place, the job stays there
        slot.start_s, slot.end_s = max(slot.start_s, made_s), max(slot.end_s, made_s)
    else:
        slot.station, slot.site = choices[job.first_choice].station, choices[job.first_choice].site
    if made_s == math.inf or job.soonest_s == math.inf:
        return slot.after
    count, own, gap = job.end_choice - job.first_choice, slot.station, wide(slot.after)
    target = slots[model.feeds[job.first_feed].other].site if full and job.end_feed > job.first_feed else job.aim
    near, far = choice_near(choices, job, source if only == NONE else only), choice_near(choices, job, target)
    sampled, best = SHORTLIST * (count > SHORTLIST), (math.inf, math.inf, math.inf)
    for draw in range(-int(full), sampled + count):
        found = best[0] < math.inf
        if (full and draw == 0 and not found) or (sampled and draw == sampled and found):
            break
        if draw < 0:
            station = own
        elif draw < sampled:
            station = _sample(choices, job, draw, near, far, params.per_cost > 0, rng)
        else:
            station = choices[job.first_choice + draw - sampled].station
        site = model.stations[station].site
        if (only != NONE and site != only) or (full and draw >= 0 and station == own):
            continue
        luck = params.noise * uniform(rng) * (params.per_second * job.usual_s + params.per_cost * job.least_cost)
        # Straight lines and an empty timetable give a bound that spares most of the real offers.
        for exact in range(int(not found), 2):
            placement = _placement(model, ways, slots, job, model.stations[station], params, full, exact > 0)
            rating = (placement.price + luck, placement.work, placement.end_s)
            if not rating < best:
                break
            if exact:
                best, gap = rating, placement.gap
                slot.station, slot.site, slot.start_s, slot.end_s = station, site, placement.start_s, placement.end_s
    return gap


@inline
def _sample(choices: Table, job: Record, draw: int, near: int, far: int, costly: bool, rng: Table) -> int:
    """A station near the source or the target, a cheap or quick one, or one further off that may be idle."""
    count = job.end_choice - job.first_choice
    if draw < 5:
        return station_beside(choices, job, near, (draw + 1) // 2 * (1 - draw % 2 * 2))
    if draw < 8:
        return station_beside(choices, job, far, draw - 6)
    if draw < 14:
        choice = choices[job.first_choice + (mostly_small(rng, count) if draw > 9 else 0)]
        return choice.cheap if costly and draw != 8 else choice.quick
    offset = 2 + mostly_small(rng, count // 2) if draw < 21 else below(rng, count)
    return station_beside(choices, job, near, offset if draw % 2 else -offset)


@inline
def _placement(
    model: Model, ways: Ways, slots: Table, job: Record, station: Record, params: PlacingParams, full: bool, exact: bool
) -> Placement:
    refusal = Placement(math.inf, math.inf, math.inf, math.inf, NONE)
    site, ready_s, limit_s, busy_s, work = station.site, job.release_s, job.limit_s, 0.0, 0.0
    for need in model.needs[job.first_need : job.end_need]:
        source, at_s = (
            (need.site, need.at_s) if need.other == NONE else (slots[need.other].site, slots[need.other].end_s)
        )
        if at_s < math.inf:
            seconds, metres = _haul(model, ways, need, source, site, exact)
            ready_s, busy_s, work = max(ready_s, at_s + seconds), busy_s + seconds, work + need.kg * metres
    onward_s = 0.0
    for feed in model.feeds[job.first_feed : job.end_feed if full else job.first_feed]:
        target, by_s = (
            (feed.site, feed.at_s) if feed.other == NONE else (slots[feed.other].site, slots[feed.other].start_s)
        )
        if by_s < math.inf:
            seconds, metres = _haul(model, ways, feed, site, target, exact)
            limit_s, onward_s, work = min(limit_s, by_s - seconds), max(onward_s, seconds), work + feed.kg * metres
    if not full and job.lead != NONE and job.end_choice - job.first_choice > 1:
        onward_s, onward_work = _look_ahead(model, ways, job, site, exact)
        work += onward_work
    work_s = 0.0 if job.is_goal else operation_s(station.setup_s, station.run_s, job.quantity)
    gap, start_s, end_s = wide(NONE), ready_s, ready_s + work_s
    if exact and not job.is_goal:
        gap, start_s, end_s = first_gap(slots, model.periods, model.sites[site], root_of(slots, site), ready_s, work_s)
    if end_s == math.inf or end_s > limit_s + TOLERANCE_S:
        return refusal
    seconds = end_s + onward_s + params.thrift * (work_s + busy_s + onward_s)
    return Placement(
        params.per_cost * station.cost * job.quantity + params.per_second * seconds, work, end_s, start_s, gap
    )


@inline
def _look_ahead(model: Model, ways: Ways, job: Record, site: int, exact: bool) -> tuple[float, float]:
    """A guess at the time and transport work that follow from a job's being at this site."""
    feed = model.feeds[job.lead]
    consumer, best = model.jobs[feed.other], (math.inf, 0.0)
    if consumer.end_choice - consumer.first_choice <= FEW:
        for choice in model.choices[consumer.first_choice : consumer.end_choice]:
            station = model.stations[choice.station]
            seconds, metres = _haul(model, ways, feed, site, choice.site, exact)
            beyond_m = _towards_m(model, consumer, choice.site)
            seconds += operation_s(station.setup_s, station.run_s, consumer.quantity) + consumer.aim_pace * beyond_m
            guess = (seconds, feed.kg * metres + consumer.aim_kg * beyond_m)
            best = guess if guess < best else best
        if best[0] < math.inf:
            return best
        return 1e12, 0.0  # a dead end, but the job itself can be done
    seconds, metres = 0.0, _towards_m(model, job, site)
    if feed.service_s < math.inf and model.choices[choice_near(model.choices, consumer, site)].site != site:
        seconds = feed.service_s
    return seconds + job.aim_pace * metres, job.aim_kg * metres


@inline
def _towards_m(model: Model, job: Record, site: int) -> float:
    return 0.0 if job.aim == NONE or job.aim == site else straight_m(model.sites, site, job.aim)


@inline
def _haul(model: Model, ways: Ways, link: Record, a: int, b: int, exact: bool) -> tuple[float, float]:
    """Seconds and metres. Where there is no way, only the seconds are infinite."""
    if a == b:
        return 0.0, 0.0
    a, b = (b, a) if model.mirrored else (a, b)
    metres = haul_m(model.sites, ways, a, b) if exact else straight_m(model.sites, a, b)
    return (link.service_s + link.pace * metres, metres) if metres < math.inf else (math.inf, 0.0)
