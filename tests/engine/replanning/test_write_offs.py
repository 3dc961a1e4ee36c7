"""A replan takes no more from a shelf than its write-offs leave."""

from planning.engine.actuals import Actuals
from planning.engine.options import Options
from planning.engine.plan import Action
from planning.engine.solver import replan
from tests.support import make_scenario, planned

TABLES = {
    "locations": "code,kind,x,y / W,warehouse,100,0 / C,work_centre,300,0",
    "resources": "code,weight_kg / BOX,1",
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,100,100",
    "stock": "location,resource,quantity / W,BOX,5",
    "demands": "code,location,resource,quantity,due / D,C,BOX,5,9000",
}
MEND = Options(iterations=0, threads=1)


def loaded(plan):
    return plan.tasks.quantity[plan.tasks.action == Action.LOAD].sum()


def test_a_loader_on_its_way_takes_nothing_that_is_written_off():
    before = make_scenario(**TABLES)
    after = make_scenario(**TABLES, corrections="location,resource,quantity,time / W,BOX,-2,50")
    assert loaded(replan(after, planned(before), before, 50, MEND, actuals=Actuals(begun={1}))) == 3


def test_a_write_off_is_not_lost_when_newer_goods_could_have_served_the_past():
    """5 in stock are missing at second 10, 5 come at second 20, and L1 has loaded those at second 100."""
    tables = TABLES | {"arrivals": "location,resource,quantity,time / W,BOX,5,20"}
    before = make_scenario(**tables)
    more = {"demands": TABLES["demands"] + " / E,C,BOX,5,9900"}
    after = make_scenario(**tables | more, corrections="location,resource,quantity,time / W,BOX,-5,10")
    assert loaded(replan(after, planned(before), before, 150, MEND, actuals=Actuals(done={3: 5}))) == 5
