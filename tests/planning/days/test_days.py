import pytest

from tests.planning.days.days import Days
from tests.planning.days.works import Reporting, Works

PLANTS = [
    Works(Reporting.FULL, seed=2),
    Works(Reporting.DRIVERS, seed=3, has_orders=True, has_containers=True),
    Works(Reporting.PAPER, seed=0, has_orders=True),
]


@pytest.mark.parametrize("works", PLANTS, ids=str)
def test_a_busy_day_and_a_calm_one_agree_with_the_floor(db, works):
    tally = Days(works).live(busy_days=1)
    assert tally["done"] + tally["confirmed"] > 15
    assert tally["plans checked"] > 3
