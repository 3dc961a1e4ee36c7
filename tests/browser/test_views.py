"""The timeline, a layer, the live map and the shift figures, on a plan with one trip."""

from datetime import datetime, timedelta

from playwright.sync_api import expect

from tests.browser.steps import follow_menu, open_map, query
from tests.works import one_trip


def test_a_shift_is_followed_from_its_timeline_to_its_figures(page, api, add_plant):
    open_map(page, f"{add_plant('shift', one_trip())}timeline/?t=30")
    page.get_by_role("application", name="Loaders over time").focus()
    for key in ("ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#now")).to_have_text("17:04:40")
    expect(page.locator("#lane-note")).to_contain_text("L1 · Unloading · 17:04:40–17:05:30")
    expect(page.locator("#details h2")).to_have_text("L1 Forklift")
    page.keyboard.press("+")
    page.wait_for_url("**until=*")
    page.get_by_role("button", name="Traffic").click()
    expect(page.locator("#layer-card summary")).to_contain_text("17:01 – ")
    page.locator("#layer-card").get_by_role("link").last.click()
    expect(page.locator("#details")).to_contain_text("Passes1")
    assert query(page).keys() == {"t", "from", "until", "layer", "road"}

    plan, road = api.get("plans/?plant=shift")["results"][0], query(page)["road"]

    def at(seconds):
        return (datetime.fromisoformat(plan["start"]) + timedelta(seconds=seconds)).isoformat()

    def set_clock(seconds):
        token = next(cookie["value"] for cookie in page.context.cookies() if cookie["name"] == "csrftoken")
        clock = {"time": at(seconds), "speed": 0}
        assert page.request.put("/api/v1/plants/shift/clock/", data=clock, headers={"X-CSRFToken": token}).ok

    def report_done(task, seconds):
        api.post("plants/shift/ledger/", kind="done", plan=plan["id"], loader="L1", task=task, time=at(seconds))

    set_clock(200)
    page.get_by_role("link", name="Live", exact=True).click()
    expect(page.locator("#list")).to_contain_text("No reports yet")
    report_done(4, 195)
    api.post("plants/shift/closures/", code="WORKS", road=road, **{"from": at(100)})
    expect(page.locator("#list")).to_contain_text(f"Closed 1{road}Road")
    page.get_by_role("link", name="L1 Forklift 2 min behind").click()
    expect(page.locator("tr.load")).to_contain_text("Done 17:03:15 · 2 min 5 s late")
    page.get_by_role("slider").fill("10")
    page.get_by_role("button", name="Back to now").click()
    expect(page.locator("#now")).to_have_text("17:03:20")

    set_clock(470)
    report_done(7, 465)
    follow_menu(page, "Shift", "Figures")
    expect(page.locator("#shift")).to_contain_text("On time33.3%1 of 3")
    expect(page.locator("#shift")).to_contain_text("On time0%0 of 1; planned 100%")
    expect(page.get_by_role("row", name="L1")).to_contain_text("2 min 5 s late")
    page.get_by_label("Until").fill(page.get_by_label("From").input_value().replace("17:00", "17:01"))
    page.get_by_role("button", name="Show").click()
    expect(page.locator("#shift")).to_contain_text("Nothing that is planned for this time has been reported")

    page.get_by_role("link", name="Live", exact=True).click()
    newer = api.follow(api.post("runs/", plant="shift", iterations=10, publish=True))["plan"]
    expect(page.locator(".plan-title")).to_contain_text(f"Plan {newer},")
