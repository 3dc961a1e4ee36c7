from playwright.sync_api import expect

from tests.browser.steps import open_map
from tests.pallets import forks, pallets

MARKED_UP = "code,name,tare_kg,load_s / PAL,<b>Euro pallet,25,30"


def test_pallets_are_shown_on_the_map_the_shift_sheet_and_the_phone(page, api, add_plant):
    address = add_plant("pallets", pallets(containers=MARKED_UP, loaders=forks(3)))
    main = page.locator("main")
    open_map(page, f"{address}?loader=L1")
    expect(main).to_contain_text("Slots3")
    expect(page.locator("tr.load")).to_contain_text("3 × <b>Euro pallet")
    open_map(page, f"{address}?demand=D1")
    expect(main).to_contain_text("L1 unloads 3 × <b>Euro pallet (50 pcs) at C")
    open_map(page, f"{address}?resource=R")
    expect(main).to_contain_text("Container<b>Euro palletIn a full one20 pcs")
    open_map(page, f"{address}?resource=S")
    expect(main).to_contain_text("Unit weight")
    expect(main).not_to_contain_text("Container")

    page.goto(f"{address}shift-sheets/?loader=L1")
    expect(page.locator("tbody tr").first).to_contain_text("3 × <b>Euro pallet (50 pcs)")
    page.goto(f"{address}my-tasks/?loader=L1")
    expect(page.locator("#task")).to_contain_text("3 × <b>Euro pallet (50 pcs)")
    expect(page.locator("#task")).to_contain_text("575 kg")

    page.goto(f"{address}editor/?select=loader:L1")
    for typed, stored in (("1,5", 1.5), ("", None)):
        page.get_by_label("Slots").fill(typed)
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Save", exact=True).click()
        expect(page.locator("#saved")).to_have_text("Saved")
        assert api.get("plants/pallets/loaders/")["results"][0]["slots"] == stored
