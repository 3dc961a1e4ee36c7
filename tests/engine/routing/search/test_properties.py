"""Awkward random plants, searched with every step recounted."""

from dataclasses import replace

import numpy as np
import pytest

from planning.engine.options import Options
from planning.engine.plan import Action, Plan
from planning.engine.routing.search import kernels
from planning.engine.routing.search.audit import AuditError, audit
from planning.engine.routing.search.decomposition.regions import whole_routes
from planning.engine.routing.search.decomposition.subproblem import Scope, cut
from planning.engine.routing.search.greedy import insert_missing
from planning.engine.routing.search.method import TUNING, plan_by_search
from planning.engine.routing.search.problem import Problem
from planning.engine.routing.search.solution import Solution
from planning.engine.routing.timetable import lay_out
from planning.engine.routing.unassigned import explain
from planning.engine.terrain import Terrain
from planning.engine.validation import validate
from planning.files import build_scenario
from plant.sample import generate_plant
from tests.engine.random_scenarios import random_scenario
from tests.engine.routing.cases import with_enough_stock
from tests.support import planned

IN_SMALL_PARTS = replace(TUNING, whole_plant_demands=0, subproblem_demands=4, route_lines=5, sweeps=10)


def planned_in_subproblems(scenario, **options):
    """Cut even a small plant by space and time, as the largest are."""
    terrain, progress = Terrain(scenario), []
    problem = Problem(scenario, terrain)
    routes = plan_by_search(problem, Options(**options), progress.append, lambda: False, IN_SMALL_PARTS)
    tasks, summary = lay_out(scenario, terrain, routes)
    validate(scenario, Plan(tasks, routes.on_site, explain(scenario, terrain, routes), summary))
    assert progress[-1].tonne_km == pytest.approx(summary.tonne_km, abs=1e-6)
    return summary


@pytest.mark.parametrize("seed", range(100))
def test_the_search_never_loses_to_its_first_plan(seed):
    scenario = with_enough_stock(random_scenario(seed))
    first, searched = planned(scenario, seconds=0), planned(scenario, iterations=60, seed=seed, debug=True)
    assert searched.summary.shortfall <= first.summary.shortfall + 1e-6


@pytest.mark.parametrize("seed", range(200, 240))
def test_subproblems_of_an_awkward_plant_merge_into_a_valid_plan(seed):
    scenario = with_enough_stock(random_scenario(seed))
    searched = planned_in_subproblems(scenario, iterations=80, seed=seed, threads=2, debug=True)
    assert searched.shortfall <= planned(scenario, seconds=0).summary.shortfall + 1e-6


@pytest.mark.parametrize("docks", [1, 2, 3])
def test_subproblems_that_share_busy_docks_merge_into_a_valid_plan(docks):
    scenario = build_scenario(generate_plant("small", seed=docks))
    lots, locations = scenario.lots, scenario.locations
    scenario = replace(
        scenario,
        lots=replace(lots, location=lots.location[lots.location % 5]),
        locations=replace(locations, docks=np.full(len(locations), docks)),
    )
    searched, first = planned_in_subproblems(scenario, iterations=4000, threads=3), planned(scenario, seconds=0).summary
    assert (searched.shortfall, searched.tonne_km) < (first.shortfall, first.tonne_km)


@pytest.mark.parametrize(
    ("table", "field", "complaint"),
    [("routes", "work", "miscounted"), ("stops", "begin_s", "window"), ("lots", "left", "stock")],
)
def test_the_audit_finds_a_wrong_figure(table, field, complaint):
    scenario = build_scenario(generate_plant("tiny"))
    problem = Problem(scenario, Terrain(scenario))
    solution = insert_missing(Solution.empty(problem), problem.entitled)
    (subproblem,) = cut(solution, [whole_routes(solution)], Scope(problem.entitled))
    subproblem.open(problem.terrain.ways(), seed=0)
    kernels.hasten(subproblem.space, problem.terrain.ways())
    audit(subproblem)
    getattr(subproblem.space, table)[field] += 5000
    with pytest.raises(AuditError, match=complaint):
        audit(subproblem)


@pytest.mark.parametrize("seed", range(300, 360))
def test_a_visit_unloads_a_demand_in_one_line_or_in_two_if_only_a_part_is_on_time(seed):
    scenario = random_scenario(seed)
    scenario = replace(scenario, settings=replace(scenario.settings, late_deliveries=True))
    tasks = planned(scenario, iterations=60).tasks
    rows, visit = tasks.action == Action.UNLOAD, np.cumsum(tasks.action == Action.ARRIVE)
    late = tasks.seconds > scenario.demands.due_s[tasks.demand] + 0.1 if len(tasks) else rows
    lines = np.column_stack([visit, tasks.demand, late])[rows]
    assert len(np.unique(lines, axis=0)) == len(lines)
