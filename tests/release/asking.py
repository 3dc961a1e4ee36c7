"""Asks an installation for all that it can tell. The same code runs under a release and under today's Haulplan."""

import csv
import gzip
import hashlib
import io
import json
import os
import zipfile
from datetime import timedelta
from functools import cache

import django
from django.utils import timezone
from python_calamine import CalamineWorkbook


class Clock:
    """The time of day. Each reading is a little later than the last, if it `ticks`."""

    def __init__(self, now, ticks=False):
        self.now, self._step = now, timedelta(milliseconds=ticks)

    def __call__(self):
        self.now += self._step
        return self.now

    def stop(self):
        self._step = timedelta()


def start_django(data, clock):
    os.environ.pop("REDIS_URL", None)
    os.environ.update(
        DJANGO_SETTINGS_MODULE="haulplan.settings",
        HAULPLAN_DATA=str(data),
        HAULPLAN_SECRET_KEY="signs the stored session",
        HAULPLAN_ALLOWED_HOSTS="testserver",
        HAULPLAN_REQUESTS_PER_MINUTE="0",
    )
    timezone.now = clock  # before the models take it as a default
    django.setup()


@cache  # each new client lists all static files
def client_of(token, language="en"):
    from django.test import Client

    return Client(headers={"Authorization": f"Bearer {token}", "Accept-Language": language})


def answers_to(questions, tokens):
    """A question is a user, a language and a path under the API's root."""
    answers = {}
    for question in questions:
        user, language, path = question.split()
        answer = client_of(tokens[user], language).get(f"/api/v1/{path}")
        body = gzip.decompress(answer.getvalue()) if answer.get("Content-Encoding") == "gzip" else answer.getvalue()
        name = ".json" if "json" in answer.get("Content-Type", "") else path.partition("?")[0]
        answers[question] = {"status": answer.status_code, "body": contents(name, body)}
    return answers


def drawings():
    """The drives and the playback of each stored plan, worked out anew from its rows, which must be valid."""
    from planning.engine.validation import validate
    from planning.files.plan_geojson import plan_geojson
    from planning.models import Plan
    from planning.services.plans import build_playback, load_plan

    found = {}
    for stored in Plan.objects.all():
        scenario, plan = load_plan(stored)
        validate(scenario, plan)
        playback = gzip.decompress(build_playback(plan.delivers_for(scenario), plan))
        found[f"playback of plan {stored.pk}"] = json.loads(playback)
        drives = plan_geojson(scenario, plan, {"origin_lat": None, "map_credit": ""})
        found[f"drives of plan {stored.pk}"] = json.loads(drives)
    return found


def contents(name, data):
    """A file as plain data, in which a new column or setting is a new key."""
    if name.endswith((".json", ".geojson")):
        return json.loads(data)
    if name.endswith(".csv"):
        return _table(list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))))
    if name.endswith(".zip"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        return {member: contents(member, archive.read(member)) for member in archive.namelist()}
    if name.endswith(".xlsx"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {sheet: _table(book.get_sheet_by_name(sheet).to_python()) for sheet in book.sheet_names}
    return hashlib.sha256(data).hexdigest()


def _table(rows):
    head, *rest = [[str(cell) for cell in row] for row in rows] or [[]]
    if head == ["setting", "value"]:
        return dict(rest)
    return {column: [row[at] for row in rest] for at, column in enumerate(head)}
