"""Schemathesis on every operation. `FUZZ_EXAMPLES=100` makes a longer run, with a new seed each time."""

import json
import os

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from accounts.tokens import issue_token
from plant.models import MODELS
from plant.services import import_scenario
from tests.planning.api.test_tables import client_of
from tests.plants import every_column, plan_now

LONG = int(os.environ.get("FUZZ_EXAMPLES", 0))
SEARCH = settings(
    max_examples=LONG or 2,
    derandomize=not LONG,
    database=None,
    deadline=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
AWKWARD_TEXTS = [
    "\0",
    "9" * 30,
    "-" + "9" * 30,
    "NaN",
    "1e999",
    "0001-01-01T00:00+23:59",
    "9999-12-31T23:59-23:59",
    "²",
]
AWKWARD_TEXTS += ["2027-03-01T08:00-21:36"]
AWKWARD_VALUES = [*AWKWARD_TEXTS, "\ud800", 10**400, 2**63, 1e308, float("nan"), [], {"\ud800": 1}, None, True]


@pytest.fixture
def site(admin_user):
    """The schema, and for each of its paths the parameters at which there is something."""
    plant = import_scenario(every_column(), "berlin")
    plan = plan_now(plant)
    ids = {name: model.objects.first().pk for name, model in MODELS.items()} | {"plans": plan.pk, "runs": plan.run_id}
    ids["webhooks"] = plant.webhooks.create(url="http://127.0.0.1/never-sent", events=[]).pk

    def known(path):
        number = next((ids[part] for part in path.split("/") if part in ids), None)
        named = {"code": "berlin", "id": number, "run": number or plan.run_id, "name": "tasks.csv", "ending": "zip"}
        return {name: value for name, value in named.items() if f"{{{name}}}" in path}

    return client_of(admin_user).get("/api/v1/schema/?format=json").json(), known


@pytest.fixture
def one_connection():
    """Django would close the connection, and with it the test's transaction, around each request."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def undone(request, *arguments, **options):
    with transaction.atomic():
        answer = request(*arguments, **options)
        transaction.set_rollback(True)
    return answer


def test_schemathesis_finds_no_server_error(site, admin_user, one_connection):
    document, known = site
    schema = schemathesis.openapi.from_dict(document)
    schema.app = get_wsgi_application()
    headers, statuses = {"Authorization": f"Bearer {issue_token(admin_user, 'fuzz')}"}, {}

    def fuzz(operation, mode):
        @SEARCH
        @given(operation.as_strategy(mode), st.integers(0, 9))
        def send(case, luck):
            if luck < 9:
                case.path_parameters = known(operation.path)
            status = undone(case.call, headers=headers).status_code
            assert status < 500, (operation.label, case.path_parameters, case.query, case.body)
            statuses.setdefault(operation.label, set()).add(status)

        send()

    for operation in (result.ok() for result in schema.get_all_operations()):
        fuzz(operation, GenerationMode.POSITIVE)
        if LONG and (operation.body or operation.query):
            fuzz(operation, GenerationMode.NEGATIVE)
    assert len(statuses) == sum(map(len, document["paths"].values()))
    assert [label for label, seen in statuses.items() if 401 in seen] == []


def test_awkward_values_in_each_parameter_and_field_give_no_server_error(site, admin_user):
    document, known = site
    api, failures, tried = client_of(admin_user), [], set()
    api.raise_request_exception = False

    def attempt(method, address, **options):
        if (answer := undone(getattr(api, method), address, **options)).status_code >= 500:
            failures.append((method, address, ascii(options)[:80], repr(answer.exc_info and answer.exc_info[1])[:80]))

    def is_new(*kind):
        """The quick run tries one of each kind of parameter, as the tables' routes share their code."""
        return LONG or (kind not in tried and not tried.add(kind))

    for path, item in document["paths"].items():
        address = path.format(**known(path))
        for method, operation in item.items():
            for one in operation.get("parameters", ()):
                if one["in"] == "query" and is_new(
                    path.split("/")[3], one["name"].rpartition("_")[2], str(one["schema"])
                ):
                    for text in AWKWARD_TEXTS:
                        attempt(method, address, query_params={one["name"]: text})
            body = operation.get("requestBody", {}).get("content", {}).get("application/json", {}).get("schema", {})
            body = document["components"]["schemas"].get(body.get("$ref", "").rpartition("/")[2], body)
            sound = {"plant": "berlin"} if path.endswith("runs/") else {}
            for name, field in body.get("properties", {}).items() if method != "put" or "{id}" not in path else ():
                if is_new(method, "{code}" in path or name, field.get("type"), field.get("format")):
                    for value in AWKWARD_VALUES:
                        attempt(
                            method, address, data=json.dumps(sound | {name: value}), content_type="application/json"
                        )
    assert not failures, "\n".join(map(str, failures))
