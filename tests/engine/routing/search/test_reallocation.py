"""Rule 8 where enough has been shared out to both of two demands, but only one lot comes in time for them."""

import pytest

from planning.engine.routing.search import greedy, method
from planning.engine.validation import InvalidPlan
from tests.engine.routing.cases import line_plant, reasons
from tests.support import planned

pytestmark = [pytest.mark.parametrize("source", ["C", "W"]), pytest.mark.parametrize("iterations", [0, 300])]


def contested(source):
    """Serving LESSER in full would leave less shortfall. LATER takes the second lot, so that FIRST lacks stock."""
    return line_plant(
        resources=[{"load_s": 1}],
        stock=[{"location": source, "quantity": 6}],
        arrivals=[{"location": source, "quantity": 2, "time": 1000}],
        demands=[
            {"code": "FIRST", "quantity": 5, "due": 500},
            {"code": "LESSER", "quantity": 3, "due": 500, "priority": 0.9},
            {"code": "LATER", "quantity": 2, "earliest": 1000, "priority": 0.5},
        ],
    )


def test_the_lot_that_comes_in_time_goes_to_the_first_in_rank(source, iterations):
    scenario = contested(source)
    assert reasons(scenario, planned(scenario, iterations=iterations)) == [("LESSER", "no_stock", 2)]


def test_the_search_alone_gives_it_to_the_lesser(source, iterations, monkeypatch):
    for module in (greedy, method):
        monkeypatch.setattr(module, "reallocate", lambda solution: solution)
    with pytest.raises(InvalidPlan, match=r"rule 8 \(ranking\): demand FIRST"):
        planned(contested(source), iterations=iterations)
