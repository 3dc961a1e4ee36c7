"""A newcomer's first afternoon, on an installation of its own, going only by the words on the screen."""

import pytest
import xlsxwriter
from playwright.sync_api import expect

from tests.browser.steps import PATIENCE_MS, follow_menu, sign_in
from tests.servers import Haulplan

# The welding shop's road stops 120 m short of the main one.
SHEETS = {
    "Locations": [
        ["Code", "Kind", "X", "Y"],
        ["STORE", "Warehouse", 0, 0],
        ["PRESS", "Work center", 300, 0],
        ["WELD", "Work center", 300, 200],
    ],
    "Roads": [["X1", "Y1", "X2", "Y2"], [0, 0, 300, 0], [300, 120, 300, 200]],
    "Resources": [["Code", "Name", "Weight (kg)"], ["0042", "Steel sheet", 25]],
    "Loaders": [["Code", "X", "Y", "Speed (m/s)", "Capacity (kg)", "Tare (kg)"], ["FORK1", 0, 0, 2.5, 1500, 2500]],
    "Stock": [["Location", "Resource", "Quantity"], ["STORE", "0042", 80]],
    "Demands": [
        ["Code", "Location", "Resource", "Quantity", "Due"],
        ["N1", "PRESS", "0042", 20, "01.03.2027 9:00"],
        ["N2", "WELD", "0042", 4, "01.03.2027 9:30"],
    ],
}
SLIPS = {("Stock", "B2"): 42, ("Loaders", "E2"): "a lot"}


def workbook(path, slips):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in SHEETS.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        for (name, cell), value in slips.items():
            book.get_worksheet_by_name(name).write(cell, value)
    return path


@pytest.fixture
def newcomer(browser, tmp_path):
    settings = {"viewport": {"width": 1280, "height": 800}, "timezone_id": "Europe/Berlin"}
    with Haulplan(tmp_path / "data") as server, browser.new_context(base_url=server.url, **settings) as context:
        context.set_default_timeout(PATIENCE_MS)
        page, errors = context.new_page(), []
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto("/")
        sign_in(page, server)
        yield page
        assert errors == []


def press(page, words):
    page.get_by_role("button", name=words, exact=True).or_(
        page.get_by_role("link", name=words, exact=True)
    ).first.click()


def click_site(page, x, y):
    """Click a point of the site, which the editor shows whole and centred, with a margin of 56 pixels."""
    box = page.get_by_role("application", name="Map of the plant").bounding_box()
    scale = min((box["width"] - 112) / 300, (box["height"] - 112) / 200)
    page.mouse.click(box["x"] + box["width"] / 2 + (x - 150) * scale, box["y"] + box["height"] / 2 - (y - 100) * scale)


def test_from_an_empty_installation_through_mistakes_and_a_drawn_road_to_a_plan(newcomer, tmp_path):
    page = newcomer
    next_step = page.get_by_role("heading").filter(has_text="Next step")
    expect(page.get_by_role("heading", name="No plant yet")).to_be_visible()
    press(page, "Create a plant")
    expect(page.get_by_label("Time zone")).to_have_value("Europe/Berlin")
    page.get_by_label("Name").fill("North works")
    page.get_by_label("Start").fill("2027-03-01T08:00")
    press(page, "Create the plant")
    expect(next_step).to_contain_text("Site")

    press(page, "Import a workbook")
    page.get_by_label("Scenario file").set_input_files(workbook(tmp_path / "north.xlsx", SLIPS))
    press(page, "Check the file")
    expect(page.get_by_text("The file has 2 mistakes")).to_be_visible()
    expect(page.get_by_role("row").filter(has_text="Stock")).to_contain_text("Did you mean '0042'?")
    expect(page.get_by_role("row").filter(has_text="Loaders")).to_contain_text("a lot")
    page.get_by_label("Corrected file").set_input_files(workbook(tmp_path / "north.xlsx", {}))
    press(page, "Check again")
    press(page, "Confirm the import")
    expect(page.get_by_text("The file is imported.")).to_be_visible()

    press(page, "Check the data")
    expect(page.get_by_role("listitem").filter(has_text="WELD")).to_contain_text("There is no way in or out.")
    press(page, "Show on the map")
    press(page, "Mend in the editor")
    expect(page.get_by_label("Code", exact=True)).to_have_value("WELD")
    press(page, "Show the whole plant")
    press(page, "Road")
    click_site(page, 299, 1)  # near enough to snap
    click_site(page, 301, 121)
    press(page, "Save")
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()

    follow_menu(page, "Data", "First steps")
    expect(page.get_by_text("All checks are passed.")).to_be_visible()
    expect(next_step).to_contain_text("First plan")
    press(page, "Plan now")
    page.get_by_label("Search time").fill("0.2")
    press(page, "Start planning")
    press(page, "Open the plan")
    for words in ("1 Mar 2027, 08:00", "2 of 2", "over 0.5"):  # 500 m along the roads, the drawn one included
        expect(page.get_by_role("main")).to_contain_text(words)
