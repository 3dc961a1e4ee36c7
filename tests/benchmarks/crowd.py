"""Simulated users of the map page."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random
from typing import NamedTuple

import requests
from urllib3.exceptions import HTTPError

from tests.browsing import clicks, opening

THINK_S = 1, 5
POLL_S = 2
AT_ONCE = 6  # a browser's connections to one host


class Answer(NamedTuple):
    path: str
    seconds: float
    error: str | None


class User:
    """Opens a plan, clicks about while the page follows the run, and opens the run's plan when that is ready."""

    def __init__(self, visitor, sights, seed, ended: threading.Event):
        self._visitor, self._sights, self._random, self._ended = visitor, sights, Random(seed), ended
        self._new_plan = None
        self.answers = []

    def browse(self, plan, run):
        with ThreadPoolExecutor(AT_ONCE + 1) as connections:
            watching = connections.submit(self._watch, run)
            rounds = opening(plan)
            while not self._ended.wait(self._random.uniform(*THINK_S)):
                for paths in rounds:
                    list(connections.map(self._get, paths))
                if self._new_plan and self._new_plan != plan:
                    plan, rounds = self._new_plan, opening(self._new_plan)
                else:
                    rounds = self._random.choice(list(clicks(plan, self._sights, self._random).values()))
            watching.result()

    def _watch(self, run):
        self._ended.wait(self._random.uniform(0, POLL_S))
        while not self._new_plan and not self._ended.wait(POLL_S):
            if answer := self._get(f"/api/v1/runs/{run}/", unpack=True):
                self._new_plan = answer.json()["plan"]

    def _get(self, path, unpack=False):
        """Timed to the last byte. Unpacking is a browser's work, and would take the server's cores here."""
        began, answer = time.monotonic(), None
        try:
            answer = self._visitor.request("GET", path, stream=not unpack)
            if not unpack:
                answer.raw.read()
            error = None if answer.status_code == 200 else f"status {answer.status_code}"
        except (requests.RequestException, HTTPError) as fault:
            error = str(fault)
        self.answers.append(Answer(path, time.monotonic() - began, error))
        return None if error else answer
