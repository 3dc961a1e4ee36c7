from datetime import timedelta

import pytest

from planning.engine.options import Options
from planning.models import Run
from planning.services import publish_plan, replans, start_queue_resolution
from planning.services.ledger.clock import set_clock
from plant.bulk import apply_changes
from plant.services import export_scenario, import_scenario
from plant.tables.merging import Changes
from tests.members import member
from tests.plants import finish, plan_now
from tests.support import START, make_dataset

pytestmark = pytest.mark.django_db

# Each loader is parked at a warehouse, and has one delivery due soon and one that cannot come before second 2000.
TABLES = {
    "locations": """code,kind,x,y
        W,warehouse,0,0 / A,work_centre,100,0 / V,warehouse,0,300 / B,work_centre,100,300""",
    "resources": "code,weight_kg,load_s / BOX,100,10 / PIN,1,1 / ANVIL,400,10",
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,500,1000 / L2,0,300,1,100,1000",
    "stock": "location,resource,quantity / W,BOX,10 / V,PIN,10 / W,ANVIL,1",
    "arrivals": "code,location,resource,quantity,time / LOT,V,BOX,1,2000",
    "demands": """code,location,resource,quantity,due,earliest
        DA,A,BOX,5,300, / DB,B,PIN,5,300, / LA,A,BOX,1,4000,2000 / LB,B,BOX,1,4000,2000""",
}
RUSH = {"kind": "rush_demand", "location": "A", "resource": "ANVIL", "quantity": 1, "due": "2027-03-01T09:00"}


@pytest.fixture
def plan(client):
    plant = import_scenario(make_dataset(**TABLES), "p")
    client.force_login(member(plant, "dispatcher"))
    made = plan_now(plant)
    clock(made, 20)
    return made


def clock(plan, seconds):
    set_clock(plan.plant, START + timedelta(seconds=seconds), 0)


def post(client, path, status=200, **body):
    answer = client.post(f"/api/v1/{path}/", body, "application/json")
    assert answer.status_code == status, answer.content
    return answer.json()


def get(client, path):
    return client.get(f"/api/v1/{path}").json()


def propose(client, plan, *events, **body):
    return finish(Run.objects.get(pk=post(client, f"plans/{plan.pk}/replan", 201, events=events, **body)["id"]))


def publish(client, plan, status=200):
    return post(client, f"plans/{plan.pk}/publish", status)


def test_an_event_reaches_master_data_only_when_its_proposal_is_published(client, plan):
    before = export_scenario(plan.plant)
    proposal = propose(client, plan, RUSH)
    assert (proposal.run.at_s, proposal.is_published, export_scenario(plan.plant)) == (20, False, before)
    [listed] = get(client, "plants/p/proposals/")["results"]
    assert listed["events"][0].endswith("1 of ANVIL to A by 1 Mar, 09:00")

    found = get(client, f"plans/{proposal.pk}/differences/")
    [change] = found["loaders"]
    assert (change["loader"], change["lost"], found["kept_lists"], found["working_loaders"]) == ("L1", [], 1, 2)
    assert [(task["resource"], task["quantity"]) for task in change["gained"]] == [("ANVIL", 1), ("ANVIL", -1)]
    assert found["tonne_km"] == pytest.approx(proposal.tonne_km - plan.tonne_km)

    publish(client, proposal)
    publish(client, proposal)
    assert plan.plant.demands.get(resource__code="ANVIL").priority == 10
    assert get(client, f"plans/{proposal.pk}/")["is_out_of_date"] is False
    assert get(client, "plants/p/proposals/")["count"] == 0
    assert plan.plant.history.filter(table="demands").count() == 1
    post(client, f"proposals/{proposal.run_id}/discard", 409)


def test_unchanged_master_data_is_not_read_again_and_changed_data_is(client, plan, monkeypatch):
    reads, load = [], replans.load_dataset
    monkeypatch.setattr(replans, "load_dataset", lambda plant: reads.append(plant) or load(plant))
    publish(client, first := propose(client, plan, RUSH))
    assert (propose(client, first).demands, reads) == (5, [])
    extra = {"code": "ERP", "location": "B", "resource": "PIN", "quantity": 1, "due": "2027-03-01T10:00"}
    apply_changes("p", Changes(settings={"start": "2027-03-02T08:00"}, upsert={"demands": [extra]}))
    second = propose(client, first)
    assert (second.demands, second.start) == (6, plan.start)


def test_every_kind_of_event_gives_a_plan_that_can_be_published(client, plan):
    events = [
        {"kind": "stock_correction", "location": "V", "resource": "PIN", "quantity": -2},
        {"kind": "dock_closed", "location": "B", "until": "2027-03-01T08:20"},
        {"kind": "loader_out", "loader": "L1", "note": "flat tyre"},
        {"kind": "reopening", "loader": "L1"},
        {"kind": "late_arrival", "arrival": "LOT", "time": "2027-03-01T08:40"},
        {"kind": "pin", "demand": "LB", "loader": "L1", "source": "W"},
        {"kind": "unpin", "demand": "LB"},
        {"kind": "cancellation", "demand": "LA"},
    ]
    for number, event in enumerate(events):
        clock(plan, 20 + 10 * number)
        publish(client, plan := propose(client, plan, event))
    data = export_scenario(plan.plant)
    out = next(row for row in data.rows("closures") if row["loader"])
    assert (out["from"] - START, out["until"] - START) == (timedelta(seconds=40), timedelta(seconds=50))
    assert (data.count("corrections"), set(data.columns("demands")["pinned_loader"])) == (1, {None})
    assert not plan.tasks.filter(demand="LA").exists()


def test_differences_name_what_becomes_late_and_on_time_but_no_cancelled_demand(client, plan):
    closed = propose(client, plan, {"kind": "dock_closed", "location": "B", "until": "2027-03-01T08:20"})
    assert [row["demand"] for row in get(client, f"plans/{closed.pk}/differences/")["become_late"]] == ["DB"]
    back = get(client, f"plans/{plan.pk}/differences/?against={closed.pk}")
    assert ([row["demand"] for row in back["become_on_time"]], back["become_late"]) == (["DB"], [])
    publish(client, hopeless := propose(client, plan, RUSH | {"code": "N", "quantity": 9, "due": "2027-03-01T08:01"}))
    cancelled = propose(client, hopeless, {"kind": "cancellation", "demand": "N"})
    assert get(client, f"plans/{cancelled.pk}/differences/")["become_on_time"] == []
    elsewhere = plan_now(import_scenario(make_dataset(**TABLES), "other"))
    assert client.get(f"/api/v1/plans/{plan.pk}/differences/?against={elsewhere.pk}").status_code == 400


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ({"events": [RUSH | {"resource": "ANVL"}]}, 400, "Did you mean 'ANVIL'"),
        ({"events": [RUSH | {"code": "DA"}]}, 400, "is taken"),
        ({"events": [{"kind": "loader_out", "road": "R"}]}, 400, "needs loader"),
        ({"events": [{"kind": "reopening", "loader": "L1"}]}, 400, "is not closed"),
        ({"events": [{"kind": "pin", "demand": "D9", "loader": "L1"}]}, 400, "no code 'D9'"),
        ({"at": "2027-03-01T07:00"}, 409, "cannot begin before"),
        ({"what_if": True, "publish": True}, 409, "cannot be published"),
        ({"what_if": True, "changes": {"settings": {"start": "2027-03-02T08:00"}}}, 409, "keeps the start"),
        ({"changes": {"upsert": {"loaders": [{"code": "L1", "tare_kg": 1}]}}}, 403, "role of admin"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(client, plan, body, status, words):
    assert words in str(post(client, f"plans/{plan.pk}/replan", status, **body))
    assert Run.objects.count() == 1


def test_a_what_if_touches_nothing_and_is_never_published(client, plan):
    before = export_scenario(plan.plant)
    tried = propose(client, plan, what_if=True, changes={"upsert": {"loaders": [{"code": "L2", "capacity_kg": 900}]}})
    assert "what-if" in publish(client, tried, 409)["detail"]
    post(client, f"plans/{tried.pk}/resolve-queues", 409)
    post(client, f"plans/{tried.pk}/replan", 409)
    assert (export_scenario(plan.plant), get(client, "plants/p/proposals/")["count"]) == (before, 0)
    assert client.get("/plants/p/").context["plan"] == plan


def test_a_proposal_that_another_plan_has_overtaken_is_redone_on_top_of_it(client, plan):
    first, second = (propose(client, plan, event) for event in (RUSH, {"kind": "cancellation", "demand": "LA"}))
    publish(client, first)
    assert "Another plan" in publish(client, second, 409)["detail"]
    assert not plan.plant.cancellations.exists()
    redone = finish(Run.objects.get(pk=post(client, f"proposals/{second.run_id}/redo", 201)["id"]))
    assert "discarded" in publish(client, second, 409)["detail"]
    post(client, f"proposals/{second.run_id}/redo", 409)
    publish(client, redone)
    assert (redone.parent, plan.plant.cancellations.count(), plan.plant.demands.count()) == (first, 1, 5)


def test_time_overtakes_a_proposal_only_at_the_tasks_that_it_moves(client, plan):
    rush, same = propose(client, plan, RUSH | {"due": "2027-03-01T08:10"}), propose(client, plan)
    clock(plan, 1500)
    assert "time has passed" in publish(client, rush, 409)["detail"]
    assert "loader L1" in client.get(f"/proposals/{rush.run_id}/").text
    publish(client, same)


def test_a_report_overtakes_the_proposal_that_takes_that_task_away(client, plan):
    proposal = propose(client, plan, {"kind": "cancellation", "demand": "LB"})
    assert get(client, f"proposals/{proposal.run_id}/")["stale"] == ""
    task = plan.tasks.get(demand="LB", action="load")
    post(client, "plants/p/ledger", 201, kind="done", plan=plan.pk, loader=task.loader, task=task.number)
    assert f"Loader {task.loader} has since reported" in publish(client, proposal, 409)["detail"]


def test_changes_that_no_longer_fit_leave_all_as_it_was(client, plan):
    proposal = propose(client, plan, {"kind": "cancellation", "demand": "LA"})
    apply_changes("p", Changes(delete={"demands": [{"code": "LA"}]}))
    assert "no longer fit" in publish(client, proposal, 409)["detail"]
    assert plan.plant.plans.get(is_published=True) == plan


def test_a_pin_that_breaks_a_rule_says_which(client, plan):
    publish(client, plan := propose(client, plan, RUSH | {"code": "N"}))
    pinned = propose(client, plan, {"kind": "pin", "demand": "N", "loader": "L2"})
    [problem] = get(client, f"proposals/{pinned.run_id}/")["pin_problems"]
    assert "weighs 400 kg, and L2 lifts 100 kg" in problem
    assert "L2 lifts 100 kg" in client.get(f"/proposals/{pinned.run_id}/").text


def test_queue_resolution_keeps_the_past_of_a_plan_that_is_under_way(client, plan):
    clock(plan, 500)
    apply_changes("p", Changes(upsert={"resources": [{"code": "ANVIL", "weight_kg": 300}]}))
    resolved = finish(start_queue_resolution(plan, Options(seconds=0)))
    assert (resolved.run.at_s, resolved.is_published) == (500, True)
    past = [list(one.tasks.filter(seconds__lt=500).values_list("loader", "seconds")) for one in (plan, resolved)]
    assert past[0] == past[1] != []
    assert publish_plan(plan).is_published
