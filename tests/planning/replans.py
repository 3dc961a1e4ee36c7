"""Plans under way, for the tests of storing and writing them."""

import random
from dataclasses import fields, is_dataclass

import numpy as np

from planning.engine.actuals import NO_ACTUALS
from planning.engine.options import Options
from planning.engine.solver import replan
from tests.engine.random_scenarios import random_scenario
from tests.engine.replanning.events import random_actuals, with_events
from tests.support import make_dataset, planned

MEND_ONLY = Options(seconds=0, threads=1)


def replans(seed):
    """Three replans in a row, each with its scenario."""
    rng, scenario = random.Random(seed), random_scenario(seed)
    plan = planned(scenario, seconds=0)
    span_s, at_s = max(plan.summary.finish_s, 100), 0.0
    for _ in range(3):
        at_s = round(at_s + rng.uniform(0, span_s / 3), 3)
        changed = with_events(rng, scenario, at_s, span_s)
        actuals = random_actuals(rng, scenario, plan, at_s) if seed % 2 else NO_ACTUALS
        scenario, plan = changed, replan(changed, plan, scenario, at_s, MEND_ONLY, actuals=actuals)
        yield scenario, plan


def ring(**tables):
    """L1 loads D1 at W by 0:20 and drives the 200 m to C along R1. L2 is far off. The way round is 400 m."""
    defaults = {
        "locations": "code,kind,x,y / W,warehouse,0,0 / C,work_centre,200,0",
        "roads": "code,x1,y1,x2,y2 / R1,0,0,200,0 / R2,200,0,200,100 / R3,200,100,0,100 / R4,0,100,0,0",
        "resources": "code,weight_kg,load_s / PIN,10,5",
        "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,40,100 / L2,0,100,1,40,900",
        "stock": "location,resource,quantity / W,PIN,20",
        "demands": "code,location,resource,quantity,due / D1,C,PIN,4,1000 / D2,C,PIN,4,2000",
    }
    return make_dataset(**defaults | tables)


def assert_same(one, other, within=0.0, path="plan"):
    """Field by field, to any depth."""
    if is_dataclass(one):
        assert type(one) is type(other), path
        for field in fields(one):
            assert_same(getattr(one, field.name), getattr(other, field.name), within, f"{path}.{field.name}")
    elif isinstance(one, tuple):
        assert len(one) == len(other), path
        for pair in zip(one, other, strict=True):
            assert_same(*pair, within, path)
    elif isinstance(one, np.ndarray | float):
        np.testing.assert_allclose(one, other, rtol=0, atol=within, err_msg=path, strict=isinstance(one, np.ndarray))
    else:
        assert one == other, path
