"""Plants that report nothing as they go."""

from datetime import time
from unittest.mock import patch

import pytest

from planning.models import Run
from planning.services import change_nightly, publish_plan, tick_nights
from tests.planning.ledger.conftest import DAY_S, moment
from tests.planning.ledger.test_counts import TOMORROW, demand, stock
from tests.plants import finish


@pytest.fixture
def night(day, settings):
    settings.MAIL_IS_SET_UP = True

    def run(**choices):
        with patch("django.utils.timezone.now", return_value=moment(DAY_S - 3600)):
            day.at(DAY_S - 3600)
            change_nightly(day.plant, {"enabled": True, "runs_at": time(7), "seconds": 0, **choices})
            tick_nights()
            plan = finish(Run.objects.get(night__isnull=False))
            Run.objects.filter(pk=plan.run_id).update(finished_at=moment(DAY_S - 3600))  # the database's clock is real
            tick_nights()
        plan.refresh_from_db()
        return plan

    return run


def test_a_sheet_is_confirmed_as_far_as_its_time_has_come_and_only_once(day):
    day.report("short", day.lines()[0], quantity=4)
    day.at(day.lines()[3].seconds)
    assert [day.post({"loader": "L1"}, "ledger/as-planned").json()["created"] for _ in range(2)] == [3, 0]
    assert day.open() == 34 - 4 - day.lines()[2].quantity
    assert list(day.post({"loader": "L9"}, "ledger/as-planned").json()) == ["loader"]


def test_a_night_that_would_repeat_an_unreported_day_is_held_back(day, night, mailoutbox):
    plan = night(recipients=["dispatch@plant.example"])
    assert not plan.is_published
    assert "3 of the 3 deliveries" in day.client.get(f"/runs/{plan.run_id}/").text
    assert ["held back" in mail.subject for mail in mailoutbox] == [True]
    assert "is not published" in day.client.get("/plants/day/drivers/").text
    publish_plan(plan)
    assert "is not published" not in day.client.get("/plants/day/drivers/").text


@pytest.mark.parametrize("remedy", ["confirm", "expire", "count"])
def test_a_settled_day_is_not_planned_again(day, night, remedy):
    day.at(DAY_S / 2)
    if remedy == "confirm":
        assert "due before that start: 1 of 1" in overdue_notice(day)
        day.post({}, "ledger/as-planned")
        assert "due before that start" not in overdue_notice(day)
    elif remedy == "count":
        day.send(settings={"start": moment(DAY_S)}, replace={"stock": [], "demands": []})
    plan = night(expire_after_h=None if remedy == "count" else 12)
    assert (plan.is_published, plan.demands) == (True, 0)
    assert ("have expired: 1" in day.client.get(f"/runs/{plan.run_id}/").text) == (remedy == "expire")


@pytest.mark.parametrize(
    ("due_s", "is_counted", "is_published"), [(None, True, False), (9000, True, True), (DAY_S + 9000, False, True)]
)
def test_a_demand_is_settled_by_its_own_count_or_a_new_one_with_its_code(day, night, due_s, is_counted, is_published):
    count = {"settings": TOMORROW, "replace": {"stock": stock(50)}} if is_counted else {}
    day.send(**count, upsert={"demands": demand(34, due_s)} if due_s else {})
    assert night().is_published == is_published


def overdue_notice(day):
    with patch("django.utils.timezone.now", return_value=moment(DAY_S / 2)):
        day.client.force_login(day.user)
        return day.client.get("/plants/day/nightly/").text
