"""Small, awkward scenarios from a seed: every feature and terrain, with zeros, ties, islands and empty tables."""

import math
import random
from datetime import UTC, datetime

from planning.engine.scenario import (
    Demands,
    Facilities,
    Loaders,
    Locations,
    Lots,
    Obstacles,
    Resources,
    Roads,
    Scenario,
    Settings,
)

CLASSES = ("cold", "acid")


def random_scenario(seed):
    rng = random.Random(seed)
    span, horizon = rng.choice((20, 100, 100, 300)), rng.choice((200, 900, 900, 4000))
    spots = [_point(rng, span) for _ in range(rng.randint(2, 14))]  # few, so that points coincide
    terrain = rng.choice(("open", "roads", "cells"))
    facilities = [(f"F{n}", "", "") for n in range(rng.choice((0, 1, 3)))]
    locations = _locations(rng, spots, len(facilities))
    resources = _resources(rng)
    stocked = bool(locations and resources)
    return Scenario(
        settings=Settings(
            start=datetime(2027, 3, 28, 0, 55, tzinfo=UTC),
            name=f"random-{seed}",
            time_zone=rng.choice(("UTC", "Europe/Berlin")),
            late_deliveries=rng.random() < 0.5,
            cell_m=rng.choice((5.0, 10.0)),
        ),
        facilities=Facilities.of(facilities),
        locations=Locations.of(locations),
        roads=Roads.of(_roads(rng, span) if terrain == "roads" else []),
        obstacles=Obstacles.of(_obstacles(rng, span) if terrain == "cells" else []),
        resources=Resources.of(resources),
        loaders=Loaders.of((*row, -1) for row in _loaders(rng, spots, horizon)),
        lots=Lots.of(_lots(rng, len(locations), resources, horizon) if stocked else []),
        demands=Demands.of(_demands(rng, len(locations), resources, horizon) if stocked else []),
    )


def _count(rng, most):
    return 0 if rng.random() < 0.02 else rng.randint(1, most)


def _sometimes(rng, chance, value, otherwise):
    return value if rng.random() < chance else otherwise


def _point(rng, span):
    if rng.random() < 0.5:
        return rng.randint(-2, 2) * span / 4, rng.randint(-2, 2) * span / 4
    return round(rng.uniform(-span, span) / 2, 1), round(rng.uniform(-span, span) / 2, 1)


def _moment(rng, low, high):
    return round(rng.uniform(low, high), rng.choice((-1, 0, 2)))


def _locations(rng, spots, facilities):
    rows = []
    for n in range(_count(rng, 8)):
        x, y = rng.choice(spots)
        inside = x + rng.choice((0, 0, 3)), y + rng.choice((0, 0, 4, -10))
        docks = rng.choice((1, 1, 1, 2, 3))
        rows.append((f"P{n}", "", rng.random() < 0.5, rng.randint(-1, facilities - 1), *inside, x, y, docks, -1))
    return rows


def _roads(rng, span):
    """Part of a street grid, and perhaps a diagonal and a road that joins nothing."""
    step, kept, one_way = span / 2, rng.choice((0.6, 0.9, 1)), rng.choice((0, 0.2, 0.6))
    roads = [(-step, -step, 0, 0, False)]
    for a in (-step, 0, step):
        for b in (-step, 0):
            for ends in ([(a, b), (a, b + step)], [(b, a), (b + step, a)]):
                rng.shuffle(ends)
                if rng.random() < kept:
                    roads.append((*ends[0], *ends[1], rng.random() < one_way))
    return roads + _sometimes(rng, 0.3, [(step / 4, -step / 2, step * 3 / 4, -step / 2, False)], [])


def _obstacles(rng, span):
    """Boxes, and perhaps a walled yard."""
    boxes = []
    for _ in range(rng.randint(1, 4)):
        x, y = _point(rng, span)
        boxes.append((x, y, x + rng.randint(1, span // 3), y + rng.randint(1, span // 3)))
    if rng.random() < 0.3:
        boxes += [(-30, -30, 30, -20), (-30, 20, 30, 30), (-30, -30, -20, 30), (20, -30, 30, 30)]
    return [
        (f"O{n}", f"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))")
        for n, (west, south, east, north) in enumerate(boxes)
    ]


def _resources(rng):
    rows = []
    for n in range(_count(rng, 5)):
        kg, m3 = rng.choice((0, 0.1, 7, 25, 25, 100, 100, 600)), rng.choice((0, 0, 0.01, 0.3, 1.5))
        load_s = rng.choice((0, 1, 7.5, 20, 60))
        handling = load_s, _sometimes(rng, 0.4, rng.choice((0, 3, 40)), load_s)
        cargo_class = _sometimes(rng, 0.15, rng.choice(CLASSES), "")
        rows.append((f"R{n}", "", rng.choice(("", "pcs")), kg, m3, *handling, rng.random() < 0.3, cargo_class))
    return rows


def _loaders(rng, spots, horizon):
    rows = []
    for n in range(_count(rng, 6)):
        build = rng.choice((0.7, 1, 2, 4.5)), rng.choice((100, 250, 500, 2000)), rng.choice((0, 100, 2900))
        m3 = rng.choice((math.inf, math.inf, 0.6, 3))
        from_s = _sometimes(rng, 0.25, _moment(rng, 0, horizon / 2), 0)
        until_s = _sometimes(rng, 0.3, from_s + 10 + _moment(rng, 0, horizon), math.inf)
        classes = frozenset(name for name in CLASSES if rng.random() < 0.4)
        rows.append((f"L{n}", "", *rng.choice(spots), *build, m3, from_s, until_s, rng.random() < 0.3, classes))
    return rows


def _quantity(rng, resource, most):
    divisible = resource[-2]
    return round(rng.uniform(0.05, most), rng.choice((1, 3))) if divisible else rng.randint(1, most)


def _lots(rng, locations, resources, horizon):
    stock, arrivals = {}, []
    for _ in range(_count(rng, 14)):
        location, resource = rng.randrange(locations), rng.randrange(len(resources))
        quantity = _quantity(rng, resources[resource], rng.choice((4, 12, 60)))
        if rng.random() < 0.6:
            stock[location, resource] = (location, resource, _sometimes(rng, 0.05, 0, quantity), 0, math.inf)
        else:
            from_s = _sometimes(rng, 0.8, _moment(rng, 0, horizon), 0)
            until_s = _sometimes(rng, 0.4, from_s + _moment(rng, 0, horizon / 2), math.inf)
            arrivals.append((location, resource, quantity, from_s, until_s))
    return [*stock.values(), *arrivals]


def _demands(rng, locations, resources, horizon):
    rows = []
    for n in range(_count(rng, 16)):
        resource = rng.randrange(len(resources))
        due_s = _sometimes(rng, 0.08, rng.choice((-60, 0)), _moment(rng, 0, horizon))
        earliest_s = _sometimes(rng, 0.3, max(0, due_s - _sometimes(rng, 0.9, _moment(rng, 0, horizon / 3), 0)), 0)
        quantity, priority = _quantity(rng, resources[resource], rng.choice((2, 8))), rng.choice((1, 1, 1, 0.5, 5))
        rows.append((f"D{n}", rng.randrange(locations), resource, quantity, earliest_s, due_s, priority))
    return rows
