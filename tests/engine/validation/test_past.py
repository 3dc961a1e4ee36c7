"""Each rule of a replan can fail: a valid one is spoilt, or judged by other dated rows."""

import math
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.scenario import Cancellations, Closures, Corrections, Lots, Roads
from planning.engine.validation import find_faults
from tests.engine.replanning.test_rules import again
from tests.engine.routing.cases import line_plant
from tests.support import planned

W, C = 0, 1


@pytest.fixture(scope="module")
def replanned():
    """At 50 s, L1 is on its way to W. It has D1 at C from 300 to 310 s; D2 is set aside at 200 s."""
    demands = [{}, {"code": "D2", "location": "W", "earliest": 200}]
    scenario = line_plant({"W": 100, "C": 300}, resources=[{"unload_s": 10}], demands=demands)
    scenario = replace(scenario, roads=Roads.of([(0, 0, 100, 0, False), (100, 0, 300, 0, False)]))
    return again(scenario, planned(scenario), 50)


def says(scenario, plan, words):
    return any(words in fault for fault in find_faults(scenario, plan))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"at_s": 150.0}, "L1 task 5 sets out before the replan"),
        ({"at_s": 250.0}, "D2 is served on site before the replan"),
        ({"tasks": np.array([1, 1, 1, 1, 0, 0, 1], bool)}, "is frozen, and follows one that is not"),
        ({"tasks": np.ones(3, bool)}, "the past does not fit"),
        ({"written_off": np.array([2.0])}, "0 of R at W is missing, and the plan writes off 2"),
        ({"lots": Lots.of([(C, 0, 3, 0, math.inf)]), "written_off": np.zeros(2)}, "the past adds 3 of R at C"),
        ({"cancelled": np.array([0, 0.5])}, "cancellations: the plan is wrong about D2"),
    ],
)
def test_a_spoilt_past_is_found(replanned, change, words):
    scenario, plan = replanned
    assert says(scenario, replace(plan, past=replace(plan.past, **change)), words)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ({"closures": Closures.of([(0, -1, -1, 200, 210)])}, "when its loader is out"),
        ({"closures": Closures.of([(-1, C, -1, 305, 400)])}, "while the docks are closed"),
        ({"closures": Closures.of([(-1, -1, 1, 0, 400)])}, "there is no way that short"),
        ({"corrections": Corrections.of([(W, 0, -5, 50)])}, "5 of R at W is missing, and the plan writes off 0"),
        ({"corrections": Corrections.of([(W, 0, 5, 50)])}, "not what was found and set down"),
        ({"cancellations": Cancellations.of([(1, -1, 50)])}, "cancellations: the plan is wrong about D2"),
    ],
)
def test_a_dated_row_that_the_plan_ignores_is_found(replanned, rows, words):
    scenario, plan = replanned
    assert says(replace(scenario, **rows), plan, words)
    assert says(replace(scenario, **rows), replace(plan, past=None), "takes no account")


@pytest.mark.parametrize("closure", [(0, -1, -1, 310, 400), (-1, C, -1, 100, 300), (-1, -1, 1, 0, 50)])
def test_a_closure_that_only_touches_the_work_is_no_fault(replanned, closure):
    scenario, plan = replanned
    assert not find_faults(replace(scenario, closures=Closures.of([closure])), plan)
