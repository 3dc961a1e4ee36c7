"""The plan of `tests.works` gives every figure; generated plants check the sums against the engine's own."""

import numpy as np
import pytest

from planning.engine.options import Options
from planning.engine.solver import solve
from planning.files import build_scenario
from planning.reports.playback import build_playback
from planning.reports.usage.fleet import fleet_figures
from planning.reports.usage.stretches import Stretches, Window
from planning.reports.usage.traffic import traffic
from plant.sample import generate_plant


def passes(ask, **window):
    stretches = ask("traffic/", **window).json()["stretches"]
    return list(zip(stretches["road"], stretches["passes"], stretches["empty_passes"], strict=True))


def test_a_road_counts_each_drive_along_it_but_none_that_only_touches_it(ask):
    south, east, _ = ask("site/").json()["roads"]["code"]
    assert passes(ask) == [(south, 4, 2), (east, 3, 1)]
    assert passes(ask, from_s=280, until_s=320) == [(east, 1, 1)]
    assert passes(ask, from_s=500) == []


def test_waiting_is_cut_to_the_window(ask):
    assert ask("waiting/").json() == [{"location": "W", "queued": 1, "queue_s": 50}]
    assert ask("waiting/", from_s=60).json() == [{"location": "W", "queued": 1, "queue_s": 10}]
    assert ask("waiting/", from_s=70).json() == []


def test_figures_divide_each_loaders_time_and_count_the_demands_due(ask, plan):
    whole, early = ask("figures/").json(), ask("figures/", until_s=120).json()
    assert whole["planned"]["tonne_km"] == pytest.approx(plan.tonne_km)
    assert (whole["planned"]["met"], whole["planned"]["demands"], whole["actual"]) == (2, 4, None)
    assert (early["planned"]["met"], early["planned"]["demands"], early["planned"]["loaders_used"]) == (0, 2, 2)
    times = [
        [row[f"{name}_s"] for name in ("empty", "waiting", "handling", "loaded", "idle")] for row in early["loaders"]
    ]
    assert times == [[10, 0, 50, 60, 0], [30, 50, 20, 20, 0], [0, 0, 0, 0, 120]]
    assert [row["use"] for row in early["loaders"]] == pytest.approx([1, 70 / 120, 0])


@pytest.mark.parametrize("window", [{"from_s": 9, "until_s": 9}, {"until_s": "nan"}, {"until_s": "soon"}])
def test_a_window_without_sense_is_refused(ask, window):
    answer = ask("figures/", **window)
    assert (answer.status_code, "until_s" in answer.json()) == (400, True)


@pytest.mark.parametrize("terrain", ["roads", "cells", "open"])
def test_windows_add_up_to_the_plans_own_figures(terrain):
    scenario = build_scenario(generate_plant("tiny", terrain=terrain))
    plan = solve(scenario, Options(seconds=0))
    stretches, middle_s = Stretches.read(build_playback(scenario, plan), scenario), plan.summary.finish_s / 3
    windows = [Window(until_s=middle_s), Window(from_s=middle_s)]
    parts = [fleet_figures(scenario, plan.tasks, stretches, window) for window in windows]
    for name in ("tonne_km", "km", "empty_km"):
        assert sum(part[name].sum() for part in parts) == pytest.approx(getattr(plan.summary, name), rel=1e-3)
    if terrain != "roads":
        found = [traffic(scenario, stretches, window) for window in windows]
        metres = sum(np.hypot(part.x2 - part.x1, part.y2 - part.y1) @ part.passes for part in found)
        assert metres / 1e3 == pytest.approx(plan.summary.km, rel=1e-3)
