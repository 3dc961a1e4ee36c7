"""The log's claims, held against plans of the same plant with the named obstacle taken away."""

import math
from collections import Counter
from dataclasses import fields, replace

import numpy as np

from planning.engine.plan import Reason
from planning.engine.routing.unassigned import prospects
from planning.engine.rules.tolerances import SMALLEST_QTY
from planning.engine.terrain import Terrain
from tests.engine.random_scenarios import random_scenario
from tests.support import planned


def one_piece_of(scenario, demand):
    demands = scenario.demands
    alone = type(demands)(
        **{field.name: getattr(demands, field.name)[demand : demand + 1] for field in fields(demands)}
    )
    piece = SMALLEST_QTY if scenario.resources.divisible[demands.resource[demand]] else 1.0
    return replace(scenario, demands=replace(alone, quantity=np.array([piece])))


def test_prospects_agree_with_planning_one_piece_alone():
    seen = Counter()
    for seed in range(30):
        scenario = random_scenario(seed)
        scenario = replace(scenario, settings=replace(scenario.settings, late_deliveries=True))
        for demand, flags in enumerate(zip(*prospects(scenario, Terrain(scenario)), strict=True)):
            summary = planned(one_piece_of(scenario, demand), method="exhaustive").summary
            assert flags == (summary.met == 1, summary.met + summary.late == 1), (seed, demand)
            seen[flags] += 1
    assert len(seen) == 3


def test_reasons_agree_with_what_an_idle_fleet_can_do():
    seen = set()
    for seed in range(120):
        scenario = random_scenario(seed)
        lots, terrain = scenario.lots, Terrain(scenario)
        timeless = replace(lots, from_s=np.zeros(len(lots)), until_s=np.full(len(lots), math.inf))
        as_it_is, _ = prospects(scenario, terrain)
        if_all_were_there, _ = prospects(replace(scenario, lots=timeless), terrain)
        for row in planned(scenario, method="paper").unmet:
            seen.add(row.reason)
            if row.reason in (Reason.DOCK_QUEUE, Reason.FLEET_BUSY):
                assert as_it_is[row.demand], seed
            elif row.reason == Reason.STOCK_TOO_LATE:
                assert if_all_were_there[row.demand], seed
    assert seen == set(Reason)


def test_nothing_is_put_down_to_queues_with_a_dock_for_every_loader():
    for seed in range(120):
        scenario = random_scenario(seed)
        roomy = replace(scenario.locations, docks=np.full(len(scenario.locations), max(len(scenario.loaders), 1)))
        plan = planned(replace(scenario, locations=roomy), method="paper")
        assert Reason.DOCK_QUEUE not in {row.reason for row in plan.unmet}, seed
        assert plan.summary.queue_s == 0
