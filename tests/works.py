"""A small plant with a plan laid out by hand, so that tests of reading know every figure whatever the search does.

L1 loads at W from 0 to 70 s, drives round the corner at (100, 0), and is done at A at 340 s.
L2 queues at W from 20 to 70 s, is done at B at 280 s, which is late, and is home at 410 s.
L3 is not needed. ON lies at A already, and nobody has the gold for =NONE.
"""

from unittest.mock import patch

import numpy as np

from planning.engine.plan import OnSite, Plan
from planning.engine.routing.routes import Lines, Routes
from planning.engine.routing.timetable import lay_out
from planning.engine.routing.unassigned import explain
from planning.engine.terrain import Terrain
from planning.engine.validation import validate
from planning.services import start_planning
from tests.plants import finish
from tests.support import make_dataset

WORKS = {
    "settings": {"name": "The works", "time_zone": "Asia/Tokyo"},  # it starts at 17:00 there
    "facilities": [
        {"code": "HALL", "name": "Store hall", "outline": "POLYGON ((-9 4, 30 4, 30 30, -9 30, -9 4))"},
        {"code": "YARD"},
    ],
    "locations": """code,name,kind,facility,x,y,entrance_x,entrance_y
        W,Main store,warehouse,HALL,0,10,0,0
        A,Assembly,work_centre,YARD,110,100,100,100
        B,Bending,work_centre,,100,50,,""",
    "roads": "x1,y1,x2,y2,one_way / 0,0,100,0,no / 100,0,100,100,no / 100,100,50,100,yes",
    "resources": "code,name,unit,weight_kg,load_s / 007,Box,pcs,100,10 / PIN,Pin,,1,1 / GOLD,Gold,kg,1,1",
    "loaders": """code,name,x,y,speed_m_s,capacity_kg,tare_kg,returns
        L1,Forklift,0,0,1,500,1000,no / L2,Tug,20,0,1,500,1000,yes / L3,,60,0,1,5,100,no""",
    "stock": "location,resource,quantity / W,007,10 / A,PIN,2",
    "demands": """code,location,resource,quantity,due
        DA,A,007,5,400 / DB,B,007,2,100 / ON,A,PIN,2,300 / =NONE,B,GOLD,3,50""",
}


def works(**changes):
    return make_dataset(**WORKS | changes)


def one_trip(**changes):
    """The works with one loader and one possible plan: L1 loads at W until 70 s, and is done at A at 340 s."""
    tables = {
        "loaders": "code,name,x,y,speed_m_s,capacity_kg,tare_kg / L1,Forklift,0,0,1,500,1000",
        "resources": "code,name,unit,weight_kg,load_s / 007,Box,pcs,100,10 / PRESS,Press,,9000,1 / GOLD,Gold,kg,1,1",
        "stock": "location,resource,quantity / W,007,10 / W,PRESS,1",
        "demands": "code,location,resource,quantity,due / DA,A,007,5,340 / NONE,B,GOLD,3,50 / HEAVY,A,PRESS,1,900",
    }
    return works(**tables | changes)


def two_loaders(**changes):
    """The paper's method takes the nearest loader, for 0.51 tonne-km. The light one needs 0.12."""
    tables = {
        "locations": "code,kind,x,y / W,warehouse,0,0 / A,work_centre,100,0",
        "resources": "code,weight_kg / BOX,100",
        "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / HEAVY,0,0,1,500,5000 / LIGHT,-1000,0,1,500,100",
        "stock": "location,resource,quantity / W,BOX,1",
        "demands": "code,location,resource,quantity,due / D,A,BOX,1,3600",
    }
    return make_dataset(**tables | changes)


def plan_by_hand(scenario):
    lines = Lines(
        loader=np.array([0, 0, 1, 1]),
        location=np.array([0, 1, 0, 2]),
        demand=np.array([0, 0, 1, 1]),
        quantity=np.array([5.0, -5, 2, -2]),
        opens_visit=np.ones(4, dtype=bool),
        arrive_s=np.array([0.0, 270, 20, 260]),
        enter_s=np.array([0.0, 270, 70, 260]),
        begin_s=np.array([10.0, 280, 80, 260]),
    )
    terrain, routes = Terrain(scenario), Routes(lines, OnSite(np.array([2]), np.array([2.0]), np.array([0.0])))
    tasks, summary = lay_out(scenario, terrain, routes)
    plan = Plan(tasks, routes.on_site, explain(scenario, terrain, routes), summary)
    validate(scenario, plan)
    return plan


def store_by_hand(plant, **choices):
    """The plan by hand, stored as a worker stores any other."""
    with patch("planning.engine.solver.solve", lambda scenario, *options, **hooks: plan_by_hand(scenario)):
        return finish(start_planning(plant, **choices))
