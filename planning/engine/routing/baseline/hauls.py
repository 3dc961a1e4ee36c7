"""Steps 1 to 7: where a haul goes in one loader's schedule, how much it carries, and the work that it adds."""

import math
from typing import Any, NamedTuple

import numpy as np

from planning.engine.columns import Floats, Ints
from planning.engine.jit import inline, inner, kernel
from planning.engine.records import Record, Table, record
from planning.engine.rules.goods import KG, amount, whole
from planning.engine.rules.load import LOAD, gross_kg, most_alone, most_beside
from planning.engine.rules.service import loading_s, quantity_taking, unloading_s
from planning.engine.rules.timing import Spot, next_begin, out_s, unbroken_done_by
from planning.engine.rules.tolerances import SCREEN_S
from planning.engine.rules.travel import drive_m, drive_s, leg_m, straight_m

LEAST_SHARE = 1e-3  # of a divisible haul that is worth a trip

# A stop as kernels see it; `load` is aboard after it.
STOP = record("open_s last_begin_s service_s drive_m done_s", "place", load=LOAD)


class Job(NamedTuple):
    """What is still wanted for one demand."""

    demand: int
    place: int
    quantity: float
    earliest_s: float
    due_s: float


class Plant(NamedTuple):
    ways: Any
    places: Table
    periods: Table
    goods: Table  # per demand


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
def _nearest(places: Table, stops: Table, first: int, last: int, target: int) -> tuple[int, float]:
    """The stop from `first` to `last` that is nearest to a place (the later on a tie), and the squared distance."""
    best, least = first, math.inf
    for i in range(first, last + 1):
        here = places[stops[i].place]
        square = (here.x - places[target].x) ** 2 + (here.y - places[target].y) ** 2
        if square <= least:
            best, least = i, square
    return best, least


@inline
def _passed_by(stops: Table, first: int, last: int, moment_s: float) -> int:
    """The last stop from `first` to `last` that is over by a moment, or `first`."""
    while last > first and stops[last].done_s > moment_s:
        last -= 1
    return last


@inner
def _choose_positions(places: Table, stops: Table, job: Job, lot: Record, loader: Record, haul: Record) -> None:
    """Steps 1 and 3. What the loader does before the haul can begin, or after it is due, is not looked at."""
    source, centre = places[lot.place], places[job.place]
    direct_square = (source.x - centre.x) ** 2 + (source.y - centre.y) ** 2
    last = _passed_by(stops, 0, loader.count - 2, job.due_s)
    begins_s = max(lot.from_s, unbroken_done_by(loader, job.earliest_s, math.sqrt(direct_square)))
    first = _passed_by(stops, 0, last, begins_s - SCREEN_S)
    haul.load_after = haul.unload_after = _nearest(places, stops, first, last, lot.place)[0]
    first = _passed_by(stops, haul.load_after, last, job.earliest_s - SCREEN_S)
    nearest, square = _nearest(places, stops, max(first, haul.load_after + 1), last, job.place)
    if square <= direct_square or first > haul.load_after:
        haul.unload_after = nearest


@inner
def _quantity(stops: Table, goods: Record, wanted: float, loader: Record, haul: Record) -> float:
    """Steps 2 and 5: the least of what lies there, what is wanted, and the room that there is until the unloading."""
    quantity = wanted
    for i in range(haul.load_after, haul.unload_after + 1):
        quantity = most_beside(loader, stops[i].load, goods, quantity)
    worth_a_trip = not goods.divisible or quantity >= LEAST_SHARE * most_alone(loader, goods, wanted)
    return whole(goods, quantity) if worth_a_trip else 0.0


@inline
def _leg_m(places: Table, a: int, b: int, between_m: float) -> float:
    """Lines that follow each other at one location share a visit."""
    return 0.0 if a == b else leg_m(places[a], between_m, places[b])


@inline
def _step(
    plant: Plant, loader: Record, a: int, done_s: float, metres: float, b: int, open_s: float, service_s: float
) -> float:
    spot = Spot(b, plant.places[b].apron_m, open_s)
    return next_begin(plant.periods, loader, done_s, plant.places[a].apron_m, metres, spot, service_s)


@inner
def _follow(plant: Plant, stops: Table, job: Job, lot: Record, loader: Record, haul: Record) -> bool:
    """Steps 6 and 7: retime the schedule with the haul in it and add up the work. False if anything comes too late."""
    ways, places, goods, i, j = plant.ways, plant.places, plant.goods[job.demand], haul.load_after, haul.unload_after
    load_s, unload_s = loading_s(goods, haul.quantity), unloading_s(goods, haul.quantity)
    haul.to_source_m, cargo_kg = drive_m(ways, stops[i], lot), amount(goods, KG, haul.quantity)
    metres = _leg_m(places, stops[i].place, lot.place, haul.to_source_m)
    now_s = _step(plant, loader, stops[i].place, stops[i].done_s, metres, lot.place, lot.from_s, load_s)
    if now_s > min(lot.until_s, job.due_s) + SCREEN_S:
        return False
    place, now_s, work = lot.place, now_s + load_s, metres * gross_kg(loader, stops[i].load)
    haul.from_source_m = drive_m(ways, lot, stops[i + 1]) if j > i else 0.0

    for n in range(i + 1, loader.count):
        stop, before = stops[n], stops[n - 1]
        between_m, before_kg = haul.from_source_m if n == i + 1 else stop.drive_m, gross_kg(loader, before.load)
        if n == j + 1:
            haul.to_centre_m = drive_m(ways, places[place], job)
            metres = _leg_m(places, place, job.place, haul.to_centre_m)
            now_s = _step(plant, loader, place, now_s, metres, job.place, job.earliest_s, unload_s)
            haul.out_s = out_s(loader, places[job.place], now_s, unload_s)
            if haul.out_s > job.due_s + SCREEN_S:
                return False
            place, now_s, work = job.place, now_s + unload_s, work + metres * (before_kg + cargo_kg)
            between_m = haul.from_centre_m = drive_m(ways, job, stop)
        metres = _leg_m(places, place, stop.place, between_m)
        now_s = _step(plant, loader, place, now_s, metres, stop.place, stop.open_s, stop.service_s)
        if now_s > stop.last_begin_s + SCREEN_S:
            return False
        work += metres * (before_kg + cargo_kg * (n <= j))
        work -= _leg_m(places, before.place, stop.place, stop.drive_m) * before_kg
        place, now_s = stop.place, now_s + stop.service_s
        if n > j and now_s <= stop.done_s:  # the rest is as it was
            break
    haul.added_kg_m = work
    return now_s < math.inf


@inline
def _halved(goods: Record, loader: Record, quantity: float) -> float:
    """The next quantity to try, if so much may be too long for a working period; else 0."""
    return 0.0 if quantity <= quantity_taking(goods, loader.split_s) else whole(goods, quantity / 2)


@inline
def _could_reach(places: Table, stop: Record, job: Job, loader: Record) -> bool:
    """Whether the work centre can be reached in time from a stop, even as the crow flies."""
    least_m = (straight_m(places[stop.place], places[job.place]) - 1) / 1.001  # roads join only to the centimetre
    return stop.done_s + drive_s(loader, least_m) <= job.due_s


@kernel
def find_hauls(
    plant: Plant,
    fleet: Table,
    pool: Table,
    lots: Table,
    left: Floats,
    job: Job,
    sources: Ints,
    loaders: Ints,
    at_end: bool,
    hauls: Table,
) -> int:
    """Steps 0 to 8: write a haul for each loader and source lot that works, and return their number.

    With `at_end` the haul follows the whole schedule, in place of its nearest points.
    """
    count, goods = 0, plant.goods[job.demand]
    for k in loaders:
        loader = fleet[k]
        stops = pool[loader.first : loader.first + loader.count]
        if not _could_reach(plant.places, stops[loader.count - 2 if at_end else 0], job, loader):
            continue
        for source in sources:
            lot, haul = lots[source], hauls[count]
            haul.loader, haul.lot = k, source
            haul.load_after = haul.unload_after = loader.count - 2
            if not at_end:
                _choose_positions(plant.places, stops, job, lot, loader, haul)
            haul.quantity = _quantity(stops, goods, min(left[source], job.quantity), loader, haul)
            while haul.quantity > 0 and not _follow(plant, stops, job, lot, loader, haul):
                haul.quantity = _halved(goods, loader, haul.quantity)
            count += haul.quantity > 0
    return count
