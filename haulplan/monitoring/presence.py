"""Workers and the scheduler tell the database that they are alive. Its clock counts, since theirs may differ."""

import logging
import os
import socket
import threading
from collections import Counter
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path

from celery import current_app
from django.conf import settings
from django.db import Error, connection
from django.db.models.functions import Now

from haulplan.monitoring.models import Presence

logger = logging.getLogger(__name__)
SCHEDULER = "scheduler"
BEAT_S = 10
GONE_AFTER = timedelta(seconds=3.5 * max(BEAT_S, settings.SWEEP_EVERY_S))
FORGOTTEN_AFTER = timedelta(days=1)


def worker_duties(queues: Iterable[str]) -> list[str]:
    return [f"worker:{queue}" for queue in sorted(queues)]


def count_processes() -> dict[str, int]:
    """How many processes are alive in each duty that an installation needs."""
    alive = Counter(Presence.objects.filter(seen_at__gt=Now() - GONE_AFTER).values_list("duty", flat=True))
    return {duty: alive[duty] for duty in (*worker_duties(current_app.amqp.queues), SCHEDULER)}


class Pulse:
    """One process's signs of life."""

    def __init__(self, duties: Iterable[str]) -> None:
        self._process, self._duties = f"{socket.gethostname()}:{os.getpid()}", list(duties)
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._keep_beating, name="pulse", daemon=True)

    def beat(self) -> None:
        rows = [Presence(process=self._process, duty=duty, seen_at=Now()) for duty in self._duties]
        try:
            Presence.objects.bulk_create(
                rows, update_conflicts=True, unique_fields=["process", "duty"], update_fields=["seen_at"]
            )
            Presence.objects.filter(seen_at__lt=Now() - FORGOTTEN_AFTER).delete()
            if settings.PULSE_FILE:
                Path(settings.PULSE_FILE).touch()
        except (Error, OSError) as error:
            logger.warning("A sign of life could not be written: %s", error)
            connection.close()

    def start(self) -> None:
        """Beat on a thread, so that a worker whose every slot is busy still counts as alive."""
        self._thread.start()

    def end(self) -> None:
        self._ended.set()
        self._thread.join(timeout=3)

    def _keep_beating(self) -> None:
        self.beat()
        while not self._ended.wait(BEAT_S):
            self.beat()
        try:
            Presence.objects.filter(process=self._process).delete()
        except Error as error:
            logger.warning("This worker could not sign off: %s", error)
        connection.close()
