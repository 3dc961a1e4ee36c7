"""Starts the worker and the scheduler, restarts them if they die, and ends them."""

import logging
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from django.conf import settings

import haulplan
from haulplan.embedded import child

logger = logging.getLogger(__name__)
RESTART_GAP_S = 3


class Child:
    def __init__(self, role: str) -> None:
        self.role = role
        self.compiled = 0.0
        self.ready = False
        self._start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def revive(self) -> None:
        if not self.is_alive and time.monotonic() - self._started > RESTART_GAP_S:
            logger.warning("The %s ended with status %s. Starting it again.", self.role, self._process.returncode)
            self.stop()
            self._start()

    def stop(self) -> None:
        assert self._process.stdin
        self._process.stdin.close()
        try:
            self._process.wait(timeout=3)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _start(self) -> None:
        # The child must find this very package, and nothing that happens to lie in the current folder.
        paths = [str(Path(haulplan.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
        environment = {"HAULPLAN_DATA": str(settings.DATA_FOLDER), "PYTHONPATH": os.pathsep.join(filter(None, paths))}
        self._started = time.monotonic()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", child.__name__, self.role],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={**os.environ, **environment},
            start_new_session=True,  # Ctrl-C reaches the parent alone, which then ends its children
        )
        threading.Thread(target=self._listen, args=[self._process], daemon=True).start()

    def _listen(self, process: subprocess.Popen[str]) -> None:
        assert process.stdout
        with process.stdout as lines:
            for line in lines:
                self.ready |= line.strip() == child.READY
                with suppress(ValueError):
                    self.compiled = float(line)


class Supervisor:
    def __enter__(self) -> Self:
        self.worker = Child("worker")
        self.scheduler = Child("scheduler")
        return self

    def __exit__(self, *exception: object) -> None:
        self.scheduler.stop()
        self.worker.stop()

    def revive(self) -> None:
        self.worker.revive()
        self.scheduler.revive()
