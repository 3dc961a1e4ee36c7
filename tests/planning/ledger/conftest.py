from datetime import timedelta

import pytest
from django.test import Client

from planning.models import Run
from planning.services import publish_plan
from planning.services.ledger.clock import set_clock
from planning.services.proposals import open_proposals
from plant.services import import_scenario
from tests.members import member
from tests.plants import finish, plan_now
from tests.support import START, make_dataset

# Trips of 14, 14 and 6 boxes.
BOXES = {
    "locations": "code,name,kind,x,y / W,Store,warehouse,0,0 / A,Assembly,work_centre,100,0",
    "resources": "code,name,unit,weight_kg,load_s / BOX,<b>Box,pcs,10,1",
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,140,100",
    "stock": "location,resource,quantity / W,BOX,50",
    "demands": "code,location,resource,quantity,due / D,A,BOX,34,9000",
}


TWO_LOADERS = "code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,140,100 / L2,0,-900,1,140,5000"
DAY_S = 86400


def boxes(**changes):
    return make_dataset(**BOXES | changes)


def moment(seconds):
    return START + timedelta(seconds=seconds)


class Day:
    """A planned plant, and its dispatcher at the API."""

    def __init__(self, dataset):
        self.plant = import_scenario(dataset, "day")
        self.plan, self.client = plan_now(self.plant), Client()
        self.user = member(self.plant, "dispatcher")
        self.client.force_login(self.user)
        self.erp = Client()
        self.erp.force_login(member(self.plant, "admin"))
        self.at(0)

    def at(self, seconds):
        set_clock(self.plant, moment(seconds), 0)

    def get(self, path, **query):
        answer = self.client.get(f"/api/v1/plants/day/{path}/", query)
        assert answer.status_code == 200, answer.content
        return answer.json()

    def post(self, body, path="ledger"):
        return self.client.post(f"/api/v1/plants/day/{path}/", body, "application/json")

    def report(self, kind, task=None, **facts):
        names = {"plan": task.plan_id, "loader": task.loader, "task": task.number} if task else {}
        answer = self.post({"kind": kind, **names, **facts})
        assert answer.status_code in (200, 201), answer.content
        return answer.json()

    def lines(self, **narrowed):
        return list(self.plan.tasks.filter(action__in=("load", "unload")).filter(**narrowed))

    def work(self, lines):
        for line in lines:
            self.at((self.plan.start - START).total_seconds() + line.seconds)
            self.report("done", line)

    def stock(self):
        rows = self.get("current-stock")["results"]
        return {(row["location"] or row["loader"], row["resource"]): row["quantity"] for row in rows if row["quantity"]}

    def open(self, code="D"):
        return self.get("progress", code=code)["results"][0]["open"]

    def plan_anew(self):
        self.plan = plan_now(self.plant)

    def publish(self, run):
        self.plan = publish_plan(finish(run))

    def replan(self, *events):
        """As a dispatcher does it: report, and publish the proposal."""
        answer = self.client.post(f"/api/v1/plans/{self.plan.pk}/replan/", {"events": events}, "application/json")
        assert answer.status_code == 201, answer.content
        self.publish(Run.objects.get(pk=answer.json()["id"]))

    def proposals(self):
        return list(open_proposals(self.plant))

    def send(self, status=200, **parts):
        """As an ERP does."""
        answer = self.erp.post("/api/v1/plants/day/bulk/", parts, "application/json")
        assert answer.status_code == status, answer.content
        self.plant.refresh_from_db()
        return answer.json()

    def next_tasks(self, loader="L1"):
        return self.get("next-tasks", loader=loader)

    def drive(self, loader="L1", most=99):
        """Do what the driver's page says, and give what that was."""
        done = []
        while len(done) < most and (listed := self.next_tasks(loader))["tasks"]:
            task = listed["tasks"][0]
            answer = self.post({"kind": "done", "plan": listed["plan"], "loader": loader, "task": task["task"]})
            assert answer.status_code == 201, answer.content
            done.append((task["action"], task["quantity"]))
        return done

    def to_bring(self, **narrowed):
        return -sum(line.quantity for line in self.lines(action="unload", frozen=False, **narrowed))


@pytest.fixture
def day(db):
    return Day(boxes())
