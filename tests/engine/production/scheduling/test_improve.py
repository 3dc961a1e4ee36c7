import threading
from itertools import pairwise

import numpy as np
import pytest

from planning.engine.budget import Budget
from planning.engine.production.scheduling import construct, improve
from tests.engine.production.scheduling.recount import Recount
from tests.engine.production.scheduling.shops import Candidate, plant_shop, random_shop


@pytest.mark.parametrize("seed", range(60))
def test_every_result_agrees_with_a_recount_and_is_better_than_the_last(seed):
    shop = random_shop(seed, seed % 40 + 1)
    recount, found = Recount(shop), [construct(shop)]
    best = improve(shop, found[0], Budget(steps=600), seed=seed, threads=seed % 2 + 1, on_best=found.append)
    assert best is found[-1]
    assert all(recount.check(later).value.beats(earlier.value) for earlier, later in pairwise(found))


@pytest.mark.parametrize("objective", ["time", "cost", "balanced"])
@pytest.mark.parametrize("seed", range(20))
def test_a_tiny_shop_gets_its_optimum_and_the_search_ends_by_itself(seed, objective):
    shop = random_shop(seed, 5, objective, awkward=False, most_spots=3, most_stations=2)
    best = improve(shop, construct(shop), Budget(), seed=seed)
    assert best.value == pytest.approx(Recount(shop).optimum())


@pytest.mark.parametrize("threads", [1, 3])
def test_a_budget_of_steps_repeats(threads):
    shop = plant_shop(4, 60, 2, due_s=4e4, shifts=True)
    first = construct(shop)
    one, again, other = (improve(shop, first, Budget(steps=4000), seed=seed, threads=threads) for seed in (1, 1, 2))
    assert np.array_equal([one.station, one.turn, one.end_s], [again.station, again.turn, again.end_s])
    assert not np.array_equal(one.turn, other.turn)


def test_a_shop_at_its_bound_takes_no_steps():
    candidate = Candidate([(0.0, 0.0)] * 2)
    for seconds in range(1, 30):
        candidate.goal(0, [candidate.job({1: seconds})])
    shop, budget = candidate.shop(), Budget()
    first = construct(shop)
    assert improve(shop, first, budget) is first
    assert budget.steps_done == 0


def test_an_empty_shop_or_budget_changes_nothing():
    for shop, budget in ((Candidate([]).shop(), Budget()), (plant_shop(2, 6, 3), Budget(seconds=0))):
        first = construct(shop)
        assert improve(shop, first, budget) is first


def test_the_caller_is_asked_and_told_on_its_own_thread():
    shop, asked, told = plant_shop(6, 12, 3), [], []

    def should_stop():
        asked.append(threading.current_thread())
        return len(asked) == 4

    def on_best(_):
        told.append(threading.current_thread())

    improve(shop, construct(shop), Budget(), threads=2, should_stop=should_stop, on_best=on_best)
    assert asked == [threading.current_thread()] * 4
    assert set(told) == {threading.current_thread()}


def test_late_orders_of_a_large_shop_gain():
    shop = plant_shop(150, 60, 10, due_s=1e5)
    first = construct(shop)
    best = Recount(shop).check(improve(shop, first, Budget(steps=10_000)))
    assert 0 < best.value.lateness < 0.97 * first.value.lateness
