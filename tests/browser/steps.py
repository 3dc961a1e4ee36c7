"""What the browser tests do again and again."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

PATIENCE_MS = 120_000

# The middle of what is painted on the loaders' canvas, in the page's pixels.
FLEET_CENTRE = """() => {
    const canvas = [...document.querySelectorAll("#map canvas")].at(-1);
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const { left, top } = canvas.getBoundingClientRect();
    let [x, y, count] = [0, 0, 0];
    for (let pixel = 0; pixel < data.length / 4; pixel++) {
        if (data[pixel * 4 + 3]) [x, y, count] = [x + (pixel % width), y + Math.floor(pixel / width), count + 1];
    }
    return [left + x / count, top + y / count];
}"""


def sign_in(page, server):
    page.get_by_label("Username").fill(server.username)
    page.get_by_label("Password").fill(server.password)
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("#account")).to_contain_text(server.username)


def open_map(page, address):
    page.goto(address)
    page.wait_for_selector("#dashboard.ready")


def follow_menu(page, menu, link):
    bar = page.get_by_role("navigation", name="Pages of this plant")
    bar.locator("summary", has_text=menu).click()
    bar.get_by_role("link", name=link, exact=True).click()


def query(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def search(page, text):
    page.get_by_role("combobox", name="Search").fill(text)
    page.keyboard.press("Enter")


def loader_at(page, seconds):
    """Where a plant's only loader is drawn at a moment. Nothing may be selected."""
    page.get_by_role("slider").fill(str(seconds))
    return page.evaluate(FLEET_CENTRE)
