import pytest

from plant.services import import_scenario
from tests.works import store_by_hand, works


@pytest.fixture
def plant(db):
    return import_scenario(works(), "works")


@pytest.fixture
def plan(plant):
    return store_by_hand(plant)


@pytest.fixture
def viewer(client, django_user_model):
    """The client of a user with no permissions."""
    client.force_login(django_user_model.objects.create_user("viewer"))
    return client
