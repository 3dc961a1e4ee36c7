"""Asking for runs, and ending them early."""

import logging

from celery import current_app
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from kombu.exceptions import KombuError

from haulplan.accounts.models import User
from planning.engine.options import Options
from planning.models import LogLine, Plan, Run
from planning.models.runs import ACTIVE
from plant.models import Plant

logger = logging.getLogger(__name__)
DEFAULT_OPTIONS = Options()


class RunIsOver(Exception):
    """The run has ended, so it cannot be steered."""

    def __init__(self, run: Run) -> None:
        super().__init__(_("%(run)s has ended already: %(state)s.") % {"run": run, "state": run.get_state_display()})


def start_planning(
    plant: Plant, options: Options = DEFAULT_OPTIONS, *, publish: bool = True, user: User | None = None
) -> Run:
    """Queue a full planning of the plant's master data, as it is when a worker begins."""
    return _queue(Run(plant=plant, kind=Run.Kind.PLAN, publish=publish, requested_by=user), options)


def start_queue_resolution(
    plan: Plan, options: Options = DEFAULT_OPTIONS, *, publish: bool = True, user: User | None = None
) -> Run:
    """Queue a run that fits a plan to today's master data, and leaves alone the routes that still hold."""
    run = Run(plant=plan.plant, kind=Run.Kind.RESOLVE_QUEUES, parent_plan=plan, publish=publish, requested_by=user)
    return _queue(run, options)


@transaction.atomic
def cancel_run(run: Run, user: User | None = None) -> Run:
    """End a run without a plan. Its worker finds out at the next heartbeat."""
    active = Run.objects.filter(pk=run.pk, state__in=ACTIVE)
    if active.update(state=Run.State.CANCELLED, finished_at=timezone.now(), stage=""):
        write_log(run, f"Cancelled{_by(user)}.")
    run.refresh_from_db()
    if run.state != Run.State.CANCELLED:
        raise RunIsOver(run)
    return run


@transaction.atomic
def stop_run(run: Run, user: User | None = None) -> Run:
    """End the search and keep the best plan so far. A run that has none yet goes on until it has one."""
    if Run.objects.filter(pk=run.pk, state__in=ACTIVE, stop_requested=False).update(stop_requested=True):
        write_log(run, f"Asked{_by(user)} to stop and keep the best plan.")
    run.refresh_from_db()
    if not run.is_active and run.state != Run.State.SUCCEEDED:
        raise RunIsOver(run)
    return run


def claimed(run: Run) -> QuerySet[Run]:
    """The run's row, as long as it is neither ended nor taken from the worker that holds `run`."""
    return Run.objects.filter(pk=run.pk, state=Run.State.RUNNING, attempt=run.attempt)


@transaction.atomic
def fail_run(run: Run, held: QuerySet[Run], error: str) -> None:
    """End a run with an error, provided that `held` still finds it."""
    if held.update(state=Run.State.FAILED, finished_at=timezone.now(), stage="", error=error):
        write_log(run, error, LogLine.Level.ERROR)


def write_log(run: Run, message: str, level: str = LogLine.Level.INFO) -> None:
    LogLine.objects.create(run=run, message=message, level=level)


def send_run(run: Run) -> None:
    """Tell the workers about a queued run. If the broker is down, the run waits for the sweep."""
    try:
        current_app.send_task(f"planning.{run.kind}", args=[run.pk], ignore_result=True, retry=False)
    except (KombuError, OSError) as error:
        logger.error("%s could not be sent to the broker: %s", run, error)
        message = "The broker does not answer. The run stays queued, and starts when the broker is back."
        write_log(run, message, LogLine.Level.WARNING)


@transaction.atomic
def _queue(run: Run, options: Options) -> Run:
    run.method, run.seconds, run.seed = str(options.method), options.seconds, options.seed
    run.threads, run.iterations = options.threads, options.iterations
    run.save()
    write_log(run, f"Queued{_by(run.requested_by)}.")
    transaction.on_commit(lambda: send_run(run))
    return run


def _by(user: User | None) -> str:
    return f" by {user.get_username()}" if user else ""
