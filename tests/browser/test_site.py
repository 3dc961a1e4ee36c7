"""The Site page, with a tile server of the test's own."""

import io
import math
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from plant.tables.frame import Frame
from tests.browser.steps import PATIENCE_MS, follow_menu, open_map
from tests.maps import geojson, picture, ring_road
from tests.servers import wait_for

RED_AT_CENTRE = """() => {
    const canvas = document.querySelector(".leaflet-tile-pane canvas");
    return canvas?.getContext("2d").getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data[0] > 200;
}"""
TILES_TO_METRES = """async (points) => {
    const { Tiles } = await import("/static/frontend/js/map/tiles.js");
    const tiles = new Tiles("", 19, 50, 10);
    return points.map(([lon, lat]) => tiles.toMetres((lat * Math.PI) / 180, (lon * Math.PI) / 180));
}"""


@pytest.fixture
def tile_server():
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(tuple(map(int, self.path.strip("/").split("/"))))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(picture((256, 256), colour="blue").read())

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{tiles.server_port}", asked
        tiles.shutdown()


def open_site(page, api, code):
    api.post("plants/", code=code, start="2027-03-01T08:00:00")
    page.goto(f"/plants/{code}/data/")
    follow_menu(page, "Data", "Site")
    page.wait_for_selector("#map.ready")


def choose(page, label, content):
    page.get_by_label(label, exact=True).set_input_files({"name": "file", "mimeType": "text/plain", "buffer": content})


def is_blue_near_corner(page):
    """A script may not read a canvas that holds another server's pictures."""
    return Image.open(io.BytesIO(page.locator("#map").screenshot())).getpixel((100, 10))[:3] == (0, 0, 255)


def import_ring_road(page):
    choose(page, "Map file", ring_road())
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("row", name="Stretches of road")).to_contain_text("4")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("The site was imported.")).to_be_visible()


def test_an_extract_is_imported_and_a_floor_plan_scaled_by_two_points(page, api):
    open_site(page, api, "mapped")
    import_ring_road(page)
    page.get_by_role("heading", name="Floor plan").click()
    choose(page, "Picture", picture((400, 200)).read())
    page.get_by_role("group", name="Point 2").get_by_role("button").click()
    page.locator("#map").click()  # the middle of the picture
    for label, metres in (("x, m", "70,5"), ("y, m", "55")):
        page.get_by_role("group", name="Point 2").get_by_label(label).fill(metres)
    page.get_by_role("button", name="Scale the picture").click()
    expect(page.get_by_text("The picture was scaled.")).to_be_visible()
    placed = api.get("plants/mapped/backdrop/")["floor_plan"]
    assert [placed[name] for name in ("pixel_x2", "pixel_y2", "x2")] == pytest.approx([200, 100, 70.5], abs=1.5)

    open_map(page, "/plants/mapped/")
    expect(page.locator("#map")).to_contain_text("© OpenStreetMap contributors")
    page.wait_for_function(RED_AT_CENTRE)

    page.goto("/plants/mapped/site/")
    page.get_by_role("heading", name="Floor plan").click()
    for answer in ("Cancel", "Remove it"):
        assert api.get("plants/mapped/backdrop/")["floor_plan"]
        page.get_by_role("button", name="Remove the picture").click()
        page.get_by_role("dialog").get_by_role("button", name=answer).click()
    expect(page.locator("#placement")).to_be_hidden()

    page.goto("/plants/mapped/site/")
    choose(page, "Map file", geojson(("LineString", [(10, 50), (10.001, 50.001)], {})))
    page.get_by_label("Replace the present roads and buildings").check()
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("This import removes data.")).to_be_visible()


def test_tiles_are_asked_of_the_plants_server_and_placed_in_its_frame(browser, server, signed_in, api, tile_server):
    address, asked = tile_server
    with browser.new_context(base_url=server.url, storage_state=signed_in) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        open_site(page, api, "tiled")
        import_ring_road(page)
        page.get_by_role("heading", name="Tile server").click()
        page.get_by_label("Address of the tiles").fill(address + "/{z}/{x}/{y}")
        page.get_by_label("Credit to show").fill("<b>Ours</b>")
        page.get_by_role("button", name="Show these tiles").click()
        expect(page.locator("#map")).to_contain_text("<b>Ours</b>")
        wait_for(lambda: is_blue_near_corner(page))
        column, row = (10.001 + 180) / 360, (1 - math.asinh(math.tan(math.radians(50.0005))) / math.pi) / 2
        assert any((x, y) == (int(column * 2**zoom), int(row * 2**zoom)) for zoom, x, y in asked)
        far = np.array([(10.2, 50.1), (9.8, 49.9)])
        assert page.evaluate(TILES_TO_METRES, far.tolist()) == pytest.approx(Frame(50, 10).to_metres(far), abs=0.05)
