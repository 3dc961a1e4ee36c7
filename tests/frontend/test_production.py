import pytest
from django.utils.html import strip_tags
from pytest_django.asserts import assertContains, assertNotContains

from frontend.templatetags.figures import delay, order_reason
from planning.engine.plan import OrderReason
from plant.services import import_scenario
from tests.members import join
from tests.orders import pins, store_pins
from tests.works import store_by_hand

PAGES = ("orders", "operations", "purchases")


@pytest.fixture
def pin_plan(viewer):
    return store_pins(join(import_scenario(pins(), "pins")))


def words(page):
    return " ".join(strip_tags(page.text).split())


def test_the_orders_page_has_its_figures_in_a_fixed_number_of_queries(viewer, pin_plan, django_assert_num_queries):
    viewer.get("/plants/pins/")
    with django_assert_num_queries(16):
        text = words(viewer.get("/plants/pins/orders/"))
    for figure in (
        "On time 33.3% 1 of 3",
        "Late 1 by up to 2 min 40 s",
        "Cannot be done 1",
        "1 Mar 2027, 08:11 11 min from the start",
        "without stock 29.00 of that 20.00 for purchases",
        "No supply 1",
    ):
        assert figure in text


def test_the_map_and_the_plans_tell_of_the_orders(viewer, pin_plan):
    assert "Orders on time 33.3% 1 of 3" in words(viewer.get("/plants/pins/"))
    assertContains(viewer.get("/plants/pins/"), "files/supply.csv")
    assert "33.3%1 of 3 29" in words(viewer.get("/plants/pins/plans/"))


@pytest.mark.parametrize("name", PAGES)
def test_a_page_with_nothing_to_show_says_what_to_do(admin_client, plant, name):
    address = f"/plants/works/{name}/"
    assertContains(admin_client.get(address), "No plan yet")
    store_by_hand(plant)
    page = admin_client.get(address)
    assertContains(page, "This plan has no orders")
    assertContains(page, "Give the plant orders")
    assertNotContains(page, "data-plan")
    import_scenario(pins(), "works")
    assertContains(admin_client.get(address), "The plant has orders now")


def test_the_top_bar_stays_with_a_plan_that_is_not_published(viewer, pin_plan):
    draft = store_pins(pin_plan.plant, publish=False)
    for name in PAGES:
        assertContains(viewer.get(f"/plans/{draft.pk}/"), f'href="/plans/{draft.pk}/{name}/"')
        assertContains(viewer.get(f"/plans/{draft.pk}/{name}/"), "not published")
        assertContains(viewer.get(f"/plans/{pin_plan.pk}/"), f'href="/plants/pins/{name}/"')


@pytest.mark.parametrize("code", ["", "O9", "<b>"])
def test_an_order_that_the_plan_lacks_is_not_found(viewer, pin_plan, code):
    page = viewer.get(f"/plans/{pin_plan.pk}/order/", {"order": code})
    assertContains(page, "This plan has no such order", status_code=404)
    assertNotContains(page, "<b>", status_code=404)


def test_delays_and_reasons_have_their_words():
    assert [delay(seconds) for seconds in (61, 3725, 86_399, 183_600)] == ["1 min 1 s", "1 h 2 min", "1 d", "2 d 3 h"]
    assert len({order_reason(reason.value) for reason in OrderReason}) == len(OrderReason)
