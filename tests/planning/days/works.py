"""A small works: its site, its habits of reporting, and the business of its days."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from zoneinfo import ZoneInfo

from tests.support import make_dataset

ZONE = ZoneInfo("Europe/Berlin")
FIRST_DAY = date(2027, 3, 26)  # the clocks change in its second night
SHIFT = time(6), time(9)
SPEED_M_S = 1.1
DEMANDS_A_DAY, ORDERS_A_DAY = 7, 2
LOADERS = ("L1", "L2", "L3")
STORES, LINES, DISPATCH = ("NORTH", "SOUTH"), ("PRESS", "PAINT", "PACK"), "OUT"
GOODS = ("BOX", "DRUM", "REEL")  # what demands ask for
PRODUCTS = ("PIN", "HUB")  # what orders ask for
STEPS = {  # what each step makes of what, for one piece
    ("PIN", 10): ("PIN#10", {"BAR": 1}),
    ("PIN", 20): ("PIN", {"PIN#10": 1, "SEAL": 1}),
    ("HUB", 10): ("HUB", {"PIN": 2, "BAR": 1}),
}
WORK_CENTRES = ("LATHE", "MILL", "BENCH")
STOCK = {("NORTH", "BOX"): 40, ("SOUTH", "BOX"): 25, ("NORTH", "DRUM"): 45, ("SOUTH", "REEL"): 50, ("SOUTH", "BAR"): 90}
ROADS = ("R1", "R2", "R3", "R4")

SITE = {
    "locations": """code,kind,x,y,docks,calendar
        NORTH,warehouse,0,200,2, / SOUTH,warehouse,0,0,1, / OUT,warehouse,400,0,1,
        PRESS,work_centre,130,0,1, / PAINT,work_centre,400,110,1, / PACK,work_centre,270,200,1,
        LATHE,work_centre,60,0,1,DAY / MILL,work_centre,150,200,1,DAY / BENCH,work_centre,400,200,1,DAY""",
    "roads": "code,x1,y1,x2,y2 / R1,0,0,400,0 / R2,400,0,400,200 / R3,400,200,0,200 / R4,0,200,0,0",
    "routings": "product,step,operation / PIN,10,turn / PIN,20,mill / HUB,10,fit",
    "bom": "product,component,quantity,step / PIN,BAR,1,10 / PIN,SEAL,1,20 / HUB,PIN,2,10 / HUB,BAR,1,10",
    "capabilities": "work_centre,operation,setup_s,run_s / LATHE,turn,120,41.3 / MILL,mill,90,33.7 / BENCH,fit,60,70.1",
    "calendars": "code / DAY",
    "shifts": f"calendar,days,begin,end / DAY,daily,{SHIFT[0]},{SHIFT[1]}",
}
RESOURCES = {  # the weight of a piece in kg, the seconds to load it, and the pieces in a crate
    "BOX": (10, 7.3, 4),
    "DRUM": (25, 11.1, None),
    "REEL": (4, 3.7, 6),
    "BAR": (8, 4.3, 5),
    "SEAL": (1, 1.1, None),
    "PIN": (9, 5.3, 3),
    "HUB": (26, 9.7, None),
}
BOUGHT = {"SEAL": {"lead_time_h": 0.25, "receiving": "NORTH"}}
CRATE = {"code": "CRATE", "tare_kg": 6, "load_s": 20.3}
FLEET = {
    "L1": {"x": 0, "y": 0, "capacity_kg": 140, "tare_kg": 300, "slots": 2},
    "L2": {"x": 0, "y": 200, "capacity_kg": 200, "tare_kg": 400, "slots": 4},
    "L3": {"x": 200, "y": 0, "capacity_kg": 110, "tare_kg": 250, "slots": 3, "returns": "yes"},
}


class Reporting(StrEnum):
    FULL = "full"  # drivers, work centres and the goods-in desk
    DRIVERS = "drivers"
    PAPER = "paper"


@dataclass(frozen=True)
class Works:
    reporting: Reporting
    seed: int
    has_orders: bool = False
    has_containers: bool = False

    def dataset(self):
        stock = [{"location": at, "resource": kind, "quantity": quantity} for (at, kind), quantity in STOCK.items()]
        loaders = [{"code": code, "speed_m_s": SPEED_M_S, "calendar": "DAY", **row} for code, row in FLEET.items()]
        resources = [
            {"code": code, "weight_kg": weight_kg, "load_s": load_s, **BOUGHT.get(code, {})}
            | ({"container": CRATE["code"], "per_container": per_crate} if per_crate and self.has_containers else {})
            for code, (weight_kg, load_s, per_crate) in RESOURCES.items()
        ]
        tables = {"stock": stock, "loaders": loaders, "resources": resources, "containers": [CRATE]}
        return make_dataset({"start": at(0, SHIFT[0]), "time_zone": ZONE.key}, **SITE, **tables)

    def fits(self, loader, cargo):
        """Packed as tightly as can be."""
        weight_kg = crates = 0
        for resource, quantity in cargo.items():
            piece_kg, _load_s, per_crate = RESOURCES[resource.partition("#")[0]]
            weight_kg += quantity * piece_kg
            crates += math.ceil(quantity / per_crate) if per_crate and self.has_containers else 0
        room = FLEET[loader]
        return weight_kg + crates * CRATE["tare_kg"] <= room["capacity_kg"] and crates <= room["slots"]

    def __str__(self):
        business = "orders" if self.has_orders else "demands"
        return f"{self.reporting}-{business}-{'packed-' * self.has_containers}{self.seed}"


def at(day, hour):
    """On the works' clock. Days count from 0."""
    return datetime.combine(FIRST_DAY + timedelta(days=day), hour, ZONE).astimezone(ZoneInfo("UTC"))
