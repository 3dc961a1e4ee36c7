"""Short scenarios on one straight line, with times in seconds from the start."""

from dataclasses import replace

import numpy as np

from planning.engine.plan import Action
from planning.engine.scenario import Periods
from planning.engine.wording import render
from tests.support import make_scenario

DEFAULTS = {
    "resources": {"code": "R", "weight_kg": 10},
    "loaders": {"code": "L1", "x": 0, "y": 0, "speed_m_s": 1, "capacity_kg": 100, "tare_kg": 100},
    "stock": {"location": "W", "resource": "R", "quantity": 100},
    "arrivals": {"location": "W", "resource": "R"},
    "demands": {"code": "D1", "location": "C", "resource": "R", "quantity": 1, "due": 3600},
}


def line_plant(places=None, *, late=False, docks=1, **tables):
    """`places` maps codes to x; those that begin with W are warehouses. Rows are changes to the default row."""
    tables = {"resources": [{}], "loaders": [{}], "stock": [{}], "demands": [{}]} | tables
    tables = {name: [DEFAULTS.get(name, {}) | row for row in rows] for name, rows in tables.items()}
    locations = [
        {"code": code, "kind": "warehouse" if code[0] == "W" else "work_centre", "x": x, "y": 0, "docks": docks}
        for code, x in (places or {"W": 0, "C": 100}).items()
    ]
    return make_scenario(settings={"late_deliveries": "yes" if late else "no"}, locations=locations, **tables)


def with_hours(scenario, *hours):
    """Each loader in turn gets a calendar of these (begin_s, end_s), or with None no calendar. One list is for all."""
    numbers = np.array([-1 if periods is None else number for number, periods in enumerate(hours)])
    return replace(
        scenario,
        calendars=tuple(f"K{number + 1}" for number in range(len(hours))),
        periods=Periods.of((number, *period) for number, periods in enumerate(hours) for period in periods or ()),
        loaders=replace(scenario.loaders, calendar=np.resize(numbers, len(scenario.loaders))),
    )


def with_enough_stock(scenario):
    """Scarce stock goes by rank, even where that adds to the shortfall. So a lot that is shared gets enough for all."""
    lots, resource, count = scenario.lots, scenario.demands.resource, len(scenario.resources)
    asked = np.ceil(np.bincount(resource, scenario.demands.quantity, count)) * (np.bincount(resource, None, count) > 1)
    return replace(scenario, lots=replace(lots, quantity=np.maximum(lots.quantity, asked[lots.resource])))


def trips(scenario, plan):
    """Each trip with its visit as (loader, location, depart_s, arrive_s, out_s)."""
    tasks, found = plan.tasks, []
    for row, (action, seconds) in enumerate(zip(tasks.action, tasks.seconds.tolist(), strict=True)):
        if action == Action.ARRIVE:
            codes = scenario.loaders.code[tasks.loader[row]], scenario.locations.code[tasks.location[row]]
            found.append([*codes, tasks.depart_s.item(row), seconds, seconds])
        elif action in (Action.LOAD, Action.UNLOAD):
            found[-1][-1] = seconds
    return [tuple(trip) for trip in found]


def hauls(scenario, plan):
    """Each loading and unloading as (loader, location, demand, quantity)."""
    tasks = plan.tasks
    return [
        (scenario.loaders.code[k], scenario.locations.code[location], scenario.demands.code[demand], quantity)
        for k, action, location, demand, quantity in zip(
            tasks.loader, tasks.action, tasks.location, tasks.demand, tasks.quantity.tolist(), strict=True
        )
        if action in (Action.LOAD, Action.UNLOAD)
    ]


def reasons(scenario, plan):
    return [(scenario.demands.code[row.demand], row.reason.value, round(row.quantity, 9)) for row in plan.unmet]


def details(scenario, plan):
    return [render(row.detail, scenario.settings) for row in plan.unmet]
