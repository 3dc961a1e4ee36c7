"""A small works in a row: store, three machines and dispatch, 60 m apart, with one loader at 2 m/s."""

from collections import Counter

from planning.engine.plan import SupplyMethod
from planning.engine.wording import render
from tests.support import make_scenario, planned

HOUR, DAY = 3600, 86_400
PLACES = "W,warehouse,{},0 / A,work_centre,{},0 / B,work_centre,{},0 / C,work_centre,{},0 / OUT,warehouse,{},0"
IN_A_ROW = "code,kind,x,y / " + PLACES.format(0, 60, 120, 180, 240)
ON_ONE_SPOT = "code,kind,x,y / " + PLACES.format(0, 0, 0, 0, 0)
WORKS = {
    "locations": IN_A_ROW,
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L,0,0,2,1000,500",
    "resources": "code,weight_kg / PIN,1 / BAR,1",
    "routings": "product,step,operation / PIN,1,turn",
    "capabilities": "work_centre,operation,run_s / A,turn,100",
    "orders": f"code,resource,quantity,due,location / O1,PIN,1,{DAY},OUT",
}


class Planned:
    """A plan, read by codes."""

    def __init__(self, scenario, plan):
        self.scenario, self.plan = scenario, plan
        self.production, self.extended = self.plan.production, self.plan.delivers_for(self.scenario)
        self.summary = self.production.summary
        self.outcomes = dict(zip(self.scenario.orders.code, self.production.outcomes, strict=True))

    @property
    def supply(self):
        totals, supply = Counter(), self.production.supply
        for method, resource, quantity in zip(supply.method, supply.resource, supply.quantity, strict=True):
            totals[f"{SupplyMethod(method).name.lower()} {self.extended.resources.code[resource]}"] += quantity
        return dict(totals)

    @property
    def operations(self):
        """(work centre, quantity, start, end), by start."""
        rows, codes = self.production.operations, self.scenario.locations.code
        times = rows.start_s.round(3).tolist(), rows.end_s.round(3).tolist()
        return list(zip((codes[place] for place in rows.work_centre), rows.quantity.tolist(), *times, strict=True))

    def why(self, order="O1"):
        outcome = self.outcomes[order]
        return outcome.reason, render(outcome.detail, self.scenario.settings)


class Works(Planned):
    """A validated plan of `WORKS` with some tables replaced."""

    def __init__(self, options=None, **tables):
        scenario = make_scenario(**WORKS | tables)
        super().__init__(scenario, planned(scenario, **options or {}))
