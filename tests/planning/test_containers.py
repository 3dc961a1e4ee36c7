"""Containers and slots, from a plant's files to what people are shown."""

import csv
import io
import json

import pytest
from python_calamine import CalamineWorkbook

from haulplan.cli import main
from planning.api.reading.reader import read_plan
from planning.files import build_scenario
from planning.files.delivery_rows import TASKS, task_rows
from planning.files.plan_workbook import write_plan_workbook
from planning.services import execute_run, load_plan, start_comparison, start_replan
from planning.studies.fleets import Fleets, carriers
from plant.services import export_scenario, import_scenario
from plant.tables import write_dataset
from tests.pallets import PALLETS, forks, pallets
from tests.planning.api.test_what_ifs import what_if
from tests.planning.ledger.conftest import Day, moment
from tests.plants import plan_now
from tests.support import planned

MIXED = PALLETS["demands"] + " / D2,C,S,4,3600"


def listed(day, name, **query):
    return day.client.get(f"/api/v1/plans/{day.plan.pk}/{name}/", query).json()["results"]


def loads(plan):
    reader, lines = read_plan(plan), plan.tasks.filter(action="load")
    return sorted((reader.task(line.loader, line.number)["containers"], line.quantity) for line in lines)


def send(client, **parts):
    return client.post("/api/v1/plants/p/bulk/", parts, "application/json")


def test_fifty_pieces_are_three_trips_for_forks_that_take_one_pallet(tmp_path):
    write_dataset(pallets(), tmp_path / "plant.xlsx")
    assert not main(["plan", str(tmp_path / "plant.xlsx"), "--out", str(tmp_path / "plan"), "--iterations", "50"])
    summary = json.loads((tmp_path / "plan/summary.json").read_text())
    # The loader drives 500 m, and the pieces and three pallets ride 100 m.
    assert (summary["met"], summary["tonne_km"]) == (1, pytest.approx(2 * 0.5 + (0.5 + 0.075) * 0.1))
    with (tmp_path / "plan/tasks.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["containers"] for row in rows if row["action"] == "load"] == ["1"] * 3
    assert float(rows[-1]["seconds"]) == 500 + 6 * 30


def test_the_api_tells_the_containers_of_a_line_and_the_load_after_it(db):
    day = Day(pallets(loaders=forks(3), demands=MIXED))
    tasks = listed(day, "tasks")
    lines = {(task["action"], task["resource"]): task for task in tasks}
    packing = ("containers", "container", "container_name")
    assert [lines["unload", "R"][name] for name in packing] == [3, "PAL", "Euro pallet"]
    assert [lines["load", "S"][name] for name in packing] == [None, "", ""]
    aboard = [(task["load_kg"], task["load_m3"], task["load_slots"]) for task in tasks if task["action"] == "arrive"]
    assert aboard == [(0, 0, 0), (500 + 75 + 4, 0, 3)]
    (visit,) = listed(day, "visits", location="C")
    assert {line["resource"]: line["containers"] for line in visit["lines"]} == {"R": 3, "S": None}
    assert [loader["slots"] for loader in listed(day, "loaders")] == [3]
    resources = [(one["container"], one["container_name"], one["per_container"]) for one in listed(day, "resources")]
    assert resources == [("PAL", "Euro pallet", 20), ("", "", None)]


def test_the_api_has_the_details_of_tasks_csv_also_where_none_are_stored(db):
    two = forks(1) + " / L2,0,0,1,2000,2000,,1"
    day = Day(pallets(loaders=two, demands="code,location,resource,quantity,due / D1,C,R,40,200"))
    scenario, result = load_plan(day.plan)
    rows = [dict(zip(TASKS, row, strict=True)) for row in task_rows(scenario, result)]
    day.plan.tasks.update(enter_s=None, begin_s=None, done_s=None, leg_m=None)
    tasks = listed(day, "tasks")
    assert {task["loader"] for task in tasks} == {"L1", "L2"}
    for name in ("enter_s", "begin_s", "leg_m", "load_kg", "load_m3", "load_slots", "containers"):
        assert [task[name] for task in tasks] == [None if row[name] is None else float(row[name]) for row in rows]


def test_a_driver_is_told_the_pallets_of_what_is_really_aboard(db):
    day = Day(pallets(loaders=forks(3)))

    def next_task():
        task = day.get("next-tasks", loader="L1")["tasks"][0]
        return task["action"], task["quantity"], task["containers"], task["container_name"], task["weight_kg"]

    assert next_task() == ("load", 50, 3, "Euro pallet", 575)
    day.at(90)
    day.report("short", day.lines()[0], quantity=21)
    assert next_task() == ("unload", 21, 2, "Euro pallet", 260)
    day.report("done", day.lines()[1])
    assert day.get("live")["figures"]["delivered_kg"] == 260


def test_two_short_pallets_stay_two(db):
    locations = PALLETS["locations"] + " / V,warehouse,50,0"
    stock, demands = (
        "location,resource,quantity / W,R,20 / V,R,20",
        "code,location,resource,quantity,due / D1,C,R,40,3600",
    )
    day = Day(pallets(loaders=forks(3), locations=locations, stock=stock, demands=demands))
    day.at(200)
    for line in day.lines()[:2]:
        day.report("short", line, quantity=5)
    (task,) = day.get("next-tasks", loader="L1")["tasks"]
    assert (task["quantity"], task["containers"], task["weight_kg"]) == (10, 2, 150)


def test_a_replan_keeps_to_the_slots(db):
    day = Day(pallets())
    day.work(day.lines()[:1])
    demand = {"code": "D3", "location": "C", "resource": "R", "quantity": 21, "due": moment(3600).isoformat()}
    day.publish(start_replan(day.plan, {"upsert": {"demands": [demand]}}))
    assert loads(day.plan) == [(1, 1), (1, 10), (1, 20), (1, 20), (1, 20)]


def test_a_plant_gets_its_containers_in_bulk_and_they_stay_while_in_use(admin_client):
    plant = import_scenario(pallets(containers=[], resources="code,weight_kg / R,10 / S,1", loaders=forks("")), "p")
    assert loads(plan_now(plant)) == [(None, 50)]
    rows = {
        "containers": [{"code": "BIN"}],
        "resources": [{"code": "R", "container": "BIN", "per_container": 25}],
        "loaders": [{"code": "L1", "slots": 1}],
    }
    assert send(admin_client, upsert=rows).status_code == 200
    assert loads(plan_now(plant)) == [(1, 25), (1, 25)]
    stored = export_scenario(plant)
    assert send(admin_client, delete={"containers": [{"code": "BIN"}]}).status_code == 400
    assert send(admin_client, upsert={"resources": [{"code": "R", "sealed": True}]}).status_code == 400
    assert admin_client.delete(f"/api/v1/plants/p/containers/{plant.containers.get().pk}/").status_code == 409
    assert export_scenario(plant) == stored


def test_one_edited_demand_is_checked_with_its_container(admin_client):
    plant = import_scenario(pallets(stock="location,resource,quantity / W,R,1e9"), "p")
    address = f"/api/v1/plants/p/demands/{plant.demands.get().pk}/"
    assert admin_client.patch(address, {"quantity": 60}, "application/json").status_code == 200
    assert "5,000,000 full loads" in admin_client.patch(address, {"quantity": 1e8}, "application/json").text


def test_the_workbook_names_containers_only_where_there_are_some():
    def loadings(dataset):
        scenario, file = build_scenario(dataset), io.BytesIO()
        write_plan_workbook(scenario, planned(scenario), file, dataset.settings)
        header, *body = (
            CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue())).get_sheet_by_name("tasks").to_python()
        )
        return [dict(zip(header, row, strict=True)) for row in body if "load" in row]

    packed = loadings(pallets(loaders=forks(3), demands=MIXED))
    assert {(row["containers"], row["container"]) for row in packed} == {(3, "Euro pallet"), ("", "")}
    (loose,) = loadings(pallets(resources="code,weight_kg / R,10 / S,1"))
    assert not {"containers", "container", "load_slots"} & set(loose)


def test_the_only_loader_with_slots_for_a_pallet_never_leaves_the_fleet():
    both = "code,location,resource,quantity,due / D1,C,R,20,3600 / D2,C,S,4,3600 / D3,C,S,4,120"
    dataset = pallets(loaders=forks(1) + " / CART,0,0,1,2000,10,,0.5", demands=both)
    scenario = build_scenario(dataset)
    assert carriers(scenario, scenario.demands.resource, scenario.demands.quantity).tolist()[:2] == [[1, 0], [1, 1]]
    assert Fleets(dataset, scenario, planned(scenario)).changes(1) == {"delete": {"loaders": [{"code": "CART"}]}}


def test_the_papers_method_refuses_containers_in_plain_words(db):
    day = Day(pallets())
    cause = "R is carried in containers"
    execute_run(start_comparison(day.plan).run.pk)
    page = day.client.get(f"/plans/{day.plan.pk}/").text
    assert [text in page for text in (cause, "The comparison failed", "Try again")] == [True, False, False]
    asked = day.client.post("/api/v1/runs/", {"plant": day.plan.plant.code, "method": "paper"}, "application/json")
    execute_run(asked.json()["id"])
    page = day.client.get(f"/runs/{asked.json()['id']}/").text
    assert [text in page for text in (cause, "No plan was made", "This run failed")] == [True, True, False]


def test_a_what_if_tries_longer_forks(db):
    day = Day(pallets())
    longer = {"upsert": {"loaders": [{"code": "L1", "slots": 3}]}}
    assert loads(what_if(day.client, day.plan, changes=longer, from_scratch=True)) == [(3, 50)]
