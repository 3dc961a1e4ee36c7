"""Log lines as JSON, with the request, run and plant that they were written for."""

import logging
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from pythonjsonlogger.json import JsonFormatter

context: ContextVar[dict[str, Any] | None] = ContextVar("log_context", default=None)


class JsonLines(JsonFormatter):
    def add_fields(self, log_data: dict[str, Any], record: logging.LogRecord, message_dict: dict[str, Any]) -> None:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        log_data.update(time=time, level=record.levelname, logger=record.name)
        super().add_fields(log_data, record, message_dict)
        log_data.update(context.get() or {})
        # Django logs a failed request once the middleware is done, and attaches the request itself.
        log_data.update(getattr(log_data.pop("request", None), "log_context", {}))
