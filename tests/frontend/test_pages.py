import re

import pytest
from django.template.loader import render_to_string
from django.test import Client
from django.urls import reverse
from django.utils.html import strip_tags
from pytest_django.asserts import assertContains, assertNotContains, assertRedirects

from frontend.templatetags.figures import duration, figure, percent_of
from frontend.urls import urlpatterns
from planning.models import Run
from planning.services import cancel_run, start_comparison, start_planning
from planning.services.comparisons import Saving
from planning.services.runs import fail_run
from plant.services import import_scenario
from tests.orders import pins, store_pins
from tests.plants import compare
from tests.works import store_by_hand, works

NO_PAGES = {"login", "logout", "revoke-token", "translations", "template", "plant-template", "import-mistakes", None}
INLINE_OR_OUTSIDE = (
    r'<style|<script(?![^>]* (?:src=|type="application/json"))| style=| on[a-z]+=|(?<!placeholder="https:)//'
)


@pytest.fixture
def addresses(db):
    """Every page behind the sign-in, so that a new one is tested without being listed."""
    plan = store_pins(import_scenario(pins(), "pins"))

    def address(route):
        known = {"code": plan.plant.code, "pk": plan.run_id if route.name == "run" else plan.pk}
        return reverse(route.name, kwargs={name: known[name] for name in route.pattern.converters})

    return [address(route) for route in urlpatterns if route.name not in NO_PAGES]


def fail(run):
    fail_run(run, Run.objects.filter(pk=run.pk), "Out of <memory>.")
    return run


def test_pages_have_a_strict_policy_and_nothing_inline(admin_client, addresses):
    for answer in [Client().get("/sign-in/"), *(admin_client.get(address, follow=True) for address in addresses)]:
        assert answer["Content-Security-Policy"].startswith("default-src 'self';")
        assert not re.findall(INLINE_OR_OUTSIDE, answer.text)


def test_home_leads_to_the_plant_that_was_open_last(admin_client):
    assertContains(admin_client.get("/"), "No plant yet")
    for code in ("east", "west"):
        import_scenario(works(), code)
    assertRedirects(admin_client.get("/"), "/plants/east/")
    admin_client.get("/plants/west/runs/")
    assertRedirects(admin_client.get("/"), "/plants/west/")


def test_a_plant_shows_its_published_plan_with_figures_on_its_own_clock(viewer, plant):
    assertContains(viewer.get("/plants/works/"), "No plan yet")
    published, draft = store_by_hand(plant), store_by_hand(plant, publish=False)
    page = viewer.get("/plants/works/")
    assert page.context["plan"] == published
    for text in ("1 Mar 2027, 17:00", "50%", "2 of 4", "50 s"):
        assertContains(page, text)
    assertContains(viewer.get(f"/plans/{draft.pk}/"), "Not published")


def test_the_map_tells_of_an_active_or_failed_run_until_a_later_one_succeeds(viewer, plan):
    run = start_planning(plan.plant)
    assertContains(viewer.get("/plants/works/"), f"{run} is making a new plan")
    fail(run)
    cancel_run(start_planning(plan.plant))
    assertContains(viewer.get("/plants/works/"), f"{run}, the latest, failed")
    assertContains(viewer.get(f"/runs/{run.pk}/"), "Out of &lt;memory&gt;.")
    store_by_hand(plan.plant)
    assertNotContains(viewer.get("/plants/works/"), "failed")


def test_a_comparison_shows_its_state_beside_the_figures_and_is_not_taken_for_planning(admin_client, plan):
    run = start_comparison(plan).run
    page = admin_client.get("/plants/works/")
    assertContains(page, "Planning the same data")
    assertNotContains(page, "is making a new plan")
    assertNotContains(admin_client.get(f"/runs/{run.pk}/"), "Stop and keep the best")
    fail(run)
    page = admin_client.get("/plants/works/")
    assertContains(page, "The comparison failed.")
    assertContains(page, "Try again")
    assertNotContains(page, "made no plan")
    compare(plan)
    assertContains(admin_client.get("/plants/works/"), "transport work")


@pytest.mark.parametrize(
    ("paper", "saved", "more_met", "words", "green"),
    [
        (2530, 1265, 0, "50.0% less transport work 1,265 of its 2,530 tonne-km saved As many demands on time", True),
        (80, 20, 1, "25.0% less transport work 20.0 of its 80.0 tonne-km saved 1 more demand on time", True),
        (80, 20, -3, "25.0% less transport work 20.0 of its 80.0 tonne-km saved But 3 demands fewer on time", False),
        (40, -2, 1200, "5.0% more transport work 2.00 tonne-km above its 40.0 1,200 more demands on time", False),
        (0, -2, 3, "More transport work 2.00 tonne-km above its 0.00 3 more demands on time", False),
        (5, 1e-9, 0, "The same transport work 0.00 of its 5.00 tonne-km saved As many demands on time", False),
    ],
)
def test_a_saving_is_worded_honestly(paper, saved, more_met, words, green):
    saving = Saving(paper, 0, saved, 100 * saved / paper if paper else None, more_met)
    part = render_to_string("frontend/parts/saving.html", {"saving": saving, "plan": {"pk": 1}, "run": {"pk": 2}})
    assert words in " ".join(strip_tags(part).split())
    assert ('class="better"' in part) == green


def test_a_user_is_offered_only_what_they_may_do(viewer, admin_client, plan):
    draft, run = store_by_hand(plan.plant, publish=False), start_planning(plan.plant)
    offers = {
        f"/plans/{draft.pk}/": ["Plan now", "Resolve queues", "Show the saving", "/publish/", "/admin/", "/new-plant/"],
        f"/runs/{run.pk}/": ["Cancel the run", "Stop and keep the best"],
        "/plants/works/data/": ["/import/"],
    }
    for address, texts in offers.items():
        for text in texts:
            assertContains(admin_client.get(address), text)
            assertNotContains(viewer.get(address), text)


def test_lists_are_paged_and_their_query_counts_fixed(viewer, plan, django_assert_num_queries):
    for _ in range(26):
        store_by_hand(plan.plant)
    viewer.get("/plants/works/")
    for name in ("plans", "runs"):
        with django_assert_num_queries(14):
            assertContains(viewer.get(f"/plants/works/{name}/"), "1–25 of 27")
        assertContains(viewer.get(f"/plants/works/{name}/?page=99"), "26–27 of 27")


def test_error_pages_say_what_happened(viewer):
    for address in ("/nowhere/", "/plants/none/", "/plans/1/", f"/runs/{10**30}/"):
        assertContains(viewer.get(address), "Page not found", status_code=404)
    assertContains(Client(enforce_csrf_checks=True).post("/sign-in/"), "This form has expired", status_code=403)
    assert "Something went wrong" in render_to_string("500.html")  # Django renders it with no request


def test_figures_read_well_at_their_edges():
    assert [percent_of(*pair) for pair in ((3999, 4000), (29, 100), (5, 5), (0, 0))] == ["99.9%", "29%", "100%", "–"]
    assert [figure(value) for value in (0.126, 12.34, 12345.6)] == ["0.13", "12.3", "12,346"]
    assert [duration(seconds) for seconds in (0, 59.6, 61, 3600, 3725)] == [
        *("0 s", "1 min", "1 min 1 s", "1 h", "1 h 2 min")
    ]
