from dataclasses import asdict

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from planning.engine.plan import Action, Reason
from planning.engine.validation import InvalidPlan, find_faults, validate
from tests.engine.validation.plans import ROWS, SUMMARY, changed, plan_with, scenario_with

LOADER = "code,x,y,speed_m_s,capacity_kg,tare_kg,{} / L1,0,0,2,500,1000,{}"
DEMAND = "code,location,resource,quantity,due,earliest,priority / D,C,R,"
ARRIVAL = "location,resource,quantity,time,collect_by / W,R,5,"
COIL = "code,weight_kg,load_s,unload_s,cargo_class / R,100,4,2,coil"


def faults(plan=None, **tables):
    return "\n".join(find_faults(scenario_with(**tables), plan or plan_with()))


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"roads": "x1,y1,x2,y2,one_way / 0,0,200,0,yes / 200,0,400,0,no"},
        {"obstacles": [{"code": "O", "outline": "POLYGON ((150 5, 170 5, 170 50, 150 5))"}]},
        {"stock": "", "arrivals": ARRIVAL + "55,55"},
        {"demands": DEMAND + "5,210,190,1"},
        {"loaders": LOADER.format("volume_m3,available_until", "2.5,210")},
        {"resources": COIL, "loaders": LOADER.format("cargo_classes", "bar|coil")},
    ],
)
def test_a_plan_at_the_very_limit_is_valid(tables):
    assert faults(**tables) == ""


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"roads": "x1,y1,x2,y2,one_way / 400,0,0,0,yes"}, "rule 1 (travel): L1 task 2"),
        ({"obstacles": [{"code": "O", "outline": "POLYGON ((150 0, 170 0, 170 50, 150 0))"}]}, "(travel): L1 task 5"),
        ({"resources": "code,weight_kg,load_s,unload_s / R,100,4.1,2"}, "rule 2 (visit): L1 task 4"),
        ({"resources": "code,weight_kg,load_s / R,100,4"}, "rule 2 (visit): L1 task 7"),
        ({"stock": "location,resource,quantity / W,R,4 / C,R,9"}, "rule 3 (stock): of the 5 of R taken at W, 1 is"),
        ({"stock": "", "arrivals": ARRIVAL + "55.1,"}, "rule 3"),
        ({"stock": "", "arrivals": ARRIVAL + "0,54.9"}, "rule 3"),
        ({"resources": "code,weight_kg,load_s,unload_s / R,100.1,4,2"}, "500.5 kg aboard"),
        ({"loaders": LOADER.format("volume_m3", "2.4")}, "2.5 m3 aboard"),
        ({"demands": DEMAND + "4,1000,,1"}, "gets 5, and asks for 4"),
        ({"demands": "code,location,resource,quantity,due / D,W,R,5,1000"}, "unloads away from"),
        ({"resources": COIL, "loaders": LOADER.format("cargo_classes", "bar")}, "cargo classes: L1 task 4"),
        ({"demands": DEMAND + "5,1000,190.1,1"}, "rule 5 (deadlines): L1 task 7 unloads"),
        ({"demands": DEMAND + "5,209.9,,1", "settings": {"late_deliveries": "no"}}, "L1 task 7 is late"),
        ({"loaders": LOADER.format("available_from", "1")}, "rule 6 (shifts): L1 task 1"),
        ({"loaders": LOADER.format("available_until", "209.9")}, "rule 6 (shifts): L1 task 7 ends"),
        ({"loaders": LOADER.format("returns", "yes")}, "must return"),
        ({"demands": DEMAND + "5,209.9,,1"}, "rule 9 (error log): demand D lacks 5"),
    ],
)
def test_a_scenario_that_the_plan_does_not_fit(tables, fault):
    assert fault in faults(**tables)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        (changed(1, seconds=np.nan), "form: task row 2"),
        (changed(3, demand=7), "form: task row 4"),
        (changed(3, quantity=-5), "form: task row 4"),
        (changed(2, location=1), "is not where the loader arrived"),
        (ROWS[1:], "L1 task 1 is out of order"),
        (ROWS[:-1], "unfinished"),
        (changed(4, depart_s=79, seconds=179), "sets out at 79.000 s"),
        (changed(4, seconds=179), "no way that short"),
        (changed(4, seconds=181), "where the shortest way takes 100.000 s"),
        (changed(2, seconds=54), "no time for the way in"),
        (changed(3, quantity=4), "unloads what is not aboard"),
        (changed(6, quantity=-4), "1 stays aboard"),
        (changed(6, quantity=-4.5), "splits a piece"),
        ([*ROWS, {"action": Action.END, "seconds": 360}], "need not"),
    ],
)
def test_a_broken_task_list(rows, fault):
    assert fault in faults(plan_with(rows))


@pytest.mark.parametrize(("delay_s", "docks", "crowded"), [(29, 1, True), (30, 1, False), (0, 2, False)])
def test_a_dock_is_held_from_entrance_to_entrance(delay_s, docks, crowded):
    later = [
        row | {"seconds": row["seconds"] + delay_s, "depart_s": row.get("depart_s", np.nan) + delay_s} for row in ROWS
    ]
    rows = ROWS + [row | {"loader": 1} for row in [ROWS[0], *later[1:]]]
    locations = (
        f"code,kind,x,y,entrance_x,entrance_y,docks / W,warehouse,100,10,100,0,{docks} / C,work_centre,300,20,300,0,2"
    )
    assert ("L2 task 3 enters W while no dock is free" in faults(plan_with(rows), locations=locations)) == crowded


@pytest.mark.parametrize("figure", asdict(SUMMARY))
def test_every_figure_is_recounted(figure):
    with pytest.raises(InvalidPlan, match=f": {figure} is given as"):
        validate(scenario_with(), plan_with(**{figure: getattr(SUMMARY, figure) + 1}))


@pytest.mark.parametrize(
    ("row", "fault"), [((0, 5, 9), "too early"), ((0, 5, 101), "on site late"), ((0, 4.5, 10), "part of a piece")]
)
def test_on_site_rows_keep_the_rules_too(row, fault):
    tables = {"demands": DEMAND + "5,100,10,1", "settings": {"late_deliveries": "no"}}
    assert fault in faults(plan_with([], on_site=[row]), stock="location,resource,quantity / C,R,5", **tables)


@pytest.mark.parametrize(
    ("tables", "right", "wrong"),
    [
        ({"stock": ""}, Reason.NO_STOCK, [Reason.TOO_FAR, Reason.FLEET_BUSY]),
        ({"resources": "code,weight_kg / R,501"}, Reason.FITS_NO_LOADER, [Reason.NO_STOCK, Reason.TOO_FAR]),
        ({"resources": COIL}, Reason.FITS_NO_LOADER, [Reason.UNREACHABLE]),
        ({"demands": DEMAND + "5,185,,1"}, Reason.TOO_FAR, [Reason.FITS_NO_LOADER, Reason.DOCK_QUEUE]),
        ({"demands": DEMAND + "5,187,,1"}, Reason.FLEET_BUSY, [Reason.TOO_FAR, Reason.STOCK_TOO_LATE]),
        (
            {"stock": "", "arrivals": ARRIVAL.replace("W", "C") + "0,200", "demands": DEMAND + "5,400,300,1"},
            Reason.FLEET_BUSY,  # a loader could hold it from 200 s to 300 s
            [Reason.STOCK_TOO_LATE],
        ),
        ({"roads": "x1,y1,x2,y2,one_way / 400,0,0,0,yes"}, Reason.UNREACHABLE, [Reason.FLEET_BUSY]),
    ],
)
def test_the_reason_must_be_the_right_one(tables, right, wrong):
    assert "rule 9" not in faults(plan_with([], unmet=[(0, 5, right)]), **tables)
    assert "two rows" in faults(plan_with([], unmet=[(0, 2, right), (0, 3, right)]), **tables)
    for reason in wrong:
        assert "rule 9" in faults(plan_with([], unmet=[(0, 5, reason)]), **tables)


@pytest.mark.parametrize(
    ("rival", "robbed"), [("1000,,2", True), ("900,,1", True), ("1000,,1", False), ("1100,,1", False), ("60,,2", False)]
)
def test_scarce_stock_goes_to_the_first_in_rank_that_can_use_it(rival, robbed):
    tables = {"stock": "location,resource,quantity / W,R,5", "demands": f"{DEMAND}5,1000,,1 / E,C,R,5,{rival}"}
    assert ("rule 8" in faults(plan_with(unmet=[(1, 5, Reason.NO_STOCK)]), **tables)) == robbed


def test_dated_lots_suffice_exactly_when_a_maximum_flow_says_so():
    random, verdicts = np.random.default_rng(1), set()
    for _ in range(150):
        opens, lasts, holds = random.integers((0, 0, 1), (4, 8, 5), (4, 3)).T
        at, wants = random.integers((1, 1), (7, 4), (4, 2)).T
        capacity = np.zeros((10, 10), dtype=np.int32)
        capacity[0, 1:5], capacity[5:9, 9] = holds, wants
        capacity[1:5, 5:9] = 99 * ((opens[:, None] <= at) & (at <= (opens + lasts)[:, None]))
        enough = maximum_flow(csr_array(capacity), 0, 9).flow_value == wants.sum()
        arrivals = [
            {"location": "C", "resource": "R", "quantity": held, "time": first, "collect_by": last}
            for held, first, last in zip(holds, opens, opens + lasts, strict=True)
        ]
        plan = plan_with([], on_site=[(0, *take) for take in zip(wants, at, strict=True)])
        assert ("rule 3" not in faults(plan, arrivals=arrivals)) == enough
        verdicts.add(enough)
    assert verdicts == {True, False}
