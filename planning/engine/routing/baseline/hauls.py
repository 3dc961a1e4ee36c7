"""Steps 1 to 7: where a haul goes in one loader's schedule, how much it carries, and the work that it adds."""

import math
from typing import Any, NamedTuple

import numpy as np

from planning.engine.jit import inline, inner, kernel
from planning.engine.records import Record, Records
from planning.engine.rules.working_time import begin_after
from planning.engine.scenario import Floats, Ints
from planning.engine.terrain.ways import distance

SLACK = 1e-9  # for rounding errors, in seconds and in pieces
LEAST_SHARE = 1e-3  # of a divisible haul that is worth a trip

# A stop as kernels see it; `kg` and `m3` are aboard after it.
STOP = np.dtype(
    [("place", np.int64)]
    + [(name, np.float64) for name in ("ready_s", "last_begin_s", "service_s", "drive_m", "done_s", "kg", "m3")]
)


class Job(NamedTuple):
    """What is still wanted for one demand. Weights, volumes and times are per unit."""

    place: int
    quantity: float
    kg: float
    m3: float
    load_s: float
    unload_s: float
    earliest_s: float
    due_s: float
    divisible: bool


class Leg(NamedTuple):
    """From the dock of one place to that of the next."""

    start: int
    end: int
    metres: float


class Haul(NamedTuple):
    """A haul that fits a schedule. The ways are from entrance to entrance."""

    loader: int
    lot: int
    load_after: int  # positions in the schedule as it is
    unload_after: int
    quantity: float
    added_kg_m: float
    out_s: float
    to_source_m: float
    from_source_m: float
    to_centre_m: float
    from_centre_m: float


HAUL = np.dtype([(name, np.dtype(kind)) for name, kind in Haul.__annotations__.items()])


@inline
def _nearest(places: Records, stops: Records, first: int, last: int, target: int) -> tuple[int, float]:
    """The stop from `first` to `last` that is nearest to a place (the later on a tie), and the squared distance."""
    best, least = first, math.inf
    for i in range(first, last + 1):
        here = places[stops[i].place]
        square = (here.x - places[target].x) ** 2 + (here.y - places[target].y) ** 2
        if square <= least:
            best, least = i, square
    return best, least


@inline
def _passed_by(stops: Records, first: int, last: int, moment_s: float) -> int:
    """The last stop from `first` to `last` that is over by a moment, or `first`."""
    while last > first and stops[last].done_s > moment_s:
        last -= 1
    return last


@inner
def _choose_positions(places: Records, stops: Records, job: Job, lot: Record, loader: Record, offer: Record) -> None:
    """Steps 1 and 3. What the loader does before the haul can begin, or after it is due, is not looked at."""
    source, centre = places[lot.place], places[job.place]
    direct_square = (source.x - centre.x) ** 2 + (source.y - centre.y) ** 2
    last = _passed_by(stops, 0, loader.count - 2, job.due_s)
    begins_s = max(lot.from_s, job.earliest_s - math.sqrt(direct_square) / loader.speed_m_s)
    first = _passed_by(stops, 0, last, begins_s - SLACK)
    offer.load_after = offer.unload_after = _nearest(places, stops, first, last, lot.place)[0]
    first = _passed_by(stops, offer.load_after, last, job.earliest_s - SLACK)
    nearest, square = _nearest(places, stops, max(first, offer.load_after + 1), last, job.place)
    if square <= direct_square or first > offer.load_after:
        offer.unload_after = nearest


@inner
def _quantity(stops: Records, job: Job, left: float, loader: Record, offer: Record) -> float:
    """Steps 2 and 5: the least of what lies there, what is wanted, and the room that there is until the unloading."""
    quantity, empty = min(left, job.quantity), math.inf
    for i in range(offer.load_after, offer.unload_after + 1):
        if job.kg > 0:
            quantity = min(quantity, (loader.capacity_kg - stops[i].kg) / job.kg)
            empty = min(empty, loader.capacity_kg / job.kg)
        if job.m3 > 0:
            quantity = min(quantity, (loader.volume_m3 - stops[i].m3) / job.m3)
            empty = min(empty, loader.volume_m3 / job.m3)
    if not job.divisible:
        return np.floor(quantity + SLACK)
    return quantity if quantity >= LEAST_SHARE * min(left, job.quantity, empty) else 0.0


@inline
def _leg(places: Records, a: int, b: int, drive_m: float) -> Leg:
    """Lines that follow each other at one location share a visit."""
    return Leg(a, b, 0.0 if a == b else places[a].apron_m + drive_m + places[b].apron_m)


@inner
def _way_m(ways: Any, a: int, b: int) -> float:
    return distance(ways, a, b) if b >= 0 else 0.0


@inline
def _begin_s(
    places: Records, periods: Records, loader: Record, leg: Leg, done_s: float, ready_s: float, service_s: float
) -> float:
    """The soonest that the task at the end of a leg can begin."""
    speed = loader.speed_m_s
    if not loader.has_breaks:
        return max(done_s + leg.metres / speed, ready_s)
    way_out_s, way_s = places[leg.start].apron_m / speed, places[leg.end].apron_m / speed
    own = periods[loader.first_period : loader.end_period]
    return begin_after(own, done_s, way_out_s, leg.metres / speed, way_s, ready_s, service_s)


@inner
def _drive(
    ways: Any, places: Records, periods: Records, stops: Records, job: Job, lot: Record, loader: Record, offer: Record
) -> bool:
    """Steps 6 and 7: retime the schedule with the haul in it and add up the work. False if anything comes too late."""
    i, j, speed, cargo_kg = offer.load_after, offer.unload_after, loader.speed_m_s, offer.quantity * job.kg
    offer.to_source_m = _way_m(ways, stops[i].place, lot.place)
    load_s, unload_s = offer.quantity * job.load_s, offer.quantity * job.unload_s
    leg = _leg(places, stops[i].place, lot.place, offer.to_source_m)
    now_s = _begin_s(places, periods, loader, leg, stops[i].done_s, lot.from_s, load_s)
    if now_s > min(lot.until_s, job.due_s) + SLACK:
        return False
    now_s += load_s
    place, work = lot.place, leg.metres * (loader.tare_kg + stops[i].kg)
    offer.from_source_m = _way_m(ways, place, stops[i + 1].place) if j > i else 0.0

    for n in range(i + 1, loader.count):
        stop, before = stops[n], stops[n - 1]
        drive_m, gross_kg = offer.from_source_m if n == i + 1 else stop.drive_m, loader.tare_kg + before.kg
        if n == j + 1:
            offer.to_centre_m = _way_m(ways, place, job.place)
            leg = _leg(places, place, job.place, offer.to_centre_m)
            now_s = _begin_s(places, periods, loader, leg, now_s, job.earliest_s, unload_s) + unload_s
            offer.out_s = now_s + places[job.place].apron_m / speed
            if offer.out_s > job.due_s + SLACK:
                return False
            place, work = job.place, work + leg.metres * (gross_kg + cargo_kg)
            drive_m = offer.from_centre_m = _way_m(ways, place, stop.place)
        leg = _leg(places, place, stop.place, drive_m)
        now_s = _begin_s(places, periods, loader, leg, now_s, stop.ready_s, stop.service_s)
        if now_s > stop.last_begin_s + SLACK:
            return False
        work += leg.metres * (gross_kg + cargo_kg * (n <= j))
        work -= _leg(places, before.place, stop.place, stop.drive_m).metres * gross_kg
        place, now_s = stop.place, now_s + stop.service_s
        if n > j and now_s <= stop.done_s:  # the rest is as it was
            break
    offer.added_kg_m = work
    return now_s < math.inf


@inline
def _halved(job: Job, loader: Record, quantity: float) -> float:
    """The next quantity to try, if so much may be too long for a working period; else 0."""
    if quantity * max(job.load_s, job.unload_s) <= loader.split_s:
        return 0.0
    return quantity / 2 if job.divisible else np.floor(quantity / 2)


@inline
def _could_reach(places: Records, stop: Record, job: Job, loader: Record) -> bool:
    """Whether the work centre can be reached in time from a stop, even as the crow flies."""
    here, centre = places[stop.place], places[job.place]
    reach_m = (job.due_s - stop.done_s) * loader.speed_m_s * 1.001 + 1  # roads join only to the centimetre
    return (here.x - centre.x) ** 2 + (here.y - centre.y) ** 2 <= reach_m * abs(reach_m)


@kernel
def find_hauls(
    ways: Any,
    places: Records,
    periods: Records,
    fleet: Records,
    pool: Records,
    lots: Records,
    left: Floats,
    job: Job,
    sources: Ints,
    loaders: Ints,
    at_end: bool,
    offers: Records,
) -> int:
    """Steps 0 to 8: write an offer for each loader and source lot that works, and return their number.

    With `at_end` the haul follows the whole schedule, in place of its nearest points.
    """
    count = 0
    for k in loaders:
        loader = fleet[k]
        stops = pool[loader.first : loader.first + loader.count]
        if not _could_reach(places, stops[loader.count - 2 if at_end else 0], job, loader):
            continue
        for source in sources:
            lot, offer = lots[source], offers[count]
            offer.loader, offer.lot = k, source
            offer.load_after = offer.unload_after = loader.count - 2
            if not at_end:
                _choose_positions(places, stops, job, lot, loader, offer)
            offer.quantity = _quantity(stops, job, left[source], loader, offer)
            while offer.quantity > 0 and not _drive(ways, places, periods, stops, job, lot, loader, offer):
                offer.quantity = _halved(job, loader, offer.quantity)
            count += offer.quantity > 0
    return count
