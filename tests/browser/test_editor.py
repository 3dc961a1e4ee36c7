from playwright.sync_api import expect


def test_a_site_is_drawn_on_an_empty_plant_and_saved_past_a_conflict(page, api):
    api.post("plants/", code="drawn", start="2027-03-01T08:00")
    page.goto("/plants/drawn/editor/")
    page.wait_for_selector("#editor.ready")

    def stored(table, *columns):
        return [tuple(row[name] for name in columns) for row in api.get(f"plants/drawn/{table}/")["results"]]

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def draw(tool, *pixels):
        press(tool)
        for pixel in pixels:
            page.mouse.click(*pixel)

    def drag(start, end):
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*end, steps=2)
        page.mouse.up()

    def enter(label, text):
        page.get_by_label(label, exact=True).fill(text)
        page.keyboard.press("Enter")

    def save():
        press("Save")
        expect(page.locator("#saved")).to_have_text("Saved")

    draw("Facility", (500, 200), (700, 200), (700, 320), (500, 320), (500, 200))
    draw("Warehouse", (600, 250))
    draw("Road", (450, 450), (1100, 450), (1100, 450))
    draw("Road", (800, 300), (800, 600), (1000, 455), (1000, 455))  # crosses the first, and ends near it
    press("Select")
    page.mouse.click(600, 250)
    drag((600, 276), (600, 446))  # its entrance, onto the road
    drag((800, 450), (820, 480))
    page.mouse.click(1050, 450)
    press("Add a closure")
    press("Undo")
    press("Undo")
    press("Redo")
    press("Redo")
    save()
    ends = [end for x1, y1, x2, y2 in stored("roads", "x1", "y1", "x2", "y2") for end in ((x1, y1), (x2, y2))]
    assert sorted(ends.count(end) for end in set(ends)) == [1, 1, 1, 2, 3, 4]
    ((facility, entrance_y),) = stored("locations", "facility", "entrance_y")
    assert (facility, len(stored("closures", "road"))) == ("F1", 1)
    assert entrance_y == ends[0][1]

    page.goto("/plants/drawn/editor/?select=facility:F1")
    press("Delete")
    expect(page.locator("#problem")).to_contain_text("F1 cannot be deleted, because other rows rest on it")
    press("Road")
    for x in ("-50", "-10,5"):
        page.get_by_label("x, m").fill(x)
        enter("y, m", "-50")
        expect(page.locator("#properties")).to_contain_text(f"The last point is at {x.replace(',', '.')}; -50")
    enter("Find by code or name", "w1")
    enter("x, m", "42")
    their_road = {"code": "R7", "x1": 0, "y1": -9, "x2": 5, "y2": -9}
    api.post("plants/drawn/bulk/", upsert={"locations": [{"code": "W1", "x": 7, "docks": 3}], "roads": [their_road]})
    press("Save")
    expect(page.locator("#conflict li")).to_contain_text(["W1 in locations has been changed"])
    press("Keep mine")
    save()
    assert stored("locations", "x", "docks") == [(42, 3)]
    assert stored("roads", "code", "x2")[-2:] == [("R7", 5), ("R8", -10.5)]
    draw("Loader", (600, 500))
    enter("Capacity, kg", "1,500")
    expect(page.locator("#problem")).to_contain_text("“1,500” may mean 1.5 or 1500")
    enter("Speed, m/s", "2,5")
    press("Save")
    expect(page.locator("#problem")).to_contain_text("Nothing was saved")
    expect(page.get_by_label("Capacity, kg")).to_have_value("1,500")
    assert stored("loaders", "code") == []
    enter("Capacity, kg", "1 500")
    save()
    assert stored("loaders", "capacity_kg", "speed_m_s") == [(1500, 2.5)]
    page.errors[:] = [error for error in page.errors if "409" not in error]
