"""A plan worked out by hand, so that the validator is tested without any method."""

from dataclasses import replace

import numpy as np

from planning.engine.plan import Action, OnSite, Plan, Summary, Tasks, Unmet
from tests.support import make_scenario

TABLES = {
    "locations": "code,kind,x,y,entrance_x,entrance_y / W,warehouse,100,10,100,0 / C,work_centre,300,20,300,0",
    "resources": "code,weight_kg,volume_m3,load_s,unload_s / R,100,0.5,4,2",
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,2,500,1000 / L2,0,0,2,500,1000",
    "stock": "location,resource,quantity / W,R,10",
    "demands": "code,location,resource,quantity,due / D,C,R,5,1000",
}

# The loading begins at 55 s, and the unloading at 190 s.
ROWS = [
    {"action": Action.START, "seconds": 0},
    {"action": Action.ARRIVE, "seconds": 50, "location": 0, "depart_s": 0},
    {"action": Action.DOCK, "seconds": 55, "location": 0},
    {"action": Action.LOAD, "seconds": 80, "location": 0, "demand": 0, "quantity": 5},
    {"action": Action.ARRIVE, "seconds": 180, "location": 1, "depart_s": 80},
    {"action": Action.DOCK, "seconds": 190, "location": 1},
    {"action": Action.UNLOAD, "seconds": 210, "location": 1, "demand": 0, "quantity": -5},
]
SUMMARY = Summary(
    tonne_km=(130 * 1.0 + 230 * 1.5) / 1000,
    km=0.36,
    demands=1,
    met=1,
    late=0,
    shortfall=0.0,
    empty_km=0.13,
    loaders_used=1,
    queue_s=0.0,
    finish_s=210.0,
)
_EMPTY = {"loader": 0, "action": 0, "location": -1, "seconds": 0.0, "demand": -1, "quantity": 0.0, "depart_s": np.nan}


def scenario_with(**tables):
    return make_scenario(**TABLES | tables)


def plan_with(rows=ROWS, on_site=(), unmet=(), **figures):
    columns = {name: np.array([row.get(name, empty) for row in rows], type(empty)) for name, empty in _EMPTY.items()}
    demand, quantity, seconds = np.array(on_site, dtype=float).reshape(-1, 3).T
    log = tuple(Unmet(*row, detail=()) for row in unmet)
    return Plan(Tasks(**columns), OnSite(demand.astype(int), quantity, seconds), log, replace(SUMMARY, **figures))


def changed(index, **values):
    return [row | values if number == index else row for number, row in enumerate(ROWS)]
