"""The mail about a failed night, through a real server that wants encryption and a password."""

import runpy
import ssl

import pytest
import trustme
from aiosmtpd.smtp import AuthResult
from django.utils import timezone, translation

from haulplan.settings import mail as mail_settings
from planning.models import Night, Run
from planning.services import start_planning
from planning.services.failure_mail import mail_failures
from planning.services.runs import fail_run
from plant.models import Plant
from tests.mail_server import mail_server
from tests.planning.services.test_nightly import nightly_plant

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data")
RECIPIENTS = ["ann@plant.example", "bo@plant.example"]


@pytest.fixture
def mail_a_failure(db, settings, monkeypatch, tmp_path):
    """Gives the mails that arrived, and the run's log."""
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    run = start_planning(nightly_plant(recipients=RECIPIENTS))
    Plant.objects.update(name="Кузница")
    Night.objects.create(plant=run.plant, evening=timezone.now().date(), run=run)
    fail_run(run, Run.objects.all(), "Planning failed. {cause}", cause="нет дороги\n.\nдальше")

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=(login.login, login.password) == (b"night@plant", b"p:w/d"), handled=False)

    def mail(scheme, password="p%3Aw%2Fd", trusted=True):
        starts_plain = {"tls_context": context, "require_starttls": True, "auth_required": True}
        encryption = starts_plain if scheme == "smtp+tls" else {"ssl_context": context, "auth_require_tls": False}
        with mail_server(authenticator=check, **encryption) as (port, mails), translation.override("ru"):
            if trusted:
                monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
            monkeypatch.setenv("EMAIL_URL", f"{scheme}://night%40plant:{password}@127.0.0.1:{port}")
            for name, value in runpy.run_path(mail_settings.__file__).items():
                if "MAIL" in name:
                    setattr(settings, name, value)
            settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
            mail_failures(timezone.now())
        return mails, " ".join(line.message for line in run.log.all())

    return mail


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtp+ssl"])
def test_the_mail_arrives_whole(mail_a_failure, scheme):
    (mail,), _log = mail_a_failure(scheme)
    assert (mail.recipients, "Кузница" in mail["Subject"]) == (RECIPIENTS, True)
    assert "нет дороги . дальше" in " ".join(mail.get_content().split())
    assert Night.objects.get().mailed


@pytest.mark.parametrize(("fault", "told"), [({"password": "x"}, "535"), ({"trusted": False}, "certificate")])
def test_a_refusal_is_told_in_the_log_and_the_mail_stays_due(mail_a_failure, fault, told):
    mails, log = mail_a_failure("smtp+tls", **fault)
    assert (mails, told in log, Night.objects.get().mailed) == ([], True, False)
