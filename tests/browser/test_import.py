from playwright.sync_api import expect

from tests.browser.steps import follow_menu
from tests.plant.tables.plants import read


def test_a_large_file_with_its_own_names_and_a_bad_row_goes_through_a_worker(page, add_plant, api, tmp_path):
    rows = "".join(f"P{number};{'Long name ' * 15};1,5\n" for number in range(2000))
    (file := tmp_path / "Parts.csv").write_text(f"Code;Name;Gewicht\n0042;Sheet;26\nBAD;;heavy\n{rows}")
    page.goto(add_plant("imported", read(tmp_path / "plant")))
    follow_menu(page, "Data", "Import")
    page.get_by_label("Scenario file").set_input_files(file)
    page.get_by_label("What it replaces").select_option("resources")
    page.get_by_role("button", name="Check the file").click()
    expect(page.locator(".mistakes")).to_contain_text("weight_kg")

    page.get_by_label("Gewicht").select_option("weight_kg")
    page.get_by_label("Skip rows with mistakes").check()
    page.get_by_role("button", name="Check again").click()
    expect(page.locator("#differences td.number")).to_have_text(["2,000", "1", "1", "0"])
    expect(page.get_by_role("region", name="Skipped rows")).to_contain_text("Parts.csv3weight_kgheavy")
    page.get_by_role("button", name="Confirm the import").click()
    expect(page.get_by_text("The file is imported")).to_be_visible()

    api.follow(api.post("runs/", plant="imported", iterations=10))
    page.get_by_role("link", name="Open the plant").click()
    page.wait_for_selector("#dashboard.ready")
    page.get_by_role("link", name="1 row skipped").click()
    expect(page.locator(".mistakes tbody tr")).to_contain_text(["resources3weight_kgheavy"])
