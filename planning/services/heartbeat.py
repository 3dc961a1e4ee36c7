"""A working run's line to the database: progress goes out, requests to stop or cancel come in."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from django.db import Error, connection
from django.db.models.functions import Now

from planning.engine.options import Progress
from planning.models import Run
from planning.services.cancelling import Cancellation, checkpoint
from planning.services.runs import claimed

logger = logging.getLogger(__name__)
BEAT_S = 0.5
HISTORY_POINTS = 120


class Heartbeat:
    """Beats on a thread of its own, so that neither a long kernel nor a busy database holds up the other."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._figures: dict[str, Any] = {}
        self._history: list[dict[str, float]] = []
        self._gap_s = 0.1
        self._stop_wanted = run.stop_requested
        self._cancellation = Cancellation(run)
        self._closed = threading.Event()

    @contextmanager
    def beating(self) -> Iterator[Self]:
        """What is done inside ends with `Cancelled` once the run is cancelled, deleted or given to another worker."""
        thread = threading.Thread(target=self._keep_beating, name=f"heartbeat-{self._run.pk}", daemon=True)
        if not connection.in_atomic_block:  # another connection could not see a run that is not committed
            thread.start()
        try:
            with self._cancellation.heeded():
                yield self
        finally:
            self._closed.set()
            if thread.is_alive():
                thread.join()

    def is_ending(self) -> bool:
        """Whether it is stopped or cancelled. For other threads than the run's own."""
        return self._stop_wanted or self._cancellation.is_requested

    def should_stop(self) -> bool:
        checkpoint()
        return self._stop_wanted

    def report(self, progress: Progress) -> None:
        checkpoint()
        figures: dict[str, Any] = {"stage": progress.stage.value, "fraction": float(progress.fraction)}
        if progress.tonne_km is not None and progress.met is not None:
            best = {"tonne_km": float(progress.tonne_km), "met": int(progress.met)}
            self._remember({"seconds": round(progress.seconds, 3), **best})
            figures |= {**best, "history": self._history}
        self._figures = self._figures | figures

    def begin_saving(self, tonne_km: float, met: int) -> None:
        """End the history on the figures of the finished plan."""
        seconds = self._history[-1]["seconds"] if self._history else 0.0
        self._remember({"seconds": seconds, "tonne_km": tonne_km, "met": met})
        self._figures = self._figures | {"stage": Run.Stage.SAVING, "fraction": 0, "history": self._history}
        self._beat()

    def _remember(self, point: dict[str, float]) -> None:
        """Keep the first point, the latest, and between them a bounded number, evenly spread."""
        history = self._history
        if history and point["seconds"] < history[-1]["seconds"]:
            point["seconds"] = history[-1]["seconds"]
        if history and point == history[-1]:
            return
        if len(history) > 1 and history[-1]["seconds"] - history[-2]["seconds"] < self._gap_s:
            history = history[:-1]
        if len(history) >= HISTORY_POINTS:
            history = history[::2]
            self._gap_s = point["seconds"] / len(history)
        self._history = [*history, point]  # a new list: the other thread may be reading the old one

    def _keep_beating(self) -> None:
        while not self._closed.wait(BEAT_S):
            try:
                self._beat()
            except Error as error:
                logger.warning("%s missed a heartbeat: %s", self._run, error)
                connection.close()
        connection.close()

    def _beat(self) -> None:
        """Listens first, since writing may have to wait."""
        run = self._run
        own = Run.objects.filter(pk=run.pk, attempt=run.attempt, state__in=[Run.State.RUNNING, Run.State.SUCCEEDED])
        stop_wanted = own.values_list("stop_requested", flat=True).first()
        if stop_wanted is None:
            self._cancellation.request()
        else:
            self._stop_wanted = stop_wanted
            claimed(run).update(heartbeat_at=Now(), **self._figures)
