import math

import numpy as np
import pytest

from planning.engine.production.scheduling import construct, haul_s, latest_starts
from tests.engine.production.scheduling.recount import Recount
from tests.engine.production.scheduling.shops import Candidate, plant_shop, random_shop


def built(candidate):
    shop = candidate.shop()
    sequence = Recount(shop).check(construct(shop))
    return sequence, shop.stations.location[sequence.station].tolist()


def line(*xs):
    return [(float(x), 0.0) for x in xs]


@pytest.mark.parametrize("seed", range(150))
def test_times_and_value_agree_with_a_recount(seed):
    shop = random_shop(seed, seed % 40 + 1)
    recount = Recount(shop)
    sequence = recount.check(construct(shop))
    hauls = [recount.haul(need, sequence.station)[0] for need in recount.inputs]
    assert haul_s(shop, sequence).tolist() == pytest.approx(hauls)


@pytest.mark.parametrize(("objective", "value"), [("time", 0.0), ("cost", 7.0), ("balanced", 7.0)])
def test_an_empty_shop_costs_its_purchases(objective, value):
    shop = Candidate([], objective).shop(purchases=7.0)
    sequence = construct(shop)
    assert sequence.value == (0, 0, 0, value, 0)
    assert len(haul_s(shop, sequence)) == len(latest_starts(shop, sequence, np.zeros(0))) == 0


@pytest.mark.parametrize(
    ("objective", "hour_value", "due_s", "location"),
    [
        ("time", 0, 1e6, 0),
        ("cost", 0, 1e6, 2),
        ("cost", 0, 2000, 1),
        ("cost", 0, 10, 0),
        ("balanced", 30, 1e6, 1),
        ("balanced", 3000, 1e6, 0),
    ],
)
def test_the_objective_chooses_among_stations_that_keep_the_due_time(objective, hour_value, due_s, location):
    candidate = Candidate(line(0, 0, 0), objective, hour_value=hour_value)
    job = candidate.job(candidate.pool([(0, 0, 600, 50), (1, 0, 1800, 20), (2, 0, 7200, 10)]))
    candidate.goal(0, [job], due_s=due_s)
    assert built(candidate)[1][job] == location


def test_a_quick_station_far_from_the_goal_loses():
    candidate = Candidate(line(0, 500))
    candidate.goal(0, [candidate.job({0: 300, 1: 100})])
    assert built(candidate)[0].value.objective == 300


def test_a_station_that_is_closed_for_now_loses():
    candidate = Candidate(line(0, 0), calendars={0: [(0, 50), (1000, math.inf)]})
    candidate.goal(0, [candidate.job({0: 100, 1: 300})])
    assert built(candidate)[0].value.objective == 300


def test_a_gap_is_filled_without_delaying_the_urgent_job():
    candidate = Candidate(line(0))
    candidate.goal(0, [candidate.job({0: 100}, release_s=100)], due_s=200)
    for seconds in (150, 100):
        candidate.goal(0, [candidate.job({0: seconds})])
    assert built(candidate)[0].value == (0, 0, 0, 350, 0)


def test_of_two_overdue_orders_the_more_important_goes_first():
    candidate = Candidate(line(0))
    candidate.goal(0, [candidate.job({0: 100})], due_s=-10)
    candidate.goal(0, [candidate.job({0: 100})], due_s=0, priority=5)
    assert built(candidate)[0].value.lateness == 5 * 100 + 210


def test_parts_that_cannot_be_moved_are_made_where_they_can_be_joined():
    candidate = Candidate(line(0, 10, 20))
    parts = [candidate.job({0: 1, 2: 50}), candidate.job({1: 1, 2: 50})]
    candidate.goal(0, [candidate.job({0: 1, 1: 1, 2: 50}, parts, service_s=math.inf)])
    assert built(candidate)[1] == [2, 2, 2, 0]


def test_an_island_is_avoided_though_the_next_step_could_be_done_there():
    candidate = Candidate([(0, 0), (0, 90)], roads=[(0, 0, 9, 0, False), (0, 90, 9, 90, False)])
    job = candidate.job({0: 50, 1: 1})
    for _ in range(3):
        job = candidate.job({0: 50, 1: 1}, [job])
    candidate.goal(0, [job])
    assert built(candidate)[0].value.objective == 200


def test_what_cannot_be_done_holds_up_nothing_else():
    candidate = Candidate(line(0, 0), calendars={0: [(0, 100)]})
    candidate.goal(1, [candidate.job({1: 10}, [candidate.job({0: 101})])], due_s=0)
    candidate.goal(1, [candidate.job({0: 100})])
    sequence, _ = built(candidate)
    assert sequence.end_s.tolist() == [math.inf] * 3 + [100, 100]
    assert sequence.value[:2] == (1, 0)


@pytest.mark.parametrize("seed", range(100))
def test_an_order_is_done_if_any_choice_of_stations_allows_it(seed):
    rng = np.random.default_rng(seed)
    roads = [(x, 0.0, x + 10.0, 0.0, rng.random() < 0.5) for x in (0.0, 10.0, 20.0)]
    candidate, loose = Candidate(line(0, 10, 20, 30), roads=roads), []
    for taken in (0, 0, rng.integers(3), rng.integers(2), 4):
        job = candidate.job({at: rng.integers(50) for at in rng.choice(4, 3)})
        for producer in loose[:taken]:
            candidate.need(producer, service_s=rng.choice((0, 0, math.inf)))
        loose = [*loose[taken:], job]
    candidate.goal(rng.integers(4), loose)
    recount = Recount(candidate.shop())
    possible = any(recount.times(station, range(6))[1][-1] < math.inf for station in recount.every_choice())
    assert built(candidate)[0].value.never == (not possible)


def test_among_very_many_stations_the_one_at_hand_is_found():
    candidate = Candidate([(x * 10.0, y * 10.0) for x in range(30) for y in range(30)])
    pool = candidate.pool([(at, 0, 100, 0) for at in range(900)])
    for at in range(0, 900, 7):
        job = candidate.job(pool)
        candidate.need(location=at)
        candidate.goal(at, [job])
    assert built(candidate)[0].value == (0, 0, 0, 100, 0)


def test_work_spreads_over_very_many_stations():
    candidate = Candidate([(x * 1.0, y * 1.0) for x in range(20) for y in range(20)])
    pool = candidate.pool([(at, 0, 1000, 0) for at in range(400)])
    for _ in range(2000):
        job = candidate.job(pool)
        candidate.need(location=0)
        candidate.goal(0, [job])
    assert built(candidate)[0].value.objective < 6100  # five rounds at best


def test_a_few_busy_machines_hardly_idle():
    shop = plant_shop(40, 4, 4)
    sequence = Recount(shop).check(construct(shop))
    busy_s = np.bincount(shop.stations.location[sequence.station], sequence.end_s - sequence.start_s)
    assert sequence.value.objective < 1.02 * busy_s.max()
