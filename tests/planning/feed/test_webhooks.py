import ssl
from datetime import timedelta

import pytest
import trustme
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from standardwebhooks import WebhookVerificationError

from planning.models import Webhook, WebhookMessage
from planning.models.webhooks import new_secret
from planning.services import publish_plan
from planning.services.feed import receivers
from planning.services.feed.sending import KEPT_FOR, WAITS, send_webhooks
from plant.services import delete_plant, import_scenario
from tests.members import member
from tests.orders import pins, store_pins
from tests.planning.api.test_tables import client_of
from tests.planning.services.races import at_once, committing
from tests.receiver import TRICKLE, receiving

API = "/api/v1/plants/pins/webhooks"
PUBLISHED = ["plan.published"]


@pytest.fixture
def plant(db):
    return import_scenario(pins(), "pins")


@pytest.fixture
def api(plant):
    return client_of(member(plant, "admin"))


@pytest.fixture
def receiver():
    with receiving() as running:
        yield running


def add(api, url, **more):
    answer = api.post(f"{API}/", {"url": url, **more})
    assert answer.status_code == 201, answer.content
    return answer.json()


def send_after_the_wait():
    past = timezone.now() - timedelta(seconds=1)
    Webhook.objects.update(resting_until=None)
    WebhookMessage.objects.exclude(next_attempt_at=None).update(next_attempt_at=past)
    send_webhooks()


def test_a_publication_and_each_newly_late_order_arrive_signed(api, plant, receiver):
    secret = add(api, receiver.url)["secret"]
    first = store_pins(plant)
    send_webhooks()
    published, late, never = receiver.events(secret)
    assert (published["type"], published["data"]["plan"], published["data"]["replaces"]) == (*PUBLISHED, first.pk, None)
    assert (late["type"], late["data"]["order"], late["data"]["due"]) == (
        "order.late",
        "O2",
        "2027-03-01T08:08:20+00:00",
    )
    assert late["data"]["done"] > late["data"]["due"]
    assert [never["data"][name] for name in ("order", "done", "reason")] == ["O3", None, "no_supply"]
    with pytest.raises(WebhookVerificationError):
        receiver.events(new_secret())

    receiver.requests.clear()
    publish_plan(first)  # it is published already
    second = store_pins(plant, publish=False)
    send_webhooks()
    assert receiver.requests == []
    publish_plan(second)
    send_webhooks()
    assert [(one["type"], one["data"]["replaces"]) for one in receiver.events(secret)] == [(*PUBLISHED, first.pk)]


def test_a_late_order_is_told_again_once_it_has_slipped_by_an_hour_or_was_on_time_between(api, plant, receiver):
    store_pins(plant)
    secret = add(api, receiver.url, events=["order.late"])["secret"]
    for slip_s, told in ((0, ["O2", "O3"]), (2000, []), (4000, ["O2"]), (6000, []), (None, []), (0, ["O2"])):
        plan = store_pins(plant, publish=False)
        change = {"reason": ""} if slip_s is None else {"done_s": F("done_s") + slip_s}
        plan.outcomes.filter(order="O2").update(**change)
        publish_plan(plan)
        receiver.requests.clear()
        send_webhooks()
        assert [one["data"]["order"] for one in receiver.events(secret)] == told


def test_a_publication_that_is_rolled_back_tells_nobody(api, plant, receiver):
    add(api, receiver.url)
    with transaction.atomic():
        store_pins(plant)
        transaction.set_rollback(True)
    send_webhooks()
    assert receiver.requests == []


def test_a_message_is_tried_again_under_its_id_and_follows_no_redirect(api, plant, receiver):
    hook = add(api, receiver.url.replace("//", "//1c:p%40ss@"), events=PUBLISHED)
    receiver.statuses = [500, None, 307]
    store_pins(plant)
    send_webhooks()
    send_webhooks()
    assert len(receiver.requests) == 1
    for _ in range(5):
        send_after_the_wait()
    assert len(receiver.events(hook["secret"])) == 4
    [(path, _key, sign_in)] = {(path, one["webhook-id"], one["Authorization"]) for path, one, _ in receiver.requests}
    assert (path, sign_in) == ("/in?from=haulplan", "Basic MWM6cEBzcw==")
    [message] = api.get(f"{API}/{hook['id']}/messages/").json()["results"]
    assert (message["state"], message["attempts"]) == ("delivered", 4)
    assert "p%40ss" not in hook["url"] + str(list(plant.history.values()))


def test_a_message_is_given_up_at_last_sent_again_by_a_ping_and_then_forgotten(api, plant, receiver):
    hook = add(api, receiver.url, events=PUBLISHED)
    receiver.statuses = [503] * (len(WAITS) + 1)
    store_pins(plant)
    for _ in range(len(WAITS) + 3):
        send_after_the_wait()
    assert [(one.state, one.error) for one in WebhookMessage.objects.all()] == [("failed", "HTTP 503")]
    receiver.requests.clear()
    assert api.post(f"{API}/{hook['id']}/ping/").status_code == 202
    send_webhooks()
    assert [one["type"] for one in receiver.events(hook["secret"])] == [*PUBLISHED, "ping"]
    WebhookMessage.objects.update(created_at=timezone.now() - 2 * KEPT_FOR)
    send_webhooks()
    assert not WebhookMessage.objects.exists()


def test_a_silent_receiver_is_left_alone_for_a_while_and_holds_up_no_other(api, plant, receiver):
    with receiving() as silent:
        silent.statuses = [None] * 9
        add(api, silent.url)
        add(api, receiver.url)
        store_pins(plant)
        send_webhooks()
        send_webhooks()
    assert (len(silent.requests), len(receiver.requests)) == (1, 3)


def test_an_answer_that_never_ends_is_cut_off(api, plant, receiver, monkeypatch):
    monkeypatch.setattr(receivers, "TIMEOUT_S", 0.2)
    receiver.statuses = [TRICKLE]
    add(api, receiver.url, events=PUBLISHED)
    store_pins(plant)
    send_webhooks()
    assert [(one.state, one.error) for one in WebhookMessage.objects.all()] == [("waiting", "timed out")]


@committing
def test_workers_at_once_send_each_message_once_and_take_over_from_a_dead_one(api, plant, receiver):
    add(api, receiver.url)
    store_pins(plant)
    Webhook.objects.update(sending_until=timezone.now() - timedelta(seconds=1))
    at_once(lambda _: send_webhooks(), range(4))
    assert len(receiver.requests) == 3
    delete_plant(plant)


def test_a_certificate_must_be_trusted(api, plant, tmp_path, monkeypatch):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with receiving(tls) as receiver:
        add(api, receiver.url, events=PUBLISHED)
        store_pins(plant)
        send_webhooks()
        assert (receiver.requests, "certificate" in WebhookMessage.objects.get().error) == ([], True)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        send_after_the_wait()
    assert len(receiver.requests) == 1


@pytest.mark.parametrize(
    "url",
    ["127.0.0.1/in", "ftp://127.0.0.1/", "http://", "http://127.0.0.1:x/", "http://127.0.0.1/a\r\nb: c", "http://["],
)
def test_a_bad_address_is_refused(api, url):
    assert "Write an address" in api.post(f"{API}/", {"url": url}).json()["url"][0]


def test_nothing_goes_to_a_host_that_is_barred_by_then(api, plant, receiver, settings, monkeypatch):
    add(api, receiver.url, events=PUBLISHED)
    store_pins(plant)
    with monkeypatch.context() as patch:
        patch.setattr(receivers, "is_link_local", lambda address: address == "127.0.0.1")
        send_webhooks()
    assert "link-local" in WebhookMessage.objects.get().error
    settings.WEBHOOK_HOSTS = ["localhost"]
    send_after_the_wait()
    assert (receiver.requests, "only to: localhost" in WebhookMessage.objects.get().error) == ([], True)
    assert api.post(f"{API}/", {"url": receiver.url}).status_code == 400


def test_the_page_adds_tries_and_removes_and_another_plants_admin_cannot(client, plant, receiver):
    page = "/plants/pins/webhooks/"
    client.force_login(member(plant, "admin"))
    assert "Write an address" in client.post(page, {"url": "erp", "events": PUBLISHED}).text
    client.post(page, {"url": receiver.url, "events": PUBLISHED})
    hook = Webhook.objects.get()
    neighbour = client_of(member(import_scenario(pins(), "other"), "admin", "neighbour"))
    assert neighbour.get(f"/api/v1/plants/other/webhooks/{hook.pk}/").status_code == 404
    neighbour.post("/plants/other/webhooks/", {"remove": hook.pk}, "multipart")
    client.post(page, {"ping": hook.pk})
    plan = store_pins(plant)
    send_webhooks()
    assert all(words in client.get(page).text for words in ("Arrived", hook.secret, f"is published: {plan.pk}"))
    client.post(page, {"remove": hook.pk})
    assert not Webhook.objects.exists()
    assert client.get("/plants/pins/history/").text.count(str(hook)) == 2
