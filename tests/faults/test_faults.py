"""What goes wrong in a plant's server room, done to real processes."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect, sync_playwright
from redis import Redis

from haulplan.embedded.child import RUNS_AT_ONCE
from plant.sample import generate_plant
from tests.browser.steps import PATIENCE_MS, sign_in
from tests.faults.installation import LOST_AFTER_S, Installation
from tests.plants import yard
from tests.servers import wait_for

ENDLESS = {"iterations": 10**12, "threads": 1}
QUICK = {"iterations": 20, "threads": 1}
HOLD_UP_SAVING = "LOCK TABLE planning_playback IN SHARE MODE"  # which is written after the plan's tasks
SAVERS = "FROM pg_locks WHERE relation = 'planning_playback'::regclass AND NOT granted"


@pytest.fixture(scope="module")
def site():
    with Installation() as installation:
        installation.start()
        small = generate_plant("small")  # the search of a yard ends by itself
        installation.add_plants(yard=yard(), night=yard(), works=small, mill=small)
        yield installation
        installation.validate_plans()


@pytest.fixture(scope="module")
def page(site, chromium_path):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium_path).new_page(base_url=site.haulplan.url)
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        page.goto("/plants/yard/runs/")
        sign_in(page, site.haulplan)
        yield page


def search_on(site, plant="works"):
    run = site.api.post("runs/", plant=plant, **ENDLESS)
    run = site.api.follow(run, until=lambda run: run["stage"] == "search" or run["finished_at"])
    assert run["state"] == "running", run
    return run


def stop(site, run):
    site.api.post(f"runs/{run['id']}/stop/")
    return succeeded(site, run)


def succeeded(site, run):
    run = site.api.follow(run)
    assert run["state"] == "succeeded", run["error"]
    return run


def plan(site, plant="yard", **options):
    return succeeded(site, site.api.post("runs/", plant=plant, **QUICK, **options))["plan"]


def published(site, plant):
    return [plan["id"] for plan in site.api.get(f"plans/?plant={plant}&is_published=true")["results"]]


def stored(site):
    return site.sql("SELECT (SELECT count(*) FROM planning_plan), (SELECT count(*) FROM planning_task)")[0]


def open_plan_now(page):
    page.goto("/plants/yard/runs/")
    page.get_by_role("button", name="Plan now").click()
    page.get_by_label("Search time").fill("0")
    return page.get_by_role("button", name="Start planning")


def test_plants_are_planned_side_by_side_and_no_long_run_holds_up_a_queue_resolution(site):
    first = plan(site)
    running = [search_on(site, "mill" if number else "works") for number in range(RUNS_AT_ONCE)]
    waiting = [site.api.post("runs/", plant="works", **ENDLESS) for _ in range(2 * RUNS_AT_ONCE)]

    succeeded(site, site.api.post(f"plans/{first}/resolve-queues/", seconds=0))

    states = [site.api.get(f"runs/{run['id']}/")["state"] for run in running + waiting]
    for run in waiting + running:
        site.api.post(f"runs/{run['id']}/cancel/")
    assert states == ["running"] * len(running) + ["queued"] * len(waiting)


def test_busy_workers_hold_no_run_and_one_whose_clock_is_behind_keeps_its_own(site):
    with site.another_worker(), Redis.from_url(site.redis_url) as redis:
        runs = [search_on(site) for _ in range(RUNS_AT_ONCE + 1)]
        waiting = site.api.post("runs/", plant="works", **ENDLESS)
        time.sleep(LOST_AFTER_S + 1)
        held = [message for message in redis.hvals("haulplan:unacked") if b"planning.plan" in message]
        ended = [site.api.post(f"runs/{run['id']}/cancel/") for run in runs]
        site.api.follow(waiting, until=lambda run: run["state"] == "running")
        site.api.post(f"runs/{waiting['id']}/cancel/")
    assert (held, {run["attempt"] for run in ended}) == ([], {1})
    assert all(run["created_at"] < run["started_at"] < run["finished_at"] for run in ended)


def test_a_run_that_outlasts_the_visibility_timeout_and_is_delivered_again_gives_one_plan(site):
    plans, _ = stored(site)
    run, celery = search_on(site), site.celery()
    celery.send_task("planning.plan", [run["id"]], queue="plans")
    time.sleep(LOST_AFTER_S + 1)
    with celery.connection_for_write() as broker:
        broker.default_channel.qos.restore_visible(interval=1)  # as any worker does, every 100 s

    assert stop(site, run)["attempt"] == 1
    celery.send_task("planning.plan", [run["id"]], queue="plans")
    plan(site)  # behind that message in the queue
    assert site.api.get(f"runs/{run['id']}/")["attempt"] == 1
    assert stored(site)[0] == plans + 2


def test_people_who_plan_and_publish_at_once_leave_one_published_plan(site):
    people = [site.api, site.haulplan.sign_in()] * 2
    with ThreadPoolExecutor(len(people)) as pool:
        runs = list(pool.map(lambda api: api.post("runs/", plant="yard", **QUICK), people))
        plans = [succeeded(site, run)["plan"] for run in sorted(runs, key=lambda run: run["id"])]
        assert published(site, "yard") == plans[-1:]
        for _ in range(3):
            list(pool.map(lambda api, plan: api.post(f"plans/{plan}/publish/"), people, plans))
            (only,) = published(site, "yard")
            assert only in plans


def test_an_edit_during_a_run_leaves_its_snapshot_and_marks_its_plan(site, page):
    run, other = search_on(site, "mill"), site.api.get("plants/mill/demands/")["results"][0]
    site.api.post(
        "plants/mill/demands/",
        code="RUSH",
        quantity=1,
        **{name: other[name] for name in ("location", "resource", "due")},
    )
    before = site.api.get(f"plans/{stop(site, run)['plan']}/")
    after = site.api.get(f"plans/{plan(site, 'mill')}/")

    assert (before["demands"], before["is_out_of_date"]) == (run["demands"], True)
    assert (after["demands"], after["is_out_of_date"]) == (run["demands"] + 1, False)
    page.goto(f"/plans/{before['id']}/")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Out of date")


def test_a_killed_worker_leaves_no_half_plan_and_its_runs_are_taken_up_again(site):
    """One kill, in the middle of one run's search and of another's saving."""
    standing = plan(site)
    searching, before = search_on(site), stored(site)
    with site.connect() as obstacle:
        obstacle.execute(HOLD_UP_SAVING)
        saving = site.api.post("runs/", plant="yard", **QUICK)
        wait_for(lambda: site.sql(f"SELECT 1 {SAVERS}"))
        site.worker.kill()
    assert (stored(site), published(site, "yard")) == (before, [standing])

    saved = succeeded(site, saving)
    assert (saved["attempt"], published(site, "yard")) == (2, [saved["plan"]])
    assert stop(site, searching)["attempt"] == 2
    assert stored(site)[0] == before[0] + 2


def test_plan_now_explains_that_redis_is_down_and_an_empty_restart_loses_no_run(site, page):
    working, start = search_on(site), open_plan_now(page)
    worker = site.worker
    worker.suspend()  # so that the next message is still in Redis when that dies
    try:
        forgotten = site.api.post("runs/", plant="works", **QUICK)
        with site.redis.down():
            worker.resume()
            start.click()
            expect(page.locator("#run-log")).to_contain_text("The broker does not answer. The run stays queued")
    finally:
        worker.resume()

    expect(page.get_by_role("link", name="Open the plan")).to_be_visible()
    succeeded(site, forgotten)
    stop(site, working)
    assert site.worker == worker


def test_plan_now_explains_that_the_database_is_down_and_the_worker_outlives_it(site, page):
    working, start, worker = search_on(site), open_plan_now(page), site.worker
    with site.database.down():
        start.click()
        expect(page.get_by_role("alert")).to_contain_text("The database is busy or does not answer")
        for address in ("/plants/yard/", "/admin/", "/sign-in/"):
            answer = page.request.get(address)
            assert (answer.status, "The database is busy or does not answer" in answer.text()) == (503, True), address

    start.click()
    expect(page.get_by_role("link", name="Open the plan")).to_be_visible()
    stop(site, working)
    assert site.worker == worker


def test_a_connection_lost_while_saving_costs_an_attempt_and_not_the_run(site):
    with site.connect() as obstacle:
        obstacle.execute(HOLD_UP_SAVING)
        run = site.api.post("runs/", plant="yard", **QUICK)
        wait_for(lambda: site.sql(f"SELECT pg_terminate_backend(pid) {SAVERS}"))
    assert succeeded(site, run)["attempt"] == 2


def test_a_missed_night_is_made_up_and_its_failure_is_shown_and_mailed(site, page):
    standing = plan(site, "night")
    page.goto("/plants/night/nightly/")
    page.get_by_label("Replan every night").check()
    page.get_by_label("Mail a failure to").fill("ann@plant.example, bo@plant.example")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("saved")
    site.sql("INSERT INTO plant_obstacle (plant_id, code, outline) SELECT plant_id, 'O', '?' FROM planning_nightly")
    site.sql("UPDATE planning_nightly SET enabled_at = now() - interval '5 days'")

    wait_for(lambda: site.sql("SELECT 1 FROM planning_night WHERE mailed AND pruned"))

    ((run,),), (mail,) = site.sql("SELECT run_id FROM planning_night"), site.mails
    assert mail["To"] == "ann@plant.example, bo@plant.example"
    for told in ("cannot be planned", f"Plan {standing} stays published", f"https://haulplan.example/runs/{run}/"):
        assert told in mail.get_content()
    assert published(site, "night") == [standing]
    page.goto("/plants/night/")
    expect(page.get_by_text(f"Run {run}, the latest, failed")).to_be_visible()
    page.goto("/plants/night/orders/")
    expect(page.locator("#failed-replan")).to_contain_text("The nightly replan failed")
