from dataclasses import replace

import pytest

from tests.benchmarks.execution import Execution
from tests.engine.replanning.test_rules import again
from tests.engine.routing.cases import hauls, line_plant, trips
from tests.support import planned


def plant(margin, *demands):
    """L1 is light and takes 300 s for a demand; L2 is heavy and takes 150 s."""
    loaders = [{}, {"code": "L2", "speed_m_s": 2, "tare_kg": 1000}]
    scenario = line_plant({"W": 100, "C": 300}, loaders=loaders, demands=demands)
    return replace(scenario, settings=replace(scenario.settings, safety_margin=margin))


@pytest.mark.parametrize(("margin", "loader", "out_s"), [(0, "L1", 300), (0.1, "L1", 300), (0.2, "L2", 150)])
def test_a_margin_buys_slack_with_tonne_km_and_keeps_true_times(margin, loader, out_s):
    scenario = plant(margin, {"due": 340})
    assert trips(scenario, planned(scenario))[-1][::4] == (loader, out_s)


@pytest.mark.parametrize("steps", [0, 100])
def test_no_demand_is_given_up_for_the_margin(steps):
    assert planned(plant(0.2, {"due": 150}), iterations=steps).summary.met == 1


@pytest.mark.parametrize("steps", [0, 100])
@pytest.mark.parametrize(("margin", "loader"), [(0, "L1"), (0.2, "L2")])
def test_a_rush_demand_gets_the_margin_too(margin, loader, steps):
    scenario = plant(margin, {"quantity": 1, "location": "W", "earliest": 900})
    scenario, plan = again(scenario, planned(scenario), 100, steps=steps, demands=[("D2", 1, 0, 1, 0, 440, 1)])
    assert hauls(scenario, plan)[0][0] == loader


def test_a_margin_as_large_as_the_noise_keeps_a_lone_loader_on_time():
    def on_time(margin):
        scenario = plant(margin, {"due": 305})
        plan = planned(scenario)
        return {Execution(scenario, plan, 0.2, seed).run().on_time for seed in range(20)}

    assert (on_time(0), on_time(0.2)) == ({0, 1}, {1})


def test_the_simulator_queues_and_without_noise_keeps_to_the_plan():
    demands = [{"quantity": 10, "due": 600}, {"code": "D2", "quantity": 10, "due": 600}]
    scenario = line_plant(
        {"W": 100, "C": 300}, resources=[{"load_s": 10, "unload_s": 0}], loaders=[{}, {"code": "L2"}], demands=demands
    )
    plan = planned(scenario)
    assert Execution(scenario, plan, 0, 0).run().on_time == 1
    roomy = replace(scenario, locations=replace(scenario.locations, docks=scenario.locations.docks * 2))
    sooner = replace(scenario.demands, due_s=scenario.demands.due_s - 200)
    plan = planned(replace(roomy, demands=sooner))
    assert Execution(replace(scenario, demands=sooner), plan, 0, 0).run().on_time == 0.5
