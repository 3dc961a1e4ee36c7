"""Haulplan as the works sees it: the API, and a worker whose every plan goes through the validator."""

from collections import Counter
from datetime import timedelta
from functools import cached_property

from django.test import Client

from accounts.tokens import issue_token
from planning.models import Run
from planning.services import tick_nights
from planning.services.proposals import open_proposals
from plant.services import import_scenario
from tests.members import member
from tests.planning.days.clock import as_time
from tests.planning.days.floor import Fault
from tests.planning.days.works import LOADERS
from tests.plants import finish

PLANT = "plants/works"
ANSWER_S = 0.0137


class Haulplan:
    def __init__(self, dataset, clock):
        self.plant, self.clock, self.tally = import_scenario(dataset, "works"), clock, Counter()
        users = [member(self.plant, "admin", "erp"), member(self.plant, "dispatcher")]
        users += [member(self.plant, "driver", loader, loader) for loader in LOADERS]
        self._tokens = {user.username: issue_token(user, "days") for user in users}
        self._client, self._plans, self._pages = Client(), {}, {}
        self.published = None
        self.changes = 0

    def get(self, path, user="dispatcher", **query):
        return self._ask("get", path, user, query)

    def rows(self, path, **query):
        return self.get(path, page_size=1000, **query)["results"]

    def next_tasks(self, loader):
        """Asked anew only after a change, which halves the cost of a day."""
        if self._pages.get(loader, (None,))[0] != self.changes:
            self._pages[loader] = self.changes, self.get(f"{PLANT}/next-tasks", loader)
        return self._pages[loader][1]

    def post(self, path, user="dispatcher", *, method="post", may_conflict=False, **body):
        """None if it may conflict, and does."""
        self.changes += 1
        return self._ask(method, path, user, body, may_conflict, content_type="application/json")

    def report(self, user, *reports):
        for report in reports:
            self.clock.note(user, {name: str(value) for name, value in report.items() if name != "loader"})
        self.tally.update(report["kind"] for report in reports)
        self.post(f"{PLANT}/ledger/batch", user, reports=reports)

    def work(self):
        """Do the runs that are queued."""
        for run in Run.objects.filter(plant=self.plant, state=Run.State.QUEUED).order_by("pk"):
            self.clock.note("worker", f"{run.kind} {run.pk}")
            self.clock.note("worker", f"plan {finish(run).pk}")
            self.tally["plans"] += 1
        self.clock.now = self.clock.after(1)  # a replan begins on the next full second
        self.see_published()

    def has_proposals(self):
        """What the top of the dispatcher's page shows."""
        return open_proposals(self.plant).exists()

    def run_the_night(self):
        tick_nights()
        self.work()

    def see_published(self):
        number = self.get(PLANT)["published_plan"]
        if number and number not in self._plans:
            self.clock.note("published", f"plan {number}")
            self.changes += 1
        self.published = number and self.plan(number)

    def plan(self, number):
        return self._plans.setdefault(number, Plan(self, number))

    def _ask(self, method, path, user, data, may_conflict=False, **options):
        self.clock.now = self.clock.after(ANSWER_S)
        headers = {"Authorization": f"Bearer {self._tokens[user]}"}
        answer = getattr(self._client, method)(f"/api/v1/{path}/", data, headers=headers, **options)
        if answer.status_code == 409 and may_conflict:
            return None
        if answer.status_code >= 300:
            raise Fault(f"{path} refuses {user}: {answer.text}")
        return answer.json()


class Plan:
    """As it is printed. It never changes."""

    def __init__(self, haulplan, number):
        self._haulplan, self.number = haulplan, number

    @cached_property
    def head(self):
        return self._haulplan.get(f"plans/{self.number}")

    @cached_property
    def start(self):
        return as_time(self.head["start"])

    @cached_property
    def tasks(self):
        return self._rows("tasks")

    @cached_property
    def demands(self):
        return {row["code"]: row for row in self._rows("demands")}

    @cached_property
    def orders(self):
        return {row["code"]: row for row in self._rows("orders", of_production=True)}

    @cached_property
    def operations(self):
        return self._rows("operations", of_production=True)

    @cached_property
    def purchases(self):
        return self._rows("purchases", of_production=True)

    def moment(self, seconds):
        return self.start + timedelta(seconds=seconds)

    def _rows(self, table, *, of_production=False):
        if of_production and not self.head["orders"]:
            return []
        return self._haulplan.rows(f"plans/{self.number}/{table}")
