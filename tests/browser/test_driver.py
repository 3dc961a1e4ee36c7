from playwright.sync_api import expect

from tests.planning.ledger.conftest import boxes

PHONE = {"width": 360, "height": 640}


def tap(page, name):
    page.wait_for_timeout(520)  # a quicker second tap counts as a slip
    page.get_by_role("button", name=name, exact=True).click()


def test_a_driver_confirms_on_a_phone_with_and_without_a_network(page, api, add_plant):
    page.set_viewport_size(PHONE)
    page.goto(add_plant("phone", boxes()) + "my-tasks/?loader=L1")
    task = page.locator("#task")
    expect(task).to_contain_text("Load atStoreW14 pcs <b>Box")
    for name in ("Done", "Short", "Blocked", "Broken down"):
        expect(page.get_by_role("button", name=name, exact=True)).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

    tap(page, "Done")
    expect(task).to_contain_text("Unload atAssembly")
    tap(page, "On my way")
    tap(page, "Undo")
    expect(page.locator("#last-report")).to_have_text("Taken back: On my way to A")
    expect(task).to_contain_text("Unload atAssembly")
    tap(page, "Undo")
    expect(page.locator("#last-report")).to_have_text("Taken back: Loaded 14 × BOX at W")
    expect(task).to_contain_text("Load atStore")

    page.context.set_offline(True)
    tap(page, "Short")
    page.get_by_label("How much").fill("9")
    tap(page, "Report")
    expect(task).to_contain_text("Unload atAssemblyA9 pcs")
    tap(page, "Done")
    expect(page.locator("#unsent")).to_contain_text("2 reports are kept")
    page.context.set_offline(False)
    expect(page.locator("#unsent")).to_be_hidden()
    assert api.get("plants/phone/progress/")["results"][0]["done"] == 9
    page.errors[:] = [error for error in page.errors if "ERR_INTERNET_DISCONNECTED" not in error]

    api.follow(api.post("runs/", plant="phone", iterations=10))
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.locator("#new-plan")).to_contain_text("A new plan is out")

    page.goto("/plants/phone/ledger/")
    page.get_by_role("button", name="Reverse entry").first.click()
    expect(page.locator("tr.reversed")).to_have_count(2)
    assert api.get("plants/phone/progress/")["results"][0]["done"] == 0


def test_a_simulation_delivers_everything_through_a_breakdown(server, api, add_plant):
    fleet = "code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,140,100 / L2,0,-200,1,140,900"
    add_plant("played", boxes(loaders=fleet))
    options = ("--url", server.url, "--speed", 3000, "--seed", 1)
    output = server.manage("simulate", "played", *options).stdout
    assert "L1 has broken down" in output
    assert output.count("Working to plan") >= 2
    assert api.get("plants/played/progress/")["results"][0]["open"] == 0
    assert [row["quantity"] for row in api.get("plants/played/current-stock/")["results"]] == [16]
    assert api.get("plants/played/live/")["simulated"]
