"""Opens what a release stored with today's code, and writes down what it finds.

    python -m tests.release.reopen ARCHIVE_FOLDER DATA_FOLDER FOUND.json

It migrates the database in DATA_FOLDER, or if there is none restores the backup. It needs a process of its own,
because it stops the clock at the moment when the release answered.
"""

import json
import sys
from datetime import datetime
from pathlib import Path

from tests.release.asking import Clock, answers_to, client_of, drawings, start_django


def sign_ins(recorded):
    """The statuses that a stored session and a stored password get."""
    from django.test import Client

    by_session, by_password = Client(), Client()
    by_session.cookies["sessionid"] = recorded["session"]
    by_password.post("/sign-in/", {"username": "dispatcher", "password": recorded["password"]})
    return {
        "session": by_session.get("/plants/ring/").status_code,
        "password": by_password.get("/plants/ring/").status_code,
    }


def replanned(plan, token):
    """The tasks of a stored plan's replan, which is validated and published."""
    from planning.models import Run
    from tests.plants import finish

    client = client_of(token)
    asked = client.post(f"/api/v1/plans/{plan}/replan/", {"iterations": 50, "threads": 1}, "application/json")
    assert asked.status_code == 201, asked.content
    made = finish(Run.objects.get(pk=asked.json()["id"]))
    published = client.post(f"/api/v1/plans/{made.pk}/publish/")
    assert published.status_code == 200, published.content
    return client.get(f"/api/v1/plans/{made.pk}/tasks/").json()["results"]


def reopen(archive, data):
    recorded = json.loads((archive / "recorded.json").read_text(encoding="utf-8"))
    start_django(data, Clock(datetime.fromisoformat(recorded["now"])))
    from django.core.management import call_command

    if (data / "haulplan.sqlite3").exists():
        call_command("migrate", verbosity=0)
    else:
        call_command("restore", archive / "backup.zip")
    tokens = recorded["tokens"]
    return {
        "answers": answers_to(recorded["answers"], tokens),
        "drawings": drawings(),
        "sign_ins": sign_ins(recorded),
        "replans": {plant: replanned(plan, tokens["dispatcher"]) for plant, plan in recorded["under_way"].items()},
    }


if __name__ == "__main__":
    archive, data, found = map(Path, sys.argv[1:])
    found.write_text(json.dumps(reopen(archive, data)), encoding="utf-8")
