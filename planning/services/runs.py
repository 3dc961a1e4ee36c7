"""Asking for runs, and ending them early."""

import logging

from celery import current_app
from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Now
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from kombu.exceptions import KombuError

from accounts.models import User
from planning.engine.options import Method, Options
from planning.engine.plan import Summary
from planning.engine.wording import parts_of
from planning.models import LogLine, Nightly, Run
from planning.models.runs import ACTIVE
from planning.services.cancelling import notice_given
from plant.database import database_now
from plant.models import Plant

logger = logging.getLogger(__name__)
DEFAULT_OPTIONS = Options()


class CannotSteer(Exception):
    """A run cannot be ended in the way that was asked for."""


class RunIsOver(CannotSteer):
    """The run has ended, so it cannot be steered."""

    def __init__(self, run: Run) -> None:
        super().__init__(_("%(run)s has ended already: %(state)s.") % {"run": run, "state": run.get_state_display()})


def start_planning(
    plant: Plant,
    options: Options = DEFAULT_OPTIONS,
    *,
    publish: bool = True,
    user: User | None = None,
    workers: int | None = None,
) -> Run:
    """Queue a full planning of the plant's master data, as it is when a worker begins.

    It looks as far ahead as the nightly replan does, while that is on, so that the two plans can be compared.
    """
    horizon_h = Nightly.objects.filter(plant=plant, enabled=True).values_list("horizon_h", flat=True).first()
    run = Run(plant=plant, kind=Run.Kind.PLAN, horizon_h=horizon_h, publish=publish, requested_by=user)
    return queue_run(run, options, workers)


def cancel_run(run: Run, user: User | None = None) -> Run:
    """End a run without a plan. Its worker finds out at the next heartbeat, and leaves whatever it is doing."""
    active = Run.objects.filter(pk=run.pk, state__in=ACTIVE)
    with notice_given(run), transaction.atomic():
        if active.update(state=Run.State.CANCELLED, finished_at=database_now(), stage=""):
            log_request(run, user, gettext_noop("Cancelled."), gettext_noop("Cancelled by {user}."))
    run.refresh_from_db()
    if run.state != Run.State.CANCELLED:
        raise RunIsOver(run)
    return run


@transaction.atomic
def stop_run(run: Run, user: User | None = None) -> Run:
    """End the search and keep the best plan so far. A long first plan is cut short too."""
    if run.is_comparison:
        raise CannotSteer(_("A comparison counts only when it is complete. Let it finish, or cancel it."))
    if Run.objects.filter(pk=run.pk, state__in=ACTIVE, stop_requested=False).update(stop_requested=True):
        by_user = gettext_noop("Asked by {user} to stop and keep the best plan.")
        log_request(run, user, gettext_noop("Asked to stop and keep the best plan."), by_user)
    run.refresh_from_db()
    if not run.is_active and run.state != Run.State.SUCCEEDED:
        raise RunIsOver(run)
    return run


def claimed(run: Run) -> QuerySet[Run]:
    """The run's row, as long as it is neither ended nor taken from the worker that holds `run`."""
    return Run.objects.filter(pk=run.pk, state=Run.State.RUNNING, attempt=run.attempt)


def succeed_run(run: Run, summary: Summary) -> bool:
    """End a run with its figures. False if the run is no longer the caller's."""
    figures = {"tonne_km": summary.tonne_km, "met": summary.met, "demands": summary.demands}
    ending = {"state": Run.State.SUCCEEDED, "finished_at": database_now(), "stage": "", "fraction": 1}
    return bool(claimed(run).update(**ending, **figures))


@transaction.atomic
def fail_run(run: Run, held: QuerySet[Run], template: str, *, refused: bool = False, **facts: str | float) -> None:
    """End a run with an error, provided that `held` still finds it."""
    failure = {"template": template, "facts": facts, "refused": refused}
    if held.update(state=Run.State.FAILED, finished_at=database_now(), stage="", failure=failure):
        write_log(run, template, LogLine.Level.ERROR, **facts)


def write_log(run: Run, template: str, level: str = LogLine.Level.INFO, /, **facts: str | float) -> None:
    """Mark `template` with `gettext_noop`. Whatever varies goes into `facts`, never into the template."""
    LogLine.objects.create(run=run, template=template, facts=facts, level=level, time=Now())


def quote_in_log(run: Run, text: str, level: str = LogLine.Level.INFO) -> None:
    """Log a text that comes already worded, from the importer or the engine."""
    template, facts = parts_of(text)
    write_log(run, template, level, **facts)


def send_run(run: Run) -> None:
    """Tell the workers about a queued run. If the broker is down, the run waits for the sweep."""
    try:
        current_app.send_task(f"planning.{run.kind}", args=[run.pk], ignore_result=True, retry=False)
    except (KombuError, OSError) as error:
        logger.error("%s could not be sent to the broker: %s", run, error)
        message = gettext_noop("The broker does not answer. The run stays queued, and starts when the broker is back.")
        write_log(run, message, LogLine.Level.WARNING)


@transaction.atomic
def queue_run(run: Run, options: Options, workers: int | None = None) -> Run:
    if run.kind == Run.Kind.PLAN and options.method == Method.BEST and options.iterations is None:
        run.workers = workers or settings.PLAN_WORKERS
    run.method, run.seconds, run.seed = str(options.method), options.seconds, options.seed
    run.threads, run.iterations = options.threads, options.iterations
    run.created_at = run.heartbeat_at = database_now()
    run.save()
    log_request(run, run.requested_by, gettext_noop("Queued."), gettext_noop("Queued by {user}."))
    transaction.on_commit(lambda: send_run(run))
    return run


def log_request(run: Run, user: User | None, by_nobody: str, by_user: str) -> None:
    if user:
        write_log(run, by_user, user=user.get_username())
    else:
        write_log(run, by_nobody)
