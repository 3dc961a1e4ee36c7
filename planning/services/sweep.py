"""Taking up the runs that a worker or the broker has lost."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models.functions import Now
from django.utils.translation import gettext_noop

from planning.models import LogLine, Run
from planning.models.runs import ACTIVE
from planning.services.runs import fail_run, send_run, write_log

LOST_AFTER = timedelta(seconds=settings.LOST_AFTER_S)
MAX_ATTEMPTS = 3


def sweep_runs() -> None:
    """Send again every run that has given no sign of life for a while, by the database's clock."""
    silent = Run.objects.filter(state__in=ACTIVE, heartbeat_at__lt=Now() - LOST_AFTER)
    for run in silent.order_by("id"):
        still_silent = silent.filter(pk=run.pk, state=run.state, attempt=run.attempt)
        was_running = run.state == Run.State.RUNNING
        if was_running and run.attempt >= MAX_ATTEMPTS:
            error = gettext_noop("The run lost its worker {count} times. See whether the worker runs out of memory.")
            fail_run(run, still_silent, error, count=run.attempt)
            continue
        with transaction.atomic():
            unstarted = {"stage": "", "fraction": 0, "tonne_km": None, "met": None, "history": []}
            if not still_silent.update(state=Run.State.QUEUED, heartbeat_at=Now(), **unstarted):
                continue
            if was_running:
                write_log(run, gettext_noop("The worker fell silent. The run is queued again."), LogLine.Level.WARNING)
        send_run(run)
