"""From a file to a plan, through the real worker."""

import re
import shutil

from playwright.sync_api import expect

from plant.sample import generate_plant
from plant.tables import write_dataset
from tests.browser.steps import follow_menu, open_map, sign_in
from tests.works import one_trip, two_loaders


def plan_now(page, seconds):
    page.get_by_role("button", name="Plan now").click()
    page.get_by_label("Search time").fill(str(seconds))
    page.get_by_role("button", name="Start planning").click()
    page.wait_for_url("**/runs/*/")


def test_sign_in_upload_plan_and_read_a_loaders_tasks_and_an_unmet_demand(page, server, tmp_path):
    write_dataset(one_trip(), file := tmp_path / "journey.xlsx")
    page.context.clear_cookies()
    page.goto("/upload/")
    sign_in(page, server)
    page.get_by_label("Scenario file").set_input_files(file)
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("heading", name="No plan yet")).to_be_visible()
    page.wait_for_selector("#dashboard.ready")

    plan_now(page, 0.2)
    expect(page.locator("#run-log")).to_contain_text("1 of 3 demands met")
    page.get_by_role("link", name="Open the plan").click()
    expect(page.locator(".figures")).to_contain_text("33.3% 1 of 3")

    page.get_by_role("button", name="Loaders").click()
    page.get_by_role("link", name="L1 Forklift").click()
    tasks = page.locator("#details tbody tr")
    expect(tasks).to_have_count(7)
    expect(tasks.nth(3).get_by_role("cell")).to_have_text(["4", "17:01:10", "Load 007Box for DA", "0, 0", "+5 pcs"])
    expect(tasks.nth(6).get_by_role("cell")).to_have_text(["7", "17:05:40", re.compile("Unload"), "100, 100", "−5 pcs"])

    page.get_by_role("button", name="Back to the list").click()
    page.get_by_role("button", name="Error log").click()
    page.get_by_role("link", name=re.compile("^NONE")).click()
    expect(page.locator(".explanation")).to_contain_text("3 kg not on timeNo stock")

    page.get_by_text("Download").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Task lists").click()
    assert download.value.path().read_text().count("\nL1,") == 7


def test_a_bad_upload_lists_every_mistake(page, api, tmp_path):
    file = tmp_path / "faulty.zip"
    write_dataset(one_trip(), folder := tmp_path / "faulty")
    for table, right, wrong in (("locations", "warehouse", "shed"), ("demands", "GOLD", "SILVER")):
        (folder / f"{table}.csv").write_text((folder / f"{table}.csv").read_text().replace(right, wrong))
    shutil.make_archive(folder, "zip", folder)
    page.goto("/upload/")
    page.get_by_label("Scenario file").set_input_files(file)
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_role("alert")).to_contain_text("2 mistakes")
    expect(page.locator(".mistakes tbody tr")).to_contain_text(["demands.csv3resourceSILVER", "locations.csv2kindshed"])
    assert "faulty" not in [plant["code"] for plant in api.get("plants/")["results"]]


def test_a_search_is_drawn_live_and_can_be_stopped_or_cancelled(page, add_plant):
    address = add_plant("steered", generate_plant("medium"))
    open_map(page, address)
    plan_now(page, 600)
    line = page.get_by_role("img", name=re.compile("Tonne-km went from")).locator(".line")
    expect(line).not_to_have_attribute("d", line.get_attribute("d"))
    page.get_by_role("button", name="Stop and keep the best").click()
    expect(page.locator("#run-outcome")).to_contain_text("is ready and published")

    open_map(page, address)
    plan_now(page, 600)
    page.get_by_role("button", name="Cancel the run").click()
    expect(page.locator("#run-outcome")).to_contain_text("was cancelled")
    follow_menu(page, "Planning", "Runs")
    expect(page.locator("tbody .badge")).to_have_text(["Cancelled", "Succeeded", "Succeeded"])


def test_resolving_queues_makes_a_new_plan_that_can_be_published_later(page, add_plant):
    open_map(page, add_plant("resolved", one_trip()))
    page.get_by_role("button", name="Resolve queues").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Publish the plan").uncheck()
    dialog.get_by_role("button", name="Resolve").click()
    expect(page.locator("#run-outcome")).to_contain_text("It is not the published plan")

    follow_menu(page, "Planning", "Plans")
    newest, first = (page.locator("tbody tr").nth(row) for row in (0, 1))
    expect(newest).to_contain_text("Queue resolution")
    expect(first).to_contain_text("Published")
    newest.get_by_role("button", name="Publish").click()
    expect(newest).to_contain_text("Published")
    expect(first).not_to_contain_text("Published")


def test_a_plan_shows_its_saving_against_the_papers_method(page, add_plant):
    open_map(page, add_plant("compared", two_loaders()))
    page.get_by_role("button", name="Show the saving").click()
    expect(page.locator("#saving")).to_contain_text("76.5% less transport work 0.39 of its 0.51 tonne-km saved")
    page.get_by_role("link", name="Details").click()
    expect(page.locator("#run-outcome")).to_contain_text("needs 0.51 tonne-km and has 1 of 1 demands on time")
    follow_menu(page, "Planning", "Plans")
    expect(page.locator("tbody tr")).to_have_count(1)
