from functools import cache

import numpy as np
import pytest

from planning.files import build_scenario
from plant.sample import WORKLOADS, generate_production
from tests.support import planned


def test_merging_every_shared_part_leaves_fifty_operations_an_order_on_six_levels():
    scenario = build_scenario(generate_production("medium"))
    bom, steps = scenario.bom, np.bincount(scenario.routings.product, minlength=len(scenario.resources))

    @cache
    def below(product):
        """The levels of made products from this one down, and those products."""
        parts = [below(part) for part in bom.component[bom.product == product].tolist() if steps[part]]
        return 1 + max((levels for levels, _ in parts), default=0), {product}.union(*(made for _, made in parts))

    trees = [below(product) for product in scenario.orders.resource.tolist()]
    unstocked = set().union(*(made for _, made in trees)) - {*scenario.lots.resource, *scenario.purchasing.resource}
    assert {levels for levels, _ in trees} == {6}
    assert steps[list(unstocked)].sum() >= 50 * len(scenario.orders)
    assert len(scenario.resources) == WORKLOADS["medium"].size.resources


def test_the_large_plants_are_the_papers_and_differ_only_in_their_work():
    whole, tenth = WORKLOADS["paper"], WORKLOADS["tenth"]
    assert (whole.size.work_centres, whole.size.warehouses, whole.size.loaders) == (10_000, 7_000, 1_000)
    assert (whole.size.resources, whole.orders) == (50_000, 1_000)
    assert tenth == whole._replace(size=whole.size._replace(demands=whole.size.demands // 10), orders=100)


@pytest.mark.parametrize(("size", "terrain"), [("tiny", "cells"), ("small", "roads")])
def test_every_order_can_be_done(size, terrain):
    plan = planned(build_scenario(generate_production(size, terrain=terrain)), seconds=0)
    assert plan.production.summary.orders_done == WORKLOADS[size].orders
    assert not plan.unmet


def test_the_seed_decides_the_plant():
    first, again, other = (generate_production("tiny", seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("arguments", [{"size": "huge"}, {"size": "tiny", "terrain": "huge"}])
def test_an_unknown_choice_is_named(arguments):
    with pytest.raises(ValueError, match=r"must be one of .*, not 'huge'"):
        generate_production(**arguments)
