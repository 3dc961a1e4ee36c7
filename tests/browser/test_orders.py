"""Following orders through the pages of a plan."""

import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.browser.steps import follow_menu, open_map, query, search
from tests.orders import gearboxes
from tests.support import make_dataset

MARKUP = "<img src=x onerror=alert(1)>&amp;\"'/?#"

TICKS = """async (start) => {
    const from = document.querySelector("script[src*='gantt/page']").src;
    const [{ Clock }, { TimeScale }] = await Promise.all(
        ["../clock.js", "time-scale.js"].map((name) => import(new URL(name, from))));
    return Object.assign(new TimeScale(new Clock(start, "Europe/Berlin"), 36000), { width: 600 }).ticks()[1];
}"""


@pytest.fixture(scope="module")
def works(add_plant):
    return add_plant("gears", gearboxes())


@pytest.fixture(scope="module")
def ask(api, works):
    plan = api.get("plans/?plant=gears")["results"][0]["id"]
    return lambda path: api.get(f"plans/{plan}/{path}")["results"]


def open_gantt(page, address):
    page.goto(address)
    page.wait_for_selector("main.ready")


def test_an_order_is_followed_from_its_row_to_a_loaders_task_and_back(page, works, ask):
    page.goto(works)
    follow_menu(page, "Production", "Orders")
    row = page.get_by_role("row").filter(has_text="SO-1")
    expect(row).to_contain_text("Gearbox")
    expect(row).to_contain_text("Fri 12 Mar12:00")
    row.get_by_role("link", name="SO-1").click()

    expect(page.get_by_role("heading", level=1)).to_contain_text("SO-1 On time")
    page.get_by_role("button", name="Unfold all").click()
    seal = page.locator(".tree tr.purchase")
    expect(seal).to_contain_text("Seal")
    haul = seal.locator("+ tr")
    expect(haul).to_contain_text("STORE → BENCH")
    unloading = haul.get_by_role("link", name="unloads in task")
    number = int(unloading.inner_text().split()[-1])
    unloading.click()

    expect(page.locator("#details h2")).to_have_text("FL Forklift")
    task = page.locator("tr[aria-current]")
    expect(task).to_contain_text(re.compile(rf"^{number}\d\d:\d\d:\d\dUnload SEAL"))
    expect(task).to_be_in_viewport()
    stored = ask("tasks/?loader=FL&page_size=1000")[number - 1]
    assert (stored["location"], float(query(page)["t"])) == ("BENCH", stored["seconds"])
    expect(page.locator("#today")).to_have_text("Wed 3 Mar")  # the seals take two days

    task.get_by_role("link", name="SO-1", exact=True).click()
    expect(page.locator(".tree tr.marked")).to_contain_text(f"unloads in task {number}")
    expect(page.locator(".tree tr.marked")).to_be_focused()


def test_a_demand_that_carries_several_lots_shows_each_haul_once(page, works, ask):
    for order in ("SO-1", "SO-2"):
        page.goto(f"{works}orders/")
        page.get_by_role("link", name=order).click()
        page.get_by_role("button", name="Unfold all").click()
        shown = [int(text.split()[-1]) for text in page.get_by_role("link", name="loads in task").all_inner_texts()]
        assert sorted(shown) == [task["task"] for task in ask("tasks/?page_size=1000") if order in task["orders"]]
    carried = [row["delivery"]["demand"] for order in ("SO-1", "SO-2") for row in ask(f"tree/?order={order}")]
    assert len(set(carried)) < len(carried)


def test_orders_are_filtered_and_sorted_through_the_address(page, works):
    codes = page.locator("tbody th")
    page.goto(f"{works}orders/?ordering=nonsense&status=odd&page=7")
    expect(codes).to_have_text(["SO-3", "SO-2", "SO-1"])
    assert "404" in page.errors.pop()  # there is no page 7
    expect(page.get_by_role("row").filter(has_text="SO-2")).to_contain_text(
        re.compile("Lead time.*SEAL takes 2 d to buy")
    )
    page.get_by_role("button", name="Order", exact=True).press("Enter")
    expect(codes).to_have_text(["SO-1", "SO-2", "SO-3"])
    expect(page.get_by_role("button", name="Order", exact=True)).to_be_focused()
    page.get_by_role("button", name="No supply").click()
    page.reload()
    expect(codes).to_have_text(["SO-3"])
    page.keyboard.press("/")
    page.keyboard.type("gearbox")
    expect(page.get_by_text("Nothing matches this filter")).to_be_visible()
    page.get_by_role("button", name="All").click()
    expect(codes).to_have_text(["SO-1", "SO-2"])


def test_a_tree_folds_by_keyboard_and_one_with_nothing_in_it_says_why(page, works):
    page.goto(f"{works}orders/")
    page.get_by_role("link", name="SO-1").click()
    rows = page.locator(".tree tbody tr")
    rows.first.press("ArrowLeft")
    expect(rows).to_have_count(1)
    for key in ("ArrowRight", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("tr:focus")).to_contain_text("assemble")

    page.goto(page.url.replace("SO-1", "SO-3"))
    expect(page.locator("#why")).to_contain_text("No supply: It lacks 1 kg of GOLD")
    expect(page.locator("#tree")).to_contain_text("Nothing is made, bought or moved")


def test_purchases_stand_out_on_the_day_they_are_due_and_lead_to_their_orders(page, works):
    page.clock.set_fixed_time(datetime(2027, 3, 1, 22, 59, tzinfo=UTC))  # a minute before midnight at the plant
    page.goto(f"{works}purchases/?when=today")
    row = page.locator("tr.due-now").first
    expect(row).to_contain_text("Order now")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert len(download.value.path().read_text().splitlines()) == page.locator("tr").count()
    page.clock.set_fixed_time(datetime(2027, 3, 1, 23, 1, tzinfo=UTC))
    page.reload()
    expect(row).to_contain_text("Overdue")
    row.get_by_role("link", name="SO-2").click()
    expect(page.locator(".tree tr.marked")).to_contain_text("Seal")


def test_the_gantt_chart_tells_of_the_operation_under_the_pointer_and_leads_to_the_map(page, works, ask):
    (operation, *_) = ask("operations/?work_centre=MILL")
    open_gantt(page, f"{works}operations/?from={operation['start_s']}&until={operation['end_s']}")
    expect(page.locator("#labels strong")).to_have_text([row["code"] for row in ask("work-centres/?used=true")])
    bars, label = page.locator("#bars").bounding_box(), page.locator("#labels li", has_text="MILL").bounding_box()
    middle = bars["x"] + bars["width"] / 2, label["y"] + label["height"] / 2
    page.mouse.move(*middle)
    expect(page.get_by_role("tooltip")).to_contain_text(f"mill{operation['quantity']:g} pcs × Shaft")
    page.mouse.click(*middle)
    page.wait_for_url(lambda _: query(page).get("operation") == str(operation["id"]))

    page.mouse.down()
    page.mouse.move(middle[0] - 100, middle[1], steps=2)
    page.mouse.up()
    page.wait_for_url(lambda _: float(query(page)["from"]) > operation["start_s"] + 1)
    assert query(page)["operation"] == str(operation["id"])
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    length_s = operation["end_s"] - operation["start_s"]
    page.wait_for_url(lambda _: float(query(page)["until"]) - float(query(page)["from"]) < 0.9 * length_s)

    page.get_by_role("link", name="Show on the map").click()
    expect(page.locator("#details h2")).to_contain_text("MILL")
    expect(page.locator("tr[aria-current]", has_text="× Shaft")).to_be_visible()


def test_the_gantt_chart_highlights_an_order_and_is_worked_by_keyboard(page, works, ask):
    def picture():
        return page.locator("#bars").evaluate(
            "async bars => (await new Promise(requestAnimationFrame), bars.toDataURL())"
        )

    def span():
        return float(query(page)["until"]) - float(query(page)["from"])

    open_gantt(page, f"{works}operations/")
    plain = picture()
    page.get_by_label("Highlight an order").fill("SO-2")
    page.keyboard.press("Enter")
    expect(page.locator("#highlighted")).to_contain_text("SO-2 Late")
    page.wait_for_url("**until=*")
    assert picture() != plain

    before, address = span(), page.url
    page.locator("#bars").press("+")
    page.wait_for_url(lambda url: url != address)
    assert span() == pytest.approx(before / 1.6, abs=2)
    centres = page.locator("#labels strong").all_inner_texts()
    for centre in centres[:2]:
        page.keyboard.press("ArrowDown")
        expect(page.locator("#operation .facts")).to_contain_text(centre)
    page.keyboard.press("Escape")
    expect(page.locator("#operation")).to_be_hidden()

    page.get_by_label("Which work centres").select_option("all")
    expect(page.locator("#labels li")).to_have_count(4)
    open_gantt(page, f"{works}operations/?order=SO-3")
    expect(page.locator("#no-rows")).to_have_text("This order has no operations.")
    open_gantt(page, f"{works}operations/?order=GONE&operation=x&from=9&until=1&sort=odd")
    expect(page.locator("#highlighted")).to_contain_text("This plan has nothing with that code")


@pytest.mark.parametrize(
    ("start", "hours", "labels"),
    [
        ("2027-03-28T00:00+01:00", [0, 1, 2, 3], ["00:00", "01:00", "03:00", "04:00"]),
        ("2027-10-31T00:00+02:00", [0, 1, 3, 4], ["00:00", "01:00", "02:00", "03:00"]),
    ],
)
def test_the_time_axis_follows_the_plants_clock_when_it_changes(page, works, start, hours, labels):
    open_gantt(page, f"{works}operations/")
    ticks = page.evaluate(TICKS, start)[:4]
    assert [(tick["seconds"] / 3600, tick["label"]) for tick in ticks] == list(zip(hours, labels, strict=True))


def test_the_map_leaps_over_lulls_and_goes_to_a_day(page, works):
    open_map(page, works)
    page.get_by_label("Go to a day").select_option("Wed 3 Mar")
    page.wait_for_url("**t=*")
    assert 47 * 3600 <= float(query(page)["t"]) < 55 * 3600  # Wednesday's shift
    page.get_by_role("slider").fill(str(33 * 3600))  # Tuesday evening
    expect(page.locator("#today")).to_have_text("Tue 2 Mar")
    page.get_by_label("Speed").select_option("1×")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#today")).to_have_text("Wed 3 Mar")
    search(page, "SO-2")
    expect(page.locator("#details .explanation")).to_contain_text("after its due time")


def test_markup_in_codes_and_names_stays_text(page, add_plant):
    code = MARKUP.removesuffix("#")
    named = {"code": code, "name": MARKUP}
    dataset = make_dataset(
        locations=[named | {"kind": "work_centre", "x": 9, "y": 0}, {"code": "W", "kind": "warehouse", "x": 0, "y": 0}],
        resources=[
            named | {"unit": "<b>", "weight_kg": 1},
            {"code": "<b>", "name": MARKUP, "weight_kg": 1, "lead_time_h": 1, "receiving": "W"},
        ],
        loaders=[named | {"x": 0, "y": 0, "speed_m_s": 1, "capacity_kg": 9, "tare_kg": 1}],
        orders=[{"code": MARKUP, "location": "W", "resource": code, "quantity": 1, "due": 60}],
        bom=[{"product": code, "component": "<b>", "quantity": 1}],
        routings=[{"product": code, "step": 1, "operation": MARKUP}],
        capabilities=[{"work_centre": code, "operation": MARKUP, "run_s": 600}],
    )
    page.goto(add_plant("marked-orders", dataset) + "orders/")
    for link, shown in (
        (page.get_by_role("link", name=MARKUP), ".tree"),
        (page.get_by_role("link", name="Its purchases"), "#table"),
        (page.locator("#table").get_by_role("link", name=MARKUP).last, ".tree"),
        (page.locator("tr.operation .title a"), "#operation-body"),
        (page.get_by_role("link", name="Show on the map"), "#details tbody"),
    ):
        link.click()
        expect(page.locator(shown).first).to_contain_text(MARKUP)
        expect(page.locator("img[src=x], b")).to_have_count(0)


@pytest.mark.parametrize("size", [(1024, 768), (768, 1024)])
def test_pages_fit_a_tablet(page, works, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    for part, shown in (("operations/?operation=1", ".steps"), ("purchases/", "tbody"), ("orders/", "tbody")):
        page.goto(works + part)
        page.wait_for_selector(shown)
        assert page.evaluate("document.documentElement.scrollWidth") == size[0]
