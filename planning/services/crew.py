"""Spreading one run's search over several workers. The run's own worker leads, and the others take a seat each.

They talk through Redis and keep nothing else there: whatever is lost costs one round of one part.
"""

import itertools
import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from celery import current_app
from django.conf import settings
from django.utils.translation import gettext_noop
from kombu.exceptions import KombuError
from redis import Redis, RedisError

from planning.models import LogLine, Run
from planning.services.cancelling import Cancellation, Cancelled, checkpoint
from planning.services.runs import write_log
from planning.services.snapshots import load_scenario

logger = logging.getLogger(__name__)
BEAT_S = 0.25
SILENT_MS = 3000  # after which a leader or a helper counts as gone
INVITE_S = 10.0
GRACE_S = 2.0
TICKET = 8  # bytes that name an errand


class Line:
    """The Redis keys of one attempt at a run."""

    def __init__(self, run_id: int, attempt: int) -> None:
        self.redis: Any = Redis.from_url(settings.REDIS_CLIENT_URL, socket_timeout=5, socket_connect_timeout=3)
        self._stem = f"{settings.CELERY_BROKER_TRANSPORT_OPTIONS['global_keyprefix']}crew:{run_id}:{attempt}:"
        self.leader, self.results = self._stem + "leader", self._stem + "results"

    def seat(self, number: int) -> str:
        """Holds its helper's name, and how many threads that has ready."""
        return f"{self._stem}seat:{number}"

    def errands(self, helper: str) -> str:
        return f"{self._stem}errands:{helper}"

    def push(self, key: str, message: bytes) -> None:
        self.redis.pipeline().rpush(key, message).expire(key, 60).execute()

    def pop(self, key: str) -> bytes | None:
        found = self.redis.blpop([key], BEAT_S)
        return found and found[1]


class Errand(NamedTuple):
    helper: str
    due: float
    result: Future[bytes | None]


class Leader:
    """The engine's `Crew`."""

    def __init__(self, run: Run, should_stop: Callable[[], bool]) -> None:
        self._run, self._should_stop, self._line = run, should_stop, Line(run.pk, run.attempt)
        self._threads: dict[str, int] = {}  # by helper
        self._out: dict[bytes, Errand] = {}
        self._tickets, self._invite_at = itertools.count(), 0.0
        self._lock, self.closed = threading.Lock(), threading.Event()
        self.helpers: set[str] = set()  # that have brought a result
        self.done = self.lost = 0

    def hands(self) -> int:
        return sum(self._threads.values())

    def send(self, errand: bytes, seconds: float) -> Future[bytes | None]:
        result, ticket = Future[bytes | None](), next(self._tickets).to_bytes(TICKET)
        with self._lock:
            threads, busy = self._threads, [errand.helper for errand in self._out.values()]
            helper = min(threads, key=lambda name: (busy.count(name) + 1) / threads[name], default="")
            self._out[ticket] = Errand(helper, time.monotonic() + 1.5 * seconds + GRACE_S, result)
        try:
            self._line.push(self._line.errands(helper), ticket + errand)
        except RedisError:
            self._settle(ticket, None)
        return result

    def listen(self) -> None:
        try:
            self._listen()
        finally:
            self._threads = {}
            for ticket in self._out.copy():
                self._settle(ticket, None)
            with suppress(RedisError), self._line.redis as redis:
                redis.delete(self._line.leader, self._line.results)

    def _listen(self) -> None:
        look_at = 0.0
        while not self.closed.is_set():
            try:
                if time.monotonic() >= look_at:
                    self._call_the_roll()
                    look_at = time.monotonic() + BEAT_S
                if message := self._line.pop(self._line.results):
                    self._settle(message[:TICKET], message[TICKET:])
            except (RedisError, KombuError, OSError) as error:
                logger.warning("%s cannot reach its helpers: %s", self._run, error)
                self._threads = {}
                self.closed.wait(1)
            for ticket, errand in self._out.copy().items():
                if errand.helper not in self._threads or errand.due < time.monotonic():
                    self._settle(ticket, None)

    def _call_the_roll(self) -> None:
        line, seats = self._line, range(1, self._run.workers)
        if self._should_stop():
            line.redis.delete(line.leader)  # the helpers hand in what they have
        else:
            line.redis.set(line.leader, 1, px=SILENT_MS)
        taken = line.redis.mget([line.seat(seat) for seat in seats])
        seated = (entry.decode().split() for entry in taken if entry)
        self._threads = {helper: int(threads) for helper, threads in seated if int(threads)}
        if time.monotonic() >= self._invite_at and not self._should_stop():
            self._invite_at = time.monotonic() + INVITE_S
            for seat in (seat for seat, entry in zip(seats, taken, strict=True) if not entry):
                arguments = [self._run.pk, self._run.attempt, seat]
                current_app.send_task("planning.assist", arguments, queue="parts", expires=INVITE_S, retry=False)

    def _settle(self, ticket: bytes, result: bytes | None) -> None:
        with self._lock:
            if errand := self._out.pop(ticket, None):
                self.done, self.lost = self.done + bool(result), self.lost + (not result)
                self.helpers |= {errand.helper} if result else set()
                errand.result.set_result(result)


@contextmanager
def leading(run: Run, should_stop: Callable[[], bool]) -> Iterator[Leader | None]:
    """A crew for a run that asks for one. Its log is told what came of it."""
    if run.workers < 2 or not settings.REDIS_CLIENT_URL:
        if run.workers > 1:
            write_log(run, gettext_noop("Several workers need Redis. This one searches alone."), LogLine.Level.WARNING)
        yield None
        return
    leader = Leader(run, should_stop)
    listener = threading.Thread(target=leader.listen, name=f"crew-{run.pk}", daemon=True)
    listener.start()
    try:
        yield leader
    finally:
        leader.closed.set()
        listener.join()
    report = gettext_noop("Other workers that helped: {helpers}. Parts that they searched: {done}; lost: {lost}.")
    write_log(run, report, helpers=len(leader.helpers), done=leader.done, lost=leader.lost)


def assist_run(run_id: int, attempt: int, seat: int) -> None:
    """Search parts of a run's plan until its leader is done or gone. A seat that is taken is left alone."""
    from planning.engine.rules.road_closures import terrain_from  # here, because only workers need it

    run = Run.objects.filter(pk=run_id, attempt=attempt, state=Run.State.RUNNING).first()
    if run is None:
        return
    cancellation = Cancellation(run)
    helper = _Helper(Line(run_id, attempt), seat, cancellation.request)
    with suppress(RedisError, Cancelled), helper.seated() as is_seated, cancellation.heeded():
        if is_seated:
            scenario = load_scenario(run)
            checkpoint()
            terrain = terrain_from(scenario, 0.0)  # the roads that the leader plans on
            checkpoint()
            helper.work([terrain.ways() for _ in range(run.options.thread_count)])


class _Helper:
    def __init__(self, line: Line, seat: int, on_dismissal: Callable[[], None]) -> None:
        self._on_dismissal = on_dismissal
        self.line, self.seat, self.name, self.threads = line, line.seat(seat), uuid.uuid4().hex, 0
        self.over, self.left = threading.Event(), threading.Event()

    @contextmanager
    def seated(self) -> Iterator[bool]:
        with self.line.redis:
            if not self.line.redis.set(self.seat, f"{self.name} 0", px=SILENT_MS, nx=True):
                yield False
                return
            keeper = threading.Thread(target=self._keep_seat, daemon=True)
            keeper.start()
            try:
                yield True
            finally:
                self.left.set()
                keeper.join()

    def work(self, ways: list[Any]) -> None:
        threads = [threading.Thread(target=self._take_errands, args=[own], daemon=True) for own in ways]
        for thread in threads:
            thread.start()
        self.threads = len(threads)
        for thread in threads:
            thread.join()

    def _keep_seat(self) -> None:
        with suppress(RedisError):
            while not self.left.wait(BEAT_S):
                leader, seated = self.line.redis.mget([self.line.leader, self.seat])
                if not (seated or b"").startswith(self.name.encode()):
                    break
                self.line.redis.set(self.seat, f"{self.name} {self.threads}", px=SILENT_MS)
                if not leader:
                    self.over.set()
                    self._on_dismissal()
        self.over.set()

    def _take_errands(self, ways: Any) -> None:
        from planning.engine.routing import run_job

        try:
            while not self.over.is_set():
                if message := self.line.pop(self.line.errands(self.name)):
                    result = run_job(message[TICKET:], ways, self.over.is_set)
                    self.line.push(self.line.results, message[:TICKET] + result)
        except Exception:
            logger.exception("A helper gives up its seat")
            self.over.set()
