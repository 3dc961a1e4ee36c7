from dataclasses import replace
from unittest.mock import patch

import pytest

from planning.engine.options import Unsupported
from planning.engine.wording import render
from planning.files import build_scenario
from planning.studies.remedies import Case, find_remedies
from planning.studies.trials import Bench, scenario_with
from tests.planning.studies.plants import LOADER, STEPS, fleet_of, shop
from tests.support import planned

ONE = "code,location,resource,quantity,due / D,A,BOX,1,{}"
CAUSES = {
    "One more loader like L1 at Shop 4": {
        "demands": "code,location,resource,quantity,due / DB,B,BOX,1,250 / DC,C,BOX,1,250"
    },
    "One more loader like L1 at W": {"loaders": f"{LOADER} / L1,900,0,1,100,100", "demands": ONE.format(200)},
    "A loader at W that can carry BOX, of 700 kg a piece": {
        "resources": "code,weight_kg,cargo_class / BOX,700,long",
        "demands": ONE.format(200),
    },
    "A loader at W that can carry a container of BOX, of 725 kg": {
        "containers": "code,tare_kg,slots / RACK,25,2",
        "resources": "code,weight_kg,container,per_container / BOX,700,RACK,4",
        "loaders": f"{LOADER},slots / L1,0,0,1,710,100,1",
        "demands": ONE.format(200),
    },
    "One more dock at W": {
        "locations": "code,kind,x,y / W,warehouse,0,0 / B,work_centre,0,100 / C,work_centre,-100,0",
        "resources": "code,weight_kg,load_s,unload_s / BOX,100,40,0",
        "loaders": fleet_of(2),
        "demands": "code,location,resource,quantity,due / DB,B,BOX,1,150 / DC,C,BOX,1,150",
    },
    "1 more of BOX at W": {"stock": "location,resource,quantity / W,BOX,0", "demands": ONE.format(200)},
    "An arrival of BOX at W at 08:40:00 instead of 09:00:00": {
        "stock": "location,resource,quantity",
        "arrivals": "location,resource,quantity,time / W,BOX,1,09:00",
        "demands": ONE.format("08:45"),
    },
    "Work from 08:00:00 until 08:35:00 in the calendar LATE": {
        "calendars": "code / LATE",
        "shifts": "calendar,days,begin,end / LATE,Mon,10:00,18:00",
        "loaders": f"{LOADER},calendar / L1,0,0,1,100,100,LATE",
        "demands": ONE.format("08:30"),
    },
    "Keeping L1 at work from 08:00:00 until 09:05:00": {
        "loaders": f"{LOADER},available_until / L1,0,0,1,100,100,50",
        "demands": ONE.format("08:35"),
    },
    "A due time 5 min later at Shop 4": {"demands": ONE.format(50)},
}


def findings(dataset, demand="", plan=None, **case):
    scenario = build_scenario(dataset)
    *_, last = find_remedies(Case(dataset, scenario, plan or planned(scenario), **case), Bench(STEPS), demand)
    return last, {render(remedy.title, scenario.settings): remedy for remedy in last.remedies}


@pytest.mark.parametrize("title", CAUSES)
def test_each_cause_gets_its_remedy_whose_changes_hold_in_a_new_plan(title):
    dataset = shop(**CAUSES[title])
    _, remedies = findings(dataset)
    assert title in remedies
    assert (len(remedies[title].meets), remedies[title].hurts) == (1, [])
    assert planned(scenario_with(dataset, remedies[title].changes)).unmet == ()


def test_what_was_tried_and_does_not_help_is_not_offered():
    found, _ = findings(shop(demands=ONE.format(50)))  # no loader is quick enough, wherever it stands
    assert [remedy.kind for remedy in found.remedies] == ["due_time"]
    assert found.trials > 1


def test_a_stronger_dose_is_offered_where_it_does_more():
    demands = "code,location,resource,quantity,due / DA,A,BOX,1,250 / DB,B,BOX,1,250 / DC,C,BOX,1,250"
    _, remedies = findings(shop(demands=demands))
    loaders = {title: (one.worth, len(one.meant_for)) for title, one in remedies.items() if one.kind == "loader"}
    assert loaders == {"2 more loaders like L1 at Shop 4": (2, 2), "One more loader like L1 at Shop 4": (1, 2)}


def test_what_a_mere_replan_meets_is_no_remedy_s_merit():
    dataset = shop(demands=ONE.format(200))
    scenario = build_scenario(dataset)
    idle = planned(build_scenario(shop(demands=ONE.format(50), settings={"late_deliveries": "no"})))
    found, remedies = findings(dataset, plan=replace(idle, summary=planned(scenario).summary))
    assert (found.met_anyway, remedies) == (["D"], {})


def test_from_a_later_moment_a_loader_comes_too_late():
    dataset = shop(**CAUSES["One more loader like L1 at W"])
    assert [remedy.kind for remedy in findings(dataset, at_s=150)[0].remedies] == ["due_time"]


def test_a_late_delivery_that_can_now_be_on_time_needs_no_luck_in_the_search():
    dataset = shop(**CAUSES["An arrival of BOX at W at 08:40:00 instead of 09:00:00"])
    with patch("planning.engine.routing.search.steadiness.improve", side_effect=lambda schedule, *_, **__: schedule):
        assert "arrival" in [remedy.kind for remedy in findings(dataset)[0].remedies]


def test_only_ideas_for_the_chosen_demand_are_tried():
    dataset = shop(
        resources="code,weight_kg / BOX,100 / GOLD,1",
        demands="code,location,resource,quantity,due / D,A,BOX,1,50 / G,A,GOLD,1,900",
    )
    assert findings(dataset, "G")[0].tried_for == ["G"]


def test_where_the_plan_cannot_be_continued_it_is_made_from_scratch():
    with patch("planning.engine.solver.replan", side_effect=Unsupported):
        found, _ = findings(shop(**CAUSES["1 more of BOX at W"]))
    assert [(remedy.meets, remedy.from_scratch) for remedy in found.remedies] == [(["D"], True)]
