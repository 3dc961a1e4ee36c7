from dataclasses import replace

import pytest

from planning.engine.options import Method, Options, Unsupported
from planning.engine.replanning.pins import pin_problems
from planning.engine.scenario import Closures, Pins, Roads
from planning.engine.solver import replan, resolve_queues, solve
from planning.engine.validation import find_faults
from planning.engine.wording import render
from tests.engine.replanning.test_rules import again, out
from tests.engine.routing.cases import details, hauls, line_plant, reasons
from tests.support import planned

MEND = Options(iterations=0, threads=1)
W, C, W2, L1, L2, ANY = 0, 1, 2, 0, 1, -1


def plant(second=None, **tables):
    """Left alone, L1 fetches from W."""
    loaders = [{"available_from": 10}, {"code": "L2", "x": -200} | (second or {})]
    tables = {"loaders": loaders, "stock": [{}, {"location": "W2", "quantity": 2}]} | tables
    return line_plant({"W": 100, "C": 300, "W2": 500}, **tables)


def pinned(scenario, loader=ANY, source=ANY):
    return replace(scenario, pins=Pins.of([(0, loader, source)]))


@pytest.mark.parametrize(
    ("pin", "fetch"), [((L2, ANY), ("L2", "W")), ((ANY, W2), ("L1", "W2")), ((L2, W2), ("L2", "W2"))]
)
def test_a_pin_holds_in_plans_replans_and_queue_resolution(pin, fetch):
    free, scenario = plant(), pinned(plant(), *pin)
    old = planned(free)
    for plan in (planned(scenario), replan(scenario, old, free, 5, MEND), resolve_queues(scenario, old, free, MEND)):
        assert hauls(scenario, plan)[0][:2] == fetch
    assert not pin_problems(scenario)
    assert all(fault.startswith("pins: L1 task 4") for fault in find_faults(scenario, old) or ["none"])


def test_stock_on_site_serves_a_pinned_loaders_demand_but_not_another_source():
    free = plant({"capacity_kg": 1}, stock=[{}, {"location": "C"}])
    assert len(planned(pinned(free, L2)).on_site) == 1
    assert not pin_problems(pinned(free, L2))
    assert not len(planned(pinned(free, source=W)).on_site)
    assert find_faults(pinned(free, source=W), planned(free)) == [
        "pins: demand D1 is served on site against its pinned source"
    ]


def test_what_is_fetched_stays_when_a_pin_comes():
    plan = replan(pinned(plant(), L2, W2), planned(plant()), plant(), 50, MEND)
    assert hauls(plant(), plan) == [("L1", "W", "D1", 1), ("L1", "C", "D1", -1)]


def test_a_new_pin_takes_its_sources_stock_from_a_demand_that_has_a_choice():
    demands = [{}, {"code": "D2", "priority": 5}]
    free = plant(stock=[{"quantity": 1}, {"location": "W2"}], demands=demands)
    old = planned(replace(free, pins=Pins.of([(1, ANY, W)])))
    plan = replan(pinned(free, source=W), old, free, 5, MEND)
    assert {haul[1:3] for haul in hauls(free, plan) if haul[3] > 0} == {("W", "D1"), ("W2", "D2")}


def test_cargo_from_a_pinned_source_is_collected_after_a_breakdown():
    scenario = pinned(plant(stock=[{"quantity": 1}]), source=W)
    assert again(scenario, planned(scenario), 200, closures=out(L1, 200))[1].summary.met == 1


ISLAND = Roads.of([(-300, 0, -100, 0, False), (0, 0, 500, 0, False)])
IMPOSSIBLE = {
    "weighs 10 kg, and L2 lifts 5 kg": (pinned(plant({"capacity_kg": 5}), L2), "fits_no_loader"),
    "class cold, which L2 may not carry": (
        pinned(plant(resources=[{"cargo_class": "cold"}], loaders=[{"cargo_classes": "cold"}, {"code": "L2"}]), L2),
        "fits_no_loader",
    ),
    "within its shift": (pinned(plant({"available_until": 100}), L2), "too_far"),
    "L2 is out from": (replace(pinned(plant(), L2), closures=Closures.of(out(L2, 0))), "too_far"),
    "L2 has no way to W": (replace(pinned(plant(), L2, W), roads=ISLAND), "unreachable"),
    "1 min 40 s late": (pinned(plant(demands=[{"due": 400}]), L2), "too_far"),
    "There is no R at W2": (pinned(plant(stock=[{}]), source=W2), "no_stock"),
    "W2 has 2": (pinned(plant(demands=[{"quantity": 3}]), source=W2), "no_stock"),
}


@pytest.mark.parametrize("words", IMPOSSIBLE)
def test_an_impossible_pin_names_the_rule_that_it_breaks(words):
    scenario, reason = IMPOSSIBLE[words]
    (problem,), plan = pin_problems(scenario), planned(scenario)
    assert (problem.demand, problem.reason) == (0, reason)
    assert reasons(scenario, plan) == [("D1", reason, 1)]
    for text in (render(problem.detail, scenario.settings), *details(scenario, plan)):
        assert text.startswith("It is pinned to the")
        assert words in text


@pytest.mark.parametrize("method", [Method.PAPER, Method.EXHAUSTIVE])
def test_other_methods_refuse_pins(method):
    with pytest.raises(Unsupported, match="D1 is pinned"):
        solve(pinned(plant(), L2), Options(method=method))
