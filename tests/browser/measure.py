"""Time the pages in a real browser: `python -m tests.browser.measure [SCENARIO | orders]`.

Without a scenario it takes a generated plant of the paper's size; with `orders`, one with 1,000 orders.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from plant.sample import generate_plant, generate_production
from plant.tables import write_dataset
from tests.browser.steps import open_map, sign_in
from tests.servers import Haulplan, find_program, wait_for

FRAMES = 300
PLANNING_S = 900
FRAME_GAPS = """async (count) => {
    const stamps = [];
    while (stamps.length <= count) stamps.push(await new Promise(requestAnimationFrame));
    return stamps.slice(1).map((stamp, index) => stamp - stamps[index]);
}"""
SCROLLING_GAPS = FRAME_GAPS.replace("stamps.push(", 'document.getElementById("rows").scrollTop += 40, stamps.push(')
LOADED_BYTES = "performance.getEntriesByType('resource').reduce((sum, entry) => sum + entry.transferSize, 0)"


def spread(gaps):
    return f"median {statistics.median(gaps):.1f} ms, 95th percentile {sorted(gaps)[int(FRAMES * 0.95)]:.1f} ms"


def time_loading(page, address):
    for visit in ("first visit", "second visit"):
        began = time.monotonic()
        open_map(page, address)
        drawn = time.monotonic()
        page.wait_for_selector(".entry")
        times = f"map {drawn - began:.2f} s, list {time.monotonic() - began:.2f} s"
        print(f"{visit}: {times}, {page.evaluate(LOADED_BYTES) / 1000:.0f} kB")


def time_playing(page, view):
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def cpu_s():
        return {row["name"]: row["value"] for row in tools.send("Performance.getMetrics")["metrics"]}["TaskDuration"]

    page.get_by_role("slider").fill("300")
    page.get_by_role("button", name="Play").click()
    before = cpu_s()
    gaps = page.evaluate(FRAME_GAPS, FRAMES)
    cpu_ms = (cpu_s() - before) / FRAMES * 1000
    page.get_by_role("button", name="Pause").click()
    print(f"playing, {view}: frame {spread(gaps)}, {cpu_ms:.1f} ms of the page's CPU time")


def measure(page, address):
    time_loading(page, address)
    time_playing(page, "whole plant")
    page.get_by_role("button", name="Loaders").click()
    page.locator(".entry").first.click()
    page.wait_for_selector("#details tbody")
    time_playing(page, "one loader selected")


def measure_orders(page, address):
    def timed(what, act, shown):
        began = time.monotonic()
        act()
        page.wait_for_selector(shown)
        print(f"{what}: {time.monotonic() - began:.2f} s, {page.evaluate(LOADED_BYTES) / 1000:.0f} kB")

    for visit in ("first visit", "second visit"):
        timed(f"orders, {visit}", lambda: page.goto(f"{address}orders/"), "tbody")
    timed("an order's tree", page.locator("tbody th a").first.click, ".tree")
    timed("purchases", lambda: page.goto(f"{address}purchases/"), "tbody")
    timed("Gantt chart", lambda: page.goto(f"{address}operations/"), "main.ready")
    print(f"scrolling it: frame {spread(page.evaluate(SCROLLING_GAPS, FRAMES))}")


def main(scenario=None):
    with tempfile.TemporaryDirectory() as folder, Haulplan(Path(folder, "data")) as server, sync_playwright() as tools:
        if scenario in (None, "orders"):
            write_dataset(
                (generate_production if scenario else generate_plant)("paper"), scenario := Path(folder, "plant")
            )
        server.manage("import_scenario", scenario, "--plant", "measured")
        api = server.sign_in()
        run = api.post("runs/", plant="measured", seconds=0)
        run = wait_for(lambda: (latest := api.get(f"runs/{run['id']}/"))["finished_at"] and latest, PLANNING_S)
        browser = tools.chromium.launch(executable_path=find_program("chromium", "chromium-browser", "google-chrome"))
        page = browser.new_page(base_url=server.url, viewport={"width": 1280, "height": 800})
        page.goto("/upload/")
        sign_in(page, server)
        if run["orders"]:
            measure_orders(page, "/plants/measured/")
        measure(page, "/plants/measured/")


if __name__ == "__main__":
    main(*sys.argv[1:])
