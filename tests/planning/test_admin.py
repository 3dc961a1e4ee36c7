from planning.models import Plan
from planning.services import start_planning
from tests.plants import plan_now

PLANS = "/admin/planning/plan/"


def test_plans_and_runs_are_shown_but_not_edited(admin_client, yard_plant):
    yard_plant.time_zone = "Asia/Tokyo"
    yard_plant.save()
    plan = plan_now(yard_plant)
    assert "4 of 5 demands met" in admin_client.get(f"/admin/planning/run/{plan.run_id}/change/").text
    assert "March 1, 2027, 5 p.m." in admin_client.get(f"{PLANS}{plan.pk}/change/").text
    assert admin_client.post(f"{PLANS}{plan.pk}/change/", {"met": 5}).status_code == 403


def test_a_plan_is_deleted_only_after_another_is_published(admin_client, yard_plant):
    first, second = plan_now(yard_plant), plan_now(yard_plant, publish=False)
    assert "Publish another first" in admin_client.post(f"{PLANS}{first.pk}/delete/", {"post": "yes"}).text
    admin_client.post(PLANS, {"action": "publish", "_selected_action": second.pk})
    admin_client.post(f"{PLANS}{first.pk}/delete/", {"post": "yes"}, follow=True)
    assert Plan.objects.get(is_published=True) == Plan.objects.get() == second


def test_runs_are_cancelled_from_the_list(admin_client, yard_plant):
    over, waiting = plan_now(yard_plant).run, start_planning(yard_plant)
    chosen = {"action": "cancel", "_selected_action": [over.pk, waiting.pk]}
    assert "has ended already" in admin_client.post("/admin/planning/run/", chosen, follow=True).text
    assert [run.state for run in yard_plant.runs.all()] == ["cancelled", "succeeded"]
