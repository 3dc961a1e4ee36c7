"""The Celery jobs. A job's name is `planning.` and the kind of its run."""

from typing import Any

from celery import shared_task
from celery.signals import worker_init

from accounts.sessions import clear_expired_sessions
from planning import services
from planning.engine.rehearsal import warm_up
from planning.services.feed import sending
from plant.importing.jobs import sweep_imports


@shared_task(name="planning.plan")
def plan(run_id: int) -> None:
    services.execute_run(run_id)


@shared_task(name="planning.resolve_queues")
def resolve_queues(run_id: int) -> None:
    services.execute_run(run_id)


@shared_task(name="planning.replan")
def replan(run_id: int) -> None:
    services.execute_run(run_id)


@shared_task(name="planning.compare")
def compare(run_id: int) -> None:
    services.execute_run(run_id)


@shared_task(name="planning.study")
def study(run_id: int) -> None:
    services.execute_run(run_id)


@shared_task(name="planning.assist")
def assist(run_id: int, attempt: int, seat: int) -> None:
    services.assist_run(run_id, attempt, seat)


@shared_task(name="planning.sweep")
def sweep() -> None:
    services.sweep_runs()
    sweep_imports()
    clear_expired_sessions()


@shared_task(name="planning.send_webhooks")
def send_webhooks() -> None:
    sending.send_webhooks()


@shared_task(name="planning.tick_nights")
def tick_nights() -> None:
    services.tick_nights()


@worker_init.connect
def warm_kernels(**signal: Any) -> None:
    """Compile before the pool starts, so that no run waits for it and forked children share the code."""
    warm_up()
