from playwright.sync_api import expect

from tests.browser.steps import PATIENCE_MS, open_map
from tests.support import make_dataset

ADD_DRIVER = """
from accounts.models import Membership, User
from plant.models import Plant
user = User.objects.create_user("stranded", password="on the forklift")
Membership.objects.create(user=user, plant=Plant.objects.get(code="breakdown"), role="driver", loader="L1")
"""


def pair():
    """L1 is at the warehouse and gets the work. L2 is parked farther off."""
    return make_dataset(
        locations="code,kind,x,y / W,warehouse,0,0 / A,work_centre,100,0",
        resources="code,name,weight_kg,load_s / BOX,Crate of bolts,100,10",
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,5,1,500,1000 / L2,0,200,1,500,1000",
        stock="location,resource,quantity / W,BOX,10",
        demands="code,location,resource,quantity,due / D,A,BOX,3,3000",
    )


def test_a_breakdown_goes_from_the_drivers_report_to_the_published_replan(page, browser, server, api, add_plant):
    open_map(page, add_plant("breakdown", pair()))
    server.manage("shell", "--command", ADD_DRIVER)
    with browser.new_context(base_url=server.url, viewport={"width": 390, "height": 800}) as context:
        context.set_default_timeout(PATIENCE_MS)
        phone = context.new_page()
        phone.goto("/plants/breakdown/my-tasks/")
        phone.get_by_label("Username").fill("stranded")
        phone.get_by_label("Password").fill("on the forklift")
        phone.get_by_role("button", name="Sign in").click()
        with phone.expect_response("**/ledger/batch/"):
            phone.get_by_role("button", name="Broken down").click()

    page.get_by_role("link", name="Decide on proposal").click()  # it appears on the page that was open already
    expect(page.locator(".happened")).to_contain_text("Loader L1 is out")
    changed = page.get_by_role("region", name="Loaders whose lists change")
    gets, loses = (changed.get_by_role("row", name=code).get_by_role("cell") for code in ("L2", "L1"))
    expect(gets.first).to_contain_text("Load 3 × BOX at W")
    expect(loses.last).to_contain_text("Unload 3 × BOX at A")
    assert api.get("plants/breakdown/closures/")["count"] == 0

    page.get_by_role("button", name="Publish").click()
    expect(page.get_by_text("the drivers have their new lists")).to_be_visible()
    [plan] = api.get("plans/?plant=breakdown&is_published=true")["results"]
    assert (plan["kind"], plan["met"], plan["is_out_of_date"]) == ("replan", 1, False)
    assert [row["loader"] for row in api.get("plants/breakdown/closures/")["results"]] == ["L1"]


def test_an_event_starts_on_the_map_is_corrected_and_discarded(page, api, add_plant):
    open_map(page, add_plant("rushed", pair()) + "?location=A")
    page.get_by_role("link", name="Rush demand").click()
    expect(page.get_by_label("Resource")).to_be_focused()
    page.keyboard.type("bolt")
    expect(page.locator("#rush_demand-resource-codes option")).to_have_attribute("value", "BOX")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("has no such code")
    assert "400" in page.errors.pop()

    page.get_by_label("Resource").fill("BOX")
    page.keyboard.press("Enter")
    expect(page.get_by_role("region", name="Loaders whose lists change")).to_contain_text("Load 1 × BOX at W")
    page.get_by_role("button", name="Discard").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Discarded")
    assert api.get("plants/rushed/demands/")["count"] == 1
