"""Small plants with orders, for the tests of storing, reading and showing production."""

from unittest.mock import patch

from planning.services import start_planning
from tests.engine.validation.production_plans import pin_plan
from tests.plants import finish
from tests.support import make_dataset

# The tables of `production_plans.pin_shop`, whose plan is worked out by hand there.
PINS = {
    "locations": """code,name,kind,x,y,calendar
        W,,warehouse,0,0, / A,Lathe,work_centre,100,0, / B,,work_centre,200,0,DAY""",
    "resources": """code,name,unit,weight_kg,lead_time_h,receiving,price
        BAR,,,10,,, / SEAL,=Seal,pcs,10,0.027777777777777776,W,5 / PIN,Pin,pcs,10,,, / GOLD,,,10,,,""",
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L,0,0,1,500,1000",
    "stock": "location,resource,quantity / W,BAR,5 / A,BAR,0",
    "demands": "code,location,resource,quantity,due / D,W,SEAL,1,5000",
    "orders": "code,location,resource,quantity,due / O1,B,PIN,2,2000 / O2,B,PIN,1,500 / O3,W,GOLD,1,900",
    "routings": "product,step,operation / PIN,10,turn / PIN,20,fit",
    "bom": "product,component,quantity,step / PIN,BAR,0.5,10 / PIN,SEAL,1,20",
    "capabilities": "work_centre,operation,setup_s,run_s,cost / A,turn,30,10,2 / B,fit,10,30,1",
    "calendars": "code / DAY",
    "shifts": "calendar,days,begin,end,breaks / DAY,Mon,08:00,10:30,08:06:40-08:10",
}

# Three levels over several days. SHAFT goes into the gearbox twice: by itself, and inside the hub.
GEARBOXES = {
    "settings": {"name": "Gear works", "time_zone": "Europe/Berlin"},  # it starts at 09:00 there, on a Monday
    "locations": """code,name,kind,x,y,calendar
        STORE,,warehouse,0,0, / OUT,Dispatch,warehouse,300,0, / IDLE,,work_centre,0,100,
        LATHE,,work_centre,100,0,DAY / MILL,,work_centre,100,100,DAY / BENCH,,work_centre,200,0,DAY""",
    "resources": """code,name,unit,weight_kg,load_s,lead_time_h,receiving,price
        BOX,Gearbox,pcs,40,10,,, / HUB,Hub,pcs,10,5,,, / SHAFT,Shaft,pcs,5,5,,, / BAR,Bar,pcs,6,5,,,
        SEAL,Seal,pcs,0.1,1,48,STORE,2.5 / GOLD,Gold,kg,1,1,,,""",
    "loaders": "code,name,x,y,speed_m_s,capacity_kg,tare_kg,returns,calendar / FL,Forklift,0,0,2,900,1000,yes,DAY",
    "stock": "location,resource,quantity / STORE,BAR,100 / LATHE,BAR,3",
    "orders": """code,location,resource,quantity,due
        SO-1,OUT,BOX,4,2027-03-12T12:00 / SO-2,OUT,BOX,1,2027-03-02T12:00 / SO-3,OUT,GOLD,1,2027-03-12T12:00""",
    "routings": "product,step,operation / SHAFT,10,turn / SHAFT,20,mill / HUB,10,press / BOX,10,assemble",
    "bom": "product,component,quantity / BOX,HUB,1 / BOX,SHAFT,1 / BOX,SEAL,2 / HUB,SHAFT,1 / SHAFT,BAR,1",
    "capabilities": """work_centre,operation,setup_s,run_s,cost
        LATHE,turn,600,3600,4 / MILL,mill,600,1200,3 / BENCH,press,0,600,1 / BENCH,assemble,600,1800,20""",
    "calendars": "code / DAY",
    "shifts": "calendar,days,begin,end / DAY,Mon-Fri,08:00,16:00",
}


def pins(**changes):
    return make_dataset(**PINS | changes)


def gearboxes(**changes):
    return make_dataset(**GEARBOXES | changes)


def store_pins(plant, **choices):
    """The plan by hand, stored as a worker stores any other."""
    with patch("planning.engine.solver.solve", return_value=pin_plan()):
        return finish(start_planning(plant, **choices))
