"""What-ifs and studies, from the request to the page."""

from unittest.mock import patch

import pytest
from django.apps import apps

from planning.models import Plan, Run
from planning.services import execute_run
from planning.services.pruning import prune_plans
from plant.services import import_scenario
from tests.members import member
from tests.orders import pins
from tests.planning.studies.plants import fleet_of, shop
from tests.plants import finish, plan_now

pytestmark = pytest.mark.django_db
STEPS = {"iterations": 100, "threads": 1}


@pytest.fixture
def planned(client):
    def plan(dataset):
        plant = import_scenario(dataset, "shop")
        client.force_login(member(plant, "dispatcher"))
        return plan_now(plant)

    return plan


def ask(client, plan, route, status=201, **body):
    answer = client.post(f"/api/v1/plans/{plan.pk}/{route}/", STEPS | body, "application/json")
    assert answer.status_code == status, answer.content
    return answer.json()


def what_if(client, plan, **body):
    return finish(Run.objects.get(pk=ask(client, plan, "what-if", **body)["id"]))


def study(client, plan, **body):
    number = ask(client, plan, "studies", **body)["id"]
    execute_run(number)
    return client.get(f"/api/v1/studies/{number}/").json()


def live_data():
    """Every row of master data, of the history and of the ledger, and what is published."""
    models = [*apps.get_app_config("plant").get_models(), *map(apps.get_model, ("accounts.Change", "planning.Entry"))]
    return [list(model.objects.values()) for model in models], list(Plan.objects.filter(is_published=True))


@pytest.mark.parametrize("begin", [{"from_scratch": True}, {"at": "2027-03-01T08:00"}])
def test_several_changes_are_tried_at_once_and_touch_no_live_data(client, planned, begin):
    plan = planned(shop())
    before = live_data()
    rush = {"kind": "rush_demand", "location": "A", "resource": "BOX", "quantity": 1, "due": "2027-03-01T09:00"}
    docks = {"upsert": {"locations": [{"code": "W", "docks": 5}]}}
    tried = what_if(
        client, plan, events=[rush, {"kind": "loader_out", "loader": "L1"}], changes=docks, fleet=3, **begin
    )
    assert (plan.met, tried.met, tried.demands) == (2, 4, 4)
    assert set(tried.tasks.filter(action="unload").values_list("loader", flat=True)) == {"L1+1", "L1+2"}
    assert client.post(f"/api/v1/plans/{tried.pk}/publish/").status_code == 409
    study(client, plan, question="fleet")
    study(client, plan, question="remedies")
    assert live_data() == before
    assert [row["plan"] for row in client.get("/api/v1/plants/shop/what-ifs/").json()["results"]] == [tried.pk]
    page = client.get(f"/what-ifs/{tried.run_id}/", follow=True).text
    assert f"{plan} beside {tried}" in page
    assert "Loader L1 is out" in page


def test_under_way_a_smaller_fleet_keeps_the_past_of_those_who_leave(client, planned):
    plan = planned(shop(loaders=fleet_of(2)))
    tried = what_if(client, plan, fleet=1, at="2027-03-01T08:01:50")
    assert (tried.met, tried.loaders_used) == (3, 2)
    assert len(tried.run.changes["upsert"]["closures"]) == 1


@pytest.mark.parametrize(
    ("route", "body", "status", "words"),
    [
        ("what-if", {"fleet": 0}, 400, "fleet"),
        ("what-if", {"publish": True}, 400, "no such option"),
        ("what-if", {"from_scratch": True, "at": "2027-03-01T09:00"}, 409, "Leave out the time"),
        ("what-if", {"from_scratch": True, "events": [{"kind": "loader_out", "loader": "L9"}]}, 400, "L9"),
        ("studies", {"question": "remedies", "demand": "DA"}, 409, "has no demand"),
        ("studies", {"question": "fleet", "from_now": True}, 409, "from scratch"),
    ],
)
def test_a_bad_request_is_told_why_and_queues_nothing(client, planned, route, body, status, words):
    assert words in str(ask(client, planned(shop()), route, status, **body))
    assert Run.objects.count() == 1


def test_the_fleet_s_answer_is_a_sentence_and_a_point_opens_as_a_what_if(client, planned):
    plan = planned(shop(loaders=fleet_of(5)))
    curve = study(client, plan, question="fleet")["curve"]
    assert curve["answer"].startswith("2 of the 5 loaders would do: as much is on time, for ")
    assert "With 1, 1 more demand is missed. A fleet of 7 does no better on time." in curve["answer"]
    assert "2 of the 5 loaders would do" in client.get("/plants/shop/fleet/").text
    assert what_if(client, plan, fleet=1, from_scratch=True).met == curve["points"][0]["met"] == 2


def test_a_remedy_s_changes_can_be_tried_and_proposed(client, planned):
    plan = planned(shop(stock="location,resource,quantity", loaders=fleet_of(2)))
    remedy = study(client, plan, question="remedies")["findings"]["remedies"][0]
    assert remedy["sentence"] == "3 more of BOX at W: meets 3 of these 3."
    assert remedy["sentence"] in client.get(f"/plans/{plan.pk}/remedies/?demand=DA").text
    assert what_if(client, plan, changes=remedy["changes"], at="2027-03-01T08:00").met == 3
    proposal = ask(client, plan, "replan", changes=remedy["changes"], at="2027-03-01T08:00")
    assert finish(Run.objects.get(pk=proposal["id"])).met == 3


def test_late_orders_get_remedies_too(client, planned):
    remedies = study(client, planned(pins()), question="remedies")["findings"]["remedies"]
    sentences = [remedy["sentence"] for remedy in remedies]
    assert "1 more of GOLD at W: order O3 is on time." in sentences
    assert sentences[-1] in client.get("/plants/shop/remedies/").text


def test_a_study_is_asked_once_and_a_cancelled_one_writes_no_more(client, planned):
    plan = planned(shop())
    number = ask(client, plan, "studies", question="fleet")["id"]
    assert ask(client, plan, "studies", question="fleet")["id"] == number

    def cancel(progress):
        client.post(f"/api/v1/runs/{number}/cancel/")

    with patch("planning.services.studies.Heartbeat.report", side_effect=cancel):
        execute_run(number)
    found = client.get(f"/api/v1/studies/{number}/").json()
    assert (found["run"]["state"], found["curve"]) == ("cancelled", None)
    assert "was cancelled" in client.get(f"/studies/{number}/").text


def test_a_study_goes_with_its_plan(client, planned):
    plan = planned(shop())
    number = study(client, plan, question="fleet")["id"]
    prune_plans(plan.plant, 1, plan_now(plan.plant).created_at)
    assert client.get(f"/api/v1/studies/{number}/").status_code == 404


@pytest.mark.parametrize("name", ["what-ifs", "fleet", "remedies", "side-by-side"])
def test_a_plant_without_a_plan_says_so(client, name):
    client.force_login(member(import_scenario(shop(), "shop"), "viewer"))
    assert "No plan yet" in client.get(f"/plants/shop/{name}/").text


def test_only_plans_of_one_plant_stand_side_by_side(client, planned):
    plan, other = planned(shop()), plan_now(import_scenario(shop(), "other"))
    assert "Only one plan so far" in client.get("/plants/shop/side-by-side/").text
    for against in (other.pk, "x", "9" * 30):
        assert client.get(f"/plans/{plan.pk}/side-by-side/?against={against}").status_code == 404
