"""A what-if and a remedy, from the first click to the two plans side by side."""

from playwright.sync_api import expect

from tests.browser.steps import follow_menu, open_map, query
from tests.planning.studies.plants import fleet_of, shop


def test_two_changes_of_one_kind_are_tried_and_shown_on_both_maps(page, add_plant):
    open_map(page, add_plant("supposed", shop(loaders=fleet_of(3))))
    follow_menu(page, "What-if", "Try changes")
    page.get_by_label("Suppose").select_option(label="Loader out")
    for loader in ("L1", "L2"):
        page.get_by_role("button", name="Add this change").click()
        page.keyboard.type(loader)
    page.get_by_label("Plan from scratch").check()
    page.get_by_role("spinbutton", name="Search time").fill("0.1")
    page.get_by_role("button", name="Try it").click()

    page.wait_for_selector("#maps.ready")
    expect(page.get_by_text("Loader L2 is out")).to_be_visible()
    expect(page.get_by_role("region", name="Figures").locator("tbody tr")).to_contain_text(["3 of 3", "2 of 3"])
    expect(page.get_by_role("region", name="Becomes late or short")).to_be_visible()
    page.get_by_label("Show the route of").select_option("L3")
    assert query(page)["loader"] == "L3"


def test_an_entry_of_the_error_log_leads_to_a_remedy_and_its_what_if(page, add_plant):
    demands = "code,location,resource,quantity,due / D,A,BOX,1,200"
    open_map(page, add_plant("remedied", shop(stock="location,resource,quantity", demands=demands)))
    page.locator("#list").get_by_role("link", name="Remedies").click()
    page.get_by_label("Time to spend").select_option("15")
    page.get_by_role("button", name="Try remedies").click()
    page.get_by_role("button", name="Try again").wait_for()

    remedy = page.get_by_role("region", name="1 more of BOX at W: meets D.")
    remedy.get_by_role("button", name="Open as a what-if").click()
    expect(page.get_by_role("region", name="Becomes on time")).to_contain_text("D")
