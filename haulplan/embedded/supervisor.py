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

logger = logging.getLogger(__name__)
RESTART_GAP_S = 3

# What the worker says of itself.
COLD = "cold"  # the cache lacks kernels
FIRST_PLANS = "first plans"  # it has those that make a first plan
READY = "ready"


class Child:
    def __init__(self, role: str) -> None:
        self.role = role
        self.compiled = 0.0
        self._said: set[str] = set()
        self._start()

    @property
    def ready(self) -> bool:
        return READY in self._said

    @property
    def is_compiling_the_search(self) -> bool:
        """Whether it will be a while yet, but any process can now make a first plan."""
        return {COLD, FIRST_PLANS} <= self._said and not self.ready

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def revive(self) -> None:
        if not self.is_alive and time.monotonic() - self._started > RESTART_GAP_S:
            logger.warning("The %s ended with status %s. Starting it again.", self.role, self._process.returncode)
            self.stop()
            self._start()
            self.let_work()

    def let_work(self) -> None:
        assert self._process.stdin
        with suppress(OSError):  # it has died, which `revive` will see
            os.write(self._process.stdin.fileno(), b"\n")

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
            [sys.executable, "-P", "-m", f"{__package__}.child", self.role],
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
                try:
                    self.compiled = float(line)
                except ValueError:
                    self._said.add(line.strip())


class Supervisor:
    """The worker starts at once, so that it compiles while the database is prepared."""

    def __enter__(self) -> Self:
        self.worker = Child("worker")
        self._children = [self.worker]
        return self

    def __exit__(self, *exception: object) -> None:
        for one in reversed(self._children):
            one.stop()

    def begin_work(self) -> None:
        self.worker.let_work()
        self._children.append(Child("scheduler"))

    def revive(self) -> None:
        for one in self._children:
            one.revive()
