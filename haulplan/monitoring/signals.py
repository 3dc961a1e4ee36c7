"""What Celery's workers and scheduler tell of themselves."""

import inspect
import logging
from typing import Any

from celery import signals
from django.db import Error

from haulplan.monitoring.logs import context
from haulplan.monitoring.presence import SCHEDULER, Pulse, worker_duties
from planning.models import Run

logger = logging.getLogger("haulplan.runs")


@signals.setup_logging.connect
def keep_logging_settings(**signal: Any) -> None:
    """While this signal has a receiver, Celery leaves the loggers as Django has set them up."""


@signals.worker_ready.connect
def start_worker_pulse(sender: Any, **signal: Any) -> None:
    pulse = Pulse(worker_duties(sender.app.amqp.queues.consume_from))
    pulse.start()
    signals.worker_shutdown.connect(lambda **signal: pulse.end(), weak=False)


@signals.beat_init.connect
def start_scheduler_pulse(**signal: Any) -> None:
    """The scheduler beats whenever it has sent a job, so one that hangs falls silent."""
    pulse = Pulse([SCHEDULER])
    pulse.beat()
    signals.after_task_publish.connect(lambda **signal: pulse.beat(), weak=False)


@signals.task_prerun.connect
def enter_job(task: Any, args: Any, kwargs: Any, **signal: Any) -> None:
    """A job is about a run if it has a parameter `run_id`."""
    given = dict(zip(inspect.signature(task.run).parameters, args, strict=False)) | kwargs
    fields = {"job": task.name}
    context.set(fields)
    if run := _find_run(given.get("run_id")):
        fields |= {"run": run.pk, "plant": run.plant.code}
        logger.info("Job %s for run %s begins.", task.name, run.pk)


@signals.task_postrun.connect
def leave_job(task: Any, **signal: Any) -> None:
    if run := _find_run((context.get() or {}).get("run")):
        facts: dict[str, Any] = {"state": run.state, "attempt": run.attempt}
        if run.started_at and run.finished_at:
            facts["duration_s"] = round((run.finished_at - run.started_at).total_seconds(), 3)
        if run.error:
            facts["error"] = run.error
        level = logging.ERROR if run.state == Run.State.FAILED and not run.is_refused else logging.INFO
        logger.log(level, "Job %s for run %s has ended: %s.", task.name, run.pk, run.state, extra=facts)
    context.set(None)


def _find_run(run_id: int | None) -> Run | None:
    try:
        return Run.objects.select_related("plant").filter(pk=run_id).first() if run_id else None
    except Error:  # the job meets the same fault, and reports it
        return None
