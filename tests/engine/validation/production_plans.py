"""A production plan worked out by hand.

One batch of three pins serves the orders O1 and O2. It is turned from bar on A, and fitted with bought seals on B,
which pauses from 400 s to 600 s. O2 is late, nobody has O3's gold, and a fourth seal is bought for the demand D.
"""

from dataclasses import replace
from math import inf, nan

import numpy as np

from planning.engine.plan import (
    Action,
    Operations,
    OrderReason,
    Outcome,
    Production,
    ProductionSummary,
    Sentence,
    Supply,
    SupplyMethod,
)
from planning.engine.scenario import Bom, Capabilities, Demands, Lots, Orders, Periods, Purchasing, Routings
from tests.engine.validation.plans import plan_with
from tests.support import make_scenario

W, A, B = range(3)
BAR, SEAL, PIN, GOLD, TURNED = range(5)
STOCK, BUY, MAKE = SupplyMethod
WHY = (Sentence("For a cause.", {}),)


def edited(table, row, **values):
    """The table with other values in one row."""
    columns = {name: list(getattr(table, name)) for name in values}
    for name, column in columns.items():
        column[row] = values[name]
    return replace(table, **{name: tuple(new) if name == "code" else np.array(new) for name, new in columns.items()})


def pin_shop():
    scenario = make_scenario(
        locations="code,kind,x,y / W,warehouse,0,0 / A,work_centre,100,0 / B,work_centre,200,0",
        resources="code,weight_kg / BAR,10 / SEAL,10 / PIN,10 / GOLD,10",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / L,0,0,1,500,1000",
        stock="location,resource,quantity / W,BAR,5 / A,BAR,0",
        demands="code,location,resource,quantity,due / D,W,SEAL,1,5000",
    )
    return replace(
        scenario,
        locations=edited(scenario.locations, B, calendar=0),
        lots=Lots.of([(W, BAR, 5, 0, inf), (A, BAR, 0, 0, inf)]),
        calendars=("DAY",),
        periods=Periods.of([(0, 0, 400), (0, 600, 9000)]),
        orders=Orders.of([("O1", B, PIN, 2, 0, 2000, 1), ("O2", B, PIN, 1, 0, 500, 1), ("O3", W, GOLD, 1, 0, 900, 1)]),
        routings=Routings.of([(PIN, 10, "turn"), (PIN, 20, "fit")]),
        bom=Bom.of([(PIN, BAR, 0.5, 0), (PIN, SEAL, 1, 1)]),
        capabilities=Capabilities.of([(A, "turn", 30, 10, 2), (B, "fit", 10, 30, 1)]),
        purchasing=Purchasing.of([(SEAL, W, 100, 5)]),
    )


PRODUCTION = Production(
    in_progress=np.array([0]),
    demands=Demands.of(  # rows 1 to 5
        [
            ("BARS", A, BAR, 2, 0, 200, 1),
            ("SEALS", B, SEAL, 3, 0, 360, 1),
            ("TURNED", B, TURNED, 3, 0, 360, 1),
            ("FOR-O1", B, PIN, 2, 0, 660, 1),
            ("FOR-O2", B, PIN, 1, 0, 660, 1),
        ]
    ),
    arrivals=Lots.of([(W, SEAL, 4, 100, inf), (A, TURNED, 3, 260, inf), (B, PIN, 3, 660, inf)]),  # rows 2 to 4
    arrival_codes=("BOUGHT", "STEP-10", "STEP-20"),
    operations=Operations.of([(7, 0, 0, A, 3, 200, 260, 6, -1, 3), (7, 0, 1, B, 3, 360, 660, 3, 3, 4)]),
    supply=Supply.of(
        [
            (0, -1, BAR, 1, STOCK, A, 200, nan, 0, -1, 0, 1),
            (1, -1, BAR, 1, STOCK, A, 200, nan, 0, -1, 0, 1),
            (0, -1, SEAL, 2, BUY, B, 360, 0, 2, -1, 1, 2),
            (1, -1, SEAL, 1, BUY, B, 360, 0, 2, -1, 1, 2),
            (0, -1, PIN, 2, MAKE, B, 660, nan, 4, 7, -1, 4),
            (1, -1, PIN, 1, MAKE, B, 660, nan, 4, 7, -1, 5),
            (-1, 0, SEAL, 1, BUY, W, 5000, 0, 2, -1, -1, 0),
        ]
    ),
    outcomes=(
        Outcome(660, 16, None),
        Outcome(660, 8, OrderReason.CAPACITY, WHY),
        Outcome(None, 0, OrderReason.NO_SUPPLY, WHY),
    ),
    summary=ProductionSummary(cost=29, makespan_s=660, orders=3, orders_done=2, orders_on_time=1),
)


def _visit(location, depart_s, arrive_s, out_s, *lines):
    yield {"action": Action.ARRIVE, "location": location, "seconds": arrive_s, "depart_s": depart_s}
    yield {"action": Action.DOCK, "location": location, "seconds": arrive_s}
    for number, (demand, quantity) in enumerate(lines, 1):
        action, seconds = Action.LOAD if quantity > 0 else Action.UNLOAD, out_s if number == len(lines) else arrive_s
        yield {"action": action, "location": location, "seconds": seconds, "demand": demand, "quantity": quantity}


ROWS = [
    {"action": Action.START, "seconds": 0},
    *_visit(W, 0, 0, 100, (1, 2), (2, 3)),
    *_visit(A, 100, 200, 260, (1, -2), (3, 3)),
    *_visit(B, 260, 360, 360, (2, -3), (3, -3)),
]
ON_SITE = [(0, 1, 100), (4, 2, 660), (5, 1, 660)]
FIGURES = {"tonne_km": 0.211, "km": 0.2, "demands": 6, "met": 6, "empty_km": 0.0, "finish_s": 360.0}


def pin_plan(production=PRODUCTION, on_site=ON_SITE, **changes):
    return replace(plan_with(ROWS, on_site, **FIGURES | changes), production=production)
