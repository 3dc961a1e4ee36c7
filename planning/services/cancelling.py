"""How a worker gets out of work that nobody wants any more: by an exception, which rolls back what it was writing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from django.db import DEFAULT_DB_ALIAS, Error, connection, connections

from planning.models import Run

SQLITE_STEPS = 100_000  # of a query between two looks at the request: some milliseconds


class Cancelled(BaseException):
    """No `Exception`, so that nothing on its way out takes it for a failure."""


class Cancellation:
    """Any thread may `request` it. Its maker then raises `Cancelled` out of a query or at a `checkpoint`."""

    def __init__(self, run: Run) -> None:
        self.is_requested = False
        self._database: Any = connections[DEFAULT_DB_ALIAS]
        self._notice = _notice_file(run)

    def request(self) -> None:
        """Repeat it until the work has ended: PostgreSQL cancels only the query that is under way."""
        self.is_requested = True
        if self._database.vendor == "postgresql" and (session := self._database.connection):
            with suppress(self._database.Database.Error):
                session.cancel_safe(timeout=1)

    @contextmanager
    def heeded(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            with self._database.execute_wrapper(self._execute):
                yield
        except Error as error:
            if self.is_requested:
                raise Cancelled from error
            raise
        finally:
            _current.reset(token)
            self._watch_sqlite(None)

    def is_due(self) -> bool:
        if self._notice and self._database.in_atomic_block and self._notice.exists():
            self.is_requested = True
        return self.is_requested

    def _execute(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        if self.is_due() and not sql.startswith(("ROLLBACK", "RELEASE")):
            raise Cancelled
        self._watch_sqlite(self.is_due)
        return execute(sql, *rest)

    def _watch_sqlite(self, aborts: Callable[[], bool] | None) -> None:
        if self._database.vendor == "sqlite" and self._database.connection:
            self._database.connection.set_progress_handler(aborts, SQLITE_STEPS)


_current: ContextVar[Cancellation | None] = ContextVar("cancellation", default=None)


def checkpoint() -> None:
    """Raise `Cancelled` if this thread's work has been cancelled. For long stretches without a query."""
    if (cancellation := _current.get()) and cancellation.is_due():
        raise Cancelled


@contextmanager
def notice_given(run: Run) -> Iterator[None]:
    """Make the run's worker give up its transaction, behind which SQLite would keep the cancelling one waiting."""
    notice = None if _current.get() else _notice_file(run)  # a worker does not wait for itself
    if notice:
        with suppress(OSError):  # then it does wait
            notice.touch()
    try:
        yield
    finally:
        if notice:
            with suppress(OSError):
                notice.unlink()


def _notice_file(run: Run) -> Path | None:
    """It names the attempt, so that one which is left behind does not end the next."""
    if connection.vendor != "sqlite":
        return None
    return Path(f"{connection.settings_dict['NAME']}-cancel-{run.pk}-{run.attempt}")
