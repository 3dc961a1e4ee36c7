import numpy as np
import pytest

from planning.engine.routing.allocation import entitlements
from tests.engine.routing.cases import line_plant

DEMANDS = [
    {"code": "LATER", "quantity": 4, "due": 900},
    {"code": "SOONER", "quantity": 4, "due": 600},
    {"code": "URGENT", "quantity": 4, "due": 1200, "priority": 2},
]


@pytest.mark.parametrize(
    ("stock", "deliverable", "shares"),
    [
        (20, [True, True, True], [4, 4, 4]),
        (5, [True, True, True], [0, 2, 4]),
        (5, [True, True, False], [2, 4, 0]),
        (20, [False, True, True], [0, 4, 4]),
    ],
)
def test_stock_and_arrivals_go_by_priority_then_due_time(stock, deliverable, shares):
    scenario = line_plant(stock=[{"quantity": stock}], arrivals=[{"quantity": 1, "time": 60}], demands=DEMANDS)
    assert entitlements(scenario, np.array(deliverable)).tolist() == shares


def test_a_divisible_resource_is_shared_in_fractions():
    scenario = line_plant(resources=[{"divisible": "yes"}], stock=[{"quantity": 4.25}], demands=DEMANDS)
    assert entitlements(scenario, np.ones(3, dtype=bool)).tolist() == [0, 0.25, 4]
