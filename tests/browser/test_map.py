"""Reading a plan on the map page."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import loader_at, open_map, query, search, sign_in
from tests.works import one_trip

MARKUP = "<img src=x onerror=alert(1)>&amp;\"'"


@pytest.fixture(scope="module")
def works_map(add_plant):
    return add_plant("mapped", one_trip())


def test_a_loader_drives_along_the_roads_and_a_click_opens_its_tasks(page, works_map):
    open_map(page, works_map)
    (west, south), (east, corner_y), (end_x, north) = (loader_at(page, seconds) for seconds in (70, 170, 270))
    assert east - west > 200
    assert (corner_y, end_x, south - north) == pytest.approx((south, east, east - west), abs=6)

    page.mouse.click(*loader_at(page, 120))
    expect(page.locator("#details h2")).to_have_text("L1 Forklift")
    expect(page.locator(".state-now")).to_have_text("Driving loaded")
    expect(page.locator("tr[aria-current]")).to_contain_text("17:04:30Arrive")

    page.mouse.click(east, (south + north) / 2)
    expect(page.locator("#details h2")).to_have_text("B Bending")
    page.mouse.click(west + (east - west) * 0.22, south - (east - west) * 0.22)
    expect(page.locator("#details h2")).to_have_text("HALL Store hall")


def test_the_plan_plays_to_its_end_and_the_address_keeps_time_and_selection(page, works_map):
    open_map(page, f"{works_map}?loader=L1&t=30")
    expect(page.locator("#now")).to_have_text("17:00:30")
    expect(page.locator(".state-now")).to_have_text("Loading")
    page.get_by_label("Speed").select_option("300×")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#now")).to_have_text("17:05:40")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    page.wait_for_url("**t=340")

    page.get_by_role("button", name="17:04:40").click()
    page.wait_for_url("**t=280")
    page.get_by_role("link", name="W", exact=True).click()
    expect(page.locator("#details tbody tr").first).to_contain_text("L1+5 pcs DA17:00:00–17:01:10")
    assert query(page) == {"location": "W", "t": "280"}
    page.go_back()
    page.reload()
    expect(page.locator(".state-now")).to_have_text("Unloading")


def test_search_opens_every_kind_of_thing_by_keyboard(page, works_map):
    open_map(page, works_map)
    wanted = {"l1": "Loader", "bend": "Work centre", "HALL": "Facility", "007": "Resource", "DA": "Demand"}
    for text, kind in wanted.items():
        page.keyboard.press("/")
        page.keyboard.type(text)
        page.keyboard.press("Enter")
        expect(page.locator(".eyebrow")).to_have_text(kind)
        expect(page.locator("#details h2")).to_be_focused()
    expect(page.locator(".story li")).to_contain_text(["L1 loads 5 pcs at W", "L1 unloads 5 pcs at A", "Due"])

    page.keyboard.press("/")
    page.keyboard.type("store")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(2)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("#details h2")).to_have_text("HALL Store hall")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Error log")).to_be_focused()
    search(page, "nothing like it")
    expect(page.get_by_text("No code or name matches.")).to_be_visible()


def test_the_error_logs_filter_also_filters_the_marks_on_the_map(page, works_map):
    def site_picture():
        return page.locator("#map canvas").first.evaluate("canvas => canvas.toDataURL()")

    open_map(page, works_map)
    expect(page.locator(".entry strong")).to_have_text(["NONE", "HEAVY"])
    both = site_picture()
    page.get_by_role("button", name="Fits no loader").click()
    expect(page.locator(".entry strong")).to_have_text(["HEAVY"])
    assert (query(page), site_picture() != both) == ({"reason": "fits_no_loader"}, True)


def test_long_lists_come_in_pages_and_the_task_list_keeps_up_with_the_clock(page, add_plant):
    dataset = one_trip(
        loaders="code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,100,1000",  # one box a trip
        stock="location,resource,quantity / W,007,60",
        demands=[{"code": f"D{n}", "location": "A", "resource": "007", "quantity": 1, "due": 9e4} for n in range(60)],
    )
    open_map(page, add_plant("long", dataset) + "?tab=demands")
    page.get_by_role("button", name="Next").click()
    expect(page.locator("#list .pager")).to_contain_text("51–60 of 60")
    expect(page.locator(".entry")).to_have_count(10)

    search(page, "L1")
    expect(page.locator("#details .pager")).to_contain_text("1–200 of 361")
    page.mouse.move(0, 0)
    page.get_by_role("slider").press("End")
    page.get_by_role("slider").press("ArrowLeft")
    expect(page.locator("tr[aria-current]")).to_contain_text("361")
    expect(page.locator("tr[aria-current]")).to_be_in_viewport()
    expect(page.locator("#today")).to_have_text("Tue 2 Mar")


def test_a_wrong_address_does_no_harm(page, works_map):
    open_map(page, f"{works_map}?loader=GONE&t=soon&tab=constructor&reason=none")
    expect(page.locator("#details")).to_contain_text("This plan has nothing with that code")
    expect(page.locator("#now")).to_have_text("17:00:00")
    page.keyboard.press("Escape")
    expect(page.locator(".entry")).to_have_count(2)


def test_markup_in_codes_and_names_stays_text(page, add_plant):
    code = f"{MARKUP}/?"
    dataset = one_trip(
        settings={"name": MARKUP},
        facilities=[{"code": code, "name": MARKUP}],
        locations=[
            {"code": "W", "name": MARKUP, "kind": "warehouse", "x": 0, "y": 0},
            {"code": code, "name": MARKUP, "kind": "work_centre", "x": 100, "y": 100, "facility": code},
        ],
        loaders=[{"code": code, "name": MARKUP, "x": 0, "y": 0, "speed_m_s": 1, "capacity_kg": 9, "tare_kg": 1}],
        resources=[{"code": code, "name": MARKUP, "unit": "<b>", "weight_kg": 1}],
        stock=[{"location": "W", "resource": code, "quantity": 1}],
        demands=[{"code": code, "location": code, "resource": code, "quantity": 2, "due": 200}],
    )
    open_map(page, add_plant("marked", dataset))
    injected = page.locator("img[src=x], b")
    page.mouse.move(*loader_at(page, 50))
    expect(page.locator(".leaflet-tooltip")).to_contain_text(f"{code} {MARKUP}")
    expect(page.locator(".entry")).to_contain_text(MARKUP)
    expect(injected).to_have_count(0)
    for kind in ("Loader", "Location", "Facility", "Resource", "Demand"):
        page.get_by_role("combobox", name="Search").fill(code)
        page.get_by_role("option", name=re.compile(f"{kind}$")).click()
        assert query(page)[kind.lower()] == code
        expect(page.locator("#details h2")).to_have_text(f"{code} {MARKUP}")
        expect(page.locator("#details .loading")).to_have_count(0)
        expect(injected).to_have_count(0)


def test_a_failed_request_can_be_tried_again(page, works_map):
    page.route("**/playback/", lambda route: route.abort(), times=1)
    page.goto(works_map)
    expect(page.get_by_role("alert")).to_contain_text("The server does not answer")
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_role("button", name="Play")).to_be_enabled()
    assert "ERR_FAILED" in page.errors.pop()


def test_after_a_lapsed_session_signing_in_leads_back_to_the_same_place(page, server, works_map):
    open_map(page, works_map)
    expect(page.locator(".entry")).to_have_count(2)
    page.context.clear_cookies()
    page.get_by_role("button", name="Demands").click()
    page.get_by_role("dialog", name="You are signed out").get_by_role("link", name="Sign in").click()
    assert "401" in page.errors.pop()
    sign_in(page, server)
    expect(page.locator(".entry")).to_have_count(3)


@pytest.mark.parametrize("size", [(1024, 768), (768, 1024)])
def test_pages_fit_a_tablet(page, works_map, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    for part in ("plans/", "runs/", "data/", "?loader=L1"):
        page.goto(works_map + part)
        assert page.evaluate("document.documentElement.scrollWidth") == size[0]
    for control in (page.get_by_role("slider"), page.locator("#map"), page.locator("#details tbody tr").first):
        expect(control).to_be_in_viewport(ratio=0.9)


def test_the_api_has_a_browsable_page(page):
    page.goto("/api/v1/docs/")
    expect(page.locator("[data-path='/api/v1/plans/']")).to_be_visible()  # it builds only the routes in view
