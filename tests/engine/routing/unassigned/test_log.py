import json

import pytest

from planning.engine.routing.baseline import plan_by_paper
from planning.engine.routing.unassigned import explain, log, prospects
from planning.engine.terrain import Terrain
from tests.engine.routing.cases import details, line_plant, reasons
from tests.support import planned

ISLANDS = [{"x1": 0, "y1": 0, "x2": 200, "y2": 0}, {"x1": 500, "y1": 0, "x2": 600, "y2": 0}]
SLOW_LOADING = [{"weight_kg": 100, "load_s": 600, "unload_s": 0}]


def logged(**plant):
    scenario = line_plant(**plant)
    plan = planned(scenario, method="exhaustive")
    json.dumps([dict(sentence.facts) for row in plan.unmet for sentence in row.detail], allow_nan=False)
    return reasons(scenario, plan), details(scenario, plan)


@pytest.mark.parametrize(
    ("plant", "reason", "words"),
    [
        ({"stock": []}, "no_stock", "There is no R in stock"),
        ({"resources": [{"weight_kg": 101}]}, "fits_no_loader", "weighs 101 kg; the strongest loader"),
        ({"resources": [{"volume_m3": 2}], "loaders": [{"volume_m3": 1.5}]}, "fits_no_loader", "L1, holds 1.5 m³"),
        ({"resources": [{"cargo_class": "acid", "divisible": "yes"}]}, "fits_no_loader", "cargo class acid"),
        ({"loaders": []}, "fits_no_loader", "no loaders"),
        ({"loaders": [], "resources": [{"divisible": "yes"}]}, "unreachable", "no loaders"),
        ({"roads": ISLANDS, "places": {"W": 0, "C": 550}}, "unreachable", "a way to W, where it lies, and on to C"),
        ({"roads": ISLANDS, "loaders": [{"x": 550}, {"code": "WEAK", "capacity_kg": 5}]}, "unreachable", "way to W"),
        ({"stock": [], "arrivals": [{"quantity": 1, "time": 3550}]}, "stock_too_late", "09:00:50, 50 s late"),
        ({"stock": [], "arrivals": [{"quantity": 1, "time": 3660, "location": "C"}]}, "stock_too_late", "on site"),
        (
            {"stock": [], "loaders": [{"x": 50}], "arrivals": [{"quantity": 1, "time": 0, "collect_by": 30}]},
            "stock_too_late",
            "must be collected by 08:00:30",
        ),
        (
            {"places": {"W": 0, "C": 450}, "demands": [{"due": 60}]},
            "too_far",
            "The earliest delivery is 08:07:30, 6 min 30 s late, from W by L1.",
        ),
        ({"stock": [], "arrivals": [{"quantity": 1, "time": 500}], "demands": [{"due": 60}]}, "too_far", "08:10:00"),
        ({"demands": [{"due": -60}]}, "too_far", "It was due at 07:59:00, before the plan starts."),
        ({"loaders": [{"available_from": 3599}]}, "too_far", "1 min 39 s late"),
        ({"loaders": [{"available_until": 150, "returns": "yes"}]}, "too_far", "within its shift"),
    ],
)
def test_each_obstacle_has_its_reason_and_figures(plant, reason, words):
    rows, (detail,) = logged(**plant)
    assert rows == [("D1", reason, 1)]
    assert words in detail


def test_one_demand_is_split_over_its_lots():
    rows, texts = logged(
        places={"W": 0, "C": 100, "W2": 200, "W3": 550},
        roads=ISLANDS,
        resources=[{"unit": "pcs"}],
        stock=[{"quantity": 11}, {"location": "W2", "quantity": 2}, {"location": "W3", "quantity": 3}],
        arrivals=[{"quantity": 4, "time": 900}],
        demands=[{"quantity": 25, "due": 150}],
    )
    assert [row[1:] for row in rows] == [
        ("no_stock", 5),
        ("unreachable", 3),
        ("stock_too_late", 4),
        ("too_far", 2),
        ("fleet_busy", 1),
    ]
    assert "come to 20 pcs, and its demands to 25 pcs. Supply 5 pcs more in time for 08:02:30." in texts[0]
    assert "already hauling for this demand" in texts[4]


def test_what_is_left_is_shared_by_priority_then_due_time():
    demands = [
        {"code": code, "due": due, "priority": rank} for code, due, rank in [("A", 30, 1), ("B", 20, 1), ("C", 40, 2)]
    ]
    rows, _ = logged(resources=[{"divisible": "yes"}], stock=[{"quantity": 1.25}], demands=demands)
    assert rows == [("A", "no_stock", 1), ("B", "no_stock", 0.75), ("B", "too_far", 0.25), ("C", "too_far", 1)]


def test_what_is_brought_late_is_not_put_down_to_stock():
    demands = [{"code": "CUT_OFF", "location": "C2", "priority": 9}, {"quantity": 3, "due": 40}]
    places = {"W": 0, "C": 100, "C2": 550}
    rows, texts = logged(late=True, places=places, roads=ISLANDS, stock=[{"quantity": 2}], demands=demands)
    assert rows == [("CUT_OFF", "no_stock", 1), ("D1", "no_stock", 1), ("D1", "too_far", 2)]
    assert texts[2].endswith("The plan brings 2 late, by 08:01:40, 1 min after the due time.")


def test_a_queue_is_named_where_a_loader_is_free():
    rows, (detail,) = logged(
        resources=SLOW_LOADING, loaders=[{}, {"code": "L2"}], demands=[{"quantity": 2, "due": 720}]
    )
    assert rows == [("D1", "dock_queue", 1)]
    assert detail == "L2 could bring it from W on time, but would queue at W for 10 min from 08:00:00. Docks there: 1."


def test_a_queue_that_stops_a_full_load_is_named_though_one_piece_could_pass():
    demands = [{"quantity": 10, "due": 720, "priority": 2}, {"code": "D2", "quantity": 10, "due": 800}]
    rows, _ = logged(resources=[{"load_s": 60, "unload_s": 0}], loaders=[{}, {"code": "L2"}], demands=demands)
    assert rows == [("D2", "dock_queue", 10)]


def test_full_docks_are_not_blamed_where_no_loader_is_free():
    demands = [{"due": 720, "priority": 2}, {"code": "D2", "due": 720}]
    rows, (detail,) = logged(resources=SLOW_LOADING, demands=demands)
    assert rows == [("D2", "fleet_busy", 1)]
    assert "It is needed for D1, which it unloads at C at 08:11:40." in detail


@pytest.mark.parametrize(("docks", "lost"), [(1, 2), (2, 1), (3, 0)])
def test_every_dock_counts(docks, lost):
    fleet = [{"code": f"L{n}"} for n in range(3)]
    rows, _ = logged(docks=docks, resources=SLOW_LOADING, loaders=fleet, demands=[{"quantity": 3, "due": 720}])
    assert rows == [("D1", "dock_queue", lost)] * bool(lost)


def test_a_chance_that_the_method_left_unused_is_not_called_a_queue():
    scenario = line_plant()
    terrain = Terrain(scenario)
    (row,) = explain(scenario, terrain, plan_by_paper(scenario, terrain, should_stop=lambda: True))
    assert row.reason == "fleet_busy"
    assert "appears to have room" in row.detail[-1].template


def test_a_full_plan_runs_no_kernel(monkeypatch):
    monkeypatch.delattr(log, "judge")
    assert logged() == ([], [])


def test_prospects_tell_on_time_from_at_all():
    scenario = line_plant(
        resources=[{}, {"code": "ANVIL", "weight_kg": 500}, {"code": "NONE"}],
        stock=[{}, {"resource": "ANVIL"}],
        demands=[
            {"due": 100},
            {"code": "D2", "due": 99},
            {"code": "D3", "resource": "ANVIL"},
            {"code": "D4", "resource": "ANVIL", "location": "W", "due": -5},
            {"code": "D5", "resource": "NONE"},
        ],
    )
    on_time, at_all = prospects(scenario, Terrain(scenario))
    assert on_time.tolist() == [True, False, False, True, False]
    assert at_all.tolist() == [True, True, False, True, False]
