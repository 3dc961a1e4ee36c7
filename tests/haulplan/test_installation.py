import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.contrib.auth import authenticate
from django.db import connection
from django.test import RequestFactory

from haulplan.data_folder import kept_secret
from haulplan.embedded.sign_in import demo_admin, first_admin
from tests.servers import Haulplan, find_program


@pytest.fixture
def fresh(db, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path


def signed_in(**credentials):
    return authenticate(RequestFactory().post("/sign-in/"), **credentials)


def test_the_secret_is_made_once_and_kept_private(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        [secret] = set(pool.map(kept_secret, [tmp_path / "secret"] * 8))
    [file] = tmp_path.iterdir()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert len(secret) >= 50
    assert kept_secret(tmp_path / "other") != secret


@pytest.mark.parametrize("variable", ["HAULPLAN_DATA", "DATABASE_URL", "REDIS_URL"])
def test_an_unusable_variable_is_named_in_one_line(tmp_path, variable):
    refused = Haulplan(tmp_path, **{variable: __file__}).manage("check", check=False)
    [line] = refused.stderr.splitlines()
    assert (refused.returncode, variable in line) == (1, True)


def test_serve_makes_one_admin_even_after_the_demo(fresh):
    demo_admin()
    assert signed_in(**first_admin()._asdict()).is_superuser
    assert first_admin() is None


def test_the_demo_always_has_a_sign_in_and_resets_nobodys_password(fresh):
    first = demo_admin()
    assert demo_admin() == first
    user = signed_in(**first._asdict())
    user.set_password("my own")
    user.save()
    assert signed_in(**demo_admin()._asdict()).is_superuser
    assert signed_in(username=first.username, password="my own") == user


def test_health_is_answered_under_any_host_name(client, db):
    assert client.get("/healthz", headers={"Host": "probe.invalid"}).json() == {"status": "ok"}
    assert client.get("/admin/login/", headers={"Host": "probe.invalid"}).status_code == 400


@pytest.mark.skipif(connection.vendor != "sqlite", reason="about SQLite")
def test_sqlite_lets_readers_work_beside_a_writer(db):
    with connection.cursor() as cursor:
        assert cursor.execute("PRAGMA journal_mode").fetchone() == ("wal",)


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_an_absent_program_skips_a_test_but_fails_it_in_ci(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises(outcome, match="no-such-browser is not installed"):
        find_program("no-such-browser")
