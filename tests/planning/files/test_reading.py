"""A plan's files come back as the plan, and a replan on files continues them."""

import csv
import json
import random
import shutil
from dataclasses import replace

import numpy as np
import pytest

from planning.engine.scenario import Cancellations
from planning.engine.solver import replan
from planning.engine.validation import validate
from planning.files import build_scenario, plan_rows, plan_tables, read_plan, write_plan
from plant.tables import Refused, write_dataset
from tests.engine.random_production import random_production
from tests.engine.replanning.events import with_events
from tests.haulplan.test_cli import plan as command
from tests.orders import pins
from tests.planning.replans import MEND_ONLY, assert_same, replans, ring
from tests.support import planned


def without_words(plan):
    """Files hold sentences as text, and no notes."""
    plan = replace(plan, notes=(), unmet=tuple(replace(row, detail=()) for row in plan.unmet))
    if plan.production:
        outcomes = tuple(replace(one, detail=()) for one in plan.production.outcomes)
        plan = replace(plan, production=replace(plan.production, outcomes=outcomes))
    return plan


def by_step(scenario, plan):
    """Files name work in progress by code, so its order is lost, and any that nothing names."""
    if not (production := plan.production):
        return plan
    own = len(scenario.resources)
    step = np.append(np.arange(own), own + production.in_progress)
    tables = {name: getattr(production, name) for name in ("demands", "arrivals", "supply")}
    tables = {name: replace(table, resource=step[table.resource]) for name, table in tables.items()}
    past = plan.past and replace(plan.past, lots=replace(plan.past.lots, resource=step[plan.past.lots.resource]))
    return replace(plan, production=replace(production, in_progress=None, **tables), past=past)


def comes_back(scenario, plan, folder):
    scenario = replace(scenario, arrival_codes=tuple(f"A{lot}" for lot in range(len(scenario.lots))))
    write_plan(scenario, plan, folder)
    planned_for, read = read_plan(scenario, folder)
    assert_same(planned_for, scenario)
    assert_same(*(by_step(scenario, without_words(one)) for one in (read, plan)), within=0.001)
    for table in {"unmet", "orders"}.intersection(plan_tables(plan)):
        assert [row[3] for row in plan_rows(scenario, read, table)] == [
            row[3] for row in plan_rows(scenario, plan, table)
        ]
    validate(scenario, read)


def rows(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def rewrite(path, change):
    changed = change(rows(path))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, changed[0] if changed else ())
        writer.writeheader()
        writer.writerows(changed)


def test_replans_come_back_from_their_files(tmp_path):
    kinds = set()
    for scenario, plan in (one for seed in range(30) for one in replans(seed)):
        comes_back(scenario, plan, tmp_path)
        kinds.update(row["kind"] for row in rows(tmp_path / "adjustments.csv"))
    assert kinds == {"added", "written_off", "cancelled"}


def test_production_comes_back_from_its_files(tmp_path):
    for seed in range(12):
        scenario = random_production(seed)
        comes_back(scenario, planned(scenario, seconds=0), tmp_path)


def test_replans_with_orders_come_back_from_their_files(tmp_path):
    for seed in range(3):
        rng, scenario = random.Random(seed), random_production(seed)
        plan = planned(scenario, seconds=0)
        span_s = max(plan.production.summary.makespan_s, 100)
        for at_s in (round(span_s / 4), round(span_s / 2)):
            changed = replace(scenario, cancellations=Cancellations.of([(-1, 0, at_s)]))
            changed = with_events(rng, changed, at_s, span_s)
            scenario, plan = changed, replan(changed, plan, scenario, at_s, MEND_ONLY)
            comes_back(scenario, plan, tmp_path)


def test_the_plans_demands_file_has_only_what_is_still_wanted(tmp_path):
    order = {"demands": [], "orders": "code,location,resource,quantity,due / SO,C,PIN,8,5000"}
    order["loaders"] = "code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,40,100"
    before, after = (build_scenario(ring(**order, cancellations=rows)) for rows in ([], "order,time / SO,70"))
    comes_back(after, replan(after, planned(before, seconds=0), before, 70, MEND_ONLY), tmp_path)
    assert [row["quantity"] for row in rows(tmp_path / "demands.csv")] == ["4"]


def test_lots_are_found_when_uncoded_arrivals_are_numbered_anew(tmp_path):
    def scenario(*arrivals):
        return build_scenario(
            ring(
                stock=[],
                demands=[],
                arrivals=" / ".join(["location,resource,quantity,time", *arrivals]),
                orders="code,location,resource,quantity,due / SO,C,PIN,4,5000",
            )
        )

    before, after = scenario("W,PIN,4,100"), scenario("W,PIN,1,100", "W,PIN,9,900", "W,PIN,4,100")
    write_plan(before, planned(before), tmp_path)
    assert read_plan(after, tmp_path)[1].production.supply.lot.tolist() == [2]


@pytest.fixture
def folder(tmp_path):
    scenario = build_scenario(ring())
    write_plan(scenario, planned(scenario), tmp_path / "plan")
    return tmp_path / "plan"


def test_the_contracts_columns_in_any_order_of_rows_are_enough(folder):
    scenario = build_scenario(ring())
    _, whole = read_plan(scenario, folder)
    rewrite(
        folder / "tasks.csv", lambda rows: random.Random(1).sample([dict([*r.items()][:12]) for r in rows], len(rows))
    )
    (folder / "summary.json").write_text('{"tonne_km": 1, "km": 1, "demands": 2, "met": 2}')
    assert_same(read_plan(scenario, shutil.make_archive(folder, "zip", folder))[1].tasks, whole.tasks)
    with pytest.raises(Refused, match=r"tasks\.csv, column time.*does not start when the scenario does"):
        read_plan(build_scenario(ring(settings={"start": "2027-03-01T07:00"})), folder)


def cell(row, **cells):
    return lambda rows: [*rows[:row], rows[row] | cells, *rows[row + 1 :]]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (cell(3, demand="D9"), "row 5, column demand, value 'D9': The scenario has no such demand"),
        (cell(3, quantity="three"), "row 5, column quantity, value 'three'"),
        (cell(3, quantity="3"), "does not unload as much as it loads"),
        (cell(3, quantity="-4"), "A load has a plus sign"),
        (cell(1, depart_s=""), "row 3, column depart_s: This is empty"),
        (cell(4, seconds="1"), "before the loader's previous task"),
        (cell(0, x="7"), "has this place elsewhere"),
        (cell(2, location="C"), "L1 task 3 is not where the loader arrived"),
        (lambda rows: rows[:2] + rows[3:], "A row before this one is missing"),
        (lambda rows: rows[:-1], "leaves the list unfinished"),
        (lambda rows: rows[:7], "column demands, value '2': The other files have 1"),
    ],
)
def test_damage_is_named(folder, change, cause):
    rewrite(folder / "tasks.csv", change)
    with pytest.raises(Refused) as refusal:
        read_plan(build_scenario(ring()), folder)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "no whole plan: it has no summary.json"),
        ('{"demands": 2', "This file is damaged"),
        ('{"demands": "two"}', "must be a number"),
        ('{"format_version": 2}', "A newer Haulplan"),
        ('{"start": "2027-03-02T08:00:00Z"}', "does not start when the scenario does"),
        ('{"makespan_s": 5}', "supply.csv: This file is missing"),
    ],
)
def test_a_foreign_summary_is_refused(folder, text, cause):
    (folder / "summary.json").write_text(text) if text else (folder / "summary.json").unlink()
    with pytest.raises(Refused, match=cause):
        read_plan(build_scenario(ring()), folder)


def test_a_replan_of_a_replan_in_one_folder_keeps_the_past(folder, tmp_path, capsys):
    def continued(at, **tables):
        write_dataset(ring(**tables), tmp_path / "plant")
        return command(tmp_path / "plant", "--out", folder, "--from", folder, "--at", at, "--seconds", 0)

    out = "loader,from / L1,70"
    assert continued("2027-03-01 08:01:20", closures=out) == 0
    first = rows(folder / "tasks.csv")
    assert [row["action"] for row in first if row["frozen"] == "yes"][-2:] == ["halt", "set_down"]
    demands = "code,location,resource,quantity,due / RUSH,C,PIN,1,900 / D2,C,PIN,4,2000 / D1,C,PIN,4,1000"
    assert continued("2027-03-01T09:02:00+01:00", closures=out, demands=demands) == 0
    second = rows(folder / "tasks.csv")
    kept = [row | {"frozen": ""} for row in second if row["frozen"] == "yes"]
    assert kept == [row | {"frozen": ""} for row in first if row["loader"] == "L1" or int(row["task"]) <= 4]
    assert np.sum([float(row["quantity"]) for row in second if row["action"] == "unload"]) == -9
    assert json.loads((folder / "summary.json").read_text())["replanned_at_s"] == 120

    for at, cause in (("2027-03-01 08:01", "cannot begin before"), ("noon", "--at, value 'noon'")):
        assert continued(at, closures=out, demands=demands) == 2
        assert cause in capsys.readouterr().err
    assert rows(folder / "tasks.csv") == second

    write_dataset(ring(), tmp_path / "plant")
    assert command(tmp_path / "plant", "--out", folder, "--seconds", 0) == 0
    assert not (folder / "spots.csv").exists()


def test_a_plan_with_orders_leaves_out_the_orders_that_came_since(tmp_path):
    scenario = build_scenario(pins())
    write_plan(scenario, planned(scenario), tmp_path)
    rush = replace(scenario.orders.take(np.array([0])), code=("RUSH",))
    planned_for, plan = read_plan(replace(scenario, orders=rush.followed_by(scenario.orders)), tmp_path)
    assert planned_for.orders.code == scenario.orders.code
    validate(planned_for, plan)
