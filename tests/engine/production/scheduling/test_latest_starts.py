import math

import numpy as np
import pytest

from planning.engine.production.scheduling import construct, latest_starts
from tests.engine.production.scheduling.recount import Recount
from tests.engine.production.scheduling.shops import Candidate, random_shop


@pytest.mark.parametrize("seed", range(60))
def test_a_latest_start_keeps_every_deadline_and_a_later_one_does_not(seed):
    shop = random_shop(seed, 10)
    recount, sequence = Recount(shop), construct(shop)
    done = np.isfinite(sequence.end_s)
    deadline_s = sequence.end_s + np.random.default_rng(seed).choice((0.0, 35.0, 400.0), len(done))
    latest_s = latest_starts(shop, sequence, deadline_s)
    assert (latest_s >= sequence.start_s - 0.01).all()

    def kept(not_before_s):
        end_s = np.array(recount.times(sequence.station, sequence.turn, not_before_s)[1])
        return (np.isfinite(end_s) & (~shop.jobs.is_goal | (end_s <= deadline_s + 1e-4)))[done].all()

    assert kept(np.where(np.isfinite(latest_s), latest_s, 0))
    for job in np.flatnonzero(np.isfinite(latest_s)):
        assert not kept(np.where(np.arange(len(done)) == job, latest_s + 0.01, 0))


def test_only_hauls_between_locations_are_stretched_and_buffered():
    candidate = Candidate([(0, 0), (100, 0)], calendars={0: [(0, 500), (600, math.inf)]})
    candidate.goal(1, [candidate.job({0: 50}, [candidate.job({0: 100})], service_s=9)], service_s=20)
    shop = candidate.shop()
    sequence = construct(shop)
    assert latest_starts(shop, sequence, np.full(3, 900.0), stretch=2, buffer_s=30).tolist() == [380, 480, 900]
    assert latest_starts(shop, sequence, np.full(3, 200.0)).tolist() == [-math.inf, 30, 200]
