"""Queue resolution."""

import random
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.options import Options
from planning.engine.plan import Action
from planning.engine.solver import resolve_queues
from planning.engine.validation import find_faults
from planning.files import build_scenario
from plant.sample import generate_plant
from tests.engine.random_scenarios import random_scenario
from tests.engine.routing.cases import hauls, line_plant, reasons, with_enough_stock
from tests.support import planned

QUICK, DEBUG = Options(iterations=200, threads=1), Options(iterations=20, threads=1, debug=True)


def resolved(scenario, plan, planned_for, options=QUICK):
    result = resolve_queues(scenario, plan, planned_for, options)
    assert find_faults(scenario, result) == []
    return result


def task_lists(plan):
    tasks, lists = plan.tasks, {}
    columns = tasks.action, tasks.location, tasks.seconds, tasks.demand, tasks.quantity, np.nan_to_num(tasks.depart_s)
    for loader, *row in zip(tasks.loader.tolist(), *(column.tolist() for column in columns), strict=True):
        rows = lists.setdefault(loader, [])
        if rows and row[0] == rows[-1][0] and row[3] == rows[-1][3]:  # two lines of one demand may become one
            row[4] += rows.pop()[4]
        rows.append(row)
    return lists


@pytest.mark.parametrize("method", ["best", "paper"])
def test_nothing_moves_when_nothing_has_changed(method):
    scenario = build_scenario(generate_plant("small"))
    plan = planned(scenario, method=method)
    assert task_lists(resolved(scenario, plan, scenario)) == task_lists(plan)


def test_fewer_docks_move_only_loaders_that_went_there():
    roomy = build_scenario(generate_plant("medium", queues=False))
    plan = planned(roomy, seconds=0)
    visits = plan.tasks.location[plan.tasks.action == Action.DOCK]
    busiest = np.argsort(np.bincount(visits))[-5:]
    docks = roomy.locations.docks.copy()
    docks[busiest] = 1
    tight = replace(roomy, locations=replace(roomy.locations, docks=docks))
    assert find_faults(tight, plan)

    result = resolved(tight, plan, roomy)
    before, after = task_lists(plan), task_lists(result)
    moved = {loader for loader in before if before[loader] != after.get(loader)}
    assert moved <= set(plan.tasks.loader[np.isin(plan.tasks.location, busiest)].tolist())
    assert result.summary.met == 1000


def test_a_haul_that_the_queue_makes_late_goes_to_another_store():
    def plant(docks):
        return line_plant(
            {"W": 0, "W2": -20, "C": 100},
            docks=docks,
            resources=[{"load_s": 30, "unload_s": 0}],
            loaders=[{"code": "L1"}, {"code": "L2"}],
            stock=[{}, {"location": "W2"}],
            demands=[{"code": "D1", "quantity": 10, "due": 450}, {"code": "D2", "quantity": 10, "due": 450}],
        )

    result = resolved(plant(1), planned(plant(2)), plant(2))
    assert reasons(plant(1), result) == []
    assert "W2" in {location for _, location, *_ in hauls(plant(1), result)}


def test_rows_are_matched_by_code_when_some_are_gone_and_some_new():
    old = line_plant(loaders=[{"code": "GONE"}, {"code": "L2", "x": 500}], demands=[{"code": "OLD"}, {"code": "KEPT"}])
    new = line_plant(
        {"C": 100, "W": 0}, loaders=[{"code": "L2", "x": 500}], demands=[{"code": "KEPT"}, {"code": "NEW"}]
    )
    result = resolved(new, planned(old), old)
    assert {(loader, demand) for loader, _, demand, _ in hauls(new, result)} == {("L2", "KEPT"), ("L2", "NEW")}


def changed(scenario, rng):
    """The scenario after somebody has edited a few of its columns."""
    edits = {
        "locations": {"docks": lambda docks: np.ones_like(docks), "x": lambda x: x + 2},
        "loaders": {"speed_m_s": lambda v: v * rng.choice((0.8, 2)), "capacity_kg": lambda kg: kg / 2},
        "resources": {"load_s": lambda s: s * rng.choice((0, 3)), "weight_kg": lambda kg: kg * 2},
        "lots": {"quantity": lambda q: np.floor(q / 2), "location": np.flip},
        "demands": {"quantity": lambda q: np.ceil(q * rng.choice((0.5, 2))), "location": np.flip},
    }
    edits["demands"]["due_s"] = lambda due_s: np.maximum(due_s + rng.choice((-50, 500)), scenario.demands.earliest_s)
    edits["loaders"]["returns"] = np.invert
    for name in rng.sample(sorted(edits), rng.randint(1, 2)):
        table, column = getattr(scenario, name), rng.choice(sorted(edits[name]))
        scenario = replace(scenario, **{name: replace(table, **{column: edits[name][column](getattr(table, column))})})
    late = scenario.settings.late_deliveries ^ (rng.random() < 0.2)
    return replace(scenario, settings=replace(scenario.settings, late_deliveries=late))


@pytest.mark.parametrize("seed", range(100))
def test_any_plan_can_be_made_to_hold_after_any_edit(seed):
    old = random_scenario(seed)
    new = changed(old, random.Random(seed))
    plan = planned(old, method="paper") if seed % 3 == 0 else planned(old, iterations=50)
    mended = resolved(new, plan, old, DEBUG)
    assert resolved(with_enough_stock(new), mended, new).notes[0].startswith("0 of")
