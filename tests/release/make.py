"""Writes the archive of a release: what its users may have stored, and what it answers about that.

Run it once, with the Python of a checkout of that release, whose test helpers it uses:

    cd RELEASE && .venv/bin/python PATH/TO/tests/release/make.py PATH/TO/tests/release/COMMIT.tar.xz
"""

import io
import json
import shutil
import sqlite3
import sys
import tarfile
import tempfile
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import quote

from asking import Clock, answers_to, client_of, drawings, start_django
from python_names import describe_names

START = datetime(2027, 3, 1, 8, tzinfo=UTC)
CLOCK = Clock(START - timedelta(hours=1), ticks=True)
PASSWORD = "the dispatcher's password"
STEPS = {"iterations": 100, "threads": 1}
ROLES = ("admin", "dispatcher", "viewer", "driver")

# L1 is on R1 with cargo from 0:30 to 3:40. The way round is twice as long. The loaders rest from 8:20 to 8:25.
RING = {
    "settings": {"name": "Кольцо <b>", "time_zone": "UTC", "origin_lat": 55.75, "origin_lon": 37.6},
    "facilities": [{"code": "HALL", "outline": "POLYGON ((-9 -20, 9 -20, 9 -4, -9 -4, -9 -20))"}],
    "locations": """code,kind,x,y,entrance_x,entrance_y,facility,docks
        W,warehouse,0,-10,0,0,HALL,1 / C,work_centre,200,5,200,0,,1 / E,work_centre,200,100,,,,2
        V,warehouse,100,110,,,,1""",
    "roads": """code,x1,y1,x2,y2,one_way
        R1,0,0,200,0, / R2,200,0,200,100, / R3,200,100,0,100, / R4,0,100,0,0, / R5,0,0,200,100,yes""",
    "resources": """code,name,unit,weight_kg,volume_m3,load_s,divisible,cargo_class
        PIN,=Pin,pcs,10,0.01,5,, / OIL,Oil,l,0.9,0.001,1,yes,drum / GOLD,,,1,,,, / PRESS,,,9000,,,,""",
    "loaders": """code,x,y,speed_m_s,capacity_kg,tare_kg,volume_m3,returns,cargo_classes,calendar
        L1,0,0,1,40,100,1,no,,DAY / L2,0,100,1.5,40,900,,yes,drum,DAY / L3,20,0,2,60,500,,yes,,""",
    "calendars": "code / DAY",
    "shifts": "calendar,days,begin,end,breaks / DAY,daily,08:00,16:00,08:20-08:25",
    "special_days": "calendar,name,date / DAY,Holiday,2027-03-08",
    "stock": "location,resource,quantity / W,PIN,40 / V,PIN,4 / V,OIL,12.5 / C,OIL,1 / W,PRESS,1",
    "arrivals": "code,location,resource,quantity,time / LOT,V,OIL,20,900",
    "demands": """code,location,resource,quantity,due,earliest,priority,pinned_loader,pinned_source
        D1,C,PIN,4,300,,,L1, / D2,C,PIN,6,300,,2,, / D3,E,PIN,4,2000,1300,,,V / D4,E,OIL,30.5,2400,,,,
        D5,C,PIN,12,3000,1000,,, / D6,E,PIN,3,20,,,, / D7,E,PIN,2,5000,4000,,, / ON,C,OIL,1,100,,,,
        NONE,E,GOLD,1,100,,,, / HEAVY,E,PRESS,1,900,,,,""",
}
HALL = {
    "locations": "code,kind,x,y / W,warehouse,0,0 / A,work_centre,60,0 / B,work_centre,60,30",
    "obstacles": [{"code": "WALL", "outline": "POLYGON ((25 -20, 35 -20, 35 20, 25 20, 25 -20))"}],
    "resources": "code,weight_kg,load_s / BOX,100,20",
    "loaders": "code,x,y,speed_m_s,capacity_kg,tare_kg / L1,0,0,1,100,100 / L2,0,0,1,100,200",
    "stock": "location,resource,quantity / W,BOX,9",
    "demands": "code,location,resource,quantity,due / DA,A,BOX,1,150 / DB,B,BOX,1,150 / DC,B,BOX,1,160",
}

OF_PLAN = """ comparison/ demands/ facilities/ figures/ figures/?from_s=50&until_s=400 files/plan.zip
    files/tasks.csv?exact=true gantt/ loaders/ locations/ lots/ operations/ orders/ playback/ purchases/ purchases.csv
    reasons/ resources/ search/?q=l site/ studies/ tasks/ tasks/?frozen=true time-off/ traffic/
    traffic/?from_s=50&until_s=400 unmet/ visits/ visits/?queued=true&ordering=-queue_s waiting/ work-centres/"""
OF_PLANT = """backdrop/ clock/ current-stock/ floor-plan/ health/ history/ ledger/ live/?tasks=true nightly/ progress/
    proposals/ scenario.zip scenario.xlsx site/ what-ifs/"""


def at(seconds):
    CLOCK.now = START + timedelta(seconds=seconds)


class Office:
    """Does through the API what a plant's people do, and does the worker's part too."""

    def __init__(self):
        from haulplan.accounts.models import User
        from haulplan.accounts.tokens import issue_token

        self.users = {role: User.objects.create_user(role) for role in ROLES if role != "dispatcher"}
        self.users["dispatcher"] = User.objects.create_user("dispatcher", password=PASSWORD)
        self.users["root"] = User.objects.create_superuser("root")
        self.tokens = {name: issue_token(user, "ERP") for name, user in self.users.items()}

    def found(self, code, dataset, driven):
        from haulplan.accounts.models import Membership

        from plant.services import import_scenario

        plant = import_scenario(dataset, code)
        for role in ROLES:
            loader = driven if role == "driver" else ""
            Membership.objects.create(user=self.users[role], plant=plant, role=role, loader=loader)

    def send(self, path, body=None, user="dispatcher", method="post"):
        answer = getattr(client_of(self.tokens[user]), method)(f"/api/v1/{path}/", body or {}, "application/json")
        assert answer.status_code < 300, (path, answer.content)
        return answer.json()

    def run(self, path, **body):
        """The id of the plan that comes of a request, if one does."""
        self.send(path, STEPS | body)
        return self.work()

    def work(self):
        from planning.models import Run
        from planning.services import execute_run

        plan = None
        for run in Run.objects.filter(state="queued").order_by("pk"):
            plan = execute_run(run.pk)
            run.refresh_from_db()
            assert run.state == "succeeded", run.error
        return plan and plan.pk

    def publish(self, plan):
        self.send(f"plans/{plan}/publish")
        return plan

    def report(self, plant, kind, task=None, **facts):
        names = {"plan": task.plan_id, "loader": task.loader, "task": task.number} if task else {}
        return self.send(f"plants/{plant}/ledger", {"kind": kind, **names, **facts})


def lines(plan, **narrowed):
    from planning.models import Task

    return list(Task.objects.filter(plan=plan, action__in=("load", "unload"), **narrowed).order_by("seconds"))


def live_a_day(office):
    """Returns the plans to replan from, by plant."""
    from django.core.files.uploadedfile import SimpleUploadedFile
    from django.test import Client
    from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
    from PIL import Image

    from planning.services import tick_nights
    from tests.orders import gearboxes
    from tests.planning.ledger.conftest import boxes
    from tests.plants import every_column
    from tests.support import make_dataset

    office.found("ring", make_dataset(**RING), "L1")
    office.found("hall", make_dataset(**HALL), "L1")
    office.found("gears", gearboxes(), "FL")
    office.found("boxes", boxes(), "L1")
    office.found("awkward", every_column(), "L2")
    ring, hall, gears, box = (office.run("runs", plant=code) for code in ("ring", "hall", "gears", "boxes"))
    office.run("runs", plant="awkward")

    # Before the shift: the paper's method, queues, what-ifs, studies, and changes to master data.
    office.run(f"plans/{office.run('runs', plant='hall', method='paper', publish=False)}/resolve-queues")
    office.send(f"plans/{hall}/comparison")
    office.work()
    office.run(f"plans/{hall}/what-if", fleet=3, from_scratch=True)
    office.run(f"plans/{hall}/studies", question="fleet")
    office.run(f"plans/{hall}/studies", question="remedies")
    office.send(f"runs/{office.send('runs', {'plant': 'hall'})['id']}/cancel")
    office.send("plants/hall/bulk", {"upsert": {"locations": [{"code": "W", "docks": 2}]}}, "admin")
    Image.new("RGB", (8, 6), "white").save(picture := io.BytesIO(), "PNG")
    form = encode_multipart(BOUNDARY, {"file": SimpleUploadedFile("floor.png", picture.getvalue())})
    client_of(office.tokens["admin"]).put("/api/v1/plants/hall/floor-plan/", form, MULTIPART_CONTENT)
    (browser := Client()).force_login(office.users["admin"])
    counted = SimpleUploadedFile("stock.csv", b"location,resource,quantity\nW,BOX,7")
    assert browser.post("/plants/hall/import/", {"file": counted, "tables": "given"}).status_code == 302  # unconfirmed

    # A breakdown with cargo aboard, then a closed road, then all other events.
    at(100)
    office.report("ring", "done", lines(ring, loader="L1")[0], time="2027-03-01T08:00:40Z")
    office.report("ring", "breakdown", loader="L1", x=70, y=0, time="2027-03-01T08:01:40Z")
    broken = office.publish(office.work())
    at(110)
    closure = {"kind": "road_closed", "road": "R2", "until": "2027-03-01T09:30"}
    barred = office.publish(office.run(f"plans/{broken}/replan", events=[closure]))

    # Reports of every kind.
    first, second, third, *_ = lines(box)
    at(130)
    office.report("boxes", "started", first)
    office.report("boxes", "short", first, quantity=10, note="Only ten")
    office.report("boxes", "done", second, key="second")
    office.report("boxes", "position", loader="L1", x=50, y=0)
    at(260)
    office.report("boxes", "blocked", third, key="mistake")
    office.report("boxes", "reversal", reverses="mistake")
    box = office.publish(office.run(f"plans/{box}/replan"))

    at(600)
    rush = {"kind": "rush_demand", "location": "C", "resource": "PIN", "quantity": 2, "due": "2027-03-01T08:40"}
    events = [
        rush,
        {"kind": "cancellation", "demand": "D7", "note": "Not needed"},
        {"kind": "stock_correction", "location": "V", "resource": "GOLD", "quantity": 1},
        {"kind": "late_arrival", "arrival": "LOT", "time": "2027-03-01T08:30"},
        {"kind": "dock_closed", "location": "E", "until": "2027-03-01T08:24"},
        {"kind": "pin", "demand": "D5", "loader": "L3"},
    ]
    ring = office.publish(office.run(f"plans/{barred}/replan", events=events))
    office.run(f"plans/{ring}/what-if", events=[{"kind": "loader_out", "loader": "L2"}])
    discarded = office.send(f"plans/{ring}/replan", STEPS | {"events": [rush]})["id"]
    office.work()
    office.send(f"proposals/{discarded}/discard")
    office.report("ring", "repaired", loader="L1")  # its proposal stays open
    office.work()

    at(2 * 3600)
    for line in lines(gears, seconds__lt=3600):
        office.report("gears", "done", line)
    office.report("gears", "started", plan=gears, operation=1)
    order = {"kind": "rush_order", "location": "OUT", "resource": "HUB", "quantity": 1, "due": "2027-03-04T12:00"}
    gears = office.publish(office.run(f"plans/{gears}/replan", events=[order]))

    night = {"enabled": True, "runs_at": "11:00", "starts_at": "12:00", "seconds": 0, "recipients": ["a@plant.example"]}
    office.send("plants/hall/nightly", night, "admin", "patch")
    at(3 * 3600 + 5)
    tick_nights()
    assert office.work()
    office.send("plants/ring/clock", {"time": "2027-03-01T08:11:00Z", "speed": 0}, method="put")
    return {"ring": ring, "gears": gears, "boxes": box}


def questions():
    from planning.models import Plan, Run, Study
    from plant.models import MODELS, Plant, rows_of

    paths, asked = ["plants/", "plans/", "plans/?is_published=true", "runs/"], []
    for plant in Plant.objects.all():
        below = ["", *OF_PLANT.split(), *(f"next-tasks/?loader={loader.code}" for loader in rows_of(plant, "loaders"))]
        for table in MODELS:
            below += [f"{table}/", *(f"{table}/{row.pk}/" for row in rows_of(plant, table)[:1])]
        paths += [f"plants/{plant.code}/{path}" for path in below]
        asked += [f"driver en plants/{plant.code}/{path}" for path in ("my-tasks/", "stock/")]
    for plan in Plan.objects.all():
        below = ["", *OF_PLAN.split(), *(["differences/"] if plan.parent_id else [])]
        below += [f"tree/?order={quote(order.code)}" for order in rows_of(plan.plant, "orders")]
        paths += [f"plans/{plan.pk}/{path}" for path in below]
        asked += [f"viewer ru plans/{plan.pk}/{path}" for path in ("unmet/", "orders/")]
    for run in Run.objects.all():
        paths += [f"runs/{run.pk}/", f"runs/{run.pk}/log/", *([f"proposals/{run.pk}/"] if run.kind == "replan" else [])]
        asked += [f"viewer ru runs/{run.pk}/log/"]
    paths += [f"studies/{study.pk}/" for study in Study.objects.all()]
    return [*(f"admin en {path}" for path in paths), *asked, "root en plants/"]


def write_plan_folders(root):
    """Each folder holds a `scenario` and its `plan`, as the command leaves them."""
    from haulplan.cli import main
    from plant.tables import write_dataset
    from tests.orders import gearboxes
    from tests.support import make_dataset

    def plan(name, dataset, *more):
        write_dataset(dataset, root / name / "scenario")
        arguments = ["plan", root / name / "scenario", "--out", root / name / "plan", "--iterations=100", "--threads=1"]
        assert main([*map(str, [*arguments, *more])]) == 0

    plan("deliveries", make_dataset(**RING))
    closures = "code,loader,road,from / OUT,L1,,100 / BAR,,R2,100"
    under_way = ("--from", root / "deliveries" / "plan", "--at", "2027-03-01 08:01:40")
    plan("deliveries-replanned", make_dataset(**RING, closures=closures), *under_way)
    plan("orders", gearboxes())
    plan("orders-replanned", gearboxes(), "--from", root / "orders" / "plan", "--at", "2027-03-01 11:00")


def fill(root, data):
    start_django(data, CLOCK)
    from django.core.management import call_command
    from django.test import Client

    call_command("migrate", verbosity=0)
    office = Office()
    under_way = live_a_day(office)
    browser = Client()
    assert browser.post("/sign-in/", {"username": "dispatcher", "password": PASSWORD}).status_code == 302

    call_command("backup", root / "backup.zip")
    with closing(sqlite3.connect(data / "haulplan.sqlite3")) as database:
        database.execute("VACUUM INTO ?", [str(root / "haulplan.sqlite3")])

    CLOCK.stop()
    recorded = {
        "now": CLOCK.now.isoformat(),
        "tokens": office.tokens,
        "password": PASSWORD,
        "session": browser.cookies["sessionid"].value,
        "under_way": under_way,
        "answers": answers_to(questions(), office.tokens),
        "drawings": drawings(),
        "names": describe_names(),
    }
    (root / "recorded.json").write_text(json.dumps(recorded, ensure_ascii=False), encoding="utf-8")
    write_plan_folders(root / "folders")


def anonymous(member):
    member.uid, member.gid, member.uname, member.gname, member.mtime = 0, 0, "", "", 0
    return member


if __name__ == "__main__":
    scratch = Path(tempfile.mkdtemp())
    try:
        (scratch / "archive").mkdir()
        fill(scratch / "archive", scratch / "data")
        with tarfile.open(sys.argv[1], "w:xz") as archive:
            archive.add(scratch / "archive", ".", filter=anonymous)
    finally:
        shutil.rmtree(scratch)
