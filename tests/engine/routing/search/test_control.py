"""Seeds, limits, progress and stopping."""

import numpy as np
import pytest

from planning.engine.options import Options, Stage
from planning.engine.rehearsal import warm_up
from planning.engine.solver import solve
from planning.engine.validation import find_faults
from planning.files import build_scenario
from plant.sample import generate_plant
from tests.support import planned


@pytest.fixture(scope="module")
def medium():
    return build_scenario(generate_plant("medium"))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_and_an_iteration_limit_repeat_the_plan(medium, threads):
    first, again, other = (planned(medium, iterations=3000, threads=threads, seed=seed) for seed in (7, 7, 8))
    for column in ("loader", "location", "seconds", "demand", "quantity"):
        assert np.array_equal(getattr(first.tasks, column), getattr(again.tasks, column))
    assert first.summary.tonne_km != other.summary.tonne_km


def test_progress_follows_the_best_plan(medium):
    progress = []
    plan = solve(medium, Options(iterations=6000, threads=2), on_progress=progress.append)
    searching = [(-now.met, round(now.tonne_km, 6)) for now in progress if now.stage == Stage.SEARCH]
    assert searching == sorted(searching, reverse=True)
    assert searching[-1] == (-1000, pytest.approx(plan.summary.tonne_km))
    assert searching[-1][1] < 0.9 * searching[0][1]


def test_a_stop_ends_an_endless_search_with_the_best_plan_so_far(medium):
    progress = []
    plan = solve(
        medium,
        Options(seconds=1e6, threads=2),
        on_progress=progress.append,
        should_stop=lambda: sum(now.stage == Stage.SEARCH for now in progress) > 3,
    )
    assert find_faults(medium, plan) == []
    assert plan.summary.tonne_km <= planned(medium, seconds=0).summary.tonne_km


def test_a_small_plant_stops_by_itself():
    assert planned(build_scenario(generate_plant("tiny")), seconds=1e6).summary.met == 6


def test_warming_up_reports_its_way_to_the_end():
    progress = []
    warm_up(progress.append)
    assert (progress[0].fraction, progress[-1].fraction) == (0, 1)


@pytest.mark.parametrize(
    "wrong", [{"seconds": -1}, {"seconds": float("nan")}, {"threads": 0}, {"seed": -1}, {"method": "x"}]
)
def test_wrong_options_are_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        Options(**wrong)
