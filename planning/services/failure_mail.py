"""Telling people that a nightly replan has failed, or is held back."""

import logging
from datetime import datetime, timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from planning.models import LogLine, Night, Run
from planning.services.runs import write_log

logger = logging.getLogger(__name__)
RETRY_AFTER = timedelta(minutes=10)
GIVE_UP_AFTER = timedelta(days=1)
FRUITLESS_NIGHT = Q(state=Run.State.FAILED) | Q(night__held_back=True, plan__published_at=None)


def mail_failures(now: datetime) -> None:
    if not settings.MAIL_IS_SET_UP:
        return
    untold = Night.objects.filter(
        Q(mail_tried_at=None) | Q(mail_tried_at__lt=now - RETRY_AFTER),
        mailed=False,
    )
    failed = Run.objects.filter(FRUITLESS_NIGHT, night__in=untold, finished_at__gt=now - GIVE_UP_AFTER)
    for run in failed.select_related("night", "plant__nightly"):
        if run.plant.nightly.recipients and untold.filter(run=run).update(mail_tried_at=now):  # one worker gets it
            _send(run, run.plant.nightly.recipients)


def _send(run: Run, recipients: list[str]) -> None:
    subject = _("Haulplan: the nightly replan of %(plant)s failed")
    subject = _("Haulplan: the nightly plan of %(plant)s is held back") if run.night.held_back else subject
    subject %= {"plant": " ".join(str(run.plant).split())}
    try:
        send_mail(subject, _body(run), None, recipients)
    except (OSError, ValueError) as error:  # SMTP's errors are among the first, and a bad sender is the second
        logger.error("The mail about %s was not sent: %s", run, error)
        if run.night.mail_tried_at is None:
            unsent = gettext_noop("The mail about this failure was not sent, and will be tried again. {cause}")
            write_log(run, unsent, LogLine.Level.WARNING, cause=str(error))
    else:
        Night.objects.filter(run=run).update(mailed=True)
        write_log(run, gettext_noop("Mailed to {recipients}."), recipients=", ".join(recipients))


def _body(run: Run) -> str:
    published = run.plant.plans.filter(is_published=True).first()
    if run.night.held_back:
        cause = [_("The nightly plan is not published, because most of the last plan has no report.")]
        remedy = _("Confirm the last plan's sheets or send a fresh count, then press “Plan now” on the dashboard.")
    else:
        cause = [_("%(run)s, the nightly replan of %(plant)s, failed.") % {"run": run, "plant": run.plant}, run.error]
        remedy = _("Mend the cause, then press “Plan now” on the dashboard.")
    paragraphs = [
        *cause,
        _("%(plan)s stays published.") % {"plan": published} if published else _("The plant has no published plan."),
        remedy,
        settings.PUBLIC_URL and settings.PUBLIC_URL.rstrip("/") + reverse("run", args=[run.pk]),
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"
