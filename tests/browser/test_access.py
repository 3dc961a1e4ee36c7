"""The `page` fixture fails a test whose page breaks the content policy."""

from playwright.sync_api import expect

from tests.works import works


def test_a_token_is_made_used_and_revoked(page):
    page.goto("/account/tokens/")
    page.get_by_label("Name").fill("ERP")
    page.get_by_role("button", name="Make a token").click()
    headers = {"Authorization": f"Bearer {page.locator('#secret').inner_text()}"}
    assert page.request.get("/api/v1/plants/", headers=headers).status == 200
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("No token yet")).to_be_visible()
    assert page.request.get("/api/v1/plants/", headers=headers).status == 401


def test_the_admin_works_under_the_content_policy(page, add_plant):
    add_plant("policed", works())
    for address in ("", "accounts/change/", "accounts/user/1/change/", "planning/run/", "plant/stock/?q=W"):
        page.goto(f"/admin/{address}")
    page.locator("#result_list tbody th a").first.click()
    page.locator(".field-location .select2-selection").click()
    expect(page.locator(".select2-results__option--highlighted")).to_be_visible()
