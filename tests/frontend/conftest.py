import pytest

from plant.services import import_scenario
from tests.members import member
from tests.works import store_by_hand, works


@pytest.fixture
def plant(db):
    return import_scenario(works(), "works")


@pytest.fixture
def plan(plant):
    return store_by_hand(plant)


@pytest.fixture
def viewer(client, plant):
    client.force_login(member(plant, "viewer"))
    return client
