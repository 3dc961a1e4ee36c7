"""Tokens, passwords, CSRF and the caps on attempts and requests."""

import re
from datetime import timedelta
from io import StringIO
from types import SimpleNamespace

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.test import Client, RequestFactory
from django.utils import timezone
from pytest_django.asserts import assertContains, assertNotContains, assertRedirects
from rest_framework.test import APIRequestFactory, force_authenticate
from rest_framework.views import APIView

from accounts import throttling
from accounts.models import Token, User
from accounts.tokens import issue_token
from planning.tasks import sweep
from tests.members import member

PLANTS, PASSWORD = "/api/v1/plants/", "forks and pallets"


@pytest.fixture
def user(yard_plant):
    user = member(yard_plant, "dispatcher")
    user.set_password(PASSWORD)
    user.save()
    return user


def bearer(secret):
    return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})


def token_command(*words):
    call_command("token", *words, stdout=(out := StringIO()))
    return out.getvalue().strip()


def sign_in(password, name="dispatcher", **headers):
    return Client().post("/sign-in/", {"username": name, "password": password}, headers=headers)


def test_a_token_is_shown_once_stored_hashed_and_ends_when_revoked(client, user):
    client.force_login(user)
    secret = re.search(r'id="secret">(.*?)<', client.post("/account/tokens/", {"name": "ERP"}).text)[1]
    assertNotContains(client.get("/account/tokens/"), secret)
    assert secret not in str(Token.objects.values().get())
    assertContains(client.post("/account/tokens/", {"name": "ERP"}), "already")
    assertContains(client.post("/account/tokens/", {"name": "a\0"}), "printable")
    assert Token.objects.get().last_used_at is None

    assert bearer(secret).post("/api/v1/runs/", {"plant": "yard"}).json()["requested_by"] == "dispatcher"
    assert Token.objects.get().last_used_at
    assert bearer(secret).delete(f"{PLANTS}yard/loaders/1/").status_code == 403
    assert bearer(secret).get("/account/tokens/").status_code == 302  # a token cannot make another

    client.post(f"/account/tokens/{Token.objects.get().pk}/revoke/")
    refused = bearer(secret).get(PLANTS)
    assert (refused.status_code, refused["WWW-Authenticate"]) == (401, "Bearer")


def test_the_command_manages_tokens_and_an_inactive_user_has_none_that_works(user):
    secret = token_command("create", "dispatcher", "ERP")
    assert token_command("list", "dispatcher") == f"ERP\t{secret[:10]}…\tnever used"
    assert [bearer(one).get(PLANTS).status_code for one in (secret, secret[:-1], "", "é")] == [200, 401, 401, 401]
    User.objects.update(is_active=False)
    assert bearer(secret).get(PLANTS).status_code == 401
    token_command("revoke", "dispatcher", "ERP")
    for words in (("revoke", "dispatcher", "ERP"), ("list", "nobody"), ("create", "dispatcher", " ")):
        with pytest.raises(CommandError):
            token_command(*words)


def test_a_session_changes_nothing_without_the_csrf_token(user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(user)
    for address in ("/api/v1/runs/", "/account/tokens/", "/sign-out/"):
        assert client.post(address, {"plant": "yard", "name": "ERP"}).status_code == 403
    client.get("/plants/yard/")
    proof = {"X-CSRFToken": client.cookies["csrftoken"].value}
    assert client.post("/api/v1/runs/", {"plant": "yard"}, headers=proof).status_code == 201


def test_five_wrong_passwords_lock_one_name_at_one_address_for_a_while(user, settings):
    settings.PROXIES = 1
    answers = [sign_in("wrong", x_forwarded_for=f"198.51.100.{claim}, 192.0.2.1") for claim in range(5)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 200, 429]
    locked = sign_in(PASSWORD, x_forwarded_for="192.0.2.1")
    assertContains(locked, "Try again in 15 minutes", status_code=429)
    assert locked["Retry-After"] == "900"
    assert sign_in("wrong", "colleague", x_forwarded_for="192.0.2.1").status_code == 200
    assert sign_in(PASSWORD, x_forwarded_for="192.0.2.2").status_code == 302
    assert sign_in(PASSWORD, x_forwarded_for="192.0.2.1").status_code == 429
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert sign_in(PASSWORD, x_forwarded_for="192.0.2.1").status_code == 302


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (2, "x, 192.0.2.1, 192.0.2.2", "192.0.2.1"),
        (1, "", "127.0.0.1"),
        (1, "x", "127.0.0.1"),
    ],
)
def test_only_our_own_proxies_are_believed(settings, proxies, header, address):
    settings.PROXIES = proxies
    assert throttling.client_address(RequestFactory().get("/", headers={"X-Forwarded-For": header})) == address


def test_the_admin_takes_no_password_of_its_own(client, admin_user):
    answer = client.post("/admin/login/", {"username": "admin", "password": "password"})
    assertRedirects(answer, "/sign-in/?next=/admin/")
    assert "_auth_user_id" not in client.session


def test_a_new_password_signs_other_sessions_out(client, user):
    other = Client()
    for one in (client, other):
        one.force_login(user)
    change = {"old_password": "wrong", "new_password1": "ramps and docks", "new_password2": "ramps and docks"}
    assertContains(client.post("/account/password/", change), "entered incorrectly")
    client.post("/account/password/", change | {"old_password": PASSWORD})
    assert [one.get(PLANTS).status_code for one in (client, other)] == [200, 401]
    assert sign_in("ramps and docks").status_code == 302


def test_requests_past_the_cap_wait_for_the_next_minute(client, user, settings, monkeypatch):
    settings.REQUESTS_PER_MINUTE, clock = 2, SimpleNamespace(time=lambda: 6015.5)
    monkeypatch.setattr(throttling, "time", clock)
    throttling.request_counts.clear()
    script = bearer(issue_token(user, "ERP"))
    answers = [script.get(PLANTS) for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert answers[2]["Retry-After"] == "45"
    assert "2 a minute" in answers[2].json()["detail"]
    client.force_login(user)
    assert [client.get("/account/tokens/").status_code for _ in range(3)] == [200, 200, 429]
    assert [bearer(f"guess{number}").get(PLANTS).status_code for number in range(3)] == [401, 401, 429]
    assert Client().get("/healthz").status_code == 200
    clock.time = lambda: 6060
    assert script.get(PLANTS).status_code == 200


@pytest.mark.parametrize(("address", "status"), [({}, 403), ({"pk": 1}, 404)])
def test_a_view_that_does_not_say_whose_it_is_stays_closed(admin_user, yard_plant, address, status):
    force_authenticate(request := APIRequestFactory().options("/"), admin_user)
    assert APIView.as_view()(request, **address).status_code == status


def test_the_sweep_clears_expired_sign_ins(admin_client):
    Session.objects.create(session_key="old", expire_date=timezone.now() - timedelta(seconds=1))
    sweep()
    assert [session.pk for session in Session.objects.all()] == [admin_client.session.session_key]
