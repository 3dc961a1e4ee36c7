"""Two days of a plant, planned and reported through the product: 1,000 entries a day."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta
from itertools import count
from uuid import uuid4

from django.core.management.color import no_style
from django.db import connection

from planning.models import Entry
from planning.services import publish_plan
from planning.services.ledger.report import Report
from planning.services.ledger.reports import record
from planning.services.proposals import open_proposals
from planning.services.rolling import roll_forward
from plant.bulk import apply_changes
from plant.sample import generate_plant
from plant.services import import_scenario
from plant.tables.merging import Changes
from tests.plants import finish, plan_now

A_DAY = 1000
FIRST_ID = 100_000_000  # older history gets the numbers below
DAY = timedelta(days=1)


def two_days(clock):
    """`clock.now` is the real time for the product."""
    dataset = generate_plant("small")
    plant, clock.now = import_scenario(dataset, "measured"), dataset.settings["start"]
    _number_entries_from(plant, FIRST_ID)
    _work(plant, clock, 1.0)
    tomorrow = [_moved_on(row) for row in dataset.rows("demands")]
    clock.now = plant.start + DAY
    apply_changes(plant.code, Changes(replace={"demands": tomorrow, "cancellations": []}), None)
    roll_forward(plant, clock.now)
    _work(plant, clock, 0.9)
    return plant


def _number_entries_from(plant, first):
    Entry.objects.create(pk=first, plant=plant, key=uuid4().hex, kind="position", time=plant.start, x=0, y=0)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), [Entry]):
            cursor.execute(statement)


def _moved_on(demand):
    times = {name: (demand[name] + DAY).isoformat() for name in ("due", "earliest") if demand[name]}
    return {name: value for name, value in demand.items() if value is not None} | times | {"code": f"{demand['code']}+"}


def _work(plant, clock, share):
    """A share of the lines, with mishaps, a replan for those, and receipts that fill the shelves again."""
    plan, known = plan_now(plant), plant.ledger.count()
    lines = list(plan.tasks.filter(action__in=("load", "unload")).order_by("seconds", "number"))
    lines = lines[: int(len(lines) * share)]
    clock.now = plan.clock.moment(lines[-1].seconds + 60)
    reports, taken, loadings = [], Counter(), count(1)
    for line in lines:
        done = Report(kind="done", key=uuid4().hex, time=plan.clock.moment(line.seconds), plan=plan.pk)
        done = replace(done, loader=line.loader, task=line.number)
        reports.append(replace(done, kind="started", key=uuid4().hex))
        if line.action == "load":
            taken[line.location, line.resource] += line.quantity
            if (number := next(loadings)) % 40 == 0:
                wrong = replace(done, key=uuid4().hex)
                reports += [wrong, Report(kind="reversal", key=uuid4().hex, time=done.time, reverses=wrong.key)]
            elif number % 20 == 10:
                done = replace(done, kind="short", quantity=0)
        reports.append(done)
    now, loader = clock.now, lines[0].loader
    reports += [
        Report(kind="breakdown", key=uuid4().hex, time=now - timedelta(seconds=50), loader=loader),
        Report(kind="repaired", key=uuid4().hex, time=now - timedelta(seconds=10), loader=loader),
        *(Report(kind="received", location=at, resource=of, quantity=much) for (at, of), much in taken.items()),
    ]
    record(plant, reports)
    rest = A_DAY - (plant.ledger.count() - known)
    assert rest >= 0, "the plant has outgrown a day's entries"
    places = [lines[number * len(lines) // rest] for number in range(rest)]
    record(
        plant, [Report(kind="position", key=uuid4().hex, time=now, loader=at.loader, x=at.x, y=at.y) for at in places]
    )
    publish_plan(finish(open_proposals(plant).first()))
