from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from django.db import IntegrityError, connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from planning import services
from planning.models import Night, Plan, Run, Snapshot, Task
from planning.services.pruning import prune_plans
from planning.services.rolling import within_horizon
from plant.models import Obstacle, Plant, rows_of
from plant.services import import_scenario
from tests.members import member
from tests.planning.services.races import at_once, committing
from tests.plants import QUICK, compare, finish, plan_now, yard
from tests.servers import free_port

BERLIN = ZoneInfo("Europe/Berlin")
DAY_S = 24 * 3600


class Clock:
    """Stands in for the time of day. Times are in Berlin."""

    def set(self, text):
        self.now = datetime.fromisoformat(text).replace(tzinfo=BERLIN).astimezone(UTC)

    def tick(self, text):
        self.set(text)
        services.tick_nights()

    def tick_on(self, hours):
        for _ in range(2 * hours):
            self.now += timedelta(minutes=30)
            services.tick_nights()

    def begun(self):
        """When each night's run was queued: the moment at which its night began."""
        return [f"{moment.astimezone(BERLIN):%d %H:%M%z}" for moment in self.sent]


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    clock.set("2027-03-01 15:00")
    clock.sent = []
    monkeypatch.setattr(timezone, "now", lambda: clock.now)
    monkeypatch.setattr(services.runs, "database_now", lambda: clock.now)

    def start_planning(*arguments, **choices):
        clock.sent.append(clock.now)
        return services.start_planning(*arguments, **choices)

    monkeypatch.setattr(services.nightly, "start_planning", start_planning)
    return clock


def nightly_plant(dataset=None, **choices):
    plant = import_scenario(dataset or yard(), "yard")
    Plant.objects.update(time_zone="Europe/Berlin")
    plant.refresh_from_db()
    services.change_nightly(plant, {"enabled": True, "seconds": 0, "starts_at": time(6), **choices})
    return plant


def last_run():
    return Night.objects.first().run


def start_of(plant):
    plant.refresh_from_db()
    return f"{plant.start.astimezone(BERLIN):%d %H:%M}"


def fail_a_night(plant, clock):
    Obstacle.objects.create(plant=plant, code="O", outline="?")
    clock.tick("2027-03-02 02:00")
    assert services.execute_run(last_run().pk) is None


@pytest.mark.parametrize(
    ("noon", "expected"),
    [
        ("2027-03-26 12:00", ["27 02:30+0100", "28 03:30+0200", "29 02:30+0200"]),
        ("2027-10-29 12:00", ["30 02:30+0200", "31 02:30+0200", "01 02:30+0100"]),
    ],
)
def test_it_runs_once_a_night_when_its_hour_is_skipped_or_repeated(db, clock, noon, expected):
    clock.set(noon)
    plant = nightly_plant(runs_at=time(2, 30))
    clock.tick_on(hours=66)
    assert clock.begun() == expected
    assert start_of(plant) == f"{expected[-1][:2]} 06:00"


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (time(23), time(1), ["01 23:00+0100", "03 01:00+0100"]),
        (time(0), time(4), ["02 00:00+0100", "03 04:00+0100"]),
        (time(2), time(23), ["02 00:30+0100", "02 23:00+0100"]),
    ],
)
def test_a_change_of_its_time_at_midnight_neither_adds_a_night_nor_loses_one(db, clock, before, after, expected):
    plant = nightly_plant(runs_at=before)
    clock.tick_on(hours=9)
    services.change_nightly(plant, {"runs_at": after})
    clock.tick_on(hours=30)
    assert clock.begun() == expected


def test_five_missed_nights_are_made_up_once_and_from_now(db, clock):
    plant = nightly_plant()
    clock.tick("2027-03-06 10:17:40")
    clock.tick_on(hours=2)
    assert (len(clock.sent), start_of(plant)) == (1, "06 10:17")
    clock.tick("2027-03-07 02:00")
    assert start_of(plant) == "07 06:00"
    assert [run.state for run in plant.runs.all()] == ["queued", "cancelled"]


def test_nights_on_which_it_was_off_are_not_made_up(db, clock):
    plant = nightly_plant(enabled=False)
    clock.tick("2027-03-04 09:00")
    services.change_nightly(plant, {"enabled": True})
    clock.tick_on(hours=18)
    assert clock.begun() == ["05 02:00+0100"]


def test_the_start_never_moves_back(db, clock):
    clock.set("2027-02-01 15:00")
    plant = nightly_plant()
    clock.tick("2027-02-02 02:00")
    assert (len(clock.sent), start_of(plant)) == (1, "01 09:00")


@committing
def test_schedulers_that_tick_at_once_begin_one_run(clock):
    plant = nightly_plant()
    clock.set("2027-03-02 02:00")
    at_once(lambda _: services.tick_nights(), range(4))
    assert plant.runs.count() == 1
    with pytest.raises(IntegrityError):
        Night.objects.create(plant=plant, evening=Night.objects.get().evening)


@pytest.mark.parametrize("publish", [True, False])
def test_the_plan_starts_in_the_morning_and_ends_at_the_horizon(db, clock, publish):
    dataset = yard(
        demands=f"""code,location,resource,quantity,due
            OVERDUE,A,BOX,1,300 / TODAY,B,BOX,1,{DAY_S} / LATER,B,BOX,1,{3 * DAY_S} / GONE,B,GOLD,1,{DAY_S}
            CAME,C,PIN,7,{DAY_S}""",
        arrivals="location,resource,quantity,time,collect_by / W,GOLD,1,0,600 / FAR,PIN,2,0,",
        loaders="""code,x,y,speed_m_s,capacity_kg,tare_kg,available_from,available_until
            LEFT,0,0,9,500,1,0,600 / L1,0,10,1,500,1000,0, / L3,5000,10,1,50,100,,""",
    )
    plant = nightly_plant(dataset, publish=publish, hold_unreported=False)
    yesterdays = plan_now(plant)
    clock.tick("2027-03-02 02:00")
    plan = finish(last_run())

    assert (plan.start, plan.is_published) == (datetime(2027, 3, 2, 6, tzinfo=BERLIN), publish)
    assert (plan.demands, plan.met, plan.late) == (4, 2, 1)
    assert set(plan.tasks.values_list("loader", flat=True)) == {"L1", "L3"}
    assert [one.is_out_of_date for one in Plan.objects.all()] == [False, True]
    for later in (
        plan_now(plant),
        *(finish(services.start_queue_resolution(one, QUICK)) for one in (plan, yesterdays)),
    ):
        assert (later.start, later.demands) == (plan.start, 4)


def test_an_order_beyond_the_horizon_is_planned_in_time_to_buy_for_it():
    dataset = yard(
        resources="""code,weight_kg,lead_time_h,receiving
            BOX,1,, / PIN,1,, / GOLD,1,48,W / RING,1,, / CROWN,1,,""",
        routings="product,step,operation / RING,1,cast / CROWN,1,cast",
        capabilities="work_centre,operation / A,cast",
        bom="product,component,quantity / CROWN,RING,1 / RING,GOLD,1",
        orders=f"""code,location,resource,quantity,due
            SOON,B,BOX,1,{DAY_S} / WAITS,B,BOX,1,{DAY_S + 1} / BUY,B,CROWN,1,{3 * DAY_S} / FAR,B,CROWN,1,{4 * DAY_S}""",
    )
    assert within_horizon(dataset, 24).columns("orders")["code"] == ["SOON", "BUY"]


def test_a_failure_is_mailed_once_and_shown_until_the_plant_is_planned(db, clock, settings, mailoutbox, client):
    settings.MAIL_IS_SET_UP = True
    plant = nightly_plant(recipients=["ann@plant.example"])
    Plant.objects.update(name="North\nBcc: x@plant.example")
    standing = plan_now(plant)
    fail_a_night(plant, clock)
    clock.tick_on(hours=2)

    (mail,) = mailoutbox
    assert (mail.recipients(), mail.message()["Bcc"]) == (["ann@plant.example"], None)
    assert plant.plans.get(is_published=True) == standing
    client.force_login(member(plant, "viewer"))
    assert "The nightly replan failed" in client.get("/plants/yard/plans/").text
    Obstacle.objects.all().delete()
    plan_now(plant)
    assert "The nightly replan failed" not in client.get("/plants/yard/plans/").text


def test_a_mail_waits_for_its_server(db, clock, settings, mailoutbox):
    working, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, "django.core.mail.backends.smtp.EmailBackend"
    settings.MAIL_IS_SET_UP, settings.EMAIL_HOST, settings.EMAIL_PORT = True, "127.0.0.1", free_port()
    fail_a_night(nightly_plant(recipients=["ann@plant.example"]), clock)
    clock.tick_on(hours=1)
    assert sum("was not sent" in line.message for line in last_run().log.all()) == 1
    settings.EMAIL_BACKEND = working
    clock.tick_on(hours=1)
    assert len(mailoutbox) == 1


def test_pruning_spares_the_published_plan_the_newest_and_one_in_use(db, clock):
    plant = nightly_plant(keep_plans=1, keep_days=1, publish=False)
    plans = []
    for docks in (2, 3, 4, 5):
        rows_of(plant, "locations").filter(code="W").update(docks=docks)
        plans.append(plan_now(plant, publish=False))
    published, old, in_use, young = plans
    compare(old), compare(published)
    resolution = services.start_queue_resolution(in_use)
    services.cancel_run(services.start_planning(plant))
    clock.tick("2027-03-05 02:00")
    Plan.objects.update(created_at=clock.now - timedelta(days=2))
    Plan.objects.filter(pk=young.pk).update(created_at=clock.now)
    newest = finish(last_run())
    Plan.objects.filter(pk=newest.pk).update(created_at=clock.now - timedelta(days=2))
    clock.tick_on(hours=1)

    kept = {published, in_use, young, newest}
    assert set(Plan.objects.all()) == kept
    assert set(Snapshot.objects.all()) == {plan.snapshot for plan in kept}
    runs = {*(plan.run for plan in kept), resolution, services.read_comparison(published).run}
    assert set(Run.objects.all()) == runs


def test_pruning_reads_none_of_a_plans_rows(yard_plant):
    _published, old, _newest = (plan_now(yard_plant, publish=False) for _ in range(3))
    with CaptureQueriesContext(connection) as queries:
        assert prune_plans(yard_plant, 1, timezone.now()) == 1
    large = ('"planning_task"', '"planning_playback"', '"planning_operation"', '"planning_snapshot"."data"')
    assert not [one for one in queries if one["sql"].startswith("SELECT") and any(name in one["sql"] for name in large)]
    assert not Task.objects.filter(plan=old.pk).exists()


def test_every_way_to_change_master_data_counts_a_revision(yard_plant, admin_client):
    rows, listed = rows_of(yard_plant, "demands"), "/admin/plant/demand/"
    settings = admin_client.get(page := f"/admin/plant/plant/{yard_plant.pk}/change/").context["adminform"].form.initial
    row = admin_client.get(f"{listed}{rows.last().pk}/change/").context["adminform"].form.initial

    def filled(form):
        return {name: value for name, value in form.items() if value is not None and name != "based_on"}

    for change in (
        lambda: admin_client.post(page, filled(settings) | {"cell_m": 5}),
        lambda: admin_client.post(f"{listed}{rows.last().pk}/change/", filled(row) | {"quantity": 9}),
        lambda: admin_client.post(f"{listed}{rows.last().pk}/delete/", {"post": "yes"}),
        lambda: admin_client.post(listed, {"action": "delete_selected", "_selected_action": rows.last().pk, "post": 1}),
        lambda: admin_client.patch(
            f"/api/v1/plants/yard/demands/{rows.last().pk}/", {"quantity": 3}, "application/json"
        ),
        lambda: admin_client.delete(f"/api/v1/plants/yard/demands/{rows.last().pk}/"),
        lambda: import_scenario(yard(), "yard"),
    ):
        before = Plant.objects.get().revision
        change()
        assert Plant.objects.get().revision > before


def test_the_api_sets_it(db, clock, client):
    client.force_login(member(plant := nightly_plant(enabled=False), "admin"))
    address = "/api/v1/plants/yard/nightly/"
    assert client.get(address).json().items() >= {"enabled": False, "next_run_at": None, "last_run": None}.items()
    answer = client.patch(address, {"enabled": True, "runs_at": "23:15"}, "application/json").json()
    assert (answer["next_run_at"], answer["seconds"]) == ("2027-03-01T22:15:00Z", 0)
    assert client.patch(address, answer, "application/json").json() == answer
    assert plant.history.first().new == {"enabled": True, "runs_at": "23:15:00"}
    bad = {"runs_at": "25:00", "horizon_h": 0, "keep_plans": 0, "seconds": 10**9, "recipients": ["ann"], "hour": 1}
    for name, value in bad.items():
        refusal = client.patch(address, {name: value}, "application/json")
        assert (refusal.status_code, list(refusal.json())) == (400, [name])


def test_the_page_warns_of_overdue_work_and_names_a_bad_address(db, clock, client):
    client.force_login(member(plant := nightly_plant(), "admin"))
    page = client.get("/plants/yard/nightly/")
    assert "due before that start: 5 of 5" in page.text
    form = page.context["form"].initial | {"recipients": "ann@plant.example; bo", "horizon_h": 8, "expire_after_h": ""}
    assert "bo is not an email address" in client.post("/plants/yard/nightly/", form).text
    assert services.read_nightly(plant).horizon_h == 24
