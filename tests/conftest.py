import gc

import pytest

from tests.servers import Haulplan, find_program


def pytest_collection_finish():
    # Django, Numba and the collected tests are millions of objects, which every full collection would walk again.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    with Haulplan(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="module")
def server(shared_server):
    """A real `haulplan serve` with its worker: `.url`, `.username`, `.password`, `.manage`.

    All test files share it, but each has the codes of plants and the names of users to itself.
    """
    shared_server.free_names()
    return shared_server


@pytest.fixture(scope="session")
def chromium_path():
    """The system's Chromium, best its headless shell, which opens a page in a third of the time.

    Without one the test skips, or fails in CI.
    """
    return find_program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@pytest.fixture
def yard_plant(db):
    # Imported here, so that tests of the engine alone load nothing of the application.
    from plant.services import import_scenario
    from tests.plants import yard

    return import_scenario(yard(), "yard")
