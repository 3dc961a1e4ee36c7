"""The most queries that each route of the map page takes. As a program: for a user and plans, as JSON."""

import json
import sys
from random import Random

import django
from django.contrib.auth import get_user_model
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from tests.browsing import Sights, clicks, opening


def count_queries(client, plan):
    counts = {}

    def get(path, name=None):
        with CaptureQueriesContext(connection) as queries:
            answer = client.get(path, secure=True)
        assert answer.status_code == 200, path
        name = name or (path.split("/")[5] if path.startswith("/api/") else "page")
        counts[name] = max(counts.get(name, 0), len(queries))
        return answer

    client.get(f"/plans/{plan}/", secure=True)  # the first page of a plant also writes to the session
    get(f"/api/v1/plans/{plan}/loaders/", "first read of the plan")
    sights = Sights.of(plan, lambda path: get(path).json())
    for rounds in (opening(plan), *clicks(plan, sights, Random(0)).values()):
        for path in (path for paths in rounds for path in paths):
            get(path)
    return counts


if __name__ == "__main__":
    django.setup()
    client = Client(headers={"Host": "localhost"})
    client.force_login(get_user_model().objects.get(username=sys.argv[1]))
    print(json.dumps([count_queries(client, plan) for plan in sys.argv[2:]]))
