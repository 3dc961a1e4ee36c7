import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.steps import PATIENCE_MS, sign_in

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="package")
def browser(chromium_path):
    # Not for the whole session: while Playwright's event loop runs, Django refuses to query the database.
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path)


@pytest.fixture(scope="package")
def signed_in(browser, shared_server):
    with browser.new_context(base_url=shared_server.url) as context:
        page = context.new_page()
        page.goto("/")
        sign_in(page, shared_server)
        return context.storage_state()


@pytest.fixture
def page(browser, server, signed_in):
    """A signed-in page, in a zone that is no plant's. It may ask only the server, and must log no error.

    A test that brings an error about takes it out of `page.errors`.
    """
    settings = {"viewport": {"width": 1280, "height": 800}, "timezone_id": "America/Lima"}
    with browser.new_context(base_url=server.url, storage_state=signed_in, **settings) as context:
        context.set_default_timeout(PATIENCE_MS)
        page, requested = context.new_page(), []
        page.errors = []
        context.on("request", lambda request: requested.append(request.url))
        page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        yield page
        assert [url for url in requested if not url.startswith(f"{server.url}/")] == []
        assert page.errors == []


@pytest.fixture(scope="package")
def shared_api(shared_server):
    return shared_server.sign_in()


@pytest.fixture(scope="module")
def api(server, shared_api):
    return shared_api


@pytest.fixture(scope="module")
def add_plant(api):
    """Import a dataset under a code, have the worker plan it, and return the address of its map."""

    def add(code, dataset):
        api.add_plant(code, dataset)
        run = api.follow(api.post("runs/", plant=code, iterations=100))
        assert run["state"] == "succeeded", run["error"]
        return f"/plants/{code}/"

    return add
