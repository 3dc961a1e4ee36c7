import pytest

from plant.services import import_scenario
from tests.members import member
from tests.works import store_by_hand, works


@pytest.fixture
def plan(db):
    return store_by_hand(import_scenario(works(), "works"))


@pytest.fixture
def ask(client, plan):
    """GET below the plan's address, as a viewer."""
    client.force_login(member(plan.plant, "viewer"))
    return lambda path, headers=None, **query: client.get(f"/api/v1/plans/{plan.pk}/{path}", query, headers=headers)


@pytest.fixture
def rows(ask):
    """Some fields of each row of a list."""

    def read(name, fields, **query):
        answer = ask(f"{name}/", **query)
        assert answer.status_code == 200, answer.content
        return [tuple(row[field] for field in fields.split()) for row in answer.json()["results"]]

    return read
