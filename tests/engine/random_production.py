"""Small, awkward scenarios with orders, from a seed. Most orders can be done; some lack supply, a machine or a way."""

import math
import random
from dataclasses import replace

import numpy as np

from planning.engine.scenario import (
    Bom,
    Capabilities,
    Demands,
    Loaders,
    Locations,
    Lots,
    Objective,
    Orders,
    Periods,
    Purchasing,
    Resources,
    Roads,
    Routings,
)
from tests.engine.random_scenarios import CLASSES, random_scenario

OPERATIONS = ("cut", "turn", "weld", "paint")


def random_production(seed):
    """The site, fleet, stock and demands of `random_scenario(seed)`, with products above its resources."""
    rng = random.Random(f"production-{seed}")
    base = random_scenario(seed)
    harsh = rng.random() < 0.25  # keeps whatever stands in the way: islands, short shifts, weak loaders
    horizon = rng.choice((1500, 6000, 6000, 40_000))
    calendars, periods = _calendars(rng, base, horizon)
    locations = _locations(rng, base.locations, range(len(base.calendars), len(calendars)))
    resources = base.resources.followed_by(_resources(rng))
    # A product takes its components from the rows before it, so there is no cycle.
    products = range(len(resources) - rng.randint(1, min(6, len(resources) - 1)), len(resources))
    routings, bom = _recipes(rng, products)
    places = len(locations)
    own = base.demands.take(np.arange(min(len(base.demands), rng.choice((0, 0, 2, 16)))))
    stock, arrivals = _lots(rng, base.lots, places, resources, products, horizon)
    return replace(
        base,
        settings=replace(
            base.settings,
            objective=rng.choice(list(Objective)),
            hour_value=rng.choice((0.0, 10.0, 5000.0)),
            lead_window_s=rng.choice((0.0, 60.0, 600.0, 7200.0, 7200.0)),
        ),
        locations=locations,
        roads=base.roads if harsh else _joined(base.roads),
        obstacles=base.obstacles if harsh else base.obstacles.take(np.arange(min(len(base.obstacles), 1))),
        resources=resources,
        loaders=base.loaders if harsh else base.loaders.followed_by(_workhorse(rng, locations)),
        lots=Lots.of([*stock, *arrivals]),
        demands=own.followed_by(_own_demands(rng, places, resources, products, horizon)),
        calendars=calendars,
        periods=periods,
        orders=_orders(rng, places, resources, products, horizon),
        routings=routings,
        bom=bom,
        capabilities=_capabilities(rng, np.flatnonzero(~locations.is_warehouse).tolist()),
        purchasing=_purchasing(rng, places, len(resources), products, horizon),
    )


def _moment(rng, low, high):
    return round(rng.uniform(low, high), rng.choice((-1, 0, 2)))


def _quantity(rng, resources, resource, most):
    return round(rng.uniform(0.1, most), rng.choice((1, 3))) if resources.divisible[resource] else rng.randint(1, most)


def _calendars(rng, base, horizon):
    """Shifts with breaks, after the calendars that the base has. A few end for good, and a few never work."""
    codes, rows = list(base.calendars), []
    for _ in range(rng.choice((0, 0, 1, 2))):
        number, begin_s = len(codes), rng.choice((0, _moment(rng, 0, horizon / 8)))
        codes.append(f"MACHINES{number}")
        count, ends = rng.choice((0, *[3, 8, 30] * 8)), rng.random() < 0.12
        for left in reversed(range(count)):
            end_s = begin_s + 10 + _moment(rng, 0, horizon / 8) if left or ends else math.inf
            rows.append((number, begin_s, end_s))
            begin_s = end_s + 1 + _moment(rng, 0, horizon / 12)
    return tuple(codes), base.periods.followed_by(Periods.of(rows))


def _locations(rng, base, calendars):
    """A few more work centres, at or beside the base's entrances."""
    spots = list(zip(base.entrance_x.tolist(), base.entrance_y.tolist(), strict=True)) or [(0.0, 0.0)]
    rows = []
    for n in range(rng.randint(1, 4)):
        x, y = rng.choice(spots)
        x += rng.choice((0, 0, 10, -25))
        rows.append((f"M{n}", "", False, -1, x, y + rng.choice((0, 0, 5)), x, y, rng.choice((1, 1, 2)), -1))
    locations = base.followed_by(Locations.of(rows))
    calendar = [-1 if stores else rng.choice((-1, *calendars, *calendars)) for stores in locations.is_warehouse]
    return replace(locations, calendar=np.array(calendar))


def _joined(roads):
    """The same roads, with a two-way road from each to the middle of the site."""
    ends = {*zip(roads.x1, roads.y1, strict=True), *zip(roads.x2, roads.y2, strict=True)} - {(0, 0)}
    return roads.followed_by(Roads.of((x, y, 0, 0, False) for x, y in sorted(ends)))


def _workhorse(rng, locations):
    """A loader that always works, and lifts nearly everything."""
    place = locations.entrance_x[0], locations.entrance_y[0]
    build = rng.choice((1, 3)), rng.choice((700, 2000)), rng.choice((0, 900)), math.inf
    return Loaders.of([("MULE", "", *place, *build, 0, math.inf, rng.random() < 0.2, frozenset(CLASSES), -1)])


def _resources(rng):
    rows = []
    for n in range(rng.randint(2, 7)):
        kg = 5000 if rng.random() < 0.025 else rng.choice((0, 0.5, 8, 8, 40, 90, 300))
        load_s = rng.choice((0, 0, 1, 4.5, 15))
        handling = load_s, rng.choice((load_s, load_s, 2))
        cargo_class = rng.choice(CLASSES) if rng.random() < 0.05 else ""
        rows.append((f"X{n}", "", "", kg, rng.choice((0, 0, 0.02, 0.3)), *handling, rng.random() < 0.2, cargo_class))
    return Resources.of(rows)


def _recipes(rng, products):
    routings, bom = [], []
    for product in products:
        first, count = len(routings), 0 if rng.random() < 0.03 else rng.choice((1, 1, 2, 3))
        routings += [(product, step, rng.choice(OPERATIONS)) for step in sorted(rng.sample(range(1, 40), count))]
        for _ in range(rng.choice((0, 1, 1, 2, 2, 3))):
            component = rng.choice((product - 1, rng.randrange(product)))
            step = rng.choice((first, first + rng.randrange(count))) if count else -1
            bom.append((product, component, rng.choice((1, 1, 1, 2, 3, 0.5, 0.1, 1.25, 1 / 3)), step))
    return Routings.of(routings), Bom.of(bom)


def _capabilities(rng, centres):
    rows = []
    for operation in OPERATIONS:
        count = 0 if rng.random() < 0.02 else rng.randint(1, min(3, len(centres)))
        for centre in rng.sample(centres, count):
            times = rng.choice((0, 0, 20, 120)), rng.choice((0, 1, 7.5, 30, 100 / 3))
            rows.append((centre, operation, *times, rng.choice((0, 1, 2.5, 20))))
    return Capabilities.of(rows)


def _purchasing(rng, places, resources, products, horizon):
    return Purchasing.of(
        (resource, rng.randrange(places), rng.choice((0, _moment(rng, 0, horizon / 2))), rng.choice((0, 1, 9.99, 150)))
        for resource in range(resources)
        if rng.random() < (0.25 if resource in products else 0.85)
    )


def _lots(rng, base, places, resources, products, horizon):
    stock, arrivals = {}, []
    columns = base.location, base.resource, base.quantity, base.from_s, base.until_s
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    for resource in range(len(resources)):
        for _ in range(rng.choice((0, 0, 1) if resource in products else (0, 1, 1, 2))):
            quantity = _quantity(rng, resources, resource, 3 if resource in products else rng.choice((5, 200)))
            from_s = rng.choice((0, 0, _moment(rng, 0, horizon)))
            until_s = from_s + _moment(rng, 0, horizon / 2) if rng.random() < 0.1 else math.inf
            rows.append((rng.randrange(places), resource, quantity, from_s, until_s))
    for row in rows:
        if row[3:] == (0, math.inf):
            stock[row[:2]] = row
        else:
            arrivals.append(row)
    return stock.values(), arrivals


def _request(rng, places, resources, products, horizon):
    """What an order and a demand share: location, resource, quantity, earliest, due and priority."""
    resource = rng.choice((products[-1], rng.choice(products), rng.choice(products), rng.randrange(len(resources))))
    due_s = rng.choice((-600, 0)) if rng.random() < 0.06 else _moment(rng, horizon / 10, 2 * horizon)
    earliest_s = _moment(rng, 0, max(due_s, 0) / 2) if rng.random() < 0.2 else 0
    quantity = _quantity(rng, resources, resource, rng.choice((2, 6)))
    return rng.randrange(places), resource, quantity, earliest_s, due_s, rng.choice((1, 1, 1, 0.5, 5))


def _orders(rng, *given):
    return Orders.of((f"O{n}", *_request(rng, *given)) for n in range(rng.randint(1, 5)))


def _own_demands(rng, *given):
    return Demands.of((f"E{n}", *_request(rng, *given)) for n in range(rng.choice((0, 0, 1, 3))))
